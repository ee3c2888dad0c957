//! A SAT solver for very many small questions about one large graph.
//!
//! A general solver must be given clauses, and ends only when every variable that it holds has a
//! value. This one is conflict-driven too, but works on the gates themselves. It looks only at a
//! region around the question, and decides only operands of gates whose value is not yet justified.
//!
//! A small region is tried first, with the nodes at its edge left free. What is impossible there is
//! impossible in the whole graph. A solution counts only if it rests on true inputs alone.

mod activity;
mod analysis;
mod learnt;
mod region;
#[cfg(test)]
mod tests;
mod trail;

use super::sat::Answer;
use crate::logic::{Graph, Lit, Term};
use crate::options::Budget;
use activity::Activity;
use analysis::{Analysis, Implications};
use learnt::Learnt;
use region::Region;
use trail::{Reason, Trail};

/// The nodes of the first region, and how many times as large each next one is.
const FIRST_REGION: usize = 100;
const REGION_GROWTH: usize = 8;
/// The unit of Luby's sequence of restarts.
const RESTART_CONFLICTS: u64 = 16;
/// With twice as many learnt clauses as this, the worse half is forgotten.
const KEPT_CLAUSES: usize = 4_000;

/// Every call must pass the same graph, which may have grown.
#[derive(Default)]
pub(super) struct CircuitSat {
    region: Region,
    trail: Trail,
    premises: Vec<Lit>,
    learnt: Learnt,
    activity: Activity,
    analysis: Analysis,
    /// For each node, the value that it always has, if that was learnt or is a premise.
    facts: Vec<Option<bool>>,
    /// The value that each node had last.
    phases: Vec<bool>,
    /// How many literals of the trail have had their consequences drawn.
    propagated: usize,
    conflicts: u64,
    /// How many nodes were visited.
    steps: u64,
}

impl CircuitSat {
    /// A solver for which only the inputs count on which all `premises` are true. There must be some.
    pub fn under(graph: &Graph, premises: &[Lit]) -> Self {
        let mut sat = Self { premises: premises.to_vec(), ..Self::default() };
        sat.make_room(graph.terms().len());
        for premise in premises {
            sat.facts[premise.node()] = Some(!premise.is_inverted());
        }
        sat
    }

    /// Whether two literals can differ. The answer is unknown if it takes more than `work`.
    pub fn can_differ(
        &mut self,
        graph: &Graph,
        [a, b]: [Lit; 2],
        work: u64,
        budget: &Budget,
    ) -> Answer {
        if budget.is_spent() {
            return Answer::Unknown;
        }
        self.make_room(graph.terms().len());
        self.region.start(graph, &[a, b]);
        let limit = self.work().saturating_add(work);
        self.region.add_roots(&self.premises);
        let mut size = if self.premises.is_empty() { FIRST_REGION } else { usize::MAX };
        for assumptions in [[a, !b], [!a, b]] {
            loop {
                self.region.grow(graph, size);
                match self.solve(graph, assumptions, limit, budget) {
                    Answer::Unsatisfiable => break,
                    Answer::Satisfiable if self.rests_on_edge(graph) => {
                        size = size.saturating_mul(REGION_GROWTH)
                    }
                    answer => return answer,
                }
            }
        }
        Answer::Unsatisfiable
    }

