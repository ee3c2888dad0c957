//! Decides a mutant that containment could not, by model checking a miter.
//!
//! The miter has the design without the upset and a second copy of the tainted nodes. The
//! flip-flops of that copy follow the first until a free input flips the bit, so one proof covers
//! every moment of the flip.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::containment::Taint;
use super::layout::cone_of_influence;
use super::lemmas;
use super::localise;
use super::model::{Model, Timing};
use super::mutant::{Mutant, Mutated};
use super::network::{FlipFlop, Node, Signal};
use super::reference::Reference;
use super::stimulus::{Inputs, Run, SeededRuns, Step};
use super::surroundings::CleanClock;
use crate::logic::{Latch, Lit, Trace};
use crate::options::Budget;
use crate::prove::{Claim, Outcome, lane, prove_always};

/// How many of its seeded runs are offered for replay, at most.
const OFFERS: u32 = 6;

/// A run that it finds is only a candidate, since the model leaves some values free that the chip does not.
pub(super) struct Miter<'a> {
    reference: &'a Reference<'a>,
    mutated: Mutated<'a>,
    model: Model,
    /// For each node of the mutant.
    values: Vec<Lit>,
    /// Whether the bit was flipped in an earlier cycle.
    was_flipped: Lit,
    /// The free input that flips it.
    flips: Lit,
    is_flipped: Lit,
    /// Whether a watched output is wrong.
    wrong: Lit,
    /// For each copied flip-flop, whether it differs from the original.
    errors: Vec<Lit>,
    /// For the logic behind a loop: whether it may be low, and whether it may be high. While the loop
    /// oscillates it may be both, and then each pin that samples it may get another level.
    ranges: FxHashMap<Signal, [Lit; 2]>,
    /// The nodes that take a reading, each with its value.
    readings: Vec<(Signal, Lit)>,
}

impl<'a> Miter<'a> {
    pub fn new(reference: &'a Reference<'a>, mutant: &'a Mutant, budget: &Budget) -> Self {
        let (mutated, surroundings) = (reference.with(mutant), &reference.surroundings);
        let taint = Taint::spread(reference, mutant);
        let watched = surroundings.watches.iter().flat_map(|watch| watch.members.clone());
        let matters = cone_of_influence(mutated, watched);
        let is_copied =
            |own: Signal| matters[own.index()] && (taint.has(own) || mutated.is_added(own));
        let copied = (0..mutated.size()).map(Signal::at).filter(|&own| is_copied(own));
        // Flip-flops come first, so that a loop is worked out with their values.
        let copied = copied.sorted_by_key(|&own| !matches!(mutated.node(own), Node::FlipFlop(_)));
        let order = mutated.order(copied, |own| !is_copied(own)).expect("its loops are cut");

        let mut model = reference.model(timing(reference, mutated, &order), budget).clone();
        let (was_flipped, flips) = (model.machine.graph.add_input(), model.free());
        let is_flipped = model.machine.graph.or(was_flipped, flips);
        model.machine.latches.push(Latch {
            current: was_flipped,
            next: is_flipped,
            initial: false,
        });
        let mut values = model.values.clone();
        values.resize(mutated.size(), Lit::FALSE);
        let (wrong, errors, readings) = (Lit::FALSE, Vec::new(), Vec::new());
        let mut miter = Self {
            reference,
            mutated,
            model,
            values,
            was_flipped,
            flips,
            is_flipped,
            wrong,
            errors,
            ranges: FxHashMap::default(),
            readings,
        };
        miter.copy(&order);
        miter.wrong = miter.wrong_output();
        miter
    }

    /// By lemmas about where errors can be. False says nothing.
    pub fn prove_by_lemmas(&self, budget: &Budget) -> bool {
        let clocks = self.model.clocks.values().map(|clock| clock.current);
        let signals = self.model.values.iter().copied().chain(clocks).collect_vec();
        let errors = [&self.errors[..], &self.model.unreachable].concat();
        lemmas::prove(&self.model.machine, self.wrong, &errors, &signals, budget)
    }

