//! Puts every fault of a circuit in a class, with a witness or a proof for each.

mod campaign;
mod checkpoint;
mod critical;
mod denied;
mod enclosure;
mod environment;
mod finding;
mod follow_up;
mod harm;
mod hunting;
mod injection;
mod investigate;
mod judge;
mod latency;
mod list;
mod memory;
mod merge;
mod miter;
mod options;
mod premises;
mod proof;
mod protection;
mod questions;
mod replay;
mod report;
mod roles;
mod running_clocks;
mod runs;
mod sanity;
mod setup;
mod shard;
mod simulate;
mod standing;
#[cfg(test)]
mod tests;
mod upsets;
mod vectors;
mod witness;

pub use campaign::Campaign;
pub(crate) use critical::Criticality;
pub use denied::Denied;
pub use options::{FaultModel, FaultOptions};
pub use report::{FaultClass, FaultCounts, FaultReport, FaultResult};
pub use shard::Shard;
pub use vectors::TestVectors;