    /// After a satisfiable call, the literals of inputs that make it so, whatever the others are.
    pub fn solution<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = Lit> + 'a {
        self.trail.lits.iter().copied().filter(|&lit| matches!(graph.term(lit), Term::Input(_)))
    }

    /// A measure of the time spent so far that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.steps + self.learnt.visits / 4
    }

    fn make_room(&mut self, nodes: usize) {
        self.trail.resize(nodes);
        self.learnt.resize(nodes);
        self.activity.resize(nodes);
        self.analysis.resize(nodes);
        self.phases.resize(nodes, false);
        self.facts.resize(nodes, None);
        self.facts[Lit::FALSE.node()] = Some(false);
    }

    /// Whether a gate has a value that its operands, being outside the region, were not asked for.
    fn rests_on_edge(&self, graph: &Graph) -> bool {
        let is_loose = |lit: &Lit| {
            !self.region.is_expanded(lit.node()) && graph.term(*lit).operands().is_some()
        };
        self.trail.lits.iter().any(is_loose)
    }

    /// Searches the region until the work of all calls together reaches `limit`.
    fn solve(
        &mut self,
        graph: &Graph,
        assumptions: [Lit; 2],
        limit: u64,
        budget: &Budget,
    ) -> Answer {
        self.start_afresh();
        let (mut restarts, mut next_restart) = (1, self.conflicts + RESTART_CONFLICTS);
        loop {
            if let Err(conflict) = self.propagate(graph) {
                assert!(self.trail.level() > 0, "the premises can be met");
                self.learn(graph, conflict);
            } else if self.work() > limit {
                return Answer::Unknown;
            } else if self.conflicts >= next_restart {
                if budget.is_spent() {
                    return Answer::Unknown;
                }
                restarts += 1;
                next_restart = self.conflicts + RESTART_CONFLICTS * luby(restarts);
                self.restart(assumptions.len());
            } else if let Some(&assumption) = assumptions.get(self.trail.level()) {
                self.trail.decisions.push(self.trail.lits.len());
                if self.trail.imply(assumption, Reason::Chosen).is_err() {
                    return Answer::Unsatisfiable;
                }
            } else if let Some(decision) = self.next_decision(graph) {
                self.trail.decisions.push(self.trail.lits.len());
                self.trail.assign(decision, Reason::Chosen);
            } else {
                return Answer::Satisfiable;
            }
        }
    }

    /// Takes back the decisions above `level`, or all of them if clauses are to be forgotten.
    fn restart(&mut self, level: usize) {
        if self.learnt.count() > 2 * KEPT_CLAUSES {
            self.start_afresh();
        } else if self.trail.level() > level {
            self.backtrack(level);
        }
    }

    /// Takes back every value, and then gives the nodes of the region those that are facts.
    fn start_afresh(&mut self) {
        while let Some(lit) = self.trail.pop_above(0) {
            self.phases[lit.node()] = !lit.is_inverted();
        }
        self.trail.decisions.clear();
        self.activity.clear();
        self.propagated = 0;
        if self.learnt.count() > 2 * KEPT_CLAUSES {
            self.learnt.keep_best(KEPT_CLAUSES);
        }
        self.steps += self.region.nodes().len() as u64 / 4;
        for &node in self.region.nodes() {
            if let Some(value) = self.facts[node as usize] {
                self.trail.assign(Lit::of(node as usize) ^ !value, Reason::Chosen);
            }
        }
    }

    fn propagate(&mut self, graph: &Graph) -> Result<(), Reason> {
        let terms = graph.terms();
        while let Some(&lit) = self.trail.lits.get(self.propagated) {
            self.propagated += 1;
            self.steps += 1;
            let node = lit.node();
            if self.region.is_expanded(node) {
                self.trail.imply_around(node, terms[node])?;
                if let Some([a, b]) = terms[node].operands()
                    && self.trail.value(a).is_none()
                    && self.trail.value(b).is_none()
                {
                    self.activity.offer(a.node());
                    self.activity.offer(b.node());
                }
            }
            for gate in self.region.readers(node) {
                self.trail.imply_around(gate, terms[gate])?;
            }
            self.learnt.propagate(!lit, &self.region, &mut self.trail)?;
        }
        Ok(())
    }

    /// A value for an operand of a gate that is not justified. After propagation, those are the
    /// gates that have a value while neither operand has. One operand of each is always on offer.
    fn next_decision(&mut self, graph: &Graph) -> Option<Lit> {
        while let Some(node) = self.activity.take_best() {
            if self.trail.value(Lit::of(node)).is_some() {
                continue;
            }
            for gate in self.region.readers(node) {
                if self.trail.value(Lit::of(gate)).is_none() {
                    continue;
                }
                match graph.terms()[gate] {
                    Term::And(a, b) if self.trail.value(a).or(self.trail.value(b)).is_some() => {}
                    Term::And(a, b) => return Some(if a.node() == node { !a } else { !b }),
                    _ => return Some(Lit::of(node) ^ !self.phases[node]),
                }
            }
        }
        None
    }

    /// Learns a clause, and jumps back to the level at which it implies its first literal.
    fn learn(&mut self, graph: &Graph, conflict: Reason) {
        self.conflicts += 1;
        let view = Implications { graph, trail: &self.trail, learnt: &self.learnt };
        self.analysis.run(conflict, view, &mut self.activity);
        self.activity.decay();
        for &clause in &self.analysis.used {
            self.learnt.note_use(clause);
        }
        let implied = self.analysis.clause[0];
        if let Some(&latest) = self.analysis.clause.get(1) {
            let glue = self.analysis.glue(&self.trail);
            let clause = self.learnt.add(&self.analysis.clause, glue);
            self.backtrack(self.trail.level_of(latest));
            self.trail.assign(implied, Reason::Learnt(clause));
        } else {
            self.facts[implied.node()] = Some(!implied.is_inverted());
            self.backtrack(0);
            self.trail.assign(implied, Reason::Chosen);
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.propagated = self.trail.decisions[level];
        self.trail.decisions.truncate(level);
        while let Some(lit) = self.trail.pop_above(self.propagated) {
            self.phases[lit.node()] = !lit.is_inverted();
            // A gate that this node justified may still have its own value.
            self.activity.offer(lit.node());
        }
    }
}

/// Luby's sequence 1, 1, 2, 1, 1, 2, 4 and so on, counted from 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
