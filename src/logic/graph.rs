//! An XOR-AND graph with inverted edges.

use std::ops::{BitXor, Not};

use rustc_hash::FxHashMap;

/// A node of a graph, or its complement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn constant(value: bool) -> Self {
        Self::FALSE ^ value
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Its place in a table that has both literals of each node.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    /// This literal in another graph, given what each node became there.
    pub fn mapped(self, nodes: &[Lit]) -> Lit {
        nodes[self.node()] ^ self.is_inverted()
    }

    /// Its 64 simulated values, given those of every node.
    pub fn word(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.is_inverted()).wrapping_neg()
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Self;

    fn bitxor(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    False,
    /// With its position among the graph's inputs.
    Input(u32),
    And(Lit, Lit),
    /// Neither operand is inverted.
    Xor(Lit, Lit),
}

impl Term {
    pub fn operands(self) -> Option<[Lit; 2]> {
        match self {
            Self::And(a, b) | Self::Xor(a, b) => Some([a, b]),
            Self::False | Self::Input(_) => None,
        }
    }

    /// The same gate on other operands.
    pub fn map(self, operand: impl Fn(Lit) -> Lit) -> Self {
        match self {
            Self::And(a, b) => Self::And(operand(a), operand(b)),
            Self::Xor(a, b) => Self::Xor(operand(a), operand(b)),
            leaf => leaf,
        }
    }

    pub fn operand_nodes(self) -> impl Iterator<Item = usize> {
        self.operands().into_iter().flatten().map(Lit::node)
    }

    /// A gate's 64 simulated values, given those of its operands' nodes.
    pub fn word(self, node_word: impl Fn(usize) -> u64) -> u64 {
        let word = |lit: Lit| node_word(lit.node()) ^ u64::from(lit.is_inverted()).wrapping_neg();
        match self {
            Self::And(a, b) => word(a) & word(b),
            Self::Xor(a, b) => word(a) ^ word(b),
            Self::False | Self::Input(_) => 0,
        }
    }
}

/// Nodes come after their operands. Equal terms are one node.
#[derive(Debug, Clone)]
pub(crate) struct Graph {
    terms: Vec<Term>,
    inputs: Vec<Lit>,
    known: FxHashMap<Term, Lit>,
}

impl Graph {
    pub fn new() -> Self {
        Self { terms: vec![Term::False], inputs: Vec::new(), known: FxHashMap::default() }
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn term(&self, lit: Lit) -> Term {
        self.terms[lit.node()]
    }

    pub fn inputs(&self) -> &[Lit] {
        &self.inputs
    }

    pub fn input_position(&self, input: Lit) -> usize {
        match self.term(input) {
            Term::Input(position) => position as usize,
            _ => panic!("an input is needed here"),
        }
    }

    pub fn add_input(&mut self) -> Lit {
        let lit = Lit::of(self.terms.len());
        self.terms.push(Term::Input(self.inputs.len() as u32));
        self.inputs.push(lit);
        lit
    }

    pub fn add_inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.add_input()).collect()
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        if let Some(absorbed) = self.absorbed(a, b).or_else(|| self.absorbed(b, a)) {
            return absorbed;
        }
        // AIGER spells an XOR as three ANDs.
        if let (Term::And(p, q), Term::And(r, s)) = (self.term(a), self.term(b))
            && a.is_inverted()
            && b.is_inverted()
            && (p, q) == (!r, !s)
        {
            return self.xor(p, q);
        }
        self.intern(Term::And(a, b))
    }

    /// The AND of `gate` and `other`, if `other` is an operand of that gate and so settles it. This is
    /// what folds a majority with two equal inputs to that input.
    fn absorbed(&self, gate: Lit, other: Lit) -> Option<Lit> {
        let Term::And(p, q) = self.term(gate) else { return None };
        if !other == p || !other == q {
            return Some(if gate.is_inverted() { other } else { Lit::FALSE });
        }
        ((other == p || other == q) && !gate.is_inverted()).then_some(gate)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let inverted = a.is_inverted() != b.is_inverted();
        let (a, b) = (Lit::of(a.node().min(b.node())), Lit::of(a.node().max(b.node())));
        let plain = if a == b {
            Lit::FALSE
        } else if a == Lit::FALSE {
            b
        } else {
            self.intern(Term::Xor(a, b))
        };
        plain ^ inverted
    }

    pub fn mux(&mut self, select: Lit, at_one: Lit, at_zero: Lit) -> Lit {
        match (at_one, at_zero) {
            _ if at_one == at_zero => at_one,
            _ if at_one == !at_zero => self.xor(select, at_zero),
            (Lit::TRUE, _) => self.or(select, at_zero),
            (_, Lit::TRUE) => self.or(!select, at_one),
            _ => {
                let (high, low) = (self.and(select, at_one), self.and(!select, at_zero));
                self.or(high, low)
            }
        }
    }

    /// Adds a gate of another graph, given what its operands became here.
    pub fn copy_gate(&mut self, gate: Term, operand: impl Fn(Lit) -> Lit) -> Lit {
        match gate {
            Term::And(a, b) => self.and(operand(a), operand(b)),
            Term::Xor(a, b) => self.xor(operand(a), operand(b)),
            Term::False | Term::Input(_) => Lit::FALSE,
        }
    }

    /// Copies in all of `other` with `inputs` for its inputs. Returns what each node became.
    pub fn import(&mut self, other: &Graph, inputs: &[Lit]) -> Vec<Lit> {
        let mut copies = Vec::with_capacity(other.terms.len());
        for &term in &other.terms {
            copies.push(match term {
                Term::Input(index) => inputs[index as usize],
                gate => self.copy_gate(gate, |lit| lit.mapped(&copies)),
            });
        }
        copies
    }

    /// A graph of the nodes that are `kept`, and what each node became there. A node may have an
    /// earlier literal as its `stand_in`.
    pub fn copy(
        &self,
        kept: impl Fn(usize) -> bool,
        stand_in: impl Fn(usize) -> Option<Lit>,
    ) -> (Self, Vec<Lit>) {
        let (mut graph, mut copies) = (Self::new(), Vec::with_capacity(self.terms.len()));
        for (node, &term) in self.terms.iter().enumerate() {
            copies.push(match term {
                _ if !kept(node) => Lit::FALSE,
                _ if let Some(earlier) = stand_in(node) => earlier.mapped(&copies),
                Term::Input(_) => graph.add_input(),
                gate => graph.copy_gate(gate, |lit| lit.mapped(&copies)),
            });
        }
        (graph, copies)
    }

    /// Forgets all but the first `size` nodes.
    pub fn truncate(&mut self, size: usize) {
        for term in self.terms.drain(size..) {
            self.known.remove(&term);
        }
        self.inputs.truncate(self.inputs.partition_point(|input| input.node() < size));
    }

    /// The value of every node on 64 vectors at once.
    pub fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        let mut words = Vec::with_capacity(self.terms.len());
        for &term in &self.terms {
            words.push(match term {
                Term::Input(index) => inputs[index as usize],
                gate => gate.word(|node| words[node]),
            });
        }
        words
    }

    /// The values of `lits` on one vector.
    pub fn evaluate(&self, inputs: &[bool], lits: &[Lit]) -> Vec<bool> {
        let words = self.simulate(&inputs.iter().map(|&bit| u64::from(bit)).collect::<Vec<_>>());
        lits.iter().map(|lit| lit.word(&words) & 1 == 1).collect()
    }

    fn intern(&mut self, term: Term) -> Lit {
        *self.known.entry(term).or_insert_with(|| {
            self.terms.push(term);
            Lit::of(self.terms.len() - 1)
        })
    }
}
