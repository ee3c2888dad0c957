//! The candidate equivalence classes of a sweep: nodes that no vector has told apart so far.

use rustc_hash::FxHashMap;

use super::sample;
use crate::logic::{Graph, Lit};

/// Random vectors are tried until this many rounds of 64 in a row have split nothing.
const IDLE_ROUNDS: usize = 4;
const MAX_ROUNDS: usize = 256;

/// A guess, on which no proof rests.
pub(super) struct Candidates {
    /// For each node, the first of its class.
    representatives: Vec<u32>,
    /// The value of each node on one vector. Nodes that differ there may be opposites.
    phases: Vec<bool>,
    /// The nodes that represent no class, in rising order.
    followers: Vec<u32>,
}

impl Candidates {
    pub fn by_random_vectors(graph: &Graph) -> Self {
        let mut candidates = Self::all_alike(&at_zero(graph));
        let mut last_useful = 0;
        for round in 0..MAX_ROUNDS {
            if candidates.split(&graph.simulate(&sample::patterns(graph.inputs().len(), round))) {
                last_useful = round;
            } else if round >= last_useful + IDLE_ROUNDS {
                break;
            }
        }
        candidates
    }

    /// The same classes in another graph, given what some of the nodes became there.
    pub fn carried_over(&self, graph: &Graph, copies: impl Iterator<Item = (usize, Lit)>) -> Self {
        let mut classes = vec![None; graph.terms().len()];
        for (node, copy) in copies {
            classes[copy.node()].get_or_insert(self.representatives[node]);
        }
        let mut firsts = vec![None; self.representatives.len()];
        let mut representatives = Vec::with_capacity(classes.len());
        for (class, node) in classes.into_iter().zip(0..) {
            representatives
                .push(class.map_or(node, |class| *firsts[class as usize].get_or_insert(node)));
        }
        Self::new(&at_zero(graph), representatives)
    }

    /// The guess that each node always has the value that it has on one vector.
    pub fn all_alike(words: &[u64]) -> Self {
        Self::new(words, vec![0; words.len()])
    }

    fn new(words: &[u64], representatives: Vec<u32>) -> Self {
        let nodes = 0..representatives.len() as u32;
        let followers = nodes.filter(|&node| representatives[node as usize] != node).collect();
        Self {
            representatives,
            phases: words.iter().map(|&word| word & 1 == 1).collect(),
            followers,
        }
    }

    pub fn representative(&self, node: usize) -> usize {
        self.representatives[node] as usize
    }

    /// The earlier literal that a node is guessed to equal, if any.
    pub fn guess(&self, node: usize) -> Option<Lit> {
        let first = self.representative(node);
        (first != node).then(|| Lit::of(first) ^ (self.phases[node] != self.phases[first]))
    }

    /// Puts a node that represents no class in a class by itself.
    pub fn isolate(&mut self, node: usize) {
        self.representatives[node] = node as u32;
    }

    /// Takes in the values of every node on 64 vectors. Returns whether any class split.
    pub fn split(&mut self, words: &[u64]) -> bool {
        let word = |node: u32| (Lit::of(node as usize) ^ self.phases[node as usize]).word(words);
        let mut first_with = FxHashMap::default();
        self.followers.retain(|&node| {
            let representative = &mut self.representatives[node as usize];
            if word(node) != word(*representative) {
                *representative = *first_with.entry((*representative, word(node))).or_insert(node);
            }
            *representative != node
        });
        !first_with.is_empty()
    }
}

fn at_zero(graph: &Graph) -> Vec<u64> {
    graph.simulate(&vec![0; graph.inputs().len()])
}
