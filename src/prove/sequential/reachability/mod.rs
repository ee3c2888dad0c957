//! Decides whether a bad state can be reached, by property-directed reachability (IC3, or PDR),
//! after Bradley and after Een, Mishchenko and Brayton.
//!
//! Frame `k` includes every state that a run reaches within `k` cycles. Each bad state is blocked by
//! blocking the states that lead to it, and each such cube is generalised by dropping literals. When
//! two frames agree, they are an inductive invariant that has no bad state. A chain of proof
//! obligations that gets back to the initial state is a counterexample.

mod certificate;
mod cube;
mod frames;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::{Lit, Machine, Trace};
use crate::options::{Budget, Engine};
use crate::prove::claim::{Evidence, Outcome};
use certificate::is_invariant;
pub(crate) use cube::Cube;
use cube::{Predecessors, States};
use frames::{Frames, Spent};

/// Generalising a cube stops after this many literals in a row have had to stay.
const MAX_FAILED_DROPS: usize = 12;

/// States that must be shown unreachable, since they lead to a bad one.
struct Obligation {
    states: Predecessors,
    /// The obligation that they lead into. None if they are bad themselves.
    successor: Option<usize>,
}

/// An obligation that waits to be blocked in a frame. The earliest frame is taken first, and within
/// it the newest obligation.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    frame: Reverse<usize>,
    obligation: usize,
}

struct Search<'a> {
    states: &'a States,
    frames: Frames<'a>,
    /// How often each latch was in a cube. The rare ones are dropped first.
    activity: FxHashMap<usize, usize>,
}

/// How a search of the reachable states ended.
pub(crate) enum Reach {
    /// A run in whose last cycle the literal is true.
    Found(Trace),
    /// No run enters these cubes, and outside them the literal is false. That has been checked again.
    Never(Vec<Cube>),
    /// The literal is false in the first so many cycles.
    Open { cycles: usize },
}

pub(super) fn search(machine: &Machine, bad: Lit, budget: &Budget) -> Outcome<Trace> {
    match reach(machine, bad, &[], &mut { u64::MAX }, budget) {
        Reach::Found(trace) => Outcome::Refuted(trace, Engine::Sat),
        Reach::Never(_) => {
            let inputs = machine.graph.inputs().len();
            Outcome::Proved(Evidence { engine: Some(Engine::Sat), slices: 1, inputs })
        }
        Reach::Open { cycles } => Outcome::Open(format!(
            "it holds for the first {cycles} cycles; no proof for all time within the limit"
        )),
    }
}

/// Whether `bad` can become true. No run may enter any of `facts`, which spares proving that again.
pub(crate) fn reach(
    machine: &Machine,
    bad: Lit,
    facts: &[Cube],
    work_left: &mut u64,
    budget: &Budget,
) -> Reach {
    let states = States::new(machine);
    let mut search = Search {
        states: &states,
        frames: Frames::new(machine, &states, facts, *work_left, budget),
        activity: FxHashMap::default(),
    };
    let open = |search: &Search| Reach::Open { cycles: search.frames.top() };
    let decided = search.decide(bad);
    *work_left = search.frames.work_left;
    match decided {
        Ok(Reach::Never(cubes)) if !is_invariant(machine, facts, &cubes, bad, budget) => {
            debug_assert!(budget.is_spent(), "the invariant does not hold");
            open(&search)
        }
        Ok(reach) => reach,
        Err(Spent) => open(&search),
    }
}

