//! What a user can describe, and how it becomes something to solve.

use itertools::Itertools;
use serde::Deserialize;

use super::block::Block;
use super::chain::{Chain, Status};
use super::scheme::{Counting, Kind, MAX_MODULES, VoterRates};
use super::{Hours, Probability, Rate, Scheme};
use crate::error::list;
use crate::{Error, Result};

const MAX_TOLERATED: usize = 65_535;

/// A part, a named scheme, a diagram of other models, or a Markov chain.
///
/// ```
/// use outvote::reliability::{Hours, Model};
///
/// let computer = Model::scheme("2-of-3".parse()?, "1e-9/h".parse()?);
/// let unreliability = computer.reliability(Hours::new(1.0)?)?.complement();
/// assert!((unreliability / 3e-18 - 1.0).abs() < 1e-6);
///
/// let with_supply = Model::series([computer, Model::part("50FIT".parse()?)]);
/// assert!(with_supply.mttf()?.is_some_and(|hours| hours < 2e7));
/// # Ok::<(), outvote::Error>(())
/// ```
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[must_use]
pub struct Model {
    pub(super) name: Option<String>,
    copies: Option<usize>,
    pub(super) system: Option<Scheme>,
    pub(super) rate: Option<Rate>,
    pub(super) repair: Option<Rate>,
    pub(super) coverage: Option<Probability>,
    pub(super) voter_rate: Option<Rate>,
    pub(super) stages: Option<usize>,
    pub(super) intermittent: Option<Rate>,
    pub(super) flaky_rate: Option<Rate>,
    pub(super) tolerate: Option<usize>,
    pub(super) window: Option<Hours>,
    pub(super) step: Option<Hours>,
    pub(super) series: Vec<Model>,
    pub(super) parallel: Vec<Model>,
    k: Option<usize>,
    pub(super) of: Vec<Model>,
    transitions: Vec<Move>,
    start: Option<String>,
    down: Vec<String>,
    r#unsafe: Vec<String>,
    #[serde(skip)]
    pub(super) built_voter: Option<VoterRates>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Move {
    from: String,
    to: String,
    rate: Rate,
}

pub(super) struct Compiled {
    pub block: Block,
    /// If the whole model is one chain: that chain, with its repairs.
    pub chain: Option<Chain>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $key:ident: $type:ty,)+) => {
        impl Model {
            $($(#[$doc])*
            pub fn $key(self, $key: $type) -> Self {
                Self { $key: Some($key), ..self }
            })+
        }
    };
}

setters! {
    /// How many times it stands in the diagram that holds it.
    copies: usize,
    /// The rate at which one failed module at a time is repaired.
    repair: Rate,
    /// The probability that a module's failure is noticed and dealt with.
    coverage: Probability,
    /// Puts a voter with this failure rate in series with each stage.
    voter_rate: Rate,
    /// Cuts each module into this many voted stages.
    stages: usize,
    /// For the intermittent schemes: the rate of a healthy processor's isolated errors.
    intermittent: Rate,
    /// The same rate for a processor that should be replaced, to see how soon it is.
    flaky_rate: Rate,
    /// N: the isolated errors that a processor may make.
    tolerate: usize,
    /// M: the mean time after which its count is cleared.
    window: Hours,
    /// Solves a chain in steps of this length instead of in continuous time.
    step: Hours,
}

impl Model {
    /// One part with a constant failure rate.
    pub fn part(rate: Rate) -> Self {
        Self { rate: Some(rate), ..Self::default() }
    }

    /// A scheme of modules that each fail for good at `rate`.
    pub fn scheme(scheme: Scheme, rate: Rate) -> Self {
        Self { system: Some(scheme), ..Self::part(rate) }
    }

    /// It works while all members do.
    pub fn series(members: impl IntoIterator<Item = Self>) -> Self {
        Self { series: members.into_iter().collect(), ..Self::default() }
    }

    /// It works while at least `k` members do. With 1, they are in parallel.
    pub fn at_least(k: usize, members: impl IntoIterator<Item = Self>) -> Self {
        Self { k: Some(k), of: members.into_iter().collect(), ..Self::default() }
    }

