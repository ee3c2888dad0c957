//! Finds the signals that are equal in every run, be they flip-flops or gates.
//!
//! Synthesis moves registers into block RAM and adds bypass logic, after which a flip-flop of one
//! design equals only a gate of the other. This is van Eijk's signal correspondence. The classes
//! that simulation suggests are proved for the first cycles of every run, and then for any cycle
//! that follows as many in which they held. Each counterexample splits them, and the proof is made
//! anew, by fresh solvers, until one goes through untouched.
//!
//! Gates read the representative of a class in place of its members, which is called speculative
//! reduction. That is sound because the first member to differ has operands that are still right.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::premised::Solvers;
use super::reduction::Reduced;
use crate::logic::{Graph, Lit, Machine, Term};
use crate::options::Budget;
use crate::prove::candidates::Candidates;
use crate::prove::sample;
use crate::prove::sat::Answer;

/// A run is followed until this many cycles in a row have split no class.
const IDLE_CYCLES_FROM_START: usize = 32;
const IDLE_CYCLES: usize = 2;

/// The machine with the signals merged that induction over `depth` cycles shows equal. None if the
/// time runs out.
pub(super) fn merge_equal_signals(
    machine: &Machine,
    depth: usize,
    budget: &Budget,
) -> Option<Reduced> {
    let mut search = Search::new(machine, budget);
    for part in [Part::Base, Part::Step] {
        while !search.proves(&Unrolling::new(machine, &search.classes, part, depth)) {
            if budget.is_spent() {
                return None;
            }
        }
    }
    let stand_ins = (0..machine.graph.terms().len()).map(|node| search.classes.guess(node));
    Some(Reduced::by_merging(machine, &stand_ins.collect_vec()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Base,
    Step,
}

/// That a node equals the representative of its class in one cycle.
struct Pair {
    node: usize,
    representative: usize,
    /// In the unrolled graph.
    sides: [Lit; 2],
}

/// Some cycles in a row, speculatively reduced.
struct Unrolling {
    graph: Graph,
    /// What the latches hold in the first cycle.
    start: Vec<Lit>,
    /// The free inputs in each cycle.
    free: Vec<Vec<Lit>>,
    /// True where the classes hold in the cycles for which they are assumed.
    premises: Vec<Lit>,
    claims: Vec<Pair>,
}

impl Unrolling {
    fn new(machine: &Machine, classes: &Candidates, part: Part, depth: usize) -> Self {
        let mut graph = Graph::new();
        let start = match part {
            Part::Base => machine.latches.iter().map(|own| Lit::constant(own.initial)).collect(),
            Part::Step => graph.add_inputs(machine.latches.len()),
        };
        let (free, premises, claims) = Default::default();
        let mut state = start.clone();
        let mut unrolling = Self { graph, start, free, premises, claims };
        for _ in 0..depth {
            state = unrolling.add_cycle(machine, classes, &state);
        }
        if part == Part::Step {
            for Pair { sides: [a, b], .. } in std::mem::take(&mut unrolling.claims) {
                unrolling.premises.push(!unrolling.graph.xor(a, b));
            }
            unrolling.add_cycle(machine, classes, &state);
        }
        unrolling
    }

    /// Adds a cycle with its claims, and returns the state after it.
    fn add_cycle(&mut self, machine: &Machine, classes: &Candidates, state: &[Lit]) -> Vec<Lit> {
        let free = self.graph.add_inputs(machine.free.len());
        let inputs = machine.on_inputs(&free, state, Lit::FALSE);
        self.free.push(free);
        let mut copies = Vec::with_capacity(machine.graph.terms().len());
        for (node, &term) in machine.graph.terms().iter().enumerate() {
            let own = match term {
                Term::Input(position) => inputs[position as usize],
                gate => self.graph.copy_gate(gate, |lit| lit.mapped(&copies)),
            };
            let guess = classes.guess(node).map_or(own, |lit| lit.mapped(&copies));
            if guess != own {
                let representative = classes.representative(node);
                self.claims.push(Pair { node, representative, sides: [own, guess] });
            }
            copies.push(guess);
        }
        machine.latches.iter().map(|latch| latch.next.mapped(&copies)).collect()
    }
}

struct Search<'a> {
    machine: &'a Machine,
    budget: &'a Budget,
    classes: Candidates,
    /// How many cycles were simulated. It seeds the inputs of the next.
    cycles: usize,
    /// The shapes of the claims that held in earlier attempts. They are put off until all others hold.
    held: FxHashSet<[u64; 2]>,
}

impl<'a> Search<'a> {
    fn new(machine: &'a Machine, budget: &'a Budget) -> Self {
        let start = machine.initial_words();
        let classes =
            Candidates::all_alike(&machine.simulate(&vec![0; machine.free.len()], &start));
        let mut search = Self { machine, budget, classes, cycles: 0, held: FxHashSet::default() };
        search.run_on(start, IDLE_CYCLES_FROM_START);
        search
    }

    /// Whether every claim is proved. If not, the next attempt will differ.
    fn proves(&mut self, unrolling: &Unrolling) -> bool {
        let Unrolling { graph, premises, claims, .. } = unrolling;
        let (mut solvers, shapes) = (Solvers::new(graph, premises, self.budget), shapes(graph));
        let (mut has_split, mut proved) = (false, Vec::new());
        for (index, &Pair { node, representative, sides }) in claims.iter().enumerate() {
            let shape = sides.map(|side| side.word(&shapes));
            // A claim is out of date once its class has split.
            if self.classes.representative(node) != representative || self.held.contains(&shape) {
                continue;
            }
            self.budget.report("matching signals", index as f64 / claims.len() as f64);
            match solvers.can_differ(sides) {
                _ if self.budget.is_spent() => return false,
                Answer::Unsatisfiable => {
                    proved.push(shape);
                    continue;
                }
                Answer::Satisfiable => self.split_by(unrolling, &solvers.batch.simulate(graph)),
                Answer::Unknown => self.classes.isolate(node),
            }
            has_split = true;
        }
        if has_split {
            self.held.extend(proved);
            return false;
        }
        self.held.clear();
        proved.len() == claims.len()
    }

    /// Runs the machine itself as 64 vectors of the unrolling say. The first meets the premises,
    /// and stands in for those that do not.
    fn split_by(&mut self, unrolling: &Unrolling, words: &[u64]) {
        let allowed = unrolling.premises.iter().fold(!0, |lanes, own| lanes & own.word(words));
        let word =
            |lit: &Lit| lit.word(words) & allowed | (lit.word(words) & 1).wrapping_neg() & !allowed;
        let mut state = unrolling.start.iter().map(word).collect_vec();
        for free in &unrolling.free {
            let values = self.machine.simulate(&free.iter().map(word).collect_vec(), &state);
            self.classes.split(&values);
            state = self.machine.next_words(&values);
        }
        self.run_on(state, IDLE_CYCLES);
    }

    /// Splits the classes by random runs. What is inductive holds all along them, so none of it is lost.
    fn run_on(&mut self, mut state: Vec<u64>, idle_cycles: usize) {
        let mut idle = 0;
        while idle < idle_cycles && !self.budget.is_spent() {
            self.cycles += 1;
            let free = sample::leaning_patterns(self.machine.free.len(), self.cycles);
            let values = self.machine.simulate(&free, &state);
            idle = if self.classes.split(&values) { 0 } else { idle + 1 };
            state = self.machine.next_words(&values);
        }
    }
}

/// For each node, a hash of its fanin cone that does not depend on how the gates are numbered.
fn shapes(graph: &Graph) -> Vec<u64> {
    let mut shapes = Vec::with_capacity(graph.terms().len());
    for &term in graph.terms() {
        shapes.push(match term.operands() {
            Some(operands) => {
                let [a, b] = operands.map(|operand| operand.word(&shapes));
                FxBuildHasher.hash_one((matches!(term, Term::Xor(..)), a.min(b), a.max(b)))
            }
            None => FxBuildHasher.hash_one(term),
        });
    }
    shapes
}
