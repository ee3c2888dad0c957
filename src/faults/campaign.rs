//! A fault analysis: its settings, and what can be asked of it.

use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::checkpoint::{self, Checkpoint};
use super::environment::Environment;
use super::finding::{Finding, Listener};
use super::follow_up::FollowUp;
use super::investigate::Investigation;
use super::judge::Judge;
use super::list::{FaultSet, Sites};
use super::premises::{self, WeighedJudge};
use super::roles::Roles;
use super::runs::Run;
use super::setup::Setup;
use super::{
    FaultClass, FaultModel, FaultOptions, FaultReport, FaultResult, TestVectors, memory,
    protection, running_clocks, sanity, shard,
};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::cells::CellKind;
use crate::error::{Error, Place, Result, counted};
use crate::netlist::{Net, Netlist, Site};
use crate::options::{Budget, Options};
use crate::stimulus;
use crate::verify::{CellPorts, PortValues, Signal, as_cell, glitch_free_resets, zero_start};
use crate::waveform::Waveform;

const CROSSING_CAVEAT: &str = "Here an event that arrives one edge early or late counts as wrong data. `check --as tmr-synchronizer` allows for that.";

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
    options: FaultOptions,
    roles: Roles,
    environment: Environment,
    /// With the form of the design in which they were found.
    cell: Option<(CellPorts, Netlist)>,
    judge: Judge,
    /// Weighing the flags takes proofs, so it waits for the first run.
    weighed: OnceLock<WeighedJudge>,
    notes: Vec<String>,
    grounds: Grounds,
    stimulus: Option<Vec<Run>>,
}

impl Campaign {
    /// Checks the settings against the netlist, and reads the stimulus if there is one.
    pub fn new(netlist: &Netlist, options: &FaultOptions) -> Result<Self> {
        let caveat =
            options.cell.as_ref().filter(|(cell, _)| cell.kind == CellKind::TmrSynchronizer);
        let options = &options.with_cell_spelt_out(netlist)?;
        sanity::check_combination(options)?;
        let mut netlist = premises::prepared(netlist, options)?;
        let mut copies = premises::copies(&netlist, &options.copies)?;
        for group in &copies {
            netlist.grounds.assume(Assumption::copies(group, false));
        }
        let start = match &options.reset {
            Some(reset) => Some(premises::start_from_reset(
                &mut netlist,
                reset,
                &mut copies,
                options.resets_once,
            )?),
            None => netlist
                .has_state()
                .then(|| "Flip-flops start at their initial values, or else at 0.".to_owned()),
        };
        let mut cell = None;
        if let Some((kind, map)) = &options.cell {
            let form = as_cell(&netlist)?.into_owned();
            cell = Some((CellPorts::find(&form, kind, map)?, form));
        }

        let mut replicas = cell.iter().flat_map(|(ports, _)| ports.replicas()).collect_vec();
        replicas.extend(premises::input_signals(&netlist, &options.agreeing)?);
        let copies: Vec<Vec<Signal>> =
            copies.iter().map(|group| premises::input_signals(&netlist, group)).try_collect()?;
        premises::refuse_replicas_as_copies(&replicas, &copies)?;
        let wrong = options.wrong.unwrap_or(0).min(replicas.len());

        let mut flags = cell.iter().flat_map(|(ports, _)| ports.flags()).collect_vec();
        let trusted = flags.len();
        for text in &options.flags {
            flags.extend(output_signals(&netlist, text)?);
        }
        let voted: Vec<_> =
            options.voted.iter().map(|text| output_signals(&netlist, text)).try_collect()?;
        let roles = Roles { replicas, wrong, copies, flags, trusted, voted };
        let (environment, judge) = (roles.environment(&netlist), roles.judge(&netlist)?);

        let mut grounds = netlist.grounds().clone();
        let of_the_model = [
            zero_start(&[&netlist]),
            glitch_free_resets(&netlist),
            premises::steady_resets(&netlist),
            running_clocks::assumption(&netlist, options),
        ]
        .into_iter()
        .flatten();
        for assumption in
            premises::given(options, &roles.flags, &environment).into_iter().chain(of_the_model)
        {
            grounds.assume(assumption);
        }
        let mut notes = vec![environment.description.clone()];
        notes.extend(judge.notes.iter().cloned().chain(start));
        notes.extend(caveat.map(|_| CROSSING_CAVEAT.to_owned()));
        let mut campaign = Self {
            netlist,
            options: options.clone(),
            roles,
            environment,
            cell,
            judge,
            weighed: OnceLock::new(),
            notes,
            grounds,
            stimulus: None,
        };
        campaign.stimulus = options
            .stimulus
            .as_ref()
            .map(|file| campaign.read_stimulus(file, &campaign.roles.copies))
            .transpose()?;
        Ok(campaign)
    }

