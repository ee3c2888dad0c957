//! Proves upsets harmless in bulk, in time that grows with the design and not with its square.
//!
//! The proof is that of an [enclosure](super::enclosure), of any size. It asks only that data stays
//! right, and leaves out the flip-flops that it cannot settle at once. Most voters fold as the
//! faulty cycle is built, so an upset costs no more than the gates between it and its voters.

mod invariant;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::FaultClass;
use super::harm::Harm;
use super::injection::{Differences, GoodCycle};
use super::setup::Setup;
use crate::logic::{Graph, Lit};
use crate::netlist::Net;
use crate::options::Budget;
use crate::prove::{Windows, try_sat};

/// A voter that synthesis has mixed with other logic fits in a window of this size.
const WINDOW_GATES: usize = 400;
const CONFLICTS: u64 = 2_000;
/// The gates of past questions are kept until there are so many.
const MAX_SPARE_GATES: usize = 1 << 20;

/// The flip-flops whose upset never makes data wrong. The class is a bound: `Corrected` says that
/// no proof was sought that the flags and the copies of outputs stay as they are.
pub(super) fn protected(setup: &Setup, budget: &Budget) -> FxHashMap<Net, FaultClass> {
    let Some((graph, good)) = invariant::good_cycle(setup, budget) else {
        return FxHashMap::default();
    };
    let mut search = Search {
        setup,
        budget,
        good_size: graph.terms().len(),
        graph,
        good,
        windows: Windows::default(),
        enclosures: Vec::new(),
        enclosure_of: FxHashMap::default(),
        exposed: FxHashSet::default(),
    };
    for (net, _) in setup.netlist.flip_flops() {
        if !search.enclosure_of.contains_key(&net) {
            search.settle(net);
        }
    }
    let classes = search.enclosure_of.iter();
    classes.map(|(&net, &number)| (net, search.enclosures[number].class)).collect()
}

/// Whatever its members hold, data is right and so is the next value of every other flip-flop.
struct Enclosure {
    members: BTreeSet<Net>,
    class: FaultClass,
}

struct Search<'a> {
    setup: &'a Setup<'a>,
    budget: &'a Budget,
    graph: Graph,
    good: GoodCycle<'a>,
    good_size: usize,
    windows: Windows,
    enclosures: Vec<Enclosure>,
    enclosure_of: FxHashMap<Net, usize>,
    /// The flip-flops for which none was found.
    exposed: FxHashSet<Net>,
}

impl Search<'_> {
    fn settle(&mut self, flip_flop: Net) {
        if self.graph.terms().len() > self.good_size + MAX_SPARE_GATES {
            // What the windows remember is about literals that are now given out again.
            self.graph.truncate(self.good_size);
            self.windows = Windows::default();
        }
        let Some(enclosure) = self.around(flip_flop) else {
            self.exposed.insert(flip_flop);
            return;
        };
        for &member in &enclosure.members {
            self.enclosure_of.entry(member).or_insert(self.enclosures.len());
        }
        self.enclosures.push(enclosure);
    }

    /// Lets more and more flip-flops hold anything, until they can make no other differ.
    fn around(&mut self, flip_flop: Net) -> Option<Enclosure> {
        let mut loose = Differences::from([(flip_flop, self.graph.add_input())]);
        while !self.budget.is_spent() {
            let mut faulty = self.good.with_faults(&mut self.graph, &[], &loose);
            faulty.next.retain(|net, _| !loose.contains_key(net));
            let reached = self.reached(faulty.next)?;
            if reached.is_empty() {
                let class = self.bound(&faulty.outputs)?;
                return Some(Enclosure { members: loose.into_keys().collect(), class });
            }
            for net in reached {
                loose.entry(net).or_insert_with(|| self.graph.add_input());
            }
        }
        None
    }

    /// Those of `next` that may be wrong, with their enclosures. None if one of them is exposed.
    fn reached(&mut self, next: Differences) -> Option<Vec<Net>> {
        let (exposed, others): (Vec<_>, Vec<_>) =
            next.into_iter().partition(|(net, _)| self.exposed.contains(net));
        if !exposed.into_iter().all(|(net, value)| self.is_right(net, value)) {
            return None;
        }
        let (mut reached, mut taken) = (Vec::new(), FxHashSet::default());
        for (net, value) in others {
            let enclosure = self.enclosure_of.get(&net).copied();
            if enclosure.is_some_and(|own| taken.contains(&own)) || self.is_right(net, value) {
                continue;
            }
            reached.push(net);
            if let Some(number) = enclosure {
                taken.insert(number);
                reached.extend(&self.enclosures[number].members);
            }
        }
        Some(reached)
    }

    fn is_right(&mut self, flip_flop: Net, next: Lit) -> bool {
        let sides = [next, self.good.next(flip_flop)];
        self.windows.are_equal(&self.graph, sides, WINDOW_GATES, self.budget)
    }

    /// None unless these outputs are proved to have the right data.
    fn bound(&mut self, outputs: &[Lit]) -> Option<FaultClass> {
        if outputs == self.good.outputs {
            return Some(FaultClass::Masked);
        }
        let harms = self.setup.judge.harms(&mut self.graph, &self.good.outputs, outputs);
        let is_wrong = harms.of(Harm::DataWrong);
        let is_data_only = harms.of(Harm::OutputChanged) == is_wrong;
        let class = if is_data_only { FaultClass::Masked } else { FaultClass::Corrected };
        try_sat(&self.graph, is_wrong, CONFLICTS, self.budget)?.is_proved().then_some(class)
    }
}
