//! Decides whether claims hold in every cycle of every run of a machine.
//!
//! This is model checking of safety properties. The machine is cut down to its cone of influence,
//! and random runs look for a trace. Register correspondence then merges the flip-flops that are
//! always equal, which mostly leaves nothing that depends on the state. If it does, IC3 searches
//! the reachable states. Each reduction keeps the free inputs and what the claims see, so a trace
//! of the reduced machine is one of the original.

mod cases;
mod correspondence;
mod induction;
mod premised;
mod reachability;
mod reduction;
mod sequent;
mod signals;
#[cfg(test)]
mod tests;

use super::claim::{Claim, Evidence, Outcome};
use super::goal::sides;
use super::{prove, sample};
use crate::logic::{Lit, Machine, Trace};
use crate::options::{Budget, Engine};
use correspondence::Classes;
pub(crate) use induction::{Invariant, prove_by_induction, refute_early};
pub(crate) use reachability::{Cube, Reach, reach};
use reduction::Reduced;

const MAX_RANDOM_CYCLES: usize = 512;
const MAX_EVALUATIONS: usize = 1 << 23;
/// For how many cycles signals are assumed equal, try after try.
const INDUCTION_DEPTHS: [usize; 3] = [1, 2, 4];

/// A refutation gives the free inputs of each cycle, up to one in which a claim is false.
pub(crate) fn prove_always(machine: &Machine, claims: &[Claim], budget: &Budget) -> Outcome<Trace> {
    reduce_and(search_reachable_states, machine, claims, budget)
}

/// The same for the miter of two designs, whose inner signals are likely to match as well.
pub(crate) fn prove_always_alike(
    machine: &Machine,
    claims: &[Claim],
    budget: &Budget,
) -> Outcome<Trace> {
    reduce_and(match_signals, machine, claims, budget)
}

/// `finish` gets the reduced machine, if the claims still depend on which states it can reach.
fn reduce_and(
    finish: fn(Machine, &[Claim], &Budget) -> Outcome<Trace>,
    machine: &Machine,
    claims: &[Claim],
    budget: &Budget,
) -> Outcome<Trace> {
    let cone = Reduced::to_cone_of_influence(machine, &sides(claims));
    let (machine, claims) = (&cone.machine, cone.claims(claims));
    if machine.latches.is_empty() {
        return prove(&machine.graph, &claims, budget)
            .map(|vector| vec![machine.graph.evaluate(&vector, &machine.free)]);
    }
    let mut classes = Classes::new(machine);
    if let Some(trace) = run_randomly(machine, &claims, &mut classes) {
        return Outcome::Refuted(trace, Engine::Sim);
    }
    if hold_by_structure(machine, &claims, classes.clone(), budget) {
        return Outcome::Proved(Default::default());
    }
    let evidence = classes.prove(machine, budget);
    let merged = classes.merged(machine);
    let claims = merged.claims(&claims);
    match prove(&merged.machine.graph, &claims, budget) {
        Outcome::Proved(more) => Outcome::Proved(evidence.and(more)),
        Outcome::Open(reason) => Outcome::Open(reason),
        // The state in which a claim is false may be one that no run reaches.
        Outcome::Refuted(..) => finish(merged.machine, &claims, budget),
    }
}

/// Tries short runs and then signal correspondence, with half of the time, before IC3.
fn match_signals(mut machine: Machine, claims: &[Claim], budget: &Budget) -> Outcome<Trace> {
    let violations = differences(&mut machine, claims);
    let half = budget.limited(budget.remaining() / 2);
    if let Some(trace) = refute_early(&machine, &violations, &half) {
        return Outcome::Refuted(trace, Engine::Sat);
    }
    let mut claims = claims.to_vec();
    for depth in INDUCTION_DEPTHS {
        let cone = Reduced::to_cone_of_influence(&machine, &sides(&claims));
        let Some(merged) = signals::merge_equal_signals(&cone.machine, depth, &half) else { break };
        claims = merged.claims(&cone.claims(&claims));
        claims.retain(|claim| claim.actual != claim.expected);
        if claims.is_empty() {
            return Outcome::Proved(Evidence { engine: Some(Engine::Sat), ..Evidence::default() });
        }
        machine = merged.machine;
    }
    search_reachable_states(machine, &claims, budget)
}

/// For each claim, the literal that is true where it is false.
fn differences(machine: &mut Machine, claims: &[Claim]) -> Vec<Lit> {
    claims.iter().map(|claim| machine.graph.xor(claim.actual, claim.expected)).collect()
}

/// Whether the sides of each claim are the same gate once the latches that are built alike are one.
fn hold_by_structure(
    machine: &Machine,
    claims: &[Claim],
    mut classes: Classes,
    budget: &Budget,
) -> bool {
    classes.split_by_structure(machine, budget);
    classes.merged(machine).claims(claims).iter().all(|claim| claim.actual == claim.expected)
}

fn search_reachable_states(
    mut machine: Machine,
    claims: &[Claim],
    budget: &Budget,
) -> Outcome<Trace> {
    let differences = differences(&mut machine, claims);
    let bad = machine.graph.any(differences);
    let cone = Reduced::to_cone_of_influence(&machine, &[bad]);
    reachability::search(&cone.machine, cone.lit(bad), budget)
}

/// For each latch, a constant or an earlier latch that it always equals, or else itself.
/// Unless it `is_thorough`, only latches that are built alike are found. If the time runs out,
/// none may be.
pub(crate) fn equal_latches(machine: &Machine, is_thorough: bool, budget: &Budget) -> Vec<Lit> {
    if machine.latches.is_empty() {
        return Vec::new();
    }
    let mut classes = Classes::new(machine);
    run_randomly(machine, &[], &mut classes);
    if is_thorough {
        classes.prove(machine, budget);
    } else {
        classes.split_by_structure(machine, budget);
    }
    let stand_ins = classes.stand_ins(machine);
    machine
        .latches
        .iter()
        .map(|latch| stand_ins[latch.current.node()].unwrap_or(latch.current))
        .collect()
}

/// Simulates 64 runs from the initial state, and splits the classes by each state that they reach.
/// Returns a run in which a claim is false, if there is one.
fn run_randomly(machine: &Machine, claims: &[Claim], classes: &mut Classes) -> Option<Trace> {
    let mut state = machine.initial_words();
    let mut history = Vec::new();
    for cycle in 0..(MAX_EVALUATIONS / machine.graph.terms().len()).clamp(8, MAX_RANDOM_CYCLES) {
        history.push(sample::leaning_patterns(machine.free.len(), cycle));
        let words = machine.simulate(&history[cycle], &state);
        let mut hits = 0;
        for claim in claims {
            hits |= claim.actual.word(&words) ^ claim.expected.word(&words);
        }
        if hits != 0 {
            let lane = hits.trailing_zeros();
            return Some(history.iter().map(|words| sample::lane(words, lane)).collect());
        }
        state = machine.next_words(&words);
        classes.split(&state);
    }
    None
}
