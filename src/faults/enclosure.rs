//! A quick proof that every fault at a site is masked, which many sites can share.
//!
//! An enclosure is a set of flip-flops, such as one replica, with an inductive invariant: whatever
//! they hold, the outputs are right and so is the next value of every other flip-flop. It is found
//! by starting from one flip-flop and adding those that it can make differ, up to a fixed point. An
//! upset inside an enclosure is masked, and so is a gate whose errors reach only enclosures.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::harm::Harm;
use super::proof::{MAX_SPREAD, Prover};
use crate::netlist::{Effect, Fault, Net, Site};
use crate::options::Budget;

#[derive(Clone)]
pub(super) struct Encloser<'a> {
    prover: Prover<'a>,
    /// Sets of flip-flops that may hold anything without harm to the outputs or to the others.
    enclosures: Vec<BTreeSet<Net>>,
    enclosure_of: FxHashMap<Net, usize>,
    /// The flip-flops for which none was found.
    exposed: FxHashSet<Net>,
}

impl<'a> Encloser<'a> {
    pub fn new(prover: Prover<'a>) -> Self {
        let (enclosures, enclosure_of, exposed) = Default::default();
        Self { prover, enclosures, enclosure_of, exposed }
    }

    /// Whether an upset of this flip-flop is proved never to change an output.
    pub fn masks_upset(&mut self, flip_flop: Net, budget: &Budget) -> bool {
        self.around(flip_flop, budget).is_some()
    }

    /// The same for a gate that gives anything at all, in every cycle.
    pub fn masks_gate(&mut self, gate: Net, budget: &Budget) -> bool {
        let (fault, mut loose) =
            ([Fault { site: Site::Net(gate), effect: Effect::Flip }], BTreeSet::new());
        while let Some(reached) = self.escaping(&fault, &loose, budget) {
            if reached.is_empty() {
                return true;
            }
            for flip_flop in reached {
                let Some(enclosure) = self.around(flip_flop, budget) else { return false };
                loose.extend(&self.enclosures[enclosure]);
            }
        }
        false
    }

    fn around(&mut self, flip_flop: Net, budget: &Budget) -> Option<usize> {
        let mut loose = BTreeSet::from([flip_flop]);
        while !self.enclosure_of.contains_key(&flip_flop) {
            let is_hopeless = loose.iter().any(|net| self.exposed.contains(net));
            let Some(reached) =
                (!is_hopeless).then(|| self.escaping(&[], &loose, budget)).flatten()
            else {
                self.exposed.insert(flip_flop);
                return None;
            };
            if reached.is_empty() {
                for &net in loose.iter() {
                    self.enclosure_of.entry(net).or_insert(self.enclosures.len());
                }
                self.enclosures.push(std::mem::take(&mut loose));
            }
            loose.extend(reached);
        }
        Some(self.enclosure_of[&flip_flop])
    }

    /// The other flip-flops that can differ after one cycle. None if an output may.
    fn escaping(
        &mut self,
        faults: &[Fault],
        loose: &BTreeSet<Net>,
        budget: &Budget,
    ) -> Option<BTreeSet<Net>> {
        // A lone value is either right, which does nothing, or inverted, which a voter's gates fold away.
        let (faulty, _) = match (faults, loose.iter().exactly_one()) {
            ([], Ok(&net)) => self
                .prover
                .cycle(&[Fault { site: Site::Net(net), effect: Effect::Upset }], &BTreeSet::new()),
            _ if loose.is_empty() => self.prover.cycle(faults, loose),
            _ => self.prover.cycle_with(faults, loose, |graph| graph.add_input()),
        };
        if loose.len() > MAX_SPREAD
            || !self.prover.never(Harm::OutputChanged, &faulty, budget).is_proved()
        {
            return None;
        }
        self.prover.differing(
            faulty.next.into_iter().filter(|(net, _)| !loose.contains(net)).collect(),
            budget,
        )
    }
}
