//! A network as logic with state, for the provers.
//!
//! Whatever the model cannot say is a free input, so a proof holds for every value of it: what an
//! unknown wire reads, a flip-flop whose clock might glitch, and a clock that is read as data, which
//! changes just as it is sampled.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::mutant::{Mutant, Mutated};
use super::network::{FlipFlop, Lut, Network, Node, Signal};
use super::surroundings::{CleanClock, Drive, Surroundings};
use crate::logic::{Graph, Latch, Lit, Machine};
use crate::netlist::TruthTable;

/// What one cycle of the machine is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// A cycle of the only clock, on whose rising edge alone everything changes.
    Cycles,
    /// A step, after which each clock may change or not.
    Steps,
}

impl Timing {
    /// The coarsest that describes these nodes.
    pub fn of(
        mutated: Mutated,
        surroundings: &Surroundings,
        signals: impl IntoIterator<Item = Signal>,
    ) -> Self {
        let needs_steps = |signal| {
            let Node::FlipFlop(own) = mutated.node(signal) else { return false };
            let clock = surroundings.clean_clock(mutated, signal);
            clock.is_some_and(|clock| own.is_asynchronous || clock.is_inverted)
        };
        let is_plain = surroundings.clock_count() <= 1 && !signals.into_iter().any(needs_steps);
        if is_plain { Self::Cycles } else { Self::Steps }
    }
}

/// A flip-flop, or the constant 0, whose state another flip-flop always has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Twin {
    pub signal: Signal,
    pub is_inverted: bool,
}

#[derive(Clone)]
pub(super) struct Model {
    pub machine: Machine,
    pub timing: Timing,
    /// For each node, its value.
    pub values: Vec<Lit>,
    /// For each flip-flop with a clean clock, what it holds.
    pub states: FxHashMap<Signal, Lit>,
    /// For each variable, what logic reads of it.
    pub variables: Vec<Lit>,
    /// In steps, the level of each clock variable.
    pub clocks: FxHashMap<usize, Latch>,
    /// Literals of the state that are thought never to be true.
    pub unreachable: Vec<Lit>,
}

impl Model {
    pub fn new(
        network: &Network,
        layout: &Layout,
        surroundings: &Surroundings,
        timing: Timing,
        twins: &FxHashMap<Signal, Twin>,
    ) -> Self {
        let built = Mutated { network, mutant: &Mutant::default() };
        let mut model = Self::of_variables(surroundings, timing);
        let clocked = network.flip_flops().filter_map(|(signal, own)| {
            Some((signal, own, surroundings.clean_clock(built, signal)?))
        });
        let distinct = clocked.filter(|(signal, ..)| !twins.contains_key(signal)).collect_vec();
        for &(signal, ..) in &distinct {
            model.states.insert(signal, model.machine.graph.add_input());
        }
        for (&signal, twin) in twins {
            let state =
                if twin.signal == Signal::LOW { Lit::FALSE } else { model.states[&twin.signal] };
            model.states.insert(signal, state ^ twin.is_inverted);
        }
        let mut values = vec![Lit::FALSE; network.nodes.len()];
        for &signal in &layout.order {
            values[signal.index()] = match surroundings.drives.get(&signal) {
                Some(&Drive::Held(level)) => Lit::constant(level),
                Some(&Drive::Variable(variable)) => model.variables[variable],
                None => {
                    let state = model.states.get(&signal).copied();
                    model.value(network.node(signal), state, &values)
                }
            };
        }
        for (signal, own, clock) in distinct {
            let current = model.states[&signal];
            let next = model.next_state(own, clock, values[signal.index()], &values);
            model.machine.latches.push(Latch { current, next, initial: false });
        }
        Self { values, ..model }
    }