    /// Classifies every fault. Those that are still open at the timeout are undecided.
    pub fn run(&self, options: &Options) -> Result<FaultReport> {
        self.classify(options, |_, _| FxHashMap::default())
    }

    /// The same for single upsets, where it only matters which are silent. That is far quicker on
    /// a large design, but an upset that is masked may be classed as corrected.
    pub(crate) fn find_unprotected(&self, options: &Options) -> Result<FaultReport> {
        let is_single_upset = self.options.model == FaultModel::Upset && self.options.order == 1;
        if !is_single_upset || self.options.simulate_only || !self.netlist.memories().is_empty() {
            return self.run(options);
        }
        self.classify(options, |setup, budget| {
            protection::protected(setup, &budget.limited(budget.remaining() / 2))
        })
    }

    /// The faults of the nets to which `settle` gives a class are not investigated.
    fn classify(
        &self,
        options: &Options,
        settle: impl Fn(&Setup, &Budget) -> FxHashMap<Net, FaultClass>,
    ) -> Result<FaultReport> {
        let budget = options.start()?;
        let setup = self.setup(&budget);
        let all = setup.sites.sets(&self.options)?;
        sanity::check_good_circuit(&setup, &self.options, self.cell.as_ref(), &budget)?;
        let mut numbers = (0..all.len()).collect_vec();
        numbers.retain(|&number| self.options.shard.is_none_or(|shard| shard.has(number)));
        let settled = settle(&setup, &budget);
        let class_of = |set: &FaultSet| settled.get(&set[0].site.node()?).copied();
        let checkpoint = self.checkpoint(&setup, &all)?;
        let resumed = checkpoint.as_ref().map_or(0, Checkpoint::count);
        let saved = |number: usize| checkpoint.as_ref()?.result(number);
        let mut open = numbers.clone();
        open.retain(|&own| class_of(&all[own]).is_none() && saved(own).is_none());
        let mut unfollowed = numbers.iter().filter_map(|&own| saved(own)).collect_vec();
        unfollowed.retain(|result| result.latent.is_none());
        let mut found =
            self.results(&setup, &all, &open, checkpoint.as_ref(), &budget)?.into_iter().peekable();
        if let Some(checkpoint) = &checkpoint {
            FollowUp { setup: &setup, roles: &self.roles, options: &self.options, all: &all }
                .run(unfollowed, checkpoint, &budget)?;
        }
        let mut results = Vec::new();
        for number in numbers {
            let result = found.next_if(|own| own.number == number);
            results.push(saved(number).or(result).unwrap_or_else(|| {
                let unknown = self.result(&setup, number, &all[number], &Finding::default());
                FaultResult { class: class_of(&all[number]).unwrap_or(unknown.class), ..unknown }
            }));
        }
        let part = self.options.shard.map(|shard| {
            let names = all.iter().map(|set| setup.sites.name(set)).collect_vec();
            let stimulus = self.stimulus.as_deref().unwrap_or_default();
            shard::Part::new(shard, &self.netlist, &names, stimulus, self.options.simulate_only)
        });
        let FaultOptions { model, order, collapse, .. } = self.options;
        let subject = format!(
            "{}, model {model}{}",
            self.netlist.name(),
            if collapse { ", collapsed" } else { "" }
        );
        let weighed = self.weighed_judge(&budget);
        let notes = self.notes.iter().chain(&weighed.note).cloned().collect();
        let mut report = FaultReport::new(subject, model, order, notes, results, part);
        report.grounds.include(&self.grounds);
        report.grounds.include(&weighed.grounds);
        if let Some(file) = self.options.checkpoint.as_ref().filter(|_| resumed > 0) {
            let text = format!(
                "{} is right about the {} that it had decided",
                file.display(),
                counted(resumed, "fault")
            );
            report.grounds.assume(Assumption::given(AssumptionKind::Scope, text));
        }
        Ok(report)
    }

