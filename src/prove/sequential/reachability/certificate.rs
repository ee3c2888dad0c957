//! Checks an invariant again, with another solver than the one that found it.

use itertools::Itertools;

use super::cube::{Cube, States};
use crate::logic::{Lit, Machine};
use crate::options::Budget;
use crate::prove::sat::{Answer, Sat};

/// Whether no run ever enters any of `cubes` or makes `bad` true, given that none enters `facts`.
///
/// That is so if the start is outside the cubes, and no state outside them is bad or leads into one.
pub(super) fn is_invariant(
    machine: &Machine,
    facts: &[Cube],
    cubes: &[Cube],
    bad: Lit,
    budget: &Budget,
) -> bool {
    let states = States::new(machine);
    if cubes.iter().any(|cube| states.includes_initial(cube)) {
        return false;
    }
    let (graph, mut sat) = (&machine.graph, Sat::plain(budget));
    for cube in facts.iter().chain(cubes) {
        sat.add_clause(graph, &cube.iter().map(|&lit| !lit).collect_vec());
    }
    let mut is_impossible =
        |lits: &[Lit]| sat.solve(graph, lits, u64::MAX) == Answer::Unsatisfiable;
    is_impossible(&[bad]) && cubes.iter().all(|cube| is_impossible(&states.next(cube)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Latch;
    use crate::options::Options;

    #[test]
    fn an_invariant_with_any_part_broken_is_refused() {
        // One token goes round three latches, and it would be bad for two of them to hold one.
        let (mut machine, budget) = (Machine::new(), Options::default().start().unwrap());
        let ring = machine.graph.add_inputs(3);
        for (position, &current) in ring.iter().enumerate() {
            machine.latches.push(Latch {
                current,
                next: ring[(position + 1) % 3],
                initial: position == 0,
            });
        }
        let bad = machine.graph.and(ring[0], ring[1]);
        let pairs: Vec<Cube> = ring.iter().copied().combinations(2).collect();
        let holds = |facts: &[Cube], cubes: &[Cube], bad| {
            is_invariant(&machine, facts, cubes, bad, &budget)
        };
        assert!(holds(&[], &pairs, bad) && holds(&pairs[1..], &pairs[..1], bad));
        assert!(!holds(&[], &pairs[..2], bad), "it is not inductive");
        assert!(!holds(&[], &pairs, ring[2]), "it has a bad state");
        assert!(
            !holds(&[], &[vec![ring[0]], vec![ring[1]], vec![ring[2]]], bad),
            "it lacks the start"
        );
    }
}
