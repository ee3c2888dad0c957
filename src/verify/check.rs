//! Checks a netlist against the definition of a cell.

use itertools::Itertools;

use super::controls::{self, HeldControl};
use super::ports::{Binding, Signal};
use super::reference::{Reference, Required, Word};
use super::timeline::{Latencies, Start, Timeline};
use super::{Counterexample, PortMap, PortValues, Property, Report, Verdict, unknowns};
use crate::cells::Role;
use crate::error::{counted, list};
use crate::netlist::Node;
use crate::options::Budget;
use crate::prove::{Outcome, Substitution, prove, prove_case};
use crate::{CellKind, CellOptions, Netlist, Options, Result};

/// How many cycles after the start a failure that needs some state is looked for.
const LEADS: [usize; 6] = [0, 1, 2, 4, 8, 32];

/// Eleven replicas have 462 majorities, and each two more have four times as many.
const MAX_SPLIT_REPLICAS: usize = 11;

/// Checks that a netlist does what a cell must do, on every input.
///
/// Ports that `map` does not name are inferred, as are `n` and `width` if `cell` leaves them out.
/// A registered output is checked at its latency, from any state.
///
/// ```
/// use outvote::{CellKind, CellOptions, Options, PortMap, Verdict, check};
///
/// let two_of_five = CellOptions::new(CellKind::Threshold).n(5).k(2).build()?.netlist()?;
/// let majority = CellOptions::new(CellKind::Majority);
/// let report = check(&two_of_five, &majority, &PortMap::default(), &Options::default())?;
/// assert_eq!(report.verdict, Verdict::Fail);
/// # Ok::<(), outvote::Error>(())
/// ```
pub fn check(
    netlist: &Netlist,
    cell: &CellOptions,
    map: &PortMap,
    options: &Options,
) -> Result<Report> {
    let budget = options.start()?;
    let mut held = controls::find(netlist);
    let binding = Binding::infer(netlist, cell, map, &held)?;
    held.retain(|control| !binding.inputs.iter().flat_map(Signal::nets).contains(&control.net));
    let mut report = Checker::new(netlist, &binding, &held, Choices::Free, &budget).report()?;
    let floating = Some(netlist.floating_outputs()).filter(|names| !names.is_empty());
    report.warnings.extend(floating.map(|names| {
        format!("{} can float, which is taken as 0; a pull-up would make it 1", list(&names))
    }));
    report.warnings.extend(held.iter().filter_map(HeldControl::warning));
    report.warnings.extend(cell.register.map(|_| {
        "`--register` is not checked: each output is checked at the latency that it has".to_owned()
    }));
    Ok(report.resting_on(netlist.grounds(), options))
}

/// What a design may output where the definition leaves `y` open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Choices {
    Free,
    AsGenerated,
}

/// An output that has a role.
pub(super) struct Output<'a> {
    pub role: Role,
    pub signal: &'a Signal,
    pub latency: usize,
}

pub(super) struct Checker<'a> {
    pub netlist: &'a Netlist,
    pub binding: &'a Binding,
    pub held: &'a [HeldControl],
    pub budget: &'a Budget,
    choices: Choices,
    /// `y` comes first.
    pub outputs: Vec<Output<'a>>,
}

