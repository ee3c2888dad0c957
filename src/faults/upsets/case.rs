//! What is known of one upset, and what has been tried on it.

use fastrand::Rng;

use super::design::Design;
use super::scene::{Lead, Quarry, Sighting, Trial};
use super::spread::Spread;
use crate::faults::harm::Harm;

const MAX_LEADS: usize = 6;

struct KeptLead {
    trial: Trial,
    /// It starts higher for a lead that has reached no flip-flop that is known to matter.
    tries: u32,
}

pub(super) struct Case {
    pub flip_flop: usize,
    /// The least harm that is neither seen nor ruled out. None once the case is closed.
    wanted: Option<Harm>,
    pub spread: Spread,
    leads: Vec<KeptLead>,
    /// The proofs of all lower efforts have been tried.
    pub proof_effort: usize,
}

impl Case {
    pub fn new(flip_flop: usize, wanted: Option<Harm>) -> Self {
        Self {
            flip_flop,
            wanted,
            spread: Spread::of(flip_flop),
            leads: Vec::new(),
            proof_effort: 0,
        }
    }

    pub fn quarry(&self) -> Option<Quarry> {
        Some(Quarry { flip_flop: self.flip_flop, harm: self.wanted? })
    }

    pub fn close(&mut self) {
        (self.wanted, self.spread, self.leads) = (None, Spread::default(), Vec::new());
    }

    /// Says whether it was news.
    pub fn take_sighting(&mut self, design: &Design, sighting: &Sighting) -> bool {
        let is_news = self.wanted.is_some_and(|wanted| sighting.harm >= wanted);
        if is_news {
            self.have_seen(design, Some(sighting.harm));
        }
        is_news
    }

    pub fn have_seen(&mut self, design: &Design, harm: Option<Harm>) {
        match design.harm_beyond(harm) {
            None => self.close(),
            wanted if self.wanted.is_some() && wanted > self.wanted => {
                (self.wanted, self.proof_effort) = (wanted, 0);
            }
            _ => {}
        }
    }

    /// Says whether it was news.
    pub fn take_lead(&mut self, lead: &Lead, is_promising: bool) -> bool {
        if self.wanted.is_none() || !self.spread.widen(&lead.wrong) {
            return false;
        }
        self.leads
            .push(KeptLead { trial: lead.trial.clone(), tries: if is_promising { 0 } else { 2 } });
        if self.leads.len() > MAX_LEADS {
            self.leads.sort_by_key(|own| own.tries);
            self.leads.pop();
        }
        true
    }

    /// How often its freshest lead has been tried.
    pub fn lead_tries(&self) -> Option<u32> {
        self.leads.iter().map(|own| own.tries).min()
    }

    pub fn try_lead(&mut self, random: &mut Rng) -> Option<Trial> {
        let lead = self.leads.iter_mut().min_by_key(|own| (own.tries, random.u32(..)))?;
        lead.tries += 1;
        Some(lead.trial.clone())
    }
}
