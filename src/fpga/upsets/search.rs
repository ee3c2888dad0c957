//! Looks for a run in which a mutant shows, by bit-parallel differential fault simulation.
//!
//! The design without an upset is simulated once, on 64 runs, a stretch of steps at a time. For each
//! mutant only the nodes that differ from that record are evaluated. Loops and races are treated
//! roughly, which is safe because whatever is found here must still be replayed.

use itertools::Itertools;

use super::mutant::{Mutant, Mutated};
use super::network::{FlipFlop, Lut, Node, Signal};
use super::reference::Reference;
use super::stimulus::{Inputs, Run, SeededRuns};
use super::surroundings::Drive;

/// How often the changed nodes are evaluated in one step, at most.
const MAX_PASSES: usize = 8;
/// The runs in which a loop follows its source. In the others it reads as an unknown wire does.
const FOLLOWING_LANES: u64 = 0x5555_5555_5555_5555;

/// The value of every node without an upset, in some steps.
pub(super) struct Record {
    runs: SeededRuns,
    first_step: usize,
    /// The step before the first, and then each of them.
    values: Vec<Vec<u64>>,
}

impl Record {
    /// Of no step yet.
    pub fn new(reference: &Reference) -> Self {
        let runs = SeededRuns { is_clock: reference.surroundings.is_clock.clone() };
        Self { runs, first_step: 0, values: vec![vec![0; reference.network.nodes.len()]] }
    }

    /// None before the start.
    pub fn step_before(&self) -> Option<usize> {
        self.first_step.checked_sub(1)
    }

    pub fn end(&self) -> usize {
        self.first_step + self.values.len() - 1
    }

    /// Moves on to the steps that follow.
    pub fn advance(&mut self, reference: &Reference, steps: usize) {
        self.first_step = self.end();
        self.values.drain(..self.values.len() - 1);
        for step in self.first_step..self.first_step + steps {
            let before = &self.values[self.values.len() - 1];
            let mut now = vec![0; before.len()];
            for &signal in &reference.layout.order {
                now[signal.index()] = match reference.surroundings.drives.get(&signal) {
                    Some(&Drive::Held(level)) => filled(level),
                    Some(&Drive::Variable(variable)) => self.runs.variable(step, variable),
                    None => {
                        let node = reference.network.node(signal);
                        evaluate(
                            node,
                            signal,
                            step,
                            |pin| now[pin.index()],
                            |pin| before[pin.index()],
                        )
                    }
                };
            }
            self.values.push(now);
        }
    }
}

fn filled(level: bool) -> u64 {
    u64::from(level).wrapping_neg()
}

fn choose(select: u64, at_one: u64, at_zero: u64) -> u64 {
    at_zero ^ (select & (at_one ^ at_zero))
}

/// The value of a node, from those of its pins `now` and in the step `before`.
#[inline]
fn evaluate(
    node: &Node,
    signal: Signal,
    step: usize,
    now: impl Fn(Signal) -> u64,
    before: impl Fn(Signal) -> u64,
) -> u64 {
    let reading = || SeededRuns::reading(step, signal);
    match node {
        Node::Lut(lut) => look_up(lut, now),
        Node::FlipFlop(own) => clocked(own, signal, step, now, before),
        Node::Constant(level) => filled(*level),
        Node::Contended(first, second) => {
            choose(now(*first) ^ now(*second), reading(), now(*first))
        }
        Node::Loop(source) => choose(FOLLOWING_LANES, now(*source), reading()),
        Node::Input | Node::Unknown(_) => reading(),
    }
}

