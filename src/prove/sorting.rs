//! Reduces a network that sorts words to one that sorts bits, by the 0-1 principle.
//!
//! The lesser of two words reaches a threshold exactly if both do, and the greater if either does.
//! So if a word is made of nothing but lessers and greaters, whether it reaches any threshold is the
//! same network of ANDs and ORs on whether the inputs do. That has one bit for each word.
//!
//! The stages are found by simulation, whatever gates they are made of, and each is then proved.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::claim::{Claim, Evidence, Outcome};
use super::slices::Prover;
use crate::logic::{Graph, Lit, Term};
use crate::options::Budget;

/// Every pair of words is tried, so the search ends here.
const MAX_WORDS: usize = 2_000;

/// Proves that `result` is the `rank`th greatest of some unsigned words, counted from 1. None says
/// nothing: it may be wrong, or no sorting network.
pub(crate) fn prove_sorting(
    graph: &Graph,
    words: &[Vec<Lit>],
    result: &[Lit],
    rank: usize,
    budget: &Budget,
) -> Option<Evidence> {
    let network = Network::find(graph, words, result, budget)?;
    let mut prover = Prover::new(budget);
    let mut bits = Graph::new();
    let inputs = bits.add_inputs(words.len());
    let mut reaches = inputs.clone();
    let mut outcomes = Vec::new();
    for (stage, word) in network.stages.iter().zip(&network.words[words.len()..]) {
        let (local, claims) = stage.claims(graph, &network.words, word)?;
        outcomes.push(Some(prover.prove(&local, &claims)).filter(Outcome::is_proved)?);
        let [a, b] = stage.operands.map(|operand| reaches[operand]);
        reaches.push(if stage.is_greater { bits.or(a, b) } else { bits.and(a, b) });
    }
    let claim = Claim::equal(*reaches.last()?, bits.at_least(&inputs, rank));
    outcomes.push(prover.prove(&bits, &[claim]));
    Outcome::all(outcomes).evidence()
}

/// A word that is guessed to be the lesser or the greater of two earlier ones.
#[derive(Clone, Copy)]
struct Stage {
    operands: [usize; 2],
    is_greater: bool,
}

impl Stage {
    /// That `word` is what the stage says for any operands. None if it reads anything else.
    fn claims(
        self,
        graph: &Graph,
        words: &[Vec<Lit>],
        word: &[Lit],
    ) -> Option<(Graph, Vec<Claim>)> {
        let cut = self.operands.map(|operand| words[operand].as_slice()).concat();
        let (mut local, roots) = graph.above(&cut, &[&cut, word].concat())?;
        let (a, b, actual) = roots.chunks(word.len()).collect_tuple()?;
        let takes_a = local.less(a, b) ^ self.is_greater;
        let expected = local.select(takes_a, a, b);
        Some((
            local,
            actual.iter().zip(expected).map(|(&own, right)| Claim::equal(own, right)).collect(),
        ))
    }

    /// Its word in 64 lanes.
    fn simulate(self, values: &[Vec<u64>]) -> impl Iterator<Item = u64> {
        let [a, b] = self.operands.map(|operand| &values[operand]);
        let is_less = a.iter().zip(b).fold(0, |below, (a, b)| !a & b | !(a ^ b) & below);
        let takes_a = if self.is_greater { !is_less } else { is_less };
        a.iter().zip(b).map(move |(a, b)| takes_a & a | !takes_a & b)
    }
}

struct Network {
    /// The inputs, and then one for each stage. The last is the result.
    words: Vec<Vec<Lit>>,
    stages: Vec<Stage>,
}

impl Network {
    /// Each round finds the stages that read only the words found so far.
    fn find(graph: &Graph, inputs: &[Vec<Lit>], result: &[Lit], budget: &Budget) -> Option<Self> {
        let mut network = Self { words: inputs.to_vec(), stages: Vec::new() };
        let is_inside = graph.cone_flags(result);
        let mut tried = 0;
        while tried < network.words.len() && tried < MAX_WORDS && !budget.is_spent() {
            let nodes = network.simulate(graph);
            let mut lit_with = FxHashMap::default();
            for lit in is_inside.iter().positions(|&is_inside| is_inside).map(Lit::of) {
                lit_with.entry(lit.word(&nodes)).or_insert(lit);
                lit_with.entry(!lit.word(&nodes)).or_insert(!lit);
            }
            let values = network
                .words
                .iter()
                .map(|word| word.iter().map(|bit| bit.word(&nodes)).collect_vec())
                .collect_vec();
            for stage in stages_with_one_of(tried..values.len()) {
                let word = stage.simulate(&values).map(|bits| lit_with.get(&bits).copied());
                let Some(word) = word.collect::<Option<Vec<Lit>>>() else { continue };
                let is_result =
                    stage.simulate(&values).eq(result.iter().map(|bit| bit.word(&nodes)));
                if is_result || !network.words.contains(&word) {
                    network.stages.push(stage);
                    network.words.push(if is_result { result.to_vec() } else { word });
                }
                if is_result {
                    return Some(network);
                }
            }
            tried = values.len();
        }
        None
    }

    /// The value of every node if each word so far is cut off and given random values. Deep in a
    /// sorter, the top bits of the real words are too nearly constant to be told apart.
    fn simulate(&self, graph: &Graph) -> Vec<u64> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut is_cut = vec![false; graph.terms().len()];
        for bit in self.words.iter().flatten() {
            is_cut[bit.node()] = true;
        }
        let mut nodes = Vec::with_capacity(is_cut.len());
        for (&term, is_cut) in graph.terms().iter().zip(is_cut) {
            let is_free = is_cut || matches!(term, Term::Input(_));
            nodes.push(if is_free { random.u64(..) } else { term.word(|node| nodes[node]) });
        }
        nodes
    }
}

/// Both stages for each pair of words of which the later is among `newest`.
fn stages_with_one_of(newest: std::ops::Range<usize>) -> impl Iterator<Item = Stage> {
    let pairs = newest.flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
    pairs.flat_map(|operands| [false, true].map(|is_greater| Stage { operands, is_greater }))
}
