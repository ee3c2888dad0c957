//! Questions about netlists, put to the engines and answered in the user's names.

mod cell;
mod check;
mod controls;
mod equiv;
mod guesses;
mod identify;
mod ports;
mod reference;
mod report;
mod start;
mod table;
mod timeline;
mod unknowns;

pub(crate) use check::CellPorts;
pub use check::check;
pub(crate) use controls::{HeldControl, forced_state, resets};
pub use equiv::{EquivOptions, MatchBy, equiv, equiv_with};
pub use identify::{Function, Identification, Identity, NearMiss, identify};
pub use ports::PortMap;
pub(crate) use ports::Signal;
pub use report::{Counterexample, PortValues, Property, Report, Verdict};
pub(crate) use start::{
    Reset, glitch_free_resets, register_names, without_initial_value, zero_start,
};
pub use table::{TableFormat, TruthTable};
pub use unknowns::XMasking;
