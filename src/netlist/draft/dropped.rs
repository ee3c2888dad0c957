//! Finds what a user would miss among the parts that reach no output.

use itertools::Itertools;

use super::{Draft, Driver, Wire};
use crate::netlist::dropped::{Dropped, DroppedInstance};
use crate::netlist::{Node, Scope};

/// An instance that is reported if nothing reads it.
#[derive(Debug)]
pub(super) struct Watched {
    instance: DroppedInstance,
    outputs: Vec<Wire>,
}

impl Draft {
    /// Has the instance at the current place listed as dropped unless one of `outputs` is read.
    pub fn watch(&mut self, scope: Scope, name: &str, module: &str, outputs: Vec<Wire>) {
        let instance = DroppedInstance {
            name: format!("{}{name}", self.scope_paths[scope.0 as usize]),
            module: module.to_owned(),
            place: self.place(self.origin),
        };
        self.watched.push(Watched { instance, outputs });
    }

    pub(super) fn find_dropped(&self, is_placed: impl Fn(Wire) -> bool) -> Dropped {
        let mut dropped = Dropped::default();
        let clocks = self.clock_trees(&is_placed);
        for Watched { instance, outputs } in &self.watched {
            if !outputs.iter().any(|&wire| is_placed(wire) || clocks.contains(&wire)) {
                dropped.instances.push(instance.clone());
            }
        }
        for (entry, index) in self.wires.iter().zip(0..) {
            let is_flip_flop = matches!(entry.driver, Some(Driver::Node(Node::FlipFlop(_))));
            if is_flip_flop && !is_placed(Wire(index)) {
                dropped.registers.extend(self.full_name(Wire(index)));
            }
        }
        dropped
    }

    /// The wires that carry a clock to a flip-flop that is kept. They are read, but not as data.
    fn clock_trees(&self, is_placed: impl Fn(Wire) -> bool) -> rustc_hash::FxHashSet<Wire> {
        let pins = self.clock_pins.iter().filter(|pin| is_placed(pin.flip_flop));
        let mut open = pins.map(|pin| pin.signal).unique().collect_vec();
        let mut trees = rustc_hash::FxHashSet::default();
        while let Some(wire) = open.pop() {
            match &self.entry(wire).driver {
                _ if !trees.insert(wire) => {}
                Some(Driver::Alias(source)) => open.push(*source),
                Some(Driver::Node(node)) => open.extend(node.same_cycle_inputs()),
                _ => {}
            }
        }
        trees
    }
}
