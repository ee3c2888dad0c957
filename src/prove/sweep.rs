//! Merges the nodes of a graph that are always equal, by SAT sweeping, also called fraiging.
//!
//! Random simulation puts the nodes in candidate equivalence classes. From the inputs up, the solver
//! then either proves a node equal to the representative of its class, or gives a vector that splits
//! the class. Only proved pairs are merged, so each copy computes what its original does.
//!
//! A pair that stays undecided either does not matter, or makes all that follows it hard. In both
//! cases much work on what follows would be wasted, so each such doubt cuts its allowance.

use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::candidates::Candidates;
use super::circuit_sat::CircuitSat;
use super::sample;
use super::sat::Answer;
use crate::logic::{Graph, Lit, Term};
use crate::options::Budget;

/// Less work than this settles hardly any pair.
const LEAST_WORK: u64 = 4_000;
/// Beyond so many simulations, counterexamples are gathered if the solver is the quicker part.
const FREE_SIMULATIONS: u64 = 64;
/// Simulating this many nodes is a unit of the solver's work.
const NODES_PER_WORK: u64 = 16;

/// A graph in which equal nodes are one, as far as that is proved.
pub(super) struct Swept {
    /// Has the inputs of the original.
    pub graph: Graph,
    pub roots: Vec<Lit>,
    candidates: Candidates,
    is_untouched: bool,
}

/// What one sweep may spend, as [`CircuitSat::work`] counts.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub per_pair: u64,
    pub in_all: u64,
}

/// What one sweep came to, besides a smaller graph.
pub(super) struct Findings {
    pub work: u64,
    /// A vector on which a root is true, if it came across one.
    pub witness: Option<Vec<bool>>,
}

impl Swept {
    /// Nothing is merged yet.
    pub fn new(graph: Graph, roots: Vec<Lit>) -> Self {
        Self { candidates: Candidates::by_random_vectors(&graph), graph, roots, is_untouched: true }
    }

    /// Goes over the graph once, and drops what the roots no longer need.
    pub fn sweep(&mut self, allowance: Allowance, budget: &Budget) -> Findings {
        let mut pass = Pass::new(self, allowance, budget);
        pass.run();
        let work = pass.work();
        let Pass { merged, copies, witness, .. } = pass;
        let roots: Vec<Lit> = self.roots.iter().map(|root| root.mapped(&copies)).collect();
        let is_kept = merged.cone_flags(&[&roots, merged.inputs(), &[Lit::FALSE]].concat());
        let (graph, kept) = merged.copy(|node| is_kept[node], |_| None);
        let survivors = copies.iter().enumerate().filter(|(_, copy)| is_kept[copy.node()]);
        let survivors = survivors.map(|(node, copy)| (node, copy.mapped(&kept)));
        let candidates = self.candidates.carried_over(&graph, survivors);
        let roots = roots.iter().map(|root| root.mapped(&kept)).collect();
        *self = Self { graph, roots, candidates, is_untouched: false };
        Findings { work, witness }
    }
}

struct Pass<'a> {
    old: &'a mut Swept,
    allowance: Allowance,
    budget: &'a Budget,
    merged: Graph,
    /// What each node so far became.
    copies: Vec<Lit>,
    /// The nodes of the merged graph that were proved equal to an earlier literal of it.
    replacements: FxHashMap<usize, Lit>,
    /// For each node of the merged graph, the most undecided pairs on one path to it.
    doubts: Vec<u64>,
    sat: CircuitSat,
    batch: Batch,
    simulations: u64,
    witness: Option<Vec<bool>>,
}

impl<'a> Pass<'a> {
    fn new(old: &'a mut Swept, allowance: Allowance, budget: &'a Budget) -> Self {
        Self {
            allowance,
            budget,
            merged: Graph::new(),
            copies: Vec::with_capacity(old.graph.terms().len()),
            replacements: FxHashMap::default(),
            doubts: vec![0],
            sat: CircuitSat::default(),
            batch: Batch::new(old.graph.inputs().len()),
            simulations: 0,
            witness: None,
            old,
        }
    }

