//! The upsets of a design whose memories are too large to be taken as flip-flops.
//!
//! Two sides close in on each class. Proofs on one word of each memory say how much harm is possible
//! at most, and hold for every word alike. Runs of the plain simulator then show, bit by bit, that
//! so much is really done. No bit is called harmful because its neighbour is.

mod bounds;
mod latent;
mod search;

use super::finding::Finding;
use super::harm::Harm;
use super::list::FaultSet;
use super::options::FaultOptions;
use super::roles::Roles;
use super::runs::Run;
use super::setup::Setup;
use crate::error::Result;
use crate::options::Budget;
use search::{Hunt, Search};

/// A design with no more bits in its memories has them taken as flip-flops, which decides the most.
pub(super) const MAX_EXPANDED_BITS: usize = 8192;

/// Each set is one upset.
pub(super) fn investigate(
    setup: &Setup,
    roles: &Roles,
    options: &FaultOptions,
    stimulus: Option<&[Run]>,
    sets: &[&FaultSet],
    budget: &Budget,
) -> Result<Vec<Finding>> {
    let mut hunts: Vec<Hunt> = sets.iter().map(|set| Hunt::new(set[0])).collect();
    let mut is_flushed = vec![false; hunts.len()];
    if !options.simulate_only {
        let faults: Vec<_> = hunts.iter().map(|hunt| hunt.fault).collect();
        let bounds =
            bounds::find(setup, roles, options, &faults, &budget.limited(budget.remaining() / 2))?;
        for ((hunt, is_flushed), bound) in hunts.iter_mut().zip(&mut is_flushed).zip(bounds) {
            let Some(bound) = bound else { continue };
            (hunt.at_most, *is_flushed) = (bound.harm, bound.is_flushed);
            hunt.worst = bound.run.and_then(|run| setup.replay(&[hunt.fault], &run));
        }
    }
    Search::new(setup, &mut hunts, budget).run(stimulus);
    let latent = latent::Untouched::find(setup);
    let mut findings = Vec::new();
    for (hunt, is_flushed) in hunts.into_iter().zip(is_flushed) {
        let seen: Option<Harm> = hunt.worst.as_ref().map(|witness| witness.harm);
        let is_latent =
            if is_flushed { Some(false) } else { latent.has(hunt.fault.site).then_some(true) };
        findings.push(Finding { is_settled: seen == hunt.at_most, worst: hunt.worst, is_latent });
    }
    Ok(findings)
}
