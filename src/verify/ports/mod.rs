//! Which bits of a netlist play which role in a cell.

mod infer;
mod map;
mod replicas;
mod signal;

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashSet;

pub use map::PortMap;
pub(super) use replicas::Layout;
pub(crate) use signal::Signal;

use super::controls::HeldControl;
use crate::cells::{Role, Spec};
use crate::netlist::Net;
use crate::{CellOptions, Netlist, Port, Result};

#[derive(Debug, Clone)]
pub(super) struct Binding {
    pub spec: Spec,
    /// One for each input of the specification.
    pub inputs: Vec<Signal>,
    /// Those that are to be checked, in the order of the specification.
    pub outputs: Vec<(Role, Signal)>,
}

impl Binding {
    pub fn of_cell(netlist: &Netlist, spec: &Spec) -> Result<Self> {
        let input = |role: Role| {
            Ok(Signal::of_port(&netlist.inputs()[netlist.find_input(&role.port_name())?]))
        };
        let output = |role: Role| {
            Ok((role, Signal::of_port(&netlist.outputs()[netlist.find_output(&role.port_name())?])))
        };
        Ok(Self {
            spec: spec.clone(),
            inputs: spec.inputs().into_iter().map(input).collect::<Result<_>>()?,
            outputs: spec.outputs().into_iter().map(output).collect::<Result<_>>()?,
        })
    }

    pub fn inputs_without_role(&self, netlist: &Netlist, held: &[HeldControl]) -> Vec<String> {
        let used: FxHashSet<Net> = self
            .inputs
            .iter()
            .flat_map(Signal::nets)
            .chain(held.iter().map(|held| held.net))
            .collect();
        leftovers(netlist.inputs(), |port, bit| used.contains(&port.nets()[bit]))
    }

    pub fn outputs_without_role(&self, netlist: &Netlist) -> Vec<String> {
        let pins = self.outputs.iter().flat_map(|(_, signal)| &signal.pins);
        let used: FxHashSet<(&str, usize)> = pins.map(|pin| (&*pin.port, pin.bit)).collect();
        leftovers(netlist.outputs(), |port, bit| used.contains(&(port.name(), bit)))
    }
}

/// Of a netlist that is taken as a cell. Only a voter has replicas.
pub(crate) fn replicas_and_flags(
    netlist: &Netlist,
    cell: &CellOptions,
    map: &PortMap,
) -> Result<(Vec<Signal>, Vec<Signal>)> {
    let Binding { spec, mut inputs, outputs } =
        Binding::infer(netlist, cell, map, &super::controls::find(netlist))?;
    inputs.truncate(if spec.kind.is_voter() { spec.n } else { 0 });
    Ok((
        inputs,
        outputs
            .into_iter()
            .filter(|(role, _)| *role != Role::Result)
            .map(|(_, flag)| flag)
            .collect(),
    ))
}

/// The ports that are unused, and the unused bits of the others.
fn leftovers(ports: &[Port], is_used: impl Fn(&Port, usize) -> bool) -> Vec<String> {
    let unused = |port: &Port| {
        let bits = (0..port.width()).filter(|&bit| !is_used(port, bit)).collect_vec();
        match bits.len() == port.width() {
            true => vec![port.name().to_owned()],
            false => bits.into_iter().map(|bit| port.bit_name(bit)).collect(),
        }
    };
    ports.iter().flat_map(unused).collect()
}

/// As `--map` would say it, with the middle of a long list of replicas left out.
impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 7;
        let inputs = self.spec.inputs().into_iter().zip(&self.inputs);
        let outputs = self.outputs.iter().map(|(role, signal)| (*role, signal));
        let mut pairs = inputs
            .chain(outputs)
            .map(|(role, signal)| format!("{role}={}", signal.text))
            .collect_vec();
        if self.spec.n > SHOWN {
            pairs.splice(2..self.spec.n - 1, ["...".to_owned()]);
        }
        write!(f, "{}", pairs.join(" "))
    }
}
