//! The plain simulator for many runs at once, each in one bit of a word.
//!
//! Like the plain one it goes through the netlist gate by gate, and owes nothing to the engines' graph.

use smallvec::SmallVec;

use crate::netlist::{Gate, GateKind, Logic, Net, Netlist, Node};

/// A value in each of 128 runs.
pub(crate) type Word = u128;

struct Bitwise;

impl Logic for Bitwise {
    type Value = Word;

    fn constant(&mut self, value: bool) -> Word {
        Word::from(value).wrapping_neg()
    }

    fn choose(&mut self, select: Word, at_one: Word, at_zero: Word) -> Word {
        (select & at_one) | (!select & at_zero)
    }
}

/// For a netlist without memories.
pub(crate) struct WordSimulator<'a> {
    netlist: &'a Netlist,
    free_nets: Vec<Net>,
    /// What each flip-flop holds.
    pub state: Vec<Word>,
    values: Vec<Word>,
    flip_flops: Vec<Net>,
}

impl<'a> WordSimulator<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        assert!(netlist.memories().is_empty(), "memories are for the plain simulator");
        Self {
            netlist,
            free_nets: netlist.free_nets(),
            state: netlist.initial_state().into_iter().map(|held| Bitwise.constant(held)).collect(),
            values: vec![0; netlist.net_count()],
            flip_flops: netlist.flip_flops().map(|(net, _)| net).collect(),
        }
    }

    /// One cycle, given a word for each of the netlist's free nets.
    pub fn step(&mut self, free: &[Word]) {
        for (net, &word) in self.free_nets.iter().zip(free) {
            self.values[net.index()] = word;
        }
        let mut held = self.state.iter().copied();
        for (net, node) in self.netlist.nodes() {
            self.values[net.index()] = match node {
                Node::Input | Node::Undefined | Node::Read(_) => continue,
                Node::Constant(value) => Bitwise.constant(*value),
                Node::Gate(gate) => evaluate(gate, &self.values),
                Node::FlipFlop(flip_flop) => {
                    let held = held.next().expect("one word for each flip-flop");
                    flip_flop.map(|pin| self.values[pin.index()]).output(&mut Bitwise, held)
                }
            };
        }
        for (&net, held) in self.flip_flops.iter().zip(&mut self.state) {
            if let Node::FlipFlop(flip_flop) = self.netlist.node(net) {
                *held =
                    flip_flop.map(|pin| self.values[pin.index()]).next_state(&mut Bitwise, *held);
            }
        }
    }

    /// The value of a net in the cycle last run.
    pub fn value(&self, net: Net) -> Word {
        self.values[net.index()]
    }
}

#[inline(always)]
fn evaluate(gate: &Gate<Net>, values: &[Word]) -> Word {
    let inputs = &gate.inputs[..];
    let (pin, pins) = (|pin: usize| values[inputs[pin].index()], inputs.iter());
    match gate.kind {
        GateKind::Buf => pin(0),
        GateKind::Not => !pin(0),
        GateKind::And => pins.fold(!0, |all, net| all & values[net.index()]),
        GateKind::Nand => !pins.fold(!0, |all, net| all & values[net.index()]),
        GateKind::Or => pins.fold(0, |any, net| any | values[net.index()]),
        GateKind::Nor => !pins.fold(0, |any, net| any | values[net.index()]),
        GateKind::Xor => pins.fold(0, |parity, net| parity ^ values[net.index()]),
        GateKind::Xnor => !pins.fold(0, |parity, net| parity ^ values[net.index()]),
        GateKind::AndNot => pin(0) & !pin(1),
        GateKind::OrNot => pin(0) | !pin(1),
        GateKind::Mux => Bitwise.choose(pin(0), pin(1), pin(2)),
        GateKind::Lut(table) => {
            let mut rows: SmallVec<[Word; 64]> =
                (0..1 << inputs.len()).map(|row| Bitwise.constant(table.get(row))).collect();
            for select in (0..inputs.len()).rev() {
                for row in 0..1 << select {
                    rows[row] = Bitwise.choose(pin(select), rows[row + (1 << select)], rows[row]);
                }
            }
            rows[0]
        }
    }
}
