//! Quick proofs for whole sites, then simulation, then proofs for what is left.

use std::sync::LazyLock;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::campaign::Setup;
use super::enclosure::Encloser;
use super::judge::Harm;
use super::list::FaultSet;
use super::proof::Prover;
use super::simulate::{BATCH, Batch, Witness};
use super::{Campaign, FaultClass, FaultModel, runs};
use crate::netlist::Site;
use crate::options::Budget;

/// What each fault may take in each round, so that a hard one does not starve the rest.
const PATIENCE: [Duration; 3] =
    [Duration::from_millis(300), Duration::from_secs(10), Duration::MAX];
/// Whether a fault that shows at the outputs is also latent gets no more than this in all.
const SIDE_QUESTION: Duration = Duration::from_secs(5);

/// What is known of one set of faults.
#[derive(Debug, Clone, Default)]
pub(super) struct Finding {
    pub worst: Option<Witness>,
    /// Whether nothing worse is possible.
    pub is_settled: bool,
    pub is_latent: Option<bool>,
}

impl Campaign {
    /// Equivalent faults behave alike, so one of them is studied for all.
    pub(super) fn investigate(
        &self,
        setup: &Setup,
        sets: &[&FaultSet],
        budget: &Budget,
    ) -> Vec<Finding> {
        if budget.is_spent() {
            return vec![Finding::default(); sets.len()];
        }
        let leaders = if self.options.model == FaultModel::Stuck {
            setup.sites.leaders()
        } else {
            Default::default()
        };
        let leader = |set: &&FaultSet| match set[..] {
            [fault] => FaultSet::from_buf([*leaders.get(&fault).unwrap_or(&fault)]),
            _ => (*set).clone(),
        };
        let distinct: indexmap::IndexSet<FaultSet> = sets.iter().map(leader).collect();
        let studied = distinct.iter().collect_vec();
        let prover = LazyLock::new(|| Prover::new(setup, &budget.share(Duration::MAX)));
        let masked = self.masked_sites(&studied, &|| prover.clone(), budget);
        let is_open = |set: &&FaultSet| !masked.contains(&set[0].site) || set.len() > 1;
        let mut simulated = self
            .simulate(setup, &studied.iter().copied().filter(is_open).collect_vec(), budget)
            .into_iter();
        let finding = |set: &&FaultSet| match is_open(set) {
            true => simulated.next().expect("a finding for each open set"),
            false => Finding { is_settled: true, ..Finding::default() },
        };
        let mut findings = studied.iter().map(finding).collect_vec();
        if !self.options.simulate_only {
            self.prove(&|| prover.clone(), &studied, &mut findings, budget);
        }
        sets.iter()
            .map(|set| {
                findings[distinct.get_index_of(&leader(set)).expect("every set has a leader")]
                    .clone()
            })
            .collect()
    }

