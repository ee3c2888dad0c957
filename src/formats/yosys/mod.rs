//! Reads the JSON netlists of Yosys.

mod cell;
mod gates;
mod import;
mod schema;
mod vendor;

pub(super) use import::import;
pub(super) use schema::Design;
