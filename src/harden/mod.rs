//! Makes a design redundant with a proof, and checks that synthesis left it so.

mod audit;
mod flat;
mod memory;
mod options;
mod outcome;
mod rtl;
mod triage;
mod voters;

pub use audit::{Audit, MergedGroup, audit};
pub(crate) use audit::{Merges, merges};
pub use memory::HardenedMemory;
pub use options::{HardenOptions, Memories, Voting};
pub use outcome::Hardened;
pub use triage::Savings;

use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::netlist::Netlist;
use crate::options::Options;

/// Replicates the gates of a design and votes on them. Then it proves that the result behaves as
/// the original does, and that it masks every single upset.
///
/// [`harden_circuit`] keeps the design's modules and words, and takes any clocks and memories.
pub fn harden(netlist: &Netlist, settings: &HardenOptions, options: &Options) -> Result<Hardened> {
    settings.check()?;
    if settings.needs_rtl() {
        let error = Error::new("replicas that are made of gates have one clock, and no memories");
        return Err(error.with_help(
            "for `--memories` and `--clocks`, read HDL and write Verilog or VHDL, without `--flat`",
        ));
    }
    flat::harden(netlist, settings, &options.pinned())
}

/// Like [`harden`], but each replica is RTL with the modules, names and operators of the original.
///
/// A design that was read as gates, or is to be written as gates, is given to [`harden`].
pub fn harden_circuit(
    circuit: &Circuit,
    settings: &HardenOptions,
    options: &Options,
) -> Result<Hardened> {
    settings.check()?;
    let is_hdl = settings.language.is_none_or(|language| language.hdl().is_some());
    // A design with an implied clock is a netlist, whatever file it came in.
    let design = circuit.module.as_ref().filter(|own| is_hdl && own.clock.is_none());
    match design.filter(|_| !flat::excepts_memory_words(circuit, settings)) {
        Some(design) => rtl::harden(circuit, design, settings, &options.pinned()),
        None => harden(circuit.netlist(), settings, options),
    }
}
