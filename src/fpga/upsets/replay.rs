//! The plain simulator that judges every run in which an upset seems to show.
//!
//! It runs one copy of the chip without the upset and one with it, event by event, with real clock
//! edges and with a third level for what is unknown. It shares no logic with the search or the
//! provers. An output that is wrong with every doubtful level left unknown is wrong for certain.

use std::collections::VecDeque;

use super::mutant::{Mutant, Mutated};
use super::network::{Doubt, FlipFlop, Lut, Node, Signal};
use super::reference::Reference;
use super::stimulus::Run;
use super::surroundings::{Drive, Surroundings};

/// Flip-flops that still clock each other after this many rounds are taken to oscillate.
const MAX_ROUNDS: usize = 64;

/// None is unknown.
type Level = Option<bool>;

fn merge(first: Level, second: Level) -> Level {
    first.filter(|_| first == second)
}

fn choose(select: Level, at_one: Level, at_zero: Level) -> Level {
    match select {
        Some(true) => at_one,
        Some(false) => at_zero,
        None => merge(at_one, at_zero),
    }
}

/// What becomes of a floating or contended wire, an unsettled loop, and a race of data with a clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Readings {
    Unknown,
    /// The levels that the run gives them. For a loop, that is what each flip-flop behind it captures,
    /// and an output that it leaves unknown is wrong.
    Chosen,
}

/// The first wrong output of a run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Failure {
    pub step: usize,
    /// Among the watches.
    pub watch: usize,
}

pub(super) fn replay(
    reference: &Reference,
    mutant: &Mutant,
    run: &Run,
    readings: Readings,
) -> Option<Failure> {
    let unchanged = Mutant::default();
    let (built, mutated) = (reference.with(&unchanged), reference.with(mutant));
    let mut right = Simulator::new(reference, built, run, Readings::Unknown);
    let first = if run.flip.is_none() { mutated } else { built };
    let mut upset = Simulator::new(reference, first, run, readings);
    for step in 0..run.steps {
        right.run_step(step);
        upset.run_step(step);
        if run.flip == Some(step) {
            upset.flip(mutated);
        }
        for (index, watch) in reference.surroundings.watches.iter().enumerate() {
            let is_wrong = |member: &&Signal| match (right.level(**member), upset.level(**member)) {
                (Some(expected), Some(actual)) => expected != actual,
                (Some(_), None) => upset.may_oscillate(),
                (None, _) => false,
            };
            if watch.members.iter().filter(is_wrong).count() >= watch.quorum() {
                return Some(Failure { step, watch: index });
            }
        }
    }
    None
}

struct Simulator<'a> {
    surroundings: &'a Surroundings,
    built_fanout: &'a [Vec<Signal>],
    run: &'a Run,
    readings: Readings,
    step: usize,
    nodes: Vec<&'a Node>,
    /// For each node, the changed nodes that have a pin on it.
    new_fanout: Vec<Vec<Signal>>,
    inputs: Vec<(Signal, Drive)>,
    loops: Vec<(Signal, Signal)>,
    /// The nodes that take a reading in each step.
    doubtful: Vec<Signal>,
    levels: Vec<Level>,
    /// The levels when the flip-flops last looked at their pins.
    earlier: Vec<Level>,
    events: VecDeque<Signal>,
    is_queued: Vec<bool>,
    /// The flip-flops of which a pin has changed since then.
    woken: Vec<Signal>,
    is_woken: Vec<bool>,
}

impl<'a> Simulator<'a> {
    fn new(reference: &'a Reference, chip: Mutated<'a>, run: &'a Run, readings: Readings) -> Self {
        let surroundings = &reference.surroundings;
        let mut own = Self {
            surroundings,
            built_fanout: &reference.layout.fanout,
            run,
            readings,
            step: 0,
            nodes: Vec::new(),
            new_fanout: Vec::new(),
            inputs: surroundings.drives.iter().map(|(&signal, &drive)| (signal, drive)).collect(),
            loops: Vec::new(),
            doubtful: Vec::new(),
            levels: vec![Some(false); chip.size()],
            earlier: Vec::new(),
            events: VecDeque::new(),
            is_queued: Vec::new(),
            woken: Vec::new(),
            is_woken: Vec::new(),
        };
        own.configure(chip);
        for signal in reference.layout.order.iter().copied().chain(chip.added()) {
            own.notify(signal);
        }
        // The levels at which the chip wakes up are no edges.
        own.drive(true);
        own.drive(false);
        own.settle_logic();
        own.earlier.clone_from(&own.levels);
        own
    }