    fn of_variables(surroundings: &Surroundings, timing: Timing) -> Self {
        let mut machine = Machine::new();
        let variables = machine.add_free(surroundings.is_clock.len());
        let mut clocks = FxHashMap::default();
        if timing == Timing::Steps {
            for variable in surroundings.is_clock.iter().positions(|&is_clock| is_clock) {
                let (current, next) = (machine.graph.add_input(), machine.add_free(1)[0]);
                let level = Latch { current, next, initial: false };
                machine.latches.push(level);
                clocks.insert(variable, level);
            }
        }
        Self {
            machine,
            timing,
            values: Vec::new(),
            states: FxHashMap::default(),
            variables,
            clocks,
            unreachable: Vec::new(),
        }
    }

    pub fn free(&mut self) -> Lit {
        self.machine.add_free(1)[0]
    }

    /// The output of a node, given `values` for its pins. A flip-flop without a `state` is unknown.
    pub fn value(&mut self, node: &Node, state: Option<Lit>, values: &[Lit]) -> Lit {
        match (node, state) {
            (&Node::Constant(level), _) => Lit::constant(level),
            (Node::Lut(lut), _) => look_up(&mut self.machine.graph, lut, values),
            (Node::Contended(first, second), _) => {
                let reading = self.free();
                self.machine.graph.mux(reading, values[first.index()], values[second.index()])
            }
            (Node::FlipFlop(own), Some(state)) => self.after_reset(own, state, values),
            _ => self.free(),
        }
    }

    fn after_reset(&mut self, own: &FlipFlop, state: Lit, values: &[Lit]) -> Lit {
        if !own.is_asynchronous {
            return state;
        }
        self.machine.graph.mux(values[own.reset.index()], Lit::constant(own.reset_value), state)
    }

    /// What a flip-flop that shows `output` holds after an edge.
    pub fn captured(&mut self, own: &FlipFlop, output: Lit, values: &[Lit]) -> Lit {
        let [data, enable, reset] =
            [own.data, own.enable, own.reset].map(|pin| values[pin.index()]);
        let loaded = self.machine.graph.mux(reset, Lit::constant(own.reset_value), data);
        self.machine.graph.mux(enable, loaded, output)
    }

    pub fn next_state(
        &mut self,
        own: &FlipFlop,
        clock: CleanClock,
        output: Lit,
        values: &[Lit],
    ) -> Lit {
        let ticks = match (clock.variable, self.timing) {
            (None, _) => Lit::FALSE,
            (Some(_), Timing::Cycles) => Lit::TRUE,
            (Some(variable), Timing::Steps) => {
                let Latch { current, next, .. } = self.clocks[&variable];
                self.machine.graph.and(!current ^ clock.is_inverted, next ^ clock.is_inverted)
            }
        };
        let captured = self.captured(own, output, values);
        self.machine.graph.mux(ticks, captured, output)
    }
}

/// The inputs are sorted first, so that copies of a LUT become the same gates however the router
/// has permuted their pins.
fn look_up(graph: &mut Graph, lut: &Lut, values: &[Lit]) -> Lit {
    let pins = lut.inputs.iter().map(|pin| values[pin.index()]).collect_vec();
    let address = distinct_nodes(&pins);
    graph.table(
        &address,
        TruthTable::from_fn(address.len(), |row| lut.row(row_of(&pins, &address, row))),
    )
}

/// The nodes behind some literals, without the constant.
pub(super) fn distinct_nodes(lits: &[Lit]) -> Vec<Lit> {
    let nodes = lits.iter().filter(|lit| !lit.is_constant()).map(|lit| Lit::of(lit.node()));
    nodes.sorted().dedup().collect()
}

/// The row that `pins` select while the `nodes` behind them have the bits of `assignment`.
pub(super) fn row_of(pins: &[Lit], nodes: &[Lit], assignment: usize) -> usize {
    let mut row = 0;
    for (place, pin) in pins.iter().enumerate() {
        let position = nodes.iter().position(|node| node.node() == pin.node());
        let level = position.is_some_and(|position| assignment >> position & 1 == 1);
        row |= usize::from(level != pin.is_inverted()) << place;
    }
    row
}
