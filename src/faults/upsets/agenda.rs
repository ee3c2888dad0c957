//! Decides which method goes next, and with how much work.
//!
//! Each method has its share of the work. An attempt that decides something is not charged, so a
//! method goes on for as long as it pays. Within a method, each degree of effort gets an equal share,
//! since one hard success often settles a whole word.

const LEAST_WORK: u64 = 250_000;
/// Each effort has four times the work of the one before. The last would take days.
const EFFORTS: usize = 13;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Short random runs from a scene.
    Roam,
    /// Long ones.
    Wander,
    /// Variations on a run that has shown an upset.
    Vary,
    /// Random runs that go on from a lead.
    Follow,
    /// Solving for a run that carries an upset further.
    Push,
    /// Solving for a value that a flip-flop has never had.
    Visit,
    Prove,
}

impl Method {
    const ALL: [Self; 7] =
        [Self::Roam, Self::Prove, Self::Follow, Self::Vary, Self::Push, Self::Wander, Self::Visit];

    fn share(self) -> u64 {
        match self {
            Self::Visit | Self::Vary => 1,
            Self::Roam | Self::Wander | Self::Follow => 2,
            Self::Push | Self::Prove => 3,
        }
    }
}

/// A method with a degree of effort.
#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    pub method: Method,
    pub effort: usize,
}

impl Turn {
    pub fn allowance(self) -> u64 {
        LEAST_WORK << (2 * self.effort)
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    /// For each method and effort.
    spent: [[u64; EFFORTS]; Method::ALL.len()],
}

impl Agenda {
    /// The turn is charged in full at once, so that other threads take other turns meanwhile.
    /// `least_proof` is the lowest effort with which some proof has not been tried.
    pub fn next(&mut self, least_proof: usize) -> Turn {
        let load =
            |method: &Method| self.spent[*method as usize].iter().sum::<u64>() / method.share();
        let method = Method::ALL.into_iter().min_by_key(load).expect("there are methods");
        let efforts = match method {
            Method::Prove => least_proof.min(EFFORTS - 1)..EFFORTS,
            Method::Push | Method::Visit => 0..EFFORTS,
            _ => 0..1,
        };
        let spent = &mut self.spent[method as usize];
        let turns = efforts.map(|effort| Turn { method, effort });
        let turn = turns
            .min_by_key(|own| spent[own.effort] + 2 * own.allowance())
            .expect("there are efforts");
        spent[turn.effort] += turn.allowance();
        turn
    }

    /// Charges the work that was really done instead.
    pub fn settle(&mut self, turn: Turn, work: u64) {
        let spent = &mut self.spent[turn.method as usize][turn.effort];
        *spent = *spent - turn.allowance() + work;
    }
}
