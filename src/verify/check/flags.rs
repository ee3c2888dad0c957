//! Decides what to ask of an output that is named like a flag.
//!
//! A name such as `error` does not say which of several common meanings it has. Samples pick the
//! one that fits, and that one is then proved. A flag that fits none fails against the nearest,
//! unless its name or its other inputs suggest a job that is not known here.

use std::time::Duration;

use itertools::Itertools;

use super::checker::{Checker, Choices, Duty};
use super::groups::{self, Probe};
use super::port_words::{FlagName, Matter, flag_name, is_tag, telling_words};
use super::signs::{Reading, Sign, SignValues, can_lack_majority};
use crate::logic::{Lit, Machine};
use crate::netlist::Netlist;
use crate::options::Budget;
use crate::prove::{Claim, prove_always};
use crate::verify::controls::HeldControl;
use crate::verify::guesses;
use crate::verify::ports::{Binding, Layout, Signal};
use crate::verify::timeline::{Start, Timeline};
use crate::{Bits, CellKind, CellOptions, Result};

/// The share of a flag's bits that must fit a meaning for a flag of unclear name to be held to it.
const NEARLY_THAT_FLAG: f64 = 0.8;

/// The most that goes into showing that a flag of unknown meaning never rises.
const PATIENCE: Duration = Duration::from_secs(10);

/// One output, or several that have a bit or a word for each replica.
pub(super) struct NamedFlag {
    /// Inverted if it is active low.
    pub signal: Signal,
    /// The replicas that it watches, and their result if it has one.
    pub binding: Binding,
    /// None for an output that only its behaviour can show to be a flag.
    name: Option<FlagName>,
    /// Whether the name points to some of the replicas, as `err_b` does.
    is_tagged: bool,
    parts: usize,
}

/// What to prove of a flag.
pub(super) struct Trial {
    pub signal: Signal,
    /// It is right if it does any of these.
    pub duties: Vec<Duty>,
    /// Whether it fails if it does none. If not, it is then merely unchecked.
    pub is_binding: bool,
}

/// Takes the outputs that are named like flags out of `open`.
pub(super) fn take(netlist: &Netlist, votes: &[Binding], open: &mut Vec<Probe>) -> Vec<NamedFlag> {
    let n = votes[0].spec.n;
    if !votes[0].spec.kind.is_voter() || n < 2 {
        return Vec::new();
    }
    let mut named = open.extract_if(.., |output| output.is_flag()).collect_vec();
    let mut flags = Vec::new();
    let signals = named.iter().map(|output| output.signal.clone()).collect_vec();
    for family in groups::families(&signals).into_iter().filter(|own| own.members.len() == n) {
        let members = named
            .iter()
            .filter(|output| groups::has(&family.members, &output.signal))
            .collect_vec();
        let watched =
            members.iter().map(|output| watched_votes(votes, output)).filter(|own| !own.is_empty());
        let is_tagged = members.iter().all(|output| has_tag(&output.signal, &votes[0]));
        if members.len() == n && is_tagged && watched.clone().all_equal() {
            flags.push(NamedFlag::new(netlist, votes, &family.members));
            named.retain(|output| !groups::has(&family.members, &output.signal));
        }
    }
    for output in named {
        flags.push(NamedFlag::new(netlist, votes, &[output.signal]));
    }
    flags
}

/// The first vote on each group of replicas that a flag is called after, or else that it reads.
pub(super) fn watched_votes(votes: &[Binding], flag: &Probe) -> Vec<usize> {
    let is_first = |&index: &usize| {
        !votes[..index].iter().any(|own| own.inputs[0].overlaps(&votes[index].inputs[0]))
    };
    let distinct = (0..votes.len()).filter(is_first).collect_vec();
    let words = telling_words(&flag.signal.text);
    let is_named = |&index: &usize| {
        let replicas = votes[index].replicas();
        groups::families(replicas).iter().any(|own| own.is(replicas) && own.is_mentioned_in(&words))
    };
    match distinct.iter().copied().filter(is_named).collect_vec() {
        named if !named.is_empty() => named,
        _ => distinct
            .into_iter()
            .filter(|&index| flag.count_read(votes[index].replicas()) > 0)
            .collect(),
    }
}

