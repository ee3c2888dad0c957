//! The part of the tracer that knows the input and output blocks, each of which is an `SB_IO`.

use super::database::Pad;
use super::device::Role;
use super::tracer::{Register, Site, Tracer};
use crate::fpga::upsets::network::{Doubt, FlipFlop, Lut, Node, Signal};

impl Tracer<'_> {
    /// Whether the input buffer of a pad is on without the upset.
    pub fn is_read(&self, pad: Pad) -> bool {
        let Some(at) = self.device.database.pad_controls.get(&pad) else { return false };
        let is_set = self.device.is_set((at.x, at.y), &format!("IoCtrl.IE_{}", at.z));
        is_set == self.device.input_enable_level()
            || self.device.is_set((pad.x, pad.y), "IoCtrl.LVDS")
    }

    fn pad_mode<const N: usize>(&mut self, pad: Pad, bits: [usize; N]) -> [bool; N] {
        bits.map(|bit| {
            self.flag((pad.x, pad.y), &format!("IOB_{}.PINTYPE_{bit}", pad.z)) == Some(true)
        })
    }

    fn pad_control(&mut self, pad: Pad, name: &str) -> Option<bool> {
        let at = *self.device.database.pad_controls.get(&pad)?;
        self.flag((at.x, at.y), &format!("IoCtrl.{name}_{}", at.z))
    }

    fn pad_pin(&mut self, pad: Pad, name: &str, idle: bool) -> Signal {
        self.pin((pad.x, pad.y), &format!("io_{}/{name}", pad.z), idle)
    }

    pub fn input_buffer(&mut self, pad: Pad) -> Signal {
        let enable = self.pad_control(pad, "IE");
        if self.device.is_set((pad.x, pad.y), "IoCtrl.LVDS") {
            // The pair has other rules, so only its setting as built is understood.
            let is_as_built = !self.has_just_read_the_flip();
            return if is_as_built {
                self.signal(Site::Pad(pad))
            } else {
                self.unknown(Doubt::Unmodelled)
            };
        }
        let is_on = enable == Some(self.device.input_enable_level());
        if is_on { self.signal(Site::Pad(pad)) } else { self.unknown(Doubt::Floating) }
    }

    pub fn pad_input(&mut self, pad: Pad) -> Signal {
        let [is_direct, is_latched] = self.pad_mode(pad, [0, 1]);
        if is_latched {
            return self.unknown(Doubt::Unmodelled);
        }
        if self.pll_pads.contains(&pad) {
            return if is_direct {
                self.signal(Site::Generator(pad))
            } else {
                self.unknown(Doubt::Unmodelled)
            };
        }
        if is_direct {
            self.input_buffer(pad)
        } else {
            self.signal(Site::PadRegister(pad, Register::Input))
        }
    }

    /// The level on a pad that the chip does not drive. One that was pulled up may rely on that.
    fn undriven(&mut self, pad: Pad, role: Role) -> Signal {
        self.pin = None;
        let is_released = self.pad_control(pad, "REN") == Some(true);
        let has_lost_pull_up = is_released && self.has_just_read_the_flip();
        if matches!(role, Role::Input | Role::Bidirectional) && !has_lost_pull_up {
            return self.signal(Site::Outside(pad));
        }
        self.unknown(Doubt::Floating)
    }

    pub fn pad(&mut self, pad: Pad) -> Node {
        let role = self.device.role(pad);
        let enable = match self.pad_mode(pad, [4, 5]) {
            [is_on, false] => Signal::constant(is_on),
            [false, true] => self.pad_pin(pad, "OUT_ENB", true),
            [true, true] => self.signal(Site::PadRegister(pad, Register::Enable)),
        };
        let (mut driven, mut undriven) = (Signal::LOW, Signal::LOW);
        if enable != Signal::HIGH || role == Role::Input {
            undriven = self.undriven(pad, role);
        }
        if enable != Signal::LOW {
            driven = self.signal(Site::PadData(pad));
        }
        if enable != Signal::LOW && role == Role::Input {
            driven = self.contended(driven, undriven);
        }
        Node::Lut(Lut::new(Lut::MULTIPLEXER, &[enable, driven, undriven]))
    }

    pub fn pad_data(&mut self, pad: Pad) -> Node {
        let mode = self.pad_mode(pad, [2, 3]);
        if mode == [false, true] {
            return Node::buffer(self.pad_pin(pad, "D_OUT_0", false));
        }
        let first = self.signal(Site::PadRegister(pad, Register::Output));
        if mode[0] {
            return Node::Lut(Lut::new(
                if mode[1] { Lut::INVERTER } else { Lut::BUFFER },
                &[first],
            ));
        }
        // At double data rate, the clock chooses between two registers.
        let second = self.signal(Site::PadRegister(pad, Register::SecondOutput));
        let clock = self.pin((pad.x, pad.y), "io_global/outclk", false);
        match self.is_pad_clock_inverted(pad) {
            Some(false) => Node::Lut(Lut::new(Lut::MULTIPLEXER, &[clock, first, second])),
            Some(true) => Node::Lut(Lut::new(Lut::MULTIPLEXER, &[clock, second, first])),
            None => Node::buffer(self.unknown(Doubt::Unmodelled)),
        }
    }

    /// None if its two bits disagree, which nobody has seen.
    fn is_pad_clock_inverted(&mut self, pad: Pad) -> Option<bool> {
        let bits = self.device.database.bits((pad.x, pad.y), "NegClk");
        let levels: Vec<bool> = bits.into_iter().map(|bit| self.bit(bit)).collect();
        levels.first().copied().filter(|&first| !levels.contains(&!first))
    }

    pub fn pad_register(&mut self, pad: Pad, register: Register) -> Node {
        let Some(is_inverted) = self.is_pad_clock_inverted(pad) else {
            return Node::buffer(self.unknown(Doubt::Unmodelled));
        };
        let (data, clock) = match register {
            Register::Input | Register::SecondInput => (self.input_buffer(pad), "io_global/inclk"),
            Register::Output => (self.pad_pin(pad, "D_OUT_0", false), "io_global/outclk"),
            Register::SecondOutput => (self.pad_pin(pad, "D_OUT_1", false), "io_global/outclk"),
            Register::Enable => (self.pad_pin(pad, "OUT_ENB", true), "io_global/outclk"),
        };
        let is_second = matches!(register, Register::SecondInput | Register::SecondOutput);
        Node::FlipFlop(FlipFlop {
            data,
            clock: self.pin((pad.x, pad.y), clock, false),
            enable: self.pin((pad.x, pad.y), "io_global/cen", true),
            reset: Signal::LOW,
            on_falling_edge: is_inverted != is_second,
            reset_value: false,
            is_asynchronous: false,
        })
    }
}
