//! The miter: two netlists in one machine on the same inputs, with the claim that their outputs agree.

use itertools::Itertools;

use crate::bits::Bits;
use crate::logic::{Lit, Machine, Trace};
use crate::netlist::{Net, Netlist};
use crate::options::Budget;
use crate::prove::{Claim, Outcome, equal_latches, prove_always_alike};
use crate::sim::Simulator;
use crate::verify::controls::{HeldControl, steps_of_cycle};
use crate::verify::report::{Counterexample, PortValues};
use crate::verify::start::{Launch, free_values, start_values};

/// What one flip-flop holds at power-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PowerUp {
    Known(bool),
    /// Either value. Flip-flops with the same `choice` make the same one.
    Open {
        choice: usize,
        is_inverted: bool,
    },
}

/// The runs that a proof covers.
#[derive(Debug, Clone)]
pub(super) struct Runs {
    /// For the flip-flops of each netlist.
    pub power_up: [Vec<PowerUp>; 2],
    /// An input of the first netlist at its active value, and the cycles for which it is held first.
    pub reset: Option<(HeldControl, usize)>,
    /// Whether inputs may also change and change back between two clock edges.
    pub has_pulses: bool,
}

pub(super) struct Miter<'a> {
    pub netlists: [&'a Netlist; 2],
    /// For each input bit of the first netlist, the net of the second that goes with it.
    pub paired_inputs: Vec<Net>,
    /// The same for each output bit, or None if it is left out.
    pub paired_outputs: Vec<Option<Net>>,
}

impl Miter<'_> {
    /// Those from the initial values, or else from 0.
    pub fn plain_runs(&self) -> Runs {
        let power_up = self
            .netlists
            .map(|netlist| netlist.initial_state().into_iter().map(PowerUp::Known).collect());
        Runs { power_up, reset: None, has_pulses: false }
    }

    /// A refutation holds None unless the plain simulator confirms it, which takes whole cycles.
    pub fn prove(&self, runs: &Runs, budget: &Budget) -> Outcome<Option<Counterexample>> {
        let mut machine = Machine::new();
        let free = self.add_inputs(&mut machine, &[]);
        let launches = self.add_launches(&mut machine, runs);
        let ticks = if runs.has_pulses { machine.add_free(1)[0] } else { Lit::TRUE };
        let [first, second] = [0, 1].map(|side| {
            launches[side].place(&mut machine, self.netlists[side], &free[side], ticks).frame
        });
        let mut claims = Vec::new();
        for (own, other) in self.netlists[0].output_nets().zip(&self.paired_outputs) {
            claims.extend(other.map(|other| Claim::equal(second.net(other), first.net(own))));
        }
        prove_always_alike(&machine, &claims, budget).map(|trace| {
            let [(first_start, first_run), (second_start, second_run)] = [0, 1].map(|side| {
                let (start, mut run) = launches[side].values(&machine, &trace[0]);
                run.extend(trace.iter().map(|cycle| free_values(&machine, cycle, &free[side])));
                (start, run)
            });
            let mut chosen = launches[0].chosen(self.netlists[0], &first_start, "first.");
            chosen.extend(launches[1].chosen(self.netlists[1], &second_start, "second."));
            let skipped = launches[0].reset_cycles.len();
            let found =
                self.replay([first_start, second_start], [first_run, second_run], skipped)?;
            Some(Counterexample { start: start_values(chosen), ..found })
        })
    }

    /// For each flip-flop of each netlist, a literal that it shares with those that always equal it
    /// in the runs from `starts`.
    pub fn equal_flip_flops(&self, starts: [Vec<bool>; 2], budget: &Budget) -> [Vec<Lit>; 2] {
        let mut machine = Machine::new();
        let free = self.add_inputs(&mut machine, &[]);
        for (side, start) in starts.iter().enumerate() {
            let power_up = start.iter().map(|&value| Lit::constant(value)).collect();
            let launch = Launch { power_up, reset_cycles: Vec::new() };
            launch.place(&mut machine, self.netlists[side], &free[side], Lit::TRUE);
        }
        let mut first = equal_latches(&machine, true, budget);
        let second = first.split_off(starts[0].len());
        [first, second]
    }

    /// The free nets of each netlist in one cycle.
    fn add_inputs(&self, machine: &mut Machine, held: &[HeldControl]) -> [Vec<Lit>; 2] {
        let mut lits = self.netlists.map(|netlist| vec![None; netlist.net_count()]);
        let ports = self.netlists[0].inputs().iter();
        let bits = ports.flat_map(|port| port.nets().iter().enumerate()).zip(&self.paired_inputs);
        // Interleaved from the top, an order in which words make small BDDs.
        for ((_, &net), partner) in bits.sorted_by_key(|&((bit, _), _)| std::cmp::Reverse(bit)) {
            let lit = match held.iter().rfind(|control| control.net == net) {
                Some(control) => Lit::constant(control.value),
                None => machine.add_free(1)[0],
            };
            (lits[0][net.index()], lits[1][partner.index()]) = (Some(lit), Some(lit));
        }
        [0, 1].map(|side| {
            let nets = self.netlists[side].free_nets().into_iter();
            nets.map(|net| lits[side][net.index()].unwrap_or_else(|| machine.add_free(1)[0]))
                .collect()
        })
    }

    fn add_launches(&self, machine: &mut Machine, runs: &Runs) -> [Launch; 2] {
        let mut choices = rustc_hash::FxHashMap::default();
        let mut launches =
            [0, 1].map(|_| Launch { power_up: Vec::new(), reset_cycles: Vec::new() });
        for (launch, power_up) in launches.iter_mut().zip(&runs.power_up) {
            for &bit in power_up {
                launch.power_up.push(match bit {
                    PowerUp::Known(value) => Lit::constant(value),
                    PowerUp::Open { choice, is_inverted } => {
                        *choices.entry(choice).or_insert_with(|| machine.add_free(1)[0])
                            ^ is_inverted
                    }
                });
            }
        }
        if let Some((control, cycles)) = &runs.reset {
            let steps = steps_of_cycle(self.netlists[0], std::slice::from_ref(control));
            for held in steps.iter().cycle().take(cycles * steps.len()) {
                for (launch, free) in launches.iter_mut().zip(self.add_inputs(machine, held)) {
                    launch.reset_cycles.push(free);
                }
            }
        }
        launches
    }

    /// The outputs of the first `skipped` cycles may differ.
    fn replay(
        &self,
        starts: [Vec<bool>; 2],
        runs: [Trace; 2],
        skipped: usize,
    ) -> Option<Counterexample> {
        let [first_start, second_start] = starts;
        let mut first = Simulator::from_state(self.netlists[0], first_start);
        let mut second = Simulator::from_state(self.netlists[1], second_start);
        for cycle in 0..runs[0].len() {
            let outputs = first.step_bits(&runs[0][cycle]);
            second.step_bits(&runs[1][cycle]);
            let (mut partners, mut expected, mut actual) =
                (self.paired_outputs.iter(), vec![], vec![]);
            for (port, right) in self.netlists[0].outputs().iter().zip(outputs) {
                let pairs = right.iter().zip(partners.by_ref());
                let given: Bits =
                    pairs.map(|(own, other)| other.map_or(own, |net| second.value(net))).collect();
                if given != right {
                    expected.push((port.name(), right));
                    actual.push((port.name(), given));
                }
            }
            if cycle >= skipped && !expected.is_empty() {
                let values = [expected, actual].map(PortValues::new);
                return Some(Counterexample::new(
                    self.netlists[0],
                    &runs[0][..=cycle],
                    cycle,
                    values,
                ));
            }
        }
        None
    }
}
