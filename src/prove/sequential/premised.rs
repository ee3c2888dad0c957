//! Asks many times whether two literals can differ, under one set of premises.

use crate::logic::{Graph, Lit};
use crate::options::Budget;
use crate::prove::batch::Batch;
use crate::prove::circuit_sat::CircuitSat;
use crate::prove::sat::{Answer, Sat};

/// What one pair may take without the premises, with them, and at last in CaDiCaL.
const QUICK_WORK: u64 = 3_000;
const FULL_WORK: u64 = 300_000;
const CONFLICTS: u64 = 5_000;

/// Three solvers, from the cheapest to the strongest.
pub(super) struct Solvers<'a> {
    graph: &'a Graph,
    premises: &'a [Lit],
    budget: &'a Budget,
    /// Knows no premises, so only its proofs count.
    quick: CircuitSat,
    full: CircuitSat,
    strong: Option<Sat>,
    /// Holds the solution after a satisfiable call.
    pub batch: Batch,
}

impl<'a> Solvers<'a> {
    /// Some input must meet all `premises`.
    pub fn new(graph: &'a Graph, premises: &'a [Lit], budget: &'a Budget) -> Self {
        let (quick, full) = (CircuitSat::default(), CircuitSat::under(graph, premises));
        let batch = Batch::new(graph.inputs().len());
        Self { graph, premises, budget, quick, full, strong: None, batch }
    }

    pub fn can_differ(&mut self, sides: [Lit; 2]) -> Answer {
        let Self { graph, budget, .. } = *self;
        if self.quick.can_differ(graph, sides, QUICK_WORK, budget) == Answer::Unsatisfiable {
            return Answer::Unsatisfiable;
        }
        match self.full.can_differ(graph, sides, FULL_WORK, budget) {
            Answer::Unknown => self.ask_cadical(sides),
            Answer::Unsatisfiable => Answer::Unsatisfiable,
            Answer::Satisfiable => {
                self.batch.fill(graph, self.full.solution(graph));
                Answer::Satisfiable
            }
        }
    }

    fn ask_cadical(&mut self, [a, b]: [Lit; 2]) -> Answer {
        let Self { graph, premises, budget, .. } = *self;
        let sat = self.strong.get_or_insert_with(|| {
            let mut sat = Sat::plain(budget);
            for &premise in premises {
                sat.add_clause(graph, &[premise]);
            }
            sat
        });
        let answer = match sat.solve(graph, &[a, !b], CONFLICTS) {
            Answer::Unsatisfiable => sat.solve(graph, &[!a, b], CONFLICTS),
            answer => answer,
        };
        if answer == Answer::Satisfiable {
            let inputs = graph.inputs().iter();
            self.batch.fill(graph, inputs.filter_map(|&input| Some(input ^ !sat.value(input)?)));
        }
        answer
    }
}
