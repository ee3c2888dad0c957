//! The tables that every engine needs of a network: an order of evaluation, and the fanout.

use itertools::Itertools;

use super::mutant::{Mutant, Mutated};
use super::network::{Network, Signal};
use crate::error::{Error, Result};

pub(super) struct Layout {
    /// Each node after its prompt pins.
    pub order: Vec<Signal>,
    /// For each node, its place in that order.
    pub ranks: Vec<usize>,
    /// For each node, those that have a pin on it.
    pub fanout: Vec<Vec<Signal>>,
}

impl Layout {
    pub fn new(network: &Network) -> Result<Self> {
        let built = Mutated { network, mutant: &Mutant::default() };
        let order = built.order(network.signals(), |_| false).map_err(|edge| {
            let name = &network.names[edge.source.index()];
            Error::new(format!("the bitstream has a combinational loop through `{name}`"))
                .with_help("only a design without latches and loops can be classified")
        })?;
        let mut ranks = vec![0; order.len()];
        let mut fanout = vec![Vec::new(); order.len()];
        for (rank, &signal) in order.iter().enumerate() {
            ranks[signal.index()] = rank;
            for pin in network.node(signal).pins().into_iter().unique() {
                fanout[pin.index()].push(signal);
            }
        }
        Ok(Self { order, ranks, fanout })
    }
}

/// For each node, whether any of `roots` depends on it in any cycle.
pub(super) fn cone_of_influence(
    mutated: Mutated,
    roots: impl IntoIterator<Item = Signal>,
) -> Vec<bool> {
    let (mut is_inside, mut pending) = (vec![false; mutated.size()], Vec::from_iter(roots));
    while let Some(signal) = pending.pop() {
        if !std::mem::replace(&mut is_inside[signal.index()], true) {
            pending.extend(mutated.node(signal).pins());
        }
    }
    is_inside
}
