//! A fault analysis: its settings, and what can be asked of it.

use itertools::Itertools;

use super::environment::{self, Environment};
use super::investigate::Finding;
use super::judge::Judge;
use super::list::{FaultSet, Sites};
use super::runs::Run;
use super::simulate::Witness;
use super::{
    FaultModel, FaultOptions, FaultReport, FaultResult, TestVectors, sanity, shard, stimulus,
};
use crate::verify::{Signal, replicas_and_flags};
use crate::{Error, Netlist, Options, PortValues, Result, Waveform};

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
    pub(super) netlist: Netlist,
    pub(super) options: FaultOptions,
    pub(super) environment: Environment,
    judge: Judge,
    notes: Vec<String>,
    pub(super) stimulus: Option<Vec<Run>>,
}

/// What every step of a campaign needs.
pub(super) struct Setup<'a> {
    pub netlist: &'a Netlist,
    pub sites: Sites<'a>,
    pub environment: &'a Environment,
    pub judge: &'a Judge,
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
            Some(_) if self.netlist.clock().is_none() => {
                let error =
                    Error::new("without flip-flops, every row of the stimulus is tried by itself");
                return Err(error.with_help("leave `--at` out"));
            }
            None if self.netlist.clock().is_none() => {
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

    pub(super) fn has_transient_state(&self) -> bool {
        matches!(self.options.model, FaultModel::Flip | FaultModel::Upset)
            && self.netlist.clock().is_some()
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
