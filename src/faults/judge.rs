//! How much harm wrong outputs do.

use itertools::Itertools;

use super::FaultClass;
use super::harm::{Harm, Harms};
use crate::error::{Error, Result, list};
use crate::logic::{Graph, Lit};
use crate::netlist::Netlist;
use crate::verify::Signal;

impl Harm {
    /// The class of a fault that is known to do no worse.
    pub fn class(worst: Option<Self>) -> FaultClass {
        match worst {
            None => FaultClass::Masked,
            Some(Self::OutputChanged) => FaultClass::Corrected,
            Some(Self::DataWrong) => FaultClass::Detected,
            Some(Self::DataWrongUnflagged) => FaultClass::Silent,
        }
    }
}

/// Positions among the output bits.
type Positions = Vec<usize>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct FlagBit {
    position: usize,
    is_active_low: bool,
    /// Whether it detects even in a cycle in which it is raised without the fault, as the flag of
    /// a voter with a wrong replica does.
    is_trusted: bool,
}

#[derive(Clone)]
pub(super) struct Judge {
    data: Positions,
    flags: Vec<FlagBit>,
    /// Groups of copies.
    voted: Vec<Vec<Positions>>,
    pub notes: Vec<String>,
}

impl Judge {
    /// The first `trusted` flags are those of a cell.
    pub fn new(
        netlist: &Netlist,
        flags: &[Signal],
        trusted: usize,
        voted: &[Vec<Signal>],
    ) -> Result<Self> {
        let mut flag_bits = Vec::new();
        for (index, flag) in flags.iter().enumerate() {
            for (position, pin) in positions(netlist, flag).into_iter().zip(&flag.pins) {
                flag_bits.push(FlagBit {
                    position,
                    is_active_low: pin.is_inverted,
                    is_trusted: index < trusted,
                });
            }
        }
        let flag_bits =
            flag_bits.into_iter().unique_by(|bit| (bit.position, bit.is_active_low)).collect_vec();
        let copies = voted
            .iter()
            .map(|group| group.iter().map(|copy| positions(netlist, copy)).collect_vec())
            .collect_vec();
        let mut is_data = vec![true; netlist.output_nets().count()];
        for bit in flag_bits
            .iter()
            .map(|bit| bit.position)
            .chain(copies.iter().flatten().flatten().copied())
        {
            if !std::mem::replace(&mut is_data[bit], false) {
                return Err(Error::new("an output is named twice as a flag or a copy")
                    .with_help("give each output one role"));
            }
        }
        let data = is_data.iter().positions(|&is_data| is_data).collect_vec();
        if data.is_empty() && copies.is_empty() {
            return Err(Error::new("every output is a flag, so no data could be wrong")
                .with_help("leave the data outputs out of `--flag`"));
        }

        let flags = if flags.is_empty() {
            "No output is a flag.".to_owned()
        } else {
            format!("Flags: {}. The other outputs are data.", names(flags))
        };
        let voted = voted.iter().map(|group| {
            format!("{} are copies, and wrong only if at least half of them are.", names(group))
        });
        Ok(Self {
            data,
            flags: flag_bits,
            voted: copies,
            notes: [flags].into_iter().chain(voted).collect(),
        })
    }

    pub fn raised(&self, graph: &mut Graph, outputs: &[Lit]) -> Lit {
        graph.any(self.flags.iter().map(|bit| outputs[bit.position] ^ bit.is_active_low))
    }

    /// Whether a flag is raised that is not trusted.
    pub fn doubtfully_raised(&self, graph: &mut Graph, outputs: &[Lit]) -> Lit {
        let doubtful = self.flags.iter().filter(|bit| !bit.is_trusted);
        graph.any(doubtful.map(|bit| outputs[bit.position] ^ bit.is_active_low))
    }

    pub fn trusts_every_flag(&self) -> bool {
        self.flags.iter().all(|bit| bit.is_trusted)
    }

    pub fn trust_every_flag(&mut self) {
        for bit in &mut self.flags {
            bit.is_trusted = true;
        }
    }

    /// The positions of the output bits that are no flags.
    pub fn data_bits(&self) -> impl Iterator<Item = usize> {
        self.data.iter().chain(self.voted.iter().flatten().flatten()).copied()
    }

    /// A flag that would be raised without the fault too says nothing about it.
    fn detects(&self, graph: &mut Graph, right: &[Lit], faulty: &[Lit]) -> Lit {
        let mut detecting = Vec::new();
        for &FlagBit { position, is_active_low, is_trusted } in &self.flags {
            let is_news = if is_trusted { Lit::TRUE } else { !right[position] ^ is_active_low };
            detecting.push(graph.and(faulty[position] ^ is_active_low, is_news));
        }
        graph.any(detecting)
    }

    /// When each kind of harm is done, given the right output bits and the faulty ones.
    pub fn harms(&self, graph: &mut Graph, right: &[Lit], faulty: &[Lit]) -> Harms {
        let differs = right
            .iter()
            .zip(faulty)
            .map(|(&right, &faulty)| graph.xor(right, faulty))
            .collect_vec();

        let mut wrong = any_of(graph, &differs, &self.data);
        for group in &self.voted {
            let copies = group.iter().map(|copy| any_of(graph, &differs, copy)).collect_vec();
            let outvoted = graph.at_least(&copies, copies.len().div_ceil(2));
            wrong = graph.or(wrong, outvoted);
        }
        let raised = self.detects(graph, right, faulty);
        Harms {
            output_changed: any_of(graph, &differs, &(0..differs.len()).collect_vec()),
            data_wrong: wrong,
            data_wrong_unflagged: graph.and(wrong, !raised),
        }
    }
}

fn positions(netlist: &Netlist, signal: &Signal) -> Positions {
    let mut positions = Vec::new();
    for pin in &signal.pins {
        let before = netlist.outputs().iter().take_while(|port| port.name() != &*pin.port);
        positions.push(before.map(|port| port.width()).sum::<usize>() + pin.bit);
    }
    positions
}

fn names(signals: &[Signal]) -> String {
    list(&signals.iter().map(|signal| &signal.text).unique().collect_vec())
}

/// Whether any of some output bits differs.
fn any_of(graph: &mut Graph, differs: &[Lit], bits: &[usize]) -> Lit {
    graph.any(bits.iter().map(|&bit| differs[bit]).filter(|&lit| lit != Lit::FALSE))
}
