//! The degrees of harm that a fault can do.

use crate::logic::Lit;

/// What one cycle can show. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Harm {
    OutputChanged,
    DataWrong,
    DataWrongUnflagged,
}

impl Harm {
    pub const ALL: [Self; 3] = [Self::OutputChanged, Self::DataWrong, Self::DataWrongUnflagged];

    /// The next worse than `seen`.
    pub fn beyond(seen: Option<Self>) -> Option<Self> {
        Self::ALL.into_iter().find(|&harm| Some(harm) > seen)
    }
}

/// For each kind of harm, the literal that is true when it is done.
#[derive(Clone, Copy)]
pub(super) struct Harms {
    pub output_changed: Lit,
    pub data_wrong: Lit,
    pub data_wrong_unflagged: Lit,
}

impl Harms {
    pub fn of(self, harm: Harm) -> Lit {
        match harm {
            Harm::OutputChanged => self.output_changed,
            Harm::DataWrong => self.data_wrong,
            Harm::DataWrongUnflagged => self.data_wrong_unflagged,
        }
    }
}
