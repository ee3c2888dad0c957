//! The clauses of a solver, given and learnt, each watched by two of its literals.

use std::collections::VecDeque;
use std::ops::Range;

use super::variables::{Assignment, Literal, Reason};

/// A learnt clause over no more decision levels than this is kept for good.
const LASTING_LEVELS: u32 = 3;

struct Clause {
    literals: Range<u32>,
    /// How many decision levels a learnt clause joined. It is 0 for a given one.
    levels: u32,
    is_used: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another literal of the clause. While it is true, the clause need not be looked at.
    blocker: Literal,
}

#[derive(Default)]
pub(super) struct Clauses {
    literals: Vec<Literal>,
    clauses: Vec<Clause>,
    /// Those that were given and not learnt. The one that was last found wanting is first.
    given: VecDeque<u32>,
    /// For each literal, the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// The first two literals are watched.
    pub fn add(&mut self, literals: &[Literal], levels: u32) -> u32 {
        let (number, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.literals.extend(literals);
        let range = start..self.literals.len() as u32;
        self.clauses.push(Clause { literals: range, levels, is_used: true });
        self.given.extend((levels == 0).then_some(number));
        self.watches[literals[0].index()].push(Watch { clause: number, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause: number, blocker: literals[0] });
        number
    }

    /// The literals of a clause that takes part in a conflict.
    pub fn used(&mut self, clause: u32) -> &[Literal] {
        self.clauses[clause as usize].is_used = true;
        self.literals(clause)
    }

    pub fn literals(&self, clause: u32) -> &[Literal] {
        let range = &self.clauses[clause as usize].literals;
        &self.literals[range.start as usize..range.end as usize]
    }

    /// A literal without a value, of a given clause that would be false if every such literal took
    /// the value that is `suggested` for its node.
    pub fn wanted(&mut self, assignment: &Assignment, suggested: &[bool]) -> Option<Literal> {
        let would_be_true = |&literal: &Literal| {
            let suggestion =
                || suggested[assignment.of(literal).node as usize] != literal.is_inverted();
            assignment.value(literal).unwrap_or_else(suggestion)
        };
        let position = self
            .given
            .iter()
            .position(|&clause| !self.literals(clause).iter().any(would_be_true))?;
        self.given.rotate_left(position);
        self.literals(self.given[0]).iter().copied().find(|&own| assignment.value(own).is_none())
    }

    /// Draws the consequences of a literal that has become false. Gives a clause that is now false.
    #[inline(always)]
    pub fn propagate(&mut self, lost: Literal, assignment: &mut Assignment) -> Option<u32> {
        if self.watches[lost.index()].is_empty() {
            return None;
        }
        let mut watches = std::mem::take(&mut self.watches[lost.index()]);
        let mut conflict = None;
        watches.retain_mut(|watch| {
            if conflict.is_some() || assignment.value(watch.blocker) == Some(true) {
                return true;
            }
            let range = &self.clauses[watch.clause as usize].literals;
            let literals = &mut self.literals[range.start as usize..range.end as usize];
            if literals[0] == lost {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            if assignment.value(literals[0]) == Some(true) {
                return true;
            }
            for position in 2..literals.len() {
                if assignment.value(literals[position]) != Some(false) {
                    literals.swap(1, position);
                    self.watches[literals[1].index()].push(*watch);
                    return false;
                }
            }
            match assignment.value(literals[0]) {
                None => assignment.assign(literals[0], Reason::Clause(watch.clause)),
                Some(_) => conflict = Some(watch.clause),
            }
            true
        });
        self.watches[lost.index()] = watches;
        conflict
    }

    /// Drops the clauses that are true for good, and the learnt ones that have not been used since
    /// the last call. No decision may be open, since the clauses get new numbers.
    pub fn forget(&mut self, assignment: &Assignment) {
        let literals = std::mem::take(&mut self.literals);
        self.given.clear();
        for watches in &mut self.watches {
            watches.clear();
        }
        for clause in std::mem::take(&mut self.clauses) {
            let own = &literals[clause.literals.start as usize..clause.literals.end as usize];
            let is_true = own.iter().any(|&literal| assignment.value(literal) == Some(true));
            if !is_true && (clause.is_used || clause.levels <= LASTING_LEVELS) {
                let number = self.add(own, clause.levels);
                self.clauses[number as usize].is_used = false;
            }
        }
    }
}