    /// A Markov chain that begins in the state `start`, and has failed in the states `down`.
    pub fn chain(
        start: impl Into<String>,
        down: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            start: Some(start.into()),
            down: down.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Adds a transition to a chain.
    pub fn transition(
        mut self,
        from: impl Into<String>,
        to: impl Into<String>,
        rate: Rate,
    ) -> Self {
        self.transitions.push(Move { from: from.into(), to: to.into(), rate });
        self
    }

    /// What tables and plots call it.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The probability that it has not failed by `time`.
    pub fn reliability(&self, time: Hours) -> Result<Probability> {
        let block = self.compile()?.block;
        self.check_whole_steps(time.get())?;
        block.at(time.get())
    }

    pub(super) fn check_whole_steps(&self, time: f64) -> Result<()> {
        match self.step.map(|step| time / step.get()) {
            Some(steps) if (steps - steps.round()).abs() > 1e-12 * steps => Err(Error::new(
                format!("the time is {} steps of `{}`", super::Figure(steps), self.label()),
            )
            .with_help("make it a whole number")),
            _ => self.members().try_for_each(|(member, _)| member.check_whole_steps(time)),
        }
    }

    /// The mean time to failure in hours. None if it is infinite.
    pub fn mttf(&self) -> Result<Option<f64>> {
        Ok(Some(self.compile()?.block.mttf()?).filter(|hours| hours.is_finite()))
    }

    pub(crate) fn built_voter(self, rates: VoterRates) -> Self {
        Self { built_voter: Some(rates), ..self }
    }

    pub(super) fn speaks_of_safety(&self) -> bool {
        let is_group = matches!(self.system, Some(Scheme(Kind::Group(_))));
        !self.r#unsafe.is_empty()
            || self.built_voter.is_some()
            || is_group && self.coverage.is_some()
    }

    /// Without the parameters that it has no use for and one of `others` has.
    pub(super) fn beside(mut self, others: &[Self]) -> Self {
        let takes = |model: &Self, key| model.form().concat().contains(&key);
        let own = self.clone();
        let is_foreign = |key| !takes(&own, key) && others.iter().any(|other| takes(other, key));
        self.repair.take_if(|_| is_foreign("repair"));
        self.coverage.take_if(|_| is_foreign("coverage"));
        self.stages.take_if(|_| is_foreign("stages"));
        self.intermittent.take_if(|_| is_foreign("intermittent"));
        self.flaky_rate.take_if(|_| is_foreign("flaky-rate"));
        self.tolerate.take_if(|_| is_foreign("tolerate"));
        self.window.take_if(|_| is_foreign("window"));
        self
    }

    pub(super) fn label(&self) -> String {
        let kind = if self.transitions.is_empty() { "diagram" } else { "chain" };
        let unnamed = || {
            self.system
                .map_or(if self.rate.is_some() { "part" } else { kind }.to_owned(), |scheme| {
                    scheme.to_string()
                })
        };
        self.name.clone().unwrap_or_else(unnamed)
    }

    /// The keys that are set, apart from the name and the copies.
    pub(super) fn keys(&self) -> Vec<&'static str> {
        let keys = [
            ("system", self.system.is_some()),
            ("series", !self.series.is_empty()),
            ("parallel", !self.parallel.is_empty()),
            ("of", !self.of.is_empty()),
            ("transitions", !self.transitions.is_empty()),
            ("rate", self.rate.is_some()),
            ("repair", self.repair.is_some()),
            ("coverage", self.coverage.is_some()),
            ("voter-rate", self.voter_rate.is_some()),
            ("stages", self.stages.is_some()),
            ("intermittent", self.intermittent.is_some()),
            ("flaky-rate", self.flaky_rate.is_some()),
            ("tolerate", self.tolerate.is_some()),
            ("window", self.window.is_some()),
            ("step", self.step.is_some()),
            ("k", self.k.is_some()),
            ("start", self.start.is_some()),
            ("down", !self.down.is_empty()),
            ("unsafe", !self.r#unsafe.is_empty()),
        ];
        keys.into_iter().filter(|&(_, is_set)| is_set).map(|(key, _)| key).collect()
    }

    /// The keys that it must have, and those that it may.
    pub(super) fn form(&self) -> [&'static [&'static str]; 2] {
        const COUNTING: &[&str] = &["system", "intermittent", "tolerate", "window"];
        match (self.system.map(|scheme| scheme.0), self.keys().first().copied()) {
            (Some(Kind::Group(_)), _) => {
                [&["system", "rate"], &["repair", "coverage", "voter-rate", "stages", "step"]]
            }
            (Some(Kind::Triplex), _) => {
                [&["system", "rate"], &["coverage", "voter-rate", "stages", "step"]]
            }
            (Some(Kind::Intermittent), _) => {
                [COUNTING, &["rate", "flaky-rate", "voter-rate", "step"]]
            }
            (Some(Kind::Lumped), _) => [COUNTING, &["rate", "voter-rate", "step"]],
            (_, Some("series")) => [&["series"], &[]],
            (_, Some("parallel")) => [&["parallel"], &[]],
            (_, Some("of" | "k")) => [&["k", "of"], &[]],
            (_, Some("transitions" | "start" | "down")) => {
                [&["transitions", "start"], &["down", "unsafe", "step"]]
            }
            _ => [&["rate"], &[]],
        }
    }

