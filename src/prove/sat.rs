//! A SAT solver that takes in the gates of a graph as they are asked about.
//!
//! Each node gets a variable and the clauses of the Tseitin encoding when a question first reaches
//! it. The solver thus holds only the fanin cones of the questions so far, and keeps what it has
//! learnt from one to the next.

use std::time::Instant;

use cadical::{Callbacks, Solver};
use rustc_hash::FxHashMap;

use crate::logic::{Graph, Lit, Term};
use crate::options::Budget;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answer {
    Satisfiable,
    Unsatisfiable,
    /// The conflicts or the time ran out.
    Unknown,
}

/// Counts conflicts, and stops the solver when the time is up.
struct Watch {
    deadline: Option<Instant>,
    conflicts: u64,
}

impl Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _: &[i32]) {
        self.conflicts += 1;
    }
}

/// Every call must pass the same graph, which may have grown.
pub(crate) struct Sat {
    solver: Solver<Watch>,
    variables: FxHashMap<usize, i32>,
}

impl Sat {
    pub fn new(budget: &Budget) -> Self {
        Self::of(Solver::new(), budget)
    }

    /// For thousands of easy questions, each of which would have to undo any preprocessing.
    pub fn plain(budget: &Budget) -> Self {
        Self::of(Solver::with_config("plain").expect("the solver has this configuration"), budget)
    }

    fn of(mut solver: Solver<Watch>, budget: &Budget) -> Self {
        let deadline = Instant::now().checked_add(budget.remaining());
        solver.set_callbacks(Some(Watch { deadline, conflicts: 0 }));
        Self { solver, variables: FxHashMap::default() }
    }

    /// The nodes taken in so far.
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// The conflicts of all calls so far.
    pub fn conflicts(&mut self) -> u64 {
        self.solver.get_callbacks().map_or(0, |watch| watch.conflicts)
    }

    /// From now on, one of `lits` is true.
    pub fn add_clause(&mut self, graph: &Graph, lits: &[Lit]) {
        let clause = self.literals(graph, lits);
        self.solver.add_clause(clause);
    }

    /// Whether all of `assumptions` can be true.
    pub fn solve(&mut self, graph: &Graph, assumptions: &[Lit], conflicts: u64) -> Answer {
        let assumptions = self.literals(graph, assumptions);
        let limit = i32::try_from(conflicts).unwrap_or(-1);
        self.solver.set_limit("conflicts", limit).expect("the solver limits conflicts");
        match self.solver.solve_with(assumptions) {
            Some(true) => Answer::Satisfiable,
            Some(false) => Answer::Unsatisfiable,
            None => Answer::Unknown,
        }
    }

    /// After a satisfiable call, the value of an input. None if it does not matter.
    pub fn value(&self, input: Lit) -> Option<bool> {
        let variable = *self.variables.get(&input.node())?;
        // The solver has not heard of an input that is in no clause.
        if variable > self.solver.max_variable() {
            return None;
        }
        Some(self.solver.value(variable)? != input.is_inverted())
    }

    /// After a satisfiable call, a value for each input of the graph.
    pub fn vector(&self, graph: &Graph) -> Vec<bool> {
        graph.inputs().iter().map(|&input| self.value(input).unwrap_or(false)).collect()
    }

    fn literals(&mut self, graph: &Graph, lits: &[Lit]) -> Vec<i32> {
        for lit in lits {
            self.encode(graph, lit.node());
        }
        lits.iter().map(|&lit| self.literal(lit)).collect()
    }

    fn literal(&self, lit: Lit) -> i32 {
        self.variables[&lit.node()] * if lit.is_inverted() { -1 } else { 1 }
    }

    /// Takes in the fanin cone of `root`, with each gate after its operands.
    fn encode(&mut self, graph: &Graph, root: usize) {
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            let term = graph.terms()[node];
            if let Some(operand) = term.operand_nodes().find(|&operand| self.is_new(operand)) {
                path.push(operand);
                continue;
            }
            path.pop();
            if self.is_new(node) {
                self.define(node, term);
            }
        }
    }

    fn is_new(&self, node: usize) -> bool {
        !self.variables.contains_key(&node)
    }

    fn define(&mut self, node: usize, term: Term) {
        let own = self.variables.len() as i32 + 1;
        self.variables.insert(node, own);
        let [a, b] = term.operands().map_or([0; 2], |lits| lits.map(|lit| self.literal(lit)));
        let clauses: &[&[i32]] = match term {
            Term::Input(_) => &[],
            Term::False => &[&[-own]],
            Term::And(..) => &[&[-own, a], &[-own, b], &[own, -a, -b]],
            Term::Xor(..) => &[&[-own, a, b], &[-own, -a, -b], &[own, -a, b], &[own, a, -b]],
        };
        for clause in clauses {
            self.solver.add_clause(clause.iter().copied());
        }
    }
}
