//! Places, routes and classifies a design again and again, with each replica in tiles of its own.

mod placer;

use std::collections::BTreeMap;
use std::time::Duration;

use super::built_bitstream::BuiltBitstream;
use super::family::{ROUTED, SEPARATED, Step};
use super::flow::Flow;
use super::packed::Packed;
use super::upsets::{BitCause, ConfigurationUpsets};
use crate::error::{Error, Result, counted};
use crate::files::write_file;
use crate::options::Options;
use placer::Placer;

/// How many placements are tried, at most.
const ATTEMPTS: u64 = 4;

pub(super) struct Separator<'a> {
    pub flow: &'a Flow<'a>,
    /// The step that routes a placed design.
    pub routing: &'a Step,
    pub bitstream: &'a BuiltBitstream,
    pub upset_time: Duration,
    pub options: &'a Options,
}

/// The best placement, whose routed design is in the build folder.
pub(super) struct Separation {
    pub upsets: ConfigurationUpsets,
    pub note: String,
}

struct Attempt {
    seed: u64,
    /// For nextpnr.
    placed: String,
    upsets: ConfigurationUpsets,
}

impl Attempt {
    fn risk(&self) -> usize {
        self.upsets.counts.critical() + self.upsets.open_bits()
    }

    /// A bit in the only copy of something is there in every placement.
    fn may_improve(&self) -> bool {
        self.upsets.findings.iter().filter_map(|bit| bit.cause).any(BitCause::depends_on_placement)
    }
}

impl Separator<'_> {
    /// The folder must hold the design as nextpnr has routed it by itself, which shows the replicas.
    pub fn run(&self) -> Result<Separation> {
        let budget = self.flow.budget;
        budget.report_stage("separating the replicas");
        let floorplan = self.bitstream.latest()?.floorplan(budget)?;
        if floorplan.replicas.is_empty() {
            return Err(Error::new("no replicas were found, so there is nothing to separate")
                .with_help(
                    "harden the design first, or name the inputs that are copies with `--copies`",
                ));
        }
        let mut packed = Packed::read(&self.flow.folder.join(ROUTED))?;
        let mut replicas = BTreeMap::new();
        for (slot, name) in packed.cell_names() {
            replicas.extend(floorplan.replicas.get(&slot).map(|&replica| (name, replica)));
        }
        packed.replicate_constants(&mut replicas);
        let (cells, global_nets) = (packed.cells(), packed.global_nets());

        let (mut best, mut seed) = (None::<Attempt>, 0);
        while seed < ATTEMPTS
            && best.as_ref().is_none_or(|own| own.may_improve() && self.has_time())
        {
            seed += 1;
            let placer = Placer::new(&cells, &replicas, &global_nets, &floorplan.tiles)?;
            let placed = packed.placed(&placer.anneal(seed));
            match self.route(&placed) {
                Err(error) if seed == ATTEMPTS && best.is_none() => return Err(error),
                Err(_) => continue,
                Ok(()) => {}
            }
            let upsets =
                self.bitstream.latest()?.classify(self.upset_time, self.options, budget)?;
            best = best
                .into_iter()
                .chain([Attempt { seed, placed, upsets }])
                .min_by_key(Attempt::risk);
        }
        let best = best.expect("the last failure is returned");
        if best.seed != seed {
            self.route(&best.placed)?;
        }
        packed.restore_ports(&self.flow.folder.join(ROUTED))?;
        Ok(Separation { note: note(&best, seed), upsets: best.upsets })
    }

    /// For one more attempt, and for the checks that follow.
    fn has_time(&self) -> bool {
        self.flow.budget.remaining() > self.flow.budget.timeout() / 2
    }

    fn route(&self, placed: &str) -> Result<()> {
        write_file(self.flow.folder.join(SEPARATED), |out| out.write_all(placed.as_bytes()))?;
        self.flow.run(self.routing)
    }
}

fn note(best: &Attempt, attempts: u64) -> String {
    let result = match (best.upsets.counts.critical(), best.upsets.open_bits()) {
        (0, 0) => "no single bit that is modelled defeats the vote".to_owned(),
        (0, _) => "no bit is known to defeat the vote, but some are not proved harmless".to_owned(),
        (remaining, _) if best.may_improve() => format!("{remaining} bits still defeat the vote"),
        (remaining, _) => {
            format!("{remaining} bits still defeat the vote, for reasons that no placement removes")
        }
    };
    format!(
        "Each replica has tiles of its own. After {}, {result}.",
        counted(attempts as usize, "placement")
    )
}