    /// By IC3, without the flip-flops that seem not to matter. False says nothing.
    pub fn prove_in_part(&self, budget: &Budget) -> bool {
        let states = self.model.states.values().copied().collect_vec();
        localise::prove(&self.model.machine, self.wrong, &states, budget)
    }

    pub fn check(&self, budget: &Budget) -> Outcome<Run> {
        prove_always(&self.model.machine, &[Claim::never(self.wrong)], budget)
            .map(|trace| self.run(&trace))
    }

    /// Simulates 64 seeded runs, in each of which the bit flips at another moment. Returns what
    /// `accept` makes of the first run with a wrong output that it takes.
    pub fn search<T>(
        &self,
        cycles: usize,
        budget: &Budget,
        accept: impl Fn(Run) -> Option<T>,
    ) -> Option<T> {
        let machine = &self.model.machine;
        let is_clock = |free: &Lit| self.model.clocks.values().any(|clock| clock.next == *free);
        let runs = SeededRuns { is_clock: machine.free.iter().map(is_clock).collect() };
        let inputs = |cycle: usize| {
            let word = |(index, &free): (usize, &Lit)| match runs.is_clock[index] {
                _ if free == self.flips => SeededRuns::flips(cycle, cycles),
                true => runs.variable(cycle + 1, index),
                false => runs.variable(2 * cycle, index),
            };
            machine.free.iter().enumerate().map(word).collect_vec()
        };
        let (mut state, mut offered) = (vec![0; machine.latches.len()], 0u64);
        for cycle in (0..cycles).take_while(|_| !budget.is_spent()) {
            let words = machine.simulate(&inputs(cycle), &state);
            let lanes = self.wrong.word(&words) & !offered;
            if lanes != 0 {
                let chosen = lanes.trailing_zeros();
                offered |= 1 << chosen;
                let found =
                    accept(self.run(&(0..=cycle).map(|own| lane(&inputs(own), chosen)).collect()));
                if found.is_some() || offered.count_ones() == OFFERS {
                    return found;
                }
            }
            state = machine.next_words(&words);
        }
        None
    }

    fn copy(&mut self, order: &[Signal]) {
        let (mut stored, mut pending) = (Vec::new(), FxHashSet::from_iter(order.iter().copied()));
        for &signal in order {
            let (node, mut state) = (self.mutated.node(signal), None);
            if let Node::FlipFlop(own) = node
                && let Some(clock) = self.steady_clock(signal, own)
            {
                let current = self.model.machine.graph.add_input();
                state = Some(self.state_at_flip(signal, clock, current));
                stored.push((signal, own, clock, current));
            }
            let is_behind_loop = node.pins().iter().any(|pin| self.ranges.contains_key(pin));
            let uncertain = match node {
                Node::Loop(source) => Some(*source),
                Node::Lut(_) if is_behind_loop => Some(signal),
                _ => None,
            };
            if let Some(source) = uncertain {
                let range = self.range(source, &pending, &mut FxHashMap::default());
                self.ranges.insert(signal, range);
                self.sample(&[signal]);
            } else {
                self.sample(&node.prompt_pins());
                self.values[signal.index()] = self.model.value(node, state, &self.values);
            }
            pending.remove(&signal);
            if !matches!(node, Node::Lut(_)) {
                self.readings.push((signal, self.values[signal.index()]));
            }
        }
        let unflipped = self.unflipped_next_states();
        for (signal, own, clock, current) in stored {
            let [data, enable, reset] =
                [own.data, own.enable, own.reset].map(|pin| self.sampled(pin));
            let own = &FlipFlop { data, enable, reset, ..*own };
            let upset =
                self.model.next_state(own, clock, self.values[signal.index()], &self.values);
            let before = self.model.states.get(&signal).map_or(Lit::FALSE, |state| {
                unflipped.get(&state.node()).copied().unwrap_or(Lit::FALSE) ^ state.is_inverted()
            });
            if let Some(&state) = self.model.states.get(&signal) {
                self.errors.push(self.model.machine.graph.xor(current, state));
            }
            let next = self.model.machine.graph.mux(self.is_flipped, upset, before);
            self.model.machine.latches.push(Latch { current, next, initial: false });
        }
    }

