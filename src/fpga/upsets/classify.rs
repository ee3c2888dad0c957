//! Classifies every bit of a chip: groups the bits by their effect, decides each group, and names them.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::chip::{Chip, Effect, Tile};
use super::decide::{Finding, decide};
use super::findings::{
    BitAddress, BitCause, BitClass, BitCounts, BitFinding, ConfigurationUpsets, TileUpsets,
    TracedInput,
};
use super::mutant::Mutant;
use super::network::{Node, Slot};
use super::reference::Reference;
use super::replicas;
use super::stimulus::Run;
use super::surroundings::{Drive, PinRoles};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::error::Result;
use crate::options::{Budget, Options};
use crate::verify::Verdict;

const SIGNALS_NAMED: usize = 8;

/// An [`Effect`], with the number of its mutant.
#[derive(Clone, Copy)]
enum Group {
    Idle,
    Unmodelled,
    Mutant(usize),
}

pub(super) struct Classifier<'a> {
    chip: &'a dyn Chip,
    reference: Reference<'a>,
    /// For each node.
    replicas: Vec<Option<usize>>,
}

impl<'a> Classifier<'a> {
    /// `cell_names` only help to number the replicas.
    pub fn new(
        chip: &'a dyn Chip,
        roles: &PinRoles,
        cell_names: &BTreeMap<Slot, String>,
        budget: &Budget,
    ) -> Result<Self> {
        let reference = Reference::new(chip.network(), roles, budget)?;
        Ok(Self { chip, replicas: replicas::find(&reference, cell_names), reference })
    }

    /// The replica of each logic cell that is in one. That of its flip-flop counts first.
    pub fn replicas_by_slot(&self) -> BTreeMap<Slot, usize> {
        let network = self.reference.network;
        let signals = network.signals().chain(network.flip_flops().map(|(signal, _)| signal));
        signals
            .filter_map(|own| network.slots[own.index()].zip(self.replicas[own.index()]))
            .collect()
    }

    pub fn classify(&self, options: &Options, budget: &Budget) -> ConfigurationUpsets {
        let (groups, mutants) = self.group_bits(budget);
        let decided = decide(&self.reference, &mutants, budget);
        let (mut counts, mut findings, mut masked, mut tiles) =
            (BitCounts::default(), Vec::new(), Vec::new(), Vec::new());
        for (tile, mut summary) in self.chip.tiles().iter().zip(self.empty_summaries()) {
            for bit in tile.bits.clone() {
                let address = address(tile, bit);
                let finding = match groups[bit] {
                    Group::Idle => None,
                    Group::Unmodelled => {
                        self.name(bit, address, &Mutant::default(), &Finding::Unmodelled)
                    }
                    Group::Mutant(index) => {
                        self.name(bit, address, &mutants[index], &decided[index])
                    }
                };
                let class = finding.as_ref().map_or(BitClass::Harmless, |own| own.class);
                counts.add(class);
                summary.counts.add(class);
                if finding.is_none() && matches!(groups[bit], Group::Mutant(_)) {
                    masked.push(address);
                }
                findings.extend(finding);
            }
            tiles.push(summary);
        }
        let grounds = self.grounds(counts);
        let is_unmodelled = |group: &&Group| matches!(group, Group::Mutant(index) if matches!(decided[*index], Finding::Unmodelled));
        let unmodelled_in_use = groups.iter().filter(is_unmodelled).count();
        let verdict = match (counts.critical(), counts.undecided + unmodelled_in_use) {
            (0, 0) => Verdict::Pass.resting_on(&grounds, options),
            (0, _) => Verdict::Undecided,
            _ => Verdict::Fail,
        };
        ConfigurationUpsets {
            verdict,
            counts,
            unmodelled_in_use,
            findings,
            masked,
            tiles,
            grounds,
            inputs: self.inputs(),
        }
    }

    fn group_bits(&self, budget: &Budget) -> (Vec<Group>, Vec<Mutant>) {
        let Reference { network, layout, .. } = &self.reference;
        let effects_in = |(): &mut (), tile: &Tile| {
            let effect = |bit| match self.chip.effect(bit) {
                Effect::Changes(mutant) => {
                    Effect::Changes(mutant.with_loops_cut(network, &layout.ranks))
                }
                other => other,
            };
            tile.bits.clone().map(effect).collect_vec()
        };
        let (mut groups, mut mutants) = (Vec::new(), IndexSet::<Mutant, FxBuildHasher>::default());
        for effect in
            budget.map("effects", self.chip.tiles(), || (), effects_in).into_iter().flatten()
        {
            groups.push(match effect {
                Effect::None => Group::Idle,
                Effect::Unmodelled => Group::Unmodelled,
                Effect::Changes(mutant) => Group::Mutant(mutants.insert_full(mutant).0),
            });
        }
        (groups, mutants.into_iter().collect())
    }

