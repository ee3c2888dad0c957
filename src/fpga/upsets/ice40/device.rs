//! An iCE40 with its bitstream, and what each wire and pad is for.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::database::{Database, Pad, Position, Switch, Wire};
use super::image::Image;
use crate::fpga::upsets::network::Slot;

/// What gives a wire its level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// Switches, without which it floats.
    Switches,
    /// The output of a logic cell, after its flip-flop if that is in use.
    Cell(Slot),
    Lut(Slot),
    Carry(Slot),
    /// The carry into the first cell of a tile.
    CarryIn(Position),
    /// `D_IN_0` of a pad.
    PadInput(Pad),
    /// `D_IN_1`, which is sampled on the other edge.
    SecondPadInput(Pad),
    Global(usize),
    /// A block that is not modelled.
    Block,
}

/// What a switch does with the code that its bits hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Off,
    Selects(Wire),
    /// It is on, with a code that the database does not list.
    Unlisted,
}

impl Switch {
    pub fn setting(&self, mut level: impl FnMut(usize) -> bool) -> Setting {
        let code = self.bits.iter().fold(0, |code, &bit| code << 1 | u32::from(level(bit)));
        if let Some(&(_, source)) = self.choices.iter().find(|&&(listed, _)| listed == code) {
            return Setting::Selects(source);
        }
        // A bit that is set in every listed code is the enable.
        let enable = self.choices.iter().fold(!0, |common, &(listed, _)| common & listed);
        if code == 0 || (enable != 0 && code & enable == 0) {
            Setting::Off
        } else {
            Setting::Unlisted
        }
    }
}

/// What is outside a pad.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Unused,
    Input,
    Output,
    Bidirectional,
}

pub(super) struct Device {
    pub name: String,
    pub database: Database,
    pub image: Image,
    /// For each wire.
    pub sources: Vec<Source>,
    pub pad_names: FxHashMap<Pad, String>,
}

impl Device {
    pub fn new(name: &str, database: Database, image: Image) -> Self {
        let sources =
            (0..database.drivers.len()).map(|wire| source(&database, Wire(wire))).collect();
        Self { name: name.to_owned(), database, image, sources, pad_names: FxHashMap::default() }
    }

    pub fn is_set(&self, tile: Position, function: &str) -> bool {
        self.database.bits(tile, function).iter().any(|&bit| self.image.bits[bit])
    }

    pub fn is_driven(&self, wire: Wire) -> bool {
        let mut switches =
            self.database.drivers[wire.0].iter().map(|&own| &self.database.switches[own]);
        switches.any(|switch| switch.setting(|bit| self.image.bits[bit]) != Setting::Off)
    }

    pub fn pads(&self) -> impl Iterator<Item = Pad> {
        let tiles = self.database.tiles.iter().filter(|tile| tile.kind == "io");
        tiles.flat_map(|tile| [0, 1].map(|z| Pad { x: tile.x, y: tile.y, z }))
    }

    /// The level of the bit that turns an input buffer on.
    pub fn input_enable_level(&self) -> bool {
        self.name != "1k"
    }

    pub fn role(&self, pad: Pad) -> Role {
        let mode = |bit| self.is_set((pad.x, pad.y), &format!("IOB_{}.PINTYPE_{bit}", pad.z));
        let is_read = self.database.pad_controls.get(&pad).is_some_and(|control| {
            let is_set = self.is_set((control.x, control.y), &format!("IoCtrl.IE_{}", control.z));
            is_set == self.input_enable_level()
        });
        match (mode(5), mode(4)) {
            (true, _) => Role::Bidirectional,
            (false, true) => Role::Output,
            _ if is_read || self.pad_names.contains_key(&pad) => Role::Input,
            _ => Role::Unused,
        }
    }

