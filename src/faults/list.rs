//! The faults of a netlist, their names, and which of them are equivalent.
//!
//! Stuck-at faults are collapsed by structural equivalence: a value on a pin that settles a gate's
//! output is the same fault as that output stuck. The member of an equivalence class that is
//! nearest the outputs is its representative, and all members give the same faulty circuit.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FaultModel, FaultOptions};
use crate::error::{Error, Result};
use crate::netlist::{
    Effect, Fault, Gate, GateKind, MemoryBit, Net, NetPattern, Netlist, Node, Site,
};

/// Over all orders up to the one asked for.
const MAX_SETS: f64 = 5e6;

/// Faults that strike together, on different sites.
pub(super) type FaultSet = smallvec::SmallVec<[Fault; 1]>;

struct OutputBit {
    net: Net,
    name: String,
}

pub(super) struct Sites<'a> {
    netlist: &'a Netlist,
    names: Vec<String>,
    outputs: Vec<OutputBit>,
    /// For each net, the pins and output bits that it feeds.
    pub fanout: Vec<Vec<Site>>,
}

impl<'a> Sites<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let mut fanout = vec![Vec::new(); netlist.net_count()];
        for (reader, node) in netlist.nodes() {
            for (pin, net) in node.pins().into_iter().enumerate() {
                fanout[net.index()].push(Site::Pin { reader, pin });
            }
        }
        for (bit, net) in netlist.output_nets().enumerate() {
            fanout[net.index()].push(Site::Output(bit));
        }
        let outputs =
            netlist.output_nets().zip(netlist.outputs().iter().flat_map(|port| port.bit_names()));
        Self {
            netlist,
            names: netlist.net_names(),
            outputs: outputs.map(|(net, name)| OutputBit { net, name }).collect(),
            fanout,
        }
    }

    /// The sets of each size from 1 to the order, the smallest first.
    pub fn sets(&self, options: &FaultOptions) -> Result<Vec<FaultSet>> {
        let mut unfiltered = self.faults(options.model);
        unfiltered
            .retain(|fault| options.strikes_memories || !matches!(fault.site, Site::Stored(_)));
        let has_sites = !unfiltered.is_empty();
        let mut faults = self.filtered(unfiltered, options)?;
        if options.collapse {
            let representatives = self.representatives();
            let last_of_class =
                faults.iter().rev().unique_by(|fault| *representatives.get(fault).unwrap_or(fault));
            faults = last_of_class.copied().collect_vec().into_iter().rev().collect();
        }
        let sizes = (0..options.order.min(faults.len())).scan(1.0, |sets, size| {
            *sets *= (faults.len() - size) as f64 / (size + 1) as f64;
            Some(*sets)
        });
        if sizes.sum::<f64>() > MAX_SETS {
            let error = Error::new(format!(
                "{} faults at order {} make more than the limit of {MAX_SETS} sets",
                faults.len(),
                options.order
            ));
            return Err(error.with_help("lower the order, or keep to some sites with `--only`"));
        }

        let sets = (1..=options.order.min(faults.len()))
            .flat_map(|size| faults.iter().copied().combinations(size));
        let sets = sets
            .map(FaultSet::from_vec)
            .filter(|set| is_possible(set, options.model))
            .collect_vec();
        if sets.last().is_none_or(|set| set.len() < options.order) {
            let help = match options.model {
                FaultModel::Upset if !has_sites => {
                    "the circuit has no flip-flops; try `--model flip`"
                }
                FaultModel::Lut if !has_sites => {
                    "the circuit has no LUTs; map it to an FPGA family first"
                }
                _ if faults.is_empty() => "every site is left out; leave fewer out",
                _ => "lower the order, or leave fewer sites out",
            };
            return Err(Error::new(format!(
                "there are no `{}` faults of order {}",
                options.model, options.order
            ))
            .with_help(help));
        }
        Ok(sets)
    }

    pub fn name(&self, set: &[Fault]) -> String {
        set.iter().map(|fault| self.fault_name(fault)).join(" and ")
    }

    fn fault_name(&self, fault: &Fault) -> String {
        let site = self.site_name(fault.site);
        match fault.effect {
            Effect::StuckAt(value) => format!("{site} stuck at {}", u8::from(value)),
            Effect::Flip => format!("{site} flipped"),
            Effect::Upset => format!("{site} upset"),
            Effect::LutBit(row) => format!("{site} row {row} flipped"),
        }
    }

    pub fn site_name(&self, site: Site) -> String {
        match site {
            Site::Net(net) => self.names[net.index()].clone(),
            Site::Stored(place) => {
                let memory = &self.netlist.memories()[place.memory as usize];
                let bit =
                    memory.bit_name(place.word(&memory.contents), place.bit(&memory.contents));
                format!("{}{bit}", self.netlist.scope_path(memory.scope))
            }
            Site::Output(bit) => format!(
                "{} -> output {}",
                self.names[self.outputs[bit].net.index()],
                self.outputs[bit].name
            ),
            Site::Pin { reader, pin } => {
                let pins = self.netlist.node(reader).pins();
                let is_repeated = pins.iter().filter(|&&other| other == pins[pin]).count() > 1;
                let number = if is_repeated { format!(" pin {}", pin + 1) } else { String::new() };
                format!(
                    "{} -> {}{number}",
                    self.names[pins[pin].index()],
                    self.names[reader.index()]
                )
            }
        }
    }

    /// The representative of each stuck-at fault that is not its own.
    pub fn representatives(&self) -> FxHashMap<Fault, Fault> {
        let mut representatives = FxHashMap::default();
        for (reader, node) in self.netlist.nodes().rev() {
            let Node::Gate(gate) = node else { continue };
            for ((pin, &net), value) in
                gate.inputs.iter().enumerate().cartesian_product([false, true])
            {
                let Some(output) = forced_output(gate, pin, value) else { continue };
                let site = if self.fanout[net.index()].len() > 1 {
                    Site::Pin { reader, pin }
                } else {
                    Site::Net(net)
                };
                let next = Fault { site: Site::Net(reader), effect: Effect::StuckAt(output) };
                representatives.insert(
                    Fault { site, effect: Effect::StuckAt(value) },
                    *representatives.get(&next).unwrap_or(&next),
                );
            }
        }
        representatives
    }

    fn faults(&self, model: FaultModel) -> Vec<Fault> {
        let (mut faults, clocks) = (Vec::new(), self.edge_detected());
        for (net, node) in self.netlist.nodes().filter(|&(net, _)| self.netlist.is_part(net)) {
            let site = Site::Net(net);
            match (model, node) {
                (_, Node::Constant(_) | Node::Undefined) => {}
                (FaultModel::Stuck, _) => {
                    // A lone branch is the same site as its stem.
                    let fanout = &self.fanout[net.index()];
                    let branches = if fanout.len() > 1 { &fanout[..] } else { &[] };
                    // The two pins of an edge detector are no branches of the hardware.
                    let is_real = |branch: &&Site| {
                        !clocks.contains(&net)
                            || branch.node().is_none_or(|own| self.netlist.is_part(own))
                    };
                    for &site in [site].iter().chain(branches.iter().filter(is_real)) {
                        faults.extend(
                            [false, true]
                                .map(|value| Fault { site, effect: Effect::StuckAt(value) }),
                        );
                    }
                }
                (FaultModel::Flip, Node::Gate(_)) => {
                    faults.push(Fault { site, effect: Effect::Flip })
                }
                (FaultModel::Upset, Node::FlipFlop(_)) => {
                    faults.push(Fault { site, effect: Effect::Upset })
                }
                (FaultModel::Lut, Node::Gate(Gate { kind: GateKind::Lut(_), inputs })) => {
                    for row in 0..1 << inputs.len() {
                        faults.push(Fault { site, effect: Effect::LutBit(row) });
                    }
                }
                _ => {}
            }
        }
        if model == FaultModel::Upset {
            faults.extend(
                self.stored_bits()
                    .map(|place| Fault { site: Site::Stored(place), effect: Effect::Upset }),
            );
        }
        faults
    }

    /// The nets on whose edges something is clocked, in a netlist that runs in steps.
    fn edge_detected(&self) -> FxHashSet<Net> {
        let mut clocks = FxHashSet::default();
        for (net, node) in self.netlist.nodes() {
            if let Node::Gate(Gate { kind: GateKind::AndNot, inputs }) = node
                && !self.netlist.is_part(net)
            {
                clocks.extend(inputs);
            }
        }
        clocks
    }

    /// Like a flip-flop, a column of a memory that nothing reads is no part of the netlist.
    fn stored_bits(&self) -> impl Iterator<Item = MemoryBit> {
        self.netlist.memories().iter().enumerate().flat_map(|(number, memory)| {
            let reads = self.netlist.reads().filter(|(_, read)| read.memory == number);
            let columns = reads.map(|(_, read)| read.bit).sorted().dedup().collect_vec();
            let bits = (0..memory.contents.depth).cartesian_product(columns);
            bits.map(move |(word, bit)| MemoryBit::new(number, &memory.contents, word, bit))
        })
    }

    fn filtered(&self, mut faults: Vec<Fault>, options: &FaultOptions) -> Result<Vec<Fault>> {
        if options.only.is_empty() && options.except.is_empty() {
            return Ok(faults);
        }
        let owners = faults.iter().map(|fault| self.owner(fault.site)).collect_vec();
        let names = owners.iter().collect_vec();
        let (only, except) = (patterns(&options.only, &names)?, patterns(&options.except, &names)?);
        faults.retain(|fault| {
            let owner = &self.owner(fault.site);
            (only.is_empty() || only.iter().any(|pattern| pattern.matches(owner)))
                && !except.iter().any(|pattern| pattern.matches(owner))
        });
        Ok(faults)
    }

    /// The name by which a pattern picks a site. A branch belongs to the node that it enters.
    fn owner(&self, site: Site) -> String {
        match site {
            Site::Net(net) | Site::Pin { reader: net, .. } => self.names[net.index()].clone(),
            Site::Output(bit) => self.outputs[bit].name.clone(),
            Site::Stored(_) => self.site_name(site),
        }
    }
}

/// The output of a gate, if this value on this pin settles it.
fn forced_output(gate: &Gate<Net>, pin: usize, value: bool) -> Option<bool> {
    match gate.kind {
        GateKind::And | GateKind::Nand if gate.inputs.len() > 1 => {
            (!value).then_some(gate.kind == GateKind::Nand)
        }
        GateKind::Or | GateKind::Nor if gate.inputs.len() > 1 => {
            value.then_some(gate.kind == GateKind::Or)
        }
        _ => {
            let (table, rows) = (gate.table()?, 0..1usize << gate.inputs.len());
            rows.filter(|row| (row >> pin & 1 == 1) == value)
                .map(|row| table.get(row))
                .all_equal_value()
                .ok()
        }
    }
}

fn patterns(texts: &[String], names: &[&String]) -> Result<Vec<NetPattern>> {
    texts.iter().map(|text| NetPattern::among(text, "fault site", names)).collect()
}

/// A net is stuck at one value, but a LUT can have several wrong rows.
fn is_possible(set: &FaultSet, model: FaultModel) -> bool {
    model == FaultModel::Lut || set.iter().map(|fault| fault.site).all_unique()
}
