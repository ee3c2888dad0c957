//! Gives each mutant its class, going from the cheapest argument to the dearest.
//!
//! Containment proves most mutants harmless. Seeded runs and proofs on a miter then take turns on
//! the others, each time with more patience. Only a replay makes a mutant harmful or electrical.

use std::time::Duration;

use itertools::Itertools;

use super::containment::{Reach, Taint};
use super::miter::Miter;
use super::mutant::Mutant;
use super::network::{Doubt, Node};
use super::reference::Reference;
use super::replay::{Failure, Readings, replay};
use super::search::{Divergence, Record, Searcher};
use super::stimulus::Run;
use crate::options::Budget;
use crate::prove::Outcome;

/// The steps that are recorded at a time.
const STRETCH: usize = 256;
/// How many runs of one stretch are replayed for one mutant, at most.
const REPLAYS: usize = 4;
/// After this many replays in vain, a mutant gets more only each time that the runs have doubled.
const MISSES: usize = 8;

/// The step that the seeded runs reach, and then the time that each engine has for a miter.
struct Round {
    steps: usize,
    patience: Duration,
}

const ROUNDS: [Round; 4] = [
    Round { steps: 1 << 12, patience: Duration::from_millis(200) },
    Round { steps: 1 << 14, patience: Duration::from_secs(2) },
    Round { steps: 1 << 16, patience: Duration::from_secs(10) },
    Round { steps: 1 << 18, patience: Duration::from_secs(60) },
];

/// A replayed run with a wrong output.
#[derive(Debug, Clone)]
pub(super) struct Witness {
    pub run: Run,
    pub failure: Failure,
}

#[derive(Debug, Clone)]
pub(super) enum Finding {
    Harmless,
    Harmful(Witness),
    Electrical(Witness),
    Unmodelled,
    Undecided,
}

/// A mutant that is still undecided.
#[derive(Clone)]
struct Suspect {
    index: usize,
    divergence: Divergence,
    /// The replays that showed nothing.
    misses: usize,
    /// The model checker's answer was a run that does not replay, so it is not asked again.
    is_beyond_proof: bool,
}

struct Inquiry<'a> {
    reference: &'a Reference<'a>,
    mutants: &'a [Mutant],
    budget: &'a Budget,
    findings: Vec<Finding>,
    suspects: Vec<Suspect>,
}

/// One for each mutant.
pub(super) fn decide(reference: &Reference, mutants: &[Mutant], budget: &Budget) -> Vec<Finding> {
    let findings =
        budget.map("containment", mutants, || (), |(), own| contain(reference, own, budget));
    let open = findings.iter().positions(|finding| matches!(finding, Finding::Undecided));
    let suspect = |index| Suspect {
        index,
        divergence: Divergence::default(),
        misses: 0,
        is_beyond_proof: false,
    };
    let suspects = open.map(suspect).collect();
    let mut inquiry = Inquiry { reference, mutants, budget, findings, suspects };
    let mut record = Record::new(reference);
    for round in ROUNDS {
        // Neither engine may use up the time of the other.
        let for_runs = budget.limited(budget.remaining() / 2);
        while record.end() < round.steps && !inquiry.suspects.is_empty() && !for_runs.is_spent() {
            record.advance(reference, STRETCH);
            inquiry.simulate(&record);
        }
        inquiry.model_check(&round);
    }
    inquiry.findings
}

fn contain(reference: &Reference, mutant: &Mutant, budget: &Budget) -> Finding {
    if budget.is_spent() {
        return Finding::Undecided;
    }
    let taint = Taint::spread(reference, mutant);
    let reads_a_block = mutant.added.contains(&Node::Unknown(Doubt::Unmodelled));
    match taint.reach() {
        Reach::Contained => Finding::Harmless,
        Reach::Output if !reads_a_block => Finding::Undecided,
        Reach::Output | Reach::Block => Finding::Unmodelled,
    }
}

