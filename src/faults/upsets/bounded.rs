//! Solves for the inputs that carry one upset further, or that lead to a rare state.
//!
//! This is bounded model checking from a known state. That state is all constants, so most of the
//! first cycles fold away, and the faulty circuit adds only the gates that the upset can have reached.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::design::{Cycle, Design};
use super::scene::{Catch, Lead, Quarry, Rarity, Row, Scene, Sighting, Trial};
use crate::logic::{Graph, Lit};
use crate::options::Budget;
use crate::prove::{Answer, Justifier};

const MAX_CYCLES: usize = 256;
const MAX_GATES: usize = 2_000_000;

/// Where the search for one upset starts.
pub(super) enum Start {
    /// The upset strikes in one of the first `window` cycles.
    Scene { scene: Arc<Scene>, window: usize },
    /// It has struck already.
    Lead(Trial),
}

/// A search for a run in which an upset does harm, or at least makes one of `goals` wrong.
pub(super) struct Push {
    pub quarry: Quarry,
    pub start: Start,
    pub goals: Vec<usize>,
}

/// The good circuit, cycle after cycle.
pub(super) struct Unrolling<'a> {
    design: &'a Design,
    graph: Graph,
    solver: Justifier,
    choices: Vec<Vec<Lit>>,
    allowance: u64,
    random: Rng,
    budget: &'a Budget,
}

impl<'a> Unrolling<'a> {
    pub fn new(design: &'a Design, allowance: u64, random: Rng, budget: &'a Budget) -> Self {
        let (graph, solver) = (Graph::new(), Justifier::new(budget));
        Self { design, graph, solver, choices: Vec::new(), allowance, random, budget }
    }

    pub fn push(mut self, push: Push) -> Catch {
        let mut catch = Catch::default();
        if let Some((trial, is_harmful)) = self.find_trial(&push) {
            if is_harmful {
                catch.sightings.push(Sighting { trial, harm: push.quarry.harm });
            } else {
                let [good, faulty] = trial.last_states(self.design);
                let wrong = good.iter().zip(&faulty).positions(|(a, b)| a != b).collect();
                catch.leads.push(Lead { trial, wrong });
            }
        }
        Catch { work: self.work(), ..catch }
    }

    pub fn visit(mut self, scene: &Scene, rarity: Rarity) -> Catch {
        let (mut state, mut catch) = (constants(&scene.state), Catch::default());
        while let Some(cycle) = self.add_cycle(&state) {
            if self.can_be_true(cycle.next[rarity.flip_flop] ^ !rarity.value) {
                catch.scenes.push((rarity, scene.after(self.design, &self.rows())));
                break;
            }
            state = cycle.next;
        }
        Catch { work: self.work(), ..catch }
    }

    /// With whether it does harm.
    fn find_trial(&mut self, push: &Push) -> Option<(Trial, bool)> {
        let Quarry { flip_flop, harm } = push.quarry;
        let (mut trial, states, window) = match &push.start {
            Start::Lead(trial) => (trial.clone(), trial.last_states(self.design), 0),
            Start::Scene { scene, window } => {
                let trial = Trial { flip_flop, scene: scene.clone(), rows: Vec::new(), strike: 0 };
                (trial, [scene.state.clone(), scene.state.clone()], *window)
            }
        };
        let [mut good_state, mut faulty_state] = states.map(|state| constants(&state));
        let (mut has_struck, mut strikes) = (Lit::FALSE, Vec::new());
        while let Some(good) = self.add_cycle(&good_state) {
            let graph = &mut self.graph;
            if strikes.len() < window {
                let request =
                    if strikes.len() + 1 == window { Lit::TRUE } else { graph.add_input() };
                strikes.push(graph.and(request, !has_struck));
                has_struck = graph.or(has_struck, request);
                faulty_state[flip_flop] =
                    graph.xor(faulty_state[flip_flop], strikes[strikes.len() - 1]);
            }
            let faulty = self.design.cycle_beside(graph, &good, &faulty_state);
            let is_harmful = self.design.harm(graph, harm, &good, &faulty);
            let reached =
                push.goals.iter().map(|&goal| graph.xor(good.next[goal], faulty.next[goal]));
            let reached = reached.filter(|&own| own != Lit::FALSE).collect_vec();
            let target = graph.any(reached.into_iter().chain([is_harmful]));
            if self.can_be_true(target) {
                let inputs =
                    self.graph.inputs().iter().map(|&own| self.solver.input(own)).collect_vec();
                let values = self.graph.evaluate(&inputs, &[&[is_harmful], &strikes[..]].concat());
                trial.strike += values[1..].iter().position(|&strikes| strikes).unwrap_or(0);
                trial.rows.extend(self.rows());
                return Some((trial, values[0]));
            }
            if faulty.next == good.next && strikes.len() == window {
                break;
            }
            (good_state, faulty_state) = (good.next, faulty.next);
        }
        None
    }

    fn work(&self) -> u64 {
        let built = self.graph.terms().len() as u64;
        self.solver.work() + built + self.choices.len() as u64 * self.design.work_per_cycle()
    }

    /// None once the allowance is spent.
    fn add_cycle(&mut self, state: &[Lit]) -> Option<Cycle> {
        let is_full = self.choices.len() == MAX_CYCLES || self.graph.terms().len() > MAX_GATES;
        if is_full || self.work() >= self.allowance || self.budget.is_spent() {
            return None;
        }
        let choices = self.graph.add_inputs(self.design.choices());
        let cycle = self.design.cycle(&mut self.graph, &choices, state);
        self.choices.push(choices);
        Some(cycle)
    }

    /// It takes only a part of the work that is left, since a later cycle may well be easier.
    fn can_be_true(&mut self, target: Lit) -> bool {
        if target == Lit::FALSE {
            return false;
        }
        self.solver.suggest(&self.graph, |_| self.random.bool());
        let work = self.allowance.saturating_sub(self.work()) / 3;
        self.solver.solve(&self.graph, &[target], work) == Answer::Satisfiable
    }

    fn rows(&self) -> Vec<Row> {
        let row = |choices: &Vec<Lit>| choices.iter().map(|&own| self.solver.input(own)).collect();
        self.choices.iter().map(row).collect()
    }
}

fn constants(state: &[bool]) -> Vec<Lit> {
    state.iter().map(|&held| Lit::constant(held)).collect()
}
