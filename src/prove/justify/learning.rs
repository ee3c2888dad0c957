//! Learns a clause from a conflict, by resolving up to its first unique implication point.

use super::clauses::Clauses;
use super::variables::{Assignment, Literal, Reason};

const ACTIVITY_GROWTH: f32 = 1.05;
const MAX_ACTIVITY: f32 = 1e30;
/// How far back a literal is followed to see whether the rest of its clause implies it.
const MAX_DEPTH: usize = 24;

pub(super) struct Lesson {
    /// The first literal is the one that it asserts, and the second is of the level to go back to.
    pub clause: Vec<Literal>,
    pub level: usize,
    /// How many decision levels it joins.
    pub levels: u32,
}

pub(super) struct Learner {
    bump: f32,
    marked: Vec<usize>,
}

impl Learner {
    pub fn new() -> Self {
        Self { bump: 1.0, marked: Vec::new() }
    }

    /// The literals of `causes` are all true, and cannot be.
    pub fn learn(
        &mut self,
        mut causes: Vec<Literal>,
        assignment: &mut Assignment,
        clauses: &mut Clauses,
    ) -> Lesson {
        let (level, mut position) = (assignment.level() as u32, assignment.trail.len());
        let (mut clause, mut open) = (vec![Literal::FALSE], 0);
        loop {
            for cause in causes.drain(..) {
                let variable = &mut assignment.variables[cause.variable()];
                if variable.is_marked || variable.level == 0 {
                    continue;
                }
                variable.is_marked = true;
                variable.activity += self.bump;
                self.marked.push(cause.variable());
                if variable.level == level { open += 1 } else { clause.push(!cause) }
            }
            position -= 1;
            while !assignment.of(assignment.trail[position]).is_marked {
                position -= 1;
            }
            open -= 1;
            let latest = assignment.trail[position];
            if open == 0 {
                clause[0] = !latest;
                break;
            }
            causes_of(latest, assignment, clauses, &mut causes);
        }
        let asserted = clause[0];
        clause.retain(|&own| own == asserted || !self.is_implied(!own, 0, assignment, clauses));
        self.unmark(assignment);
        self.age(assignment);
        clause[1..].sort_unstable_by_key(|&own| std::cmp::Reverse(assignment.of(own).level));
        let levels = clause.chunk_by(|&a, &b| assignment.of(a).level == assignment.of(b).level);
        let level = clause.get(1).map_or(0, |&own| assignment.of(own).level as usize);
        Lesson { levels: levels.count() as u32, level, clause }
    }

    /// The decisions that make a literal true.
    pub fn decisions_behind(
        &mut self,
        literal: Literal,
        assignment: &mut Assignment,
        clauses: &mut Clauses,
    ) -> Vec<Literal> {
        let (mut pending, mut decisions) = (vec![literal], Vec::new());
        while let Some(cause) = pending.pop() {
            let variable = &mut assignment.variables[cause.variable()];
            if variable.is_marked || variable.level == 0 {
                continue;
            }
            variable.is_marked = true;
            self.marked.push(cause.variable());
            match variable.reason {
                Reason::Decision => decisions.push(cause),
                _ => causes_of(cause, assignment, clauses, &mut pending),
            }
        }
        self.unmark(assignment);
        decisions
    }

    /// Whether a true literal follows from the marked ones.
    fn is_implied(
        &mut self,
        literal: Literal,
        depth: usize,
        assignment: &mut Assignment,
        clauses: &Clauses,
    ) -> bool {
        let reason = assignment.of(literal).reason;
        let mut follows = |cause: Literal| {
            let variable = assignment.of(cause);
            if variable.is_marked || variable.level == 0 {
                return true;
            }
            if depth == MAX_DEPTH || !self.is_implied(cause, depth + 1, assignment, clauses) {
                return false;
            }
            assignment.variables[cause.variable()].is_marked = true;
            self.marked.push(cause.variable());
            true
        };
        match reason {
            Reason::Decision => false,
            Reason::Pins(first, second) => follows(first) && follows(second),
            Reason::Clause(clause) => {
                clauses.literals(clause).iter().all(|&own| own == literal || follows(!own))
            }
        }
    }

    fn unmark(&mut self, assignment: &mut Assignment) {
        for variable in self.marked.drain(..) {
            assignment.variables[variable].is_marked = false;
        }
    }

    /// Makes later conflicts count for more than earlier ones.
    fn age(&mut self, assignment: &mut Assignment) {
        self.bump *= ACTIVITY_GROWTH;
        if self.bump > MAX_ACTIVITY {
            for variable in &mut assignment.variables {
                variable.activity /= MAX_ACTIVITY;
            }
            self.bump /= MAX_ACTIVITY;
        }
    }
}

/// Adds the true literals from which a true literal followed.
fn causes_of(
    literal: Literal,
    assignment: &Assignment,
    clauses: &mut Clauses,
    causes: &mut Vec<Literal>,
) {
    match assignment.of(literal).reason {
        Reason::Decision => {}
        Reason::Pins(first, second) => causes.extend([first, second]),
        Reason::Clause(clause) => {
            let others = clauses.used(clause).iter().filter(|&&own| own != literal);
            causes.extend(others.map(|&own| !own));
        }
    }
}
