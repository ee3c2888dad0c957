//! What all threads of a hunt know. It hands out tasks, and takes in what they turn up.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::agenda::{Agenda, Method, Turn};
use super::atlas::{Atlas, early};
use super::bounded::{Push, Start};
use super::case::Case;
use super::design::Design;
use super::scene::{Catch, Quarry, Rarity, Scene, Sighting, Trial};
use super::spread::Spread;
use super::twins::{Episode, Player};
use crate::faults::harm::Harm;
use crate::prove::Cube;
use crate::sim::Block;

const SHORT_CYCLES: usize = 32;
const LONG_CYCLES: [usize; 4] = [128, 256, 512, 1024];
/// What the runs of all witnesses may take together, and the inputs of one episode.
const WITNESS_BYTES: usize = 1 << 29;
const STIMULUS_BYTES: usize = 1 << 26;
const ROW_OVERHEAD_BYTES: usize = 48;
const MAX_CYCLES: usize = 4096;
/// A run that is longer than this after its strike is not played again.
const MAX_SCRIPT_CYCLES: usize = 200;
/// The sightings of one episode mostly have the same cause.
const SCRIPTS_PER_CATCH: usize = 2;

pub(super) enum Task {
    Play(Episode),
    Push(Push),
    Visit(Arc<Scene>, Rarity),
    Prove { quarry: Quarry, spread: Spread, facts: Arc<Vec<Cube>> },
}

/// What a hunt has found out about an upset.
pub(in crate::faults) enum News {
    Sighted(Sighting),
    /// It is proved never to do this harm.
    RuledOut {
        flip_flop: usize,
        harm: Harm,
    },
}

pub(super) struct Board<'a> {
    design: &'a Design,
    /// One for each flip-flop.
    pub cases: Vec<Case>,
    /// The flip-flops whose upsets have been seen to do harm.
    pub is_harmful: Vec<bool>,
    pub atlas: Atlas,
    pub agenda: Agenda,
    /// Runs that have yet to be played against all open cases, and those that have been.
    fresh: Vec<Trial>,
    played: Vec<Trial>,
    /// Cubes of the good circuit that are proved to be unreachable.
    facts: Arc<Vec<Cube>>,
    /// The upset that was proved harmless last, unless a proof has been begun since.
    just_proved: Option<usize>,
    pub news: Vec<News>,
    max_cycles: usize,
    pub random: Rng,
}

impl<'a> Board<'a> {
    pub fn new(design: &'a Design, cases: Vec<Case>) -> Self {
        let row_bytes = cases.len() * (design.choices() + ROW_OVERHEAD_BYTES);
        let max_cycles = (WITNESS_BYTES / row_bytes).clamp(2 * SHORT_CYCLES, MAX_CYCLES);
        Self {
            design,
            is_harmful: vec![false; cases.len()],
            cases,
            atlas: Atlas::new(design, max_cycles * 3 / 4),
            agenda: Agenda::default(),
            fresh: Vec::new(),
            played: Vec::new(),
            facts: Arc::default(),
            just_proved: None,
            news: Vec::new(),
            max_cycles,
            random: Rng::with_seed(0),
        }
    }

    pub fn share_closed(&self) -> f64 {
        self.cases.iter().filter(|case| case.quarry().is_none()).count() as f64
            / self.cases.len() as f64
    }

    /// None once every case is closed.
    pub fn next_task(&mut self) -> Option<(Turn, Task)> {
        let mut open = self.cases.iter().filter_map(Case::quarry).collect_vec();
        self.random.shuffle(&mut open);
        loop {
            let efforts = open.iter().map(|own| self.cases[own.flip_flop].proof_effort);
            let turn = self.agenda.next(efforts.min()?);
            if let Some(task) = self.task(turn, &open) {
                return Some((turn, task));
            }
        }
    }

    /// Says whether anything was sighted that is news.
    pub fn take(&mut self, mut catch: Catch) -> bool {
        for (rarity, scene) in catch.scenes {
            self.atlas.add(rarity, scene);
        }
        self.atlas.put_in_order();
        self.random.shuffle(&mut catch.sightings);
        catch
            .sightings
            .retain(|own| self.cases[own.trial.flip_flop].take_sighting(self.design, own));
        let trials = catch.sightings.iter().map(|own| &own.trial);
        let short = trials.filter(|own| own.rows.len() - own.strike < MAX_SCRIPT_CYCLES);
        self.fresh.extend(short.take(SCRIPTS_PER_CATCH).cloned());
        for lead in catch.leads {
            let case = &mut self.cases[lead.trial.flip_flop];
            let is_promising =
                lead.wrong.iter().any(|&own| self.is_harmful[own] && !case.spread.has(own));
            case.take_lead(&lead, is_promising);
        }
        let has_news = !catch.sightings.is_empty();
        for sighting in catch.sightings {
            self.is_harmful[sighting.trial.flip_flop] = true;
            self.news.push(News::Sighted(sighting));
        }
        has_news
    }

