//! Which replica each node belongs to. It names findings and guides placement, and no proof uses it.
//!
//! Flip-flops that are always equal are copies of each other, and are numbered in the order of their
//! clocks and names. Logic belongs to the replica that it feeds.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::mutant::Mutant;
use super::network::{Node, Signal, Slot};
use super::reference::Reference;
use super::surroundings::clock_root;

/// For each node, its replica, counted from 1. None for what exists only once.
pub(super) fn find(
    reference: &Reference,
    cell_names: &BTreeMap<Slot, String>,
) -> Vec<Option<usize>> {
    let Reference { network, layout, .. } = reference;
    let mut replicas = number_flip_flops(reference, cell_names);
    for watch in reference.surroundings.watches.iter().filter(|watch| watch.members.len() > 1) {
        for (member, number) in watch.members.iter().zip(1..) {
            replicas[member.index()] = Some(number);
        }
    }
    let mut is_shared = vec![false; replicas.len()];
    for &signal in layout.order.iter().rev() {
        if replicas[signal.index()].is_none() && !matches!(network.node(signal), Node::FlipFlop(_))
        {
            let readers = &layout.fanout[signal.index()];
            let fed =
                readers.iter().filter_map(|reader| replicas[reader.index()]).unique().collect_vec();
            is_shared[signal.index()] =
                fed.len() > 1 || readers.iter().any(|reader| is_shared[reader.index()]);
            replicas[signal.index()] = fed.first().copied().filter(|_| !is_shared[signal.index()]);
        }
    }
    // Logic between a replica and the last voter feeds no replica, but is fed by one alone.
    for &signal in &layout.order {
        if let Node::Lut(lut) = network.node(signal)
            && replicas[signal.index()].is_none()
            && !is_shared[signal.index()]
            && network.slots[signal.index()].is_some()
        {
            let feeding = lut.inputs.iter().filter_map(|pin| replicas[pin.index()]);
            replicas[signal.index()] = feeding.unique().exactly_one().ok();
        }
    }
    replicas
}

fn number_flip_flops(
    reference: &Reference,
    cell_names: &BTreeMap<Slot, String>,
) -> Vec<Option<usize>> {
    let (network, unchanged) = (reference.network, Mutant::default());
    // The name of a cell begins with its instance, while a net may be named after any that it enters.
    let name = |signal: Signal| {
        let cell = network.slots[signal.index()].and_then(|slot| cell_names.get(&slot));
        cell.unwrap_or(&network.names[signal.index()])
    };
    let mut replicas = vec![None; network.nodes.len()];
    let classes =
        network.flip_flops().into_group_map_by(|(signal, _)| reference.classes[signal.index()]);
    for (_, mut copies) in
        classes.into_iter().filter(|(class, own)| own.len() >= 3 && !class.is_constant())
    {
        copies.sort_by_key(|&(signal, own)| {
            (name(clock_root(reference.with(&unchanged), own.clock).0), name(signal))
        });
        // Several registers of one replica can be equal too.
        let count =
            [3, 5].into_iter().find(|count| copies.len() % count == 0).unwrap_or(copies.len());
        for (place, (signal, _)) in copies.iter().enumerate() {
            replicas[signal.index()] = Some(1 + place * count / copies.len());
        }
    }
    replicas
}
