//! Unrolls the fastest inputs: the logic is copied for both values of one, and the results are ORed.
//!
//! The constants fold away, and gates that come out alike in both copies are evaluated once.

use super::mapping::rate;
use super::order::InputOrder;
use super::program::COUNTING_AND_TESTING;
use crate::logic::{Graph, Lit};

const MAX_UNROLLED: usize = 10;
const CANDIDATES: usize = 3;
/// More would leave the caches, and take long to compile.
const MAX_NODES: usize = 6000;
/// Compiling a node takes about as long as this many operations.
const COMPILING: f64 = 2500.0;
/// A smaller gain does not make up for the larger working set.
const WORTHWHILE: f64 = 0.88;

/// A literal before one of its inputs was unrolled.
#[derive(Debug)]
pub(super) struct Rolled {
    graph: Graph,
    root: Lit,
    input: usize,
}

impl Rolled {
    /// Extends a vector on which the unrolled literal is true to one on which this is.
    pub fn complete(&self, mut vector: Vec<bool>) -> Vec<bool> {
        vector.insert(self.input, false);
        vector[self.input] = !self.graph.evaluate(&vector, &[self.root])[0];
        vector
    }
}

pub(super) struct Plan {
    pub graph: Graph,
    pub root: Lit,
    pub order: InputOrder,
    cost: f64,
}

impl Plan {
    /// Also gives the stages that led to it.
    pub fn best(graph: &Graph, root: Lit) -> (Self, Vec<Rolled>) {
        let (mut plan, mut stages) = (Self::new(graph, root), Vec::new());
        while stages.len() < MAX_UNROLLED && plan.is_worth_trying() {
            let trials = plan
                .order
                .counted
                .iter()
                .take(CANDIDATES)
                .map(|&input| (input, plan.unrolled(input)));
            let gains = trials
                .inspect(|(_, trial)| {
                    if std::env::var_os("DBG").is_some() {
                        eprintln!(
                            "  {:.3e} -> {:.3e} nodes {}",
                            plan.cost,
                            trial.cost,
                            trial.graph.terms().len()
                        );
                    }
                })
                .filter(|(_, trial)| {
                    trial.cost < WORTHWHILE * plan.cost && trial.graph.terms().len() <= MAX_NODES
                });
            let Some((input, better)) = gains.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)) else {
                break;
            };
            let Self { graph, root, .. } = std::mem::replace(&mut plan, better);
            stages.push(Rolled { graph, root, input });
        }
        (plan, stages)
    }

    /// With every input, and only the gates that `root` needs.
    fn new(graph: &Graph, root: Lit) -> Self {
        let mut is_needed = vec![false; graph.terms().len()];
        graph.inputs().iter().chain([&root]).for_each(|lit| is_needed[lit.node()] = true);
        for (node, term) in graph.terms().iter().enumerate().rev() {
            if is_needed[node] {
                term.operand_nodes().for_each(|operand| is_needed[operand] = true);
            }
        }
        let (graph, copies) = graph.copy(|node| is_needed[node], |_| None);
        let order = InputOrder::choose(&graph);
        let gates =
            graph.terms().iter().zip(&order.levels).filter(|(term, _)| term.operands().is_some());
        // An operation covers about two gates.
        let each_step =
            gates.map(|(_, &level)| rate(level)).sum::<f64>() / 2.0 + COUNTING_AND_TESTING;
        let cost = each_step * 2f64.powi(order.counted.len() as i32)
            + COMPILING * graph.terms().len() as f64;
        Self { graph, root: root.mapped(&copies), order, cost }
    }

    fn is_worth_trying(&self) -> bool {
        let nodes = self.graph.terms().len();
        nodes <= MAX_NODES && self.cost > 2.0 * COMPILING * nodes as f64
    }

    fn unrolled(&self, input: usize) -> Self {
        let mut graph = Graph::new();
        let others = graph.add_inputs(self.graph.inputs().len() - 1);
        let [low, high] = [Lit::FALSE, Lit::TRUE].map(|value| {
            let inputs = [&others[..input], &[value], &others[input..]].concat();
            self.root.mapped(&graph.import(&self.graph, &inputs))
        });
        let root = graph.or(low, high);
        Self::new(&graph, root)
    }
}
