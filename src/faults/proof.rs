//! Proves that a fault can do no more harm than has been seen, or finds a run in which it does.
//!
//! Without state this is SAT-based test generation on a miter of the good and the faulty cycle.
//! With state, induction comes first: the set of flip-flops that may differ is grown to a fixed
//! point, while they are taken to hold anything. All others then equal the good circuit's for ever,
//! so a harm that one such cycle cannot do is never done. What induction leaves goes to the
//! sequential miter. A counterexample counts only once the plain simulator has replayed it.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::harm::Harm;
use super::injection::{Differences, FaultyCycle, GoodCycle};
use super::miter::Miter;
use super::runs::Run;
use super::setup::Setup;
use super::witness::Witness;
use crate::logic::{Frame, Graph, Lit, Machine};
use crate::netlist::{Fault, Net};
use crate::options::Budget;
use crate::prove::{Outcome, around, equal_latches, prove_never, try_sat};

/// A fault that can reach more flip-flops than this is left to the exact method.
pub(super) const MAX_SPREAD: usize = 256;
/// Much less splits the groups of a routed netlist, whose members then take far longer one by one.
const GROUP_CONFLICTS: u64 = 2000;
/// In a larger circuit, only flip-flops that are built alike are found to be equal.
const MAX_PROVED_LATCHES: usize = 1000;

/// One cycle of the good circuit, in any state that keeps its equal flip-flops equal. Each
/// question adds the few gates that its fault changes, and takes them away again.
#[derive(Clone)]
pub(super) struct Prover<'a> {
    pub setup: &'a Setup<'a>,
    pub graph: Graph,
    pub choices: Vec<Lit>,
    pub good: GoodCycle<'a>,
    good_size: usize,
}

impl<'a> Prover<'a> {
    pub fn new(setup: &'a Setup, budget: &Budget) -> Self {
        let mut machine = Machine::new();
        let choices = machine.add_free(setup.environment.choices());
        let free = setup.environment.apply(&mut machine.graph, &choices);
        machine.add_netlist(setup.netlist, &free);
        let state = equal_latches(&machine, machine.latches.len() <= MAX_PROVED_LATCHES, budget);
        let mut graph = machine.graph;
        let frame = Frame::new(&mut graph, setup.netlist, &free, &state);
        let good = GoodCycle::new(setup.netlist, &setup.sites, frame, state);
        Self { setup, good_size: graph.terms().len(), graph, choices, good }
    }

    /// Raises `seen` until nothing worse is possible. Returns whether that point was reached.
    pub fn settle(&mut self, set: &[Fault], seen: &mut Option<Witness>, budget: &Budget) -> bool {
        while let Some(harm) = Harm::beyond(seen.as_ref().map(|witness| witness.harm)) {
            let outcome = match self.setup.netlist.has_state() {
                false => self.without_state(set, harm, budget),
                true if self.spread(set, Some(harm), budget).is_some() => return true,
                true => Miter::new(self.setup, set).never(harm, budget),
            };
            match outcome {
                Outcome::Proved(_) => return true,
                Outcome::Open(_) => return false,
                Outcome::Refuted(run, _) => {
                    match self.setup.replay(set, &run).filter(|witness| witness.harm >= harm) {
                        Some(witness) => *seen = Some(witness),
                        None => return false,
                    }
                }
            }
        }
        true
    }

    fn without_state(&mut self, set: &[Fault], harm: Harm, budget: &Budget) -> Outcome<Run> {
        let (faulty, _) = self.cycle(set, &BTreeSet::new());
        let outcome = self.never(harm, &faulty, budget);
        outcome.map(|vector| {
            Run::new(
                vec![self.setup.environment.inputs(&self.graph.evaluate(&vector, &self.choices))],
                0,
            )
        })
    }

    /// Induction: the flip-flops that the fault can ever make differ, if it cannot do `harm`
    /// whatever those hold.
    pub fn spread(
        &mut self,
        set: &[Fault],
        harm: Option<Harm>,
        budget: &Budget,
    ) -> Option<BTreeSet<Net>> {
        let (mut spread, mut acting) = (BTreeSet::new(), set);
        loop {
            let (faulty, _) = self.cycle(acting, &spread);
            if harm.is_some_and(|harm| !self.never(harm, &faulty, budget).is_proved()) {
                return None;
            }
            let new = self.differing(
                faulty.next.into_iter().filter(|(net, _)| !spread.contains(net)).collect(),
                budget,
            )?;
            if new.is_empty() {
                return Some(spread);
            }
            spread.extend(new);
            if spread.len() > MAX_SPREAD {
                return None;
            }
            acting = if set[0].effect.is_transient() { &[] } else { set };
        }
    }

    /// A cycle in which the faults act and the `loose` flip-flops hold anything, and what they hold.
    pub fn cycle(&mut self, set: &[Fault], loose: &BTreeSet<Net>) -> (FaultyCycle, Differences) {
        self.cycle_with(set, loose, |_| Lit::TRUE)
    }

    /// Each fault acts where a literal from `acts` is true.
    pub fn cycle_with(
        &mut self,
        set: &[Fault],
        loose: &BTreeSet<Net>,
        acts: fn(&mut Graph) -> Lit,
    ) -> (FaultyCycle, Differences) {
        self.graph.truncate(self.good_size);
        let state = loose.iter().map(|&net| (net, self.graph.add_input())).collect();
        let faults = set.iter().map(|&fault| (fault, acts(&mut self.graph))).collect_vec();
        (self.good.with_faults(&mut self.graph, &faults, &state), state)
    }

    /// Those of `next` that are not proved to be right after all. None if there are too many.
    pub fn differing(&mut self, next: Differences, budget: &Budget) -> Option<BTreeSet<Net>> {
        let differs =
            next.into_iter().map(|(net, lit)| (net, self.graph.xor(lit, self.good.next(net))));
        let (mut groups, mut found) = (vec![differs.collect_vec()], BTreeSet::new());
        // One question mostly settles a whole group. A hard one is asked again of each member.
        while let Some(mut group) = groups.pop().filter(|_| found.len() <= MAX_SPREAD) {
            let any = self.graph.any(group.iter().map(|&(_, lit)| lit));
            let outcome = match group[..] {
                [] => continue,
                [_] => Some(prove_never(&self.graph, any, budget)),
                _ => try_sat(&self.graph, any, GROUP_CONFLICTS, budget),
            };
            match outcome {
                Some(Outcome::Proved(_)) => {}
                Some(Outcome::Refuted(vector, _)) if group.len() > 1 => {
                    let (words, before) =
                        (self.graph.simulate(&around(&vector, found.len())), group.len());
                    found.extend(
                        group.extract_if(.., |(_, lit)| lit.word(&words) != 0).map(|(net, _)| net),
                    );
                    groups.push(Some(group).filter(|rest| rest.len() < before)?);
                }
                Some(_) => found.extend(group.iter().map(|&(net, _)| net)),
                None => groups.extend(group.into_iter().map(|member| vec![member])),
            }
        }
        (found.len() <= MAX_SPREAD).then_some(found)
    }

    pub fn never(&mut self, harm: Harm, faulty: &FaultyCycle, budget: &Budget) -> Outcome {
        let bad =
            self.setup.judge.harms(&mut self.graph, &self.good.outputs, &faulty.outputs).of(harm);
        prove_never(&self.graph, bad, budget)
    }
}
