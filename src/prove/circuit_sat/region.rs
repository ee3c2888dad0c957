//! The gates that one question is about: those nearest to its literals, or their whole fanin cones.

use crate::logic::{Graph, Lit};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Mark {
    /// The number of the last region that held this node.
    region: u32,
    /// Its place among the nodes of that region.
    place: u32,
    first_reader: u32,
}

/// A link in the list of the gates that read one node.
#[derive(Clone, Copy)]
struct Reader {
    gate: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct Region {
    number: u32,
    marks: Vec<Mark>,
    /// Breadth first from the roots.
    nodes: Vec<u32>,
    /// So many of the first nodes have their operands in the region. The others are free.
    expanded: usize,
    readers: Vec<Reader>,
}

impl Region {
    /// Starts again with nothing but the roots.
    pub fn start(&mut self, graph: &Graph, roots: &[Lit]) {
        if self.number == u32::MAX {
            *self = Self::default();
        }
        self.number += 1;
        self.marks.resize(graph.terms().len(), Mark::default());
        self.nodes.clear();
        self.readers.clear();
        self.expanded = 0;
        self.add_roots(roots);
    }

    pub fn add_roots(&mut self, roots: &[Lit]) {
        for root in roots {
            self.include(root.node());
        }
    }

    /// Takes in operands until there are about `size` nodes, or until the cones are whole.
    pub fn grow(&mut self, graph: &Graph, size: usize) {
        while self.expanded < self.nodes.len() && self.nodes.len() < size {
            let gate = self.nodes[self.expanded];
            self.expanded += 1;
            let Some(operands) = graph.terms()[gate as usize].operands() else { continue };
            for operand in operands {
                self.include(operand.node());
                let first = &mut self.marks[operand.node()].first_reader;
                self.readers.push(Reader { gate, next: *first });
                *first = self.readers.len() as u32 - 1;
            }
        }
    }

    fn include(&mut self, node: usize) {
        if !self.has(node) {
            let place = self.nodes.len() as u32;
            self.marks[node] = Mark { region: self.number, place, first_reader: END };
            self.nodes.push(node as u32);
        }
    }

    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    pub fn has(&self, node: usize) -> bool {
        self.marks[node].region == self.number
    }

    /// Whether a node of the region is tied to its operands.
    pub fn is_expanded(&self, node: usize) -> bool {
        (self.marks[node].place as usize) < self.expanded
    }

    /// The gates of the region that read one of its nodes.
    pub fn readers(&self, node: usize) -> impl Iterator<Item = usize> {
        let mut link = self.marks[node].first_reader;
        std::iter::from_fn(move || {
            let reader = self.readers.get(link as usize)?;
            link = reader.next;
            Some(reader.gate as usize)
        })
    }
}
