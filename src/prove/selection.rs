//! Proves a circuit that compares wide words and then selects one, by a proof for narrow words.
//!
//! If a bit of the result reads only that bit of each word, and comparisons of whole words, then all
//! that matters of the other bits is the order of the words. Short keys can stand in any order, so
//! each word is replaced by a key with that one bit below it. This is known as data independence.
//!
//! The comparisons are found by simulation, whatever gates they are made of, and each is then proved.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::claim::{Claim, Evidence, Outcome};
use super::slices::Prover;
use crate::logic::{Graph, Lit};
use crate::options::Budget;

/// With more words than this, the narrow proof is out of reach too.
const MAX_WORDS: usize = 15;
/// In each simulated vector the words take so few values, so that many are equal.
const DISTINCT_WORDS: usize = 4;

/// Of two words, by their numbers.
#[derive(Clone, Copy)]
enum Relation {
    Less(usize, usize),
    Equal(usize, usize),
}

impl Relation {
    fn build(self, graph: &mut Graph, words: &[Vec<Lit>]) -> Lit {
        match self {
            Self::Less(a, b) => graph.less(&words[a], &words[b]),
            Self::Equal(a, b) => graph.equal(&words[a], &words[b]),
        }
    }
}

/// A literal of the circuit that is guessed to be a relation.
struct Comparison {
    lit: Lit,
    relation: Relation,
}

/// Proves that `result` is the `rank`th greatest of some unsigned words, counted from 1. None says
/// nothing: it may be wrong, or be built in another way.
pub(crate) fn prove_selection(
    graph: &Graph,
    words: &[Vec<Lit>],
    result: &[Lit],
    rank: usize,
    budget: &Budget,
) -> Option<Evidence> {
    if words.len() > MAX_WORDS || result.len() <= narrow_width(words.len()) {
        return None;
    }
    let mut graph = graph.clone();
    let comparisons = comparisons(&mut graph, words, result);
    let mut narrow = Vec::new();
    for (bit, &output) in result.iter().enumerate() {
        let column = words.iter().map(|word| word[bit]).collect_vec();
        narrow.push(narrowed(&graph, &comparisons, &column, output, rank)?);
    }
    let mut claims = Vec::new();
    for Comparison { lit, relation } in comparisons {
        claims.push(Claim::equal(lit, relation.build(&mut graph, words)));
    }
    let mut prover = Prover::new(budget);
    let proofs = claims.into_iter().map(|claim| (&graph, claim));
    let proofs = proofs.chain(narrow.iter().map(|(graph, claim)| (graph, claim.clone())));
    Outcome::all(proofs.map(|(graph, claim)| prover.prove(graph, &[claim]))).evidence()
}

/// The literals nearest to the result that agree with some relation on 64 vectors.
fn comparisons(graph: &mut Graph, words: &[Vec<Lit>], result: &[Lit]) -> Vec<Comparison> {
    let mut relations = Vec::new();
    for (a, b) in (0..words.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        for relation in [Relation::Less(a, b), Relation::Less(b, a), Relation::Equal(a, b)] {
            relations.push(Comparison { lit: relation.build(graph, words), relation });
        }
    }
    let values = graph.simulate(&vectors_with_ties(graph, words));
    let relation_with: FxHashMap<u64, Relation> =
        relations.iter().map(|own| (own.lit.word(&values), own.relation)).collect();
    let comparison_at = |node: usize| {
        let mut lits = [Lit::of(node), !Lit::of(node)].into_iter();
        lits.find_map(|lit| {
            Some(Comparison { lit, relation: *relation_with.get(&lit.word(&values))? })
        })
    };
    graph
        .walk_until(result, |node| comparison_at(node).is_some())
        .filter_map(comparison_at)
        .collect()
}

fn vectors_with_ties(graph: &Graph, words: &[Vec<Lit>]) -> Vec<u64> {
    let mut random = fastrand::Rng::with_seed(0);
    let pool = [(); DISTINCT_WORDS].map(|()| words[0].iter().map(|_| random.u64(..)).collect_vec());
    let mut nodes = vec![0; graph.terms().len()];
    for (word, lane) in words.iter().cartesian_product(0..u64::BITS) {
        for (bit, value) in word.iter().zip(&pool[random.usize(..DISTINCT_WORDS)]) {
            nodes[bit.node()] |= (if bit.is_inverted() { !value } else { *value }) & 1 << lane;
        }
    }
    graph.inputs().iter().map(|input| input.word(&nodes)).collect()
}

/// The claim about one bit of the result for narrow words. None if that bit reads anything but the
/// comparisons and its own column of the words.
fn narrowed(
    graph: &Graph,
    comparisons: &[Comparison],
    column: &[Lit],
    output: Lit,
    rank: usize,
) -> Option<(Graph, Claim)> {
    let cut = comparisons.iter().map(|own| own.lit).chain(column.iter().copied()).collect_vec();
    let (selector, mut pins) = graph.above(&cut, &[&cut[..], &[output]].concat())?;
    let output = pins.pop()?;

    let mut narrow = Graph::new();
    let words = column.iter().map(|_| narrow.add_inputs(narrow_width(column.len()))).collect_vec();
    let mut values =
        comparisons.iter().map(|own| own.relation.build(&mut narrow, &words)).collect_vec();
    values.extend(words.iter().map(|word| word[0]));
    let mut inputs = vec![Lit::FALSE; selector.inputs().len()];
    for (pin, value) in pins.into_iter().zip(values).filter(|(pin, _)| !pin.is_constant()) {
        inputs[selector.input_position(pin)] = value ^ pin.is_inverted();
    }
    let actual = output.mapped(&narrow.import(&selector, &inputs));
    let expected = lowest_bit_at_rank(&mut narrow, &words, rank);
    Some((narrow, Claim::equal(actual, expected)))
}

/// One bit, and a key with a value for each word.
fn narrow_width(words: usize) -> usize {
    1 + words.next_power_of_two().ilog2() as usize
}

/// A word has a rank if at least so many words reach it, and fewer exceed it.
fn lowest_bit_at_rank(graph: &mut Graph, words: &[Vec<Lit>], rank: usize) -> Lit {
    let mut ones = Vec::new();
    for word in words {
        let reach = words.iter().map(|other| !graph.less(other, word)).collect_vec();
        let exceed = words.iter().map(|other| graph.less(word, other)).collect_vec();
        let conditions = [graph.at_least(&reach, rank), !graph.at_least(&exceed, rank), word[0]];
        ones.push(graph.all(conditions));
    }
    graph.any(ones)
}
