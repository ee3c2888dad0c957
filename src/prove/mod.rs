//! Decides whether literals of a graph are equal on every input. It knows nothing of netlists.

mod batch;
mod bdd;
mod candidates;
mod circuit_sat;
mod claim;
mod count;
mod goal;
mod groups;
mod justify;
#[cfg(test)]
mod median_tests;
mod portfolio;
mod sample;
mod sat;
mod sat_engine;
mod selection;
mod sequential;
mod slices;
mod sorting;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use claim::{Claim, Evidence, Outcome};
pub(crate) use justify::Justifier;
pub(crate) use sample::{around, lane, leaning_patterns, patterns};
pub(crate) use sat::{Answer, Sat};
pub(crate) use selection::prove_selection;
pub(crate) use sequential::{
    Cube, Invariant, Reach, equal_latches, prove_always, prove_always_alike, prove_by_induction,
    reach, refute_early,
};
pub(crate) use sorting::prove_sorting;
pub(crate) use window::Windows;

use crate::logic::{Graph, Lit};
use crate::options::{Budget, Engine};

/// What SAT may spend on one of many questions before the other engines are tried.
const QUICK_CONFLICTS: u64 = 5_000;

/// Proves every claim, or refutes one. The result does not depend on the number of threads.
pub(crate) fn prove(graph: &Graph, claims: &[Claim], budget: &Budget) -> Outcome {
    slices::Prover::new(budget).prove(graph, claims)
}

/// Proves that `bad` is never true. It suits a caller with thousands of questions, most of which
/// SAT answers at once.
pub(crate) fn prove_never(graph: &Graph, bad: Lit, budget: &Budget) -> Outcome {
    try_sat(graph, bad, QUICK_CONFLICTS, budget)
        .unwrap_or_else(|| prove(graph, &[Claim::never(bad)], budget))
}

/// Asks SAT whether `bad` can be true. None if the conflicts or the time run out.
pub(crate) fn try_sat(graph: &Graph, bad: Lit, conflicts: u64, budget: &Budget) -> Option<Outcome> {
    if bad == Lit::FALSE {
        return Some(Outcome::Proved(Evidence::default()));
    }
    if budget.is_spent() {
        return None;
    }
    let mut sat = Sat::new(budget);
    match sat.solve(graph, &[bad], conflicts) {
        Answer::Satisfiable => Some(Outcome::Refuted(sat.vector(graph), Engine::Sat)),
        Answer::Unsatisfiable => {
            Some(Outcome::Proved(Evidence { engine: Some(Engine::Sat), ..Evidence::default() }))
        }
        Answer::Unknown => None,
    }
}

/// Proves claims for the case in which each input is replaced as `case` says.
pub(crate) fn prove_case(
    graph: &Graph,
    claims: &[Claim],
    case: &[Substitution],
    budget: &Budget,
) -> Outcome {
    let mut narrowed = Graph::new();
    let free = narrowed.add_inputs(graph.inputs().len());
    let mut inputs = free.clone();
    for &Substitution { input, value } in case {
        let plain =
            if value.is_constant() { Lit::FALSE } else { free[graph.input_position(value)] };
        inputs[graph.input_position(input)] = plain ^ (value.is_inverted() != input.is_inverted());
    }
    let copies = narrowed.import(graph, &inputs);
    let claims: Vec<Claim> = claims.iter().map(|claim| claim.mapped(&copies)).collect();
    prove(&narrowed, &claims, budget).map(|vector| narrowed.evaluate(&vector, &inputs))
}

/// An input that is taken to equal a constant or another input.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Substitution {
    pub input: Lit,
    pub value: Lit,
}
