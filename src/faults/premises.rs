//! What a campaign takes for granted: its start, its inputs and its flags.

use std::time::Duration;

use itertools::Itertools;

use super::environment::Environment;
use super::judge::Judge;
use super::memory::MAX_EXPANDED_BITS;
use super::options::{FaultModel, FaultOptions};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::error::{Error, Result, counted, list};
use crate::naming;
use crate::netlist::Netlist;
use crate::netlist::draft::Roms;
use crate::options::Budget;
use crate::prove::{Claim, Outcome, prove_always};
use crate::verify::{Reset, Signal, asynchronous_inputs};

/// The most that goes into each question about a flag. Without an answer, the flag is not trusted.
const PATIENCE: Duration = Duration::from_secs(3);

/// The netlist that faults strike. Only single upsets are studied in memories as such.
pub(super) fn prepared(netlist: &Netlist, options: &FaultOptions) -> Result<Netlist> {
    let is_upset = options.model == FaultModel::Upset;
    let mut prepared =
        if is_upset && options.order == 1 && netlist.memory_bits() > MAX_EXPANDED_BITS {
            let mut kept = netlist.clone();
            kept.ensure_time();
            kept
        } else {
            netlist
                .without_memories(if is_upset { Roms::FlipFlops } else { Roms::Constants })?
                .into_owned()
        };
    if prepared.allow_skew() {
        let text = "a flip-flop may take a change from another clock's domain one step late, each by itself";
        prepared.grounds.assume(Assumption::given(AssumptionKind::Clock, text));
    }
    Ok(prepared)
}

/// The ports of each group of copies. Clocks are no ports, so a group of those is left out.
pub(super) fn copies(netlist: &Netlist, groups: &[Vec<String>]) -> Result<Vec<Vec<String>>> {
    let mut merged: Vec<Vec<String>> = Vec::new();
    for group in groups {
        let mut ports =
            netlist.find_copies(group)?.iter().map(|port| port.name().to_owned()).collect_vec();
        // Two groups with an input in common are one.
        let overlapping =
            merged.extract_if(.., |other| other.iter().any(|name| ports.contains(name)));
        ports = overlapping.flatten().collect_vec().into_iter().chain(ports).unique().collect();
        merged.extend((ports.len() > 1).then_some(ports));
    }
    Ok(merged)
}

/// Gives each flip-flop the value that holding `reset` and its copies forces on it, if any. With
/// `is_once` they are then tied off, and leave `copies`. Returns a note that says what it did.
pub(super) fn start_from_reset(
    netlist: &mut Netlist,
    reset: &str,
    copies: &mut Vec<Vec<String>>,
    is_once: bool,
) -> Result<String> {
    let named = Reset::parse(netlist, reset)?.control;
    let group = copies.iter().position(|group| group.contains(&named.name));
    let ports = group.map_or_else(|| vec![named.name.clone()], |index| copies[index].clone());
    let applied = Reset::of_copies(netlist, named, &ports);
    if applied.forced_count() == 0 {
        return Err(applied.without_effect());
    }
    netlist.override_initial_values(&applied.forced);
    netlist.grounds.assume(applied.assumption());
    if is_once {
        for port in &ports {
            netlist.tie(port, &(!applied.control.value).into())?;
        }
        copies.retain(|group| *group != ports);
    }
    Ok(format!(
        "The start is where `{reset}` puts {} of the {}; any others start at their initial values, or else at 0.",
        applied.forced_count(),
        counted(netlist.stats().flip_flops, "flip-flop")
    ))
}

pub(super) fn input_signals(netlist: &Netlist, names: &[String]) -> Result<Vec<Signal>> {
    names.iter().map(|name| Signal::parse(name, netlist.inputs(), "input")).collect()
}

pub(super) fn refuse_replicas_as_copies(replicas: &[Signal], copies: &[Vec<Signal>]) -> Result<()> {
    match copies.iter().flatten().find(|copy| replicas.iter().any(|replica| replica.overlaps(copy)))
    {
        Some(copy) => Err(Error::new(format!("`{}` is both a replica and a copy", copy.text))
            .with_help("a voter's replicas are equal already, unless `--wrong` says otherwise")),
        None => Ok(()),
    }
}

