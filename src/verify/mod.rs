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
mod table;
mod timeline;
mod unknowns;

pub use check::check;
pub(crate) use controls::{HeldControl, forced_state, reset_state};
pub use equiv::{EquivOptions, MatchBy, equiv, equiv_with};
pub use identify::{Function, Identification, Identity, NearMiss, identify};
pub use ports::PortMap;
pub(crate) use ports::{Signal, replicas_and_flags};
pub use report::{Counterexample, PortValues, Property, Report, Verdict};
pub use table::{TableFormat, TruthTable};
pub use unknowns::XMasking;
