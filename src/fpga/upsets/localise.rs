//! Proves a miter after turning latches into free inputs, which is localisation.
//!
//! IC3 explains away each run that is too short for a counter to expire, and so takes as many frames
//! as the counter has states. With the counter free it must find the real reason. A free input can
//! do all that the latch did, so a proof of the result holds for the original. A refutation only
//! shows that a latch must be put back, which is counterexample-guided abstraction refinement.

use itertools::Itertools;

use crate::logic::{Latch, Lit, Machine, Trace};
use crate::options::Budget;
use crate::prove::{Claim, Outcome, leaning_patterns, prove_always};

const CYCLES: usize = 256;

/// Whether `wrong` is proved never to be true with some of the `candidates` free. False says nothing.
pub(super) fn prove(machine: &Machine, wrong: Lit, candidates: &[Lit], budget: &Budget) -> bool {
    let mut freed = dispensable(machine, wrong, candidates, budget);
    while !freed.is_empty() {
        let smaller = without(machine, &freed);
        let trace = match prove_always(&smaller, &[Claim::never(wrong)], budget) {
            Outcome::Refuted(trace, _) => trace,
            other => return other.is_proved(),
        };
        // The counter that is to stay free is the busiest, so it is put back last.
        let is_needed = |&index: &usize| !goes_wrong(&smaller, wrong, &trace, freed[index]);
        let needed = (0..freed.len()).rev().find(is_needed);
        freed.remove(needed.unwrap_or(freed.len() - 1));
    }
    false
}

fn without(machine: &Machine, freed: &[Latch]) -> Machine {
    let mut smaller = machine.clone();
    smaller.latches.retain(|own| freed.iter().all(|other| other.current != own.current));
    smaller.free.extend(freed.iter().map(|latch| latch.current));
    smaller
}

/// The candidates without which seeded runs still show `wrong` to stay false, the busiest first.
fn dispensable(machine: &Machine, wrong: Lit, candidates: &[Lit], budget: &Budget) -> Vec<Latch> {
    let changes = count_changes(machine, wrong).unwrap_or_default();
    let latches =
        machine.latches.iter().zip(changes).filter(|(own, _)| candidates.contains(&own.current));
    let mut freed = Vec::new();
    for (&latch, _) in latches.sorted_by_key(|&(_, changes)| changes).rev() {
        freed.push(latch);
        if budget.is_spent() || count_changes(&without(machine, &freed), wrong).is_none() {
            freed.pop();
        }
    }
    freed
}

/// Whether a trace still ends with `wrong` true if one of the free inputs is a latch again.
fn goes_wrong(machine: &Machine, wrong: Lit, trace: &Trace, restored: Latch) -> bool {
    let input = machine.free.iter().position(|&free| free == restored.current).expect("it is free");
    let mut state = machine.latches.iter().map(|own| u64::from(own.initial)).collect_vec();
    let (mut held, mut is_wrong) = (u64::from(restored.initial), false);
    for cycle in trace {
        let mut free = cycle.iter().map(|&level| u64::from(level)).collect_vec();
        free[input] = held;
        let words = machine.simulate(&free, &state);
        is_wrong = wrong.word(&words) & 1 == 1;
        held = restored.next.word(&words);
        state = machine.next_words(&words);
    }
    is_wrong
}

/// How often each latch changes in 64 runs. None if `wrong` is true in one.
fn count_changes(machine: &Machine, wrong: Lit) -> Option<Vec<u32>> {
    let mut state = machine.initial_words();
    let mut changes = vec![0; state.len()];
    for cycle in 0..CYCLES {
        let words = machine.simulate(&leaning_patterns(machine.free.len(), cycle), &state);
        if wrong.word(&words) != 0 {
            return None;
        }
        for (index, latch) in machine.latches.iter().enumerate() {
            let next = latch.next.word(&words);
            changes[index] += (next ^ state[index]).count_ones();
            state[index] = next;
        }
    }
    Some(changes)
}