/// A pulse between two edges would reset only the asynchronous flip-flops. No whole cycle does that,
/// so it could lead to states in which a masked fault is not.
pub(super) fn steady_resets(netlist: &Netlist) -> Option<Assumption> {
    let ports = asynchronous_inputs(netlist);
    let text = format!("the reset changes only at clock edges: {}", list(&ports));
    let is_assumed = !ports.is_empty() && !netlist.runs_in_steps();
    is_assumed.then(|| Assumption::given(AssumptionKind::Clock, text).about(ports))
}

/// What the user said of the outputs, and of the faults to leave out.
pub(super) fn given(
    options: &FaultOptions,
    flags: &[Signal],
    environment: &Environment,
) -> Vec<Assumption> {
    let mut assumptions = Vec::new();
    if environment.is_restricted {
        let allowed =
            environment.description.trim_start_matches("Allowed inputs: ").trim_end_matches('.');
        assumptions.push(Assumption::given(AssumptionKind::Copies, allowed));
    }
    let names = flags.iter().map(|flag| flag.text.replace('!', "")).unique().collect_vec();
    if !names.is_empty() {
        let text = format!("wrong data is not used while a flag is raised: {}", list(&names));
        assumptions.push(Assumption::given(AssumptionKind::Flag, text).about(names));
    }
    for group in &options.voted {
        let ports = group.split(',').map(str::trim).collect_vec();
        let text = format!("the outputs {} are voted on outside", list(&ports));
        assumptions.push(Assumption::given(AssumptionKind::Copies, text).about(ports));
    }
    for (patterns, scope) in [(&options.only, "only at"), (&options.except, "nowhere in")] {
        if !patterns.is_empty() {
            let text = format!("faults strike {scope} {}", list(patterns));
            assumptions.push(Assumption::given(AssumptionKind::Scope, text));
        }
    }
    assumptions
}

/// A judge that knows how far its flags can be believed.
pub(super) struct WeighedJudge {
    pub judge: Judge,
    pub note: Option<String>,
    pub grounds: Grounds,
}

/// A flag that is raised with no fault detects nothing while it is. The exception is one that shows
/// only that like inputs disagree, as a voter's does: something is then wrong indeed.
pub(super) fn weigh_flags(
    netlist: &Netlist,
    mut judge: Judge,
    environment: &Environment,
    budget: &Budget,
) -> WeighedJudge {
    let (mut note, mut grounds) = (None, Grounds::default());
    if !judge.trusts_every_flag()
        && let outcome @ (Outcome::Refuted(..) | Outcome::Open(_)) =
            stays_low(netlist, &judge, environment, budget)
    {
        let groups = like_inputs(netlist);
        let agreeing = Environment::new(netlist, &[], 0, &groups);
        if !groups.is_empty() && stays_low(netlist, &judge, &agreeing, budget).is_proved() {
            let names = groups.into_iter().flatten().map(|input| input.text).collect_vec();
            let text = format!(
                "with no fault a flag is raised only while like inputs disagree, which counts as a fault: {}",
                list(&names)
            );
            grounds.assume(Assumption::inferred(AssumptionKind::Flag, text).about(names));
            judge.trust_every_flag();
        } else if matches!(outcome, Outcome::Refuted(..)) {
            note = Some(
                "A flag can be raised with no fault. While it is, it detects nothing.".to_owned(),
            );
        }
    }
    WeighedJudge { judge, note, grounds }
}

fn stays_low(
    netlist: &Netlist,
    judge: &Judge,
    environment: &Environment,
    budget: &Budget,
) -> Outcome<()> {
    let (mut machine, outputs) = environment.run(netlist);
    let is_raised = judge.doubtfully_raised(&mut machine.graph, &outputs);
    prove_always(&machine, &[Claim::never(is_raised)], &budget.share(PATIENCE)).map(drop)
}

/// The inputs of one width whose names form a series. Each is in one group at most.
fn like_inputs(netlist: &Netlist) -> Vec<Vec<Signal>> {
    let names = netlist.inputs().iter().map(|port| port.name()).collect_vec();
    let (mut groups, mut taken) = (Vec::new(), Vec::new());
    for series in naming::series(&names) {
        let ports = series.members.iter().map(|&member| &netlist.inputs()[member]);
        if ports.clone().map(|port| port.width()).all_equal()
            && !series.members.iter().any(|own| taken.contains(own))
        {
            groups.push(ports.map(Signal::of_port).collect());
            taken.extend(series.members);
        }
    }
    groups
}
