//! One clock cycle of a netlist, as logic.

use super::{Graph, Lit};
use crate::netlist::{GateKind, Logic, Net, Netlist, Node};

/// The value of every net in one cycle, and the state that follows it.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    nets: Vec<Lit>,
    pub next_state: Vec<Lit>,
}

impl Frame {
    /// `free` has a literal for each of the netlist's free nets, `state` for each flip-flop.
    pub fn new(graph: &mut Graph, netlist: &Netlist, free: &[Lit], state: &[Lit]) -> Self {
        Self::revised(graph, netlist, free, state, |_, _, value| value)
    }

    /// The same, but each gate gives what `revise` makes of its net and its value.
    pub fn revised(
        graph: &mut Graph,
        netlist: &Netlist,
        free: &[Lit],
        state: &[Lit],
        mut revise: impl FnMut(&mut Graph, Net, Lit) -> Lit,
    ) -> Self {
        let mut nets = vec![Lit::FALSE; netlist.net_count()];
        for (net, &lit) in netlist.free_nets().into_iter().zip(free) {
            nets[net.index()] = lit;
        }
        let mut held = state.iter().copied();
        let mut pins = Vec::new();
        for (net, node) in netlist.nodes() {
            nets[net.index()] = match node {
                Node::Input | Node::Undefined | Node::Read(_) => continue,
                Node::Constant(value) => Lit::constant(*value),
                Node::Gate(gate) => {
                    pins.clear();
                    pins.extend(gate.inputs.iter().map(|input| nets[input.index()]));
                    let value = graph.gate(gate.kind, &pins);
                    revise(graph, net, value)
                }
                Node::FlipFlop(flip_flop) => {
                    let held = held.next().expect("one state literal for each flip-flop");
                    flip_flop.map(|pin| nets[pin.index()]).output(graph, held)
                }
            };
        }
        let next_state = (netlist.flip_flops().zip(state))
            .map(|((_, flip_flop), &held)| {
                flip_flop.map(|pin| nets[pin.index()]).next_state(graph, held)
            })
            .collect();
        Self { nets, next_state }
    }

    pub fn net(&self, net: Net) -> Lit {
        self.nets[net.index()]
    }
}

impl Graph {
    pub fn gate(&mut self, kind: GateKind, inputs: &[Lit]) -> Lit {
        let each = inputs.iter().copied();
        match kind {
            GateKind::Buf => inputs[0],
            GateKind::Not => !inputs[0],
            GateKind::And => self.all(each),
            GateKind::Nand => !self.all(each),
            GateKind::Or => self.any(each),
            GateKind::Nor => !self.any(each),
            GateKind::Xor => self.parity(each),
            GateKind::Xnor => !self.parity(each),
            GateKind::AndNot => self.and(inputs[0], !inputs[1]),
            GateKind::OrNot => self.or(inputs[0], !inputs[1]),
            GateKind::Mux => self.mux(inputs[0], inputs[1], inputs[2]),
            GateKind::Lut(table) => self.table(inputs, table),
        }
    }
}

impl Logic for Graph {
    type Value = Lit;

    fn constant(&mut self, value: bool) -> Lit {
        Lit::constant(value)
    }

    fn choose(&mut self, select: Lit, at_one: Lit, at_zero: Lit) -> Lit {
        self.mux(select, at_one, at_zero)
    }
}
