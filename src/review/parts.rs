//! The statements of a review, and the runs that it draws.

use super::chart::Chart;
use super::listing::SourceLine;
use crate::error::counted;
use crate::verify::{Property, Verdict};

/// The most names that a case lists. The findings have the rest.
const MAX_DETAILS: usize = 50;

/// One statement, and its verdict.
#[derive(Debug, Clone)]
pub(super) struct Case {
    /// What a CI server knows it by, from run to run.
    pub name: String,
    pub statement: String,
    pub verdict: Verdict,
    pub method: String,
    /// The lines of a counterexample, or the names of what is at fault.
    pub details: Vec<String>,
    pub line: Option<SourceLine>,
    /// A counterexample of several cycles.
    pub chart: Option<Chart>,
}

impl Case {
    pub fn new(name: &str, statement: &str, verdict: Verdict) -> Self {
        let (name, statement) = (name.to_owned(), statement.to_owned());
        let (method, details, line, chart) = Default::default();
        Self { name, statement, verdict, method, details, line, chart }
    }

    pub fn of(property: &Property) -> Self {
        let found = property.counterexample.as_ref().map(ToString::to_string).unwrap_or_default();
        Self {
            method: property.method.clone(),
            details: found.lines().map(str::to_owned).collect(),
            ..Self::new(&property.name, &property.statement, property.verdict)
        }
    }

    /// The same case, with the names of what keeps it from passing.
    pub fn blaming(self, mut names: Vec<String>) -> Self {
        if names.len() > MAX_DETAILS {
            let more = format!("and {} more", names.len() - MAX_DETAILS);
            names.splice(MAX_DETAILS.., [more]);
        }
        Self { details: names, ..self }
    }

    /// Says how many of some things break the statement, and for how many that is not known.
    pub fn counting(self, noun: &str, [all, failed, open]: [usize; 3]) -> Self {
        let all = counted(all, noun);
        let method = match (failed, open) {
            (0, 0) => format!("proved for {all}"),
            (0, _) => format!("undecided for {open} of {all}"),
            (_, 0) => format!("false for {failed} of {all}"),
            _ => format!("false for {failed} of {all}, and undecided for {open} more"),
        };
        Self { method, ..self }
    }
}

/// A run in which a fault does its worst.
#[derive(Debug, Clone)]
pub(super) struct Witness {
    pub fault: String,
    pub number: usize,
    pub chart: Chart,
}
