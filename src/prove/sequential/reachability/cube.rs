//! Cubes: the sets of states in which some latches have given values.

use rustc_hash::FxHashMap;

use crate::logic::{Latch, Lit, Machine};

/// Latches with the values that they have, sorted.
pub(crate) type Cube = Vec<Lit>;

/// Whether `general` has only literals of `special`, and so includes all of its states.
pub(super) fn subsumes(general: &[Lit], special: &[Lit]) -> bool {
    general.len() <= special.len() && general.iter().all(|lit| special.binary_search(lit).is_ok())
}

/// The states of a cube all lead towards a bad one if the free inputs have the values in `free`.
pub(super) struct Predecessors {
    pub cube: Cube,
    pub free: Vec<bool>,
}

/// The latches of a machine, listed by node.
pub(super) struct States {
    latches: FxHashMap<usize, Latch>,
}

impl States {
    pub fn new(machine: &Machine) -> Self {
        let latches = machine.latches.iter().map(|latch| (latch.current.node(), *latch)).collect();
        Self { latches }
    }

    /// The literals that are all true if the next state is in the cube.
    pub fn next(&self, cube: &[Lit]) -> Vec<Lit> {
        cube.iter().map(|lit| self.latches[&lit.node()].next ^ lit.is_inverted()).collect()
    }

    pub fn includes_initial(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|lit| self.latches[&lit.node()].initial != lit.is_inverted())
    }

    /// A latch's initial value. None for any other input.
    pub fn initial(&self, input: Lit) -> Option<bool> {
        self.latches.get(&input.node()).map(|latch| latch.initial)
    }
}
