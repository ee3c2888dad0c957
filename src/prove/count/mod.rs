//! The counting engine, for functions that depend only on how many inputs are 1.
//!
//! It is dynamic programming over the circuit. It grows regions of inputs, starting from single
//! ones. For each region it lists every pair of a number of ones and the values that the region's
//! logic can then hand to the rest. Two regions are joined by trying each row of one with each of
//! the other. The last list is exact: every value that the output can take, for each count. Adders
//! and sorters keep the lists short, whatever gates they are made of.

mod join;
mod regions;

use itertools::Itertools;

use super::claim::Outcome;
use super::goal::Goal;
use crate::logic::{Graph, Lit};
use crate::options::{Budget, Engine};
use regions::{Case, Cases};

const SHUFFLES: u64 = 4;
/// The most pairs of rows that are ever tried for one side.
pub(super) const MAX_PAIRS: usize = 1 << 26;

/// None unless one side is symmetric in the goal's inputs and neither takes more than so many `pairs`
/// of rows.
pub(super) fn decide(goal: &Goal, pairs: usize, budget: &Budget) -> Option<Outcome> {
    let mut outcomes = Vec::new();
    for &sides in &goal.sides {
        if !sides.iter().any(|&side| looks_symmetric(&goal.graph, side, budget)) {
            return None;
        }
        let actual = regions::cases(&goal.graph, sides[0], pairs, budget)?;
        let expected = regions::cases(&goal.graph, sides[1], pairs, budget)?;
        outcomes.push(compare(goal, sides, [actual, expected])?);
    }
    Some(Outcome::all(outcomes))
}

/// The sides can differ only at a count for which both values occur. If there is such a count, but
/// no known vector shows a difference, nothing is decided.
fn compare(goal: &Goal, sides: [Lit; 2], [actual, expected]: [Cases; 2]) -> Option<Outcome> {
    let mut is_proved = true;
    for (case, vector) in actual.iter().chain(&expected) {
        let opposite = Case { value: !case.value, ..*case };
        if actual.contains_key(&opposite) || expected.contains_key(&opposite) {
            if !goal.graph.evaluate(vector, &sides).iter().all_equal() {
                return Some(Outcome::Refuted(vector.clone(), Engine::Count));
            }
            is_proved = false;
        }
    }
    is_proved.then(|| goal.proved_by(Engine::Count))
}

/// Turns the inputs on one by one, in several orders. A symmetric function cannot tell the orders
/// apart. This only saves a hopeless attempt: no proof rests on it.
fn looks_symmetric(graph: &Graph, root: Lit, budget: &Budget) -> bool {
    let inputs = graph.inputs().len();
    let orders = (0..SHUFFLES).map(|seed| shuffled(inputs, seed)).collect_vec();
    for first in (0..inputs).step_by(64) {
        let mut values = orders.iter().map(|turns| root.word(&graph.simulate(&ramp(turns, first))));
        if budget.is_spent() || !values.all_equal() {
            return false;
        }
    }
    true
}

fn shuffled(count: usize, seed: u64) -> Vec<usize> {
    let mut numbers = (0..count).collect_vec();
    fastrand::Rng::with_seed(seed).shuffle(&mut numbers);
    numbers
}

/// The 64 vectors from number `first` on, where each input is 1 from the vector that is its turn.
fn ramp(turns: &[usize], first: usize) -> Vec<u64> {
    turns
        .iter()
        .map(|turn| u64::MAX.checked_shl(turn.saturating_sub(first) as u32).unwrap_or(0))
        .collect()
}
