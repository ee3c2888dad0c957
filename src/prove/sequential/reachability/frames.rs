//! The frames of IC3, and the one solver that answers questions about all of them.
//!
//! Frame 0 is the initial state. Frame `k` has every state outside the cubes that are blocked in it
//! or in a later frame. The clauses of each frame carry an activation literal, so a question chooses
//! its frame by what it assumes.

use super::cube::{Cube, Predecessors, States, subsumes};
use crate::logic::{Graph, Lit, Machine};
use crate::options::Budget;
use crate::prove::justify::Justifier;
use crate::prove::sat::Answer;

/// A solver slows down with each gate that it has touched, so it is replaced after so many queries.
const QUERIES_PER_SOLVER: usize = 1_000;
/// What a query costs besides the values that it gives out.
const WORK_PER_QUERY: u64 = 200;

/// The time or the work has run out.
pub(super) struct Spent;

struct Frame {
    activation: Lit,
    /// Unreachable up to this frame, and not known to be beyond it.
    blocked: Vec<Cube>,
}

pub(super) struct Frames<'a> {
    machine: &'a Machine,
    states: &'a States,
    /// Known to be unreachable for good.
    facts: &'a [Cube],
    budget: &'a Budget,
    /// The machine's graph with the activation literals added.
    graph: Graph,
    solver: Justifier,
    queries: usize,
    pub work_left: u64,
    frames: Vec<Frame>,
}

impl<'a> Frames<'a> {
    pub fn new(
        machine: &'a Machine,
        states: &'a States,
        facts: &'a [Cube],
        work: u64,
        budget: &'a Budget,
    ) -> Self {
        let mut frames = Self {
            machine,
            states,
            facts,
            budget,
            graph: machine.graph.clone(),
            solver: Justifier::new(budget),
            queries: 0,
            work_left: work,
            frames: Vec::new(),
        };
        frames.replace_solver();
        frames
    }

    /// The number of the last frame.
    pub fn top(&self) -> usize {
        self.frames.len().saturating_sub(1)
    }

    pub fn add_frame(&mut self) {
        self.frames.push(Frame { activation: self.graph.add_input(), blocked: Vec::new() });
        self.load_frame(self.top());
    }

    /// The cubes that are blocked in this frame and in no later one.
    pub fn blocked_last_in(&self, frame: usize) -> &[Cube] {
        &self.frames[frame].blocked
    }

    pub fn blocked_in(&self, frame: usize) -> impl Iterator<Item = &Cube> {
        self.frames[frame..].iter().flat_map(|frame| &frame.blocked)
    }

    pub fn is_blocked(&self, cube: &[Lit], frame: usize) -> bool {
        self.blocked_in(frame).any(|known| subsumes(known, cube))
    }

    /// Takes the cube out of this frame and of all before it.
    pub fn block(&mut self, cube: Cube, frame: usize) {
        for earlier in &mut self.frames[..=frame] {
            earlier.blocked.retain(|known| !subsumes(&cube, known));
        }
        self.solver.add_clause(&self.graph, &clause(self.frames[frame].activation, &cube));
        self.frames[frame].blocked.push(cube);
    }

    /// Whether a state of `frame` outside the `excluded` cube can make all `targets` true.
    pub fn is_possible(
        &mut self,
        frame: usize,
        excluded: Option<&[Lit]>,
        targets: &[Lit],
    ) -> Result<bool, Spent> {
        self.queries += 1;
        if self.queries.is_multiple_of(QUERIES_PER_SOLVER) {
            self.replace_solver();
        }
        let mut assumptions = vec![self.frames[frame].activation];
        if let Some(cube) = excluded {
            let activation = self.graph.add_input();
            self.solver.add_clause(&self.graph, &clause(activation, cube));
            assumptions.push(activation);
        }
        assumptions.extend(targets);
        let before = self.solver.work();
        let answer = self.solver.solve(&self.graph, &assumptions, self.work_left);
        self.work_left =
            self.work_left.saturating_sub(self.solver.work() - before + WORK_PER_QUERY);
        match answer {
            _ if self.work_left == 0 || self.budget.is_spent() => Err(Spent),
            Answer::Unknown => Err(Spent),
            answer => Ok(answer == Answer::Satisfiable),
        }
    }

    /// After targets were found possible, the states that make them true in the same way.
    pub fn predecessors(&self, targets: &[Lit]) -> Predecessors {
        let mut cube = self.solver.inputs_behind(&self.graph, targets);
        cube.retain(|&input| self.states.initial(input).is_some());
        cube.sort_unstable();
        let free = self.machine.free.iter().map(|&input| self.solver.input(input)).collect();
        Predecessors { cube, free }
    }

    /// After targets were found impossible, whether this one is in the unsatisfiable core.
    pub fn was_needed(&self, target: Lit) -> bool {
        self.solver.was_needed(target)
    }

    fn replace_solver(&mut self) {
        self.graph.truncate(self.machine.graph.terms().len());
        self.solver = Justifier::new(self.budget);
        // The initial state is in every frame, so it is the best guess for a latch that is not needed.
        let inputs = self.graph.inputs();
        self.solver.suggest(&self.graph, |input| self.states.initial(inputs[input]) == Some(true));
        for fact in self.facts {
            self.solver.add_clause(&self.graph, &clause(Lit::TRUE, fact));
        }
        for frame in 0..self.frames.len() {
            self.frames[frame].activation = self.graph.add_input();
            self.load_frame(frame);
        }
    }

    /// A frame is active whenever the one before it is.
    fn load_frame(&mut self, frame: usize) {
        let Frame { activation, blocked } = &self.frames[frame];
        if frame == 0 {
            for latch in &self.machine.latches {
                self.solver
                    .add_clause(&self.graph, &[!*activation, latch.current ^ !latch.initial]);
            }
        } else {
            self.solver.add_clause(&self.graph, &[!self.frames[frame - 1].activation, *activation]);
        }
        for cube in blocked {
            self.solver.add_clause(&self.graph, &clause(*activation, cube));
        }
    }
}

/// The clause that keeps the state out of the cube while `activation` is true.
fn clause(activation: Lit, cube: &[Lit]) -> Vec<Lit> {
    [&activation].into_iter().chain(cube).map(|&lit| !lit).collect()
}
