//! Finds the flip-flops that need no protection, since their upsets never change an output.
//!
//! The proof of a hardened design pairs each single flip-flop with its original, whatever the two
//! hold. So an upset does to the hardened design just what it does to the original.

use std::fmt;
use std::time::Duration;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::HardenOptions;
use crate::assumption::{AssumptionKind, Grounds};
use crate::error::{Error, Result, counted, list};
use crate::faults::{Campaign, FaultClass, FaultModel, FaultOptions};
use crate::netlist::{Netlist, Stats};
use crate::options::{Engine, Options};
use crate::verify::{Property, Report, Verdict};

/// An upset that takes longer to decide is simply protected. The proof of the result needs time too.
const PATIENCE: Duration = Duration::from_secs(60);

/// What [`HardenOptions::only_critical`] has saved.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Savings {
    /// The flip-flops that are single because their upsets are proved harmless.
    pub harmless: Vec<String>,
    /// How many are protected only because their upsets were not decided in time.
    pub undecided: usize,
    /// The size that the design would have without that option.
    pub in_full: Stats,
    /// How many fewer flip-flops it has than that.
    pub flip_flops: isize,
    /// How many fewer gates.
    pub gates: isize,
}

#[derive(Default)]
pub(super) struct Triage {
    pub harmless: FxHashSet<String>,
    undecided: usize,
    grounds: Grounds,
}

impl Triage {
    /// Each `x` of `original` must have the value that the hardened design gives it.
    pub fn of(original: &Netlist, settings: &HardenOptions, options: &Options) -> Result<Self> {
        let assumptions = &original.grounds().assumptions;
        if assumptions.iter().any(|own| own.kind == AssumptionKind::UncheckedOutput) {
            let error = Error::new(
                "a box reaches no output, so an upset that disturbs it would seem harmless",
            );
            return Err(error.with_help(
                "leave `--only-critical` out, or bring what the box reads out as outputs",
            ));
        }
        if original.stats().flip_flops == 0 {
            return Ok(Self::default());
        }
        let faults = FaultOptions::new(FaultModel::Upset).follow_upsets(false).only_flip_flops();
        let faults = settings.reset.iter().fold(faults, FaultOptions::reset);
        let limited = options.clone().timeout(PATIENCE.min(options.remaining() / 2));
        let report = Campaign::new(original, &faults)?.run(&limited)?;
        let masked = report.results.into_iter().filter(|result| result.class == FaultClass::Masked);
        let harmless = masked.flat_map(|result| result.sites).collect();
        Ok(Self { harmless, undecided: report.counts.undecided, grounds: report.grounds })
    }

    /// `harmless` are those that have been left single on its word. They go into the report.
    pub fn conclude(
        self,
        harmless: Vec<String>,
        after: &Stats,
        in_full: Stats,
        report: &mut Report,
        options: &Options,
    ) -> Savings {
        if !harmless.is_empty() {
            report.properties.push(Property {
                name: "harmless".to_owned(),
                statement: format!(
                    "no single upset of these changes an output: {}",
                    list(&harmless)
                ),
                verdict: Verdict::Pass,
                engine: Engine::Sat,
                method: format!("proved for {} of the original", counted(harmless.len(), "upset")),
                counterexample: None,
            });
            *report = report.clone().resting_on(&self.grounds, options);
        }
        Savings {
            harmless,
            undecided: self.undecided,
            flip_flops: in_full.flip_flops as isize - after.flip_flops as isize,
            gates: in_full.gates as isize - after.gates as isize,
            in_full,
        }
    }
}

impl fmt::Display for Savings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { harmless, undecided, in_full, flip_flops, gates } = self;
        if harmless.is_empty() {
            write!(
                f,
                "No flip-flop that would be replicated is proved harmless, so nothing is saved."
            )?;
        } else {
            write!(
                f,
                "Leaving {} single saves {flip_flops} of {} flip-flops, and {gates} of {} gates.",
                counted(harmless.len(), "harmless flip-flop"),
                in_full.flip_flops,
                in_full.gates
            )?;
        }
        match undecided {
            0 => Ok(()),
            _ => write!(
                f,
                " Undecided in the time, and so protected: {}.",
                counted(*undecided, "upset")
            ),
        }
    }
}
