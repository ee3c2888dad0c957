//! The engines' private copy of a circuit: two-input ANDs and XORs, simplified and shared.

mod cone;
mod frame;
mod graph;
mod machine;
mod parities;
mod tables;
mod words;

pub(crate) use cone::Cone;
pub(crate) use frame::Frame;
pub(crate) use graph::{Graph, Lit, Term};
pub(crate) use machine::{Latch, Machine, Trace};
