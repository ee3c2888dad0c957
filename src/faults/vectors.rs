//! A small set of tests for the stuck-at faults.
//!
//! This is static test compaction. Each witness is simulated against every fault, and a greedy set
//! cover picks among them. A test is dropped only if every fault that it exposes is exposed by
//! another that stays.

use std::collections::BinaryHeap;
use std::io::{self, Write};

use itertools::Itertools;

use super::finding::Finding;
use super::list::FaultSet;
use super::runs::Run;
use super::setup::Setup;
use super::simulate::{BATCH, Batch};
use crate::bits::Bits;
use crate::netlist::{Netlist, Port};
use crate::options::Budget;
use crate::sim::{Block, Simulator};
use crate::spreadsheet;

/// Inputs, with the outputs that a good circuit gives. With state, each test is a run from the start.
#[derive(Debug, Clone)]
pub struct TestVectors {
    names: Vec<String>,
    /// For each test and cycle, the inputs and then the outputs.
    tests: Vec<Vec<Vec<Bits>>>,
    exposed: usize,
}

impl TestVectors {
    /// Chooses among the witnesses. If the time runs out first, each of them becomes a test.
    pub(super) fn cover(
        setup: &Setup,
        sets: &[&FaultSet],
        findings: &[Finding],
        budget: &Budget,
    ) -> Self {
        let witnesses = findings
            .iter()
            .filter_map(|finding| finding.worst.as_ref())
            .sorted_by_key(|witness| std::cmp::Reverse(witness.cycle));
        let witnesses = witnesses.unique_by(|witness| std::sync::Arc::as_ptr(&witness.run.inputs));
        let runs = witnesses
            .map(|witness| Run::new(witness.run.inputs[..=witness.cycle].to_vec(), 0))
            .collect_vec();
        let Choice { chosen, exposed } = match exposures(setup, sets, &runs, budget) {
            Some(batches) => Choice::greedy(&batches, runs.len(), sets.len()),
            None => Choice {
                chosen: (0..runs.len()).collect(),
                exposed: findings.iter().filter(|finding| finding.worst.is_some()).count(),
            },
        };

        let netlist = setup.netlist;

        Self {
            names: netlist
                .inputs()
                .iter()
                .chain(netlist.outputs())
                .map(Port::name)
                .map(spreadsheet::text)
                .collect(),
            tests: chosen.into_iter().map(|run| rows(netlist, &runs[run])).collect(),
            exposed,
        }
    }

    /// The number of tests.
    pub fn count(&self) -> usize {
        self.tests.len()
    }

    /// The number of faults that they expose.
    pub fn exposed(&self) -> usize {
        self.exposed
    }

    /// Writes a row for each cycle: the number of its test, the inputs and the outputs, in binary.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(
            ["test number"].into_iter().chain(self.names.iter().map(String::as_str)),
        )?;
        for (number, cycle) in (1..)
            .zip(&self.tests)
            .flat_map(|(number, test)| test.iter().map(move |cycle| (number, cycle)))
        {
            writer.serialize((number, cycle))?;
        }
        writer.flush()
    }
}

/// For each batch of faults and each run, the lanes that it exposes. None if the time runs out.
fn exposures(
    setup: &Setup,
    sets: &[&FaultSet],
    runs: &[Run],
    budget: &Budget,
) -> Option<Vec<Vec<Block>>> {
    let batches = sets.chunks(BATCH).collect_vec();
    let exposed = budget.map(
        "choosing tests",
        &batches,
        || (),
        |(), sets| {
            let mut batch = (!budget.is_spent()).then(|| Batch::new(setup, sets, budget))?;
            runs.iter().map(|run| (!budget.is_spent()).then(|| batch.exposed(run))).collect()
        },
    );
    exposed.into_iter().collect()
}

/// The runs that become tests, and the number of faults that they are known to expose.
struct Choice {
    chosen: Vec<usize>,
    exposed: usize,
}

impl Choice {
    /// Greedy set cover, and then a pass that drops the runs that later ones made needless.
    fn greedy(batches: &[Vec<Block>], runs: usize, faults: usize) -> Self {
        let (mut times_exposed, mut chosen) = (vec![0usize; faults], Vec::new());
        let mut by_gain: BinaryHeap<(usize, usize)> =
            (0..runs).map(|run| (usize::MAX, run)).collect();
        while let Some((earlier_gain, run)) = by_gain.pop() {
            match exposed_by(batches, run).filter(|&fault| times_exposed[fault] == 0).count() {
                0 => {}
                gain if gain < earlier_gain => by_gain.push((gain, run)),
                _ => {
                    for fault in exposed_by(batches, run) {
                        times_exposed[fault] += 1;
                    }
                    chosen.push(run);
                }
            }
        }
        chosen.retain(|&run| {
            let is_needed = exposed_by(batches, run).any(|fault| times_exposed[fault] == 1);
            if !is_needed {
                for fault in exposed_by(batches, run) {
                    times_exposed[fault] -= 1;
                }
            }
            is_needed
        });
        Self { chosen, exposed: times_exposed.iter().filter(|&&times| times > 0).count() }
    }
}

/// The numbers of the faults that a run exposes.
fn exposed_by(batches: &[Vec<Block>], run: usize) -> impl Iterator<Item = usize> {
    let batches = batches.iter().zip((0..).step_by(BATCH));
    batches.flat_map(move |(lanes, first)| lanes[run].ones().map(move |lane| first + lane - 1))
}

/// For each cycle of a run, the inputs and then the outputs of the good circuit.
fn rows(netlist: &Netlist, run: &Run) -> Vec<Vec<Bits>> {
    let mut simulator = Simulator::new(netlist);
    let mut rows = Vec::new();
    for free in run.inputs.iter() {
        let inputs = netlist.input_values(free).map(|(_, value)| value);
        rows.push(inputs.chain(simulator.step_bits(free)).collect());
    }
    rows
}