    fn checkpoint(&self, setup: &Setup, all: &[FaultSet]) -> Result<Option<Checkpoint<'_>>> {
        let Some(file) = &self.options.checkpoint else { return Ok(None) };
        let names = all.iter().map(|set| setup.sites.name(set)).collect_vec();
        let campaign = checkpoint::fingerprint(&self.netlist, &self.options, &names);
        Checkpoint::open(file, campaign, &names).map(Some)
    }

    /// Investigates the sets with these numbers.
    fn results(
        &self,
        setup: &Setup,
        all: &[FaultSet],
        numbers: &[usize],
        checkpoint: Option<&Checkpoint>,
        budget: &Budget,
    ) -> Result<Vec<FaultResult>> {
        if numbers.is_empty() {
            return Ok(Vec::new());
        }
        let sets = numbers.iter().map(|&number| &all[number]).collect_vec();
        let result = |position: usize, finding: &Finding| {
            self.result(setup, numbers[position], sets[position], finding)
        };
        let findings = match checkpoint {
            None => self.investigate(setup, &sets, &|_, _| {}, budget)?,
            Some(checkpoint) => {
                let save =
                    |position, finding: &Finding| checkpoint.enter(result(position, finding));
                let findings =
                    checkpoint.saving_during(|| self.investigate(setup, &sets, &save, budget))?;
                for (position, finding) in findings.iter().enumerate() {
                    save(position, finding);
                }
                checkpoint.save()?;
                findings
            }
        };
        Ok(findings
            .iter()
            .enumerate()
            .map(|(position, finding)| result(position, finding))
            .collect())
    }

    /// A run in which a fault, given by its name or number, does its worst. The waveform has the
    /// groups `inputs`, `fault`, `sound` and `faulty`.
    pub fn witness(&self, fault: &str, options: &Options) -> Result<Waveform> {
        let sites = Sites::new(&self.netlist);
        let sets = sites.sets(&self.options)?;
        let names = sets.iter().map(|set| sites.name(set)).collect_vec();
        let number = fault.parse::<usize>().ok().filter(|&number| number < sets.len());
        let index = names
            .iter()
            .position(|name| name == fault)
            .or(number)
            .ok_or_else(|| Error::unknown("fault", fault, &names))?;
        self.witnesses(&[index], options)?.remove(0).map_err(|class| {
            Error::new(format!("`{}` is {class}, so it has no witness", names[index]))
        })
    }

    /// Few tests that together expose every stuck-at fault for which a witness is found.
    pub fn test_vectors(&self, options: &Options) -> Result<TestVectors> {
        if self.options.model != FaultModel::Stuck || self.options.shard.is_some() {
            return Err(Error::new("test vectors are for a whole campaign of stuck-at faults")
                .with_help("use `--model stuck`, without `--shard`"));
        }
        let budget = options.start()?;
        let setup = self.setup(&budget);
        let sets = setup.sites.sets(&self.options)?;
        let sets = sets.iter().collect_vec();
        Ok(TestVectors::cover(
            &setup,
            &sets,
            &self.investigate(&setup, &sets, &|_, _| {}, &budget)?,
            &budget,
        ))
    }

    /// For each fault by its number, the gate or flip-flop that it strikes; of a set, that of the first.
    pub(crate) fn struck_nets(&self) -> Result<Vec<Net>> {
        let (sites, outputs) =
            (Sites::new(&self.netlist), self.netlist.output_nets().collect_vec());
        let sets = sites.sets(&self.options)?;
        let reads = self.netlist.reads().map(|(net, read)| (read.memory, net));
        let first_reads: FxHashMap<usize, Net> = reads.collect();
        let nets = sets.iter().map(|set| match set[0].site {
            Site::Net(net) | Site::Pin { reader: net, .. } => net,
            Site::Output(bit) => outputs[bit],
            Site::Stored(place) => first_reads[&(place.memory as usize)],
        });
        Ok(nets.collect())
    }

    /// A run for each of some faults, given by their numbers, or its class where none is found.
    pub(crate) fn witnesses(
        &self,
        numbers: &[usize],
        options: &Options,
    ) -> Result<Vec<Result<Waveform, FaultClass>>> {
        let budget = options.start()?;
        let setup = self.setup(&budget);
        let all = setup.sites.sets(&self.options)?;
        let sets = numbers.iter().map(|&number| &all[number]).collect_vec();
        let mut waveforms = Vec::new();
        for (set, finding) in
            sets.iter().zip(self.investigate(&setup, &sets, &|_, _| {}, &budget)?)
        {
            let waveform = finding.worst.as_ref().map(|witness| setup.waveform(set, witness));
            waveforms.push(waveform.ok_or(finding.class()));
        }
        Ok(waveforms)
    }

    pub(crate) fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// What its results rest on, as far as that is known before a run.
    pub(crate) fn grounds(&self) -> &Grounds {
        &self.grounds
    }

    /// What a run found out about the flags, if there is anything to say.
    pub(crate) fn flag_note(&self) -> Option<String> {
        self.weighed.get()?.note.clone()
    }

    fn weighed_judge(&self, budget: &Budget) -> &WeighedJudge {
        self.weighed.get_or_init(|| {
            premises::weigh_flags(&self.netlist, self.judge.clone(), &self.environment, budget)
        })
    }

    pub(super) fn setup(&self, budget: &Budget) -> Setup<'_> {
        Setup {
            netlist: &self.netlist,
            sites: Sites::new(&self.netlist),
            environment: &self.environment,
            judge: &self.weighed_judge(budget).judge,
        }
    }

    fn read_stimulus(&self, file: &std::path::Path, copies: &[Vec<Signal>]) -> Result<Vec<Run>> {
        if self.environment.is_restricted {
            let error =
                Error::new("a stimulus may hold inputs that are not allowed for this voter");
            return Err(
                error.with_help("allow all inputs, by giving `--wrong` the number of replicas")
            );
        }
        let run = Run::new(stimulus::read(file, &self.netlist)?, 0);
        self.refuse_unequal_copies(&run, copies).map_err(|error| error.at(Place::whole(file)))?;
        let cycles = run.inputs.len();
        Ok(match self.options.strike_at {
            Some(_) if !self.netlist.has_state() => {
                let error =
                    Error::new("without flip-flops, every row of the stimulus is tried by itself");
                return Err(error.with_help("leave `--at` out"));
            }
            None if !self.netlist.has_state() => {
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

    fn refuse_unequal_copies(&self, run: &Run, copies: &[Vec<Signal>]) -> Result<()> {
        for group in copies {
            for (cycle, free) in run.inputs.iter().enumerate() {
                let values = PortValues::of_inputs(&self.netlist, free);
                if !group.iter().map(|copy| values.get(&copy.text)).all_equal() {
                    let message =
                        format!("in cycle {cycle}, the copies of `{}` differ", group[0].text);
                    return Err(
                        Error::new(message).with_help("make them equal, or leave `--copies` out")
                    );
                }
            }
        }
        Ok(())
    }

    fn has_transient_state(&self) -> bool {
        self.options.model.has_transient_state(&self.netlist)
    }

    fn investigate(
        &self,
        setup: &Setup,
        sets: &[&FaultSet],
        listener: Listener,
        budget: &Budget,
    ) -> Result<Vec<Finding>> {
        let has_clock_inputs = self.has_transient_state() && !self.netlist.clock_nets().is_empty();
        let options =
            &self.options.clone().follow_upsets(self.options.follows_upsets && !has_clock_inputs);
        let stimulus = self.stimulus.as_deref();
        let mut findings = if self.netlist.memories().is_empty() {
            // With clocks as inputs, what is latent is found out afterwards.
            let listener = |position, finding: &Finding| match has_clock_inputs {
                true => listener(position, &Finding { is_latent: None, ..finding.clone() }),
                false => listener(position, finding),
            };
            Investigation { setup, options, stimulus }.run_aloud(sets, &listener, budget)
        } else {
            memory::investigate(setup, &self.roles, options, stimulus, sets, budget)?
        };
        if has_clock_inputs {
            running_clocks::follow_upsets(
                &self.netlist,
                &self.roles,
                &self.options,
                sets,
                &mut findings,
                budget,
            )?;
        }
        Ok(findings)
    }

    fn result(
        &self,
        setup: &Setup,
        number: usize,
        set: &FaultSet,
        finding: &Finding,
    ) -> FaultResult {
        let (has_state, witness) = (self.netlist.has_state(), finding.worst.as_ref());

        FaultResult {
            number,
            name: setup.sites.name(set),
            sites: set.iter().map(|fault| setup.sites.site_name(fault.site)).collect(),
            class: finding.class(),
            latent: if self.has_transient_state() { finding.is_latent } else { Some(false) },
            inputs: witness
                .filter(|_| !has_state)
                .map(|witness| PortValues::of_inputs(&self.netlist, &witness.run.inputs[0])),
            cycle: witness.filter(|_| has_state).map(|witness| witness.cycle),
            strike: witness
                .filter(|_| self.has_transient_state())
                .map(|witness| witness.run.strike),
        }
    }
}

fn output_signals(netlist: &Netlist, list: &str) -> Result<Vec<Signal>> {
    list.split(',').map(|part| Signal::parse(part, netlist.outputs(), "output")).collect()
}
