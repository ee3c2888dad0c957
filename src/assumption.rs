//! What a verdict rests on.
//!
//! Whatever narrows a question, or is taken on trust, is an [`Assumption`]. A netlist collects those
//! that were made while it was read, each analysis adds its own, and every verdict prints them all.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::list;
use crate::keyword::keyword_enum;

keyword_enum! {
    /// What sort of thing was assumed.
    pub enum AssumptionKind as "kind of assumption" {
        /// An input keeps one value.
        HeldInput = "held-input",
        /// Some inputs or clocks carry the same value, or some outputs are voted on outside.
        Copies = "copies",
        /// Where the flip-flops start.
        StartState = "start-state",
        /// A reset was applied first.
        Reset = "reset",
        /// How signals and clock edges relate in time.
        Clock = "clock",
        /// A module's logic was not given, so it was guessed or left open.
        OpenBox = "open-box",
        /// Nothing was proved of an output.
        UncheckedOutput = "unchecked-output",
        /// An input was taken to be no replica, although it is as wide as one.
        PortRole = "port-role",
        /// An output was taken as a flag, by its name or on request.
        Flag = "flag",
        /// What an undefined or floating value reads as.
        UndefinedValue = "undefined-value",
        /// Some faults or input sequences were left out.
        Scope = "scope",
        /// A check of the reading, or of a written file, was not run or not finished.
        CrossCheck = "cross-check",
        /// A front end gave a warning whose meaning is not known.
        FrontEndWarning = "front-end-warning",
    }
}

/// One thing that a verdict takes to be true without proof.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    /// Its sort.
    pub kind: AssumptionKind,
    /// The ports that it is about, if any.
    pub ports: Vec<String>,
    /// True if outvote chose it, and false if the user or the design said so.
    pub inferred: bool,
    /// A clause that can follow "Assumed:".
    pub text: String,
}

impl Assumption {
    /// One that the user asked for, or that the design states.
    pub(crate) fn given(kind: AssumptionKind, text: impl Into<String>) -> Self {
        Self { kind, ports: Vec::new(), inferred: false, text: text.into() }
    }

    /// One that outvote chose. A strict run does not pass on it.
    pub(crate) fn inferred(kind: AssumptionKind, text: impl Into<String>) -> Self {
        Self { inferred: true, ..Self::given(kind, text) }
    }

    pub(crate) fn copies(inputs: &[String], inferred: bool) -> Self {
        let text = format!("the inputs {} are copies, and carry the same value", list(inputs));
        Self { inferred, ..Self::given(AssumptionKind::Copies, text) }.about(inputs)
    }

    pub(crate) fn about(self, ports: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { ports: ports.into_iter().map(Into::into).collect(), ..self }
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origin = if self.inferred { "inferred" } else { "given" };
        write!(f, "Assumed ({origin}): {}", self.text)
    }
}

/// All that a verdict rests on. It prints as one indented line for each item.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Grounds {
    /// What was taken to be true without proof.
    pub assumptions: Vec<Assumption>,
    /// The tools that read the HDL, with their versions and what their reading was held to.
    pub front_ends: Vec<String>,
}

impl Grounds {
    /// Whether anything was inferred, and neither given nor proved.
    pub fn has_inferred(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.inferred)
    }

    pub(crate) fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    /// `front_end` is a phrase that can follow "Read by".
    pub(crate) fn read_by(&mut self, front_end: impl Into<String>) {
        let front_end = front_end.into();
        if !self.front_ends.contains(&front_end) {
            self.front_ends.push(front_end);
        }
    }

    /// A line that says why a verdict is undecided although nothing is open, or else nothing.
    pub(crate) fn objection(&self, is_held_back: bool) -> &'static str {
        if is_held_back && self.has_inferred() {
            "  A strict run does not pass on an inferred assumption.\n"
        } else {
            ""
        }
    }

    pub(crate) fn include(&mut self, other: &Self) {
        for assumption in &other.assumptions {
            self.assume(assumption.clone());
        }
        for front_end in &other.front_ends {
            self.read_by(front_end);
        }
    }
}

impl fmt::Display for Grounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for front_end in &self.front_ends {
            writeln!(f, "  Read by {front_end}")?;
        }
        for assumption in &self.assumptions {
            writeln!(f, "  {assumption}")?;
        }
        Ok(())
    }
}
