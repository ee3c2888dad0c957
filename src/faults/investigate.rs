//! Finds the worst that each fault can do, by the cheapest method that settles it.
//!
//! The flow is that of test generation (ATPG): collapse equivalent faults, drop those that a quick
//! proof masks, simulate the rest in parallel, and give what simulation leaves to the prover, in
//! rounds of growing patience. A finding only ever gets worse, always by a witness, and it is
//! settled only if nothing is worse, or by a proof, or by simulation of every vector.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::finding::{Docket, Finding, Listener};
use super::harm::Harm;
use super::hunting::{self, Hunting};
use super::list::FaultSet;
use super::proof::Prover;
use super::questions::{Examiner, Question};
use super::replay::{self, Testimony};
use super::runs::{Run, Workload};
use super::setup::Setup;
use super::simulate::{BATCH, Batch};
use super::{FaultModel, FaultOptions, runs, standing};
use crate::options::Budget;

/// What each fault may take in each round, so that a hard one does not starve the rest.
const PATIENCE: [Duration; 3] =
    [Duration::from_millis(300), Duration::from_secs(10), Duration::MAX];
/// Whether a fault that shows at the outputs is also latent gets no more than this in all.
pub(super) const SIDE_QUESTION: Duration = Duration::from_secs(5);
/// Single upsets go by turns to the provers and to a hunt. The first turn is this long, and whichever
/// has decided faster gets so many times the other's.
const FIRST_TURN: Duration = Duration::from_millis(300);
const LONGER_TURN: u32 = 12;

/// The steps that put faults in their classes.
pub(super) struct Investigation<'a> {
    pub setup: &'a Setup<'a>,
    pub options: &'a FaultOptions,
    /// The user's runs, which take the place of random ones.
    pub stimulus: Option<&'a [Run]>,
}