    fn work(&self) -> u64 {
        self.copies.len() as u64 + self.sat.work() + self.simulation_work()
    }

    fn simulation_work(&self) -> u64 {
        self.simulations * self.old.graph.terms().len() as u64 / NODES_PER_WORK
    }

    fn run(&mut self) {
        let is_needed = self.old.graph.cone_flags(&self.old.roots);
        for (node, is_needed) in is_needed.into_iter().enumerate() {
            let term = self.old.graph.terms()[node];
            let mut copy = self.copy_of(term);
            if is_needed && term.operands().is_some() {
                copy = self.earlier_equal(node, copy);
            }
            self.copies.push(copy);
        }
        if !self.batch.is_empty() {
            self.split_classes();
        }
    }

    fn copy_of(&mut self, term: Term) -> Lit {
        let copy = match term {
            Term::Input(_) => self.merged.add_input(),
            gate => self.merged.copy_gate(gate, |lit| lit.mapped(&self.copies)),
        };
        if self.doubts.len() < self.merged.terms().len() {
            let operands = self.merged.term(copy).operand_nodes();
            self.doubts.push(operands.map(|operand| self.doubts[operand]).max().unwrap_or(0));
        }
        self.replacements.get(&copy.node()).map_or(copy, |&earlier| earlier ^ copy.is_inverted())
    }

    /// The copy of an earlier node that is proved equal to this one, or else its own copy.
    fn earlier_equal(&mut self, node: usize, copy: Lit) -> Lit {
        while let Some(guess) = self.old.candidates.guess(node) {
            let twin = guess.mapped(&self.copies);
            let (older, newer) = (copy.min(twin), copy.max(twin));
            let doubts = self.doubts[older.node()].max(self.doubts[newer.node()]);
            let Some(work) = self.work_for(doubts).filter(|_| twin != copy) else { break };
            self.budget.report("sweeping", node as f64 / self.old.graph.terms().len() as f64);
            let before = self.sat.work();
            match self.sat.can_differ(&self.merged, [copy, twin], work, self.budget) {
                Answer::Unsatisfiable => {
                    self.replacements.insert(newer.node(), older ^ newer.is_inverted());
                    return older;
                }
                Answer::Satisfiable => self.take_solution(self.sat.work() - before),
                Answer::Unknown => self.doubts[newer.node()] = doubts + 1,
            }
            // With no new guess to try, the node waits for the next sweep.
            if self.old.candidates.guess(node) == Some(guess) {
                break;
            }
        }
        copy
    }

    /// What a pair may take that comes after so many undecided ones. None if it is not to be tried.
    fn work_for(&self, doubts: u64) -> Option<u64> {
        let left =
            self.allowance.in_all.checked_sub(self.work()).filter(|_| self.witness.is_none())?;
        let share = self.allowance.per_pair / (1 + doubts);
        (share >= LEAST_WORK || self.old.is_untouched).then(|| share.max(LEAST_WORK).min(left))
    }

    fn take_solution(&mut self, work: u64) {
        let is_gathered =
            self.simulations > FREE_SIMULATIONS && self.simulation_work() > self.sat.work();
        let solution = self.sat.solution(&self.merged);
        if is_gathered {
            self.batch.add_by_cost(&self.merged, solution, work);
        } else {
            self.batch.fill(&self.merged, solution);
        }
        if self.batch.is_full() {
            self.split_classes();
        }
    }

    fn split_classes(&mut self) {
        let Swept { graph, roots, candidates, .. } = &mut *self.old;
        let words = self.batch.simulate(graph);
        self.simulations += 1;
        candidates.split(&words);
        let hits = roots.iter().fold(0, |hits, root| hits | root.word(&words));
        if hits != 0 {
            let inputs: Vec<u64> = graph.inputs().iter().map(|input| input.word(&words)).collect();
            self.witness = Some(sample::lane(&inputs, hits.trailing_zeros()));
        }
    }
}
