//! For a large chain that is not stiff: uniformisation, one jump after another.

use super::{Chain, Shares};

/// Smaller probabilities would only slow the arithmetic down.
pub(super) const NEGLIGIBLE: f64 = 1e-200;
const MAX_JUMPS: f64 = 5e6;

/// It keeps what it has seen, so that other times cost little.
#[derive(Debug, Clone)]
pub(super) struct Stepper {
    /// Jumps in an hour.
    pace: f64,
    stays: Vec<f64>,
    now: Vec<f64>,
    /// After each number of jumps.
    history: Vec<Shares>,
}

/// A time that is a whole number of steps but for rounding counts as that number.
pub(super) fn whole_steps(time: f64, step: f64) -> f64 {
    (time / step * (1.0 + 1e-12)).floor()
}

/// The Poisson distribution has less than 1e-30 beyond this distance from its mean.
fn margin(mean: f64) -> f64 {
    12.0 * mean.sqrt() + 50.0
}

impl Stepper {
    pub fn new(chain: &Chain) -> Self {
        let pace = chain.step.map_or(chain.fastest(), f64::recip);
        let stays = chain.exits().into_iter().map(|exit| (1.0 - exit / pace).max(0.0)).collect();
        Self { pace, stays, now: chain.start(), history: vec![chain.shares(chain.start())] }
    }

    pub fn can_reach(&self, chain: &Chain, time: f64, work: f64) -> bool {
        let jumps = self.pace * time + margin(self.pace * time);
        jumps <= MAX_JUMPS && jumps * (chain.transitions.len() + self.now.len()) as f64 <= work
    }

    pub fn solve(&mut self, chain: &Chain, time: f64) -> Shares {
        if let Some(step) = chain.step {
            return self.after(chain, whole_steps(time, step) as usize);
        }
        let mean = self.pace * time;
        let (mode, reach) = (mean as usize, margin(mean) as usize);
        let above = (mode..mode + reach).scan(1.0, |weight, jumps| {
            Some((jumps, std::mem::replace(weight, *weight * mean / (jumps + 1) as f64)))
        });
        let below = (mode.saturating_sub(reach)..mode).rev().scan(1.0, |weight, jumps| {
            *weight *= (jumps + 1) as f64 / mean;
            Some((jumps, *weight))
        });
        let mut total = Shares::default();
        for (jumps, weight) in above.chain(below) {
            total
                .0
                .iter_mut()
                .zip(self.after(chain, jumps).0)
                .for_each(|(sum, share)| *sum += weight * share);
        }
        total
    }

    fn after(&mut self, chain: &Chain, jumps: usize) -> Shares {
        let interval = self.pace.recip();
        while self.history.len() <= jumps {
            let mut next: Vec<f64> =
                self.now.iter().zip(&self.stays).map(|(share, stays)| share * stays).collect();
            for transition in &chain.transitions {
                next[transition.to] += self.now[transition.from] * (transition.rate * interval);
            }
            next.iter_mut()
                .for_each(|share| *share = if *share < NEGLIGIBLE { 0.0 } else { *share });
            self.history.push(chain.shares(next.iter().copied()));
            self.now = next;
        }
        self.history[jumps]
    }
}