impl Investigation<'_> {
    /// A finding for each set.
    pub fn run(&self, sets: &[&FaultSet], budget: &Budget) -> Vec<Finding> {
        self.run_aloud(sets, &|_, _| {}, budget)
    }

    /// Equivalent faults behave alike, so one is studied for all.
    pub fn run_aloud(
        &self,
        sets: &[&FaultSet],
        listener: Listener,
        budget: &Budget,
    ) -> Vec<Finding> {
        if budget.is_spent() {
            return vec![Finding::default(); sets.len()];
        }
        let representatives = match self.options.model {
            FaultModel::Stuck => self.setup.sites.representatives(),
            _ => FxHashMap::default(),
        };
        let mut distinct = IndexSet::new();
        let mut positions = Vec::new();
        for &set in sets {
            let representative = match set[..] {
                [fault] => FaultSet::from_buf([*representatives.get(&fault).unwrap_or(&fault)]),
                _ => set.clone(),
            };
            positions.push(distinct.insert_full(representative).0);
        }
        let members = (0..sets.len()).sorted_by_key(|&own| positions[own]).collect_vec();
        let classes = members.chunk_by(|&a, &b| positions[a] == positions[b]).collect_vec();
        let tell_members = |class: usize, finding: &Finding| {
            for &member in classes[class] {
                listener(member, finding);
            }
        };
        let distinct = distinct.iter().collect_vec();
        let mut docket = Docket::new(&distinct, &tell_members);
        self.study(&mut docket, budget);
        positions.iter().map(|&position| docket.findings[position].clone()).collect()
    }

    /// Only whether each set is latent.
    pub fn latencies(&self, sets: &[&FaultSet], budget: &Budget) -> Vec<Option<bool>> {
        let prover = LazyLock::new(|| Prover::new(self.setup, &budget.share(Duration::MAX)));
        let (workload, steady) =
            (Workload::sample(Vec::new()), runs::steady(self.setup.environment));
        let mut docket = Docket::new(sets, &|_, _| {});
        let batches = sets.chunks(BATCH);
        docket.findings =
            batches.flat_map(|own| self.simulate_batch(own, &workload, &steady, budget)).collect();
        for finding in &mut docket.findings {
            finding.is_settled = true;
        }
        if self.is_hunted() {
            self.find_standing_upsets(&mut docket, budget);
        }
        let examiner =
            Examiner { prover: &|| prover.clone(), follows_upsets: self.follows_upsets() };
        for patience in [PATIENCE[0], PATIENCE[1]] {
            examiner.ask(Question::Latency { is_silent: false }, &mut docket, patience, budget);
        }
        docket.findings.into_iter().map(|finding| finding.is_latent).collect()
    }

    fn study(&self, docket: &mut Docket, budget: &Budget) {
        // Making a prover takes proofs of its own, which simulation may render needless.
        let prover = LazyLock::new(|| Prover::new(self.setup, &budget.share(Duration::MAX)));
        let examiner =
            Examiner { prover: &|| prover.clone(), follows_upsets: self.follows_upsets() };
        let FaultOptions { model, simulate_only, .. } = *self.options;
        let is_hunted = self.is_hunted();
        if self.setup.netlist.has_state() && !simulate_only {
            // Simulation needs time too.
            let waste = if is_hunted { FIRST_TURN } else { Duration::MAX };
            examiner.enclose(
                model,
                docket,
                waste,
                &budget.limited(budget.remaining().mul_f32(0.8)),
            );
        }
        let mut open = docket.open();
        let is_all_enclosed = open.is_empty();
        if is_hunted && !is_all_enclosed {
            // Spare lanes cost little, and show which of the masked upsets are latent.
            open = (0..docket.sets.len()).collect();
        }
        let mut findings =
            self.simulate(&open.iter().map(|&own| docket.sets[own]).collect_vec(), budget);
        if is_hunted {
            let flip_flops = hunting::struck_flip_flops(self.setup, docket);
            self.strike_out_false_witnesses(open.iter().map(|&own| flip_flops[own]), &mut findings);
        }
        for (position, mut finding) in open.into_iter().zip(findings) {
            finding.is_settled |= docket.findings[position].is_settled && finding.worst.is_none();
            docket.enter(position, finding);
        }
        if simulate_only {
            return;
        }
        if is_hunted {
            if !is_all_enclosed {
                self.find_standing_upsets(docket, budget);
            }
            self.hunt(&examiner, docket, budget);
        }
        for (round, patience) in PATIENCE.into_iter().enumerate() {
            for question in [Question::Class, Question::Latency { is_silent: false }] {
                examiner.ask(question, docket, patience, budget);
            }
            if round == 0 {
                let question = Question::Latency { is_silent: true };
                examiner.ask(question, docket, patience, &budget.limited(SIDE_QUESTION));
            }
        }
    }

    fn find_standing_upsets(&self, docket: &mut Docket, budget: &Budget) {
        let open = docket.findings.iter().positions(|own| own.is_latent.is_none()).collect_vec();
        if open.is_empty() || !self.follows_upsets() || budget.is_spent() {
            return;
        }
        let flip_flops = hunting::struck_flip_flops(self.setup, docket);
        let struck = open.iter().map(|&own| flip_flops[own]).collect_vec();
        let stay =
            standing::stay_for_ever(self.setup, &struck, &budget.limited(budget.remaining() / 8));
        for (position, _) in open.into_iter().zip(stay).filter(|&(_, stays)| stays) {
            docket.enter(
                position,
                Finding { is_latent: Some(true), ..docket.findings[position].clone() },
            );
        }
    }

    /// The provers are complete, and better with parities. A hunt is far quicker on a large design.
    fn hunt(&self, examiner: &Examiner, docket: &mut Docket, budget: &Budget) {
        let design = LazyLock::new(|| hunting::design(self.setup));
        let (mut hunting, mut turn, mut hunt_is_faster) = (None, FIRST_TURN, true);
        while !budget.is_spent() && !docket.open().is_empty() {
            let [proving, stint] = if hunt_is_faster {
                [turn, LONGER_TURN * turn]
            } else {
                [LONGER_TURN * turn, turn]
            };
            let proving_rate = settling_rate(docket, |docket| {
                let budget = budget.limited(proving.min(budget.remaining() / 2));
                if turn > FIRST_TURN {
                    examiner.enclose(FaultModel::Upset, docket, proving / 2, &budget);
                }
                examiner.ask(Question::Class, docket, turn, &budget);
            });
            if docket.open().is_empty() {
                return;
            }
            let hunting =
                hunting.get_or_insert_with(|| Hunting::new(&design, &(examiner.prover)(), docket));
            let hunting_rate = settling_rate(docket, |docket| hunting.go_on(docket, stint, budget));
            hunt_is_faster = hunting_rate >= proving_rate;
            let question = Question::Latency { is_silent: false };
            examiner.ask(question, docket, turn / 2, &budget.limited(turn));
            turn *= 2;
        }
    }

    fn strike_out_false_witnesses(
        &self,
        flip_flops: impl Iterator<Item = usize>,
        findings: &mut [Finding],
    ) {
        let (mut testimonies, mut witnessed) = (Vec::new(), Vec::new());
        for (flip_flop, finding) in flip_flops.zip(findings) {
            if let Some(witness) = finding.worst.clone() {
                testimonies.push(Testimony { flip_flop, witness });
                witnessed.push(finding);
            }
        }
        for (finding, is_true) in
            witnessed.into_iter().zip(replay::confirm(self.setup, &testimonies))
        {
            if !is_true {
                *finding = Finding::default();
            }
        }
    }

    fn simulate(&self, sets: &[&FaultSet], budget: &Budget) -> Vec<Finding> {
        if budget.is_spent() {
            return vec![Finding::default(); sets.len()];
        }
        let environment = self.setup.environment;
        let workload = match self.stimulus {
            Some(runs) => Workload::sample(runs.to_vec()),
            None if self.setup.netlist.has_state() => {
                Workload::sample(runs::sequences(environment, self.has_transient_state()))
            }
            None => runs::vectors(environment),
        };
        let steady = if self.has_transient_state() && !self.options.simulate_only {
            runs::steady(environment)
        } else {
            Vec::new()
        };
        let batches = sets.chunks(BATCH).collect_vec();
        let findings = budget.map(
            "simulating faults",
            &batches,
            || (),
            |(), sets| self.simulate_batch(sets, &workload, &steady, budget),
        );
        findings.concat()
    }

    /// The workload shows harm, and the `steady` runs show which faults are latent.
    fn simulate_batch(
        &self,
        sets: &[&FaultSet],
        workload: &Workload,
        steady: &[Run],
        budget: &Budget,
    ) -> Vec<Finding> {
        if budget.is_spent() {
            return vec![Finding::default(); sets.len()];
        }
        let mut batch = Batch::new(self.setup, sets, budget);
        let found = batch.worst(sets.len(), &workload.runs, budget);
        let is_complete = workload.is_exhaustive && !budget.is_spent();
        let latent = steady.iter().map(|run| batch.stuck_apart(run, budget)).reduce(|a, b| a | b);
        let mut findings = Vec::with_capacity(sets.len());
        for (worst, lane) in found.into_iter().zip(1..) {
            let harm = worst.as_ref().map(|witness| witness.harm);
            findings.push(Finding {
                is_settled: is_complete || Harm::beyond(harm).is_none(),
                is_latent: latent.is_some_and(|lanes| lanes.get(lane)).then_some(true),
                worst,
            });
        }
        findings
    }

    fn is_hunted(&self) -> bool {
        self.options.model == FaultModel::Upset && self.options.order == 1
    }

    fn follows_upsets(&self) -> bool {
        self.options.follows_upsets && self.has_transient_state()
    }

    fn has_transient_state(&self) -> bool {
        self.options.model.has_transient_state(self.setup.netlist)
    }
}

/// Does `work`, and says how many sets it has settled in a second.
fn settling_rate(docket: &mut Docket, work: impl FnOnce(&mut Docket)) -> f64 {
    let (open, started) = (docket.open().len(), Instant::now());
    work(docket);
    (open - docket.open().len()) as f64 / started.elapsed().as_secs_f64()
}
