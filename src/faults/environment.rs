//! The inputs that are allowed, and the state that a run starts from.

use itertools::Itertools;

use crate::error::counted;
use crate::logic::{Graph, Lit};
use crate::verify::{HeldControl, Signal, forced_state};
use crate::{Error, Netlist, Result};

/// Logic that turns free choices into allowed inputs, and into every one of them.
pub(super) struct Environment {
    graph: Graph,
    /// One for each free net of the netlist.
    inputs: Vec<Lit>,
    pub is_restricted: bool,
    pub description: String,
}

impl Environment {
    /// All of `replicas` hold one word, except for up to `wrong` of them.
    pub fn new(netlist: &Netlist, replicas: &[Signal], wrong: usize) -> Self {
        let (mut graph, n) = (Graph::new(), replicas.len());
        let is_restricted = wrong + 1 < n;
        let mut lits = vec![None; netlist.net_count()];
        if is_restricted {
            let word = graph.add_inputs(replicas[0].width());
            let picks = (0..wrong)
                .map(|_| graph.add_inputs(n.next_power_of_two().ilog2() as usize))
                .collect_vec();
            for (index, replica) in replicas.iter().enumerate() {
                let is_picked = picks.iter().map(|pick| graph.has_value(pick, index)).collect_vec();
                let is_wrong = graph.any(is_picked);
                for (pin, &right) in replica.pins.iter().zip(&word) {
                    let own = if wrong == 0 { right } else { graph.add_input() };
                    lits[pin.net.index()] = Some(graph.mux(is_wrong, own, right) ^ pin.is_inverted);
                }
            }
        }
        let inputs = netlist
            .free_nets()
            .iter()
            .map(|net| lits[net.index()].unwrap_or_else(|| graph.add_input()))
            .collect();
        let description = match wrong {
            _ if !is_restricted => "Every input is allowed.".to_owned(),
            0 => format!("Allowed inputs: the {n} replicas are all equal."),
            _ => format!(
                "Allowed inputs: up to {wrong} of the {} may be wrong, and the rest are equal.",
                counted(n, "replica")
            ),
        };
        Self { graph, inputs, is_restricted, description }
    }

    /// The number of free choices in each cycle.
    pub fn choices(&self) -> usize {
        self.graph.inputs().len()
    }

    /// The netlist's inputs as logic.
    pub fn apply(&self, graph: &mut Graph, choices: &[Lit]) -> Vec<Lit> {
        let copies = graph.import(&self.graph, choices);
        self.inputs.iter().map(|lit| lit.mapped(&copies)).collect()
    }

    pub fn inputs(&self, choices: &[bool]) -> Vec<bool> {
        if self.is_restricted {
            self.graph.evaluate(choices, &self.inputs)
        } else {
            choices.to_vec()
        }
    }
}

/// Gives each flip-flop the value that holding `reset` forces on it, if any. Says what it did.
pub(super) fn start_from_reset(
    netlist: &mut Netlist,
    reset: &str,
    is_once: bool,
) -> Result<String> {
    let signal = Signal::parse(reset, netlist.inputs(), "input")?;
    let [pin] = &signal.pins[..] else {
        return Err(Error::new(format!("the reset `{reset}` must be one bit")));
    };
    let held = [HeldControl {
        name: signal.text.clone(),
        net: pin.net,
        value: !pin.is_inverted,
        is_reset: true,
    }];
    let forced = forced_state(netlist, &held);
    let count = forced.iter().flatten().count();
    if count == 0 {
        let error = Error::new(format!("holding `{reset}` forces no flip-flop to a value"));
        return Err(error
            .with_help("an active-low reset has `!` in front, and an active-high one does not"));
    }
    netlist.override_initial_values(&forced);
    if is_once {
        netlist.tie(&pin.port, &pin.is_inverted.into())?;
    }
    Ok(format!(
        "The start is where `{reset}` puts {count} of the {}; any others start at their initial values, or else at 0.",
        counted(forced.len(), "flip-flop")
    ))
}
