//! Questions about netlists, put to the engines and answered in the user's names.

mod cell;
mod check;
mod clearing;
mod controls;
mod equiv;
mod guesses;
mod identify;
mod ports;
mod protected;
mod reference;
mod report;
mod signal;
mod start;
mod subject;
mod table;
mod timeline;

pub(crate) use check::CellPorts;
pub use check::check;
pub(crate) use controls::{HeldControl, forced_state, resets};
pub(crate) use equiv::in_one_time;
pub use equiv::{EquivOptions, MatchBy, equiv, equiv_with};
pub use guesses::Function;
pub use identify::{Identification, Identity, NearMiss, identify};
pub use ports::PortMap;
pub(crate) use protected::ProtectedPorts;
pub use protected::check_code;
pub use report::{Counterexample, PortValues, Property, Report, Verdict, XMasking};
pub(crate) use signal::Signal;
pub(crate) use start::{
    Reset, asynchronous_inputs, glitch_free_resets, register_names, without_initial_value,
    zero_start,
};
pub(crate) use subject::as_cell;
pub use table::{TableFormat, TruthTable};