fn has_tag(flag: &Signal, vote: &Binding) -> bool {
    let of_replicas = vote.replicas().iter().flat_map(|own| telling_words(&own.text)).counts();
    let is_tag = |word: &String| {
        let is_short = word.len() <= 2 && !["n", "no", "ok", "q", "r"].contains(&word.as_str());
        let ends_in_tag = word.len() > 3 && word[..word.len() - 1].ends_with("err");
        is_short
            || is_tag(word) && word.len() > 1
            || ends_in_tag
            || of_replicas.get(word) == Some(&1)
    };
    telling_words(&flag.text).iter().any(is_tag)
}

/// The replicas of several votes side by side, as those of one.
fn joined_votes(votes: &[&Binding]) -> Binding {
    let n = votes[0].spec.n;
    let alike = votes.iter().filter(|vote| vote.spec.n == n).collect_vec();
    let replicas = (0..n)
        .map(|index| Signal::joined(alike.iter().map(|vote| vote.inputs[index].clone()).collect()));
    let replicas = replicas.collect_vec();
    let kind = if n % 2 == 1 { CellKind::Majority } else { CellKind::WordVoter };
    match CellOptions::new(kind).n(n).spec([]) {
        Ok(spec) if alike.len() > 1 => {
            let spec = crate::cells::Spec { width: replicas[0].width(), ..spec };
            Binding { spec, inputs: replicas, outputs: Vec::new() }
        }
        _ => {
            let outputs = votes[0].outputs.iter().take(usize::from(votes[0].result().is_some()));
            Binding { outputs: outputs.cloned().collect(), ..votes[0].clone() }
        }
    }
}

impl NamedFlag {
    pub fn new(netlist: &Netlist, votes: &[Binding], parts: &[Signal]) -> Self {
        let active_high = parts.iter().map(|part| match flag_name(&part.text) {
            Some(FlagName { is_active_low: true, .. }) => part.clone().inverted(),
            _ => part.clone(),
        });
        let signal = Signal::joined(active_high.collect());
        let probes = parts.iter().map(|part| Probe::new(netlist, part.clone()));
        let watched = probes.flat_map(|probe| watched_votes(votes, &probe)).sorted().dedup();
        let watched = watched.pad_using(1, |_| 0).map(|index| &votes[index]).collect_vec();
        Self {
            signal,
            binding: joined_votes(&watched),
            name: flag_name(&parts[0].text),
            is_tagged: has_tag(&parts[0], watched[0]),
            parts: parts.len(),
        }
    }

    /// None if nothing can be asked of it.
    pub fn trial(
        &self,
        netlist: &Netlist,
        held: &[HeldControl],
        budget: &Budget,
    ) -> Result<Option<Trial>> {
        let checker = Checker::new(netlist, &self.binding, held, Choices::Free, budget)
            .with_output(&self.signal, Duty::RisesOn(Sign::Mismatch));
        let habit = Habit::of(&checker)?;
        let Some(FlagName { matter, .. }) = self.name else {
            return Ok(self.by_behaviour_alone(&habit));
        };
        let trial = |duties, is_binding| {
            Ok(Some(Trial { signal: self.signal.clone(), duties, is_binding }))
        };
        let ranked = habit.ranked(&self.binding, self.readings(Some(matter)), false);
        let exact =
            ranked.iter().filter(|(fit, _)| *fit == 1.0).map(|(_, own)| Duty::Shows(own.clone()));
        if habit.follows_replicas_alone && exact.clone().next().is_some() {
            return trial(exact.collect(), true);
        }
        let can_rise = matter != Matter::NoMajority || can_lack_majority(&self.binding.spec);
        let sign = if matter == Matter::NoMajority { Sign::NoMajority } else { Sign::Mismatch };
        if !habit.rises && can_rise && never_rises(netlist, &self.signal, budget) {
            return trial(vec![Duty::RisesOn(sign)], true);
        }
        let is_plain = matter != Matter::Unclear
            && (self.signal.width() == 1 || self.signal.width() == self.binding.spec.n);
        if let Some((fit, nearest)) = ranked.into_iter().next() {
            let is_stuck = !habit.falls && is_plain;
            if is_stuck || habit.follows_replicas_alone && (is_plain || fit >= NEARLY_THAT_FLAG) {
                return trial(vec![Duty::Shows(nearest)], true);
            }
        }
        // It may be sticky, or gather other errors too. Then it must still not miss one of its own.
        let mut duties = vec![Duty::RisesOn(sign)];
        if matches!(matter, Matter::Error | Matter::Unclear)
            && can_lack_majority(&self.binding.spec)
        {
            duties.push(Duty::RisesOn(Sign::NoMajority));
        }
        let is_clear = matter != Matter::Error || !habit.reads_other_inputs;
        let is_whole = self.parts > 1 || !self.is_tagged;
        if can_rise {
            trial(duties, is_plain && is_clear && is_whole && habit.rises)
        } else {
            Ok(None)
        }
    }