#[inline]
fn look_up(lut: &Lut, now: impl Fn(Signal) -> u64) -> u64 {
    let Some((&lowest, rest)) = lut.inputs.split_first() else { return filled(lut.row(0)) };
    let (lowest, mut count, mut rows) = (now(lowest), 1 << rest.len(), [0; 8]);
    let by_pair = [0, !lowest, lowest, !0];
    for (pair, row) in rows[..count].iter_mut().enumerate() {
        *row = by_pair[usize::from(lut.table >> (2 * pair) & 3)];
    }
    for &pin in rest {
        let select = now(pin);
        count /= 2;
        for row in 0..count {
            rows[row] = choose(select, rows[2 * row + 1], rows[2 * row]);
        }
    }
    rows[0]
}

#[inline]
fn clocked(
    own: &FlipFlop,
    signal: Signal,
    step: usize,
    now: impl Fn(Signal) -> u64,
    before: impl Fn(Signal) -> u64,
) -> u64 {
    let (clock, reset_value) = (now(own.clock), filled(own.reset_value));
    let edge = (clock ^ before(own.clock)) & (clock ^ filled(own.on_falling_edge));
    let mut value = before(signal);
    if edge != 0 && step > 0 {
        let loaded = choose(before(own.reset), reset_value, before(own.data));
        value = choose(edge & before(own.enable), loaded, value);
    }
    if own.is_asynchronous { choose(now(own.reset), reset_value, value) } else { value }
}

/// The runs in which each node of a mutant differed from the record, in the last step so far.
#[derive(Clone, Default)]
pub(super) struct Divergence(Vec<(Signal, u64)>);

/// The same for every node, with a list of those that may be other than zero.
#[derive(Default)]
struct Differences {
    words: Vec<u64>,
    touched: Vec<Signal>,
}

impl Differences {
    /// Returns whether that is a change.
    fn set(&mut self, signal: Signal, word: u64) -> bool {
        let old = std::mem::replace(&mut self.words[signal.index()], word);
        if old == 0 && word != 0 {
            self.touched.push(signal);
        }
        old != word
    }

    fn clear(&mut self) {
        while let Some(signal) = self.touched.pop() {
            self.words[signal.index()] = 0;
        }
    }
}

/// The scratch space of one thread.
pub(super) struct Searcher<'a> {
    reference: &'a Reference<'a>,
    /// For each node, the ranks of the live nodes that it changes at once.
    prompt_readers: Vec<Vec<usize>>,
    /// For each node, the ranks of the live flip-flops that it changes in the next step.
    late_readers: Vec<Vec<usize>>,
    /// For each node, the watch that it is a member of.
    watches: Vec<Option<usize>>,
    now: Differences,
    before: Differences,
    /// A bit for each rank that is to be evaluated.
    due: Vec<u64>,
    is_any_due: bool,
}

impl<'a> Searcher<'a> {
    pub fn new(reference: &'a Reference<'a>) -> Self {
        let size = reference.network.nodes.len();
        let (mut prompt_readers, mut late_readers) =
            (vec![Vec::new(); size], vec![Vec::new(); size]);
        for signal in reference.network.signals().filter(|own| reference.is_live[own.index()]) {
            let (node, rank) =
                (reference.network.node(signal), reference.layout.ranks[signal.index()]);
            for pin in node.prompt_pins() {
                prompt_readers[pin.index()].push(rank);
            }
            if matches!(node, Node::FlipFlop(_)) {
                for pin in node.pins().into_iter().chain([signal]) {
                    late_readers[pin.index()].push(rank);
                }
            }
        }
        let mut watches = vec![None; size];
        for (index, watch) in reference.surroundings.watches.iter().enumerate() {
            for member in &watch.members {
                watches[member.index()] = Some(index);
            }
        }
        let (now, before, due) =
            (Differences::default(), Differences::default(), vec![0; size.div_ceil(64)]);
        Self {
            reference,
            prompt_readers,
            late_readers,
            watches,
            now,
            before,
            due,
            is_any_due: false,
        }
    }

