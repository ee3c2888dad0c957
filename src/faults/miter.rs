//! Exact answers about one set of faults over all time.
//!
//! The good circuit and a faulty copy run side by side on the same inputs, as a sequential miter,
//! and the model checker is asked whether a harm is reachable. A transient fault strikes once, in a
//! cycle that a free input picks. Whether the states can differ for ever is a liveness question,
//! which the liveness-to-safety construction of Biere, Artho and Schuppan turns into one of
//! reachability.

use itertools::Itertools;

use super::harm::{Harm, Harms};
use super::injection::{Differences, GoodCycle};
use super::runs::Run;
use super::setup::Setup;
use crate::logic::{Frame, Latch, Lit, Machine};
use crate::netlist::Fault;
use crate::options::Budget;
use crate::prove::{Claim, Outcome, prove_always};

pub(super) struct Miter<'a> {
    setup: &'a Setup<'a>,
    /// Its free inputs are the environment's choices, and then a request to strike.
    machine: Machine,
    harms: Harms,
    states_differ: Lit,
}

impl<'a> Miter<'a> {
    pub fn new(setup: &'a Setup, set: &[Fault]) -> Self {
        let (netlist, mut machine) = (setup.netlist, Machine::new());
        let choices = machine.add_free(setup.environment.choices());
        let request = machine.add_free(1)[0];
        let active =
            if set[0].effect.is_transient() { machine.first_time(request) } else { Lit::TRUE };
        let free = setup.environment.apply(&mut machine.graph, &choices);
        let first = machine.latches.len();
        let frame = machine.add_netlist(netlist, &free);
        let right = netlist.output_nets().map(|net| frame.net(net)).collect_vec();
        let right_state = machine.latches[first..].iter().map(|latch| latch.current).collect_vec();

        let graph = &mut machine.graph;
        let state = graph.add_inputs(right_state.len());
        let twin =
            GoodCycle::new(netlist, &setup.sites, Frame::new(graph, netlist, &free, &state), state);
        let faulty = twin.with_faults(
            graph,
            &set.iter().map(|&fault| (fault, active)).collect_vec(),
            &Differences::new(),
        );
        let (harms, states_differ) = (
            setup.judge.harms(graph, &right, &faulty.outputs),
            !graph.equal(&right_state, &twin.state),
        );
        let latches =
            itertools::izip!(&twin.state, twin.next_state(&faulty), netlist.initial_state());
        machine.latches.extend(latches.map(|(&current, next, initial)| Latch {
            current,
            next,
            initial,
        }));
        Self { setup, machine, harms, states_differ }
    }

    pub fn never(&self, harm: Harm, budget: &Budget) -> Outcome<Run> {
        let environment = &self.setup.environment;
        prove_always(&self.machine, &[Claim::never(self.harms.of(harm))], budget).map(|trace| {
            let strike = trace.iter().position(|free| free[environment.choices()]).unwrap_or(0);
            Run::new(
                trace
                    .iter()
                    .map(|free| environment.inputs(&free[..environment.choices()]))
                    .collect(),
                strike,
            )
        })
    }

    /// The states stay apart for ever if they can be apart at a point that the run comes back to.
    pub fn can_stay_apart(mut self, budget: &Budget) -> Option<bool> {
        let machine = &mut self.machine;
        let now = machine.latches.iter().map(|latch| latch.current).collect_vec();
        let request = machine.add_free(1)[0];
        let saves = machine.first_time(request);
        let has_saved = machine.latches[now.len()].current;
        let saved = machine.graph.add_inputs(now.len());
        for (current, next) in saved.iter().copied().zip(machine.graph.select(saves, &now, &saved))
        {
            machine.latches.push(Latch { current, next, initial: false });
        }
        let is_back = machine.graph.equal(&now, &saved);
        let loops_apart = machine.graph.all([has_saved, is_back, self.states_differ]);
        match prove_always(machine, &[Claim::never(loops_apart)], budget) {
            Outcome::Proved(_) => Some(false),
            Outcome::Refuted(..) => Some(true),
            Outcome::Open(_) => None,
        }
    }
}