    /// An output without a telling name is a flag only if it is proved to be one, in either polarity.
    fn by_behaviour_alone(&self, habit: &Habit) -> Option<Trial> {
        for is_inverted in [false, true] {
            let ranked = habit.ranked(&self.binding, self.readings(None), is_inverted);
            let exact = ranked.into_iter().filter(|(fit, _)| *fit == 1.0);
            let duties = exact.map(|(_, reading)| Duty::Shows(reading)).collect_vec();
            if !duties.is_empty() {
                let signal =
                    if is_inverted { self.signal.clone().inverted() } else { self.signal.clone() };
                return Some(Trial { signal, duties, is_binding: false });
            }
        }
        None
    }

    /// The meanings that suit the flag's width and name, the commonest first.
    fn readings(&self, matter: Option<Matter>) -> Vec<Reading> {
        let (spec, width) = (&self.binding.spec, self.signal.width());
        let (n, mut readings) = (spec.n, Vec::new());
        let mut whole = Vec::new();
        whole.extend((matter != Some(Matter::NoMajority)).then_some(Sign::Mismatch));
        if can_lack_majority(spec) && matter != Some(Matter::Mismatch) {
            whole.push(Sign::NoMajority);
            whole.extend((matter != Some(Matter::NoMajority)).then_some(Sign::Outvoted));
        } else if matter == Some(Matter::NoMajority) && spec.kind != CellKind::Threshold {
            whole.push(Sign::NoMajority);
        }
        // Triplicated flags each say the same.
        let copies = whole
            .into_iter()
            .filter(|_| width == self.parts)
            .map(|sign| Reading::of(vec![sign; width]));
        let copies = copies.collect_vec();
        if matter == Some(Matter::NoMajority) {
            return copies;
        }
        let of_one: [fn(usize) -> Sign; 3] = [Sign::Dissent, Sign::BitwiseDissent, Sign::Alone];
        let pairs = (0..n).array_combinations().map(|[first, second]| Sign::Pair(first, second));
        if width == n {
            readings.extend(of_one.map(|sign| Reading::of((0..n).map(sign))));
            if self.parts == 1 {
                readings.extend(of_one.map(|sign| Reading::of((0..n).rev().map(sign))));
            }
            if n == 3 {
                readings.extend(pairs.clone().permutations(3).map(Reading::of));
            }
        }
        readings.extend(copies);
        if width == spec.width && width > 1 {
            readings.push(Reading::of((0..width).map(Sign::MismatchInBit)));
        }
        let in_bits = |replica| (0..spec.width).map(move |bit| Sign::DissentInBit { replica, bit });
        if width == n * spec.width && spec.width > 1 {
            readings.push(Reading::of((0..n).flat_map(in_bits)));
        }
        if (self.is_tagged || matter.is_none()) && self.parts == 1 && n <= MAX_SINGLED_OUT {
            if width == 1 {
                let singles = of_one.into_iter().flat_map(|sign| (0..n).map(sign));
                readings.extend(singles.chain(pairs).map(|sign| Reading::of([sign])));
            } else if width == spec.width {
                readings.extend((0..n).map(|replica| Reading::of(in_bits(replica))));
            }
        }
        readings
    }
}

/// With more replicas than this, the pairs of them are too many to try.
const MAX_SINGLED_OUT: usize = 15;

