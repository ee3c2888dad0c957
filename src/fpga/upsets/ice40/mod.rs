//! The iCE40 family, as Project IceStorm has documented it.

mod database;
mod device;
mod image;
mod pads;
mod pin_file;
mod tracer;

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(in crate::fpga) use pin_file::{NamedPin, read_pin_file};

use super::chip::{Chip, Effect, Tile};
use super::mutant::Mutant;
use super::network::{Network, Port, Signal, Slot};
use crate::error::Result;
use crate::options::Budget;
use crate::tools::chip_database;
use database::{Database, Pad, Switch, Wire};
use device::{Device, Role, Setting};
use image::Listing;
use tracer::{
    ASYNCHRONOUS, CARRY_ENABLE, FLIP_FLOP_ENABLE, LUT_ROWS, SET_NOT_RESET, Site, Sites, Tracer,
};

/// How the functions begin that the tracer knows all about, in logic tiles and in those of the pads.
const MODELLED: [&str; 6] = ["LC_", "CarryInSet", "NegClk", "IOB_", "IoCtrl.IE_", "IoCtrl.REN_"];

pub(super) struct Ice40 {
    device: Device,
    pll_pads: Vec<Pad>,
    sites: Sites,
    network: Network,
    /// For each bit, the nodes that depend on it.
    readers: Vec<Vec<Signal>>,
    /// For each bit, the switch that it is in.
    switches: Vec<Option<usize>>,
    /// The inputs of blocks to which nothing is connected.
    open_block_inputs: FxHashSet<Wire>,
}

impl Ice40 {
    pub fn load(
        bitstream: &Path,
        pins: &[NamedPin],
        package: Option<&str>,
        budget: &Budget,
    ) -> Result<Self> {
        let listing = Listing::read(bitstream, budget)?;
        let name = listing.device()?;
        let database = Database::load(&chip_database(name)?)?;
        let image = listing.image(&database)?;
        let mut device = Device::new(name, database, image);
        let is_driven = |pad: &Pad| matches!(device.role(*pad), Role::Output | Role::Bidirectional);
        let driven = device.pads().filter(is_driven).collect_vec();
        device.pad_names = match package {
            Some(package) => pin_file::name_pads(&device.database, package, pins)?,
            None => pin_file::name_pads_of_any_package(&device.database, pins, &driven)?,
        };
        let bits = device.database.bit_count();
        let mut switches = vec![None; bits];
        for (index, switch) in device.database.switches.iter().enumerate() {
            for &bit in &switch.bits {
                switches[bit] = Some(index);
            }
        }
        let mut chip = Self {
            pll_pads: device.pll_pads(),
            device,
            sites: Sites::default(),
            network: Network::default(),
            readers: vec![Vec::new(); bits],
            switches,
            open_block_inputs: FxHashSet::default(),
        };
        chip.trace(&driven);
        chip.name_nodes();
        Ok(chip)
    }

    fn trace(&mut self, driven: &[Pad]) {
        let (device, network, nothing) = (&self.device, &mut self.network, Sites::default());
        let mut tracer = Tracer::new(device, &self.pll_pads, &nothing, None);
        tracer.signal(Site::Constant(false));
        tracer.signal(Site::Constant(true));
        for &pad in driven {
            network
                .outputs
                .push(Port { name: device.pad_name(pad), signal: tracer.signal(Site::Pad(pad)) });
        }
        for pad in device.pads().filter(|&pad| device.role(pad) == Role::Input) {
            tracer.signal(Site::Outside(pad));
        }
        for wire in device.block_inputs() {
            if device.is_driven(wire) {
                network.block_inputs.push(tracer.signal(Site::BlockInput(wire)));
            } else {
                self.open_block_inputs.insert(wire);
            }
        }
        for &pad in &self.pll_pads {
            network.block_inputs.push(tracer.signal(Site::PllReference(pad)));
        }
        while network.nodes.len() < tracer.found.len() {
            let signal = Signal::at(network.nodes.len());
            network.nodes.push(tracer.define(signal));
            for &bit in tracer.reads.iter().unique() {
                self.readers[bit].push(signal);
            }
        }
        self.sites = tracer.found;
    }

