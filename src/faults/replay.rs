//! Replays the witnesses of single upsets on the netlist itself, 64 at a time.

use std::sync::Arc;

use itertools::Itertools;

use super::setup::Setup;
use super::witness::Witness;
use crate::bits::Bits;
use crate::sim::{Word, WordSimulator};

/// The low half of a word has the good runs, and the high half the faulty ones.
const AT_ONCE: usize = Word::BITS as usize / 2;

/// A witness, and the position among the flip-flops of the one that it upsets.
pub(super) struct Testimony {
    pub flip_flop: usize,
    pub witness: Witness,
}

/// For each, whether its run does the harm that it says, in the cycle that it says.
pub(super) fn confirm(setup: &Setup, testimonies: &[Testimony]) -> Vec<bool> {
    let mut are_true = vec![false; testimonies.len()];
    let by_length = (0..testimonies.len()).sorted_by_key(|&own| testimonies[own].witness.cycle);
    for batch in by_length.collect_vec().chunks(AT_ONCE) {
        let chosen = batch.iter().map(|&own| &testimonies[own]).collect_vec();
        for (&position, is_true) in batch.iter().zip(replay(setup, &chosen)) {
            are_true[position] = is_true;
        }
    }
    are_true
}

fn replay(setup: &Setup, batch: &[&Testimony]) -> Vec<bool> {
    let (netlist, mut are_true) = (setup.netlist, vec![false; batch.len()]);
    let (mut simulator, inputs) = (WordSimulator::new(netlist), netlist.free_nets().len());
    let lanes = batch.iter().map(|own| &own.witness.run.inputs).zip(0..);
    let sharing = lanes.into_grouping_map_by(|&(run, _)| Arc::as_ptr(run));
    let runs = sharing.fold_with(
        |_, &(run, _)| (run, 0 as Word),
        |(run, lanes), _, (_, lane)| (run, lanes | 1 << lane | 1 << (lane + AT_ONCE)),
    );
    for cycle in 0..=batch.iter().map(|own| own.witness.cycle).max().unwrap_or(0) {
        let mut free = vec![0; inputs];
        for (run, lanes) in runs.values() {
            for (word, &value) in free.iter_mut().zip(run.get(cycle).into_iter().flatten()) {
                *word |= if value { *lanes } else { 0 };
            }
        }
        for lane in batch.iter().positions(|own| own.witness.run.strike == cycle) {
            simulator.state[batch[lane].flip_flop] ^= 1 << (lane + AT_ONCE);
        }
        simulator.step(&free);
        for lane in batch.iter().positions(|own| own.witness.cycle == cycle) {
            let [good, faulty] = [lane, lane + AT_ONCE].map(|lane| -> Bits {
                netlist.output_nets().map(|net| simulator.value(net) >> lane & 1 == 1).collect()
            });
            are_true[lane] = setup.harm(&[good], &[faulty]) >= Some(batch[lane].witness.harm);
        }
    }
    are_true
}
