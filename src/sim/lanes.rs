//! Runs a graph on 2048 vectors at once, each in a lane of its own.

use fearless_simd::Level;

use super::exhaustive::{Block, Code, execute};
use crate::logic::{Graph, Lit};
use crate::options::Budget;

pub(crate) struct Lanes {
    code: Code,
    level: Level,
    memory: Vec<Block>,
}

impl Lanes {
    pub fn new(graph: &Graph, roots: &[Lit], budget: &Budget) -> Self {
        let inputs: Vec<usize> = (0..graph.inputs().len()).collect();
        let code = Code::compile(graph, roots, &inputs, &vec![0; graph.terms().len()]);
        Self { memory: vec![Block::filled(false); code.slots], code, level: budget.level() }
    }

    /// By its position among the graph's inputs. It keeps its value from run to run.
    pub fn input(&mut self, position: usize) -> &mut Block {
        &mut self.memory[1 + position]
    }

    pub fn run(&mut self) {
        execute(self.level, &self.code.operations, &mut self.memory);
    }

    pub fn root(&self, index: usize) -> Block {
        let stored = self.code.roots[index];
        self.memory[stored.slot as usize] ^ Block::filled(stored.is_inverted)
    }
}