    fn name_nodes(&mut self) {
        let device = &self.device;
        let cell = |slot: Slot| {
            let Slot { x, y, z } = slot;
            let output = device.database.wire((x, y), &format!("lutff_{z}/out"));
            let symbol = output.and_then(|wire| device.image.symbols.get(&wire));
            symbol.cloned().unwrap_or_else(|| format!("X{x}/Y{y}/lc{z}"))
        };
        for (index, site) in self.sites.iter().enumerate() {
            let (name, slot) = match *site {
                Site::Lut(slot) | Site::Carry(slot) | Site::FlipFlop(slot) => {
                    (cell(slot), Some(slot))
                }
                Site::Outside(pad)
                | Site::Pad(pad)
                | Site::PadData(pad)
                | Site::PadRegister(pad, _) => (device.pad_name(pad), None),
                Site::Generator(Pad { x, y, z }) => (format!("generated_clock_{x}_{y}_{z}"), None),
                Site::BlockInput(_) | Site::PllReference(_) => ("a hard block".to_owned(), None),
                Site::Constant(_) | Site::Reading { .. } => ("an undriven wire".to_owned(), None),
            };
            if matches!(site, Site::Outside(_) | Site::Generator(_)) {
                self.network.inputs.push(Port { name: name.clone(), signal: Signal::at(index) });
            }
            if matches!(site, Site::Generator(_)) {
                self.network.generated.push(name.clone());
            }
            self.network.names.push(name);
            self.network.slots.push(slot);
        }
    }

    fn switch(&self, bit: usize) -> Option<&Switch> {
        self.switches[bit].map(|index| &self.device.database.switches[index])
    }

    fn setting_after(&self, switch: &Switch, flipped: usize) -> Setting {
        switch.setting(|bit| self.device.image.bits[bit] != (bit == flipped))
    }

    fn is_modelled(&self, bit: usize) -> bool {
        if let Some(switch) = self.switch(bit) {
            return !self.open_block_inputs.contains(&switch.target)
                || self.setting_after(switch, bit) == Setting::Off;
        }
        let Some((function, _)) = self.device.database.function(bit) else { return false };
        let is_fabric = matches!(self.device.database.tile_of(bit).kind.as_str(), "logic" | "io");
        function.starts_with("ColBufCtrl.")
            || (is_fabric && MODELLED.iter().any(|start| function.starts_with(start)))
    }

    fn describe_switch(&self, switch: &Switch, bit: usize) -> String {
        let database = &self.device.database;
        let source = |setting| match setting {
            Setting::Off => "nothing",
            Setting::Selects(wire) => database.name(wire, switch.tile),
            Setting::Unlisted => "an unlisted source",
        };
        let before = source(switch.setting(|bit| self.device.image.bits[bit]));
        let after = source(self.setting_after(switch, bit));
        format!("{} takes {after} instead of {before}", database.name(switch.target, switch.tile))
    }
}

impl Chip for Ice40 {
    fn tiles(&self) -> &[Tile] {
        &self.device.database.tiles
    }

    fn network(&self) -> &Network {
        &self.network
    }

    fn effect(&self, bit: usize) -> Effect {
        if !self.is_modelled(bit) {
            return Effect::Unmodelled;
        }
        let mut tracer = Tracer::new(&self.device, &self.pll_pads, &self.sites, Some(bit));
        let mut mutant = Mutant::default();
        for &signal in &self.readers[bit] {
            let node = tracer.define(signal);
            if node != *self.network.node(signal) {
                mutant.edits.push((signal, node));
            }
        }
        if mutant.edits.is_empty() {
            return Effect::None;
        }
        while mutant.added.len() < tracer.found.len() {
            mutant.added.push(tracer.define(Signal::at(self.sites.len() + mutant.added.len())));
        }
        Effect::Changes(mutant)
    }

    fn function(&self, bit: usize) -> String {
        if let Some(switch) = self.switch(bit) {
            return self.describe_switch(switch, bit);
        }
        let Some((function, place)) = self.device.database.function(bit) else {
            return "not in the database".to_owned();
        };
        let Some(cell) = function.strip_prefix("LC_") else { return function.to_owned() };
        let part = match place {
            CARRY_ENABLE => "CarryEnable".to_owned(),
            FLIP_FLOP_ENABLE => "DffEnable".to_owned(),
            SET_NOT_RESET => "Set_NoReset".to_owned(),
            ASYNCHRONOUS => "AsyncSetReset".to_owned(),
            _ => format!("LUT row {}", LUT_ROWS.iter().positions(|&own| own == place).join("")),
        };
        format!("lutff_{cell} {part}")
    }

    fn trust(&self) -> &'static str {
        "IceStorm's reverse-engineered database is right, and every switch drives one way only, as its manual says"
    }
}
