//! Covers a graph with three-input operations, at the least cost for each step.

use itertools::iproduct;
use smallvec::SmallVec;

use super::order::Level;
use crate::logic::{Graph, Lit, Term};
use crate::netlist::TruthTable;

const CUTS_KEPT: usize = 8;
const PASSES: usize = 3;

/// A node as a function of up to three others.
#[derive(Debug, Clone, Default)]
pub(super) struct Cut {
    pub leaves: SmallVec<[u32; 3]>,
    /// Bit `row` is the value when leaf `i` holds bit `i` of `row`.
    pub table: u8,
}

impl Cut {
    fn of(node: usize) -> Self {
        Self { leaves: SmallVec::from_slice(&[node as u32]), table: TruthTable::INPUTS[0] as u8 }
    }

    pub fn leaves(&self) -> impl Iterator<Item = usize> {
        self.leaves.iter().map(|&leaf| leaf as usize)
    }

    /// The table over `leaves`, which include this cut's.
    fn table_over(&self, leaves: &[u32]) -> u8 {
        let mut pins = [0u8; 3];
        for (pin, leaf) in pins.iter_mut().zip(&self.leaves) {
            *pin = TruthTable::INPUTS[leaves.partition_point(|other| other < leaf)] as u8;
        }
        let rows = (0..1 << self.leaves.len()).filter(|row| self.table >> row & 1 == 1);
        let addressed = |row: usize| {
            (0..self.leaves.len())
                .fold(!0, |all, pin| all & if row >> pin & 1 == 1 { pins[pin] } else { !pins[pin] })
        };
        rows.fold(0, |table, row| table | addressed(row))
    }

    fn join(gate: Term, operands: [Lit; 2], [a, b]: [&Self; 2]) -> Option<Self> {
        let mut leaves: SmallVec<[u32; 6]> = a.leaves.iter().chain(&b.leaves).copied().collect();
        leaves.sort_unstable();
        leaves.dedup();
        (leaves.len() <= 3).then(|| {
            let table = gate.word(|node| {
                if node == operands[0].node() { a } else { b }.table_over(&leaves).into()
            });
            Self { leaves: SmallVec::from_slice(&leaves), table: table as u8 }
        })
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
    let mut covers = Vec::new();
    for _ in 0..PASSES {
        let mut cuts = best_cuts(graph, levels, &readers);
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

fn best_cuts(graph: &Graph, levels: &[Level], readers: &[f64]) -> Vec<Option<Cut>> {
    let mut kept: Vec<Vec<Cut>> = Vec::with_capacity(levels.len());
    let mut shares = vec![0.0; levels.len()];
    let mut best = vec![None; levels.len()];
    for (node, &term) in graph.terms().iter().enumerate() {
        let mut cuts = Vec::new();
        if let Some(operands @ [a, b]) = term.operands() {
            let cost = |cut: &Cut| cut.leaves().map(|leaf| shares[leaf]).sum::<f64>();
            cuts.extend(
                iproduct!(&kept[a.node()], &kept[b.node()])
                    .filter_map(|(a, b)| Cut::join(term, operands, [a, b])),
            );
            cuts.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then_with(|| a.leaves.cmp(&b.leaves)));
            cuts.dedup_by(|a, b| a.leaves == b.leaves);
            cuts.truncate(CUTS_KEPT);
            shares[node] = (rate(levels[node]) + cost(&cuts[0])) / readers[node].max(1.0);
            best[node] = Some(cuts[0].clone());
        }
        cuts.push(Cut::of(node));
        kept.push(cuts);
    }
    best
}
