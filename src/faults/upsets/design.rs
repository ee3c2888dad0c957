//! The circuit as the search for upsets sees it: a machine, its outputs, and the harm of wrong ones.

use std::sync::Arc;

use crate::faults::harm::{Harm, Harms};
use crate::logic::{Graph, Lit, Machine};

pub(in crate::faults) struct Design {
    /// The inputs of its graph are the environment's choices, and then the flip-flops in their order.
    pub machine: Machine,
    pub outputs: Vec<Lit>,
    /// Its inputs are the right outputs, and then the faulty ones.
    pub judge: Graph,
    pub harms: Harms,
}

/// One cycle of the design within another graph.
pub(super) struct Cycle {
    /// What each node of the design is there.
    pub nodes: Vec<Lit>,
    pub outputs: Vec<Lit>,
    pub next: Vec<Lit>,
}

impl Design {
    pub(super) fn choices(&self) -> usize {
        self.machine.free.len()
    }

    pub(super) fn flip_flops(&self) -> usize {
        self.machine.latches.len()
    }

    /// Simulating a cycle takes about as long as this much work of the solver.
    pub(super) fn work_per_cycle(&self) -> u64 {
        (self.machine.graph.terms().len() / 8 + 8 * self.choices() + 300) as u64
    }

    /// The next worse harm than `seen`. Of harms that are the same in this design, it is the worst.
    pub fn harm_beyond(&self, seen: Option<Harm>) -> Option<Harm> {
        let next = self.harms.of(Harm::beyond(seen)?);
        Harm::ALL.into_iter().rfind(|&harm| self.harms.of(harm) == next)
    }

    pub(super) fn initial_state(&self) -> Vec<bool> {
        self.machine.latches.iter().map(|latch| latch.initial).collect()
    }

    pub(super) fn cycle(&self, graph: &mut Graph, choices: &[Lit], state: &[Lit]) -> Cycle {
        self.cycle_of(graph.import(&self.machine.graph, &[choices, state].concat()))
    }

    /// The same cycle as `good` in another state. Only the gates that this changes are looked up.
    pub(super) fn cycle_beside(&self, graph: &mut Graph, good: &Cycle, state: &[Lit]) -> Cycle {
        let mut nodes = good.nodes.clone();
        for (latch, &held) in self.machine.latches.iter().zip(state) {
            nodes[latch.current.node()] = held;
        }
        for (node, &term) in self.machine.graph.terms().iter().enumerate() {
            if let Some([a, b]) = term.operands()
                && (nodes[a.node()] != good.nodes[a.node()]
                    || nodes[b.node()] != good.nodes[b.node()])
            {
                nodes[node] = graph.copy_gate(term, |lit| lit.mapped(&nodes));
            }
        }
        self.cycle_of(nodes)
    }

    fn cycle_of(&self, nodes: Vec<Lit>) -> Cycle {
        let outputs = self.outputs.iter().map(|output| output.mapped(&nodes)).collect();
        let next = self.machine.latches.iter().map(|latch| latch.next.mapped(&nodes)).collect();
        Cycle { nodes, outputs, next }
    }

    /// True where the faulty cycle does this harm.
    pub(super) fn harm(&self, graph: &mut Graph, harm: Harm, good: &Cycle, faulty: &Cycle) -> Lit {
        if good.outputs == faulty.outputs {
            return Lit::FALSE;
        }
        let copies = graph.import(&self.judge, &[&good.outputs[..], &faulty.outputs].concat());
        self.harms.of(harm).mapped(&copies)
    }

    /// The state that some cycles without faults lead to.
    pub(super) fn state_after(&self, mut state: Vec<bool>, rows: &[Arc<[bool]>]) -> Vec<bool> {
        for choices in rows {
            let inputs: Vec<u64> = choices.iter().chain(&state).map(|&bit| bit.into()).collect();
            let words = self.machine.graph.simulate(&inputs);
            state = self.machine.latches.iter().map(|own| own.next.word(&words) & 1 == 1).collect();
        }
        state
    }
}
