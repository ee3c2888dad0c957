//! The files of a chip.

mod equations;
mod jedec;
mod palasm;

use std::path::Path;

pub(super) use equations::Dialect;

use crate::formats::stem;
use crate::{Netlist, Result};
pub(super) use jedec::{parse as parse_jedec, write as write_jedec};

pub(crate) fn read_jedec(bytes: &[u8], file: &Path) -> Result<Netlist> {
    jedec::parse(bytes, file)?.netlist(&stem(file), file)
}

pub(crate) fn read_palasm(text: &str, file: &Path) -> Result<Netlist> {
    palasm::parse(text, file)?.netlist(&stem(file), file)
}