/// What a replay makes of a run. None if it shows nothing.
fn judge(reference: &Reference, mutant: &Mutant, run: Run) -> Option<Finding> {
    if let Some(failure) = replay(reference, mutant, &run, Readings::Unknown) {
        return Some(Finding::Harmful(Witness { run, failure }));
    }
    let failure = replay(reference, mutant, &run, Readings::Chosen)?;
    Some(Finding::Electrical(Witness { run, failure }))
}

impl Inquiry<'_> {
    fn simulate(&mut self, record: &Record) {
        let follow =
            |searcher: &mut Searcher, own: &Suspect| self.follow(own.clone(), record, searcher);
        let results =
            self.budget.map("simulation", &self.suspects, || Searcher::new(self.reference), follow);
        self.note(results);
    }

    /// Takes a suspect through one more stretch of the seeded runs.
    fn follow(
        &self,
        mut suspect: Suspect,
        record: &Record,
        searcher: &mut Searcher,
    ) -> (Suspect, Option<Finding>) {
        if self.budget.is_spent() {
            return (suspect, None);
        }
        let (mutant, mut found, mut replays) = (&self.mutants[suspect.index], None, 0);
        let may_replay = suspect.misses < MISSES || record.end().is_power_of_two();
        let mut accept = |run: Run| {
            if found.is_none() && may_replay && replays < REPLAYS {
                replays += 1;
                found = judge(self.reference, mutant, run);
            }
            found.is_some()
        };
        suspect.divergence = searcher.search(record, mutant, &suspect.divergence, &mut accept);
        // A flip-flop that the flip brings into use may do its harm only with what it holds at first.
        if mutant.added.iter().any(|node| matches!(node, Node::FlipFlop(_))) {
            let flip = record.step_before();
            searcher
                .search(record, mutant, &Divergence::default(), |run| accept(Run { flip, ..run }));
        }
        suspect.misses += replays;
        (suspect, found)
    }

    fn model_check(&mut self, round: &Round) {
        let examine = |(): &mut (), own: &Suspect| self.examine(own.clone(), round);
        let results = self.budget.map("proofs", &self.suspects, || (), examine);
        self.note(results);
    }

    fn examine(&self, mut suspect: Suspect, round: &Round) -> (Suspect, Option<Finding>) {
        if self.budget.is_spent() {
            return (suspect, None);
        }
        let (reference, mutant) = (self.reference, &self.mutants[suspect.index]);
        let patience = || self.budget.share(round.patience.min(self.budget.remaining() / 2));
        let proved = || match Taint::spread(reference, mutant).reaches_block() {
            true => Finding::Unmodelled,
            false => Finding::Harmless,
        };
        let miter = Miter::new(reference, mutant, self.budget);
        if !suspect.is_beyond_proof && miter.prove_by_lemmas(&patience()) {
            return (suspect, Some(proved()));
        }
        let mut found = miter.search(round.steps, &patience(), |run| judge(reference, mutant, run));
        if found.is_none() && !suspect.is_beyond_proof {
            if miter.prove_in_part(&patience()) {
                return (suspect, Some(proved()));
            }
            match miter.check(&patience()) {
                Outcome::Proved(_) => found = Some(proved()),
                Outcome::Open(_) => {}
                Outcome::Refuted(run, _) => {
                    suspect.is_beyond_proof = true;
                    let unmodelled = reference.has_unknowns.then_some(Finding::Unmodelled);
                    found = judge(reference, mutant, run).or(unmodelled);
                }
            }
        }
        (suspect, found)
    }

    /// Keeps the suspects for which there is no finding yet.
    fn note(&mut self, results: Vec<(Suspect, Option<Finding>)>) {
        self.suspects.clear();
        for (suspect, found) in results {
            match found {
                Some(finding) => self.findings[suspect.index] = finding,
                None => self.suspects.push(suspect),
            }
        }
    }
}
