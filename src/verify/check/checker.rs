//! Proves that outputs do their duty towards one group of replicas, or finds a run in which they do not.

use itertools::Itertools;

use super::after_reset;
use super::signs::{Reading, Sign, SignLogic, SignValues};
use crate::bits::Bits;
use crate::cells::{CellKind, Role};
use crate::error::{Result, counted};
use crate::logic::Lit;
use crate::netlist::Netlist;
use crate::options::{Budget, Engine};
use crate::prove::{
    Claim, Evidence, Outcome, Substitution, prove, prove_case, prove_selection, prove_sorting,
};
use crate::verify::controls::HeldControl;
use crate::verify::ports::Binding;
use crate::verify::reference::{Reference, Required, Word};
use crate::verify::report::{Counterexample, PortValues, Property, Verdict};
use crate::verify::signal::Signal;
use crate::verify::start::Reset;
use crate::verify::timeline::{Latencies, Replay, Start, Timeline};

/// How many cycles after the start a failure that needs some state is looked for.
const LEADS: [usize; 6] = [0, 1, 2, 4, 8, 32];

/// Eleven replicas have 462 majorities, and each two more have four times as many.
const MAX_SPLIT_REPLICAS: usize = 11;

/// Up to this many input bits, trying every vector is quicker than looking for structure.
const ENUMERABLE_BITS: usize = 24;

/// What a design may output where the definition leaves `y` open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::verify) enum Choices {
    Free,
    AsGenerated,
}

/// What an output must do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::verify) enum Duty {
    /// Be that output of the cell.
    Role(Role),
    /// Be a flag that means exactly this.
    Shows(Reading),
    /// Have some bit at 1 whenever this is so. It may be 1 at other times too.
    RisesOn(Sign),
}

pub(in crate::verify) struct Output<'a> {
    pub duty: Duty,
    pub signal: &'a Signal,
    pub latency: usize,
}

