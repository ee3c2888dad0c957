//! The SAT engine.
//!
//! A miter of two circuits that are alike inside is hard as one question, but easy as many small
//! ones. Each round therefore sweeps the graph, and only then gives what is left to CaDiCaL. The
//! next round goes on from the swept graph, and may spend more on each question.

use super::claim::Outcome;
use super::goal::Goal;
use super::sat::{Answer, Sat};
use super::sweep::{Allowance, Swept};
use crate::logic::Lit;
use crate::options::{Budget, Engine};

/// What a pair of nodes may take in the first round, and how much more in each later one.
const FIRST_WORK_PER_PAIR: u64 = 100_000;
const GROWTH: u64 = 4;
/// A claim gets one of CaDiCaL's conflicts for so much of that.
const PAIR_WORK_PER_CONFLICT: u64 = 100;
/// With more claims than this, the solver's preprocessing costs more than it saves.
const MANY_CLAIMS: usize = 500;
/// What CaDiCaL's conflicts and variables count for, in the work of a sweep.
const WORK_PER_CONFLICT: u64 = 500;
const WORK_PER_VARIABLE: u64 = 30;

pub(super) struct SatEngine<'a> {
    goal: &'a Goal,
    budget: &'a Budget,
    /// Its roots are the differences that are not yet proved impossible.
    swept: Swept,
    work_per_pair: u64,
    work: u64,
}

impl<'a> SatEngine<'a> {
    pub fn new(goal: &'a Goal, budget: &'a Budget) -> Self {
        let swept = Swept::new(goal.graph.clone(), goal.differences.clone());
        Self { goal, budget, swept, work_per_pair: FIRST_WORK_PER_PAIR, work: 0 }
    }

    /// What all rounds so far took. A unit is about one value given to one node.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// How many nodes are left of the miter.
    pub fn size(&self) -> usize {
        self.swept.graph.terms().len()
    }

    /// Does one more round, which is cut short once all rounds have taken `max_work`.
    pub fn advance(&mut self, max_work: u64) -> Option<Outcome> {
        let per_pair = self.work_per_pair;
        self.work_per_pair = per_pair.saturating_mul(GROWTH);
        let allowance = Allowance { per_pair, in_all: max_work.saturating_sub(self.work) };
        let findings = self.swept.sweep(allowance, self.budget);
        self.work += findings.work;
        match findings.witness {
            Some(vector) => Some(Outcome::Refuted(vector, Engine::Sat)),
            None => self.solve(per_pair / PAIR_WORK_PER_CONFLICT, max_work),
        }
    }

    /// Goes on until one claim has taken `conflicts` without an answer.
    fn solve(&mut self, conflicts: u64, max_work: u64) -> Option<Outcome> {
        let Swept { graph, roots, .. } = &mut self.swept;
        roots.retain(|&root| root != Lit::FALSE);
        if roots.is_empty() {
            return Some(self.goal.proved_by(Engine::Sat));
        }
        let is_crowd = roots.len() > MANY_CLAIMS;
        let mut sat = if is_crowd { Sat::plain(self.budget) } else { Sat::new(self.budget) };
        let (earlier_work, mut proved) = (self.work, 0);
        for &difference in roots.iter() {
            let affordable = max_work.saturating_sub(self.work) / WORK_PER_CONFLICT;
            if affordable == 0 || self.budget.is_spent() {
                break;
            }
            self.budget.report("solving", proved as f64 / roots.len() as f64);
            let answer = sat.solve(graph, &[difference], conflicts.min(affordable));
            self.work = earlier_work
                + sat.conflicts() * WORK_PER_CONFLICT
                + sat.size() as u64 * WORK_PER_VARIABLE;
            match answer {
                Answer::Satisfiable => {
                    return Some(Outcome::Refuted(sat.vector(graph), Engine::Sat));
                }
                Answer::Unsatisfiable => sat.add_clause(graph, &[!difference]),
                Answer::Unknown => break,
            }
            proved += 1;
        }
        roots.drain(..proved);
        roots.is_empty().then(|| self.goal.proved_by(Engine::Sat))
    }
}
