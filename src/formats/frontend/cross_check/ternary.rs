//! Three-valued simulation: what a netlist gives whatever its undefined values are.
//!
//! A bit is unknown unless its gate gives one value for every choice of its unknown inputs. So a
//! bit may be called unknown that is not, but a known bit is always right.

use smallvec::SmallVec;

use super::{Response, Stimulus};
use crate::netlist::{Control, FlipFlop, GateKind, Net, Netlist, Node, ResetKind};

/// None stands for an unknown value.
pub(in crate::formats::frontend) type Level = Option<bool>;

/// The outputs before each clock edge. Flip-flops without an initial value start at `unset`.
pub(in crate::formats::frontend) fn predict(
    netlist: &Netlist,
    stimulus: &Stimulus,
    unset: Level,
) -> Response {
    let state = netlist.flip_flops().map(|(_, flip_flop)| flip_flop.initial.or(unset)).collect();
    let mut run = Run { netlist, state, values: vec![None; netlist.net_count()] };
    let has_async_reset = netlist.flip_flops().any(|(_, own)| own.async_reset().is_some());
    let mut response = Response::new();
    for inputs in &stimulus.cycles {
        for (net, &bit) in netlist.input_nets().zip(inputs) {
            run.values[net.index()] = Some(bit);
        }
        // A simulator sees no edge on a reset that is active from the start.
        run.settle(response.is_empty());
        response.push(netlist.output_nets().map(|net| run.value(net)).collect());
        run.clock();
        if has_async_reset {
            run.blur_early_resets();
        }
    }
    response
}

struct Run<'a> {
    netlist: &'a Netlist,
    state: Vec<Level>,
    values: Vec<Level>,
}

impl Run<'_> {
    fn value(&self, net: Net) -> Level {
        self.values[net.index()]
    }

    fn is_active(&self, control: Control<Net>) -> Level {
        self.value(control.signal).map(|value| value == control.level)
    }

    /// If resets are `doubtful`, each may or may not have acted yet.
    fn settle(&mut self, doubtful: bool) {
        let mut held = self.state.iter().copied();
        for (net, node) in self.netlist.nodes() {
            self.values[net.index()] = match node {
                Node::Input | Node::Undefined => continue,
                Node::Constant(value) => Some(*value),
                Node::Gate(gate) => {
                    let inputs: SmallVec<[Level; 6]> =
                        gate.inputs.iter().map(|&input| self.value(input)).collect();
                    evaluate(gate.kind, &inputs)
                }
                Node::FlipFlop(flip_flop) => {
                    let held = held.next().flatten();
                    flip_flop.async_reset().map_or(held, |reset| {
                        let acts =
                            self.is_active(reset.control).filter(|acts| !(doubtful && *acts));
                        choose(acts, Some(reset.value), held)
                    })
                }
            };
        }
    }

    fn clock(&mut self) {
        let flip_flops = self.netlist.flip_flops().zip(&self.state);
        self.state = flip_flops.map(|((_, own), &held)| self.next_state(own, held)).collect();
    }

    /// Between an edge and the next inputs, a simulator may see a reset that no whole cycle has.
    fn blur_early_resets(&mut self) {
        self.settle(true);
        self.state = self.netlist.flip_flops().map(|(net, _)| self.value(net)).collect();
    }

    fn next_state(&self, flip_flop: &FlipFlop<Net>, held: Level) -> Level {
        let enabled = flip_flop.enable.map_or(Some(true), |enable| self.is_active(enable));
        let data = self.value(flip_flop.data);
        let Some(reset) = flip_flop.reset else { return choose(enabled, data, held) };
        let (acts, value) = (self.is_active(reset.control), Some(reset.value));
        match reset.kind {
            ResetKind::SyncWhenEnabled => choose(enabled, choose(acts, value, data), held),
            ResetKind::Sync | ResetKind::Async => choose(acts, value, choose(enabled, data, held)),
        }
    }
}

fn choose(select: Level, at_one: Level, at_zero: Level) -> Level {
    match select {
        Some(true) => at_one,
        Some(false) => at_zero,
        None => at_one.filter(|_| at_one == at_zero),
    }
}

/// Tries both values of each unknown input. Gates from a front end have at most six inputs.
fn evaluate(kind: GateKind, inputs: &[Level]) -> Level {
    let Some(unknown) = inputs.iter().position(Option::is_none) else {
        let known: SmallVec<[bool; 6]> = inputs.iter().flatten().copied().collect();
        return Some(kind.evaluate(&known));
    };
    let mut tried = SmallVec::<[Level; 6]>::from_slice(inputs);
    tried[unknown] = Some(false);
    let low = evaluate(kind, &tried)?;
    tried[unknown] = Some(true);
    evaluate(kind, &tried).filter(|&high| high == low)
}
