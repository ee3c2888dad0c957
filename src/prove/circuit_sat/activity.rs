//! Which node to decide next: the one that took part in the most recent conflicts (VSIDS).

const ABSENT: u32 = u32::MAX;
const GROWTH: f32 = 1.0 / 0.95;
const LARGEST: f32 = 1e30;

/// A binary heap of nodes in which a score can rise.
pub(super) struct Activity {
    scores: Vec<f32>,
    /// Where each node is in the heap.
    places: Vec<u32>,
    heap: Vec<u32>,
    increment: f32,
}

impl Default for Activity {
    fn default() -> Self {
        Self { scores: Vec::new(), places: Vec::new(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Activity {
    pub fn resize(&mut self, nodes: usize) {
        self.scores.resize(nodes, 0.0);
        self.places.resize(nodes, ABSENT);
    }

    pub fn bump(&mut self, node: usize) {
        self.scores[node] += self.increment;
        if self.places[node] != ABSENT {
            self.sift_up(self.places[node] as usize, node as u32);
        }
    }

    /// Makes all earlier bumps count for less than the next.
    pub fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > LARGEST {
            self.increment /= LARGEST;
            for score in &mut self.scores {
                // Numbers close to zero are slow to compute with.
                *score = if *score > 1.0 { *score / LARGEST } else { 0.0 };
            }
        }
    }

    pub fn offer(&mut self, node: usize) {
        if self.places[node] == ABSENT {
            self.heap.push(node as u32);
            self.sift_up(self.heap.len() - 1, node as u32);
        }
    }

    pub fn take_best(&mut self) -> Option<usize> {
        let best = *self.heap.first()?;
        let last = self.heap.pop()?;
        if last != best {
            self.sift_down(last);
        }
        self.places[best as usize] = ABSENT;
        Some(best as usize)
    }

    /// Empties the heap, and keeps the scores.
    pub fn clear(&mut self) {
        for node in self.heap.drain(..) {
            self.places[node as usize] = ABSENT;
        }
    }

    fn score(&self, node: u32) -> f32 {
        self.scores[node as usize]
    }

    fn put(&mut self, place: usize, node: u32) {
        self.heap[place] = node;
        self.places[node as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize, node: u32) {
        while place > 0 && self.score(self.heap[(place - 1) / 2]) < self.score(node) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, node);
    }

    fn sift_down(&mut self, node: u32) {
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2);
            let is_right = right.is_some_and(|&right| self.score(right) > self.score(left));
            let child = 2 * place + 1 + usize::from(is_right);
            if self.score(self.heap[child]) <= self.score(node) {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, node);
    }
}