    fn configure(&mut self, chip: Mutated<'a>) {
        self.nodes = (0..chip.size()).map(|index| chip.node(Signal::at(index))).collect();
        self.new_fanout = vec![Vec::new(); chip.size()];
        for signal in chip.changed() {
            for pin in chip.node(signal).pins() {
                self.new_fanout[pin.index()].push(signal);
            }
        }
        self.is_queued.resize(chip.size(), false);
        self.is_woken.resize(chip.size(), false);
        self.doubtful.clear();
        for (index, node) in self.nodes.iter().enumerate() {
            match node {
                Node::Loop(source) => self.loops.push((Signal::at(index), *source)),
                Node::Unknown(_) | Node::Contended(..) => self.doubtful.push(Signal::at(index)),
                _ => {}
            }
        }
    }

    fn level(&self, signal: Signal) -> Level {
        self.levels[signal.index()]
    }

    fn reading(&self, signal: Signal) -> Level {
        (self.readings == Readings::Chosen).then(|| self.run.reading(self.step, signal))
    }

    fn may_oscillate(&self) -> bool {
        self.readings == Readings::Chosen && !self.loops.is_empty()
    }

    fn run_step(&mut self, step: usize) {
        self.step = step;
        self.drive(true);
        self.settle();
        self.drive(false);
        for index in 0..self.doubtful.len() {
            self.notify(self.doubtful[index]);
        }
        self.settle();
    }

    /// Changes the configuration while the chip runs. A flip-flop that was out of use may hold anything.
    fn flip(&mut self, chip: Mutated<'a>) {
        let old_nodes = self.nodes.clone();
        self.configure(chip);
        self.levels.resize(chip.size(), None);
        for signal in chip.changed() {
            if chip.is_added(signal) {
                self.levels[signal.index()] = self.reading(signal);
            }
            self.notify(signal);
        }
        let before = self.levels.clone();
        self.settle_logic();
        self.earlier.clone_from(&self.levels);
        for signal in chip.changed().filter(|&signal| !chip.is_added(signal)) {
            // A clock that is moved or inverted can make an edge of its own.
            if let (Node::FlipFlop(old), Node::FlipFlop(new)) =
                (old_nodes[signal.index()], chip.node(signal))
            {
                let edge = rises(active(old, &before), active(new, &self.levels));
                let captured = captured(new, self.level(signal), &self.earlier);
                self.set(signal, choose(edge, captured, self.level(signal)));
            }
        }
        self.settle();
    }

    /// Applies this step's levels to the clocks, or to the other inputs.
    fn drive(&mut self, clocks: bool) {
        for index in 0..self.inputs.len() {
            match self.inputs[index] {
                (signal, Drive::Held(level)) => self.set(signal, Some(level)),
                (signal, Drive::Variable(variable)) => {
                    if self.surroundings.is_clock[variable] == clocks {
                        self.set(signal, Some(self.run.variable(self.step, variable)));
                    }
                }
            }
        }
    }

    fn set(&mut self, signal: Signal, level: Level) {
        if std::mem::replace(&mut self.levels[signal.index()], level) == level {
            return;
        }
        for &reader in self.built_fanout.get(signal.index()).into_iter().flatten() {
            self.notify(reader);
        }
        for index in 0..self.new_fanout[signal.index()].len() {
            self.notify(self.new_fanout[signal.index()][index]);
        }
    }

