//! A SAT solver that works back from the question, as a test generator does.
//!
//! It learns clauses from conflicts like any other. But it touches a gate only once that has a value,
//! decides only to explain such values, and stops when all are explained. A question about one bit
//! of a processor thus costs what that bit depends on in one solution. A general solver gives a value
//! to every gate that it has ever been told of.
//!
//! No verdict rests on it. Its solutions are replayed, and its invariants go to [`Sat`](super::Sat).

mod clauses;
mod gates;
mod learning;
#[cfg(test)]
mod tests;
mod variables;

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::sat::Answer;
use crate::logic::{Graph, Lit, Term};
use crate::options::Budget;
use clauses::Clauses;
use gates::Gates;
use learning::Learner;
use variables::{Assignment, Gate, Literal, Reason};

const CONFLICTS_PER_RESTART: u64 = 64;
const CONFLICTS_PER_FORGETTING: u64 = 4_000;

/// A gate whose value waits to be explained. The most active goes first, and then the latest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The bits of a positive float, which are in its order.
    activity: u32,
    variable: u32,
}

/// A gate that was explained at a later decision level than the one that gave it its value.
struct Explained {
    variable: u32,
    level: u32,
}

/// Every call must pass the same graph, which may have grown.
pub(crate) struct Justifier {
    budget: Budget,
    /// For each node. The constant stands for one that has no variable.
    literals: Vec<Literal>,
    /// The value of each node on one vector, which is followed wherever there is a choice.
    suggested: Vec<bool>,
    assignment: Assignment,
    gates: Gates,
    clauses: Clauses,
    learner: Learner,
    /// How much of the trail has had its consequences drawn, and how much has been put to wait.
    propagated: usize,
    scanned: usize,
    waiting: BinaryHeap<Waiting>,
    explained: Vec<Explained>,
    /// The assumptions that the last unsatisfiable call needed.
    core: Vec<Lit>,
    is_contradictory: bool,
    conflicts: u64,
    next_forgetting: u64,
    work: u64,
}

impl Justifier {
    pub fn new(budget: &Budget) -> Self {
        let mut solver = Self {
            budget: budget.clone(),
            literals: vec![Literal::FALSE],
            suggested: vec![false],
            assignment: Assignment::default(),
            gates: Gates::default(),
            clauses: Clauses::default(),
            learner: Learner::new(),
            propagated: 0,
            scanned: 0,
            waiting: BinaryHeap::new(),
            explained: Vec::new(),
            core: Vec::new(),
            is_contradictory: false,
            conflicts: 0,
            next_forgetting: CONFLICTS_PER_FORGETTING,
            work: 0,
        };
        solver.add_variable(0, Gate::None);
        solver.assignment.assign(Literal::TRUE, Reason::Decision);
        solver
    }

    /// The values that it has given out so far, which is a fair measure of its time.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Suggests a value for each input that is new, by its position. The default is 0.
    pub fn suggest(&mut self, graph: &Graph, mut value: impl FnMut(usize) -> bool) {
        for &term in &graph.terms()[self.suggested.len()..] {
            self.suggested.push(match term {
                Term::Input(position) => value(position as usize),
                gate => gate.word(|node| self.suggested[node].into()) & 1 == 1,
            });
        }
        self.literals.resize(self.suggested.len(), Literal::FALSE);
    }

    /// From now on, one of `lits` is true. They must be inputs of the graph.
    pub fn add_clause(&mut self, graph: &Graph, lits: &[Lit]) {
        self.undo(0);
        let mut clause = self.literals_of(graph, lits);
        clause.sort_unstable();
        clause.dedup();
        let is_true = |&own: &Literal| self.assignment.value(own) == Some(true);
        if clause.iter().any(is_true) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        clause.retain(|&own| self.assignment.value(own).is_none());
        match clause[..] {
            [] => self.is_contradictory = true,
            [unit] => self.assignment.assign(unit, Reason::Decision),
            _ => drop(self.clauses.add(&clause, 0)),
        }
    }

    /// Whether all of `assumptions` can be true. It gives up after about so much [work](Self::work).
    pub fn solve(&mut self, graph: &Graph, assumptions: &[Lit], work: u64) -> Answer {
        self.undo(0);
        self.core.clear();
        let assumptions = self.literals_of(graph, assumptions);
        let limit = self.work.saturating_add(work);
        for restart in 1.. {
            if self.is_contradictory {
                return Answer::Unsatisfiable;
            }
            let conflicts = CONFLICTS_PER_RESTART * luby(restart);
            match self.search(graph, &assumptions, self.conflicts + conflicts, limit) {
                Answer::Unknown if self.work < limit && !self.budget.is_spent() => self.undo(0),
                answer => return answer,
            }
        }
        Answer::Unknown
    }

