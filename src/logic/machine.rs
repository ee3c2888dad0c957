//! Logic with state: a graph whose inputs are either free or fed back.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Frame, Graph, Lit, Term};
use crate::netlist::Netlist;

/// One bit of state.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Latch {
    /// An input of the graph.
    pub current: Lit,
    pub next: Lit,
    pub initial: bool,
}

/// The values of the free inputs in each cycle from the start.
pub(crate) type Trace = Vec<Vec<bool>>;

#[derive(Debug, Clone)]
pub(crate) struct Machine {
    pub graph: Graph,
    /// The inputs that can take any value in any cycle.
    pub free: Vec<Lit>,
    pub latches: Vec<Latch>,
}

/// See [`Machine::shape`].
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    roots: Vec<Lit>,
    nodes: Vec<ShapeNode>,
}

#[derive(PartialEq, Eq, Hash)]
enum ShapeNode {
    Free,
    /// With its next and its initial value.
    Latch(Lit, bool),
    Gate(Term),
}

impl Machine {
    pub fn new() -> Self {
        Self { graph: Graph::new(), free: Vec::new(), latches: Vec::new() }
    }

    pub fn add_free(&mut self, count: usize) -> Vec<Lit> {
        let lits = self.graph.add_inputs(count);
        self.free.extend(&lits);
        lits
    }

    /// True in the first cycle in which `request` is. It adds one latch, which is true after that.
    pub fn first_time(&mut self, request: Lit) -> Lit {
        let current = self.graph.add_input();
        self.latches.push(Latch { current, next: self.graph.or(current, request), initial: false });
        self.graph.and(request, !current)
    }

    /// Adds a copy of a netlist with `free` on its free nets. A flip-flop starts at its initial
    /// value, or at 0.
    pub fn add_netlist(&mut self, netlist: &Netlist, free: &[Lit]) -> Frame {
        let initial = netlist.initial_state();
        let state = self.graph.add_inputs(initial.len());
        let frame = Frame::new(&mut self.graph, netlist, free, &state);
        let latches = itertools::izip!(state, &frame.next_state, initial);
        self.latches.extend(latches.map(|(current, &next, initial)| Latch {
            current,
            next,
            initial,
        }));
        frame
    }

    /// All that `roots` depend on, with the nodes numbered as a search finds them. Two machines with
    /// the same shape do the same.
    pub fn shape(&self, roots: &[Lit]) -> Shape {
        let latches: FxHashMap<usize, &Latch> =
            self.latches.iter().map(|own| (own.current.node(), own)).collect();
        let mut found = IndexSet::new();
        let number = |found: &mut IndexSet<usize>, lit: Lit| {
            Lit::of(found.insert_full(lit.node()).0) ^ lit.is_inverted()
        };
        let (roots, mut nodes) =
            (roots.iter().map(|&root| number(&mut found, root)).collect(), Vec::new());
        while let Some(&node) = found.get_index(nodes.len()) {
            nodes.push(match (self.graph.terms()[node], latches.get(&node)) {
                (_, Some(latch)) => ShapeNode::Latch(number(&mut found, latch.next), latch.initial),
                (Term::Input(_), None) => ShapeNode::Free,
                (Term::False, _) => ShapeNode::Gate(Term::False),
                (Term::And(a, b), _) => {
                    ShapeNode::Gate(Term::And(number(&mut found, a), number(&mut found, b)))
                }
                (Term::Xor(a, b), _) => {
                    ShapeNode::Gate(Term::Xor(number(&mut found, a), number(&mut found, b)))
                }
            });
        }
        Shape { roots, nodes }
    }

    /// The value of every node in one cycle of 64 runs.
    pub fn simulate(&self, free: &[u64], state: &[u64]) -> Vec<u64> {
        self.graph.simulate(&self.on_inputs(free, state, 0))
    }

    /// Values for the free inputs and the latches, in the order of the graph's inputs.
    pub fn on_inputs<T: Copy>(&self, free: &[T], state: &[T], unused: T) -> Vec<T> {
        let mut inputs = vec![unused; self.graph.inputs().len()];
        let currents = self.latches.iter().map(|latch| &latch.current);
        for (&lit, &value) in self.free.iter().zip(free).chain(currents.zip(state)) {
            inputs[self.graph.input_position(lit)] = value;
        }
        inputs
    }

    /// The initial state, in each of 64 runs.
    pub fn initial_words(&self) -> Vec<u64> {
        self.latches.iter().map(|latch| u64::from(latch.initial).wrapping_neg()).collect()
    }

    /// The state that follows a simulated cycle.
    pub fn next_words(&self, values: &[u64]) -> Vec<u64> {
        self.latches.iter().map(|latch| latch.next.word(values)).collect()
    }
}