    fn notify(&mut self, signal: Signal) {
        if matches!(self.nodes[signal.index()], Node::FlipFlop(_)) {
            if !std::mem::replace(&mut self.is_woken[signal.index()], true) {
                self.woken.push(signal);
            }
        } else if !std::mem::replace(&mut self.is_queued[signal.index()], true) {
            self.events.push_back(signal);
        }
    }

    /// Lets logic and flip-flops take turns until nothing changes.
    fn settle(&mut self) {
        for round in 0.. {
            self.settle_logic();
            let mut changes = Vec::new();
            while let Some(signal) = self.woken.pop() {
                self.is_woken[signal.index()] = false;
                let level = self.next_level(signal);
                if level != self.level(signal)
                    && (round < MAX_ROUNDS || self.level(signal).is_some())
                {
                    changes.push((signal, level.filter(|_| round < MAX_ROUNDS)));
                }
            }
            self.earlier.clone_from(&self.levels);
            if changes.is_empty() {
                return;
            }
            for (signal, level) in changes {
                self.set(signal, level);
            }
        }
    }

    /// A loop has a level only if it reaches that from an unknown start.
    fn settle_logic(&mut self) {
        for index in 0..self.loops.len() {
            self.set(self.loops[index].0, None);
        }
        self.propagate();
        for index in 0..self.loops.len() {
            let (signal, source) = self.loops[index];
            self.set(signal, self.level(source));
            self.propagate();
        }
    }

    fn propagate(&mut self) {
        while let Some(signal) = self.events.pop_front() {
            self.is_queued[signal.index()] = false;
            let level = match self.nodes[signal.index()] {
                Node::Lut(lut) => self.look_up(lut, lut.inputs.len(), 0),
                Node::Constant(level) => Some(*level),
                Node::Unknown(Doubt::Floating) => self.reading(signal),
                Node::Unknown(Doubt::Unmodelled) => None,
                Node::Contended(first, second) => {
                    let (first, second) = (self.level(*first), self.level(*second));
                    merge(first, second).or_else(|| first.and(second).and(self.reading(signal)))
                }
                Node::Input | Node::Loop(_) | Node::FlipFlop(_) => continue,
            };
            self.set(signal, level);
        }
    }

    /// With the first `width` pins still to be looked at.
    fn look_up(&self, lut: &Lut, width: usize, row: usize) -> Level {
        let Some(pin) = width.checked_sub(1) else { return Some(lut.row(row)) };
        match self.level(lut.inputs[pin]) {
            Some(level) => self.look_up(lut, pin, row | usize::from(level) << pin),
            None => merge(self.look_up(lut, pin, row), self.look_up(lut, pin, row | 1 << pin)),
        }
    }

    fn next_level(&self, signal: Signal) -> Level {
        let Node::FlipFlop(own) = self.nodes[signal.index()] else { return self.level(signal) };
        let mut level = self.level(signal);
        let edge = rises(active(own, &self.earlier), active(own, &self.levels));
        if edge != Some(false) {
            let (old, new) =
                (captured(own, level, &self.earlier), captured(own, level, &self.levels));
            // Data that changes together with the clock is a race.
            let winner = merge(old, new).or_else(|| old.and(new).and(self.reading(signal)));
            level = choose(edge, winner, level);
        }
        if own.is_asynchronous {
            level = choose(self.level(own.reset), Some(own.reset_value), level);
        }
        level.or_else(|| self.reading(signal).filter(|_| self.may_oscillate()))
    }
}

/// The clock of a flip-flop, as a level whose rising edge makes it capture.
fn active(own: &FlipFlop, levels: &[Level]) -> Level {
    levels[own.clock.index()].map(|level| level != own.on_falling_edge)
}

fn rises(before: Level, after: Level) -> Level {
    choose(before, Some(false), after)
}

fn captured(own: &FlipFlop, held: Level, levels: &[Level]) -> Level {
    let [data, enable, reset] = [own.data, own.enable, own.reset].map(|pin| levels[pin.index()]);
    choose(enable, choose(reset, Some(own.reset_value), data), held)
}
