//! The values that the search has given to nodes, in order, and what a gate makes of them.

use crate::logic::{Lit, Term};

/// Why a literal is true, or what a conflict violates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, an assumption or a fact.
    Chosen,
    /// An AND, by the clause that ties its output to this operand.
    AndPin {
        gate: u32,
        is_second: bool,
    },
    /// A gate, by the clause on all three of its pins.
    Gate(u32),
    Learnt(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Cause {
    /// How many decisions stood when the value was given.
    pub level: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub(super) struct Trail {
    /// For each literal.
    values: Vec<Option<bool>>,
    /// For each node that has a value.
    pub causes: Vec<Cause>,
    /// The true literals, oldest first.
    pub lits: Vec<Lit>,
    /// Where among them each decision is.
    pub decisions: Vec<usize>,
}

impl Trail {
    pub fn resize(&mut self, nodes: usize) {
        self.values.resize(2 * nodes, None);
        self.causes.resize(nodes, Cause { level: 0, reason: Reason::Chosen });
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    pub fn level_of(&self, lit: Lit) -> usize {
        self.causes[lit.node()].level as usize
    }

    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.causes[lit.node()] = Cause { level: self.level() as u32, reason };
        self.lits.push(lit);
    }

    /// Takes back the latest value, unless only `length` are left.
    pub fn pop_above(&mut self, length: usize) -> Option<Lit> {
        if self.lits.len() <= length {
            return None;
        }
        let lit = self.lits.pop()?;
        self.values[lit.index()] = None;
        self.values[(!lit).index()] = None;
        Some(lit)
    }

    /// Makes a literal true. It is a conflict if it is false already.
    pub fn imply(&mut self, lit: Lit, reason: Reason) -> Result<(), Reason> {
        match self.value(lit) {
            None => self.assign(lit, reason),
            Some(false) => return Err(reason),
            Some(true) => {}
        }
        Ok(())
    }

    /// Gives the pins of a gate the values that follow from those that they have.
    #[inline(always)]
    pub fn imply_around(&mut self, node: usize, term: Term) -> Result<(), Reason> {
        let (output, gate) = (Lit::of(node), node as u32);
        let (whole, pin) = (Reason::Gate(gate), |is_second| Reason::AndPin { gate, is_second });
        match term {
            Term::And(a, b) => match (self.value(output), self.value(a), self.value(b)) {
                (Some(true), ..) => {
                    self.imply(a, pin(false)).and_then(|()| self.imply(b, pin(true)))
                }
                (_, Some(false), _) => self.imply(!output, pin(false)),
                (_, _, Some(false)) => self.imply(!output, pin(true)),
                (_, Some(true), Some(true)) => self.imply(output, whole),
                (Some(false), Some(true), None) => self.imply(!b, whole),
                (Some(false), None, Some(true)) => self.imply(!a, whole),
                _ => Ok(()),
            },
            Term::Xor(a, b) => match (self.value(output), self.value(a), self.value(b)) {
                (_, Some(first), Some(second)) => self.imply(output ^ (first == second), whole),
                (Some(sum), Some(first), None) => self.imply(b ^ (sum == first), whole),
                (Some(sum), None, Some(second)) => self.imply(a ^ (sum == second), whole),
                _ => Ok(()),
            },
            Term::False | Term::Input(_) => Ok(()),
        }
    }

    /// The literal of a node that is false now. The node has a value.
    pub fn false_lit(&self, lit: Lit) -> Lit {
        lit ^ (self.value(lit) == Some(true))
    }
}