    /// After a satisfiable call, the value of a literal. None if it does not matter.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let literal = *self.literals.get(lit.node())?;
        let is_touched = literal != Literal::FALSE || lit.is_constant();
        self.assignment.value(literal ^ lit.is_inverted()).filter(|_| is_touched)
    }

    /// After a satisfiable call, the value of an input in a whole solution.
    pub fn input(&self, input: Lit) -> bool {
        self.value(input).unwrap_or(self.suggested.get(input.node()) == Some(&true))
    }

    /// After a satisfiable call, literals of inputs that are enough to make some true literals so.
    pub fn inputs_behind(&self, graph: &Graph, targets: &[Lit]) -> Vec<Lit> {
        let (mut pending, mut seen, mut inputs) =
            (targets.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            if !seen.insert(lit.node()) {
                continue;
            }
            let is_high = self.value(Lit::of(lit.node())) == Some(true);
            match graph.term(lit) {
                Term::False => {}
                Term::Input(_) => inputs.push(Lit::of(lit.node()) ^ !is_high),
                Term::And(a, b) if !is_high => {
                    // An operand that is needed anyway adds nothing.
                    let reasons = [a, b].into_iter().filter(|&own| self.value(own) == Some(false));
                    pending.extend(reasons.min_by_key(|own| !seen.contains(&own.node())));
                }
                Term::And(a, b) | Term::Xor(a, b) => pending.extend([a, b]),
            }
        }
        inputs
    }

    /// After an unsatisfiable call, whether an assumption was part of the reason.
    pub fn was_needed(&self, assumption: Lit) -> bool {
        self.core.contains(&assumption)
    }

    /// Unknown once the count of conflicts or of work reaches its limit.
    fn search(
        &mut self,
        graph: &Graph,
        assumptions: &[Literal],
        conflicts: u64,
        work: u64,
    ) -> Answer {
        loop {
            if let Err(causes) = self.propagate(graph) {
                if self.assignment.level() == 0 {
                    self.is_contradictory = true;
                    return Answer::Unsatisfiable;
                }
                self.learn(causes);
                if self.conflicts >= conflicts || self.work >= work {
                    return Answer::Unknown;
                }
                continue;
            }
            self.find_unjustified();
            if self.assignment.level() == 0 && self.conflicts >= self.next_forgetting {
                self.clauses.forget(&self.assignment);
                self.next_forgetting = self.conflicts + CONFLICTS_PER_FORGETTING;
            }
            let Some(decision) =
                assumptions.get(self.assignment.level()).copied().or_else(|| self.decide())
            else {
                return Answer::Satisfiable;
            };
            match self.assignment.value(decision) {
                Some(false) => {
                    self.blame(decision);
                    return Answer::Unsatisfiable;
                }
                Some(true) => self.assignment.decisions.push(self.assignment.trail.len()),
                None => {
                    self.assignment.decisions.push(self.assignment.trail.len());
                    self.assignment.assign(decision, Reason::Decision);
                }
            }
        }
    }

    /// Fails with literals that are all true, and cannot be.
    fn propagate(&mut self, graph: &Graph) -> Result<(), Vec<Literal>> {
        while let Some(&literal) = self.assignment.trail.get(self.propagated) {
            self.propagated += 1;
            self.work += 1;
            if matches!(self.gates.of(literal.variable()), Gate::Asleep) {
                self.wake(graph, literal.variable());
            }
            self.gates.propagate(literal, &mut self.assignment)?;
            if let Some(clause) = self.clauses.propagate(!literal, &mut self.assignment) {
                return Err(self.clauses.used(clause).iter().map(|&own| !own).collect());
            }
        }
        Ok(())
    }

    fn learn(&mut self, causes: Vec<Literal>) {
        self.conflicts += 1;
        let lesson = self.learner.learn(causes, &mut self.assignment, &mut self.clauses);
        self.undo(lesson.level);
        let reason = match lesson.clause.len() {
            1 => Reason::Decision,
            _ => Reason::Clause(self.clauses.add(&lesson.clause, lesson.levels)),
        };
        self.assignment.assign(lesson.clause[0], reason);
    }

    /// Finds the assumptions that contradict this one.
    fn blame(&mut self, assumption: Literal) {
        let others =
            self.learner.decisions_behind(!assumption, &mut self.assignment, &mut self.clauses);
        self.core =
            others.into_iter().chain([assumption]).map(|own| self.assignment.lit(own)).collect();
    }

    fn find_unjustified(&mut self) {
        while let Some(literal) = self.assignment.trail.get(self.scanned) {
            self.scanned += 1;
            if self.gates.unjustified(literal.variable(), &self.assignment).is_some() {
                self.put_to_wait(literal.variable());
            }
        }
    }

    fn put_to_wait(&mut self, variable: usize) {
        if let Gate::And(a, b) | Gate::Xor(a, b) = self.gates.of(variable) {
            let activity = self.assignment.of(a).activity.max(self.assignment.of(b).activity);
            self.waiting.push(Waiting { activity: activity.to_bits(), variable: variable as u32 });
        }
    }

    /// None if the suggested values make the rest of a solution.
    fn decide(&mut self) -> Option<Literal> {
        self.justify().or_else(|| self.clauses.wanted(&self.assignment, &self.suggested))
    }

    /// A value for an operand of a gate that waits. None if no gate does.
    fn justify(&mut self) -> Option<Literal> {
        let level = self.assignment.level() as u32;
        while let Some(Waiting { variable, .. }) = self.waiting.pop() {
            if self.assignment.value(Literal::of(variable as usize)).is_none() {
                continue;
            }
            let Some([a, b]) = self.gates.unjustified(variable as usize, &self.assignment) else {
                self.explained.push(Explained { variable, level });
                continue;
            };
            self.explained.push(Explained { variable, level: level + 1 });
            let is_b_first = self.assignment.of(b).activity > self.assignment.of(a).activity;
            let operand = if is_b_first { b } else { a };
            return Some(Literal::of(operand.variable()) ^ !self.assignment.of(operand).phase);
        }
        None
    }

    fn undo(&mut self, level: usize) {
        if level >= self.assignment.level() {
            return;
        }
        self.assignment.undo(level);
        let kept = self.assignment.trail.len();
        (self.propagated, self.scanned) = (kept, kept);
        if level == 0 {
            let assignment = &self.assignment;
            self.waiting
                .retain(|own| assignment.value(Literal::of(own.variable as usize)).is_some());
        }
        while let Some(Explained { variable, .. }) =
            self.explained.pop_if(|own| own.level as usize > level)
        {
            // It waits even if it is still explained, since a further step back may change that.
            if self.assignment.value(Literal::of(variable as usize)).is_some() {
                self.put_to_wait(variable as usize);
            }
        }
    }

    fn wake(&mut self, graph: &Graph, variable: usize) {
        let gate = match graph.terms()[self.assignment.variables[variable].node as usize] {
            Term::And(a, b) => Gate::And(self.literal(graph, a), self.literal(graph, b)),
            Term::Xor(a, b) => Gate::Xor(self.literal(graph, a), self.literal(graph, b)),
            Term::False | Term::Input(_) => Gate::None,
        };
        self.gates.wake(variable, gate);
    }

    fn literals_of(&mut self, graph: &Graph, lits: &[Lit]) -> Vec<Literal> {
        self.suggest(graph, |_| false);
        lits.iter().map(|&lit| self.literal(graph, lit)).collect()
    }

    fn literal(&mut self, graph: &Graph, lit: Lit) -> Literal {
        if self.literals[lit.node()] == Literal::FALSE && !lit.is_constant() {
            let is_gate = graph.term(lit).operands().is_some();
            self.add_variable(lit.node(), if is_gate { Gate::Asleep } else { Gate::None });
        }
        self.literals[lit.node()] ^ lit.is_inverted()
    }

    fn add_variable(&mut self, node: usize, gate: Gate) {
        self.literals[node] = self.assignment.add_variable(node, self.suggested[node]);
        self.gates.add_variable(gate);
        self.clauses.add_variable();
    }
}

/// The series 1, 1, 2, 1, 1, 2, 4 and so on, of Luby, Sinclair and Zuckerman. `step` counts from 1.
fn luby(mut step: u64) -> u64 {
    while !(step + 1).is_power_of_two() {
        step -= (1 << step.ilog2()) - 1;
    }
    step.div_ceil(2)
}
