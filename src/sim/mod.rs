//! Simulators: a plain one that defines what a netlist does, and a fast one that tries every input.

pub(crate) mod exhaustive;
mod lanes;
mod plain;
mod stored;
mod words;

pub(crate) use exhaustive::Block;
pub(crate) use lanes::Lanes;
pub use plain::Simulator;
pub(crate) use words::{Word, WordSimulator};
