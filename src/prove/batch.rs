//! Gathers counterexamples into words of 64 vectors, so that one simulation serves many.

use fastrand::Rng;

use crate::logic::{Graph, Lit};

const LANES: u32 = u64::BITS;
/// A unit of the solver's work is worth one vector on this many nodes.
const NODES_PER_LANE: u64 = 500;

pub(super) struct Batch {
    /// A word for each input. What no counterexample speaks of is random.
    words: Vec<u64>,
    taken: u32,
    random: Rng,
    solution: Vec<Lit>,
}

impl Batch {
    pub fn new(inputs: usize) -> Self {
        let mut random = Rng::with_seed(0);
        let words = (0..inputs).map(|_| random.u64(..)).collect();
        Self { words, taken: 0, random, solution: Vec::new() }
    }

    /// Puts a solution in up to `lanes` vectors. All but the first have one of its inputs changed,
    /// since what is near one rare case tends to be another.
    fn add(&mut self, graph: &Graph, solution: impl Iterator<Item = Lit>, lanes: u64) {
        let lanes = lanes.clamp(1, u64::from(LANES - self.taken)) as u32;
        let mask = u64::MAX >> (LANES - lanes) << self.taken;
        self.solution.clear();
        self.solution.extend(solution);
        for &lit in &self.solution {
            let word = &mut self.words[graph.input_position(lit)];
            *word = if lit.is_inverted() { *word & !mask } else { *word | mask };
        }
        for lane in self.taken + 1..self.taken + lanes {
            if let Some(&lit) = self.random.choice(&self.solution) {
                self.words[graph.input_position(lit)] ^= 1 << lane;
            }
        }
        self.taken += lanes;
    }

    /// Adds a solution, in more vectors the more work it took compared with a simulation.
    pub fn add_by_cost(&mut self, graph: &Graph, solution: impl Iterator<Item = Lit>, work: u64) {
        self.add(graph, solution, work * NODES_PER_LANE / graph.terms().len() as u64);
    }

    /// Adds a solution in all the vectors that are left.
    pub fn fill(&mut self, graph: &Graph, solution: impl Iterator<Item = Lit>) {
        self.add(graph, solution, u64::MAX);
    }

    pub fn is_empty(&self) -> bool {
        self.taken == 0
    }

    pub fn is_full(&self) -> bool {
        self.taken == LANES
    }

    /// The value of every node on the vectors so far. The batch is then empty again.
    pub fn simulate(&mut self, graph: &Graph) -> Vec<u64> {
        let values = graph.simulate(&self.words);
        self.taken = 0;
        self.words.fill_with(|| self.random.u64(..));
        values
    }
}