    pub fn take_proof(&mut self, quarry: Quarry, facts: Vec<Cube>) {
        Arc::make_mut(&mut self.facts).extend(facts);
        self.cases[quarry.flip_flop].close();
        self.just_proved = Some(quarry.flip_flop);
        self.news.push(News::RuledOut { flip_flop: quarry.flip_flop, harm: quarry.harm });
    }

    /// A run that has just shown something, to be played against all open cases before all else.
    pub fn fresh_episode(&mut self) -> Option<Episode> {
        let trial = self.fresh.pop()?;
        let mut open = self.cases.iter().filter_map(Case::quarry).collect_vec();
        self.random.shuffle(&mut open);
        self.played.push(trial.clone());
        // Where the lanes are too few, the neighbours of the flip-flop are the likeliest to show.
        if open.len() > Block::LANES {
            open.sort_by_key(|own| own.flip_flop.abs_diff(trial.flip_flop));
        }
        (!open.is_empty()).then(|| self.scripted(trial, SHORT_CYCLES / 2, &open))
    }

    /// None if the method has nothing to work on. `open` is in a random order.
    fn task(&mut self, turn: Turn, open: &[Quarry]) -> Option<Task> {
        let scene = self.atlas.pick(&mut self.random);
        Some(match turn.method {
            Method::Roam => Task::Play(self.episode(scene, SHORT_CYCLES, open)),
            Method::Wander => {
                let cycles = self.random.choice(LONG_CYCLES)?;
                Task::Play(self.episode(scene, cycles, open))
            }
            Method::Vary => {
                let age = early(&mut self.random, self.played.len());
                let trial = self.played.iter().nth_back(age)?.clone();
                Task::Play(Episode { varies: true, ..self.scripted(trial, SHORT_CYCLES / 2, open) })
            }
            Method::Follow => {
                let with_leads = open
                    .iter()
                    .filter_map(|&own| Some((self.cases[own.flip_flop].lead_tries()?, own)));
                let (_, quarry) = with_leads.min_by_key(|&(tries, _)| tries)?;
                let trial = self.cases[quarry.flip_flop].try_lead(&mut self.random)?;
                // Half of the lanes go to the upset whose lead it is.
                let players = open.iter().flat_map(|&other| [quarry, other]).collect_vec();
                Task::Play(self.scripted(trial, 2 * SHORT_CYCLES, &players))
            }
            Method::Push => Task::Push(self.push(open[0], scene)),
            Method::Visit => Task::Visit(scene, self.atlas.to_visit(&mut self.random)?),
            Method::Prove => {
                // The likeliest to be harmless is the neighbour of one that is, or one that spreads little.
                let just_proved = self.just_proved.take();
                let doubt = |own: &&Quarry| match just_proved {
                    Some(proved) => proved.abs_diff(own.flip_flop),
                    None => self.cases[own.flip_flop].spread.members().len(),
                };
                let untried =
                    open.iter().filter(|own| self.cases[own.flip_flop].proof_effort <= turn.effort);
                let &quarry = untried.min_by_key(doubt)?;
                let case = &mut self.cases[quarry.flip_flop];
                case.proof_effort = turn.effort + 1;
                Task::Prove { quarry, spread: case.spread.clone(), facts: self.facts.clone() }
            }
        })
    }

    fn push(&mut self, quarry: Quarry, scene: Arc<Scene>) -> Push {
        let case = &mut self.cases[quarry.flip_flop];
        let lead = self.random.bool().then(|| case.try_lead(&mut self.random)).flatten();
        let start = match lead.filter(|lead| lead.cycles() < self.max_cycles) {
            Some(trial) => Start::Lead(trial),
            None => Start::Scene { scene, window: 1 << self.random.usize(..5) },
        };
        let mut goals =
            (0..self.is_harmful.len()).filter(|&own| !case.spread.has(own)).collect_vec();
        if self.random.u8(..4) != 0 {
            goals.retain(|&own| self.is_harmful[own]);
        }
        Push { quarry, start, goals }
    }

    /// `cycles` of random inputs follow the script.
    fn scripted(&mut self, trial: Trial, cycles: usize, quarries: &[Quarry]) -> Episode {
        let episode = self.episode(trial.scene.clone(), trial.rows.len() + cycles, quarries);
        Episode { script: Some(trial), ..episode }
    }

    fn episode(&mut self, scene: Arc<Scene>, cycles: usize, quarries: &[Quarry]) -> Episode {
        let affordable = STIMULUS_BYTES / (size_of::<Block>() * self.design.choices().max(1));
        let room = self.max_cycles.saturating_sub(scene.rows.len()).min(affordable);
        let player = |&quarry: &Quarry| Player {
            quarry,
            spread: self.cases[quarry.flip_flop].spread.clone(),
        };
        Episode {
            players: quarries.iter().take(Block::LANES).map(player).collect(),
            rarities: self.atlas.to_watch(&scene, &mut self.random),
            scene,
            script: None,
            varies: false,
            cycles: cycles.min(room.max(SHORT_CYCLES)),
        }
    }
}
