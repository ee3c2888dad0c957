use std::collections::HashSet;

use fastrand::Rng;
use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::logic::Latch;
use crate::options::Options;
use crate::testing::{seeded, vectors};

fn random_machine(seed: u64) -> (Machine, Lit) {
    let (mut machine, mut random) = (Machine::new(), Rng::with_seed(seed));
    let mut lits = machine.add_free(2);
    let state = machine.graph.add_inputs(8);
    lits.extend(&state);
    let pick = |lits: &[Lit], random: &mut Rng| lits[random.usize(..lits.len())] ^ random.bool();
    for _ in 0..25 {
        let (a, b) = (pick(&lits, &mut random), pick(&lits, &mut random));
        lits.push(if random.bool() { machine.graph.and(a, b) } else { machine.graph.xor(a, b) });
    }
    let mut latch =
        |&current: &Lit| Latch { current, next: pick(&lits, &mut random), initial: random.bool() };
    machine.latches = state.iter().map(&mut latch).collect();
    let bad = machine.graph.all([(); 4].map(|()| pick(&lits[2..], &mut random)));
    (machine, bad)
}

/// Whether `bad` is true in this cycle, and the next state.
fn step(machine: &Machine, bad: Lit, free: &[bool], state: &[bool]) -> (bool, Vec<bool>) {
    let lits = machine.latches.iter().map(|latch| latch.next).chain([bad]).collect_vec();
    let mut values = machine.graph.evaluate(&[free, state].concat(), &lits);
    (values.pop().unwrap(), values)
}

fn initial(machine: &Machine) -> Vec<bool> {
    machine.latches.iter().map(|latch| latch.initial).collect()
}

fn is_reachable(machine: &Machine, bad: Lit) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![initial(machine)]);
    while let Some(state) = pending.pop() {
        for (is_bad, next) in vectors(2).map(|free| step(machine, bad, &free, &state)) {
            if is_bad {
                return true;
            }
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    false
}

fn ends_badly(machine: &Machine, bad: Lit, trace: &Trace) -> bool {
    trace
        .iter()
        .fold((false, initial(machine)), |(_, state), free| step(machine, bad, free, &state))
        .0
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn verdicts_agree_with_a_search_of_every_state(seed: u64) {
        let (machine, bad) = random_machine(seed);
        let budget = Options::default().start().unwrap();
        let whole = prove_always(&machine, &[Claim::never(bad)], &budget);
        let matched = match_signals(machine.clone(), &[Claim::never(bad)], &budget);
        for outcome in [whole, matched, reachability::search(&machine, bad, &budget)] {
            match outcome {
                Outcome::Proved(_) => prop_assert!(!is_reachable(&machine, bad)),
                Outcome::Refuted(trace, _) => prop_assert!(ends_badly(&machine, bad, &trace)),
                Outcome::Open(reason) => panic!("{reason}"),
            }
        }
    }
}

#[test]
fn merged_signals_are_equal_in_every_reachable_state() {
    let (budget, mut merges) = (Options::default().start().unwrap(), 0);
    for seed in 0..300 {
        let (machine, _) = random_machine(seed);
        let merged =
            signals::merge_equal_signals(&machine, 1 + seed as usize % 3, &budget).unwrap();
        let lits = (0..machine.graph.terms().len()).map(Lit::of).collect_vec();
        for (&a, &b) in lits.iter().cartesian_product(&lits).filter(|(a, b)| a < b) {
            if merged.lit(a).node() == merged.lit(b).node() {
                let mut miter = machine.clone();
                let differ = miter.graph.xor(a, b ^ (merged.lit(a) != merged.lit(b)));
                assert!(!is_reachable(&miter, differ), "{seed}");
                merges += 1;
            }
        }
    }
    assert!(merges > 1000, "{merges}");
}

/// A sum that is registered, against the sum of registers. The latter is wrong from the cycle
/// after the one in which its first operand is `trigger`.
fn retimed_adders(trigger: Option<usize>) -> (Machine, Vec<Claim>) {
    fn registered(machine: &mut Machine, word: &[Lit]) -> Vec<Lit> {
        let held = machine.graph.add_inputs(word.len());
        let pins = held.iter().zip(word);
        machine.latches.extend(pins.map(|(&current, &next)| Latch {
            current,
            next,
            initial: false,
        }));
        held
    }
    let mut machine = Machine::new();
    let [a, b] = [(); 2].map(|()| machine.add_free(32));
    let sum = machine.graph.add(&a, &b, Lit::FALSE);
    let early = registered(&mut machine, &sum);
    let [a, b] = [a, b].map(|word| registered(&mut machine, &word));
    let is_hit = trigger.map_or(Lit::FALSE, |value| machine.graph.has_value(&a, value));
    let carry = registered(&mut machine, &[is_hit])[0];
    let late = machine.graph.add(&a, &b, carry);
    (machine, early.into_iter().zip(late).map(|(a, b)| Claim::equal(a, b)).collect())
}

#[test]
fn signals_match_across_a_moved_register_unless_a_rare_word_sets_them_apart() {
    let budget = Options::default().start().unwrap();
    for (trigger, depth) in [None, Some(0x1234_5678)].into_iter().cartesian_product([1, 2, 4]) {
        let (machine, claims) = retimed_adders(trigger);
        let merged = signals::merge_equal_signals(&machine, depth, &budget).unwrap();
        let are_equal = merged.claims(&claims).iter().all(|own| own.actual == own.expected);
        assert_eq!(are_equal, trigger.is_none(), "{depth}");
    }
}
