//! What is known of each fault while it is being investigated.

use super::FaultClass;
use super::harm::Harm;
use super::list::FaultSet;
use super::witness::Witness;

/// What is known of one set of faults.
#[derive(Debug, Clone, Default)]
pub(super) struct Finding {
    pub worst: Option<Witness>,
    /// Whether nothing worse is possible.
    pub is_settled: bool,
    pub is_latent: Option<bool>,
}

impl Finding {
    pub fn seen(&self) -> Option<Harm> {
        self.worst.as_ref().map(|witness| witness.harm)
    }

    pub fn class(&self) -> FaultClass {
        if self.is_settled { Harm::class(self.seen()) } else { FaultClass::Undecided }
    }
}

/// Hears of a finding as soon as it is made, from any thread, with the position of its set.
pub(super) type Listener<'a> = &'a (dyn Fn(usize, &Finding) + Sync);

/// Sets of faults, each with its finding so far.
pub(super) struct Docket<'a> {
    pub sets: &'a [&'a FaultSet],
    pub findings: Vec<Finding>,
    /// How often each has been given to a prover. Those that have waited longest go first.
    pub hearings: Vec<u32>,
    pub listener: Listener<'a>,
}

impl<'a> Docket<'a> {
    pub fn new(sets: &'a [&'a FaultSet], listener: Listener<'a>) -> Self {
        let findings = vec![Finding::default(); sets.len()];
        Self { sets, findings, hearings: vec![0; sets.len()], listener }
    }

    pub fn enter(&mut self, position: usize, finding: Finding) {
        (self.listener)(position, &finding);
        self.findings[position] = finding;
    }

    /// The positions of the sets whose class is not yet known.
    pub fn open(&self) -> Vec<usize> {
        (0..self.sets.len()).filter(|&own| !self.findings[own].is_settled).collect()
    }
}
