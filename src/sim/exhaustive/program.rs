//! Lays a graph out as straight-line code over a small set of slots.

use std::cmp::Reverse;

use itertools::Itertools;

use super::kernel::{Block, LANE_INPUTS};
use super::mapping::{self, Cut};
use super::operation::{Operation, Stored};
use super::order::InputOrder;
use crate::logic::{Graph, Lit};

/// Slot 0 holds zeros. Then come the counted inputs, those across the lanes, and results.
#[derive(Debug)]
pub(crate) struct Program {
    /// The slowest to change come first, so that each step runs a tail of the list.
    pub(super) operations: Vec<Operation>,
    /// Where that tail starts when the counted inputs up to each one have changed.
    pub(super) tails: Vec<usize>,
    /// Holds the root after the last operation.
    pub(super) result: Stored,
    slots: usize,
    counted: Vec<usize>,
    lanes: Vec<usize>,
    operations_per_step: f64,
}

impl Program {
    /// The graph has at most [`super::MAX_INPUTS`] inputs.
    pub fn compile(graph: &Graph, root: Lit) -> Self {
        let InputOrder { counted, lanes, levels } = InputOrder::choose(graph);
        let cuts = mapping::cover(graph, root, &levels);
        let mut schedule = depth_first(&cuts, root.node());
        schedule.sort_by_key(|&(node, _)| Reverse(levels[node]));

        let mut slots =
            Slots { of_node: vec![Stored::default(); levels.len()], free: Vec::new(), count: 1 };
        for &input in counted.iter().chain(&lanes) {
            slots.assign(graph.inputs()[input].node());
        }
        // A value must outlive its step if something that changes more often reads it.
        let mut last_reader: Vec<Option<usize>> = vec![None; levels.len()];
        for &(node, cut) in &schedule {
            for leaf in cut.leaves().filter(|&leaf| cuts[leaf].is_some()) {
                last_reader[leaf] = (levels[leaf] == levels[node]).then_some(node);
            }
        }
        let is_kept = |node: usize| last_reader[node].is_none();
        schedule
            .iter()
            .filter(|&&(node, _)| is_kept(node))
            .for_each(|&(node, _)| slots.assign(node));

        let mut operations = Vec::new();
        for &(node, cut) in &schedule {
            let mut operands = [Stored::default(); 3];
            operands
                .iter_mut()
                .zip(cut.leaves())
                .for_each(|(operand, leaf)| *operand = slots.of_node[leaf]);
            let finished = cut.leaves().filter(|&leaf| last_reader[leaf] == Some(node));
            finished.for_each(|leaf| slots.free.push(slots.of_node[leaf].slot));
            if !is_kept(node) {
                slots.assign(node);
            }
            let (operation, stored) = Operation::new(cut.table, operands, slots.of_node[node].slot);
            operations.push(operation);
            slots.of_node[node] = stored;
        }
        let mut result = slots.of_node[root.node()];
        result.is_inverted ^= root.is_inverted();
        let tail =
            |changed| schedule.partition_point(|&(node, _)| usize::from(levels[node]) > changed);
        Self {
            tails: (0..counted.len()).map(tail).collect(),
            operations_per_step: schedule
                .iter()
                .map(|&(node, _)| mapping::rate(levels[node]))
                .sum(),
            operations,
            result,
            slots: slots.count as usize,
            counted,
            lanes,
        }
    }

    pub(super) fn steps(&self) -> u64 {
        1 << self.counted.len()
    }

    /// The operations on blocks that a whole run takes.
    pub fn cost(&self) -> f64 {
        const COUNTING_AND_TESTING: f64 = 3.0;
        self.steps() as f64 * (self.operations_per_step + COUNTING_AND_TESTING)
    }

    /// Slots with the lane inputs in place.
    pub(super) fn memory(&self) -> Vec<Block> {
        let mut memory = vec![Block::filled(false); self.slots];
        let lanes = memory[1 + self.counted.len()..].iter_mut().take(self.lanes.len());
        lanes
            .zip(0..LANE_INPUTS)
            .for_each(|(block, lane_input)| *block = Block::lane_input(lane_input));
        memory
    }

    /// The input vector in one lane of one step.
    pub(super) fn vector(&self, step: u64, lane: usize) -> Vec<bool> {
        let counted =
            self.counted.iter().zip(0..).map(|(&input, bit)| (input, step >> bit & 1 == 1));
        let lanes = self.lanes.iter().zip(0..).map(|(&input, bit)| (input, lane >> bit & 1 == 1));
        counted.chain(lanes).sorted().map(|(_, value)| value).collect()
    }
}

struct Slots {
    of_node: Vec<Stored>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    /// Takes the slot freed last, which is the likeliest to be in the cache.
    fn assign(&mut self, node: usize) {
        self.of_node[node].slot = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        });
    }
}

/// Each needed node after its leaves, in an order that keeps few values alive.
fn depth_first(cuts: &[Option<Cut>], root: usize) -> Vec<(usize, &Cut)> {
    let (mut schedule, mut seen) = (Vec::new(), vec![false; cuts.len()]);
    let mut path = vec![root];
    while let Some(&node) = path.last() {
        let Some(cut) = &cuts[node] else { break };
        match cut.leaves().filter(|&leaf| !seen[leaf] && cuts[leaf].is_some()).last() {
            Some(leaf) => {
                seen[leaf] = true;
                path.push(leaf);
            }
            None => {
                schedule.push((node, cut));
                path.pop();
            }
        }
    }
    schedule
}
