//! Simulates 2048 pairs of a good and an upset circuit, each pair on inputs of its own.
//!
//! Each lane has one flip-flop to upset, and strikes it again whenever its two circuits have come
//! back into step. So no lane idles, and the last strike alone explains whatever is seen.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::design::Design;
use super::scene::{Catch, Lead, Quarry, Rarity, Scene, Sighting, Trial};
use super::spread::Spread;
use super::stimulus::{Dice, Stimulus};
use crate::faults::harm::Harm;
use crate::logic::Graph;
use crate::options::Budget;
use crate::sim::{Block, Lanes};

/// The roots are each harm, whether the next states differ, and those two states.
const DIFFERS: usize = Harm::ALL.len();
const FIRST_NEXT: usize = DIFFERS + 1;
/// Looking for leads costs as much as a cycle does, so it is done only now and then.
const CYCLES_PER_LOOK: usize = 7;
const MAX_LEADS: usize = 64;
/// A lead is played again from its scene, so a long one would be dear.
const MAX_LEAD_CYCLES: usize = 160;

/// An upset that takes part in an episode, with the flip-flops that it is known to reach.
#[derive(Clone)]
pub(super) struct Player {
    pub quarry: Quarry,
    pub spread: Spread,
}

pub(super) struct Episode {
    pub scene: Arc<Scene>,
    /// A trial from that scene. It showed one upset, and may show others like it.
    pub script: Option<Trial>,
    /// Whether most lanes change the script a little, rather than keep to it.
    pub varies: bool,
    pub cycles: usize,
    /// They take the lanes in turn, as often as they fit.
    pub players: Vec<Player>,
    /// A scene is wanted for each of these.
    pub rarities: Vec<Rarity>,
}

pub(super) struct Twins<'a> {
    design: &'a Design,
    /// The inputs are the choices, the good state and the faulty state.
    lanes: Lanes,
}

/// An episode while it is being played.
struct Play<'a> {
    episode: &'a Episode,
    stimulus: Stimulus,
    /// For each lane, the cycle of its last strike.
    strikes: Vec<usize>,
    /// For each harm, the lanes in which it would be news.
    wanted: [Block; Harm::ALL.len()],
    /// Each upset with each flip-flop that a lead of this episode has shown it to reach.
    reached: FxHashSet<[usize; 2]>,
    rarities: Vec<Rarity>,
    catch: Catch,
}

impl<'a> Twins<'a> {
    pub fn new(design: &'a Design, budget: &Budget) -> Self {
        let mut graph = Graph::new();
        let choices = graph.add_inputs(design.choices());
        let states = [(); 2].map(|()| graph.add_inputs(design.flip_flops()));
        let [good, faulty] = states.map(|state| design.cycle(&mut graph, &choices, &state));
        let mut roots =
            Harm::ALL.map(|harm| design.harm(&mut graph, harm, &good, &faulty)).to_vec();
        roots.push(!graph.equal(&good.next, &faulty.next));
        roots.extend(good.next.iter().chain(&faulty.next));
        Self { design, lanes: Lanes::new(&graph, &roots, Block::LANES, budget) }
    }

    pub fn play(&mut self, episode: &Episode, dice: &mut Dice, budget: &Budget) -> Catch {
        let (first_good, first_faulty) = (self.design.choices(), self.first_faulty());
        for (flip_flop, &value) in episode.scene.state.iter().enumerate() {
            *self.lanes.input(first_good + flip_flop) = Block::filled(value);
            *self.lanes.input(first_faulty + flip_flop) = Block::filled(value);
        }
        let (mut play, mut differs) = (Play::new(self.design, episode, dice), Block::filled(false));
        for cycle in (0..episode.cycles).take_while(|_| !budget.is_spent()) {
            for (input, &value) in play.stimulus.advance(dice).iter().enumerate() {
                *self.lanes.input(input) = value;
            }
            for lane in (play.due(cycle, dice) & !differs).ones() {
                self.lanes.input(first_faulty + play.player(lane).quarry.flip_flop).flip(lane);
                play.strikes[lane] = cycle;
            }
            self.lanes.run();
            for harm in Harm::ALL.into_iter().rev() {
                play.take_sightings(harm, self.lanes.root(harm as usize));
            }
            differs = self.lanes.root(DIFFERS);
            self.lanes.feed_back(FIRST_NEXT, first_good);
            play.take_scenes(self.good(), dice);
            if cycle < MAX_LEAD_CYCLES && dice.random.usize(..CYCLES_PER_LOOK) == 0 {
                play.take_leads(self.good(), self.faulty());
            }
            play.catch.work += self.design.work_per_cycle();
            if !play.wanted[Harm::DataWrongUnflagged as usize].any() {
                break;
            }
        }
        play.catch
    }

