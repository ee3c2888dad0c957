//! What was found in a design, grouped by instance and by register, worst first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::listing::{Listing, SourceLine};
use crate::netlist::Location;

/// The page opens with about this many rows in view. The rest are a click away.
const ROWS_IN_VIEW: usize = 40;
const ROWS_IN_VIEW_OF_AN_INSTANCE: usize = 15;
/// Beyond these, a browser is slow and a reader is lost.
const MAX_ROWS: usize = 12_000;
const MAX_NAMES: usize = 32;

/// What can be said of a part, the worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    Wrong,
    Merged,
    Silent,
    Unprotected,
    Undecided,
    Latent,
    Unchecked,
    Detected,
    Corrected,
    Masked,
    Protected,
}

impl Outcome {
    pub fn label(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Wrong => "The output is wrong in the counterexample",
            Self::Merged => {
                "The source has independent copies, and the netlist has too few of them"
            }
            Self::Silent => "Data can be wrong with no flag raised",
            Self::Unprotected => "Nothing outvotes an upset of the flip-flop",
            Self::Undecided => "There is neither a proof nor a witness, so take it to be harmful",
            Self::Latent => "It is not silent, but the state can stay wrong for ever",
            Self::Unchecked => "Nothing was asked of the output",
            Self::Detected => "Data can be wrong, but only while a flag is raised",
            Self::Corrected => {
                "Data is always right, but a flag or one copy of an output can change"
            }
            Self::Masked => "No output ever changes",
            Self::Protected => "The flip-flop is replicated, and every upset of a copy is outvoted",
        }
    }

    /// The class that gives it its colour.
    pub fn colour(self) -> &'static str {
        match self {
            _ if self <= Self::Unprotected => "fail",
            _ if self.needs_a_look() => "undecided",
            _ => "pass",
        }
    }

    pub fn needs_a_look(self) -> bool {
        self <= Self::Unchecked
    }
}

pub(super) struct Finding {
    pub outcome: Outcome,
    /// The fault, the flip-flop or the output.
    pub name: String,
    pub location: Location,
}

/// How many findings have each outcome.
#[derive(Debug, Clone, Default)]
pub(super) struct Tally(pub BTreeMap<Outcome, usize>);

impl Tally {
    fn add(&mut self, outcome: Outcome) {
        *self.0.entry(outcome).or_default() += 1;
    }

    /// Sorts before that of a better outcome, or of fewer findings with the same.
    fn rank(&self) -> Option<(Outcome, Reverse<usize>)> {
        self.0.first_key_value().map(|(&outcome, &count)| (outcome, Reverse(count)))
    }

    fn needs_a_look(&self) -> bool {
        self.0.keys().any(|outcome| outcome.needs_a_look())
    }
}

/// A register, or a signal with the logic that leads to it.
#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    pub word: String,
    pub is_register: bool,
    pub line: Option<SourceLine>,
    pub tally: Tally,
    /// The worst findings that need a look.
    pub names: Vec<String>,
    /// How many more do.
    pub unnamed: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Instance {
    /// Empty for the top module.
    pub path: String,
    pub module: Option<String>,
    pub tally: Tally,
    pub rows: Vec<Row>,
    /// The rows that come after those, behind a click.
    pub further_rows: Vec<Row>,
    pub is_open: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// What is counted, in the plural.
    pub noun: &'static str,
    pub tally: Tally,
    pub instances: Vec<Instance>,
    /// The rows that are counted but not shown.
    pub omitted_rows: usize,
}

impl Findings {
    pub fn new(noun: &'static str, mut found: Vec<Finding>, listing: &Listing) -> Self {
        // A row then takes its line and its names from its worst findings.
        found.sort_by_key(|finding| (finding.outcome, !finding.location.is_register));
        let mut findings = Self { noun, ..Self::default() };
        let mut instances: IndexMap<String, (Instance, IndexMap<String, Row>)> = IndexMap::new();
        for Finding { outcome, name, location } in found {
            let line = listing.line(&location);
            let (instance, rows) = instances.entry(location.instance).or_default();
            let row = rows.entry(location.word).or_default();
            instance.module = location.module;
            row.is_register |= location.is_register;
            if row.line.is_none() {
                row.line = line;
            }
            for tally in [&mut findings.tally, &mut instance.tally, &mut row.tally] {
                tally.add(outcome);
            }
            match outcome.needs_a_look() {
                true if row.names.len() < MAX_NAMES => row.names.push(name),
                true => row.unnamed += 1,
                false => {}
            }
        }
        for (path, (instance, rows)) in instances {
            let mut rows = rows.into_iter().map(|(word, row)| Row { word, ..row }).collect_vec();
            rows.sort_by_key(|row| row.tally.rank());
            findings.instances.push(Instance { path, rows, ..instance });
        }
        findings.instances.sort_by_key(|instance| instance.tally.rank());
        findings.fold();
        findings
    }

    /// Decides what is in view, what is behind a click, and what is only counted.
    fn fold(&mut self) {
        let (mut kept, mut in_view, is_all_well) = (0, 0, !self.tally.needs_a_look());
        for instance in &mut self.instances {
            let room = instance.rows.len().min(MAX_ROWS - kept);
            self.omitted_rows += instance.rows.len() - room;
            instance.rows.truncate(room);
            kept += room;
            instance.further_rows = instance.rows.split_off(room.min(ROWS_IN_VIEW_OF_AN_INSTANCE));
            instance.is_open =
                in_view < ROWS_IN_VIEW && (is_all_well || instance.tally.needs_a_look());
            in_view += instance.rows.len();
        }
        self.instances.retain(|instance| !instance.rows.is_empty());
    }
}
