//! Chooses which inputs are counted, and which of those change fastest.

use itertools::Itertools;

use super::block::LANE_INPUTS;
use crate::logic::{Graph, Term};

/// How often something changes: at level L, once in 2^L steps.
pub(crate) type Level = u8;

pub(super) struct InputOrder {
    /// The inputs that are the bits of the step number, lowest first.
    pub counted: Vec<usize>,
    /// The inputs that vary within a block.
    pub lanes: Vec<usize>,
    /// For each node, the lowest counted input under it. Past the last, it never changes.
    pub levels: Vec<Level>,
}

impl InputOrder {
    /// Greedy: each level takes the input that adds the fewest gates to those already changing.
    pub fn choose(graph: &Graph) -> Self {
        let mut supports: Vec<u64> = Vec::with_capacity(graph.terms().len());
        for &term in graph.terms() {
            supports.push(match term {
                Term::Input(index) => 1 << index,
                gate => gate.operand_nodes().fold(0, |support, node| support | supports[node]),
            });
        }
        let mut steady = supports
            .iter()
            .copied()
            .sorted_unstable()
            .dedup_with_count()
            .map(|(gates, support)| (support, gates))
            .collect_vec();
        let mut lanes = (0..graph.inputs().len()).collect_vec();
        let mut counted = Vec::new();
        while lanes.len() > LANE_INPUTS {
            let disturbed = |&input: &usize| -> usize {
                steady
                    .iter()
                    .filter(|(support, _)| support >> input & 1 == 1)
                    .map(|(_, gates)| gates)
                    .sum()
            };
            let input =
                lanes.remove(lanes.iter().map(disturbed).position_min().expect("inputs remain"));
            steady.retain(|(support, _)| support >> input & 1 == 0);
            counted.push(input);
        }
        let level = |support: &u64| {
            counted.iter().take_while(|&&input| support >> input & 1 == 0).count() as Level
        };
        Self { levels: supports.iter().map(level).collect(), counted, lanes }
    }
}
