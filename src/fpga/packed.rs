//! The logic cells of an iCE40 design as nextpnr has packed and placed them, read from its JSON.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::upsets::Slot;
use crate::error::{Error, Place, Result};
use crate::files;

const LOGIC_CELL: &str = "ICESTORM_LC";
const LUT_INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];
const CONTROLS: [&str; 3] = ["CLK", "CEN", "SR"];

/// A net, by its number in the JSON.
pub(super) type NetNumber = u64;

/// What all the flip-flops of a tile share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Controls {
    /// The clock, the enable and the reset.
    pub nets: [Option<NetNumber>; 3],
    pub on_falling_edge: bool,
}

/// A cell of any kind.
#[derive(Debug, Clone)]
pub(super) struct PackedCell {
    pub name: String,
    pub slot: Slot,
    pub is_logic: bool,
    /// None without a flip-flop.
    pub controls: Option<Controls>,
    /// How many inputs of its LUT are connected.
    pub inputs: usize,
    /// On all its pins.
    pub nets: Vec<NetNumber>,
}

#[derive(Clone)]
pub(super) struct Packed {
    /// The tool that wrote it, by which a reader knows what its cells are.
    creator: Value,
    name: String,
    /// The module without its cells.
    module: Map<String, Value>,
    cells: Map<String, Value>,
}

