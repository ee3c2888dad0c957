//! What became of the storage of a design, counted while it is replicated and then put in words.

use itertools::Itertools;

use super::crossings::register_name;
use super::twins::Treatment;
use crate::circuit::Memory;
use crate::error::{counted, list};
use crate::harden::{HardenedMemory, Memories};
use crate::netlist::SMALL_MEMORY_BITS;
use crate::netlist::schematic::StorageCell;

/// Synthesis makes flip-flops of a smaller memory anyway.
const BLOCK_RAM_BITS: usize = 256;

#[derive(Default)]
pub(super) struct Tally {
    pub memories: Vec<HardenedMemory>,
    pub boxes: Vec<String>,
    pub instances: Vec<String>,
    /// The flip-flops that are single.
    pub unprotected: Vec<String>,
    /// Those of them that are so because their upsets are harmless.
    pub harmless: Vec<String>,
    /// The bits of the single memories that count as flip-flops elsewhere, or else their names.
    pub unprotected_words: Vec<String>,
    pub protected: usize,
    /// The registers without an initial value that have constant or merged bits.
    pub unstarted: Vec<String>,
    pub warnings: Vec<String>,
    constant: Vec<String>,
    duplicates: Vec<String>,
    stages: Vec<String>,
    latches: Vec<String>,
    read_ports: Vec<String>,
}

impl Tally {
    pub fn with_warnings(warnings: Vec<String>) -> Self {
        Self { warnings, ..Self::default() }
    }

    pub fn count(&mut self, cell: Option<&StorageCell>, treatment: Treatment) {
        let Some(cell) = cell else { return };
        let name = register_name(cell);
        match treatment {
            Treatment::Single => self.unprotected.push(cell.name.clone().unwrap_or(name)),
            Treatment::Constant(_) => {
                self.unstarted.extend(cell.flip_flop.initial.is_none().then(|| name.clone()));
                self.constant.push(name);
            }
            Treatment::SameAs(_) => {
                self.unstarted.extend(cell.flip_flop.initial.is_none().then(|| name.clone()));
                self.duplicates.push(name);
            }
            Treatment::Stage { .. } => self.stages.push(name),
            Treatment::ReadPort => self.read_ports.push(name),
            Treatment::Voted if cell.clock.is_none() => self.latches.push(name),
            _ => {}
        }
        self.protected += usize::from(treatment.has_voter() || treatment == Treatment::Unvoted);
    }

    /// `is_clocked` says whether each read has a register that a block RAM can take in.
    pub fn add_memory(
        &mut self,
        name: &str,
        memory: &Memory,
        style: Memories,
        is_clocked: Option<bool>,
    ) {
        let (depth, width) = (memory.contents.depth, memory.contents.width);
        let (latent, repair_cycles) =
            (style != Memories::Registers, (style == Memories::Scrub).then_some(2 * depth));
        self.memories.push(HardenedMemory {
            name: name.to_owned(),
            depth,
            width,
            style,
            latent,
            repair_cycles,
        });
        if style != Memories::Keep {
            self.protected += 1;
        } else if depth * width <= SMALL_MEMORY_BITS {
            for (word, bit) in (0..depth as i64).cartesian_product(0..width) {
                let bit = if width == 1 { String::new() } else { format!("[{bit}]") };
                self.unprotected_words.push(format!("{name}[{}]{bit}", memory.first_index + word));
            }
        } else {
            self.unprotected_words.push(name.to_owned());
        }
        self.warnings.extend(match (style, is_clocked) {
            _ if depth * width < BLOCK_RAM_BITS => None,
            (Memories::Registers, Some(true)) => Some(format!(
                "the memory `{name}` becomes {} in each replica, where it could be block RAM; `--memories vote` or `scrub` keeps that",
                counted(depth * width, "flip-flop")
            )),
            (Memories::Keep | Memories::Ecc, Some(false)) => Some(format!(
                "no register of its own takes what `{name}` reads, so it cannot be block RAM with `--memories {style}`; `vote` may keep that"
            )),
            _ => None,
        });
    }

    pub fn notes(&self) -> Vec<String> {
        let kinds = [
            (
                &self.stages,
                "Synchroniser stages have no voter, so an upset takes one more edge for each",
            ),
            (&self.latches, "An upset of a latch is gone when it next opens"),
            (
                &self.read_ports,
                "An upset of a memory's output register is gone when it is next loaded",
            ),
            (&self.constant, "Bits that never change are constants"),
            (&self.duplicates, "Bits that are always equal share their voters"),
        ];
        let notes = kinds.into_iter().filter(|(names, _)| !names.is_empty());
        notes
            .map(|(names, text)| format!("{text}: {}.", list(&names.iter().unique().collect_vec())))
            .collect()
    }
}
