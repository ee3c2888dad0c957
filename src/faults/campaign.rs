//! Simulation first, then proofs for what it leaves.

use std::sync::LazyLock;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::enclosure::Encloser;
use crate::netlist::Site;

use super::environment::{self, Environment};
use super::judge::{Harm, Judge};
use super::list::{FaultSet, Sites};
use super::proof::Prover;
use super::runs::{self, Run};
use super::simulate::{BATCH, Batch, Witness};
use super::{
    FaultClass, FaultModel, FaultOptions, FaultReport, FaultResult, TestVectors, sanity, shard,
    stimulus,
};
use crate::options::Budget;
use crate::verify::{Signal, replicas_and_flags};
use crate::{Error, Netlist, Options, PortValues, Result, Waveform};

/// What each fault may take in each round, so that a hard one does not starve the rest.
const PATIENCE: [Duration; 3] =
    [Duration::from_millis(300), Duration::from_secs(10), Duration::MAX];
/// Whether a fault that shows at the outputs is also latent gets no more than this in all.
const SIDE_QUESTION: Duration = Duration::from_secs(5);

/// A fault analysis of one netlist.
///
/// ```
/// use outvote::{Campaign, CellKind, CellOptions, FaultModel, FaultOptions, Options, PortMap};
///
/// let voter = CellOptions::new(CellKind::Majority);
/// let settings = FaultOptions::new(FaultModel::Flip).cell(voter.clone(), PortMap::default());
/// let report = Campaign::new(&voter.build()?.netlist()?, &settings)?.run(&Options::default())?;
/// // Any of the four gates can turn three zeros into a one.
/// assert_eq!((report.counts.faults, report.counts.silent), (4, 4));
/// # Ok::<(), outvote::Error>(())
/// ```
pub struct Campaign {
    netlist: Netlist,
    options: FaultOptions,
    environment: Environment,
    judge: Judge,
    notes: Vec<String>,
    stimulus: Option<Vec<Run>>,
}

/// What every step of a campaign needs.
pub(super) struct Setup<'a> {
    pub netlist: &'a Netlist,
    pub sites: Sites<'a>,
    pub environment: &'a Environment,
    pub judge: &'a Judge,
}

/// What is known of one set of faults.
#[derive(Debug, Clone, Default)]
pub(super) struct Finding {
    pub worst: Option<Witness>,
    /// Whether nothing worse is possible.
    pub is_settled: bool,
    pub is_latent: Option<bool>,
}

impl Campaign {
    /// Checks the settings against the netlist, and reads the stimulus if there is one.
    pub fn new(netlist: &Netlist, options: &FaultOptions) -> Result<Self> {
        sanity::check_combination(options)?;
        let mut netlist = netlist.clone();
        let start = match &options.reset {
            Some(reset) => {
                Some(environment::start_from_reset(&mut netlist, reset, options.resets_once)?)
            }
            None => netlist
                .clock()
                .map(|_| "Flip-flops start at their initial values, or else at 0.".to_owned()),
        };
        let (mut replicas, mut flags) = options
            .cell
            .as_ref()
            .map(|(cell, map)| replicas_and_flags(&netlist, cell, map))
            .transpose()?
            .unwrap_or_default();
        for port in &options.agreeing {
            replicas.push(Signal::parse(port, netlist.inputs(), "input")?);
        }
        let outputs = |text: &String| {
            text.split(',')
                .map(|part| Signal::parse(part, netlist.outputs(), "output"))
                .collect::<Result<Vec<_>>>()
        };
        flags.extend(options.flags.iter().map(outputs).flatten_ok().collect::<Result<Vec<_>>>()?);
        let judge = Judge::new(
            &netlist,
            &flags,
            &options.voted.iter().map(outputs).collect::<Result<Vec<_>>>()?,
        )?;
        let environment =
            Environment::new(&netlist, &replicas, options.wrong.unwrap_or(0).min(replicas.len()));
        let notes = [environment.description.clone()]
            .into_iter()
            .chain(judge.notes.clone())
            .chain(start)
            .collect();
        let mut campaign =
            Self { netlist, options: options.clone(), environment, judge, notes, stimulus: None };
        campaign.stimulus =
            options.stimulus.as_ref().map(|file| campaign.read_stimulus(file)).transpose()?;
        Ok(campaign)
    }

