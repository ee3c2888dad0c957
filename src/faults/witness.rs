//! Replays a run on the plain simulator, with the faults and without.

use itertools::Itertools;

use super::harm::Harm;
use super::runs::Run;
use super::setup::Setup;
use crate::bits::Bits;
use crate::logic::{Graph, Lit};
use crate::netlist::Fault;
use crate::sim::Simulator;
use crate::waveform::Waveform;

/// A cycle of a run in which a fault does harm.
#[derive(Debug, Clone)]
pub(super) struct Witness {
    pub harm: Harm,
    pub run: Run,
    pub cycle: usize,
}

/// The value of each output port in one cycle.
struct Outputs {
    good: Vec<Bits>,
    faulty: Vec<Bits>,
}

impl Setup<'_> {
    /// The worst harm of a run, at its first showing.
    pub fn replay(&self, set: &[Fault], run: &Run) -> Option<Witness> {
        let mut worst: Option<Witness> = None;
        for (cycle, outputs) in self.outputs(set, run).enumerate() {
            if let Some(harm) = self.harm(&outputs.good, &outputs.faulty)
                && worst.as_ref().is_none_or(|witness| harm > witness.harm)
            {
                worst = Some(Witness { harm, run: run.clone(), cycle });
            }
        }
        worst
    }

    /// The judge's logic folds to constants when it is given constants.
    pub fn harm(&self, good: &[Bits], faulty: &[Bits]) -> Option<Harm> {
        if good == faulty {
            return None;
        }
        let [good, faulty] = [good, faulty]
            .map(|ports| ports.iter().flat_map(Bits::iter).map(Lit::constant).collect_vec());
        let harms = self.judge.harms(&mut Graph::new(), &good, &faulty);
        Harm::ALL.into_iter().rfind(|&harm| harms.of(harm) == Lit::TRUE)
    }

    pub fn waveform(&self, set: &[Fault], witness: &Witness) -> Waveform {
        let (mut waveform, run) = (Waveform::new(self.netlist), &witness.run);
        for (cycle, Outputs { good, faulty }) in
            self.outputs(set, run).enumerate().take(witness.cycle + 1)
        {
            for (port, value) in self.netlist.input_values(&run.inputs[cycle]) {
                waveform.record("inputs", port.name(), value);
            }
            waveform.record(
                "fault",
                "active",
                (!set[0].effect.is_transient() || cycle == run.strike).into(),
            );
            for (group, values) in [("sound", good), ("faulty", faulty)] {
                for (port, value) in self.netlist.outputs().iter().zip(values) {
                    waveform.record(group, port.name(), value);
                }
            }
        }
        waveform
    }

    fn outputs(&self, set: &[Fault], run: &Run) -> impl Iterator<Item = Outputs> {
        let (mut good, mut faulty) = (Simulator::new(self.netlist), Simulator::new(self.netlist));
        run.inputs.iter().enumerate().map(move |(cycle, free)| {
            let acts = !set[0].effect.is_transient() || cycle == run.strike;
            Outputs {
                good: good.step_bits(free),
                faulty: faulty.step_with_faults(free, if acts { set } else { &[] }),
            }
        })
    }
}
