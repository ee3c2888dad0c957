//! What drives the inputs of a network, and which of its outputs must stay right.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::mutant::{Mutant, Mutated};
use super::network::{Lut, Network, Node, Port, Signal};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::error::{Error, Result, list};
use crate::naming;

/// What is known of the pins, by their names. A name without an index stands for a whole bus.
#[derive(Debug, Clone, Default)]
pub(in crate::fpga) struct PinRoles {
    /// Inputs that carry the same value, or outputs that are voted on outside.
    pub copies: Vec<Vec<String>>,
    /// Inputs that only their names suggest to be copies.
    pub inferred_copies: Vec<Vec<String>>,
    pub held: Vec<(String, bool)>,
    pub ignored: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Drive {
    Held(bool),
    /// By its number. Copies share one.
    Variable(usize),
}

/// One output, or several copies of which the majority must be right.
#[derive(Debug, Clone)]
pub(super) struct Watch {
    pub name: String,
    pub members: Vec<Signal>,
}

impl Watch {
    /// How many wrong members spoil the vote.
    pub fn quorum(&self) -> usize {
        self.members.len().div_ceil(2)
    }
}

/// A clock pin that follows an input or stands still. Any other might glitch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct CleanClock {
    /// None if it stands still.
    pub variable: Option<usize>,
    pub is_inverted: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Surroundings {
    pub drives: FxHashMap<Signal, Drive>,
    /// For each variable.
    pub is_clock: Vec<bool>,
    pub watches: Vec<Watch>,
    pub grounds: Grounds,
}

impl Surroundings {
    /// With the inputs settled, and no output watched yet.
    pub fn of_inputs(network: &Network, roles: &PinRoles) -> Result<Self> {
        let mut own = Self::default();
        for (variable, port) in network.inputs.iter().enumerate() {
            own.drives.insert(port.signal, Drive::Variable(variable));
        }
        own.is_clock = vec![false; network.inputs.len()];
        let clocks = clock_ports(network);
        for group in roles.copies.iter().filter(|group| !are_outputs(network, group)) {
            own.join(&network.inputs, group, false)?;
        }
        // What the user has said of a port is all that holds of it.
        let is_named =
            |name: &String| roles.copies.iter().flatten().any(|own| bus(own) == bus(name));
        let mut numbered = numbered_like(network, &clocks);
        numbered.retain(|group| !group.iter().any(is_named));
        for group in roles.inferred_copies.iter().chain(&numbered) {
            own.join(&network.inputs, group, true)?;
        }
        for (name, level) in &roles.held {
            for port in find(&network.inputs, name, "input")? {
                own.drives.insert(port.signal, Drive::Held(*level));
            }
            let text = format!("`{name}` stays at {}", u8::from(*level));
            own.grounds.assume(Assumption::given(AssumptionKind::HeldInput, text).about([name]));
        }
        for port in clocks {
            if let Drive::Variable(variable) = own.drives[&port.signal] {
                own.is_clock[variable] = true;
            }
        }
        Ok(own)
    }

    fn join(&mut self, inputs: &[Port], group: &[String], is_inferred: bool) -> Result<()> {
        let mut is_new = false;
        for copies in bit_by_bit(inputs, group, "input")? {
            let kept = self.drives[&copies[0].signal];
            for port in copies {
                let old = self.drives[&port.signal];
                is_new |= old != kept;
                for drive in self.drives.values_mut().filter(|drive| **drive == old) {
                    *drive = kept;
                }
            }
        }
        if is_new {
            self.grounds.assume(Assumption::copies(group, is_inferred));
        }
        Ok(())
    }

    /// Outputs count as copies only where they `are_equal` without an upset.
    pub fn watch_outputs(
        &mut self,
        network: &Network,
        roles: &PinRoles,
        are_equal: impl Fn(&[&Port]) -> bool,
    ) -> Result<()> {
        let mut left = network.outputs.iter().collect_vec();
        for name in &roles.ignored {
            let ignored = find(&network.outputs, name, "output")?;
            left.retain(|port| ignored.iter().all(|other| other.signal != port.signal));
        }
        if !roles.ignored.is_empty() {
            let text =
                format!("it does not matter what these outputs do: {}", list(&roles.ignored));
            let assumption = Assumption::given(AssumptionKind::UncheckedOutput, text);
            self.grounds.assume(assumption.about(&roles.ignored));
        }
        if left.is_empty() {
            return Err(Error::new("there is no output to watch")
                .with_help("the bitstream must drive a pin that is not ignored"));
        }
        for group in roles.copies.iter().filter(|group| are_outputs(network, group)) {
            for copies in bit_by_bit(&network.outputs, group, "output")? {
                if !are_equal(&copies) {
                    let message = format!("the outputs {} are not proved equal", list(group));
                    return Err(Error::new(message)
                        .with_help("name the inputs and clocks that are copies as well"));
                }
                self.vote_on(&copies, &mut left);
            }
            self.assume_voted(group, false);
        }
        let mut inferred = Vec::new();
        for copies in in_series(&left.clone(), |_| true) {
            if copies.len() % 2 == 1 && are_equal(&copies) && self.vote_on(&copies, &mut left) {
                inferred.push(copies.iter().map(|port| bus(&port.name).to_owned()).collect_vec());
            }
        }
        for group in inferred {
            self.assume_voted(&group, true);
        }
        for port in left {
            self.watches.push(Watch { name: port.name.clone(), members: vec![port.signal] });
        }
        Ok(())
    }