    /// Takes a mutant through the steps of the record. Each run that seems to show a wrong output is
    /// offered to `accept`, once, and the search ends when that takes one.
    pub fn search(
        &mut self,
        record: &Record,
        mutant: &Mutant,
        divergence: &Divergence,
        mut accept: impl FnMut(Run) -> bool,
    ) -> Divergence {
        let mutated = self.reference.with(mutant);
        let changed = mutated.changed().map(|signal| (signal, mutated.node(signal))).collect_vec();
        for differences in [&mut self.now, &mut self.before] {
            differences.clear();
            differences.words.resize(mutated.size(), 0);
        }
        for &(signal, word) in &divergence.0 {
            self.now.set(signal, word);
        }
        let mut offered = 0;
        for step in record.first_step..record.end() {
            self.simulate(record, mutated, &changed, step);
            let lanes = self.wrong_lanes() & !offered;
            if lanes != 0 {
                let lane = lanes.trailing_zeros();
                offered |= 1 << lane;
                let inputs = Inputs::Seeded { runs: record.runs.clone(), lane };
                if accept(Run { inputs, steps: step + 1, flip: None }) {
                    break;
                }
            }
        }
        Divergence(self.now.touched.iter().map(|&own| (own, self.now.words[own.index()])).collect())
    }

    fn simulate(
        &mut self,
        record: &Record,
        mutated: Mutated,
        changed: &[(Signal, &Node)],
        step: usize,
    ) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.now.clear();
        for signal in &self.before.touched {
            for &rank in self.late_readers.get(signal.index()).into_iter().flatten() {
                self.due[rank / 64] |= 1 << (rank % 64);
                self.is_any_due = true;
            }
        }
        for _ in 0..MAX_PASSES {
            let mut has_changed = false;
            for &(signal, node) in changed {
                has_changed |= self.update(record, signal, node, step);
            }
            if !has_changed && !self.is_any_due {
                break;
            }
            self.propagate(record, mutated, step);
        }
    }

    /// Evaluates what is due, in order. A node only makes later ones due.
    fn propagate(&mut self, record: &Record, mutated: Mutated, step: usize) {
        if !self.is_any_due {
            return;
        }
        for word in 0..self.due.len() {
            while self.due[word] != 0 {
                let rank = 64 * word + self.due[word].trailing_zeros() as usize;
                self.due[word] &= self.due[word] - 1;
                let signal = self.reference.layout.order[rank];
                self.update(record, signal, mutated.node(signal), step);
            }
        }
        self.is_any_due = false;
    }

    /// Returns whether the node has changed.
    fn update(&mut self, record: &Record, signal: Signal, node: &Node, step: usize) -> bool {
        let offset = step - record.first_step;
        let (earlier, recorded) = (&record.values[offset], &record.values[offset + 1]);
        // An added node is in no record, so its difference is its value.
        let of = |values: &[u64], pin: Signal| values.get(pin.index()).copied().unwrap_or(0);
        let now = |pin| of(recorded, pin) ^ self.now.words[pin.index()];
        let before = |pin| of(earlier, pin) ^ self.before.words[pin.index()];
        let value = evaluate(node, signal, step, now, before);
        if !self.now.set(signal, value ^ of(recorded, signal)) {
            return false;
        }
        for &rank in self.prompt_readers.get(signal.index()).into_iter().flatten() {
            self.due[rank / 64] |= 1 << (rank % 64);
            self.is_any_due = true;
        }
        true
    }

    fn wrong_lanes(&self) -> u64 {
        let mut wrong = 0;
        for signal in &self.now.touched {
            let Some(&Some(index)) = self.watches.get(signal.index()) else { continue };
            let watch = &self.reference.surroundings.watches[index];
            // The runs in which at least 0, 1, 2 and so on members are wrong.
            let mut at_least = smallvec::SmallVec::<[u64; 4]>::from_elem(0, watch.quorum() + 1);
            at_least[0] = !0;
            for member in &watch.members {
                for count in (1..at_least.len()).rev() {
                    at_least[count] |= at_least[count - 1] & self.now.words[member.index()];
                }
            }
            wrong |= at_least[watch.quorum()];
        }
        wrong
    }
}
