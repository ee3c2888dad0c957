//! Simulators: a plain one that defines what a netlist does, and a fast one that tries every input.

pub(crate) mod exhaustive;
mod plain;

pub use exhaustive::Simd;
pub use plain::Simulator;
