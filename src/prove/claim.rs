//! What an engine is asked, and what it answers.

use std::rc::Rc;

use crate::logic::Lit;
use crate::options::{Budget, Engine};

/// That two literals are always equal.
#[derive(Debug, Clone)]
pub(crate) struct Claim {
    pub actual: Lit,
    pub expected: Lit,
    /// Literals that both sides may be functions of. Treating them as inputs can make a proof easy.
    pub cut: Option<Rc<[Lit]>>,
}

impl Claim {
    /// The same claim in a copy of its graph, without the cut.
    pub fn mapped(&self, copies: &[Lit]) -> Self {
        Self::equal(self.actual.mapped(copies), self.expected.mapped(copies))
    }

    pub fn equal(actual: Lit, expected: Lit) -> Self {
        Self { actual, expected, cut: None }
    }

    pub fn never(lit: Lit) -> Self {
        Self::equal(lit, Lit::FALSE)
    }
}

/// `Witness` shows a claim false: by default, a value for each input of the graph.
#[derive(Debug, Clone)]
pub(crate) enum Outcome<Witness = Vec<bool>> {
    Proved(Evidence),
    Refuted(Witness, Engine),
    /// How far the attempt got.
    Open(String),
}

/// What a proof took. Without an engine, both sides simplified to the same gates.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evidence {
    /// The one that the hardest part needed.
    pub engine: Option<Engine>,
    /// The parts that were proved apart.
    pub slices: usize,
    /// The inputs of the widest part.
    pub inputs: usize,
}

impl Evidence {
    pub fn and(self, other: Self) -> Self {
        Self {
            engine: self.engine.max(other.engine),
            slices: self.slices + other.slices,
            inputs: self.inputs.max(other.inputs),
        }
    }
}

impl<Witness> Outcome<Witness> {
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved(_))
    }

    /// None unless it is proved.
    pub fn evidence(self) -> Option<Evidence> {
        if let Self::Proved(evidence) = self { Some(evidence) } else { None }
    }

    pub fn map<Other>(self, convert: impl FnOnce(Witness) -> Other) -> Outcome<Other> {
        match self {
            Self::Proved(evidence) => Outcome::Proved(evidence),
            Self::Refuted(witness, engine) => Outcome::Refuted(convert(witness), engine),
            Self::Open(reason) => Outcome::Open(reason),
        }
    }

    /// Holds if all do. It stops at the first that is false, but goes on past one that is open.
    pub fn all(outcomes: impl IntoIterator<Item = Self>) -> Self {
        let mut total = Self::Proved(Evidence::default());
        for outcome in outcomes {
            total = match (total, outcome) {
                (_, refuted @ Self::Refuted(..)) => return refuted,
                (Self::Proved(so_far), Self::Proved(more)) => Self::Proved(so_far.and(more)),
                (Self::Proved(_), open) | (open, _) => open,
            };
        }
        total
    }
}

pub(super) fn out_of_time<Witness>(budget: &Budget) -> Outcome<Witness> {
    let seconds = budget.timeout().as_secs_f64();
    Outcome::Open(format!("no proof and no counterexample within the timeout of {seconds} s"))
}