pub(in crate::verify) struct Checker<'a> {
    pub netlist: &'a Netlist,
    pub binding: &'a Binding,
    pub held: &'a [HeldControl],
    pub budget: &'a Budget,
    choices: Choices,
    /// With one, an output need be right only in the states that can follow it.
    reset: Option<&'a Reset>,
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
        let outputs = binding.outputs.iter().map(|(role, signal)| Output {
            duty: Duty::Role(*role),
            signal,
            latency: latencies.of(signal),
        });
        Self { netlist, binding, held, budget, choices, reset: None, outputs: outputs.collect() }
    }

    pub fn after(self, reset: Option<&'a Reset>) -> Self {
        Self { reset, ..self }
    }

    /// Adds an output that is no part of the cell.
    pub fn with_output(mut self, signal: &'a Signal, duty: Duty) -> Self {
        let latency = Latencies::new(self.netlist, &self.binding.inputs).of(signal);
        self.outputs.push(Output { duty, signal, latency });
        self
    }

    /// One for each output.
    pub fn properties(&self) -> Result<Vec<Property>> {
        let mut timeline = self.timeline(Start::AnyState)?;
        let mut properties: Vec<Property> = Vec::new();
        for output in &self.outputs {
            let y_is_right = self.result().is_some()
                && properties.first().is_some_and(|y| y.verdict == Verdict::Pass);
            properties.push(self.settle(&mut timeline, output, y_is_right));
        }
        Ok(properties)
    }

    /// That of one output alone.
    pub fn property(&self, index: usize) -> Result<Property> {
        Ok(self.settle(&mut self.timeline(Start::AnyState)?, &self.outputs[index], false))
    }

    fn settle(&self, timeline: &mut Timeline, output: &Output, y_is_right: bool) -> Property {
        let mut outcome = self.decide(timeline, output, y_is_right);
        if matches!(outcome, Outcome::Refuted(None, _)) && self.netlist.has_state() {
            outcome = match self.reset {
                Some(reset) => {
                    let claims = self.claims(timeline, output, false);
                    after_reset::prove(
                        self.netlist,
                        timeline,
                        &claims,
                        reset,
                        |replay| self.judge(replay, output),
                        self.budget,
                    )
                }
                None => self.search_from_initial_state(output),
            };
        }
        let name = match output.duty {
            Duty::Role(role) => role.to_string(),
            _ => output.signal.text.clone(),
        };
        Property::new(&name, self.statement(output), outcome, self.budget)
    }

    pub fn result(&self) -> Option<&Output<'a>> {
        self.outputs.first().filter(|output| output.duty == Duty::Role(Role::Result))
    }

    pub fn timeline(&self, start: Start) -> Result<Timeline<'a>> {
        let latency = self.outputs.iter().map(|output| output.latency).max().unwrap_or(0);
        Timeline::new(self.netlist, self.held, &self.binding.inputs, latency, start)
    }

    fn statement(&self, output: &Output) -> String {
        let delay = match output.latency {
            0 => String::new(),
            cycles => format!(", {} later", counted(cycles, "cycle")),
        };
        let duty = match &output.duty {
            Duty::Role(role) => format!("is {}", self.binding.spec.meaning(*role)),
            Duty::Shows(reading) => format!("is {}", reading.meaning(self.binding)),
            Duty::RisesOn(sign) => format!("is raised whenever {}", sign.condition(self.binding)),
        };
        format!("{} {duty}{delay}", output.signal.text)
    }

    /// The design's `y` where the definition is to follow it.
    fn observed(&self) -> Option<&Output<'a>> {
        self.result().filter(|_| self.choices == Choices::Free)
    }

    /// Once the design's `y` is known to be right, flags are judged by it, which spares a second proof.
    pub fn claims(&self, timeline: &mut Timeline, output: &Output, y_is_right: bool) -> Vec<Claim> {
        let inputs = self.binding.inputs.iter().map(|input| timeline.word(input, 0)).collect_vec();
        let actual = timeline.word(output.signal, output.latency);
        let observed = self.observed().map(|y| timeline.word(y.signal, y.latency));
        let proved =
            self.result().filter(|_| y_is_right).map(|y| timeline.word(y.signal, y.latency));
        let mut reference =
            Reference { graph: &mut timeline.graph, spec: &self.binding.spec, inputs: &inputs };
        if output.duty == Duty::Role(Role::Result) {
            return bit_claims(&reference.result(observed.as_deref()), &actual);
        }
        let y: Word = proved.unwrap_or_else(|| {
            reference.result(observed.as_deref()).iter().map(|bit| bit.lit).collect()
        });
        match &output.duty {
            Duty::Role(Role::Flag(flag)) => bit_claims(&reference.flag(*flag, &y), &actual),
            Duty::Role(_) => unreachable!("an output is the result or a flag"),
            Duty::Shows(reading) => {
                let mut logic = SignLogic::new(reference, y);
                let pairs = reading.signs.iter().zip(actual);
                pairs.map(|(&sign, actual)| Claim::equal(actual, logic.of(sign))).collect()
            }
            Duty::RisesOn(sign) => {
                let condition = SignLogic::new(reference, y).of(*sign);
                let is_raised = timeline.graph.any(actual);
                vec![Claim::never(timeline.graph.and(condition, !is_raised))]
            }
        }
    }

    fn decide(
        &self,
        timeline: &mut Timeline,
        output: &Output,
        y_is_right: bool,
    ) -> Outcome<Option<Counterexample>> {
        if let Some(evidence) = self.as_median_of_words(timeline, output) {
            return Outcome::Proved(evidence);
        }
        let claims = self.claims(timeline, output, y_is_right);
        let outcome = match self.majorities(timeline, output) {
            Some(cases) => Outcome::all(
                cases.iter().map(|case| prove_case(&timeline.graph, &claims, case, self.budget)),
            ),
            None => prove(&timeline.graph, &claims, self.budget),
        };
        // After a reset the initial values mean nothing, so no run from them is a counterexample.
        let counts = self.reset.is_none() || !self.netlist.has_state();
        outcome.map(|vector| self.judge(&timeline.replay(&vector), output).filter(|_| counts))
    }

    /// A median that sorts or selects whole words is proved from its parts, at any width.
    fn as_median_of_words(&self, timeline: &Timeline, output: &Output) -> Option<Evidence> {
        let spec = &self.binding.spec;
        let is_median = (spec.kind, &output.duty) == (CellKind::Median, &Duty::Role(Role::Result));
        if !is_median
            || self.budget.engine() != Engine::Auto
            || spec.n * spec.width <= ENUMERABLE_BITS
        {
            return None;
        }
        // Signed words are in the order of the unsigned ones that have the sign inverted.
        let unsigned = |mut word: Word| {
            word[spec.width - 1] = word[spec.width - 1] ^ spec.signed;
            word
        };
        let replicas = self.binding.replicas().iter();
        let words = replicas.map(|replica| unsigned(timeline.word(replica, 0))).collect_vec();
        let result = unsigned(timeline.word(output.signal, output.latency));
        prove_sorting(&timeline.graph, &words, &result, spec.k, self.budget)
            .or_else(|| prove_selection(&timeline.graph, &words, &result, spec.k, self.budget))
    }

    /// A word voter's result matters only if some `k` replicas agree. Taking each such set as
    /// one word makes the comparisons vanish.
    fn majorities(&self, timeline: &Timeline, output: &Output) -> Option<Vec<Vec<Substitution>>> {
        let spec = &self.binding.spec;
        let is_word_vote = (spec.kind, &output.duty, self.choices)
            == (CellKind::WordVoter, &Duty::Role(Role::Result), Choices::Free);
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
        Outcome::Open("it is wrong in some states, but no short run from the initial state was found to reach one; with `--reset`, every state that can follow the reset is searched".to_owned())
    }

    /// Judges a run by the plain simulator and the arithmetic, which no engine uses.
    pub fn judge(&self, replay: &Replay, output: &Output) -> Option<Counterexample> {
        let spec = &self.binding.spec;
        let inputs = self.binding.inputs.iter().map(|input| replay.value(input, 0)).collect_vec();
        let observed = self.observed().map(|y| replay.value(y.signal, y.latency));
        let actual = replay.value(output.signal, output.latency);
        let expected = match &output.duty {
            Duty::Role(role) => {
                let mut right =
                    spec.outputs().into_iter().zip(spec.evaluate(&inputs, observed.as_ref()));
                Some(right.find(|(own, _)| own == role)?.1)
            }
            Duty::Shows(reading) => {
                Some(SignValues::new(spec, &inputs, observed.as_ref()).all(reading))
            }
            Duty::RisesOn(sign) => {
                let must_rise = SignValues::new(spec, &inputs, observed.as_ref()).of(*sign);
                if !must_rise || actual.iter().any(|bit| bit) {
                    return None;
                }
                // Of several bits, any would do.
                (actual.width() == 1).then(|| Bits::from(true))
            }
        };
        if expected.as_ref() == Some(&actual) {
            return None;
        }
        let values = [expected, Some(actual)].map(|value| {
            PortValues::new(value.iter().flat_map(|value| output.signal.port_values(value)))
        });
        let trace = &replay.trace[..=replay.lead + output.latency];
        Some(Counterexample::new(self.netlist, trace, replay.lead, values))
    }
}

fn bit_claims(required: &[Required], actual: &[Lit]) -> Vec<Claim> {
    required.iter().zip(actual).map(|(bit, &actual)| bit.claim(actual)).collect()
}
