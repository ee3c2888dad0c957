//! For a large stiff chain. The time is replaced by a sum of n exponential ones, each of which is a
//! linear system, and the results are extrapolated to infinite n.

use super::elimination::Factors;
use super::{Chain, Shares};

const MAX_WORK: usize = 6_000_000_000;
const RELATIVE: f64 = 1e-8;
/// For each status. The probability of being up needs no relative accuracy when it is tiny.
const ABSOLUTE: [f64; 3] = [1e-13, 1e-30, 1e-30];

/// None if it does not settle.
pub(super) fn solve(chain: &Chain, time: f64) -> Option<Shares> {
    let (mut previous, mut work) = (Vec::<[f64; 3]>::new(), 0);
    for stages in (2..22).map(|power| 1usize << power) {
        let pace = stages as f64 / time;
        let factors = Factors::new(&chain.transitions, vec![pace; chain.statuses.len()])?;
        work += stages * factors.size();
        if work > MAX_WORK {
            return None;
        }
        let end = (0..stages).fold(chain.start(), |now, _| {
            factors.stay(now).into_iter().map(|stay| stay * pace).collect()
        });
        // Richardson's table: each column removes one more power of 1/n.
        let mut row = vec![chain.shares(end).0];
        for (column, coarse) in previous.iter().enumerate() {
            let (fine, gain) = (row[column], (2 << column) as f64 - 1.0);
            row.push(std::array::from_fn(|status| {
                fine[status] + (fine[status] - coarse[status]) / gain
            }));
        }
        let best = row[previous.len()];
        let is_near = |old: &[f64; 3]| {
            (0..3).all(|status| {
                (best[status] - old[status]).abs()
                    <= RELATIVE * best[status].abs() + ABSOLUTE[status]
            })
        };
        if previous.len() > 1 && previous.last().is_some_and(is_near) {
            return Some(Shares(best.map(|share| share.max(0.0))));
        }
        previous = row;
    }
    None
}
