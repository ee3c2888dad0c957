//! Makes a machine smaller. Its free inputs all stay, so a trace means the same before and after.

use itertools::Itertools;

use crate::logic::{Latch, Lit, Machine};
use crate::prove::claim::Claim;

/// A smaller copy of a machine.
pub(super) struct Reduced {
    pub machine: Machine,
    /// What each node of the original became.
    copies: Vec<Lit>,
}

impl Reduced {
    /// Keeps only the state that `roots` depend on, in any number of cycles.
    pub fn to_cone_of_influence(machine: &Machine, roots: &[Lit]) -> Self {
        let terms = machine.graph.terms();
        let mut next_of = vec![None; terms.len()];
        for latch in &machine.latches {
            next_of[latch.current.node()] = Some(latch.next.node());
        }
        let mut is_needed = vec![false; terms.len()];
        let mut pending = roots.iter().chain(&machine.free).map(|lit| lit.node()).collect_vec();
        while let Some(node) = pending.pop() {
            if !is_needed[node] {
                is_needed[node] = true;
                pending.extend(terms[node].operand_nodes().chain(next_of[node]));
            }
        }
        Self::new(machine, |node| is_needed[node], |_| None)
    }

    /// Replaces each latch or gate that has an earlier literal as its stand-in. These are listed by node.
    pub fn by_merging(machine: &Machine, stand_ins: &[Option<Lit>]) -> Self {
        Self::new(machine, |_| true, |node| stand_ins[node])
    }

    fn new(
        machine: &Machine,
        is_kept: impl Fn(usize) -> bool,
        stand_in: impl Fn(usize) -> Option<Lit>,
    ) -> Self {
        let (graph, copies) = machine.graph.copy(&is_kept, &stand_in);
        let mut latches = Vec::new();
        for &Latch { current, next, initial } in &machine.latches {
            if is_kept(current.node()) && stand_in(current.node()).is_none() {
                let (current, next) = (current.mapped(&copies), next.mapped(&copies));
                latches.push(Latch { current, next, initial });
            }
        }
        let free = machine.free.iter().map(|lit| lit.mapped(&copies)).collect();
        Self { machine: Machine { graph, free, latches }, copies }
    }

    /// What a literal of the original became.
    pub fn lit(&self, original: Lit) -> Lit {
        original.mapped(&self.copies)
    }

    /// What claims about the original became.
    pub fn claims(&self, originals: &[Claim]) -> Vec<Claim> {
        originals.iter().map(|claim| claim.mapped(&self.copies)).collect()
    }
}
