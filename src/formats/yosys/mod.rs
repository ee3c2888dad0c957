//! Reads the JSON netlists of Yosys.

mod cell;
mod design;
mod gates;
mod import;
mod schema;
mod vendor;

pub(super) use design::Version;
pub(super) use import::import;
pub(super) use schema::Design;