impl Search<'_> {
    fn decide(&mut self, bad: Lit) -> Result<Reach, Spent> {
        loop {
            self.frames.add_frame();
            if let Some(frame) = self.propagate()? {
                return Ok(Reach::Never(self.frames.blocked_in(frame).cloned().collect()));
            }
            while self.frames.is_possible(self.frames.top(), None, &[bad])? {
                if let Some(trace) = self.block(self.obligation(&[bad], None))? {
                    return Ok(Reach::Found(trace));
                }
            }
        }
    }

    /// Blocks bad states in the last frame. Gives a trace if they are reachable after all.
    fn block(&mut self, first: Obligation) -> Result<Option<Trace>, Spent> {
        let top = self.frames.top();
        let mut obligations = vec![first];
        let mut queue = BinaryHeap::from([Task { frame: Reverse(top), obligation: 0 }]);
        while let Some(task @ Task { frame: Reverse(frame), obligation }) = queue.pop() {
            let cube = &obligations[obligation].states.cube;
            if self.states.includes_initial(cube) {
                return Ok(Some(trace_from(obligation, &obligations)));
            }
            if self.frames.is_blocked(cube, frame) {
                continue;
            }
            if let Some(core) = self.inductive_core(cube, frame)? {
                let last = self.block_generalised(core, frame)?;
                // Trying the same states in a later frame finds traces that are longer than `top`.
                if last < top {
                    queue.push(Task { frame: Reverse(last + 1), obligation });
                }
            } else {
                let predecessor = self.obligation(&self.states.next(cube), Some(obligation));
                queue.push(task);
                queue.push(Task { frame: Reverse(frame - 1), obligation: obligations.len() });
                obligations.push(predecessor);
            }
        }
        Ok(None)
    }

    /// Blocks as large a cube, in as late a frame, as it can. Returns that frame.
    fn block_generalised(&mut self, core: Cube, mut frame: usize) -> Result<usize, Spent> {
        let mut cube = self.generalised(core, frame)?;
        while frame < self.frames.top()
            && let Some(core) = self.inductive_core(&cube, frame + 1)?
        {
            (cube, frame) = (core, frame + 1);
        }
        self.frames.block(cube, frame);
        Ok(frame)
    }

    /// Drops each literal without which the cube can still be blocked in `frame`.
    fn generalised(&mut self, mut cube: Cube, frame: usize) -> Result<Cube, Spent> {
        let mut failures = 0;
        let rare_first =
            cube.iter().copied().sorted_by_key(|lit| self.activity.get(&lit.node()).copied());
        for lit in rare_first {
            let smaller = cube.iter().copied().filter(|&other| other != lit).collect_vec();
            if smaller.len() < cube.len()
                && failures < MAX_FAILED_DROPS
                && !self.states.includes_initial(&smaller)
            {
                match self.inductive_core(&smaller, frame)? {
                    Some(core) => (cube, failures) = (core, 0),
                    None => failures += 1,
                }
            }
        }
        for lit in &cube {
            *self.activity.entry(lit.node()).or_default() += 1;
        }
        Ok(cube)
    }

    /// Blocks each cube in the next frame too, where that holds. Gives a frame that equals the next.
    fn propagate(&mut self) -> Result<Option<usize>, Spent> {
        for frame in 1..self.frames.top() {
            // Blocking one cube removes those that it subsumes, so the loop is over a copy.
            let cubes = self.frames.blocked_last_in(frame).to_vec();
            for cube in cubes {
                if self.frames.blocked_last_in(frame).contains(&cube)
                    && !self.frames.is_possible(frame, None, &self.states.next(&cube))?
                {
                    self.frames.block(cube, frame + 1);
                }
            }
            if self.frames.blocked_last_in(frame).is_empty() {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    /// Tests relative induction: that no state of the frame before leads into the cube from outside.
    /// If none does, this gives the literals of the cube that the proof needed.
    fn inductive_core(&mut self, cube: &[Lit], frame: usize) -> Result<Option<Cube>, Spent> {
        let next = self.states.next(cube);
        if self.frames.is_possible(frame - 1, Some(cube), &next)? {
            return Ok(None);
        }
        let needed = cube.iter().zip(next).filter(|&(_, next)| self.frames.was_needed(next));
        let mut core = needed.map(|(&lit, _)| lit).collect_vec();
        // The initial state must never be blocked, so a literal that excludes it is put back.
        if self.states.includes_initial(&core) {
            core.extend(cube.iter().find(|&&lit| !self.states.includes_initial(&[lit])));
            core.sort_unstable();
        }
        Ok(Some(core))
    }

    /// The states that make `targets` true in the way that the solver's last solution does.
    fn obligation(&self, targets: &[Lit], successor: Option<usize>) -> Obligation {
        Obligation { states: self.frames.predecessors(targets), successor }
    }
}

/// The free inputs of each cycle, from the obligation `first` to the bad state.
fn trace_from(first: usize, obligations: &[Obligation]) -> Trace {
    let chain = std::iter::successors(Some(first), |&index| obligations[index].successor);
    chain.map(|index| obligations[index].states.free.clone()).collect()
}
