//! Netlists of chips, whose ports are known by their pin numbers as well as their names.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Label, Net, Netlist, Node, Numbering, Port, Scope};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PinRole {
    /// An input: the level that something outside puts on the pin.
    Level(u8),
    /// An output: the level that the chip drives, and 0 while it does not.
    Driven(u8),
    /// An output: whether the chip drives the pin. One that always does has none.
    Enable(u8),
}

impl Netlist {
    /// Each role is given with the name of its port bit.
    pub(crate) fn with_pins(self, roles: Vec<(String, PinRole)>) -> Self {
        Self { pins: roles.into_iter().map(|(name, role)| (role, name)).collect(), ..self }
    }

    /// The output bits of a chip that are not always driven.
    pub(crate) fn floating_outputs(&self) -> Vec<&String> {
        let driven = |role: &PinRole| {
            if let PinRole::Enable(pin) = role {
                self.pins.get(&PinRole::Driven(*pin))
            } else {
                None
            }
        };
        self.pins.keys().filter_map(driven).collect()
    }

    /// Two chips with one list of ports, a bit for each role that either has. None if one is no chip.
    pub(crate) fn aligned_by_pin(a: &Self, b: &Self) -> Option<[Self; 2]> {
        if a.pins.is_empty() || b.pins.is_empty() {
            return None;
        }
        let mut names: BTreeMap<PinRole, &String> =
            b.pins.iter().chain(&a.pins).map(|(&role, name)| (role, name)).collect();
        // A pin that one chip never drives differs in its enable.
        let driven = names
            .keys()
            .filter_map(|role| if let PinRole::Driven(pin) = role { Some(*pin) } else { None });
        let lone = driven.filter(|&pin| {
            [a, b].iter().any(|chip| !chip.pins.contains_key(&PinRole::Driven(pin)))
        });
        let enables = lone.map(|pin| (PinRole::Enable(pin), format!("pin{pin}_oe"))).collect_vec();
        for (role, name) in &enables {
            names.entry(*role).or_insert(name);
        }
        Some([a, b].map(|chip| chip.with_ports(&names)))
    }

    fn with_ports(&self, names: &BTreeMap<PinRole, &String>) -> Self {
        let mut aligned = Self { inputs: Vec::new(), outputs: Vec::new(), ..self.clone() };
        for (&role, name) in names {
            let (is_input, absent) = match role {
                PinRole::Level(_) => (true, Node::Input),
                PinRole::Driven(_) => (false, Node::Constant(false)),
                PinRole::Enable(pin) => {
                    (false, Node::Constant(self.pins.contains_key(&PinRole::Driven(pin))))
                }
            };
            let mut bits = if is_input { &self.inputs } else { &self.outputs }
                .iter()
                .flat_map(|port| port.bit_names().zip(port.nets()));
            let own = bits.find(|(bit, _)| self.pins.get(&role) == Some(bit)).map(|(_, &net)| net);
            let net = own.unwrap_or_else(|| {
                aligned.nodes.push(absent);
                aligned.labels.push(Label { scope: Scope::TOP, name: None });
                Net(aligned.nodes.len() as u32 - 1)
            });
            let port = Port {
                name: (*name).clone(),
                nets: vec![net],
                numbering: Numbering::Scalar,
                is_signed: false,
                fields: Vec::new(),
            };
            if is_input { aligned.inputs.push(port) } else { aligned.outputs.push(port) }
        }
        aligned
    }
}