    pub(super) fn compile(&self) -> Result<Compiled> {
        let ([needed, allowed], keys) = (self.form(), self.keys());
        let choices = format!("it takes {}", list(&[needed, allowed].concat()));
        if let Some(key) = keys.iter().find(|key| !needed.contains(key) && !allowed.contains(key)) {
            return Err(Error::new(format!("`{key}` does not apply to `{}`", self.label()))
                .with_help(choices));
        }
        if let Some(key) = needed.iter().find(|key| !keys.contains(key)) {
            return Err(Error::new(format!("`{}` needs `{key}`", self.label())).with_help(choices));
        }
        match self.system {
            Some(scheme) => self.compile_scheme(scheme),
            None if !self.transitions.is_empty() => {
                self.own_chain().and_then(|chain| self.of_chain(chain))
            }
            None if let Some(rate) = self.rate => {
                Ok(Compiled { block: Block::Part(rate.get()), chain: None })
            }
            None => self.diagram().map(|block| Compiled { block, chain: None }),
        }
    }

    fn of_chain(&self, chain: Chain) -> Result<Compiled> {
        let chain = chain.in_steps(self.step.map(Hours::get))?;
        Ok(Compiled { block: Block::chain(&chain), chain: Some(chain) })
    }

    pub(super) fn members(&self) -> impl Iterator<Item = (&Self, usize)> {
        self.series
            .iter()
            .chain(&self.parallel)
            .chain(&self.of)
            .map(|member| (member, member.copies.unwrap_or(1)))
    }

    pub(super) fn is_repeated(&self) -> bool {
        self.copies.is_some_and(|copies| copies != 1)
    }

    fn diagram(&self) -> Result<Block> {
        let count =
            self.members().fold(0, |count: usize, (_, copies)| count.saturating_add(copies));
        let needed = self.k.unwrap_or(if self.series.is_empty() { 1 } else { count });
        Scheme::k_of_n(needed, count)?;
        let members = self.members().map(|(member, copies)| Ok((member.compile()?.block, copies)));
        Ok(Block::AtLeast(needed, members.collect::<Result<_>>()?))
    }

    pub(super) fn counting(&self) -> Option<Counting> {
        Some(Counting {
            errors: self.intermittent?.get(),
            tolerate: self.tolerate?,
            window: self.window?.get(),
        })
    }

    fn compile_scheme(&self, scheme: Scheme) -> Result<Compiled> {
        let stages = self.stages.unwrap_or(1);
        if !(1..=MAX_MODULES).contains(&stages) {
            return Err(Error::new(format!("{stages} stages is out of range"))
                .with_help(format!("use from 1 to {MAX_MODULES}")));
        }
        let per_hour = |rate: Option<Rate>| rate.map_or(0.0, Rate::get);
        let (rate, voter) = (per_hour(self.rate) / stages as f64, per_hour(self.voter_rate));
        let coverage = self.coverage.unwrap_or(Probability::none_of(0.0));
        let is_plain = self.repair.is_none()
            && self.coverage.is_none()
            && self.step.is_none()
            && self.built_voter.is_none();
        let (stage, voter) = match scheme.0 {
            Kind::Group(group) if is_plain && group.cold == 0 => (
                Compiled {
                    block: Block::AtLeast(group.needed, vec![(Block::Part(rate), group.powered)]),
                    chain: None,
                },
                voter,
            ),
            Kind::Group(group) => {
                let voter = self
                    .built_voter
                    .unwrap_or(VoterRates { silent: voter, ..VoterRates::default() });
                (self.of_chain(group.chain(rate, per_hour(self.repair), coverage, voter)?)?, 0.0)
            }
            Kind::Triplex => (self.of_chain(super::scheme::triplex(rate, coverage)?)?, voter),
            kind => (self.compile_counting(kind == Kind::Lumped, rate)?, voter),
        };
        if stages == 1 && voter == 0.0 {
            return Ok(stage);
        }
        Ok(Compiled {
            block: Block::series(vec![(stage.block, stages), (Block::Part(voter), stages)]),
            chain: None,
        })
    }

