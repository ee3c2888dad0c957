//! Batcher's odd-even merge sort, for any number of items.

use itertools::Itertools;

/// `exchange` puts two items in order. Neighbouring inputs meet first.
pub(super) fn sort<T: Clone>(items: &[T], exchange: &mut impl FnMut(&T, &T) -> [T; 2]) -> Vec<T> {
    if items.len() < 2 {
        return items.to_vec();
    }
    let (first, second) = items.split_at(items.len().div_ceil(2));
    let (first, second) = (sort(first, exchange), sort(second, exchange));
    merge(first, second, exchange)
}

fn merge<T: Clone>(a: Vec<T>, b: Vec<T>, exchange: &mut impl FnMut(&T, &T) -> [T; 2]) -> Vec<T> {
    match (a.as_slice(), b.as_slice()) {
        ([], _) => b,
        (_, []) => a,
        ([a], [b]) => exchange(a, b).to_vec(),
        _ => {
            let alternate =
                |items: &[T], from| items.iter().skip(from).step_by(2).cloned().collect_vec();
            let evens = merge(alternate(&a, 0), alternate(&b, 0), exchange);
            let odds = merge(alternate(&a, 1), alternate(&b, 1), exchange);
            let mut merged = evens.into_iter().interleave(odds).collect_vec();
            for pair in merged[1..].as_chunks_mut::<2>().0 {
                *pair = exchange(&pair[0], &pair[1]);
            }
            merged
        }
    }
}
