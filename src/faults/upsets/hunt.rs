//! Runs the tasks of a board on every thread.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::agenda::Turn;
use super::board::{Board, News, Task};
use super::bounded::Unrolling;
use super::case::Case;
use super::confinement::{Attempt, Reference};
use super::design::Design;
use super::scene::Catch;
use super::stimulus::Dice;
use super::twins::{Episode, Twins};
use crate::faults::harm::Harm;
use crate::logic::Lit;
use crate::options::Budget;

/// A script starts this many cycles before its strike, which leaves room for others to strike earlier.
const LEAD_IN_CYCLES: usize = 12;
/// Witnesses are cheaper to replay in numbers.
const NEWS_INTERVAL: Duration = Duration::from_millis(500);

pub(in crate::faults) struct Hunt<'a> {
    design: &'a Design,
    reference: Reference<'a>,
    board: Mutex<Board<'a>>,
}

/// What one thread keeps from task to task.
struct Hunter<'a, 'h> {
    hunt: &'h Hunt<'a>,
    twins: Twins<'a>,
    dice: Dice,
    budget: Budget,
}

impl<'a> Hunt<'a> {
    /// `stand_ins` has for each flip-flop a literal of the design that it is proved to equal.
    pub fn new(design: &'a Design, stand_ins: &[Lit], flip_flops: &[usize]) -> Self {
        let mut cases: Vec<Case> =
            (0..design.flip_flops()).map(|own| Case::new(own, None)).collect();
        for &flip_flop in flip_flops {
            cases[flip_flop] = Case::new(flip_flop, design.harm_beyond(None));
        }
        let (reference, board) = (Reference::new(design, stand_ins), Board::new(design, cases));
        Self { design, reference, board: Mutex::new(board) }
    }

    /// Tells it what other methods have found out about an upset.
    pub fn inform(&self, flip_flop: usize, seen: Option<Harm>, is_settled: bool) {
        let mut board = self.board();
        board.is_harmful[flip_flop] |= seen.is_some();
        board.cases[flip_flop].have_seen(self.design, seen);
        if is_settled {
            board.cases[flip_flop].close();
        }
    }

    /// Goes on until all is decided, or for `stint`. A task that has begun may take the whole budget.
    /// The news is passed on in its order, by one thread at a time.
    pub fn run(&self, stint: Duration, tell: &(dyn Fn(Vec<News>) + Sync), budget: &Budget) {
        let (started, last_told) = (Instant::now(), Mutex::new(Instant::now()));
        budget.on_each_thread(|| {
            let seed = self.board().random.u64(..);
            let (twins, dice) = (Twins::new(self.design, budget), Dice::new(seed));
            let mut hunter =
                Hunter { hunt: self, twins, dice, budget: budget.share(Duration::MAX) };
            // Even a stint that the preparations have used up must get somewhere.
            while !budget.is_spent() && hunter.take_turn() && started.elapsed() < stint {
                if let Ok(mut last_told) = last_told.try_lock()
                    && last_told.elapsed() > NEWS_INTERVAL
                {
                    budget.report("deciding upsets", self.board().share_closed());
                    tell(self.take_news());
                    *last_told = Instant::now();
                }
            }
        });
        tell(self.take_news());
    }

    fn take_news(&self) -> Vec<News> {
        std::mem::take(&mut self.board().news)
    }

    fn board(&self) -> MutexGuard<'_, Board<'a>> {
        self.board.lock().expect("no worker panics")
    }
}

impl Hunter<'_, '_> {
    /// False once every case is closed.
    fn take_turn(&mut self) -> bool {
        let fresh = self.hunt.board().fresh_episode();
        if let Some(episode) = fresh {
            let catch = self.play(episode);
            self.hunt.board().take(catch);
            return true;
        }
        let Some((turn, task)) = self.hunt.board().next_task() else { return false };
        let catch = self.attempt(turn, task);
        let (mut board, work) = (self.hunt.board(), catch.work);
        let has_news = board.take(catch);
        board.agenda.settle(turn, if has_news { 0 } else { work });
        true
    }

    fn attempt(&mut self, turn: Turn, task: Task) -> Catch {
        let (hunt, allowance) = (self.hunt, turn.allowance());
        let unrolling = |random| Unrolling::new(hunt.design, allowance, random, &self.budget);
        match task {
            Task::Play(episode) => self.play(episode),
            Task::Push(push) => unrolling(self.dice.random.fork()).push(push),
            Task::Visit(scene, rarity) => unrolling(self.dice.random.fork()).visit(&scene, rarity),
            Task::Prove { quarry, spread, facts } => {
                match hunt.reference.confine(quarry, spread, &facts, allowance, &self.budget) {
                    Attempt::Proved(facts) => {
                        hunt.board().take_proof(quarry, facts);
                        Catch::default()
                    }
                    Attempt::Failed(catch) => catch,
                }
            }
        }
    }

    fn play(&mut self, mut episode: Episode) -> Catch {
        if let Some(script) = &mut episode.script {
            let near = script.from_near_strike(self.hunt.design, LEAD_IN_CYCLES);
            episode.cycles =
                episode.cycles.saturating_sub(script.strike - near.strike).max(near.rows.len());
            (episode.scene, *script) = (near.scene.clone(), near);
        }
        let catch = self.twins.play(&episode, &mut self.dice, &self.budget);
        self.hunt.board().atlas.count(self.twins.good());
        catch
    }
}