impl Packed {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path)?).ok_or_else(|| {
            Error::new("this is not a design as nextpnr writes it").at(Place::whole(path))
        })
    }

    fn parse(text: &str) -> Option<Self> {
        let mut file: Map<String, Value> = serde_json::from_str(text).ok()?;
        let creator = file.remove("creator")?;
        let Value::Object(modules) = file.remove("modules")? else { return None };
        let (name, Value::Object(mut module)) = modules.into_iter().next()? else { return None };
        let Value::Object(cells) = module.shift_remove("cells")? else { return None };
        (module.contains_key("netnames") && cells.values().all(|cell| slot(cell).is_some()))
            .then_some(Self { creator, name, module, cells })
    }

    pub fn cells(&self) -> Vec<PackedCell> {
        let mut cells = Vec::new();
        for (name, cell) in &self.cells {
            let is_set = |parameter: &str| {
                cell["parameters"][parameter].as_str().is_some_and(|own| own.contains('1'))
            };
            let controls = Controls {
                nets: CONTROLS.map(|pin| net(cell, pin)),
                on_falling_edge: is_set("NEG_CLK"),
            };
            let pins = cell["connections"].as_object().into_iter().flat_map(Map::keys);
            cells.push(PackedCell {
                name: name.clone(),
                slot: slot(cell).expect("every cell is placed"),
                is_logic: cell["type"] == LOGIC_CELL,
                controls: is_set("DFF_ENABLE").then_some(controls),
                inputs: LUT_INPUTS.iter().filter_map(|pin| net(cell, pin)).count(),
                nets: pins.filter_map(|pin| net(cell, pin)).unique().collect(),
            });
        }
        cells
    }

    /// Of the logic cells.
    pub fn cell_names(&self) -> BTreeMap<Slot, String> {
        self.cells()
            .into_iter()
            .filter(|cell| cell.is_logic)
            .map(|cell| (cell.slot, cell.name))
            .collect()
    }

    /// The nets that reach every tile without the local tracks.
    pub fn global_nets(&self) -> Vec<NetNumber> {
        self.cells.values().filter_map(|cell| net(cell, "GLOBAL_BUFFER_OUTPUT")).collect()
    }

    /// nextpnr makes each constant in one LUT for the whole chip. This gives each replica a LUT of
    /// its own, and adds those to `replicas`, which has the replica of each cell by its name.
    pub fn replicate_constants(&mut self, replicas: &mut BTreeMap<String, usize>) {
        let cells = self.cells();
        let mut next_net = self.highest_net() + 1;
        for constant in
            cells.iter().filter(|cell| cell.is_logic && cell.inputs == 0 && cell.controls.is_none())
        {
            let [old] = constant.nets[..] else { continue };
            let readers =
                cells.iter().filter(|cell| cell.name != constant.name && cell.nets.contains(&old));
            let mut by_replica = BTreeMap::<usize, Vec<&String>>::new();
            for (&replica, reader) in
                readers.filter_map(|cell| replicas.get(&cell.name).zip(Some(cell)))
            {
                by_replica.entry(replica).or_default().push(&reader.name);
            }
            for (replica, readers) in by_replica {
                let name = format!("{}_{replica}", constant.name);
                self.cells.insert(name.clone(), self.cells[&constant.name].clone());
                for cell in readers.into_iter().chain([&name]) {
                    reconnect(&mut self.cells[cell], old, next_net);
                }
                let named = json!({ "hide_name": 1, "bits": [next_net], "attributes": {} });
                self.module["netnames"][format!("{name}_NET")] = named;
                replicas.insert(name, replica);
                next_net += 1;
            }
        }
    }

    fn highest_net(&self) -> NetNumber {
        let named = self.module["netnames"].as_object().into_iter().flat_map(Map::values);
        let bits = named.filter_map(|own| own["bits"].as_array()).flatten();
        bits.filter_map(Value::as_u64).max().unwrap_or(1)
    }

    /// nextpnr leaves the ports out when it writes a design that it read packed. This puts them back
    /// into such a file, on the nets that have their names.
    pub fn restore_ports(&self, routed: &Path) -> Result<()> {
        let mut file = Self::read(routed)?;
        let mut ports = self.module.get("ports").cloned().unwrap_or_default();
        for (port, fields) in ports.as_object_mut().into_iter().flatten() {
            fields["bits"] = file.module["netnames"][port]["bits"].clone();
        }
        file.module.insert("ports".to_owned(), ports);
        let text = file.text();
        files::write_file(routed, |out| out.write_all(text.as_bytes()))
    }

    fn text(self) -> String {
        let Self { creator, name, mut module, cells } = self;
        module.insert("cells".to_owned(), Value::Object(cells));
        format!("{:#}", json!({ "creator": creator, "modules": { name: module } }))
    }

    /// The design without its routes, and with every cell fixed: where `slots` says, or where it is.
    pub fn placed(&self, slots: &BTreeMap<String, Slot>) -> String {
        let (mut module, mut cells) = (self.module.clone(), self.cells.clone());
        for (name, cell) in &mut cells {
            let Some(attributes) = cell["attributes"].as_object_mut() else { continue };
            let old = attributes.shift_remove("NEXTPNR_BEL").unwrap_or_default();
            attributes.shift_remove("BEL_STRENGTH");
            let new = slots.get(name).map(|Slot { x, y, z }| format!("X{x}/Y{y}/lc{z}"));
            attributes.insert("BEL".to_owned(), new.map_or(old, Value::String));
        }
        let nets = module.get_mut("netnames").and_then(Value::as_object_mut);
        for net in nets.into_iter().flat_map(Map::values_mut) {
            if let Some(attributes) = net["attributes"].as_object_mut() {
                attributes.shift_remove("ROUTING");
            }
        }
        if let Some(settings) = module.get_mut("settings").and_then(Value::as_object_mut) {
            settings.retain(|key, _| !["place", "route", "seed"].contains(&key.as_str()));
        }
        Self { creator: self.creator.clone(), name: self.name.clone(), module, cells }.text()
    }
}

fn net(cell: &Value, pin: &str) -> Option<NetNumber> {
    cell["connections"][pin][0].as_u64()
}

fn reconnect(cell: &mut Value, old: NetNumber, new: NetNumber) {
    for bits in cell["connections"].as_object_mut().into_iter().flat_map(Map::values_mut) {
        if bits[0] == old {
            *bits = json!([new]);
        }
    }
}

/// From a place such as `X4/Y18/lc2`. That of another kind of cell has no number.
fn slot(cell: &Value) -> Option<Slot> {
    let (x, y, bel) = cell["attributes"]["NEXTPNR_BEL"].as_str()?.split('/').collect_tuple()?;
    let z = bel.strip_prefix("lc").and_then(|z| z.parse().ok()).unwrap_or(0);
    Some(Slot { x: x.strip_prefix('X')?.parse().ok()?, y: y.strip_prefix('Y')?.parse().ok()?, z })
}