    /// Does nothing, and says so, unless all of the copies are still `left`.
    fn vote_on(&mut self, copies: &[&Port], left: &mut Vec<&Port>) -> bool {
        let members = copies.iter().map(|port| port.signal).collect_vec();
        if left.iter().filter(|port| members.contains(&port.signal)).count() < members.len() {
            return false;
        }
        left.retain(|port| !members.contains(&port.signal));
        let name = format!("the vote of {}", copies.iter().map(|port| &port.name).join(", "));
        self.watches.push(Watch { name, members });
        true
    }

    fn assume_voted(&mut self, group: &[String], inferred: bool) {
        let text = format!("the outputs {} are voted on outside the chip", list(group));
        let assumption = Assumption::given(AssumptionKind::Copies, text).about(group);
        self.grounds.assume(Assumption { inferred, ..assumption });
    }

    /// What makes a flip-flop capture, as a level whose rising edge does.
    pub fn clean_clock(&self, mutated: Mutated, flip_flop: Signal) -> Option<CleanClock> {
        let Node::FlipFlop(own) = mutated.node(flip_flop) else { return None };
        let (root, is_inverted) = clock_root(mutated, own.clock);
        let (variable, level) = match (mutated.node(root), self.drives.get(&root)) {
            (&Node::Constant(level), _) | (_, Some(&Drive::Held(level))) => (None, level),
            (Node::Lut(lut), _) if lut.inputs.is_empty() => (None, lut.row(0)),
            (_, Some(&Drive::Variable(variable))) if self.is_clock[variable] => {
                (Some(variable), false)
            }
            _ => return None,
        };
        Some(CleanClock { variable, is_inverted: level ^ is_inverted ^ own.on_falling_edge })
    }

    pub fn clock_count(&self) -> usize {
        self.is_clock.iter().filter(|&&is_clock| is_clock).count()
    }
}

/// What is behind any buffers and inverters, and whether they invert it.
pub(super) fn clock_root(mutated: Mutated, mut signal: Signal) -> (Signal, bool) {
    let mut is_inverted = false;
    while let Node::Lut(Lut { table, inputs }) = mutated.node(signal)
        && let [input] = inputs[..]
    {
        is_inverted ^= *table == Lut::INVERTER;
        signal = input;
    }
    (signal, is_inverted)
}

fn clock_ports(network: &Network) -> Vec<&Port> {
    let built = Mutated { network, mutant: &Mutant::default() };
    let roots = network.flip_flops().map(|(_, own)| clock_root(built, own.clock).0).collect_vec();
    network.inputs.iter().filter(|port| roots.contains(&port.signal)).collect()
}

/// Where the clocks are `clk_1`, `clk_2` and `clk_3`, those and `rst_1`, `rst_2` and `rst_3`.
fn numbered_like(network: &Network, clocks: &[&Port]) -> Vec<Vec<String>> {
    let names = clocks.iter().map(|port| bus(&port.name)).collect_vec();
    let mut tags = naming::series(&names).into_iter().map(|series| series.tags).collect_vec();
    // Unrelated clocks are often told apart by letters.
    tags.retain(|own| own.chars().all(|tag| tag.is_ascii_digit()));
    let groups = in_series(&network.inputs.iter().collect_vec(), |own| tags.contains(own));
    groups.iter().map(|group| group.iter().map(|port| port.name.clone()).collect()).collect()
}

/// Ports whose names count, such as `q_1[4]`, `q_2[4]` and `q_3[4]`. The bits of a bus do not.
fn in_series<'a>(ports: &[&'a Port], has_tags: impl Fn(&String) -> bool) -> Vec<Vec<&'a Port>> {
    let names = ports.iter().map(|port| port.name.as_str()).collect_vec();
    let mut groups = Vec::new();
    for series in naming::series(&names).into_iter().filter(|series| has_tags(&series.tags)) {
        let members = series.members.iter().map(|&member| ports[member]).collect_vec();
        if members.iter().map(|port| bus(&port.name)).all_unique() {
            groups.push(members);
        }
    }
    groups
}

fn bus(name: &str) -> &str {
    name.split_once('[').map_or(name, |(bus, _)| bus)
}

fn are_outputs(network: &Network, group: &[String]) -> bool {
    group.first().is_some_and(|name| find(&network.outputs, name, "output").is_ok())
}

/// The port with this name, or the bits of the bus.
fn find<'a>(ports: &'a [Port], name: &str, what: &str) -> Result<Vec<&'a Port>> {
    let found = ports.iter().filter(|port| port.name == name || bus(&port.name) == name);
    let found = found.sorted_by_key(|port| (port.name.len(), &port.name)).collect_vec();
    if found.is_empty() {
        let known = ports.iter().map(|port| bus(&port.name)).unique().collect_vec();
        return Err(Error::unknown(what, name, &known));
    }
    Ok(found)
}

/// For each bit of some buses, its copies.
fn bit_by_bit<'a>(ports: &'a [Port], group: &[String], what: &str) -> Result<Vec<Vec<&'a Port>>> {
    let buses: Vec<Vec<&Port>> = group.iter().map(|name| find(ports, name, what)).try_collect()?;
    let width = buses.iter().map(Vec::len).all_equal_value().ok();
    let is_distinct = buses.iter().flatten().map(|port| port.signal).all_unique();
    let Some(width) = width.filter(|_| is_distinct) else {
        return Err(Error::new(format!("{} cannot be copies", list(group)))
            .with_help("name different ports that have the same number of pins"));
    };
    Ok((0..width).map(|bit| buses.iter().map(|bus| bus[bit]).collect()).collect())
}
