//! Finds the redundancy that synthesis removed.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::merged::{MergedGroup, Merges, merges};
use crate::error::{counted, list};
use crate::options::Budget;
use crate::verify::reset_state;
use crate::{Campaign, FaultClass, FaultModel, FaultOptions, Netlist, Options, Result, Verdict};

/// What is left of a design's redundancy. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Audit {
    /// A failure if anything is unprotected or merged.
    pub verdict: Verdict,
    /// The flip-flops of the netlist.
    pub flip_flops: usize,
    /// Those whose upset can corrupt data with no flag raised.
    pub unprotected: Vec<String>,
    /// Those for which that was not settled.
    pub undecided: Vec<String>,
    /// Flip-flops of the source that are always equal, or gates that compute one value for a voter.
    pub merged_replicas: Vec<MergedGroup>,
    /// Voters of the source that each fed one replica, and now are one that feeds several.
    pub merged_voters: Vec<MergedGroup>,
}

/// Audits a netlist from after synthesis. With its `source`, it also finds what was merged.
/// `faults` gives the flags and any sites to leave out; its model is taken to be upsets.
pub fn audit(
    netlist: &Netlist,
    source: Option<&Netlist>,
    faults: &FaultOptions,
    options: &Options,
) -> Result<Audit> {
    let upsets = faults.clone().with_model(FaultModel::Upset).follow_upsets(false);
    let results = match netlist.clock() {
        Some(_) => Campaign::new(netlist, &upsets)?.run(options)?.results,
        None => Vec::new(),
    };
    let sites = |class| {
        results
            .iter()
            .filter(|result| result.class == class)
            .map(|result| result.sites.join(", "))
            .collect_vec()
    };
    let (unprotected, undecided, budget) =
        (sites(FaultClass::Silent), sites(FaultClass::Undecided), options.start()?);
    let Merges { replicas: merged_replicas, voters: merged_voters } =
        source.map(|source| merges_from_either_start(source, netlist, &budget)).unwrap_or_default();
    let verdict = match () {
        () if !unprotected.is_empty() => Verdict::Fail,
        () if !undecided.is_empty() || budget.is_spent() => Verdict::Undecided,
        () if merged_replicas.is_empty() && merged_voters.is_empty() => Verdict::Pass,
        () => Verdict::Fail,
    };
    Ok(Audit {
        verdict,
        flip_flops: netlist.flip_flops().count(),
        unprotected,
        undecided,
        merged_replicas,
        merged_voters,
    })
}

/// Synthesis may give a flip-flop without an initial value any, so both start from reset. Where that
/// finds something, the reset may only have gone unrecognised in one, and the plain start is tried too.
fn merges_from_either_start(source: &Netlist, netlist: &Netlist, budget: &Budget) -> Merges {
    let [reset_source, reset_netlist] = [source, netlist].map(|own| {
        let mut started = own.clone();
        started.override_initial_values(&reset_state(own));
        started
    });
    let from_reset = merges(&reset_source, &reset_netlist, budget);
    let lost = |found: &Merges| found.replicas.iter().filter(|group| group.left == 0).count();
    let plain = (lost(&from_reset) > 0).then(|| merges(source, netlist, budget));
    plain.filter(|plain| lost(plain) < lost(&from_reset)).unwrap_or(from_reset)
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}, of which {} unprotected",
            counted(self.flip_flops, "flip-flop"),
            self.unprotected.len()
        )?;
        self.unprotected.iter().try_for_each(|name| writeln!(f, "  unprotected: {name}"))?;
        self.undecided.iter().try_for_each(|name| writeln!(f, "  undecided: {name}"))?;
        for (what, groups) in [("replicas", &self.merged_replicas), ("voters", &self.merged_voters)]
        {
            groups.iter().try_for_each(|group| {
                writeln!(f, "  merged {what}: {}; {} left", list(&group.names), group.left)
            })?;
        }
        write!(f, "verdict: {}", self.verdict)
    }
}
