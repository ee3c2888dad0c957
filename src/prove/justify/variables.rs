//! The nodes that a solver has touched, and the values that it has given them.

use std::ops::{BitXor, Not};

use crate::logic::Lit;

/// A variable of the solver, or its complement. Variables are numbered as they are touched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl BitXor<bool> for Literal {
    type Output = Self;

    fn bitxor(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Gate {
    /// An input or the constant.
    None,
    /// A gate that has had no value yet, so that its operands need no variables.
    Asleep,
    And(Literal, Literal),
    Xor(Literal, Literal),
}

/// Why a literal is true.
#[derive(Debug, Clone, Copy)]
pub(super) enum Reason {
    Decision,
    /// These two pins of a gate are true. Where one is enough, the other is the constant.
    Pins(Literal, Literal),
    Clause(u32),
}

pub(super) struct Variable {
    pub node: u32,
    pub level: u32,
    pub reason: Reason,
    pub activity: f32,
    /// The value that it had last, or else the suggested one.
    pub phase: bool,
    pub is_marked: bool,
}

#[derive(Default)]
pub(super) struct Assignment {
    pub variables: Vec<Variable>,
    /// For each literal.
    values: Vec<Option<bool>>,
    /// The true literals, in the order in which they became so.
    pub trail: Vec<Literal>,
    /// Where each decision is in the trail.
    pub decisions: Vec<usize>,
}

impl Assignment {
    pub fn add_variable(&mut self, node: usize, phase: bool) -> Literal {
        self.variables.push(Variable {
            node: node as u32,
            level: 0,
            reason: Reason::Decision,
            activity: 0.0,
            phase,
            is_marked: false,
        });
        self.values.extend([None, None]);
        Literal::of(self.variables.len() - 1)
    }

    #[inline(always)]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline(always)]
    pub fn of(&self, literal: Literal) -> &Variable {
        &self.variables[literal.variable()]
    }

    pub fn lit(&self, literal: Literal) -> Lit {
        Lit::of(self.of(literal).node as usize) ^ literal.is_inverted()
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Makes a literal true that has no value yet.
    #[inline(always)]
    pub fn assign(&mut self, literal: Literal, reason: Reason) {
        self.values[literal.index()] = Some(true);
        self.values[(!literal).index()] = Some(false);
        let variable = &mut self.variables[literal.variable()];
        (variable.level, variable.reason) = (self.decisions.len() as u32, reason);
        self.trail.push(literal);
    }

    /// Takes back all decisions after the first `level`, and what followed from them.
    pub fn undo(&mut self, level: usize) {
        for literal in self.trail.drain(self.decisions[level]..) {
            self.values[literal.index()] = None;
            self.values[(!literal).index()] = None;
            self.variables[literal.variable()].phase = !literal.is_inverted();
        }
        self.decisions.truncate(level);
    }
}
