//! Follows the wires of a configured iCE40 back from its outputs, and makes nodes of what it meets.
//!
//! Every bit is read through one function, which notes the node that asked. So the nodes that a flip
//! can change are exactly those that read the bit, and tracing them again gives the mutant. A bit
//! that no node has read cannot change the network.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::database::{Pad, Position, Wire};
use super::device::{Device, Setting, Source};
use crate::fpga::upsets::network::{Doubt, FlipFlop, Lut, Node, Signal, Slot};

/// For each row of a LUT, its place among the twenty bits of a logic cell.
pub(super) const LUT_ROWS: [usize; 16] = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];
pub(super) const CARRY_ENABLE: usize = 8;
pub(super) const FLIP_FLOP_ENABLE: usize = 9;
pub(super) const SET_NOT_RESET: usize = 18;
pub(super) const ASYNCHRONOUS: usize = 19;

/// No route is this long, so a longer one goes round in a circle or is not meant to work.
const LONGEST_ROUTE: usize = 400;

/// The registers of a pad.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Register {
    Input,
    SecondInput,
    Output,
    SecondOutput,
    Enable,
}

/// What a node stands for. It keeps its signal in every mutant.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Constant(bool),
    Lut(Slot),
    Carry(Slot),
    FlipFlop(Slot),
    /// What the board puts on a pad.
    Outside(Pad),
    /// A PLL or an oscillator that enters where this pad would.
    Generator(Pad),
    /// The level on a pad.
    Pad(Pad),
    /// What the chip would drive it to.
    PadData(Pad),
    PadRegister(Pad, Register),
    BlockInput(Wire),
    /// The pad from which a PLL may take its reference.
    PllReference(Pad),
    /// What a node reads of a doubtful wire, on one of its pins.
    Reading {
        reader: Signal,
        pin: Option<Wire>,
        node: Node,
    },
}

pub(super) type Sites = IndexSet<Site, FxBuildHasher>;

