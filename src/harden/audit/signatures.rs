//! Finds nets with equal values: random simulation proposes them, and SAT confirms each.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::values::Copies;
use crate::logic::{Graph, Lit};
use crate::options::Budget;
use crate::prove::{patterns, prove_never};

const SIGNATURE_ROUNDS: usize = 8;

/// Values that are nearly constant share a signature, and not all of those are worth a proof.
const MAX_PROOFS_FOR_A_NET: usize = 8;

/// A value with fewer ones than this in its signature is nearly constant.
const MIN_TELLING_ONES: u32 = 16;

/// The values of every node on some random vectors.
pub(super) struct Signatures(Vec<Vec<u64>>);

type Signature = [u64; SIGNATURE_ROUNDS];

impl Signatures {
    pub fn new(graph: &Graph) -> Self {
        Self(
            (0..SIGNATURE_ROUNDS)
                .map(|round| graph.simulate(&patterns(graph.inputs().len(), round)))
                .collect(),
        )
    }

    pub fn exactly(&self, lit: Lit) -> Signature {
        std::array::from_fn(|round| lit.word(&self.0[round]))
    }

    /// Synthesis may invert a net, so each is taken in the sense in which its first value is 0.
    fn upright(&self, lit: Lit) -> Lit {
        lit ^ (lit.word(&self.0[0]) & 1 == 1)
    }

    pub fn of(&self, lit: Lit) -> Signature {
        self.exactly(self.upright(lit))
    }

    /// Whether two literals are proved to be equal or opposite.
    fn are_equal(&self, graph: &mut Graph, lits: [Lit; 2], budget: &Budget) -> bool {
        let [one, other] = lits.map(|lit| self.upright(lit));
        let differs = graph.xor(one, other);
        !budget.is_spent() && prove_never(graph, differs, budget).is_proved()
    }
}

/// Finds the protected value that a net of the netlist carries.
pub(super) struct Matcher<'a> {
    pub graph: &'a mut Graph,
    pub signatures: Signatures,
    pub known: std::collections::HashMap<Signature, Vec<usize>>,
}

impl Matcher<'_> {
    pub fn find(&mut self, lit: Lit, budget: &Budget) -> Option<usize> {
        let signature = self.signatures.of(lit);
        let candidates = self.known.get(&signature)?;
        // A tied pin equals "no item of this full case matches", and has nothing to do with it.
        if signature == Signature::default()
            && self.signatures.are_equal(self.graph, [lit, Lit::FALSE], budget)
        {
            return None;
        }
        if candidates.contains(&lit.node()) {
            return Some(lit.node());
        }
        let mut likeliest = candidates.iter().copied().take(MAX_PROOFS_FOR_A_NET);
        likeliest.find(|&node| self.signatures.are_equal(self.graph, [lit, Lit::of(node)], budget))
    }
}

/// The nodes of a circuit that give the value of an earlier one by other gates, as `s == 2 || s == 3`
/// gives `s[1]`.
pub(super) struct SameValues(FxHashMap<usize, usize>);

impl SameValues {
    pub fn of(
        circuit: &Copies,
        graph: &mut Graph,
        signatures: &Signatures,
        budget: &Budget,
    ) -> Self {
        let nodes = circuit.netlist.nodes().map(|(net, _)| circuit.frame.net(net).node());
        let (mut firsts, mut same) = (FxHashMap::default(), FxHashMap::default());
        for node in nodes.sorted().dedup() {
            let signature = signatures.of(Lit::of(node));
            let ones: u32 = signature.iter().map(|word| word.count_ones()).sum();
            let first = *firsts.entry(signature).or_insert(node);
            if first != node
                && ones >= MIN_TELLING_ONES
                && signatures.are_equal(graph, [first, node].map(Lit::of), budget)
            {
                same.insert(node, first);
            }
        }
        Self(same)
    }

    pub fn first(&self, node: usize) -> usize {
        self.0.get(&node).copied().unwrap_or(node)
    }
}
