//! Asks whether the faults are latent of which an earlier run has saved only the class.

use std::time::Duration;

use itertools::Itertools;

use super::checkpoint::Checkpoint;
use super::finding::Finding;
use super::investigate::{Investigation, SIDE_QUESTION};
use super::list::FaultSet;
use super::roles::Roles;
use super::setup::Setup;
use super::{FaultClass, FaultOptions, FaultResult, running_clocks};
use crate::error::Result;
use crate::options::Budget;

pub(super) struct FollowUp<'a> {
    pub setup: &'a Setup<'a>,
    pub roles: &'a Roles,
    pub options: &'a FaultOptions,
    /// Every set of the campaign, by its number.
    pub all: &'a [FaultSet],
}

impl FollowUp<'_> {
    pub fn run(
        &self,
        results: Vec<FaultResult>,
        checkpoint: &Checkpoint,
        budget: &Budget,
    ) -> Result<()> {
        if self.options.simulate_only || !self.setup.netlist.memories().is_empty() {
            return Ok(());
        }
        let (silent, others): (Vec<_>, Vec<_>) =
            results.into_iter().partition(|own| own.class == FaultClass::Silent);
        for (results, patience) in [(others, Duration::MAX), (silent, SIDE_QUESTION)] {
            if results.is_empty() {
                continue;
            }
            let sets = results.iter().map(|own| &self.all[own.number]).collect_vec();
            let latencies = self.latencies(&sets, &budget.limited(patience))?;
            for (result, latent) in results.into_iter().zip(latencies) {
                checkpoint.enter(FaultResult { latent, ..result });
            }
            checkpoint.save()?;
        }
        Ok(())
    }

    fn latencies(&self, sets: &[&FaultSet], budget: &Budget) -> Result<Vec<Option<bool>>> {
        let Self { setup, roles, options, .. } = *self;
        if setup.netlist.clock_nets().is_empty() {
            return Ok(Investigation { setup, options, stimulus: None }.latencies(sets, budget));
        }
        let mut findings = vec![Finding::default(); sets.len()];
        running_clocks::follow_upsets(setup.netlist, roles, options, sets, &mut findings, budget)?;
        Ok(findings.iter().map(|finding| finding.is_latent).collect())
    }
}
