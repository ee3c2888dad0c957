//! Finds the flip-flops that are always equal, opposite or constant.
//!
//! This is van Eijk's register correspondence. All latches start in one equivalence class, which
//! simulation splits. The classes are then assumed for one cycle and proved for the next, and each
//! counterexample splits them further. They hold in the initial state throughout, so once that step
//! is proved they hold for all time, by induction.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::reduction::Reduced;
use crate::logic::{Graph, Latch, Lit, Machine};
use crate::options::{Budget, Engine};
use crate::prove::batch::Batch;
use crate::prove::circuit_sat::CircuitSat;
use crate::prove::claim::{Claim, Evidence, Outcome};
use crate::prove::sat::Answer;
use crate::prove::{prove, sample};

const RANDOM_ROUNDS: usize = 8;
/// After so many attempts, the guesses that are left are seldom refuted by chance.
const RANDOM_ATTEMPTS: usize = 4;
const EASY_WORK: u64 = 20_000;

#[derive(Clone)]
struct Member {
    /// Among the latches of the machine.
    position: usize,
    latch: Latch,
}

impl Member {
    fn initial_word(&self) -> u64 {
        u64::from(self.latch.initial).wrapping_neg()
    }

    /// In which of 64 states it differs from its initial value.
    fn changed(&self, state: &[u64]) -> u64 {
        state[self.position] ^ self.initial_word()
    }
}

/// A guess: the latches of a class always differ from their initial values together.
#[derive(Clone)]
pub(super) struct Classes {
    /// In the order of their nodes.
    latches: Vec<Member>,
    /// For each, the first latch of its class. None is the class of those that never change.
    representatives: Vec<Option<usize>>,
}

/// A latch that represents no class, and what one of its pins is guessed to equal.
struct Follower {
    latch: Latch,
    guess: Lit,
}

/// The inductive step: one cycle, from any state in which the classes hold.
struct Step<'a> {
    machine: &'a Machine,
    merged: Reduced,
    /// That the classes hold in the next state too.
    claims: Vec<Claim>,
}

impl Step<'_> {
    fn graph(&self) -> &Graph {
        &self.merged.machine.graph
    }
}

/// How an attempt at the inductive step ended.
enum Induction {
    Proved(Evidence),
    /// A class was split, so the step must be made again.
    Refined,
    Open,
}

impl Classes {
    pub fn new(machine: &Machine) -> Self {
        let latches =
            machine.latches.iter().copied().enumerate().sorted_by_key(|(_, latch)| latch.current);
        Self {
            latches: latches.map(|(position, latch)| Member { position, latch }).collect(),
            representatives: vec![None; machine.latches.len()],
        }
    }

    /// Takes in 64 states, with a word for each latch of the machine. Returns whether any class split.
    pub fn split(&mut self, state: &[u64]) -> bool {
        // An old class and the runs in which a latch has changed make the key of its new class.
        let mut first_with = FxHashMap::default();
        for (index, member) in self.latches.iter().enumerate() {
            let old = self.representatives[index];
            if member.changed(state) != old.map_or(0, |first| self.latches[first].changed(state)) {
                self.representatives[index] =
                    Some(*first_with.entry((old, member.changed(state))).or_insert(index));
            }
        }
        !first_with.is_empty()
    }

    /// Splits classes until the guess follows from itself. Without a proof, each latch is left alone.
    pub fn prove(&mut self, machine: &Machine, budget: &Budget) -> Evidence {
        for attempt in (0..).take_while(|_| !budget.is_spent()) {
            match self.try_induction(&self.step(machine), attempt, budget) {
                Induction::Proved(evidence) => return evidence,
                Induction::Refined => {}
                Induction::Open => break,
            }
        }
        self.dissolve();
        Evidence::default()
    }