pub(super) struct Tracer<'a> {
    pub device: &'a Device,
    pub pll_pads: &'a [Pad],
    flipped: Option<usize>,
    /// The sites that have their signals already.
    known: &'a Sites,
    pub found: Sites,
    /// The bits that were read since the last call of [`Self::define`] began.
    pub reads: Vec<usize>,
    reader: Signal,
    /// The pin that is being traced.
    pub pin: Option<Wire>,
    /// The wires between that pin and the one that is being traced.
    route: Vec<Wire>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        device: &'a Device,
        pll_pads: &'a [Pad],
        known: &'a Sites,
        flipped: Option<usize>,
    ) -> Self {
        let (found, reads, route) = (Sites::default(), Vec::new(), Vec::new());
        Self {
            device,
            pll_pads,
            flipped,
            known,
            found,
            reads,
            reader: Signal::LOW,
            pin: None,
            route,
        }
    }

    pub fn signal(&mut self, site: Site) -> Signal {
        let known = self.known.get_index_of(&site);
        Signal::at(known.unwrap_or_else(|| self.known.len() + self.found.insert_full(site).0))
    }

    /// The node of a site. Those that it reads are only given their signals.
    pub fn define(&mut self, signal: Signal) -> Node {
        let index = signal.index();
        let site = self
            .known
            .get_index(index)
            .unwrap_or_else(|| &self.found[index - self.known.len()])
            .clone();
        (self.reader, self.pin) = (signal, None);
        self.reads.clear();
        match site {
            Site::Constant(level) => Node::Constant(level),
            Site::Lut(slot) => self.lut(slot),
            Site::Carry(slot) => self.carry(slot),
            Site::FlipFlop(slot) => self.flip_flop(slot),
            Site::Outside(_) | Site::Generator(_) if self.flipped.is_none() => Node::Input,
            Site::Outside(_) => Node::Unknown(Doubt::Floating),
            Site::Generator(_) => Node::Unknown(Doubt::Unmodelled),
            Site::Pad(pad) => self.pad(pad),
            Site::PadData(pad) => self.pad_data(pad),
            Site::PadRegister(pad, register) => self.pad_register(pad, register),
            Site::BlockInput(wire) => {
                self.pin = Some(wire);
                Node::buffer(self.switched(wire).unwrap_or_else(|| self.unknown(Doubt::Unmodelled)))
            }
            Site::PllReference(pad) => Node::buffer(self.input_buffer(pad)),
            Site::Reading { node, .. } => node,
        }
    }

    pub fn bit(&mut self, bit: usize) -> bool {
        self.reads.push(bit);
        self.device.image.bits[bit] != (self.flipped == Some(bit))
    }

    /// Whether the last bit that was read is the flipped one.
    pub fn has_just_read_the_flip(&self) -> bool {
        self.flipped.is_some() && self.reads.last() == self.flipped.as_ref()
    }

    /// None if the tile has no such bit.
    pub fn flag(&mut self, tile: Position, function: &str) -> Option<bool> {
        self.device.database.bits(tile, function).first().map(|&bit| self.bit(bit))
    }

    fn cell_bits<const N: usize>(&mut self, slot: Slot, places: [usize; N]) -> [bool; N] {
        let bits = self.device.database.bits((slot.x, slot.y), &format!("LC_{}", slot.z));
        places.map(|place| bits.get(place).is_some_and(|&bit| self.bit(bit)))
    }

    fn reading(&mut self, node: Node) -> Signal {
        self.signal(Site::Reading { reader: self.reader, pin: self.pin, node })
    }

    pub fn unknown(&mut self, doubt: Doubt) -> Signal {
        self.reading(Node::Unknown(doubt))
    }

    /// What a pin reads from a wire that both signals drive.
    pub fn contended(&mut self, first: Signal, second: Signal) -> Signal {
        for doubt in [Doubt::Unmodelled, Doubt::Floating] {
            let site =
                Site::Reading { reader: self.reader, pin: self.pin, node: Node::Unknown(doubt) };
            let is_this = |own: Signal| match own.index().checked_sub(self.known.len()) {
                Some(index) => self.found[index] == site,
                None => self.known[own.index()] == site,
            };
            if let Some(unknown) = [first, second].into_iter().find(|&own| is_this(own)) {
                return unknown;
            }
        }
        if first == second {
            first
        } else {
            self.reading(Node::Contended(first.min(second), first.max(second)))
        }
    }

    /// What a pin of a tile reads, which is `idle` while nothing is connected to it.
    pub fn pin(&mut self, tile: Position, name: &str, idle: bool) -> Signal {
        self.pin = self.device.database.wire(tile, name);
        self.pin.and_then(|wire| self.switched(wire)).unwrap_or(Signal::constant(idle))
    }

    fn cell_input(&mut self, slot: Slot, input: usize) -> Signal {
        self.pin((slot.x, slot.y), &format!("lutff_{}/in_{input}", slot.z), false)
    }

    /// What the switches put on a wire. None if all are off.
    fn switched(&mut self, wire: Wire) -> Option<Signal> {
        if self.route.contains(&wire) || self.route.len() > LONGEST_ROUTE {
            return Some(self.unknown(Doubt::Floating));
        }
        self.route.push(wire);
        let (database, mut level) = (&self.device.database, None);
        for switch in database.drivers[wire.0].iter().map(|&index| &database.switches[index]) {
            let driven = match switch.setting(|bit| self.bit(bit)) {
                Setting::Off => continue,
                Setting::Selects(source) => self.wire(source, switch.tile),
                Setting::Unlisted => self.unknown(Doubt::Unmodelled),
            };
            level = Some(level.map_or(driven, |other| self.contended(other, driven)));
        }
        self.route.pop();
        level
    }

    /// The level of a wire, as a switch of this tile gets it.
    fn wire(&mut self, wire: Wire, tile: Position) -> Signal {
        match self.device.sources[wire.0] {
            Source::Switches => {
                self.switched(wire).unwrap_or_else(|| self.unknown(Doubt::Floating))
            }
            Source::Cell(slot) if self.cell_bits(slot, [FLIP_FLOP_ENABLE]) == [true] => {
                self.signal(Site::FlipFlop(slot))
            }
            Source::Cell(slot) | Source::Lut(slot) => self.lut_output(slot),
            Source::Carry(slot) => self.carry_output(slot),
            Source::CarryIn(tile) => self.carry_input(tile),
            Source::PadInput(pad) => self.pad_input(pad),
            Source::SecondPadInput(pad) => {
                self.signal(Site::PadRegister(pad, Register::SecondInput))
            }
            Source::Global(net) => self.global(net, tile),
            Source::Block => self.unknown(Doubt::Unmodelled),
        }
    }

    fn table(&mut self, slot: Slot) -> u16 {
        self.cell_bits(slot, LUT_ROWS)
            .iter()
            .rev()
            .fold(0, |table, &row| table << 1 | u16::from(row))
    }

    /// All empty cells are the same constant, so that the bits which select one have one effect.
    fn lut_output(&mut self, slot: Slot) -> Signal {
        let is_known = self.known.contains(&Site::Lut(slot));
        if !is_known && self.table(slot) == 0 { Signal::LOW } else { self.signal(Site::Lut(slot)) }
    }

    fn lut(&mut self, slot: Slot) -> Node {
        let (table, mut inputs) = (self.table(slot), [Signal::LOW; 4]);
        for input in (0..4).filter(|&input| Lut::depends_on(table, 4, input)) {
            inputs[input] = self.cell_input(slot, input);
        }
        Node::Lut(Lut::new(table, &inputs))
    }

    fn carry_output(&mut self, slot: Slot) -> Signal {
        let [is_enabled] = self.cell_bits(slot, [CARRY_ENABLE]);
        if is_enabled { self.signal(Site::Carry(slot)) } else { self.unknown(Doubt::Floating) }
    }

    fn carry_input(&mut self, tile: Position) -> Signal {
        let is_set = self.flag(tile, "CarryInSet") == Some(true);
        let chained =
            self.device.database.wire(tile, "carry_in_mux").and_then(|wire| self.switched(wire));
        match chained {
            Some(carry) if is_set => self.contended(carry, Signal::HIGH),
            Some(carry) => carry,
            None => Signal::constant(is_set),
        }
    }

    fn carry(&mut self, slot: Slot) -> Node {
        let below = match slot.z.checked_sub(1) {
            Some(z) => self.carry_output(Slot { z, ..slot }),
            None => self.carry_input((slot.x, slot.y)),
        };
        let inputs = [below, self.cell_input(slot, 1), self.cell_input(slot, 2)];
        Node::Lut(Lut::new(Lut::MAJORITY, &inputs))
    }

    fn flip_flop(&mut self, slot: Slot) -> Node {
        let tile = (slot.x, slot.y);
        let reset = self.pin(tile, "lutff_global/s_r", false);
        let [reset_value, is_asynchronous] = if reset == Signal::LOW {
            [false; 2]
        } else {
            self.cell_bits(slot, [SET_NOT_RESET, ASYNCHRONOUS])
        };
        Node::FlipFlop(FlipFlop {
            data: self.lut_output(slot),
            clock: self.pin(tile, "lutff_global/clk", false),
            enable: self.pin(tile, "lutff_global/cen", true),
            reset,
            on_falling_edge: self.flag(tile, "NegClk") == Some(true),
            reset_value,
            is_asynchronous,
        })
    }

    /// A global net reaches a tile through the buffer of its column.
    fn global(&mut self, net: usize, tile: Position) -> Signal {
        let database = &self.device.database;
        let buffer = database.column_buffers.get(&tile);
        if buffer.and_then(|&at| self.flag(at, &format!("ColBufCtrl.glb_netwk_{net}")))
            == Some(false)
        {
            return self.unknown(Doubt::Floating);
        }
        let feed = database.global_feeds.get(&net).and_then(|&at| database.wire(at, "fabout"));
        let from_fabric = feed.and_then(|wire| self.switched(wire));
        let is_from_pad = database
            .global_pad_bits
            .get(&net)
            .is_some_and(|bit| self.device.image.extra_bits.contains(bit));
        let from_pad = database.global_pads.get(&net).filter(|_| is_from_pad).map(|&pad| {
            let is_generated = self.pll_pads.contains(&pad) || !self.is_read(pad);
            if is_generated { self.signal(Site::Generator(pad)) } else { self.input_buffer(pad) }
        });
        match (from_pad, from_fabric) {
            (Some(pad), Some(fabric)) => self.contended(pad, fabric),
            _ => from_pad.or(from_fabric).unwrap_or_else(|| self.unknown(Doubt::Floating)),
        }
    }
}
