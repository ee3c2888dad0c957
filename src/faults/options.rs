//! What a fault campaign is to try.

use std::path::PathBuf;

use super::Shard;
use crate::cells::CellOptions;
use crate::error::Result;
use crate::keyword::keyword_enum;
use crate::netlist::Netlist;
use crate::verify::{PortMap, ProtectedPorts};

keyword_enum! {
    /// What a fault is.
    pub enum FaultModel as "fault model" {
        /// An input, a gate or flip-flop output, or a branch of a net is stuck at 0 or 1.
        Stuck = "stuck",
        /// A gate's output is wrong for one cycle.
        Flip = "flip",
        /// A flip-flop changes its value once.
        Upset = "upset",
        /// One bit of a LUT's table is wrong for good.
        Lut = "lut",
    }
}

impl FaultModel {
    /// Whether a fault passes, but the netlist has flip-flops that can remember it.
    pub(super) fn has_transient_state(self, netlist: &Netlist) -> bool {
        matches!(self, Self::Flip | Self::Upset) && netlist.has_state()
    }
}

/// The settings of a [`Campaign`](super::Campaign).
#[derive(Debug, Clone)]
#[must_use]
pub struct FaultOptions {
    pub(super) model: FaultModel,
    pub(super) collapse: bool,
    pub(super) order: usize,
    pub(crate) flags: Vec<String>,
    pub(crate) voted: Vec<String>,
    pub(crate) copies: Vec<Vec<String>>,
    pub(super) only: Vec<String>,
    pub(crate) except: Vec<String>,
    pub(super) strikes_memories: bool,
    pub(crate) reset: Option<String>,
    pub(super) resets_once: bool,
    pub(super) cell: Option<(CellOptions, PortMap)>,
    pub(super) agreeing: Vec<String>,
    pub(super) wrong: Option<usize>,
    pub(super) stimulus: Option<PathBuf>,
    pub(super) strike_at: Option<usize>,
    pub(super) simulate_only: bool,
    pub(super) follows_upsets: bool,
    pub(super) shard: Option<Shard>,
    pub(super) checkpoint: Option<PathBuf>,
}

impl FaultOptions {
    /// Single faults on every site, with every input allowed and every output taken as data.
    pub fn new(model: FaultModel) -> Self {
        Self {
            model,
            collapse: false,
            order: 1,
            flags: Vec::new(),
            voted: Vec::new(),
            copies: Vec::new(),
            only: Vec::new(),
            except: Vec::new(),
            strikes_memories: true,
            reset: None,
            resets_once: false,
            cell: None,
            agreeing: Vec::new(),
            wrong: None,
            stimulus: None,
            strike_at: None,
            simulate_only: false,
            follows_upsets: true,
            shard: None,
            checkpoint: None,
        }
    }

    /// Whether stuck-at faults that a gate makes equivalent count as one.
    pub fn collapse(self, collapse: bool) -> Self {
        Self { collapse, ..self }
    }

    /// How many faults strike at once.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// Takes an output, or a slice of one, as a flag. `!` in front makes it active low.
    pub fn flag(mut self, output: impl Into<String>) -> Self {
        self.flags.push(output.into());
        self
    }

    /// Takes outputs, separated by commas, as copies that are voted on outside the circuit. Data
    /// is then wrong only if at least half of them are.
    pub fn voted(mut self, outputs: impl Into<String>) -> Self {
        self.voted.push(outputs.into());
        self
    }

    /// Says that some inputs carry the same value. A fault can still strike each by itself.
    pub fn copies(mut self, inputs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.copies.push(inputs.into_iter().map(Into::into).collect());
        self
    }

    /// Keeps to the sites that match: a net, a vector, an instance, or a pattern with `*`.
    pub fn only(mut self, pattern: impl Into<String>) -> Self {
        self.only.push(pattern.into());
        self
    }

    /// Leaves out the sites that match.
    pub fn except(mut self, pattern: impl Into<String>) -> Self {
        self.except.push(pattern.into());
        self
    }

    /// Starts from the state that this input forces. `!` in front makes it active low.
    pub fn reset(self, input: impl Into<String>) -> Self {
        Self { reset: Some(input.into()), ..self }
    }

    /// Whether the reset stays off after the start, instead of being free like any input.
    pub fn reset_once(self, resets_once: bool) -> Self {
        Self { resets_once, ..self }
    }

    /// Takes the circuit as a cell, with ports as [`check`](crate::check) finds them. Its flags
    /// are flags, and the replicas of a voter are all equal.
    pub fn cell(self, cell: CellOptions, map: PortMap) -> Self {
        Self { cell: Some((cell, map)), ..self }
    }

    /// Lets up to this many of a cell's replicas hold anything.
    pub fn wrong_replicas(self, count: usize) -> Self {
        Self { wrong: Some(count), ..self }
    }

    /// Looks for witnesses with the inputs in a VCD or CSV file, instead of random ones.
    pub fn stimulus(self, file: impl Into<PathBuf>) -> Self {
        Self { stimulus: Some(file.into()), ..self }
    }

    /// The cycle of the stimulus in which flips and upsets strike.
    pub fn strike_at(self, cycle: usize) -> Self {
        Self { strike_at: Some(cycle), ..self }
    }

    /// Whether to skip the proofs, which leaves all but the silent faults undecided.
    pub fn simulate_only(self, simulate_only: bool) -> Self {
        Self { simulate_only, ..self }
    }

    /// A cell that takes no replicas stands only for its flags, and for its ports that are copies.
    pub(super) fn with_cell_spelt_out(&self, netlist: &Netlist) -> Result<Self> {
        let mut spelt = self.clone();
        if let Some((cell, map)) = spelt.cell.take_if(|(cell, _)| !cell.kind.takes_replicas()) {
            let ports = ProtectedPorts::find(netlist, &cell, &map)?;
            spelt.flags.extend(ports.flags);
            spelt.copies.extend(ports.copies);
            spelt.voted.extend(ports.voted);
        }
        Ok(spelt)
    }

    /// Inputs that are replicas, in a circuit that is no cell.
    pub(crate) fn agreeing(self, agreeing: Vec<String>) -> Self {
        Self { agreeing, ..self }
    }

    pub(crate) fn with_model(self, model: FaultModel) -> Self {
        Self { model, ..self }
    }

    /// Leaves out the bits of the memories that are too large to be taken as flip-flops.
    pub(crate) fn only_flip_flops(self) -> Self {
        Self { strikes_memories: false, ..self }
    }

    /// Whether to ask which faults are latent.
    pub(crate) fn follow_upsets(self, follows_upsets: bool) -> Self {
        Self { follows_upsets, ..self }
    }

    /// Saves what is decided to this file as [`run`](super::Campaign::run) goes. If the file is there
    /// already, what it has is not decided again.
    pub fn resume(self, file: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(file.into()), ..self }
    }

    /// The settings that a class can depend on, as text.
    pub(super) fn essentials(&self) -> String {
        let Self {
            model,
            order,
            flags,
            voted,
            copies,
            reset,
            resets_once,
            cell,
            agreeing,
            wrong,
            ..
        } = self;
        format!(
            "{:?}",
            (model, order, flags, voted, copies, reset, resets_once, cell, agreeing, wrong)
        )
    }

    /// Does one part of the work.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self }
    }
}