    fn empty_summaries(&self) -> Vec<TileUpsets> {
        let used = self.reference.network.slots.iter().flatten().unique();
        let used = used.into_group_map_by(|slot| (slot.x, slot.y));
        let replicas = self.replicas_by_slot();
        let summary = |tile: &Tile| {
            let cells = used.get(&(tile.x, tile.y)).map_or(&[][..], Vec::as_slice);
            TileUpsets {
                x: tile.x,
                y: tile.y,
                kind: tile.kind.clone(),
                columns: tile.columns,
                cells: cells.len(),
                replicas: cells
                    .iter()
                    .filter_map(|slot| replicas.get(slot))
                    .copied()
                    .sorted()
                    .dedup()
                    .collect(),
                counts: BitCounts::default(),
            }
        };
        self.chip.tiles().iter().map(summary).collect()
    }

    /// None for a harmless bit.
    fn name(
        &self,
        bit: usize,
        address: BitAddress,
        mutant: &Mutant,
        finding: &Finding,
    ) -> Option<BitFinding> {
        let (class, witness) = match finding {
            Finding::Harmless => return None,
            Finding::Harmful(witness) => (BitClass::Harmful, Some(witness)),
            Finding::Electrical(witness) => (BitClass::Electrical, Some(witness)),
            Finding::Unmodelled => (BitClass::Unmodelled, None),
            Finding::Undecided => (BitClass::Undecided, None),
        };
        let edited = || mutant.edits.iter().map(|(signal, _)| signal.index());
        let names = edited().map(|index| &self.reference.network.names[index]);
        let replicas =
            edited().filter_map(|index| self.replicas[index]).sorted().dedup().collect_vec();
        let watches = &self.reference.surroundings.watches;
        Some(BitFinding {
            address,
            class,
            function: self.chip.function(bit),
            signals: names.unique().take(SIGNALS_NAMED).cloned().collect(),
            cause: witness.map(|_| self.cause(mutant, &replicas)),
            replicas,
            output: witness.map(|own| watches[own.failure.watch].name.clone()),
            run: witness.map(|own| Run { steps: own.failure.step + 1, ..own.run.clone() }),
        })
    }

    fn cause(&self, mutant: &Mutant, replicas: &[usize]) -> BitCause {
        let edited = || mutant.edits.iter().map(|(signal, _)| signal.index());
        let tile = |index: usize| self.reference.network.slots[index].map(|slot| (slot.x, slot.y));
        match replicas.len() {
            2.. if edited().map(tile).all_equal() => BitCause::SharedTile,
            2.. => BitCause::SharedSignal,
            _ if edited().any(|index| self.replicas[index].is_none()) => BitCause::Unreplicated,
            _ => BitCause::Unmasked,
        }
    }

    fn inputs(&self) -> Vec<TracedInput> {
        let surroundings = &self.reference.surroundings;
        let mut inputs = Vec::new();
        for port in &self.reference.network.inputs {
            let drive = surroundings.drives[&port.signal];
            let is_clock = matches!(drive, Drive::Variable(own) if surroundings.is_clock[own]);
            inputs.push(TracedInput { name: port.name.clone(), drive, is_clock });
        }
        inputs
    }

    fn grounds(&self, counts: BitCounts) -> Grounds {
        let mut grounds = self.reference.surroundings.grounds.clone();
        grounds.assume(Assumption::given(AssumptionKind::CrossCheck, self.chip.trust()));
        if self.reference.network.nodes.iter().any(|node| matches!(node, Node::FlipFlop(_))) {
            let timing = "no upset makes a path too slow, skews a clock, or makes logic glitch that stays right";
            grounds.assume(Assumption::given(AssumptionKind::Clock, timing));
        }
        for name in &self.reference.network.generated {
            let text =
                format!("`{name}`, from a PLL or an oscillator, runs like a clock from outside");
            grounds.assume(Assumption::inferred(AssumptionKind::Clock, text).about([name]));
        }
        let pins = "an upset at one pin disturbs no other, and pins that the design does not use do not matter";
        grounds.assume(Assumption::given(AssumptionKind::Scope, pins));
        let scope = format!(
            "the {} unmodelled bits, the bits outside the tiles and the contents of block RAM are not upset",
            counts.unmodelled
        );
        grounds.assume(Assumption::inferred(AssumptionKind::Scope, scope));
        grounds
    }
}

fn address(tile: &Tile, bit: usize) -> BitAddress {
    let offset = bit - tile.bits.start;
    BitAddress { x: tile.x, y: tile.y, row: offset / tile.columns, column: offset % tile.columns }
}
