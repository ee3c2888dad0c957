//! Times provers that may not finish.

use std::fmt;
use std::time::Instant;

use crate::harness::{Bench, program};

/// How one run of a prover ended.
#[derive(Clone, Copy)]
pub struct Finish {
    pub seconds: f64,
    /// None if it was undecided.
    pub are_equal: Option<bool>,
}

/// The seconds that each run gets. `OUTVOTE_LIMIT` sets them.
pub fn limit() -> f64 {
    std::env::var("OUTVOTE_LIMIT").map_or(20.0, |seconds| seconds.parse().unwrap())
}

impl Finish {
    /// An undecided run counts as the whole limit, however soon it gave up.
    pub fn charged(self) -> f64 {
        if self.are_equal.is_some() { self.seconds } else { limit() }
    }

    /// The quicker of two runs on one pair of circuits, which must not contradict each other.
    pub fn or_quicker(self, other: Self) -> Self {
        self.assert_agrees_with(other);
        if other.charged() < self.charged() { other } else { self }
    }

    pub fn assert_agrees_with(self, other: Self) {
        assert!(
            self.are_equal.zip(other.are_equal).is_none_or(|(a, b)| a == b),
            "{self} and {other}"
        );
    }
}

impl fmt::Display for Finish {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.are_equal {
            Some(true) => write!(f, "{:.2} s", self.seconds),
            Some(false) => write!(f, "{:.2} s, differ", self.seconds),
            None => write!(f, "undecided"),
        }
    }
}

pub fn outvote(bench: &Bench, arguments: &str, seconds: f64) -> Finish {
    let (program, timeout) = (program(), format!("--timeout={seconds}"));
    let words: Vec<&str> =
        [&*program].into_iter().chain(arguments.split(' ')).chain([&*timeout]).collect();
    finish(bench, &words, "verdict: pass", "verdict: fail")
}

pub fn abc(bench: &Bench, script: &str, seconds: f64) -> Finish {
    let words = ["timeout", &seconds.to_string(), "berkeley-abc", "-q", script];
    finish(bench, &words, "Networks are equivalent", "NOT EQUIVALENT")
}

fn finish(bench: &Bench, words: &[&str], equal: &str, different: &str) -> Finish {
    let started = Instant::now();
    let output = bench.run("sh", &[&["-c", "\"$@\" || true", "sh"], words].concat());
    let is_decided = output.contains(equal) || output.contains(different);
    Finish {
        seconds: started.elapsed().as_secs_f64(),
        are_equal: is_decided.then(|| output.contains(equal)),
    }
}

/// The last lines of a table in which each row has a run of outvote and one of ABC.
pub fn print_totals(rows: &[[Finish; 2]]) {
    for (side, name) in ["outvote", "ABC"].into_iter().enumerate() {
        let decided = rows.iter().filter(|row| row[side].are_equal.is_some()).count();
        let seconds: f64 = rows.iter().map(|row| row[side].charged()).sum();
        println!(
            "\n{name} decides {decided} of {} in {seconds:.1} s, with {} s for each other.",
            rows.len(),
            limit()
        );
    }
}
