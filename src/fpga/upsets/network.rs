//! The circuit that a bitstream describes: LUTs, flip-flops with their clock pins, and pads.
//!
//! It is no `Netlist`, because one flipped bit can give it what a netlist refuses: a loop, a wire
//! with two drivers or none, or a flip-flop that is clocked by data.

use smallvec::{SmallVec, smallvec};

/// The output of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signal(u32);

impl Signal {
    pub const LOW: Self = Self(0);
    pub const HIGH: Self = Self(1);

    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn constant(level: bool) -> Self {
        Self(u32::from(level))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn level(self) -> Option<bool> {
        (self <= Self::HIGH).then_some(self == Self::HIGH)
    }
}

pub(super) type Pins = SmallVec<[Signal; 4]>;

/// Why nobody can say what a wire reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Doubt {
    Floating,
    /// It comes from a block that is not modelled, or through a setting that the database lacks.
    Unmodelled,
}

/// Up to four inputs, the first of which is the lowest bit of the row.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Lut {
    pub table: u16,
    pub inputs: Pins,
}

impl Lut {
    pub const BUFFER: u16 = 0b10;
    pub const INVERTER: u16 = 0b01;
    pub const MAJORITY: u16 = 0b1110_1000;
    /// The first input chooses the second if it is high, and the third otherwise.
    pub const MULTIPLEXER: u16 = 0b1101_1000;

    /// Without constant inputs, and without those that the table ignores.
    pub fn new(table: u16, inputs: &[Signal]) -> Self {
        let mut lut = Self { table, inputs: inputs.into() };
        for pin in (0..inputs.len()).rev() {
            if let Some(level) = inputs[pin].level() {
                lut.tie(pin, level);
            }
        }
        for pin in (0..lut.inputs.len()).rev() {
            if !Self::depends_on(lut.table, lut.inputs.len(), pin) {
                lut.tie(pin, false);
            }
        }
        lut
    }

    pub fn depends_on(table: u16, width: usize, pin: usize) -> bool {
        (0..1 << width).any(|row| (table >> row ^ table >> (row ^ 1 << pin)) & 1 == 1)
    }

    pub fn row(&self, row: usize) -> bool {
        self.table >> row & 1 == 1
    }

    fn tie(&mut self, pin: usize, level: bool) {
        self.inputs.remove(pin);
        let mut table = 0;
        for row in 0..1 << self.inputs.len() {
            let below = row & ((1 << pin) - 1);
            let old_row = (row - below) << 1 | usize::from(level) << pin | below;
            table |= u16::from(self.row(old_row)) << row;
        }
        self.table = table;
    }
}

/// It starts at 0. A synchronous reset acts only while it is enabled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FlipFlop {
    pub data: Signal,
    pub clock: Signal,
    pub enable: Signal,
    pub reset: Signal,
    pub on_falling_edge: bool,
    pub reset_value: bool,
    pub is_asynchronous: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(bool),
    /// What comes from outside the fabric.
    Input,
    /// What one pin reads from a wire of unknown level. Another pin may read it otherwise.
    Unknown(Doubt),
    /// What one pin reads from a wire with two drivers: their level if they agree, else anything.
    Contended(Signal, Signal),
    /// Closes a combinational loop: the level of the signal if the loop settles, else anything.
    Loop(Signal),
    Lut(Lut),
    FlipFlop(FlipFlop),
}

impl Node {
    pub fn buffer(input: Signal) -> Self {
        Self::Lut(Lut::new(Lut::BUFFER, &[input]))
    }

    pub fn pins(&self) -> Pins {
        match self {
            Self::Loop(source) => smallvec![*source],
            Self::FlipFlop(own) => smallvec![own.data, own.clock, own.enable, own.reset],
            _ => self.prompt_pins(),
        }
    }

    /// The pins whose change can show at once. They decide the order of evaluation.
    pub fn prompt_pins(&self) -> Pins {
        match self {
            Self::Contended(first, second) => smallvec![*first, *second],
            Self::Lut(lut) => lut.inputs.clone(),
            Self::FlipFlop(own) if own.is_asynchronous => smallvec![own.clock, own.reset],
            Self::FlipFlop(own) => smallvec![own.clock],
            Self::Constant(_) | Self::Input | Self::Unknown(_) | Self::Loop(_) => Pins::new(),
        }
    }

    /// Moves every pin that is on `old` to `new`.
    pub fn reconnect(&mut self, old: Signal, new: Signal) {
        let pins: Vec<&mut Signal> = match self {
            Self::Contended(first, second) => vec![first, second],
            Self::Loop(source) => vec![source],
            Self::Lut(lut) => lut.inputs.iter_mut().collect(),
            Self::FlipFlop(own) => {
                vec![&mut own.data, &mut own.clock, &mut own.enable, &mut own.reset]
            }
            Self::Constant(_) | Self::Input | Self::Unknown(_) => Vec::new(),
        };
        for pin in pins.into_iter().filter(|pin| **pin == old) {
            *pin = new;
        }
    }
}

/// A logic cell, by its tile and its place in the tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::fpga) struct Slot {
    pub x: usize,
    pub y: usize,
    pub z: usize,
}

/// A pin of the package, or a clock that the chip makes itself.
#[derive(Debug, Clone)]
pub(super) struct Port {
    pub name: String,
    pub signal: Signal,
}

/// The first two nodes are the constants.
#[derive(Debug, Clone, Default)]
pub(super) struct Network {
    pub nodes: Vec<Node>,
    /// For each node.
    pub names: Vec<String>,
    /// For each node, its logic cell if it is in one.
    pub slots: Vec<Option<Slot>>,
    pub inputs: Vec<Port>,
    /// The names of the inputs that the chip makes itself.
    pub generated: Vec<String>,
    pub outputs: Vec<Port>,
    /// What blocks that are not modelled are given.
    pub block_inputs: Vec<Signal>,
}

impl Network {
    pub fn node(&self, signal: Signal) -> &Node {
        &self.nodes[signal.index()]
    }

    pub fn signals(&self) -> impl Iterator<Item = Signal> + use<> {
        (0..self.nodes.len()).map(Signal::at)
    }

    pub fn flip_flops(&self) -> impl Iterator<Item = (Signal, &FlipFlop)> {
        self.signals().filter_map(|signal| match self.node(signal) {
            Node::FlipFlop(flip_flop) => Some((signal, flip_flop)),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lut_loses_its_constant_and_its_idle_inputs() {
        let [a, b] = [2, 3].map(Signal::at);
        let or = Lut { table: 0b1110, inputs: smallvec![a, b] };
        assert_eq!(Lut::new(Lut::MAJORITY, &[a, Signal::HIGH, b]), or);
        assert_eq!(Node::Lut(Lut::new(Lut::MULTIPLEXER, &[Signal::LOW, a, b])), Node::buffer(b));
    }
}
