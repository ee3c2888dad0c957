//! Proves that the errors of a mutant stay where they cannot spoil an output.
//!
//! A *tainted* node may have any value at any time. Every other is claimed to equal its value
//! without the upset. Taint spreads from the changed nodes until that claim is inductive: each
//! untainted node gives the right value whatever its tainted pins read, and each untainted flip-flop
//! has the same clock and captures the same. A voter stops the taint, since its other inputs are
//! known to be equal. The claim holds at the moment of the flip, whenever that is, and so for good.

use itertools::Itertools;

use super::model::{distinct_nodes, row_of};
use super::mutant::{Mutant, Mutated};
use super::network::{FlipFlop, Lut, Node, Signal};
use super::reference::Reference;
use crate::logic::Lit;

/// How far the errors of a mutant may get.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Contained,
    /// To a watched output, or to enough of its copies.
    Output,
    /// To a block that is not modelled, and to no output directly.
    Block,
}

pub(super) struct Taint<'a> {
    reference: &'a Reference<'a>,
    mutated: Mutated<'a>,
    is_tainted: Vec<bool>,
}

impl<'a> Taint<'a> {
    pub fn spread(reference: &'a Reference<'a>, mutant: &'a Mutant) -> Self {
        let mutated = reference.with(mutant);
        let mut taint = Self { reference, mutated, is_tainted: vec![false; mutated.size()] };
        for signal in mutated.added() {
            taint.is_tainted[signal.index()] = !matches!(mutated.node(signal), Node::Contended(..));
        }
        // The fanout of the network lacks the pins of changed nodes, so those are all looked at again.
        while taint.spread_from(mutated.changed().collect()) {}
        taint
    }

    /// Returns whether any more nodes were tainted.
    fn spread_from(&mut self, mut pending: Vec<Signal>) -> bool {
        let mut has_spread = false;
        while let Some(signal) = pending.pop() {
            if !self.has(signal) && !self.stays_right(signal) {
                self.is_tainted[signal.index()] = true;
                has_spread = true;
                pending
                    .extend(self.reference.layout.fanout.get(signal.index()).into_iter().flatten());
            }
        }
        has_spread
    }

    pub fn has(&self, signal: Signal) -> bool {
        self.is_tainted[signal.index()]
    }

    pub fn reach(&self) -> Reach {
        for watch in &self.reference.surroundings.watches {
            if watch.members.iter().filter(|&&member| self.has(member)).count() >= watch.quorum() {
                return Reach::Output;
            }
        }
        if self.reaches_block() { Reach::Block } else { Reach::Contained }
    }

    pub fn reaches_block(&self) -> bool {
        self.reference.network.block_inputs.iter().any(|&input| self.has(input))
    }

    /// The class of the value that a signal of the mutant has. None if it is tainted.
    fn class(&self, signal: Signal) -> Option<Lit> {
        if self.has(signal) {
            return None;
        }
        match self.mutated.is_added(signal).then(|| self.mutated.node(signal)) {
            Some(&Node::Contended(first, _)) => self.class(first),
            _ => self.reference.classes.get(signal.index()).copied(),
        }
    }

    fn stays_right(&self, signal: Signal) -> bool {
        let built = self.reference.network.nodes.get(signal.index());
        match (built, self.mutated.node(signal)) {
            (None, &Node::Contended(first, second)) => {
                self.class(first).is_some() && self.class(first) == self.class(second)
            }
            (Some(Node::Lut(old)), Node::Lut(new)) => self.gives_the_same(old, new),
            (Some(Node::FlipFlop(old)), Node::FlipFlop(new)) => {
                self.captures_the_same(signal, old, new)
            }
            _ => false,
        }
    }

    /// Enumerates the values of the classes on the pins, and of each tainted pin by itself.
    fn gives_the_same(&self, old: &Lut, new: &Lut) -> bool {
        let old_pins =
            old.inputs.iter().map(|pin| self.reference.classes[pin.index()]).collect_vec();
        let (mut new_pins, mut tainted) = (Vec::new(), 0);
        for (place, &pin) in new.inputs.iter().enumerate() {
            let class = self.class(pin);
            tainted |= usize::from(class.is_none()) << place;
            new_pins.push(class.unwrap_or(Lit::FALSE));
        }
        let nodes = distinct_nodes(&[&old_pins[..], &new_pins].concat());
        for assignment in 0..1 << nodes.len() {
            let expected = old.row(row_of(&old_pins, &nodes, assignment));
            let row = row_of(&new_pins, &nodes, assignment);
            if (0..=tainted).any(|errors| new.row(row | errors & tainted) != expected) {
                return false;
            }
        }
        true
    }

    fn captures_the_same(&self, signal: Signal, old: &FlipFlop, new: &FlipFlop) -> bool {
        let is_same =
            |old: Signal, new: Signal| self.class(new) == Some(self.reference.classes[old.index()]);
        let settings = |own: &FlipFlop| (own.on_falling_edge, own.reset_value, own.is_asynchronous);
        // Two signals of equal value need not glitch alike, which matters to a pin that acts at once.
        let clock_of = |mutated| self.reference.surroundings.clean_clock(mutated, signal);
        let unchanged = Mutant::default();
        let clock = clock_of(self.mutated);
        settings(old) == settings(new)
            && is_same(old.data, new.data)
            && is_same(old.enable, new.enable)
            && is_same(old.reset, new.reset)
            && is_same(old.clock, new.clock)
            && clock == clock_of(self.reference.with(&unchanged))
            && (clock.is_some() || old.clock == new.clock)
            && (!new.is_asynchronous || old.reset == new.reset)
    }
}
