//! Makes a miter easier to prove by turning latches into free inputs, which is localisation.
//!
//! IC3 explains away each run that is too short for a counter to expire, and so takes as many frames
//! as the counter has states. With the counter free it must find the real reason. A free input can
//! do all that the latch did, so a proof of the result holds for the original. A refutation does not.

use itertools::Itertools;

use crate::logic::{Lit, Machine};
use crate::options::Budget;
use crate::prove::leaning_patterns;

const CYCLES: usize = 256;

/// Frees each of the `candidates` that seeded runs show `wrong` to stay false without, the busiest
/// first. None if there is no such latch.
pub(super) fn localise(
    machine: &Machine,
    wrong: Lit,
    candidates: &[Lit],
    budget: &Budget,
) -> Option<Machine> {
    let changes = count_changes(machine, wrong)?;
    let latches =
        machine.latches.iter().zip(changes).filter(|(own, _)| candidates.contains(&own.current));
    let mut smaller = machine.clone();
    for (latch, _) in latches.sorted_by_key(|&(_, changes)| changes).rev() {
        if budget.is_spent() {
            break;
        }
        smaller.latches.retain(|own| own.current != latch.current);
        smaller.free.push(latch.current);
        if count_changes(&smaller, wrong).is_none() {
            smaller.free.pop();
            smaller.latches.push(*latch);
        }
    }
    (smaller.latches.len() < machine.latches.len()).then_some(smaller)
}

/// How often each latch changes in 64 runs. None if `wrong` is true in one.
fn count_changes(machine: &Machine, wrong: Lit) -> Option<Vec<u32>> {
    let mut state =
        machine.latches.iter().map(|own| Lit::constant(own.initial).word(&[0])).collect_vec();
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
