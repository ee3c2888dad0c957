//! States that are known to be reachable, and runs that go on from them with an upset.

use std::sync::Arc;

use super::design::Design;
use crate::faults::harm::Harm;

/// The environment's choices in one cycle. Runs that start alike share them.
pub(super) type Row = Arc<[bool]>;

/// A state of the good circuit, and the run that leads there from the start.
pub(super) struct Scene {
    pub rows: Vec<Row>,
    pub state: Vec<bool>,
}

impl Scene {
    pub fn initial(design: &Design) -> Arc<Self> {
        Arc::new(Self { rows: Vec::new(), state: design.initial_state() })
    }

    pub fn after(&self, design: &Design, rows: &[Row]) -> Arc<Self> {
        let state = design.state_after(self.state.clone(), rows);
        Arc::new(Self { rows: [&self.rows, rows].concat(), state })
    }
}

/// A flip-flop of the good circuit, and a value that it seldom has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rarity {
    pub flip_flop: usize,
    pub value: bool,
}

/// An upset, and the least harm that would be news.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quarry {
    pub flip_flop: usize,
    pub harm: Harm,
}

/// A run that goes on from a scene, and in which one flip-flop is upset.
#[derive(Clone)]
pub(in crate::faults) struct Trial {
    pub flip_flop: usize,
    pub(super) scene: Arc<Scene>,
    pub(super) rows: Vec<Row>,
    /// Counted from the scene.
    pub(super) strike: usize,
}

impl Trial {
    /// The choices in each cycle from the start.
    pub fn choices(&self) -> impl Iterator<Item = &[bool]> {
        self.scene.rows.iter().chain(&self.rows).map(|row| &row[..])
    }

    /// The cycle of the strike, counted from the start.
    pub fn strike(&self) -> usize {
        self.scene.rows.len() + self.strike
    }

    pub(super) fn cycles(&self) -> usize {
        self.scene.rows.len() + self.rows.len()
    }

    /// The same run, from a scene that is at most so many cycles before the strike.
    pub(super) fn from_near_strike(&self, design: &Design, cycles: usize) -> Self {
        let skipped = self.strike.saturating_sub(cycles);
        Self {
            flip_flop: self.flip_flop,
            scene: self.scene.after(design, &self.rows[..skipped]),
            rows: self.rows[skipped..].to_vec(),
            strike: self.strike - skipped,
        }
    }

    /// The states of the good and of the faulty circuit at its end.
    pub(super) fn last_states(&self, design: &Design) -> [Vec<bool>; 2] {
        let good = design.state_after(self.scene.state.clone(), &self.rows[..self.strike]);
        let mut faulty = good.clone();
        faulty[self.flip_flop] ^= true;
        [good, faulty].map(|state| design.state_after(state, &self.rows[self.strike..]))
    }
}

/// A trial in whose last cycle the upset does harm.
#[derive(Clone)]
pub(in crate::faults) struct Sighting {
    pub trial: Trial,
    pub harm: Harm,
}

/// A trial at whose end the upset has reached flip-flops that it was not known to reach.
pub(super) struct Lead {
    pub trial: Trial,
    pub wrong: Vec<usize>,
}

/// What one attempt has turned up.
#[derive(Default)]
pub(super) struct Catch {
    pub sightings: Vec<Sighting>,
    pub leads: Vec<Lead>,
    pub scenes: Vec<(Rarity, Arc<Scene>)>,
    /// In about the units of the solver's work.
    pub work: u64,
}
