//! Recognises resets and clock enables, which a registered voter has besides its replicas.

use itertools::Itertools;

use crate::logic::{Frame, Graph, Lit};
use crate::netlist::Net;
use crate::{Netlist, Port};

/// Each input is tried at both values, which is too slow for a circuit with very many.
const MAX_TRIED_NETS: usize = 50_000_000;

/// A reset may take some cycles to pass down a pipeline.
const SETTLING_CYCLES: usize = 16;

/// A one-bit input that is held at the value at which the registers load.
#[derive(Debug, Clone)]
pub(crate) struct HeldControl {
    pub name: String,
    pub net: Net,
    pub value: bool,
    pub is_reset: bool,
}

impl HeldControl {
    pub fn warning(&self) -> Option<String> {
        let name = self.name.to_lowercase();
        let sounds_low = ["_n", "_ni", "_b", "_l", "tn", "rn"]
            .iter()
            .any(|end| name.trim_end_matches("_i").ends_with(end))
            || name.starts_with('n');
        let level = if self.value { "low" } else { "high" };
        (self.is_reset && has_reset_name(&name) && sounds_low != self.value).then(|| {
            format!("the reset `{}` is active {level}, which its name does not suggest", self.name)
        })
    }

    pub fn note(&self) -> String {
        let kind = if self.is_reset { "reset" } else { "clock enable" };
        format!("The {kind} `{}` is held at {}.", self.name, u8::from(self.value))
    }
}

/// A reset needs to look like one by name too, since ordinary data can also force a register.
pub(crate) fn find(netlist: &Netlist) -> Vec<HeldControl> {
    let candidates =
        netlist.inputs().iter().filter(|port| port.width() == 1 && netlist.clock().is_some());
    let (resets, others): (Vec<&Port>, Vec<&Port>) =
        candidates.partition(|port| is_reset(netlist, port));
    let mut held = Vec::new();
    let others =
        others.into_iter().take(MAX_TRIED_NETS / netlist.net_count()).map(|port| (port, false));
    for (port, is_reset) in resets.into_iter().map(|port| (port, true)).chain(others) {
        let net = port.nets()[0];
        let control = |value| HeldControl { name: port.name().to_owned(), net, value, is_reset };
        let idle = [false, true].map(|value| {
            idle_flip_flops(netlist, &[&held[..], &[control(value)]].concat(), is_reset)
        });
        if idle[0] != idle[1] {
            held.push(control(idle[0] > idle[1]));
        }
    }
    held
}

pub(super) fn has_reset_name(name: &str) -> bool {
    let name = name.to_lowercase().replace("first", "");
    ["rst", "reset", "clr", "clear"].iter().any(|word| name.contains(word))
}

fn is_reset(netlist: &Netlist, port: &Port) -> bool {
    let mut resets = netlist.flip_flops().filter_map(|(_, flip_flop)| flip_flop.async_reset());
    has_reset_name(port.name()) || resets.any(|reset| port.nets() == [reset.control.signal])
}

/// How many flip-flops come to a constant or, if not `forced`, keep their value.
fn idle_flip_flops(netlist: &Netlist, held: &[HeldControl], forced: bool) -> usize {
    if forced {
        return forced_state(netlist, held).iter().flatten().count();
    }
    let mut graph = Graph::new();
    let free = free_lits(&mut graph, netlist, held, &[]);
    let state = graph.add_inputs(netlist.flip_flops().count());
    Frame::new(&mut graph, netlist, &free, &state)
        .next_state
        .iter()
        .zip(&state)
        .filter(|(next, own)| next == own)
        .count()
}

/// The value that each flip-flop comes to while some inputs are held, if it comes to one.
pub(crate) fn forced_state(netlist: &Netlist, held: &[HeldControl]) -> Vec<Option<bool>> {
    let mut forced: Vec<Option<bool>> = vec![None; netlist.flip_flops().count()];
    for _ in 0..SETTLING_CYCLES {
        let mut graph = Graph::new();
        let free = free_lits(&mut graph, netlist, held, &[]);
        let state = forced
            .iter()
            .map(|value| value.map_or_else(|| graph.add_input(), Lit::constant))
            .collect_vec();
        let next = Frame::new(&mut graph, netlist, &free, &state).next_state;
        let next =
            next.iter().map(|lit| lit.is_constant().then_some(lit.is_inverted())).collect_vec();
        if std::mem::replace(&mut forced, next) == forced {
            break;
        }
    }
    forced
}

/// The value that each flip-flop comes to while every reset is on, if it comes to one.
pub(crate) fn reset_state(netlist: &Netlist) -> Vec<Option<bool>> {
    let resets = find(netlist).into_iter().filter(|control| control.is_reset);
    forced_state(
        netlist,
        &resets.map(|reset| HeldControl { value: !reset.value, ..reset }).collect_vec(),
    )
}

/// The flip-flops that only carry a reset, such as its synchroniser, as they are once it is over.
pub(super) fn after_reset(netlist: &Netlist, held: &[HeldControl]) -> Vec<Option<bool>> {
    let with = |is_active: bool| {
        let resets = held.iter().filter(|control| control.is_reset);
        forced_state(
            netlist,
            &resets
                .map(|reset| HeldControl { value: reset.value != is_active, ..reset.clone() })
                .collect_vec(),
        )
    };
    with(false)
        .into_iter()
        .zip(with(true))
        .map(|(over, during)| over.filter(|&value| during == Some(!value)))
        .collect()
}

/// A new input for each free net that is not held. Those of `first` come first, in its order.
pub(crate) fn free_lits(
    graph: &mut Graph,
    netlist: &Netlist,
    held: &[HeldControl],
    first: &[Net],
) -> Vec<Lit> {
    let mut lits = vec![None; netlist.net_count()];
    held.iter().for_each(|control| lits[control.net.index()] = Some(Lit::constant(control.value)));
    let nets = netlist.free_nets();
    let mut lit = |net: &Net| *lits[net.index()].get_or_insert_with(|| graph.add_input());
    first.iter().chain(&nets).map(&mut lit).collect_vec().split_off(first.len())
}
