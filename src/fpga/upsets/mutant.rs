//! What one flipped bit makes of a network, as the few nodes that differ.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::network::{Network, Node, Signal};

/// Bits with the same effect give equal mutants. The default is the network as it was built.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Mutant {
    /// Nodes of the network with what they have become, in the order of their signals.
    pub edits: Vec<(Signal, Node)>,
    /// Nodes that the network lacks. Their signals follow its own.
    pub added: Vec<Node>,
}

/// A network with the changes of a mutant.
#[derive(Clone, Copy)]
pub(super) struct Mutated<'a> {
    pub network: &'a Network,
    pub mutant: &'a Mutant,
}

/// A pin in a combinational loop: one that the flip has moved, if the loop has any.
#[derive(Debug, Clone, Copy)]
pub(super) struct BackEdge {
    pub reader: Signal,
    pub source: Signal,
}

impl<'a> Mutated<'a> {
    pub fn size(self) -> usize {
        self.network.nodes.len() + self.mutant.added.len()
    }

    pub fn is_added(self, signal: Signal) -> bool {
        signal.index() >= self.network.nodes.len()
    }

    /// None for a node that is as it was built.
    pub fn change(self, signal: Signal) -> Option<&'a Node> {
        if let Some(index) = signal.index().checked_sub(self.network.nodes.len()) {
            return Some(&self.mutant.added[index]);
        }
        let found = self.mutant.edits.binary_search_by_key(&signal, |&(edited, _)| edited);
        found.ok().map(|index| &self.mutant.edits[index].1)
    }

    pub fn node(self, signal: Signal) -> &'a Node {
        self.change(signal).unwrap_or_else(|| self.network.node(signal))
    }

    pub fn added(self) -> impl DoubleEndedIterator<Item = Signal> + use<> {
        (self.network.nodes.len()..self.size()).map(Signal::at)
    }

    /// The added nodes, mostly each after those that it reads, and then the edited ones.
    pub fn changed(self) -> impl Iterator<Item = Signal> + use<'a> {
        self.added().rev().chain(self.mutant.edits.iter().map(|&(signal, _)| signal))
    }

    /// `roots` and what they promptly depend on, each after its pins. The search does not enter a
    /// node that `is_outside`.
    pub fn order(
        self,
        roots: impl IntoIterator<Item = Signal>,
        is_outside: impl Fn(Signal) -> bool,
    ) -> Result<Vec<Signal>, BackEdge> {
        let (mut order, mut is_finished) = (Vec::new(), FxHashMap::<Signal, bool>::default());
        for root in roots {
            if is_finished.contains_key(&root) {
                continue;
            }
            is_finished.insert(root, false);
            let mut path = vec![(root, self.node(root).prompt_pins())];
            while let Some((reader, pins)) = path.last_mut() {
                let Some(source) = pins.pop() else {
                    is_finished.insert(*reader, true);
                    order.push(*reader);
                    path.pop();
                    continue;
                };
                match is_finished.get(&source) {
                    Some(false) => {
                        let around =
                            path.iter().map(|&(own, _)| own).skip_while(|&own| own != source);
                        return Err(self.back_edge(&around.collect_vec()));
                    }
                    None if !is_outside(source) => {
                        is_finished.insert(source, false);
                        path.push((source, self.node(source).prompt_pins()));
                    }
                    _ => {}
                }
            }
        }
        Ok(order)
    }

    /// Each node of the `cycle` reads the next, and the last reads the first.
    fn back_edge(self, cycle: &[Signal]) -> BackEdge {
        let is_moved = |&(reader, source): &(&Signal, &Signal)| {
            let built = self.network.nodes.get(reader.index());
            built.is_some_and(|node| !node.prompt_pins().contains(source))
        };
        let edges = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let (&reader, &source) =
            edges.into_iter().find_or_last(is_moved).expect("a loop has a pin");
        BackEdge { reader, source }
    }
}

impl Mutant {
    /// Puts a [`Node::Loop`] into each combinational loop. `ranks` has the place of each node of the
    /// network in an order of evaluation.
    pub fn with_loops_cut(mut self, network: &Network, ranks: &[usize]) -> Self {
        // A node that comes before every edit depends on none, so it is in no loop.
        let first = self.edits.iter().map(|(signal, _)| ranks[signal.index()]).min().unwrap_or(0);
        let is_early = |signal: Signal| ranks.get(signal.index()).is_some_and(|&rank| rank < first);
        loop {
            let mutated = Mutated { network, mutant: &self };
            let Err(BackEdge { reader, source }) = mutated.order(mutated.changed(), is_early)
            else {
                return self;
            };
            let mut node = mutated.node(reader).clone();
            node.reconnect(source, Signal::at(mutated.size()));
            self.added.push(Node::Loop(source));
            self.replace(network, reader, node);
        }
    }

    fn replace(&mut self, network: &Network, signal: Signal, node: Node) {
        if let Some(index) = signal.index().checked_sub(network.nodes.len()) {
            self.added[index] = node;
            return;
        }
        match self.edits.binary_search_by_key(&signal, |&(edited, _)| edited) {
            Ok(index) => self.edits[index].1 = node,
            Err(index) => self.edits.insert(index, (signal, node)),
        }
    }
}
