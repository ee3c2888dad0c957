//! Puts the upsets of a docket to a [hunt](super::upsets), and enters what it finds once that is checked.

use std::sync::Mutex;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::finding::{Docket, Finding};
use super::harm::Harm;
use super::proof::Prover;
use super::replay::{self, Testimony};
use super::runs::Run;
use super::setup::Setup;
use super::upsets::{Design, Hunt, News, Sighting};
use super::witness::Witness;
use crate::logic::{Graph, Lit};
use crate::options::Budget;

pub(super) fn design(setup: &Setup) -> Design {
    let (machine, outputs) = setup.environment.run(setup.netlist);
    let mut judge = Graph::new();
    let [right, faulty] = [(); 2].map(|()| judge.add_inputs(outputs.len()));
    let harms = setup.judge.harms(&mut judge, &right, &faulty);
    Design { machine, outputs, judge, harms }
}

/// For each set, which must be a single upset, the position of its flip-flop among all.
pub(super) fn struck_flip_flops(setup: &Setup, docket: &Docket) -> Vec<usize> {
    let nets = setup.netlist.flip_flops().map(|(net, _)| Some(net));
    let positions: FxHashMap<_, usize> = nets.zip(0..).collect();
    docket.sets.iter().map(|set| positions[&set[0].site.node()]).collect()
}

pub(super) struct Hunting<'a> {
    setup: &'a Setup<'a>,
    design: &'a Design,
    hunt: Hunt<'a>,
    flip_flops: Vec<usize>,
    /// For each flip-flop that is on the docket, its position there.
    positions: FxHashMap<usize, usize>,
}

impl<'a> Hunting<'a> {
    /// The prover knows which flip-flops are always equal.
    pub fn new(design: &'a Design, prover: &Prover<'a>, docket: &Docket) -> Self {
        let (setup, inputs) = (prover.setup, design.machine.graph.inputs());
        let in_design = |&lit: &Lit| match lit.is_constant() {
            true => lit,
            false => inputs[prover.graph.input_position(lit)] ^ lit.is_inverted(),
        };
        let stand_ins = &prover.good.state.iter().map(in_design).collect_vec();
        let flip_flops = struck_flip_flops(setup, docket);
        let positions = flip_flops.iter().copied().zip(0..).collect();
        Self {
            setup,
            design,
            hunt: Hunt::new(design, stand_ins, &flip_flops),
            flip_flops,
            positions,
        }
    }

    pub fn go_on(&self, docket: &mut Docket, stint: Duration, budget: &Budget) {
        for (&flip_flop, finding) in self.flip_flops.iter().zip(&docket.findings) {
            self.hunt.inform(flip_flop, finding.seen(), finding.is_settled);
        }
        let docket = Mutex::new(docket);
        let enter = |news| self.enter(news, &mut docket.lock().expect("no worker panics"));
        self.hunt.run(stint, &enter, budget);
    }

    fn enter(&self, news: Vec<News>, docket: &mut Docket) {
        let (mut testimonies, mut bounds) = (Vec::new(), Vec::new());
        for own in news {
            match own {
                News::Sighted(sighting) => testimonies.push(self.testimony(&sighting)),
                News::RuledOut { flip_flop, harm } => {
                    bounds.push((self.positions[&flip_flop], harm))
                }
            }
        }
        let are_true = replay::confirm(self.setup, &testimonies);
        for (Testimony { flip_flop, witness }, is_true) in testimonies.into_iter().zip(are_true) {
            let position = self.positions[&flip_flop];
            let old = &docket.findings[position];
            if is_true && Some(witness.harm) > old.seen() {
                let is_settled = Harm::beyond(Some(witness.harm)).is_none();
                let is_latent = old.is_latent;
                docket.enter(position, Finding { worst: Some(witness), is_settled, is_latent });
            }
        }
        for (position, harm) in bounds {
            // A bound settles the class only if all the harm below it has a witness.
            let old = &docket.findings[position];
            if self.design.harm_beyond(old.seen()) == Some(harm) {
                docket.enter(position, Finding { is_settled: true, ..old.clone() });
            }
        }
    }

    fn testimony(&self, Sighting { trial, harm }: &Sighting) -> Testimony {
        let inputs = trial.choices().map(|row| self.setup.environment.inputs(row)).collect_vec();
        let cycle = inputs.len() - 1;
        let witness = Witness { harm: *harm, run: Run::new(inputs, trial.strike()), cycle };
        Testimony { flip_flop: trial.flip_flop, witness }
    }
}
