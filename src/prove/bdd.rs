//! The engine that uses binary decision diagrams (BDDs).
//!
//! It builds the reduced ordered BDD of each miter output, gate by gate. That form is canonical, so
//! a claim holds exactly if its BDD is the constant 0, and any path to 1 is a counterexample. Two
//! static orders of the variables are tried: as declared, and depth first from the outputs.

use std::sync::mpsc;

use itertools::Itertools;
use oxidd::bcdd::{BCDDFunction as Function, BCDDManagerRef, new_manager};
use oxidd::util::OptBool;
use oxidd::{BooleanFunction, Manager, ManagerRef};

use super::claim::Outcome;
use super::goal::Goal;
use crate::logic::{Lit, Term};
use crate::options::{Budget, Engine};

/// About 600 MB.
pub(super) const MAX_NODES: usize = 1 << 24;
/// Operations recurse once for each variable.
const STACK_PER_VARIABLE: usize = 1 << 10;
const BASE_STACK: usize = 1 << 22;

/// What one attempt may spend on each order of the inputs.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub nodes: usize,
    /// How often the nodes may fill up with garbage, which bounds the time.
    pub collections: usize,
}

/// None if neither order of the inputs keeps to the limits, or if the time runs out.
///
/// One operation can take minutes, and OxiDD cannot interrupt it. The work is therefore done on a
/// thread that is not waited for beyond the deadline, and that ends by itself after that operation.
pub(super) fn decide(goal: &Goal, limits: Limits, budget: &Budget) -> Option<Outcome> {
    if budget.is_spent() {
        return None;
    }
    let (sender, receiver) = mpsc::channel();
    let (own_goal, own_budget) = (goal.clone(), budget.clone());
    std::thread::Builder::new()
        .stack_size(BASE_STACK + STACK_PER_VARIABLE * goal.inputs())
        .spawn(move || sender.send(try_orders(&own_goal, limits, &own_budget)))
        .ok()?;
    receiver.recv_timeout(budget.remaining()).ok()?
}

fn try_orders(goal: &Goal, limits: Limits, budget: &Budget) -> Option<Outcome> {
    let declared = (0..goal.inputs()).collect_vec();
    let mut depth_first =
        goal.graph.support(&[goal.bad]).chain(0..goal.inputs()).unique().collect_vec();
    depth_first.reverse();
    let mut orders = [declared, depth_first].into_iter().dedup().take_while(|_| !budget.is_spent());
    orders.find_map(|order| Builder::new(goal, &order, limits, budget).decide())
}

struct Builder<'a> {
    goal: &'a Goal,
    budget: &'a Budget,
    /// The collections count down.
    limits: Limits,
    /// The variable of each input. Variable 0 is tested first.
    variables: Vec<u32>,
    /// Dropped once the last reader has been built.
    functions: Vec<Option<Function>>,
    /// How many more times each node will be read.
    readers: Vec<usize>,
    built: usize,
    manager: BCDDManagerRef,
}

impl<'a> Builder<'a> {
    fn new(goal: &'a Goal, order: &[usize], limits: Limits, budget: &'a Budget) -> Self {
        let manager = new_manager(limits.nodes, limits.nodes / 4, 1);
        manager.with_manager_exclusive(|manager| manager.add_vars(order.len() as u32));
        let mut variables = vec![0; order.len()];
        for (&input, variable) in order.iter().zip(0..) {
            variables[input] = variable;
        }
        let terms = goal.graph.terms();
        let mut readers = vec![0; terms.len()];
        let operands =
            goal.graph.walk(&goal.differences).flat_map(|node| terms[node].operand_nodes());
        for node in operands.chain(goal.differences.iter().map(|lit| lit.node())) {
            readers[node] += 1;
        }
        let functions = vec![None; terms.len()];
        Self { goal, budget, limits, variables, functions, readers, built: 0, manager }
    }

    fn decide(mut self) -> Option<Outcome> {
        for &difference in &self.goal.differences {
            self.build(difference.node())?;
            if let Some(cube) = self.read(difference)?.pick_cube(|_, _, _| false) {
                let vector =
                    self.variables.iter().map(|&variable| cube[variable as usize] == OptBool::True);
                return Some(Outcome::Refuted(vector.collect(), Engine::Bdd));
            }
        }
        Some(self.goal.proved_by(Engine::Bdd))
    }

    /// Builds the fanin cone of `root`. None if the nodes or the time run out.
    fn build(&mut self, root: usize) -> Option<()> {
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            let term = self.goal.graph.terms()[node];
            if self.functions[node].is_some() {
                path.pop();
            } else if let Some(operand) =
                term.operand_nodes().find(|&n| self.functions[n].is_none())
            {
                path.push(operand);
            } else {
                self.functions[node] = Some(self.function(term)?);
                self.make_room()?;
            }
        }
        Some(())
    }

    fn function(&mut self, term: Term) -> Option<Function> {
        match term {
            Term::False => Some(self.manager.with_manager_shared(Function::f)),
            Term::Input(index) => {
                let variable = self.variables[index as usize];
                self.manager.with_manager_shared(|manager| Function::var(manager, variable)).ok()
            }
            Term::And(a, b) => self.read(a)?.and(&self.read(b)?).ok(),
            Term::Xor(a, b) => self.read(a)?.xor(&self.read(b)?).ok(),
        }
    }

    /// The BDD of a built literal. Its last reader takes it away, so that its nodes can be collected.
    fn read(&mut self, lit: Lit) -> Option<Function> {
        self.readers[lit.node()] -= 1;
        let slot = &mut self.functions[lit.node()];
        let function = if self.readers[lit.node()] == 0 { slot.take() } else { slot.clone() }?;
        if lit.is_inverted() { function.not_owned().ok() } else { Some(function) }
    }

    /// Collects garbage before the manager's own thread would, so that the outcome is repeatable.
    fn make_room(&mut self) -> Option<()> {
        if self.budget.is_spent() {
            return None;
        }
        self.built += 1;
        self.budget.report("building BDDs", self.built as f64 / self.functions.len() as f64);
        if self.is_full() { None } else { Some(()) }
    }

    /// Whether half of the nodes are still taken after a collection, or none is left to make.
    fn is_full(&mut self) -> bool {
        self.manager.with_manager_shared(|manager| {
            if manager.approx_num_inner_nodes() <= self.limits.nodes / 4 * 3 {
                return false;
            }
            if self.limits.collections == 0 {
                return true;
            }
            self.limits.collections -= 1;
            manager.gc();
            manager.num_inner_nodes() > self.limits.nodes / 2
        })
    }
}