    /// Classifies every fault. Those that are still open at the timeout are undecided.
    pub fn run(&self, options: &Options) -> Result<FaultReport> {
        let (budget, setup) = (options.start()?, self.setup());
        let all = setup.sites.sets(&self.options)?;
        sanity::check_sound_circuit(&setup, &self.options, &budget)?;
        let chosen = all
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.options.shard.is_none_or(|shard| shard.has(index)));
        let (numbers, sets): (Vec<usize>, Vec<&FaultSet>) = chosen.unzip();
        let findings = self.investigate(&setup, &sets, &budget);
        let results = itertools::izip!(numbers, sets, findings)
            .map(|(number, set, finding)| self.result(&setup, number, set, finding));
        let part = self.options.shard.map(|shard| {
            shard::Part::new(
                shard,
                &self.netlist,
                &setup.sites,
                &all,
                self.stimulus.as_deref().unwrap_or_default(),
                &self.options,
            )
        });
        let FaultOptions { model, order, collapse, .. } = self.options;
        let subject = format!(
            "{}, model {model}{}",
            self.netlist.name(),
            if collapse { ", collapsed" } else { "" }
        );
        Ok(FaultReport::new(subject, model, order, self.notes.clone(), results.collect(), part))
    }

    /// A run in which a fault, given by its name or number, does its worst. The waveform has the
    /// groups `inputs`, `fault`, `sound` and `faulty`.
    pub fn witness(&self, fault: &str, options: &Options) -> Result<Waveform> {
        let (budget, setup) = (options.start()?, self.setup());
        let sets = setup.sites.sets(&self.options)?;
        let names = sets.iter().map(|set| setup.sites.name(set)).collect_vec();
        let number = fault.parse::<usize>().ok().filter(|&number| number < sets.len());
        let index = names
            .iter()
            .position(|name| name == fault)
            .or(number)
            .ok_or_else(|| Error::unknown("fault", fault, &names))?;
        let finding = self.investigate(&setup, &[&sets[index]], &budget).remove(0);
        let witness = finding.worst.as_ref().ok_or_else(|| {
            Error::new(format!("`{}` is {}, so it has no witness", names[index], finding.class()))
        })?;
        Ok(setup.waveform(&sets[index], witness))
    }

    /// Few tests that together expose every stuck-at fault for which a witness is found.
    pub fn test_vectors(&self, options: &Options) -> Result<TestVectors> {
        if self.options.model != FaultModel::Stuck || self.options.shard.is_some() {
            return Err(Error::new("test vectors are for a whole campaign of stuck-at faults")
                .with_help("use `--model stuck`, without `--shard`"));
        }
        let (budget, setup) = (options.start()?, self.setup());
        let sets = setup.sites.sets(&self.options)?;
        let sets = sets.iter().collect_vec();
        Ok(TestVectors::cover(&setup, &sets, &self.investigate(&setup, &sets, &budget), &budget))
    }

    pub(super) fn setup(&self) -> Setup<'_> {
        Setup {
            netlist: &self.netlist,
            sites: Sites::new(&self.netlist),
            environment: &self.environment,
            judge: &self.judge,
        }
    }

    fn read_stimulus(&self, file: &std::path::Path) -> Result<Vec<Run>> {
        if self.environment.is_restricted {
            let error =
                Error::new("a stimulus may hold inputs that are not allowed for this voter");
            return Err(
                error.with_help("allow all inputs, by giving `--wrong` the number of replicas")
            );
        }
        let run = Run::new(stimulus::read(file, &self.netlist)?, 0);
        let cycles = run.inputs.len();
        Ok(match self.options.strike_at {
            _ if self.netlist.clock().is_none() => {
                run.inputs.iter().map(|vector| Run::new(vec![vector.clone()], 0)).collect()
            }
            Some(strike) if strike >= cycles => {
                return Err(Error::new(format!(
                    "cycle {strike} is past the {cycles} cycles of the stimulus"
                )));
            }
            Some(strike) => vec![Run { strike, ..run }],
            None if self.has_transient_state() => {
                [cycles / 16, cycles / 2].map(|strike| Run { strike, ..run.clone() }).to_vec()
            }
            None => vec![run],
        })
    }

    fn has_transient_state(&self) -> bool {
        matches!(self.options.model, FaultModel::Flip | FaultModel::Upset)
            && self.netlist.clock().is_some()
    }

    /// Equivalent faults behave alike, so one of them is studied for all.
    pub(super) fn investigate(
        &self,
        setup: &Setup,
        sets: &[&FaultSet],
        budget: &Budget,
    ) -> Vec<Finding> {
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
            let latent = steady.iter().map(|run| batch.stuck_apart(run)).reduce(|a, b| a | b);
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
                let open =
                    findings.iter().positions(is_open).filter(|_| !budget.is_spent()).collect_vec();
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

    fn result(
        &self,
        setup: &Setup,
        number: usize,
        set: &FaultSet,
        finding: Finding,
    ) -> FaultResult {
        let (has_state, witness) = (self.netlist.clock().is_some(), finding.worst.as_ref());
        let inputs =
            |witness: &Witness| PortValues::of_inputs(&self.netlist, &witness.run.inputs[0]);
        FaultResult {
            number,
            name: setup.sites.name(set),
            sites: set.iter().map(|fault| setup.sites.site_name(fault.site)).collect(),
            class: finding.class(),
            latent: if self.has_transient_state() { finding.is_latent } else { Some(false) },
            inputs: witness.filter(|_| !has_state).map(inputs),
            cycle: witness.filter(|_| has_state).map(|witness| witness.cycle),
            strike: witness
                .filter(|_| self.has_transient_state())
                .map(|witness| witness.run.strike),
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
