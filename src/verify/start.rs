//! Where the flip-flops of a proof start, and what that takes for granted.

use itertools::Itertools;

use super::controls::{self, HeldControl};
use super::report::PortValues;
use super::signal::Signal;
use crate::assumption::{Assumption, AssumptionKind};
use crate::error::{Error, Result, counted, list};
use crate::logic::{Frame, Latch, Lit, Machine, Trace};
use crate::netlist::{Net, Netlist, Node};

/// A reset that the user named, and what it does to one netlist from any state.
#[derive(Debug, Clone)]
pub(crate) struct Reset {
    /// At its active value.
    pub control: HeldControl,
    /// The value that it gives each flip-flop, if any.
    pub forced: Vec<Option<bool>>,
    /// The clock edges that this takes.
    pub cycles: usize,
}

impl Reset {
    /// `text` names a one-bit input, with `!` in front if it is active low.
    pub fn parse(netlist: &Netlist, text: &str) -> Result<Self> {
        let signal = Signal::parse(text, netlist.inputs(), "input")?;
        let [pin] = &signal.pins[..] else {
            return Err(Error::new(format!("the reset `{text}` must be one bit")));
        };
        let name = signal.text.trim_start_matches('!').to_owned();
        let control = HeldControl { name, net: pin.net, value: !pin.is_inverted, is_reset: true };
        Ok(Self::applied(netlist, control))
    }

    pub fn applied(netlist: &Netlist, control: HeldControl) -> Self {
        Self::of_copies(netlist, control, &[])
    }

    /// The same with the one-bit inputs `ports`, which are its copies, held alike.
    pub fn of_copies(netlist: &Netlist, control: HeldControl, ports: &[String]) -> Self {
        let copies =
            netlist.inputs().iter().filter(|port| ports.iter().any(|own| own == port.name()));
        let copies = copies.map(|port| HeldControl { net: port.nets()[0], ..control.clone() });
        let (mut forced, cycles) =
            controls::settle(netlist, &copies.chain([control.clone()]).collect_vec());
        // The registers that only spell out edges start as they always do.
        for ((net, _), value) in netlist.flip_flops().zip(&mut forced) {
            *value = value.filter(|_| netlist.is_part(net));
        }
        Self { control, forced, cycles }
    }

    /// Starts another netlist where this reset, which is its input bit `position`, puts it.
    pub fn start(&self, netlist: &mut Netlist, position: usize) {
        let net = netlist.input_nets().nth(position);
        let held = net.map(|net| HeldControl { net, ..self.control.clone() });
        netlist.override_initial_values(&controls::forced_state(netlist, held.as_slice()));
    }

    pub fn forced_count(&self) -> usize {
        self.forced.iter().flatten().count()
    }

    /// A reset that does nothing to a design with flip-flops was most likely given the wrong way round.
    pub fn acting(self) -> Result<Self> {
        if self.forced.is_empty() || self.forced_count() > 0 {
            Ok(self)
        } else {
            Err(self.without_effect())
        }
    }

    pub fn without_effect(&self) -> Error {
        let mark = if self.control.value { "" } else { "!" };
        let message =
            format!("holding `{mark}{}` forces no flip-flop to a value", self.control.name);
        Error::new(message)
            .with_help("an active-low reset has `!` in front, and an active-high one does not")
    }

    pub fn assumption(&self) -> Assumption {
        let HeldControl { name, value, .. } = &self.control;
        let cycles = counted(self.cycles.max(1), "cycle");
        let text =
            format!("the reset `{name}` was first held at {} for {cycles}", u8::from(*value));
        Assumption::given(AssumptionKind::Reset, text).about([name])
    }
}

/// The flip-flops that have no initial value and can reach an output.
pub(crate) fn without_initial_value(netlist: &Netlist) -> Vec<Net> {
    let observed = netlist.fanin_cone(netlist.output_nets());
    let undefined = netlist.flip_flops().filter(|(_, flip_flop)| flip_flop.initial.is_none());
    undefined.map(|(net, _)| net).filter(|&net| observed.has(net)).collect()
}

/// The registers that some flip-flops belong to, without the indices of their bits.
pub(crate) fn register_names(netlist: &Netlist, flip_flops: &[Net]) -> Vec<String> {
    if flip_flops.is_empty() {
        return Vec::new();
    }
    let names = netlist.net_names();
    let registers = flip_flops.iter().filter_map(|net| names[net.index()].split(['[', '~']).next());
    registers.unique().map(str::to_owned).collect()
}

/// What it takes to start the flip-flops of some netlists at their initial values, or else at 0.
pub(crate) fn zero_start(netlists: &[&Netlist]) -> Option<Assumption> {
    let names = netlists.iter().flat_map(|own| register_names(own, &without_initial_value(own)));
    let mut names = names.collect_vec();
    for netlist in netlists {
        let memories = netlist.memories().iter().filter(|own| own.contents.bits.contains(&None));
        names.extend(memories.map(|own| netlist.memory_name(own)));
    }
    let names = names.into_iter().unique().collect_vec();
    let text = format!(
        "registers without an initial value start at 0, though hardware may start anywhere: {}",
        list(&names)
    );
    (!names.is_empty()).then(|| Assumption::inferred(AssumptionKind::StartState, text))
}