    /// Gives those of the signals that are behind a loop a value within their range, anew.
    fn sample(&mut self, signals: &[Signal]) {
        for signal in signals {
            if let Some(&[may_be_low, may_be_high]) = self.ranges.get(signal) {
                let reading = self.model.free();
                self.values[signal.index()] =
                    self.model.machine.graph.mux(reading, may_be_high, !may_be_low);
            }
        }
    }

    /// A signal of its own for what one pin samples.
    fn sampled(&mut self, pin: Signal) -> Signal {
        self.sample(&[pin]);
        self.values.push(self.values[pin.index()]);
        Signal::at(self.values.len() - 1)
    }

    /// Whether a signal may be low, and whether it may be high, by three-valued simulation in which
    /// all that is `pending` is unknown, except the LUTs. A loop that is known this way has settled.
    fn range(
        &mut self,
        signal: Signal,
        pending: &FxHashSet<Signal>,
        known: &mut FxHashMap<Signal, [Lit; 2]>,
    ) -> [Lit; 2] {
        if !pending.contains(&signal) {
            let value = self.values[signal.index()];
            return self.ranges.get(&signal).copied().unwrap_or([!value, value]);
        }
        let Node::Lut(lut) = self.mutated.node(signal) else { return [Lit::TRUE; 2] };
        if let Some(&levels) = known.get(&signal) {
            return levels;
        }
        let pins = lut.inputs.iter().map(|&pin| self.range(pin, pending, known)).collect_vec();
        let (graph, mut levels) = (&mut self.model.machine.graph, [Lit::FALSE; 2]);
        for row in 0..1 << pins.len() {
            let is_possible =
                graph.all(pins.iter().enumerate().map(|(place, pin)| pin[row >> place & 1]));
            let level = usize::from(lut.row(row));
            levels[level] = graph.or(levels[level], is_possible);
        }
        known.insert(signal, levels);
        levels
    }

    /// By the node of each latch.
    fn unflipped_next_states(&self) -> FxHashMap<usize, Lit> {
        self.model.machine.latches.iter().map(|latch| (latch.current.node(), latch.next)).collect()
    }

    /// None if the flip-flop may hold anything, because its clock or a new asynchronous reset may glitch.
    fn steady_clock(&self, signal: Signal, own: &FlipFlop) -> Option<CleanClock> {
        let has_old_reset = matches!(
            self.reference.network.nodes.get(signal.index()),
            Some(Node::FlipFlop(old)) if old.is_asynchronous && old.reset == own.reset
        );
        let clock = self.reference.surroundings.clean_clock(self.mutated, signal);
        clock.filter(|_| !own.is_asynchronous || has_old_reset)
    }

    /// What a copied flip-flop holds, which is its `latch` except in the cycle of the flip. Then one
    /// that was out of use may hold anything, and one whose clock has changed may see an edge.
    fn state_at_flip(&mut self, signal: Signal, clock: CleanClock, latch: Lit) -> Lit {
        let old_clock = built_clock(self.reference, signal);
        let at_flip = match (self.reference.network.nodes.get(signal.index()), old_clock) {
            (_, Some(old_clock)) if old_clock == clock => return latch,
            (Some(Node::FlipFlop(old)), Some(old_clock)) if self.keeps_its_data(signal, old) => {
                let (before, after) = (self.clock_level(old_clock), self.clock_level(clock));
                let values = self.model.values.clone();
                let captured = self.model.captured(old, values[signal.index()], &values);
                // A bit that is flipped before the chip wakes up makes no edge.
                let is_awake = self.model.free();
                let edge = self.model.machine.graph.all([is_awake, !before, after]);
                self.model.machine.graph.mux(edge, captured, latch)
            }
            _ => {
                let held = self.model.free();
                self.readings.push((signal, held));
                held
            }
        };
        self.model.machine.graph.mux(self.was_flipped, latch, at_flip)
    }

