//! For a small chain: the matrix of a short time, squared until it is that of the whole.

use nalgebra::DMatrix;

use super::{Chain, Shares};

/// So many that hardly any path has more than [`TERMS`] jumps within the shortest time.
const MIN_SQUARINGS: i32 = 8;
const TERMS: usize = 16;

pub(super) fn solve(chain: &Chain, time: f64) -> Shares {
    let whole = match chain.step {
        Some(step) => power(one_jump(chain, 1.0 / step), super::stepping::whole_steps(time, step)),
        None => {
            let (pace, jumps) = (chain.fastest(), chain.fastest() * time);
            let squarings = (jumps.log2().ceil() as i32 + 1).max(MIN_SQUARINGS);
            let (jump, unit) = (
                one_jump(chain, pace) * (jumps / 2f64.powi(squarings)),
                identity(chain.statuses.len()),
            );
            let short = (1..=TERMS)
                .rev()
                .fold(unit.clone(), |series, term| &unit + &jump * series / term as f64);
            power(normalised(short), 2f64.powi(squarings))
        }
    };
    chain.shares(whole.row(0).iter().copied())
}

fn identity(states: usize) -> DMatrix<f64> {
    DMatrix::identity(states, states)
}

/// One of `pace` jumps in an hour, most of which lead nowhere.
fn one_jump(chain: &Chain, pace: f64) -> DMatrix<f64> {
    let stays = chain.exits().into_iter().map(|exit| (1.0 - exit / pace).max(0.0));
    let mut matrix = DMatrix::from_diagonal(&Vec::from_iter(stays).into());
    chain
        .transitions
        .iter()
        .for_each(|transition| matrix[(transition.from, transition.to)] += transition.rate / pace);
    matrix
}

fn power(mut base: DMatrix<f64>, mut exponent: f64) -> DMatrix<f64> {
    let mut result = identity(base.nrows());
    while exponent >= 1.0 {
        if exponent % 2.0 == 1.0 {
            result = normalised(result * &base);
        }
        (base, exponent) = (normalised(&base * &base), (exponent / 2.0).floor());
    }
    result
}

/// Without this, the rounding of an entry near 1 would double with each squaring.
fn normalised(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    matrix.row_iter_mut().for_each(|mut row| row /= row.sum());
    matrix
}