impl<'a> Checker<'a> {
    pub fn new(
        netlist: &'a Netlist,
        binding: &'a Binding,
        held: &'a [HeldControl],
        choices: Choices,
        budget: &'a Budget,
    ) -> Self {
        let latencies = Latencies::new(netlist, &binding.inputs);
        let output = |(role, signal): &'a (Role, Signal)| Output {
            role: *role,
            signal,
            latency: latencies.of(signal),
        };
        Self {
            netlist,
            binding,
            held,
            budget,
            choices,
            outputs: binding.outputs.iter().map(output).collect(),
        }
    }

    pub fn report(&self) -> Result<Report> {
        let spec = &self.binding.spec;
        let size = format!("{} of {}", counted(spec.n, "replica"), counted(spec.width, "bit"));
        let mut report = Report::new(
            format!("{} as {}, {size}", self.netlist.name(), spec.kind),
            self.properties()?,
        );
        report.notes.push(format!("Ports: {}", self.binding));
        report.notes.extend(self.held.iter().map(HeldControl::note));
        let spare_inputs = self.binding.inputs_without_role(self.netlist, self.held);
        if !spare_inputs.is_empty() {
            report
                .notes
                .push(format!("Free to take any value, unless tied: {}.", list(&spare_inputs)));
        }
        report.notes.extend(
            undefined_note(self.netlist, "The circuit").filter(|_| report.verdict != Verdict::Pass),
        );
        report.unchecked = self.binding.outputs_without_role(self.netlist);
        if report.verdict == Verdict::Pass {
            report.x_masking = unknowns::masking(self);
            report.warnings.extend(report.x_masking.iter().filter_map(|masking| masking.warning()));
        }
        Ok(report)
    }

    pub fn properties(&self) -> Result<Vec<Property>> {
        let mut timeline = self.timeline(Start::AnyState)?;
        let mut properties: Vec<Property> = Vec::new();
        for output in &self.outputs {
            let y_is_right = self.result().is_some()
                && properties.first().is_some_and(|y| y.verdict == Verdict::Pass);
            let mut outcome = self.decide(&mut timeline, output, y_is_right);
            if matches!(outcome, Outcome::Refuted(None, _)) && self.netlist.clock().is_some() {
                outcome = self.search_from_initial_state(output);
            }
            properties.push(Property::new(
                &output.role.to_string(),
                self.statement(output),
                outcome,
                self.budget,
            ));
        }
        Ok(properties)
    }

    pub fn result(&self) -> Option<&Output<'a>> {
        self.outputs.first().filter(|output| output.role == Role::Result)
    }

    pub fn timeline(&self, start: Start) -> Result<Timeline<'a>> {
        Timeline::new(self.netlist, self.held, &self.binding.inputs, self.latency(), start)
    }

    fn latency(&self) -> usize {
        self.outputs.iter().map(|output| output.latency).max().unwrap_or(0)
    }

    fn statement(&self, output: &Output) -> String {
        let delay = if output.latency == 0 {
            String::new()
        } else {
            format!(", {} later", counted(output.latency, "cycle"))
        };
        format!("{} is {}{delay}", output.signal.text, self.binding.spec.meaning(output.role))
    }

    /// The design's `y` where the definition is to follow it.
    fn observed(&self) -> Option<&Output<'a>> {
        self.result().filter(|_| self.choices == Choices::Free)
    }

    /// Once the design's `y` is known to be right, flags are judged by it, which spares a second proof.
    pub fn required(&self, timeline: &mut Timeline, role: Role, y_is_right: bool) -> Vec<Required> {
        let inputs = self.binding.inputs.iter().map(|input| timeline.word(input, 0)).collect_vec();
        let word = |y: &Output| timeline.word(y.signal, y.latency);
        let (observed, proved) =
            (self.observed().map(word), self.result().filter(|_| y_is_right).map(word));
        let mut reference =
            Reference { graph: &mut timeline.graph, spec: &self.binding.spec, inputs: &inputs };
        let Role::Flag(flag) = role else { return reference.result(observed.as_deref()) };
        let y: Word = proved.unwrap_or_else(|| {
            reference.result(observed.as_deref()).iter().map(|bit| bit.lit).collect()
        });
        reference.flag(flag, &y)
    }

    fn decide(
        &self,
        timeline: &mut Timeline,
        output: &Output,
        y_is_right: bool,
    ) -> Outcome<Option<Counterexample>> {
        let required = self.required(timeline, output.role, y_is_right);
        let actual = timeline.word(output.signal, output.latency);
        let claims =
            required.iter().zip(actual).map(|(bit, actual)| bit.claim(actual)).collect_vec();
        let outcome = match self.majorities(timeline, output) {
            Some(cases) => Outcome::all(
                cases.iter().map(|case| prove_case(&timeline.graph, &claims, case, self.budget)),
            ),
            None => prove(&timeline.graph, &claims, self.budget),
        };
        outcome.map(|vector| self.replay(timeline, output, &vector))
    }

    /// A word voter's result matters only if some `k` replicas agree. Taking each such set as
    /// one word makes the comparisons vanish.
    fn majorities(&self, timeline: &Timeline, output: &Output) -> Option<Vec<Vec<Substitution>>> {
        let spec = &self.binding.spec;
        let is_word_vote = (spec.kind, output.role, self.choices)
            == (CellKind::WordVoter, Role::Result, Choices::Free);
        if !is_word_vote || spec.n > MAX_SPLIT_REPLICAS {
            return None;
        }
        let words = self
            .binding
            .inputs
            .iter()
            .map(|input| timeline.word(input, 0).split_off(spec.ignore_low));
        let agree = |words: Vec<Word>| {
            let pairs = words[1..].iter().flat_map(|word| word.iter().zip(&words[0]));
            pairs.map(|(&input, &value)| Substitution { input, value }).collect()
        };
        Some(words.combinations(spec.k).map(agree).collect())
    }

    fn search_from_initial_state(&self, output: &Output) -> Outcome<Option<Counterexample>> {
        for mut timeline in
            LEADS.into_iter().map_while(|lead| self.timeline(Start::Initial { lead }).ok())
        {
            let outcome = self.decide(&mut timeline, output, false);
            if !outcome.is_proved() {
                return outcome;
            }
        }
        Outcome::Open("it is wrong in some states, but no short run from the initial state was found to reach one".to_owned())
    }

    /// Judges a vector by the plain simulator and the arithmetic, which no engine uses.
    pub fn replay(
        &self,
        timeline: &Timeline,
        output: &Output,
        vector: &[bool],
    ) -> Option<Counterexample> {
        let (spec, replay) = (&self.binding.spec, timeline.replay(vector));
        let inputs = self.binding.inputs.iter().map(|input| replay.value(input, 0)).collect_vec();
        let observed = self.observed().map(|y| replay.value(y.signal, y.latency));
        let mut right = spec.outputs().into_iter().zip(spec.evaluate(&inputs, observed.as_ref()));
        let (_, expected) = right.find(|(role, _)| *role == output.role)?;
        let actual = replay.value(output.signal, output.latency);
        let trace = &replay.trace[..=timeline.lead + output.latency];
        (expected != actual).then(|| {
            let values =
                [expected, actual].map(|value| PortValues::new(output.signal.port_values(&value)));
            Counterexample::new(self.netlist, trace, timeline.lead, values)
        })
    }
}

pub(super) fn undefined_note(netlist: &Netlist, subject: &str) -> Option<String> {
    let has_undefined = netlist.nodes().any(|(_, node)| matches!(node, Node::Undefined));
    has_undefined
        .then(|| format!("{subject} has undefined (x) values; each may be 0 or 1 in any cycle."))
}
