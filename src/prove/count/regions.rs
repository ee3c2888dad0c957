//! Grows regions of a circuit, from single inputs to the whole.
//!
//! Regions share no inputs, so any row of one can occur with any row of another. The smallest two
//! that a gate connects are joined first, which follows the shape of an adder tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::join::{Join, Row};
use crate::logic::{Graph, Lit};
use crate::options::Budget;

/// A value that a literal can take with some number of ones among the inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Case {
    pub ones: u32,
    pub value: bool,
}

/// Each case of a literal, with a vector on which it occurs.
pub(super) type Cases = IndexMap<Case, Vec<bool>>;

/// None if the joins take more than so many `pairs` of rows, or if the time runs out.
pub(super) fn cases(graph: &Graph, root: Lit, pairs: usize, budget: &Budget) -> Option<Cases> {
    let mut regions = Regions::new(graph, root, pairs, budget);
    let whole = regions.join_all()?;
    Some(regions.cases(whole))
}

/// A gate that waits for the regions of its operands to be joined. The smallest come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Bridge {
    /// How many inputs the two regions have.
    inputs: usize,
    gate: usize,
    regions: [usize; 2],
}

/// How a region came about, so that a row can be traced back to an input vector.
enum History {
    Input(usize),
    /// The two regions, and for each row the rows of theirs that first gave it.
    Joined([usize; 2], Vec<[u32; 2]>),
}

struct Region {
    inputs: usize,
    /// The nodes inside that something outside reads.
    boundary: Vec<usize>,
    /// Emptied when the region is joined to another.
    rows: Vec<Row>,
    history: History,
}

struct Regions<'a> {
    graph: &'a Graph,
    root: Lit,
    budget: &'a Budget,
    regions: Vec<Region>,
    /// The region that holds each node of a boundary.
    homes: Vec<Option<usize>>,
    /// The gates that read each node and are in no region yet.
    readers: Vec<SmallVec<[usize; 4]>>,
    /// The regions of these gates may have grown since they were queued.
    waiting: BinaryHeap<Reverse<Bridge>>,
    pairs_left: usize,
}

impl<'a> Regions<'a> {
    fn new(graph: &'a Graph, root: Lit, pairs_left: usize, budget: &'a Budget) -> Self {
        let mut readers = vec![SmallVec::new(); graph.terms().len()];
        for gate in graph.walk(&[root]) {
            for node in graph.terms()[gate].operand_nodes() {
                readers[node].push(gate);
            }
        }
        let homes = vec![None; readers.len()];
        let mut regions = Self {
            graph,
            root,
            budget,
            regions: Vec::new(),
            homes,
            readers,
            waiting: BinaryHeap::new(),
            pairs_left,
        };
        for (index, input) in graph.inputs().iter().enumerate() {
            regions.add(Region {
                inputs: 1,
                boundary: vec![input.node()],
                rows: vec![Row::of_input(false), Row::of_input(true)],
                history: History::Input(index),
            });
        }
        regions
    }

    /// Joins regions until one is left, and returns that.
    fn join_all(&mut self) -> Option<usize> {
        while let Some(Reverse(queued)) = self.waiting.pop() {
            match self.bridge(queued.gate) {
                Some(grown) if grown.inputs > queued.inputs => self.waiting.push(Reverse(grown)),
                Some(bridge) => self.join(bridge.regions)?,
                None => {}
            }
        }
        // Inputs that the root ignores still count.
        let loose = self.regions.iter().positions(|region| !region.rows.is_empty()).collect_vec();
        let mut last = *loose.first()?;
        for &region in &loose[1..] {
            self.join([last, region])?;
            last = self.regions.len() - 1;
        }
        Some(last)
    }

    fn cases(&self, whole: usize) -> Cases {
        let position =
            self.regions[whole].boundary.iter().position(|&node| node == self.root.node());
        let mut cases = Cases::new();
        for (index, row) in self.regions[whole].rows.iter().enumerate() {
            let value = position.is_some_and(|at| row.value(at)) != self.root.is_inverted();
            cases.insert(Case { ones: row.ones, value }, self.witness(whole, index));
        }
        cases
    }