    fn compile_counting(&self, is_lumped: bool, permanent: f64) -> Result<Compiled> {
        let (counting, least) =
            (self.counting().expect("the keys were checked"), if is_lumped { 2 } else { 0 });
        if !(least..=MAX_TOLERATED).contains(&counting.tolerate) || counting.window == 0.0 {
            let error =
                Error::new(format!("`{}` cannot have this `tolerate` and `window`", self.label()));
            return Err(error.with_help(format!(
                "the first is from {least} to {MAX_TOLERATED}, and the second above 0"
            )));
        }
        if is_lumped && permanent > 0.0 {
            return Err(Error::new("the lumped chain has no permanent faults")
                .with_help("leave `rate` out, or use `intermittent`"));
        }
        if is_lumped {
            return self.of_chain(counting.lumped()?);
        }
        Ok(Compiled {
            block: Block::AtLeast(
                2,
                vec![(self.of_chain(counting.processor(permanent)?)?.block, 4)],
            ),
            chain: None,
        })
    }

    fn own_chain(&self) -> Result<Chain> {
        let moves = self.transitions.iter().into_group_map_by(|step| step.from.as_str());
        let states: indexmap::IndexSet<&str> = self
            .transitions
            .iter()
            .flat_map(|step| [step.from.as_str(), step.to.as_str()])
            .collect();
        let [down, unnoticed] = [&self.down, &self.r#unsafe]
            .map(|names| names.iter().map(String::as_str).collect::<rustc_hash::FxHashSet<_>>());
        let start = self.start.as_deref().unwrap_or_default();
        if let Some(name) = self
            .down
            .iter()
            .chain(&self.r#unsafe)
            .chain(&self.start)
            .find(|name| !states.contains(name.as_str()))
        {
            return Err(Error::unknown("state", name, &states.iter().collect_vec()));
        }
        let status = |state: &str| {
            if unnoticed.contains(state) {
                Status::Unsafe
            } else if down.contains(state) {
                Status::Down
            } else {
                Status::Up
            }
        };
        if down.is_empty() && unnoticed.is_empty() || status(start) != Status::Up {
            return Err(Error::new(
                "a chain must start in a state that works, and have one that does not",
            )
            .with_help("list the failed states in `down`"));
        }
        // Either of these is mostly a misspelt name, which would make the system look better than it is.
        if let Some(state) =
            states.iter().find(|state| status(state) == Status::Up && !moves.contains_key(*state))
        {
            let error = Error::new(format!(
                "the state `{state}` works and is never left, so the MTTF would be infinite"
            ));
            return Err(error.with_help("check its spelling, list it in `down`, or give it a transition to itself if that is meant"));
        }
        let targets: rustc_hash::FxHashSet<&str> =
            self.transitions.iter().map(|step| step.to.as_str()).collect();
        if let Some(state) =
            states.iter().find(|&&state| state != start && !targets.contains(state))
        {
            return Err(Error::new(format!("no transition leads to the state `{state}`"))
                .with_help("check its spelling"));
        }
        Chain::explore(start, |&state| {
            (
                status(state),
                moves
                    .get(state)
                    .into_iter()
                    .flatten()
                    .map(|step| (step.to.as_str(), step.rate.get()))
                    .collect(),
            )
        })
    }

    /// The parts that it uses, and those that the job needs without redundancy.
    pub(super) fn parts(&self) -> Option<[f64; 2]> {
        if self.rate.is_some() || self.system.is_some() {
            return Some([self.system.map_or(1, Scheme::modules) as f64, 1.0]);
        }
        let members: Vec<_> = self
            .members()
            .map(|(member, copies)| Some((member.parts()?, copies as f64)))
            .collect::<Option<_>>()?;
        let total =
            |index: usize| members.iter().map(|(parts, copies)| parts[index] * copies).sum();
        let least = members.iter().map(|(parts, _)| parts[1]).min_by(f64::total_cmp)?;
        Some([total(0), if self.series.is_empty() { least } else { total(1) }])
    }
}