    /// In a circuit with state, the sites at which no upset or LUT bit can change an output.
    fn masked_sites<'a>(
        &self,
        sets: &[&FaultSet],
        prover: &(dyn Fn() -> Prover<'a> + Sync),
        budget: &Budget,
    ) -> FxHashSet<Site> {
        let masks = match self.options.model {
            _ if self.netlist.clock().is_none() || self.options.simulate_only => {
                return FxHashSet::default();
            }
            FaultModel::Upset => Encloser::masks_upset,
            FaultModel::Lut => Encloser::masks_gate,
            _ => return FxHashSet::default(),
        };
        let nets = sets.iter().filter_map(|set| set[0].site.node()).unique().collect_vec();
        // Simulation needs time too.
        let budget = budget.limited(budget.remaining().mul_f32(0.8));
        let attempt = |encloser: &mut Encloser<'a>, &net: &_| {
            (!budget.is_spent() && masks(encloser, net, &budget.share(PATIENCE[1])))
                .then_some(Site::Net(net))
        };
        budget
            .map("proving faults", &nets, || Encloser::new(prover()), attempt)
            .into_iter()
            .flatten()
            .collect()
    }

    fn simulate(&self, setup: &Setup, sets: &[&FaultSet], budget: &Budget) -> Vec<Finding> {
        if budget.is_spent() {
            return vec![Finding::default(); sets.len()];
        }
        let (runs, is_exhaustive) = match &self.stimulus {
            Some(runs) => (runs.clone(), false),
            None if self.netlist.clock().is_some() => {
                (runs::sequences(&self.environment, self.has_transient_state()), false)
            }
            None => runs::vectors(&self.environment),
        };
        let steady = if self.has_transient_state() && !self.options.simulate_only {
            runs::steady(&self.environment)
        } else {
            Vec::new()
        };
        let batch = |_: &mut (), sets: &&[&FaultSet]| {
            if budget.is_spent() {
                return vec![Finding::default(); sets.len()];
            }
            let mut batch = Batch::new(setup, sets, budget);
            let found = batch.worst(sets.len(), &runs, budget);
            let is_complete = is_exhaustive && !budget.is_spent();
            let latent =
                steady.iter().map(|run| batch.stuck_apart(run, budget)).reduce(|a, b| a | b);
            let finding = |(worst, lane): (Option<Witness>, usize)| Finding {
                is_settled: is_complete
                    || Harm::beyond(worst.as_ref().map(|witness| witness.harm)).is_none(),
                is_latent: latent.is_some_and(|lanes| lanes.get(lane)).then_some(true),
                worst,
            };
            found.into_iter().zip(1..).map(finding).collect()
        };
        budget.map("simulating faults", &sets.chunks(BATCH).collect_vec(), || (), batch).concat()
    }

    fn prove<'a>(
        &self,
        prover: &(dyn Fn() -> Prover<'a> + Sync),
        sets: &[&FaultSet],
        findings: &mut [Finding],
        budget: &Budget,
    ) {
        let mut round =
            |task,
             budget: &Budget,
             patience,
             is_open: &dyn Fn(&Finding) -> bool,
             work: fn(&mut Prover, &FaultSet, &mut Finding, &Budget)| {
                if budget.is_spent() {
                    return;
                }
                let open = findings.iter().positions(is_open).collect_vec();
                let advanced = budget.map(task, &open, prover, |prover, &index| {
                    let mut finding = findings[index].clone();
                    if !budget.is_spent() {
                        work(prover, sets[index], &mut finding, &budget.share(patience));
                    }
                    finding
                });
                open.into_iter()
                    .zip(advanced)
                    .for_each(|(index, finding)| findings[index] = finding);
            };
        let settle =
            |prover: &mut Prover, set: &FaultSet, finding: &mut Finding, budget: &Budget| {
                finding.is_settled = prover.settle(set, &mut finding.worst, budget)
            };
        let follow =
            |prover: &mut Prover, set: &FaultSet, finding: &mut Finding, budget: &Budget| {
                finding.is_latent = prover.is_latent(set, budget)
            };
        let is_open = |finding: &Finding, is_silent| {
            self.options.follows_upsets
                && self.has_transient_state()
                && finding.is_latent.is_none()
                && finding.is_settled
                && (finding.class() == FaultClass::Silent) == is_silent
        };
        for (index, patience) in PATIENCE.into_iter().enumerate() {
            round("proving faults", budget, patience, &|finding| !finding.is_settled, settle);
            round("following upsets", budget, patience, &|finding| is_open(finding, false), follow);
            if index == 0 {
                round(
                    "following upsets",
                    &budget.limited(SIDE_QUESTION),
                    patience,
                    &|finding| is_open(finding, true),
                    follow,
                );
            }
        }
    }
}

impl Finding {
    pub fn class(&self) -> FaultClass {
        if self.is_settled {
            Harm::class(self.worst.as_ref().map(|witness| witness.harm))
        } else {
            FaultClass::Undecided
        }
    }
}
