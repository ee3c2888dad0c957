//! Turns a conflict into a clause, by resolution up to the first unique implication point.

use super::activity::Activity;
use super::learnt::Learnt;
use super::trail::{Reason, Trail};
use crate::logic::{Graph, Lit};

/// How far back a literal is followed to show that the others imply it.
const MAX_DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Unseen,
    /// In the clause, or implied by what is.
    Covered,
    Needed,
}

/// What the reasons of a trail refer to.
#[derive(Clone, Copy)]
pub(super) struct Implications<'a> {
    pub graph: &'a Graph,
    pub trail: &'a Trail,
    pub learnt: &'a Learnt,
}

impl Implications<'_> {
    /// A literal of each node in the clause that a reason stands for, in either polarity.
    fn pins<'a>(&'a self, reason: Reason, space: &'a mut [Lit; 3]) -> &'a [Lit] {
        let operands = |gate: u32| self.graph.terms()[gate as usize].operands().expect("a gate");
        match reason {
            Reason::Chosen => &[],
            Reason::Learnt(clause) => self.learnt.lits(clause),
            Reason::AndPin { gate, is_second } => {
                space[0] = Lit::of(gate as usize);
                space[1] = operands(gate)[usize::from(is_second)];
                &space[..2]
            }
            Reason::Gate(gate) => {
                let [a, b] = operands(gate);
                *space = [Lit::of(gate as usize), a, b];
                space
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Analysis {
    /// All false. The first is the only one of the conflict's level, and the second is the latest
    /// of the others.
    pub clause: Vec<Lit>,
    /// The learnt clauses that it was resolved from.
    pub used: Vec<u32>,
    statuses: Vec<Status>,
    touched: Vec<usize>,
    levels: Vec<usize>,
}

impl Analysis {
    pub fn resize(&mut self, nodes: usize) {
        self.statuses.resize(nodes, Status::Unseen);
    }

    /// Finds the clause for a conflict above level 0.
    pub fn run(&mut self, conflict: Reason, view: Implications, activity: &mut Activity) {
        self.resolve(conflict, view, activity);
        let mut place = 1;
        while place < self.clause.len() {
            if self.is_implied(self.clause[place].node(), view, 0) {
                self.clause.swap_remove(place);
            } else {
                place += 1;
            }
        }
        for node in self.touched.drain(..) {
            self.statuses[node] = Status::Unseen;
        }
        let others = 1..self.clause.len();
        if let Some(latest) = others.max_by_key(|&place| view.trail.level_of(self.clause[place])) {
            self.clause.swap(1, latest);
        }
    }

    /// How many decision levels the clause spans.
    pub fn glue(&mut self, trail: &Trail) -> u32 {
        self.levels.clear();
        self.levels.extend(self.clause.iter().map(|&lit| trail.level_of(lit)));
        self.levels.sort_unstable();
        self.levels.dedup();
        self.levels.len() as u32
    }

    fn resolve(&mut self, mut reason: Reason, view: Implications, activity: &mut Activity) {
        let trail = view.trail;
        self.used.clear();
        self.clause.clear();
        self.clause.push(Lit::FALSE);
        let (mut unresolved, mut earlier) = (0, trail.lits.iter().rev());
        loop {
            if let Reason::Learnt(clause) = reason {
                self.used.push(clause);
            }
            for &pin in view.pins(reason, &mut [Lit::FALSE; 3]) {
                if self.statuses[pin.node()] != Status::Unseen || trail.level_of(pin) == 0 {
                    continue;
                }
                self.mark(pin.node(), Status::Covered);
                activity.bump(pin.node());
                if trail.level_of(pin) == trail.level() {
                    unresolved += 1;
                } else {
                    self.clause.push(trail.false_lit(pin));
                }
            }
            let latest = earlier.find(|lit| self.statuses[lit.node()] == Status::Covered);
            let &latest = latest.expect("a conflict involves the latest decision level");
            unresolved -= 1;
            if unresolved == 0 {
                self.clause[0] = !latest;
                return;
            }
            reason = trail.causes[latest.node()].reason;
        }
    }

    /// Whether the value of a node follows from earlier literals of the clause.
    fn is_implied(&mut self, node: usize, view: Implications, depth: usize) -> bool {
        let reason = view.trail.causes[node].reason;
        if reason == Reason::Chosen || depth > MAX_DEPTH {
            return false;
        }
        for &pin in view.pins(reason, &mut [Lit::FALSE; 3]) {
            if pin.node() == node || view.trail.level_of(pin) == 0 {
                continue;
            }
            if self.statuses[pin.node()] == Status::Unseen {
                let is_implied = self.is_implied(pin.node(), view, depth + 1);
                self.mark(pin.node(), if is_implied { Status::Covered } else { Status::Needed });
            }
            if self.statuses[pin.node()] == Status::Needed {
                return false;
            }
        }
        true
    }

    fn mark(&mut self, node: usize, status: Status) {
        self.statuses[node] = status;
        self.touched.push(node);
    }
}