    /// None unless both operands of the gate are in regions, and the gate itself is not.
    fn bridge(&self, gate: usize) -> Option<Bridge> {
        let [a, b] = self.graph.terms()[gate].operands()?.map(Lit::node);
        let regions = [self.homes[a]?, self.homes[b]?];
        let inputs = regions.iter().map(|&region| self.regions[region].inputs).sum();
        self.readers[a].contains(&gate).then_some(Bridge { inputs, gate, regions })
    }

    fn add(&mut self, region: Region) {
        for &node in &region.boundary {
            self.homes[node] = Some(self.regions.len());
        }
        let readers =
            region.boundary.iter().flat_map(|&node| self.readers[node].clone()).collect_vec();
        self.regions.push(region);
        for gate in readers {
            self.waiting.extend(self.bridge(gate).map(Reverse));
        }
    }

    /// Moves every gate that needs only `nodes` in among them. Returns those gates in order.
    fn absorb(&mut self, nodes: &mut Vec<usize>) -> Vec<usize> {
        let inside = Some(self.regions.len());
        for &node in nodes.iter() {
            self.homes[node] = inside;
        }
        let (given, mut next) = (nodes.len(), 0);
        while let Some(&node) = nodes.get(next) {
            next += 1;
            for gate in self.readers[node].clone() {
                let term = self.graph.terms()[gate];
                if term.operand_nodes().all(|operand| self.homes[operand] == inside) {
                    for operand in term.operand_nodes() {
                        self.readers[operand].retain(|other| *other != gate);
                    }
                    self.homes[gate] = inside;
                    nodes.push(gate);
                }
            }
        }
        nodes[given..].to_vec()
    }

    fn join(&mut self, mut parts: [usize; 2]) -> Option<()> {
        parts.sort_by_key(|&part| self.regions[part].rows.len());
        let [few, many] = parts.map(|part| std::mem::take(&mut self.regions[part].rows));
        self.pairs_left = self.pairs_left.checked_sub(few.len() * many.len())?;
        let [few_boundary, many_boundary] =
            parts.map(|part| std::mem::take(&mut self.regions[part].boundary));
        let mut nodes = [few_boundary.as_slice(), &many_boundary].concat();
        let absorbed = self.absorb(&mut nodes);
        let slots: FxHashMap<usize, usize> = nodes.iter().copied().zip(0..).collect();
        let mut gates = Vec::with_capacity(absorbed.len());
        for gate in absorbed {
            let term = self.graph.terms()[gate];
            gates.push(term.map(|lit| Lit::of(slots[&lit.node()]) ^ lit.is_inverted()));
        }
        nodes.retain(|&node| node == self.root.node() || !self.readers[node].is_empty());
        let outputs = nodes.iter().map(|node| slots[node]).collect();
        let join = Join { widths: [few_boundary.len(), many_boundary.len()], gates, outputs };
        let (rows, parents) = join.all_pairs(&few, &many, self.budget)?.into_iter().unzip();
        let inputs = parts.iter().map(|&part| self.regions[part].inputs).sum();
        self.add(Region {
            inputs,
            boundary: nodes,
            rows,
            history: History::Joined(parts, parents),
        });
        Some(())
    }

    /// An input vector on which a region gives one of its rows.
    fn witness(&self, region: usize, row: usize) -> Vec<bool> {
        let mut vector = vec![false; self.graph.inputs().len()];
        let mut pending = vec![(region, row as u32)];
        while let Some((region, row)) = pending.pop() {
            match &self.regions[region].history {
                History::Input(index) => vector[*index] = row == 1,
                History::Joined(parts, parents) => {
                    pending.extend(parts.iter().copied().zip(parents[row as usize]))
                }
            }
        }
        vector
    }
}
