//! The clauses that conflicts have taught, with two watched literals each.
//!
//! They follow from the gates alone, so they hold in every later question about the same graph.

use std::cmp::Reverse;
use std::ops::Range;

use super::region::Region;
use super::trail::{Reason, Trail};
use crate::logic::Lit;

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    length: u32,
    /// How many decision levels it spanned. The fewer, the more useful it tends to be.
    glue: u32,
    /// Whether it took part in a conflict since clauses were last forgotten.
    is_used: bool,
}

impl Clause {
    fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another literal of the clause. While that is true, the clause need not be looked at.
    blocker: Lit,
}

#[derive(Default)]
pub(super) struct Learnt {
    /// The first two of each clause are the watched ones.
    lits: Vec<Lit>,
    clauses: Vec<Clause>,
    /// For each literal.
    watches: Vec<Vec<Watch>>,
    /// How many watches were looked at.
    pub visits: u64,
}

impl Learnt {
    pub fn resize(&mut self, nodes: usize) {
        self.watches.resize_with(2 * nodes, Vec::new);
    }

    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    pub fn lits(&self, clause: u32) -> &[Lit] {
        &self.lits[self.clauses[clause as usize].range()]
    }

    pub fn note_use(&mut self, clause: u32) {
        self.clauses[clause as usize].is_used = true;
    }

    /// Adds a clause of at least two literals, and returns its number.
    pub fn add(&mut self, lits: &[Lit], glue: u32) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.lits.len() as u32);
        self.clauses.push(Clause { start, length: lits.len() as u32, glue, is_used: false });
        self.lits.extend(lits);
        self.watches[lits[0].index()].push(Watch { clause, blocker: lits[1] });
        self.watches[lits[1].index()].push(Watch { clause, blocker: lits[0] });
        clause
    }

    /// Forgets all but the `count` best. The clauses get new numbers, so none may be a reason.
    pub fn keep_best(&mut self, count: usize) {
        let (lits, mut clauses) =
            (std::mem::take(&mut self.lits), std::mem::take(&mut self.clauses));
        for clause in &clauses {
            for watched in &lits[clause.range()][..2] {
                self.watches[watched.index()].clear();
            }
        }
        clauses.sort_unstable_by_key(|own| (!own.is_used, own.glue, Reverse(own.start)));
        for clause in clauses.into_iter().take(count) {
            self.add(&lits[clause.range()], clause.glue);
        }
    }

    /// Draws the consequences within the region of a literal that has become false.
    pub fn propagate(
        &mut self,
        lit: Lit,
        region: &Region,
        trail: &mut Trail,
    ) -> Result<(), Reason> {
        if self.watches[lit.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[lit.index()]);
        self.visits += watches.len() as u64;
        let mut result = Ok(());
        watches.retain_mut(|watch| {
            if result.is_err() || trail.value(watch.blocker) == Some(true) {
                return true;
            }
            let lits = &mut self.lits[self.clauses[watch.clause as usize].range()];
            if lits[0] == lit {
                lits.swap(0, 1);
            }
            watch.blocker = lits[0];
            if trail.value(lits[0]) == Some(true) {
                return true;
            }
            if let Some(open) = lits[2..].iter().position(|&own| trail.value(own) != Some(false)) {
                lits.swap(1, 2 + open);
                self.watches[lits[1].index()].push(*watch);
                return false;
            }
            if region.has(lits[0].node()) {
                result = trail.imply(lits[0], Reason::Learnt(watch.clause));
            }
            true
        });
        self.watches[lit.index()] = watches;
        result
    }
}
