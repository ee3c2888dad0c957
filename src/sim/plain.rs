//! The plain simulator: one vector, one gate at a time.
//!
//! It shares no code with the engines, so it is the judge of every counterexample they find.

use crate::netlist::{Control, FlipFlop, Net, Netlist, Node, Port, ResetKind};
use crate::{Bits, Error, Result};

/// Runs a netlist one clock cycle at a time.
///
/// ```
/// use outvote::{Bits, CellKind, CellOptions, Simulator};
///
/// let voter = CellOptions::new(CellKind::Majority).width(4).build()?.netlist()?;
/// let replicas = [0b0011, 0b0101, 0b1001].map(|word| Bits::new(word, 4));
/// assert_eq!(Simulator::new(&voter).step(&replicas)?, [Bits::new(0b0001, 4)]);
/// # Ok::<(), outvote::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Simulator<'a> {
    netlist: &'a Netlist,
    free_nets: Vec<Net>,
    state: Vec<bool>,
    values: Vec<bool>,
}

impl<'a> Simulator<'a> {
    /// Starts each flip-flop at its initial value, or at 0 if it has none.
    pub fn new(netlist: &'a Netlist) -> Self {
        Self::from_state(netlist, netlist.initial_state())
    }

    pub(crate) fn from_state(netlist: &'a Netlist, state: Vec<bool>) -> Self {
        Self {
            netlist,
            free_nets: netlist.free_nets(),
            state,
            values: vec![false; netlist.net_count()],
        }
    }

    /// Applies a value to each input port, returns the outputs, and then gives one clock edge.
    ///
    /// A value that the source leaves undefined is taken as 0.
    pub fn step(&mut self, inputs: &[Bits]) -> Result<Vec<Bits>> {
        let ports = self.netlist.inputs();
        if !inputs.iter().map(Bits::width).eq(ports.iter().map(Port::width)) {
            let widths: Vec<_> = ports.iter().map(Port::width).collect();
            return Err(Error::new(format!("the inputs must have the widths {widths:?}")));
        }
        Ok(self.step_bits(&inputs.iter().flat_map(Bits::iter).collect::<Vec<_>>()))
    }

    /// One cycle, given a value for each of the netlist's free nets. Missing ones are 0.
    pub(crate) fn step_bits(&mut self, free: &[bool]) -> Vec<Bits> {
        self.settle(free);
        let outputs = self.read(self.netlist.outputs());
        let flip_flops = self.netlist.flip_flops().zip(&self.state);
        self.state =
            flip_flops.map(|((_, flip_flop), &held)| self.next_state(flip_flop, held)).collect();
        outputs
    }

    /// The values of ports in the cycle last run.
    pub(crate) fn read(&self, ports: &[Port]) -> Vec<Bits> {
        ports.iter().map(|port| port.nets().iter().map(|&net| self.value(net)).collect()).collect()
    }

    /// The value of a net in the cycle last run.
    pub(crate) fn value(&self, net: Net) -> bool {
        self.values[net.index()]
    }

    fn settle(&mut self, free: &[bool]) {
        for (index, net) in self.free_nets.iter().enumerate() {
            self.values[net.index()] = free.get(index).is_some_and(|&value| value);
        }
        let mut pins = Vec::new();
        let mut held = self.state.iter().copied();
        for (net, node) in self.netlist.nodes() {
            self.values[net.index()] = match node {
                Node::Input | Node::Undefined => continue,
                Node::Constant(value) => *value,
                Node::Gate(gate) => {
                    pins.clear();
                    pins.extend(gate.inputs.iter().map(|&input| self.value(input)));
                    gate.kind.evaluate(&pins)
                }
                Node::FlipFlop(flip_flop) => {
                    let held = held.next().expect("one state bit for each flip-flop");
                    let reset =
                        flip_flop.async_reset().filter(|reset| self.is_active(reset.control));
                    reset.map_or(held, |reset| reset.value)
                }
            };
        }
    }

    fn next_state(&self, flip_flop: &FlipFlop<Net>, held: bool) -> bool {
        let enabled = flip_flop.enable.is_none_or(|enable| self.is_active(enable));
        match flip_flop.reset.filter(|reset| self.is_active(reset.control)) {
            Some(reset) if enabled || reset.kind != ResetKind::SyncWhenEnabled => reset.value,
            _ if enabled => self.value(flip_flop.data),
            _ => held,
        }
    }

    fn is_active(&self, control: Control<Net>) -> bool {
        self.value(control.signal) == control.level
    }
}