/// An asynchronous reset that gates drive can glitch, which no model of whole cycles shows.
pub(crate) fn glitch_free_resets(netlist: &Netlist) -> Option<Assumption> {
    // Lowering has said so already of a design that runs in steps.
    if netlist.runs_in_steps() {
        return None;
    }
    let observed = netlist.fanin_cone(netlist.output_nets());
    let mut glitching = Vec::new();
    for (net, flip_flop) in netlist.flip_flops().filter(|&(net, _)| observed.has(net)) {
        if flip_flop.async_reset().is_some_and(|reset| can_glitch(netlist, reset.control.signal)) {
            glitching.push(net);
        }
    }
    let names = register_names(netlist, &glitching);
    let text = format!("the logic that resets {} asynchronously does not glitch", list(&names));
    (!names.is_empty()).then(|| Assumption::inferred(AssumptionKind::Clock, text))
}

/// The input ports that reach an asynchronous reset pin without a clock edge.
pub(crate) fn asynchronous_inputs(netlist: &Netlist) -> Vec<&str> {
    let resets = netlist.flip_flops().filter_map(|(_, flip_flop)| flip_flop.async_reset());
    let cone = netlist.same_cycle_cone(resets.map(|reset| reset.control.signal));
    let ports = netlist.inputs().iter();
    let ports = ports.filter(|port| port.nets().iter().any(|&net| cone.has(net)));
    ports.map(|port| port.name()).collect()
}

/// Buffers and inverters do not, and a LUT with its other pins tied is one of those.
fn can_glitch(netlist: &Netlist, mut net: Net) -> bool {
    while let Node::Gate(gate) = netlist.node(net) {
        let live =
            gate.inputs.iter().filter(|&&pin| !matches!(netlist.node(pin), Node::Constant(_)));
        match live.unique().at_most_one() {
            Ok(Some(&only)) => net = only,
            Ok(None) => return false,
            Err(_) => return true,
        }
    }
    false
}

/// How the runs of a netlist in a machine begin. Its literals are constants, or free inputs of the
/// machine that count only in the machine's first cycle.
pub(super) struct Launch {
    /// What each flip-flop holds at power-up.
    pub power_up: Vec<Lit>,
    /// The free nets in each cycle of a reset that follows.
    pub reset_cycles: Vec<Vec<Lit>>,
}

/// A netlist's place in a machine.
pub(super) struct Placed {
    pub frame: Frame,
    pub state: Vec<Lit>,
}

impl Launch {
    /// Adds the netlist, in the state that it has after the reset. Where `ticks` is false, a step
    /// has no clock edge, and only asynchronous resets act.
    pub fn place(
        &self,
        machine: &mut Machine,
        netlist: &Netlist,
        free: &[Lit],
        ticks: Lit,
    ) -> Placed {
        let mut start = self.power_up.clone();
        for inputs in &self.reset_cycles {
            start = Frame::new(&mut machine.graph, netlist, inputs, &start).next_state;
        }
        let is_fixed = start.iter().all(|lit| lit.is_constant());
        let is_first = if is_fixed { Lit::FALSE } else { machine.first_time(Lit::TRUE) };
        let latches = machine.graph.add_inputs(start.len());
        let mut state = latches.clone();
        for (held, &first) in state.iter_mut().zip(&start).filter(|(_, lit)| !lit.is_constant()) {
            *held = machine.graph.mux(is_first, first, *held);
        }
        let frame = Frame::new(&mut machine.graph, netlist, free, &state);
        for (index, (net, flip_flop)) in netlist.flip_flops().enumerate() {
            let next = machine.graph.mux(ticks, frame.next_state[index], frame.net(net));
            let initial = match start[index] {
                fixed if fixed.is_constant() => fixed == Lit::TRUE,
                _ => flip_flop.initial.unwrap_or(false),
            };
            machine.latches.push(Latch { current: latches[index], next, initial });
        }
        Placed { frame, state }
    }

    /// The power-up state and the cycles of reset, given the machine's free inputs in its first cycle.
    pub fn values(&self, machine: &Machine, first_cycle: &[bool]) -> (Vec<bool>, Trace) {
        let reset = self.reset_cycles.iter().map(|lits| free_values(machine, first_cycle, lits));
        (free_values(machine, first_cycle, &self.power_up), reset.collect())
    }

    /// The flip-flops whose power-up values were open, as a counterexample shows them.
    pub fn chosen(&self, netlist: &Netlist, values: &[bool], prefix: &str) -> Vec<(String, bool)> {
        if self.power_up.iter().all(|lit| lit.is_constant()) {
            return Vec::new();
        }
        let names = netlist.net_names();
        let mut chosen = Vec::new();
        for (index, (net, _)) in netlist.flip_flops().enumerate() {
            if !self.power_up[index].is_constant() {
                chosen.push((format!("{prefix}{}", names[net.index()]), values[index]));
            }
        }
        chosen
    }
}

/// The values of literals that are constants or free inputs, given one cycle of a machine's trace.
pub(super) fn free_values(machine: &Machine, cycle: &[bool], lits: &[Lit]) -> Vec<bool> {
    let value = |lit: &Lit| match machine.free.binary_search(&Lit::of(lit.node())) {
        Ok(position) => cycle[position] != lit.is_inverted(),
        Err(_) => *lit == Lit::TRUE,
    };
    lits.iter().map(value).collect()
}

pub(super) fn start_values(chosen: Vec<(String, bool)>) -> PortValues {
    PortValues::new(chosen.into_iter().map(|(name, value)| (name, value.into())))
}