/// How a flag behaves on samples, from the initial state.
struct Habit {
    samples: Vec<Sample>,
    rises: bool,
    /// Whether it is ever low while the replicas agree.
    falls: bool,
    /// Whether it is a function of one cycle's replicas and of nothing else.
    follows_replicas_alone: bool,
    reads_other_inputs: bool,
}

struct Sample {
    inputs: Vec<Bits>,
    y: Option<Bits>,
    flag: Bits,
}

impl Habit {
    /// The flag is the checker's last output.
    fn of(checker: &Checker) -> Result<Self> {
        let (binding, flag) = (checker.binding, &checker.outputs[checker.outputs.len() - 1]);
        let layout = Layout { replicas: binding.replicas().to_vec(), request: String::new() };
        let values = guesses::samples(&layout).into_iter();
        let values =
            values.map(|replicas| groups::with_other_inputs(&binding.spec, replicas)).collect_vec();
        let timeline = checker.timeline(Start::Initial { lead: 0 })?;
        let flags = timeline.sample(&binding.inputs, &values, flag.signal, flag.latency);
        let mut results = checker
            .result()
            .map(|y| timeline.sample(&binding.inputs, &values, y.signal, y.latency).into_iter());
        let mut samples = Vec::new();
        for (inputs, flag) in values.into_iter().zip(flags) {
            samples.push(Sample { inputs, y: results.as_mut().and_then(Iterator::next), flag });
        }
        let is_raised = |sample: &Sample| sample.flag.iter().any(|bit| bit);
        let agreeing = samples.iter().filter(|own| own.inputs[..binding.spec.n].iter().all_equal());

        let timeline = checker.timeline(Start::AnyState)?;
        let read = read_inputs(&timeline, flag.signal, flag.latency);
        let replicas_in = |cycle| {
            binding.inputs.iter().flat_map(|input| timeline.word(input, cycle)).collect_vec()
        };
        let known = (0..=flag.latency).flat_map(replicas_in).chain(timeline.state.iter().copied());
        Ok(Self {
            rises: samples.iter().any(is_raised),
            falls: agreeing.clone().any(|sample| !is_raised(sample)),
            follows_replicas_alone: is_subset(&read, replicas_in(0)),
            reads_other_inputs: !is_subset(&read, known),
            samples,
        })
    }

    /// Each reading with the share of the sampled bits that fit it, the best first.
    fn ranked(
        &self,
        binding: &Binding,
        readings: Vec<Reading>,
        is_inverted: bool,
    ) -> Vec<(f64, Reading)> {
        let values = self
            .samples
            .iter()
            .map(|own| SignValues::new(&binding.spec, &own.inputs, own.y.as_ref()));
        let values = values.collect_vec();
        let mut ranked = Vec::new();
        for reading in readings {
            let mut fitting = 0;
            for (sample, values) in self.samples.iter().zip(&values) {
                let pairs = reading.signs.iter().zip(sample.flag.iter());
                fitting +=
                    pairs.filter(|&(&sign, bit)| values.of(sign) == (bit != is_inverted)).count();
            }
            ranked.push((fitting as f64 / (values.len() * reading.signs.len()) as f64, reading));
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }
}

/// The inputs of a timeline's graph that a signal depends on.
fn read_inputs(timeline: &Timeline, signal: &Signal, delay: usize) -> Vec<Lit> {
    let positions = timeline.graph.support(&timeline.word(signal, delay));
    positions.map(|position| timeline.graph.inputs()[position]).collect()
}

fn is_subset(lits: &[Lit], of: impl IntoIterator<Item = Lit>) -> bool {
    let nodes: rustc_hash::FxHashSet<usize> = of.into_iter().map(Lit::node).collect();
    lits.iter().all(|lit| nodes.contains(&lit.node()))
}

/// Whether that is proved, for every run from the initial state with every input free.
fn never_rises(netlist: &Netlist, flag: &Signal, budget: &Budget) -> bool {
    let mut machine = Machine::new();
    let free = machine.add_free(netlist.free_nets().len());
    let frame = machine.add_netlist(netlist, &free);
    let claims = flag.pins.iter().map(|pin| Claim::never(frame.net(pin.net) ^ pin.is_inverted));
    prove_always(&machine, &claims.collect_vec(), &budget.share(PATIENCE)).is_proved()
}