    fn step<'a>(&self, machine: &'a Machine) -> Step<'a> {
        let merged = self.merged(machine);
        let mut claims = Vec::new();
        for Follower { latch, guess } in self.followers(|latch| latch.next) {
            claims.push(Claim::equal(merged.lit(latch.next), merged.lit(guess)));
        }
        claims.retain(|claim| claim.actual != claim.expected);
        let claims = claims.into_iter().unique_by(|own| [own.actual, own.expected]).collect();
        Step { machine, merged, claims }
    }

    /// Goes from the cheapest way to refute the step to the dearest. `attempt` seeds the vectors.
    fn try_induction(&mut self, step: &Step, attempt: usize, budget: &Budget) -> Induction {
        let graph = step.graph();
        if step.claims.is_empty() {
            return Induction::Proved(Evidence::default());
        }
        let mut has_split = false;
        for round in (0..RANDOM_ROUNDS).filter(|_| attempt < RANDOM_ATTEMPTS) {
            let inputs = sample::patterns(graph.inputs().len(), attempt * RANDOM_ROUNDS + round);
            has_split |= self.split_after(step, &graph.simulate(&inputs), budget);
        }
        if has_split {
            return Induction::Refined;
        }
        let Some(hard) = self.hard_claims(step, budget) else { return Induction::Refined };
        let engine = (hard.len() < step.claims.len()).then_some(Engine::Sat);
        match prove(graph, &hard, budget) {
            Outcome::Proved(evidence) => {
                Induction::Proved(evidence.and(Evidence { engine, ..Evidence::default() }))
            }
            Outcome::Refuted(vector, _)
                if self.split_after(
                    step,
                    &graph.simulate(&sample::around(&vector, attempt)),
                    budget,
                ) =>
            {
                Induction::Refined
            }
            _ => Induction::Open,
        }
    }

    /// Most claims are easy for SAT, and one pass over them refutes many guesses. Returns those that
    /// it leaves open, or None if it has split a class.
    fn hard_claims(&mut self, step: &Step, budget: &Budget) -> Option<Vec<Claim>> {
        if !matches!(budget.engine(), Engine::Auto | Engine::Sat) {
            return Some(step.claims.clone());
        }
        let graph = step.graph();
        let (mut sat, mut batch) = (CircuitSat::default(), Batch::new(graph.inputs().len()));
        let (mut hard, mut has_split) = (Vec::new(), false);
        let mut is_refuted = vec![false; step.claims.len()];
        for (index, claim) in step.claims.iter().enumerate() {
            if is_refuted[index] {
                continue;
            }
            let before = sat.work();
            match sat.can_differ(graph, [claim.actual, claim.expected], EASY_WORK, budget) {
                Answer::Unsatisfiable => continue,
                Answer::Satisfiable => {
                    batch.add_by_cost(graph, sat.solution(graph), sat.work() - before)
                }
                Answer::Unknown => {}
            }
            hard.push(claim.clone());
            if batch.is_full() {
                let words = batch.simulate(graph);
                has_split |= self.split_after(step, &words, budget);
                for (is_refuted, own) in is_refuted.iter_mut().zip(&step.claims) {
                    *is_refuted |= own.actual.word(&words) != own.expected.word(&words);
                }
            }
        }
        has_split |= !batch.is_empty() && self.split_after(step, &batch.simulate(graph), budget);
        (!has_split && !is_refuted.contains(&true)).then_some(hard)
    }

    /// Splits classes by the next states of a simulated step. Returns whether any split.
    ///
    /// A counter or a pipeline would lose one latch to each step. So the latches that have left their
    /// classes are toggled, and the same vectors are tried again for as long as that splits more.
    fn split_after(&mut self, step: &Step, words: &[u64], budget: &Budget) -> bool {
        let Step { machine, merged, .. } = step;
        let word = |lit: Lit| merged.lit(lit).word(words);
        let mut before = self.representatives.clone();
        if !self.split(&machine.latches.iter().map(|latch| word(latch.next)).collect_vec()) {
            return false;
        }
        let free = machine.free.iter().map(|&lit| word(lit)).collect_vec();
        let mut state = machine.latches.iter().map(|latch| word(latch.current)).collect_vec();
        loop {
            self.toggle_leavers(&before, &mut state);
            before.clone_from(&self.representatives);
            if budget.is_spent()
                || !self.split(&machine.next_words(&machine.simulate(&free, &state)))
            {
                return true;
            }
        }
    }

    /// Inverts each latch that has come to represent a class, and makes the others follow theirs.
    fn toggle_leavers(&self, before: &[Option<usize>], state: &mut [u64]) {
        for (index, member) in self.latches.iter().enumerate() {
            state[member.position] = match self.representatives[index] {
                Some(first) if first == index && before[index] != Some(index) => {
                    !state[member.position]
                }
                Some(first) => self.latches[first].changed(state) ^ member.initial_word(),
                None => member.initial_word(),
            };
        }
    }

    /// Gives up the guess: a latch in a class of its own claims nothing.
    fn dissolve(&mut self) {
        self.representatives = (0..self.latches.len()).map(Some).collect();
    }

    /// Splits classes until the latches of each have the very same next state. It needs no solver,
    /// but a round for each stage of a shift register. If the time runs out, each latch is left alone.
    pub fn split_by_structure(&mut self, machine: &Machine, budget: &Budget) {
        loop {
            // Each literal's number stands in for its values, so only identical ones stay together.
            let merged = self.merged(machine);
            let mut state = Vec::with_capacity(machine.latches.len());
            for latch in &machine.latches {
                let change = merged.lit(latch.next ^ latch.initial);
                let number = 2 * change.node() as u64 + u64::from(change.is_inverted());
                state.push(number ^ u64::from(latch.initial).wrapping_neg());
            }
            if !self.split(&state) {
                return;
            }
            if budget.is_spent() {
                return self.dissolve();
            }
        }
    }

    /// For each node that is a latch and represents no class, what it equals.
    pub fn stand_ins(&self, machine: &Machine) -> Vec<Option<Lit>> {
        let mut stand_ins = vec![None; machine.graph.terms().len()];
        for Follower { latch, guess } in self.followers(|latch| latch.current) {
            stand_ins[latch.current.node()] = Some(guess);
        }
        stand_ins
    }

    /// The machine with each class as one latch.
    pub fn merged(&self, machine: &Machine) -> Reduced {
        Reduced::by_merging(machine, &self.stand_ins(machine))
    }

    /// Each latch that represents no class, with what its `pin` is guessed to equal.
    fn followers(&self, pin: impl Fn(&Latch) -> Lit) -> Vec<Follower> {
        let mut followers = Vec::new();
        for (index, &Member { latch, .. }) in self.latches.iter().enumerate() {
            let has_changed = match self.representatives[index] {
                None => Lit::FALSE,
                Some(first) if first == index => continue,
                Some(first) => pin(&self.latches[first].latch) ^ self.latches[first].latch.initial,
            };
            followers.push(Follower { latch, guess: has_changed ^ latch.initial });
        }
        followers
    }
}
