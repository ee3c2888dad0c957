//! Picks the reader for a file, by its extension or else by its content.

use std::path::Path;

use super::{Language, aiger, bench, blif};
use crate::{Bits, Error, Netlist, Place, Result, files};

/// How to read a circuit.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ReadOptions {
    top: Option<String>,
    ties: Vec<(String, Bits)>,
}

impl ReadOptions {
    /// The module to read, where the files hold several.
    pub fn top(self, module: impl Into<String>) -> Self {
        Self { top: Some(module.into()), ..self }
    }

    /// Holds an input at a constant.
    pub fn tie(mut self, port: impl Into<String>, value: Bits) -> Self {
        self.ties.push((port.into(), value));
        self
    }
}

/// Reads a circuit from BLIF, AIGER or `.bench`.
pub fn read(files: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Netlist> {
    let [file] = files else { return Err(Error::new("a netlist is one file")) };
    let (file, bytes) = (file.as_ref(), files::read_bytes(file.as_ref())?);
    let mut netlist = match Language::from_path(file) {
        Some(Language::Bench) => bench::read(&files::decode(&bytes), file),
        Some(Language::Blif) => blif::read(&files::decode(&bytes), file, options.top.as_deref()),
        Some(Language::Aiger | Language::AigerAscii) => aiger::read(&bytes, file),
        _ => Err(Error::new("the format is not known").at(Place::whole(file))),
    }?;
    options.ties.iter().try_for_each(|(port, value)| netlist.tie(port, value))?;
    Ok(netlist)
}
