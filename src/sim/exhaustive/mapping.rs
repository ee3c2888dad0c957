//! Covers a graph with three-input operations, at the least cost for each step.

use itertools::iproduct;

use super::order::Level;
use crate::logic::{Graph, Lit, Term};
use crate::netlist::TruthTable;

const CUTS_KEPT: usize = 12;
const PASSES: usize = 3;

/// Up to three nodes in rising order, and then [`NO_LEAF`].
type Leaves = [u32; 3];
const NO_LEAF: u32 = u32::MAX;

/// A node as a function of up to three others.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    leaves: Leaves,
    /// Bit `row` is the value when leaf `i` holds bit `i` of `row`.
    pub table: u8,
}

impl Cut {
    fn of(node: usize) -> Self {
        Self { leaves: [node as u32, NO_LEAF, NO_LEAF], table: TruthTable::INPUTS[0] as u8 }
    }

    pub fn leaves(&self) -> impl Iterator<Item = usize> {
        self.leaves.iter().take_while(|&&leaf| leaf != NO_LEAF).map(|&leaf| leaf as usize)
    }

    /// The table over `leaves`, which include this cut's.
    fn table_over(&self, leaves: Leaves) -> u8 {
        let pins = self
            .leaves
            .map(|own| TruthTable::INPUTS[leaves.iter().filter(|&&leaf| leaf < own).count()] as u8);
        let addressed = |row: usize| {
            (0..3)
                .fold(!0, |all, pin| all & if row >> pin & 1 == 1 { pins[pin] } else { !pins[pin] })
        };
        (0..8).filter(|row| self.table >> row & 1 == 1).fold(0, |table, row| table | addressed(row))
    }

    fn join(gate: Term, first: Lit, [a, b]: [&Self; 2]) -> Option<Self> {
        let (mut leaves, mut rest) = ([NO_LEAF; 3], [&a.leaves[..], &b.leaves[..]]);
        let least = |rest: [&[u32]; 2]| {
            rest.iter().filter_map(|own| own.first()).copied().min().unwrap_or(NO_LEAF)
        };
        for leaf in &mut leaves {
            *leaf = least(rest);
            rest = rest.map(|own| own.strip_prefix(&[*leaf]).unwrap_or(own));
        }
        let table = || {
            gate.word(|node| if node == first.node() { a } else { b }.table_over(leaves).into())
                as u8
        };
        (least(rest) == NO_LEAF).then(|| Self { leaves, table: table() })
    }
}

/// The cut that computes each node, for the nodes that `roots` then need.
///
/// A node costs as often as it changes. Its cost is shared among its readers, whose number each
/// pass takes from the one before.
pub(super) fn cover(graph: &Graph, roots: &[Lit], levels: &[Level]) -> Vec<Option<Cut>> {
    let mut readers = vec![0.0; levels.len()];
    graph
        .terms()
        .iter()
        .flat_map(|term| term.operand_nodes())
        .for_each(|node| readers[node] += 1.0);
    let (mut covers, choices) = (Vec::new(), Choices::new(graph));
    for _ in 0..PASSES {
        let mut cuts = choices.cheapest(levels, &readers);
        let mut uses = vec![0.0; levels.len()];
        roots.iter().for_each(|root| uses[root.node()] = 1.0);
        for (node, cut) in cuts.iter_mut().enumerate().rev() {
            *cut = cut.take().filter(|_| uses[node] > 0.0);
            cut.iter().flat_map(Cut::leaves).for_each(|leaf| uses[leaf] += 1.0);
        }
        readers
            .iter_mut()
            .zip(uses)
            .for_each(|(readers, uses)| *readers = (*readers + 2.0 * uses) / 3.0);
        let cost: f64 = cuts
            .iter()
            .zip(levels)
            .filter(|(cut, _)| cut.is_some())
            .map(|(_, &level)| rate(level))
            .sum();
        covers.push((cost, cuts));
    }
    covers.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one pass").1
}

/// Evaluations for each step.
pub(super) fn rate(level: Level) -> f64 {
    0.5f64.powi(level.into())
}

/// The cuts of each node, and last the node as its own cut.
struct Choices(Vec<Vec<Cut>>);

impl Choices {
    fn new(graph: &Graph) -> Self {
        let mut all: Vec<Vec<Cut>> = Vec::with_capacity(graph.terms().len());
        for (node, &term) in graph.terms().iter().enumerate() {
            let mut cuts = Vec::new();
            if let Some([a, b]) = term.operands() {
                cuts.extend(
                    iproduct!(&all[a.node()], &all[b.node()])
                        .filter_map(|(left, right)| Cut::join(term, a, [left, right])),
                );
                cuts.sort_unstable_by_key(|cut| (cut.leaves().count(), cut.leaves));
                cuts.dedup_by_key(|cut| cut.leaves);
                cuts.truncate(CUTS_KEPT);
            }
            cuts.push(Cut::of(node));
            all.push(cuts);
        }
        Self(all)
    }

    fn cheapest(&self, levels: &[Level], readers: &[f64]) -> Vec<Option<Cut>> {
        let mut shares = vec![0.0; levels.len()];
        let choose = |(node, cuts): (usize, &Vec<Cut>)| {
            let costs = cuts[..cuts.len() - 1]
                .iter()
                .map(|cut| (cut.leaves().map(|leaf| shares[leaf]).sum::<f64>(), *cut));
            let (cost, cut) =
                costs.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.leaves.cmp(&b.1.leaves)))?;
            shares[node] = (rate(levels[node]) + cost) / readers[node].max(1.0);
            Some(cut)
        };
        self.0.iter().enumerate().map(choose).collect()
    }
}
