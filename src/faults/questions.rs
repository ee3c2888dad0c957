//! Puts faults to the provers one by one.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::enclosure::Encloser;
use super::finding::{Docket, Finding};
use super::proof::Prover;
use super::{FaultClass, FaultModel};
use crate::netlist::Net;
use crate::options::Budget;

/// What the logic around one net may take.
const ENCLOSURE_PATIENCE: Duration = Duration::from_secs(10);

/// What a round of proofs asks about each set of faults.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Whether it can do more harm than has been seen.
    Class,
    /// Whether it is latent, asked either of the silent sets or of the others.
    Latency { is_silent: bool },
}

pub(super) struct Examiner<'a, 'f> {
    /// Gives a thread a prover of its own.
    pub prover: &'f (dyn Fn() -> Prover<'a> + Sync),
    pub follows_upsets: bool,
}

impl Examiner<'_, '_> {
    /// Settles the single upsets or LUT bits at whose sites no fault can change an output. It stops
    /// once its failures have taken as long as it may `waste`.
    pub fn enclose(
        &self,
        model: FaultModel,
        docket: &mut Docket,
        waste: Duration,
        budget: &Budget,
    ) {
        let masks = match model {
            FaultModel::Upset => Encloser::masks_upset,
            FaultModel::Lut => Encloser::masks_gate,
            _ => return,
        };
        let mut open = docket.open();
        open.retain(|&own| docket.sets[own].len() == 1 && docket.findings[own].worst.is_none());
        let net_of = |position: usize| docket.sets[position][0].site.node();
        let nets = open.iter().filter_map(|&own| net_of(own)).unique().collect_vec();
        let wasted_micros = AtomicU64::new(0);
        let encloser = || Encloser::new((self.prover)());
        let masked = budget.map("proving faults", &nets, encloser, |encloser, &net| {
            let (started, wasted) =
                (Instant::now(), Duration::from_micros(wasted_micros.load(Relaxed)));
            if budget.is_spent() || wasted >= waste {
                return None;
            }
            if masks(encloser, net, &budget.share(ENCLOSURE_PATIENCE.min(waste))) {
                return Some(net);
            }
            wasted_micros.fetch_add(started.elapsed().as_micros() as u64, Relaxed);
            None
        });
        let masked: FxHashSet<Net> = masked.into_iter().flatten().collect();
        open.retain(|&own| net_of(own).is_some_and(|net| masked.contains(&net)));
        for position in open {
            docket
                .enter(position, Finding { is_settled: true, ..docket.findings[position].clone() });
        }
    }

    /// Puts a question to each set for which it is open, for no longer than `patience` each.
    pub fn ask(
        &self,
        question: Question,
        docket: &mut Docket,
        patience: Duration,
        budget: &Budget,
    ) {
        if budget.is_spent() {
            return;
        }
        let task = match question {
            Question::Class => "proving faults",
            Question::Latency { .. } => "following upsets",
        };
        let open = docket.findings.iter().positions(|finding| self.is_open(question, finding));
        let open = open.sorted_by_key(|&own| docket.hearings[own]).collect_vec();
        let advanced = budget.map(task, &open, self.prover, |prover, &position| {
            if budget.is_spent() {
                return None;
            }
            let mut finding = docket.findings[position].clone();
            let (set, share) = (docket.sets[position], &budget.share(patience));
            match question {
                Question::Class => {
                    finding.is_settled = prover.settle(set, &mut finding.worst, share)
                }
                Question::Latency { .. } => finding.is_latent = prover.is_latent(set, share),
            }
            (docket.listener)(position, &finding);
            Some(finding)
        });
        for (position, finding) in open.into_iter().zip(advanced) {
            if let Some(finding) = finding {
                docket.findings[position] = finding;
                docket.hearings[position] += 1;
            }
        }
    }

    fn is_open(&self, question: Question, finding: &Finding) -> bool {
        match question {
            Question::Class => !finding.is_settled,
            Question::Latency { is_silent } => {
                self.follows_upsets
                    && finding.is_latent.is_none()
                    && finding.is_settled
                    && (finding.class() == FaultClass::Silent) == is_silent
            }
        }
    }
}