    /// Whether the flip changes nothing that this flip-flop would capture at that very moment.
    fn keeps_its_data(&self, signal: Signal, old: &FlipFlop) -> bool {
        let Node::FlipFlop(new) = self.mutated.node(signal) else { return false };
        let is_clocked = |own: &(Signal, Node)| matches!(own.1, Node::FlipFlop(_));
        [old.data, old.enable, old.reset] == [new.data, new.enable, new.reset]
            && self.mutated.mutant.edits.iter().all(is_clocked)
    }

    fn clock_level(&self, clock: CleanClock) -> Lit {
        let level =
            clock.variable.map_or(Lit::FALSE, |variable| self.model.clocks[&variable].current);
        level ^ clock.is_inverted
    }

    fn wrong_output(&mut self) -> Lit {
        let (graph, mut wrong) = (&mut self.model.machine.graph, Vec::new());
        for watch in &self.reference.surroundings.watches {
            let members = watch.members.iter().map(|member| member.index());
            let errors = members
                .map(|own| graph.xor(self.model.values[own], self.values[own]))
                .collect_vec();
            wrong.push(graph.at_least(&errors, watch.quorum()));
        }
        let is_wrong = graph.any(wrong);
        graph.and(self.is_flipped, is_wrong)
    }

    /// The run that a trace of the machine stands for. A cycle becomes a step with the clock high
    /// and one with it low, except that the first has only the latter.
    fn run(&self, trace: &Trace) -> Run {
        let Model { machine, variables, clocks, timing, .. } = &self.model;
        let is_clock = &self.reference.surroundings.is_clock;
        let mut state = vec![0; machine.latches.len()];
        let (mut steps, mut flip) = (Vec::new(), None);
        for (cycle, free) in trace.iter().enumerate() {
            let words =
                machine.simulate(&free.iter().map(|&bit| u64::from(bit)).collect_vec(), &state);
            let level = |lit: Lit| lit.word(&words) & 1 == 1;
            let high = self.readings.iter().filter(|&&(_, value)| level(value));
            let high_readings = high.map(|&(signal, _)| signal).collect_vec();
            let step = |is_high: bool| {
                let value = |variable: usize| match clocks.get(&variable) {
                    Some(clock) => level(clock.current),
                    None if is_clock[variable] => is_high,
                    None => level(variables[variable]),
                };
                let variables = (0..variables.len()).map(value).collect();
                Step { variables, high_readings: high_readings.clone() }
            };
            if *timing == Timing::Cycles && cycle > 0 {
                steps.push(step(true));
            }
            if level(self.is_flipped) {
                flip.get_or_insert(steps.len());
            }
            steps.push(step(false));
            state = machine.next_words(&words);
        }
        Run { steps: steps.len(), inputs: Inputs::Listed(steps), flip }
    }
}

/// The clock that a flip-flop has without the upset.
fn built_clock(reference: &Reference, signal: Signal) -> Option<CleanClock> {
    let is_built = signal.index() < reference.network.nodes.len();
    is_built
        .then(|| reference.surroundings.clean_clock(reference.with(&Mutant::default()), signal))?
}

/// A clock that changes needs steps, since the flip itself can be an edge.
fn timing(reference: &Reference, mutated: Mutated, copied: &[Signal]) -> Timing {
    let is_moved = |&signal: &Signal| {
        let new = reference.surroundings.clean_clock(mutated, signal);
        built_clock(reference, signal).zip(new).is_some_and(|(old, new)| old != new)
    };
    if copied.iter().any(is_moved) {
        return Timing::Steps;
    }
    Timing::of(mutated, &reference.surroundings, copied.iter().copied())
}