    /// What each flip-flop of the good circuit now holds.
    pub fn good(&self) -> &[Block] {
        self.lanes.inputs(self.design.choices()..self.first_faulty())
    }

    fn faulty(&self) -> &[Block] {
        self.lanes.inputs(self.first_faulty()..self.first_faulty() + self.design.flip_flops())
    }

    fn first_faulty(&self) -> usize {
        self.design.choices() + self.design.flip_flops()
    }
}

impl<'a> Play<'a> {
    fn new(design: &Design, episode: &'a Episode, dice: &mut Dice) -> Self {
        let mut wanted = [Block::filled(false); Harm::ALL.len()];
        let mut erring = if episode.varies { Block::filled(true) } else { dice.rare(2) };
        for (lane, player) in episode.players.iter().cycle().take(Block::LANES).enumerate() {
            for lanes in &mut wanted[player.quarry.harm as usize..] {
                lanes.set(lane, true);
            }
            if lane < episode.players.len() && !episode.varies {
                erring.set(lane, false);
            }
        }
        let script = episode.script.as_ref().map_or(&[][..], |script| &script.rows);
        Self {
            episode,
            stimulus: Stimulus::new(design.choices(), &episode.scene.rows, script, erring, dice),
            strikes: vec![0; Block::LANES],
            wanted,
            reached: FxHashSet::default(),
            rarities: episode.rarities.clone(),
            catch: Catch::default(),
        }
    }

    fn player(&self, lane: usize) -> &'a Player {
        &self.episode.players[lane % self.episode.players.len()]
    }

    /// The lanes that strike in this cycle, unless their last strike still shows.
    fn due(&self, cycle: usize, dice: &mut Dice) -> Block {
        match &self.episode.script {
            Some(script) if cycle < script.strike => self.stimulus.erring & dice.rare(4),
            Some(script) if cycle == script.strike => Block::filled(true),
            _ => dice.fair(),
        }
    }

    fn trial(&self, lane: usize) -> Trial {
        Trial {
            flip_flop: self.player(lane).quarry.flip_flop,
            scene: self.episode.scene.clone(),
            rows: self.stimulus.rows(lane),
            strike: self.strikes[lane],
        }
    }

    fn take_sightings(&mut self, harm: Harm, harmed: Block) {
        let (news, mut sighted) = (harmed & self.wanted[harm as usize], FxHashSet::default());
        if !news.any() {
            return;
        }
        for lane in news.ones() {
            if sighted.insert(self.player(lane).quarry.flip_flop) {
                self.catch.sightings.push(Sighting { trial: self.trial(lane), harm });
            }
        }
        for lane in 0..Block::LANES {
            if sighted.contains(&self.player(lane).quarry.flip_flop) {
                for lanes in &mut self.wanted[..=harm as usize] {
                    lanes.set(lane, false);
                }
            }
        }
    }

    fn take_scenes(&mut self, good: &[Block], dice: &mut Dice) {
        let start = &self.episode.scene;
        self.rarities.retain(|&rarity| {
            let lanes = good[rarity.flip_flop] ^ Block::filled(!rarity.value);
            let Some(lane) =
                lanes.any().then(|| dice.random.choice(lanes.ones().collect_vec())).flatten()
            else {
                return true;
            };
            let rows = [start.rows.clone(), self.stimulus.rows(lane)].concat();
            let state = good.iter().map(|held| held.get(lane)).collect();
            self.catch.scenes.push((rarity, Arc::new(Scene { rows, state })));
            false
        });
    }

    fn take_leads(&mut self, good: &[Block], faulty: &[Block]) {
        let is_open = self.wanted[Harm::DataWrongUnflagged as usize];
        for flip_flop in 0..good.len() {
            let differs = (good[flip_flop] ^ faulty[flip_flop]) & is_open;
            if !differs.any() {
                continue;
            }
            for lane in differs.ones() {
                let Player { quarry, spread } = self.player(lane);
                if spread.has(flip_flop) || self.reached.contains(&[quarry.flip_flop, flip_flop]) {
                    continue;
                }
                if self.catch.leads.len() == MAX_LEADS {
                    return;
                }
                let wrong = good.iter().zip(faulty).positions(|(a, b)| a.get(lane) != b.get(lane));
                let lead = Lead { trial: self.trial(lane), wrong: wrong.collect() };
                self.reached.extend(lead.wrong.iter().map(|&own| [quarry.flip_flop, own]));
                self.catch.leads.push(lead);
            }
        }
    }
}