    /// The pads whose way into the fabric carries the output of a PLL.
    pub fn pll_pads(&self) -> Vec<Pad> {
        let mut pads = Vec::new();
        for pll in &self.database.plls {
            let kind = pll.kind.iter().map(|(tile, bit)| self.is_set(*tile, bit)).collect_vec();
            // The highest bit of the kind turns the second output on.
            let count = usize::from(kind.contains(&true)) + usize::from(kind.last() == Some(&true));
            pads.extend(pll.outputs.iter().take(count));
        }
        pads
    }

    pub fn pad_name(&self, pad: Pad) -> String {
        let Pad { x, y, z } = pad;
        self.pad_names.get(&pad).cloned().unwrap_or_else(|| format!("io_{x}_{y}_{z}"))
    }

    /// The wires that lead into a block which is not modelled, and which may act on them.
    pub fn block_inputs(&self) -> Vec<Wire> {
        let database = &self.database;
        let mut is_tapped = vec![false; self.sources.len()];
        let mut read_rams = Vec::new();
        for switch in &database.switches {
            for (_, source) in &switch.choices {
                is_tapped[source.0] = true;
            }
            if let Setting::Selects(source) = switch.setting(|bit| self.image.bits[bit]) {
                let outputs =
                    database.segments(source).filter(|(_, name)| name.starts_with("ram/"));
                read_rams.extend(outputs.map(|(tile, _)| self.ram_of(tile)));
            }
        }
        let cascades =
            |tile: Position| (4..8).any(|bit| self.is_set(tile, &format!("RamCascade.CBIT_{bit}")));
        let has_cascade = database.tiles.iter().any(|tile| cascades((tile.x, tile.y)));
        let leads_to_block = |(tile, name): (Position, &str)| match self.kind(tile) {
            "logic" => false,
            "io" => {
                let feeds_global = database.global_feeds.values().contains(&tile);
                name == "fabout" && (!feeds_global || database.block_feeds.contains(&tile))
            }
            "ramb" | "ramt" => {
                name.starts_with("ram/") && (has_cascade || read_rams.contains(&self.ram_of(tile)))
            }
            _ => true,
        };
        let wires = (0..self.sources.len()).map(Wire);
        let ends = wires.filter(|wire| !is_tapped[wire.0] && !database.drivers[wire.0].is_empty());
        ends.filter(|&wire| {
            database.segments(wire).any(|own| !is_track(own.1) && leads_to_block(own))
        })
        .collect()
    }

    fn kind(&self, tile: Position) -> &str {
        self.database.tile(tile).map_or("", |own| &own.kind)
    }

    /// The lower of the two tiles of a block RAM.
    fn ram_of(&self, (x, y): Position) -> Position {
        if self.kind((x, y)) == "ramt" { (x, y.saturating_sub(1)) } else { (x, y) }
    }
}

/// Whether a wire of this name only carries a signal from one switch to another.
fn is_track(name: &str) -> bool {
    ["sp4_", "sp12_", "span4_", "span12_", "local_g", "glb2local"]
        .iter()
        .any(|kind| name.starts_with(kind))
}

fn source(database: &Database, wire: Wire) -> Source {
    let mut is_routing = !database.drivers[wire.0].is_empty();
    for ((x, y), name) in database.segments(wire) {
        is_routing |= is_track(name);
        if let Some(net) = name.strip_prefix("glb_netwk_").and_then(|net| net.parse().ok()) {
            return Source::Global(net);
        }
        if database.tile((x, y)).is_none_or(|tile| tile.kind != "logic" && tile.kind != "io") {
            continue;
        }
        if name == "carry_in_mux" {
            return Source::CarryIn((x, y));
        }
        let Some((block, pin)) = name.split_once('/') else { continue };
        let Some(z) = block.rsplit_once('_').and_then(|(_, z)| z.parse().ok()) else { continue };
        let slot = Slot { x, y, z };
        match pin {
            "out" => return Source::Cell(slot),
            "lout" => return Source::Lut(slot),
            "cout" => return Source::Carry(slot),
            "D_IN_0" => return Source::PadInput(slot),
            "D_IN_1" => return Source::SecondPadInput(slot),
            _ => {}
        }
    }
    if is_routing { Source::Switches } else { Source::Block }
}
