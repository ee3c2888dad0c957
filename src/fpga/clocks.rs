//! The clocks of a design that has several, and the inputs that come in copies as they do.

use std::iter::repeat;

use itertools::{Itertools, chain};

use super::board::Pad;
use super::wiring::{Lead, Wiring, pads};
use crate::error::{Error, Result, list};
use crate::naming::{self, Series};

impl Wiring<'_> {
    /// The names of the clock bits that are ports like any other.
    fn clock_names(&self) -> Vec<&str> {
        let clocks = self.netlist.steps().into_iter().flat_map(|steps| &steps.clocks);
        clocks.map(String::as_str).collect()
    }

    /// Gives the board's clock to the only clock, or to its copies, unless the pin map names any.
    /// If they are to be `separate`, each copy but the first gets a spare pin instead. Those are returned.
    pub fn connect_only_clock(&mut self, separate: bool) -> Result<Vec<Pad>> {
        let names = self.clock_names();
        let is_whole = |series: &Series| series.members.len() == names.len();
        if names.len() > 1 && !naming::series(&names).iter().any(is_whole) {
            return Ok(Vec::new());
        }
        let used = pads(&self.inputs)
            .chain(pads(&self.outputs))
            .map(|(.., pad)| &pad.pin.name)
            .collect_vec();
        let spare =
            self.board.file.spare_clock_pins.iter().filter(|pin| !used.contains(&&pin.name));
        let wanted = if separate { names.len().saturating_sub(1) } else { 0 };
        let spare = spare.take(wanted).cloned().map(Pad::bare).collect_vec();
        let (clocks, mut leads) = (self.netlist.clock_nets(), Vec::new());
        for (port, own) in self.netlist.inputs().iter().zip(self.inputs.values_mut()) {
            let bits = port.nets().iter().zip(own);
            leads.extend(bits.filter(|(net, _)| clocks.contains(net)).map(|(_, lead)| lead));
        }
        if !leads.iter().all(|lead| matches!(lead, Lead::Open)) {
            return Ok(Vec::new());
        }
        if spare.len() < wanted {
            let message =
                format!("{} has no free pins for the copies of the clock", self.board.name());
            return Err(Error::new(message).with_help(
                "give each clock a pin under `[fpga.pins]`, or list `spare-clock-pins` in the board file",
            ));
        }
        let own = self.board.labelled_clock_pad();
        for (lead, pad) in leads.into_iter().zip(chain!([&own], &spare, repeat(&own))) {
            *lead = Lead::Pad(pad.clone());
        }
        Ok(spare)
    }

    /// Which of several clocks is the board's cannot be guessed.
    pub fn check_clocks(&self) -> Result<()> {
        let (clocks, mut open) = (self.netlist.clock_nets(), Vec::new());
        for (port, leads) in self.netlist.inputs().iter().zip(self.inputs.values()) {
            for (bit, (net, lead)) in port.nets().iter().zip(leads).enumerate() {
                let is_open = clocks.contains(net) && matches!(lead, Lead::Open);
                open.extend(is_open.then(|| port.bit_name(bit)));
            }
        }
        if open.is_empty() {
            return Ok(());
        }
        Err(Error::new(format!("these clocks are not connected: {}", list(&open)))
            .with_help("under `[fpga.pins]`, give each a pin, or \"clock\" for the board's"))
    }

    /// The ports of the top module that are copies of each other. Where the clocks are `clk_1`,
    /// `clk_2` and `clk_3`, so are `rst_1`, `rst_2` and `rst_3`.
    pub fn copies(&self) -> Result<Vec<Vec<String>>> {
        let tags =
            naming::series(&self.clock_names()).into_iter().map(|own| own.tags).collect_vec();
        let names = self.inputs.keys().map(String::as_str).collect_vec();
        let mut groups: Vec<Vec<String>> = Vec::new();
        for series in naming::series(&names).into_iter().filter(|own| tags.contains(&own.tags)) {
            let ports = series.members.iter().map(|&member| &self.inputs[member]).collect_vec();
            let Ok(width) = ports.iter().map(|leads| leads.len()).all_equal_value() else {
                continue;
            };
            for bit in 0..width {
                let Some(mut pads) = alike_pads(ports.iter().map(|leads| &leads[bit])) else {
                    let names = series.members.iter().map(|&member| names[member]).collect_vec();
                    let message = format!("the copies {} are not connected alike", list(&names));
                    return Err(Error::new(message).with_help(
                        "give them pins that are all active high or all active low, or one level",
                    ));
                };
                let own = pads.clone();
                let joined =
                    groups.extract_if(.., |group| group.iter().any(|pad| own.contains(pad)));
                pads.extend(joined.flatten());
                groups.push(pads.into_iter().unique().collect());
            }
        }
        groups.retain(|group| group.len() > 1);
        Ok(groups)
    }
}

/// The ports of the leads' pads. None if the leads would differ while those pads agree.
fn alike_pads<'a>(leads: impl Iterator<Item = &'a Lead>) -> Option<Vec<String>> {
    let (mut pads, mut inversions, mut levels) = (Vec::new(), Vec::new(), Vec::new());
    for lead in leads {
        match lead {
            Lead::Pad(pad) => {
                pads.push(pad.port());
                inversions.push(pad.pin.is_active_low);
            }
            Lead::Level(level) => levels.push(*level),
            Lead::Open => {}
        }
    }
    let is_alike = inversions.iter().all_equal() && levels.iter().all_equal();
    (is_alike && (pads.is_empty() || levels.is_empty())).then_some(pads)
}
