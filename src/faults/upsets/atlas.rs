//! The scenes that are worth starting from: those in which some flip-flop has a rare value.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::design::Design;
use super::scene::{Rarity, Scene};
use crate::sim::Block;

const MAX_SCENES: usize = 1024;
/// An episode looks out for so many values that have never been seen, and so many that have.
const UNSEEN_WATCHED: usize = 256;
const SEEN_WATCHED: usize = 8;

/// What is known of one value of one flip-flop.
struct Entry {
    rarity: Rarity,
    /// In how many lanes an episode has ended with it.
    sightings: u64,
    visits_tried: u32,
    scene: Option<Arc<Scene>>,
}

pub(super) struct Atlas {
    initial: Arc<Scene>,
    /// Two for each flip-flop, in order.
    entries: Vec<Entry>,
    /// Positions among those, the rarest first.
    by_rarity: Vec<usize>,
    max_cycles: usize,
}

impl Atlas {
    pub fn new(design: &Design, max_cycles: usize) -> Self {
        let (initial, mut entries) = (Scene::initial(design), Vec::new());
        for (flip_flop, &start) in initial.state.iter().enumerate() {
            for value in [false, true] {
                let (rarity, sightings) = (Rarity { flip_flop, value }, u64::from(value == start));
                entries.push(Entry { rarity, sightings, visits_tried: 0, scene: None });
            }
        }
        Self { initial, by_rarity: (0..entries.len()).collect(), entries, max_cycles }
    }

    /// The rarer its value, the likelier a scene is.
    pub fn pick(&self, random: &mut Rng) -> Arc<Scene> {
        let scenes = self.by_rarity.iter().filter_map(|&own| self.entries[own].scene.as_ref());
        let scenes = scenes.collect_vec();
        if scenes.is_empty() || random.u8(..8) == 0 {
            return self.initial.clone();
        }
        scenes[early(random, scenes.len())].clone()
    }

    pub fn to_watch(&self, scene: &Scene, random: &mut Rng) -> Vec<Rarity> {
        let (unseen, seen) = self.by_rarity.split_at(self.unseen());
        let mut chosen = random.choose_multiple(unseen.iter().copied(), UNSEEN_WATCHED);
        chosen.extend((0..SEEN_WATCHED).map(|_| seen[early(random, seen.len())]));
        let rarities = chosen.into_iter().map(|own| self.entries[own].rarity);
        rarities.filter(|rarity| scene.state[rarity.flip_flop] != rarity.value).collect()
    }

    /// A value that has never been seen, and that has been solved for the least.
    pub fn to_visit(&mut self, random: &mut Rng) -> Option<Rarity> {
        let unseen = self.by_rarity[..self.unseen()].iter().copied();
        let chosen = unseen.min_by_key(|&own| (self.entries[own].visits_tried, random.u32(..)))?;
        self.entries[chosen].visits_tried += 1;
        Some(self.entries[chosen].rarity)
    }

    pub fn add(&mut self, rarity: Rarity, scene: Arc<Scene>) {
        let entry = &mut self.entries[2 * rarity.flip_flop + usize::from(rarity.value)];
        entry.sightings += 1;
        // New scenes keep the stock varied, but must not make every witness ever longer.
        let limit = entry.scene.as_ref().map_or(usize::MAX, |old| 2 * old.rows.len());
        if scene.rows.len() < limit.min(self.max_cycles) {
            entry.scene = Some(scene);
        }
    }

    /// Takes in the states in which an episode has ended.
    pub fn count(&mut self, state: &[Block]) {
        for (pair, held) in self.entries.chunks_mut(2).zip(state) {
            pair[0].sightings += (Block::LANES - held.count()) as u64;
            pair[1].sightings += held.count() as u64;
        }
    }

    pub fn put_in_order(&mut self) {
        self.by_rarity.sort_by_key(|&own| self.entries[own].sightings);
        let mut kept = 0;
        for &own in &self.by_rarity {
            let scene = &mut self.entries[own].scene;
            kept += usize::from(scene.is_some());
            scene.take_if(|_| kept > MAX_SCENES);
        }
    }

    fn unseen(&self) -> usize {
        self.by_rarity.iter().take_while(|&&own| self.entries[own].sightings == 0).count()
    }
}

/// A number below `count`, and more likely a small one.
pub(super) fn early(random: &mut Rng, count: usize) -> usize {
    (random.f64().powi(2) * count as f64) as usize
}
