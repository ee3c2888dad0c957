//! Sets of flip-flops that many threads read, and that seldom change.

use std::sync::Arc;

/// The flip-flops that an upset is known to be able to make wrong, by their positions, in order.
#[derive(Debug, Clone, Default)]
pub(super) struct Spread(Arc<Vec<usize>>);

impl Spread {
    pub fn of(flip_flop: usize) -> Self {
        Self(Arc::new(vec![flip_flop]))
    }

    pub fn has(&self, flip_flop: usize) -> bool {
        self.0.binary_search(&flip_flop).is_ok()
    }

    pub fn members(&self) -> &[usize] {
        &self.0
    }

    /// Says whether any of them was new.
    pub fn widen(&mut self, flip_flops: &[usize]) -> bool {
        if flip_flops.iter().all(|&own| self.has(own)) {
            return false;
        }
        let members = Arc::make_mut(&mut self.0);
        members.extend(flip_flops);
        members.sort_unstable();
        members.dedup();
        true
    }
}
