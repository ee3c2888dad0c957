//! Takes claims apart into independent pieces, and proves pieces that are built alike only once.
//!
//! Claims with few inputs are grouped by their support. A wide one is tried over its cut points,
//! then by disjoint-support decomposition, then by counting, and what is left goes to the portfolio
//! in groups that share no logic. A piece is proved for all values of its own inputs, so it holds
//! in the whole. A counterexample to a piece counts only if it is one to the claim.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::claim::{Claim, Evidence, Outcome, out_of_time};
use super::goal::{Goal, Shape};
use super::groups::{enumerable_groups, independent_groups, support_within};
use super::{count, portfolio, sample};
use crate::logic::{Graph, Lit};
use crate::options::{Budget, Engine};

/// Up to this many inputs, enumerating is quicker than looking for structure.
const FEW_INPUTS: usize = 24;

/// After this many claims in a row without any structure, the rest are taken to have none.
const MAX_MISSES: usize = 4;

/// A tree of adders needs fewer pairs of rows than this. The portfolio allows more later.
const PAIRS_PER_INPUT_SQUARED: usize = 32;

pub(super) struct Prover<'a> {
    budget: &'a Budget,
    /// What the portfolio and the counting engine said of each piece so far.
    settled: FxHashMap<Shape, Outcome>,
    counted: FxHashMap<Shape, Option<Outcome>>,
}

impl<'a> Prover<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, settled: FxHashMap::default(), counted: FxHashMap::default() }
    }

    pub fn prove(&mut self, graph: &Graph, claims: &[Claim]) -> Outcome {
        let mut narrow: IndexMap<Vec<usize>, Vec<Claim>> = IndexMap::new();
        let mut wide = Vec::new();
        for claim in claims.iter().filter(|claim| claim.actual != claim.expected) {
            match support_within(graph, claim, FEW_INPUTS) {
                _ if self.budget.is_spent() => return out_of_time(self.budget),
                Some(support) => narrow.entry(support).or_default().push(claim.clone()),
                None => wide.push(claim.clone()),
            }
        }
        let narrow = Outcome::all(narrow.values().map(|claims| self.decide(graph, claims)));
        if wide.is_empty() || matches!(narrow, Outcome::Refuted(..)) {
            return narrow;
        }
        Outcome::all([narrow, self.prove_wide(graph, wide)])
    }

    fn prove_wide(&mut self, graph: &Graph, claims: Vec<Claim>) -> Outcome {
        let engine = self.budget.engine();
        if matches!(engine, Engine::Auto | Engine::Sim | Engine::Count) {
            let goal = Goal::new(graph, &claims);
            if let Some(vector) = sample::find(&goal.graph, goal.bad) {
                return Outcome::Refuted(goal.widen(&vector, graph), Engine::Sim);
            }
        }
        let (mut outcomes, mut rest) = (Vec::new(), Vec::new());
        let mut misses = 0;
        for claim in claims {
            if self.budget.is_spent() {
                return out_of_time(self.budget);
            }
            let outcome = if misses < MAX_MISSES { self.by_structure(graph, &claim) } else { None };
            misses = if outcome.is_some() { 0 } else { misses + 1 };
            match outcome {
                Some(refuted @ Outcome::Refuted(..)) => return refuted,
                Some(outcome) => outcomes.push(outcome),
                None => rest.push(claim),
            }
        }
        let groups = match engine {
            Engine::Sim => enumerable_groups(graph, rest),
            _ => independent_groups(graph, rest, |claim| vec![claim.actual, claim.expected]),
        };
        let decided = groups.iter().map(|claims| self.decide(graph, claims));
        Outcome::all(outcomes.into_iter().chain(decided))
    }

    fn by_structure(&mut self, graph: &Graph, claim: &Claim) -> Option<Outcome> {
        if let Some(evidence) = self.over_cut(graph, claim) {
            return Some(Outcome::Proved(evidence));
        }
        self.by_parts(graph, claim).or_else(|| self.by_counting(graph, claim))
    }

    /// What holds for every value of the cut holds for the values that it can take.
    fn over_cut(&mut self, graph: &Graph, claim: &Claim) -> Option<Evidence> {
        let sides = [claim.actual, claim.expected];
        let (above, roots) = graph.above(claim.cut.as_ref()?, &sides)?;
        match self.prove(&above, &[Claim::equal(roots[0], roots[1])]) {
            Outcome::Proved(evidence) => Some(evidence),
            _ => None,
        }
    }

    /// Two wide ANDs (or ORs) are equal if their parts over each independent set of inputs are.
    fn by_parts(&mut self, whole: &Graph, claim: &Claim) -> Option<Outcome> {
        let goal = Goal::new(whole, std::slice::from_ref(claim));
        let mut graph = goal.graph.clone();
        // An OR is an inverted AND, so both sides are inverted if the expected one is.
        let sides = goal.sides[0].map(|side| side ^ goal.sides[0][1].is_inverted());
        let mut parts = Vec::new();
        for (side, &root) in sides.iter().enumerate() {
            parts.extend(graph.conjuncts(root).into_iter().map(|lit| Conjunct { side, lit }));
        }
        let mut claims = Vec::new();
        for group in independent_groups(&graph, parts, |part| vec![part.lit]) {
            claims.push(equal_products(&mut graph, &group));
        }
        if matches!(&claims[..], [only] if only.actual != only.expected) {
            return None;
        }
        match self.prove(&graph, &claims) {
            Outcome::Open(_) => None,
            // Another part may hide the difference.
            Outcome::Refuted(vector, _) if !graph.evaluate(&vector, &[goal.bad])[0] => None,
            outcome => Some(outcome.map(|vector| goal.widen(&vector, whole))),
        }
    }

    fn by_counting(&mut self, graph: &Graph, claim: &Claim) -> Option<Outcome> {
        if !matches!(self.budget.engine(), Engine::Auto | Engine::Count) {
            return None;
        }
        let goal = Goal::new(graph, std::slice::from_ref(claim));
        let pairs = match self.budget.engine() {
            Engine::Auto => (PAIRS_PER_INPUT_SQUARED * goal.inputs().pow(2)).min(count::MAX_PAIRS),
            _ => count::MAX_PAIRS,
        };
        let counted = self.counted.entry(goal.shape());
        let outcome =
            counted.or_insert_with(|| count::decide(&goal, pairs, self.budget)).clone()?;
        Some(outcome.map(|vector| goal.widen(&vector, graph)))
    }

    fn decide(&mut self, graph: &Graph, claims: &[Claim]) -> Outcome {
        if self.budget.is_spent() {
            return out_of_time(self.budget);
        }
        let goal = Goal::new(graph, claims);
        let settled = self.settled.entry(goal.shape());
        let outcome = settled.or_insert_with(|| portfolio::decide(&goal, self.budget)).clone();
        outcome.map(|vector| goal.widen(&vector, graph))
    }
}

/// One input of the wide AND that a side of a claim is.
struct Conjunct {
    /// 0 for the actual side, and 1 for the expected one.
    side: usize,
    lit: Lit,
}

/// The claim that the conjuncts of one side have the same AND as those of the other.
fn equal_products(graph: &mut Graph, conjuncts: &[Conjunct]) -> Claim {
    let [actual, expected] = [0, 1].map(|side| {
        let own = conjuncts.iter().filter(|conjunct| conjunct.side == side);
        graph.all(own.map(|conjunct| conjunct.lit).sorted())
    });
    Claim::equal(actual, expected)
}
