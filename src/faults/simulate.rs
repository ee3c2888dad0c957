//! Looks for the runs in which faults do harm, by parallel fault simulation.
//!
//! Each bit position of a word, a lane, is one copy of the circuit. Lane 0 is always the good
//! circuit, and 2047 others have a set of faults each. Every fault is built into one graph behind a
//! switch, which is on only in its own lanes.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::harm::Harm;
use super::injection::{Differences, GoodCycle};
use super::list::FaultSet;
use super::runs::Run;
use super::setup::Setup;
use super::witness::Witness;
use crate::logic::{Frame, Graph};
use crate::netlist::{Effect, Site};
use crate::options::Budget;
use crate::sim::{Block, Lanes};

pub(super) const BATCH: usize = Block::LANES - 1;

/// An input of the circuit that is inverted in one lane when the faults strike.
struct Strike {
    input: usize,
    lane: usize,
}

pub(super) struct Batch {
    /// Inputs: the free nets, the state, a switch for each fault. Roots: the outputs, the next state.
    circuit: Lanes,
    /// Inputs: the right outputs, the faulty ones. Roots: each kind of harm.
    judge: Lanes,
    /// The lanes that have faults.
    faulty: Block,
    free: usize,
    outputs: usize,
    initial: Vec<bool>,

    strikes: Vec<Strike>,
    /// Whether the strikes are on switches, which go off again.
    strikes_end: bool,
}

impl Batch {
    /// Set `i` is in lane `i + 1`.
    pub fn new(setup: &Setup, sets: &[&FaultSet], budget: &Budget) -> Self {
        let (netlist, mut graph) = (setup.netlist, Graph::new());
        let initial = netlist.initial_state();
        let (free, state) =
            (graph.add_inputs(netlist.free_nets().len()), graph.add_inputs(initial.len()));
        let frame = Frame::new(&mut graph, netlist, &free, &state);
        let good = GoodCycle::new(netlist, &setup.sites, frame, state);
        let (mut switches, mut strikes) = (indexmap::IndexMap::new(), Vec::new());
        for (fault, lane) in
            sets.iter().zip(1..).flat_map(|(set, lane)| set.iter().map(move |&fault| (fault, lane)))
        {
            let input = match (fault.site, fault.effect) {
                (Site::Net(net), Effect::Upset) => good.held(net),
                _ => *switches.entry(fault).or_insert_with(|| graph.add_input()),
            };
            strikes.push(Strike { input: graph.input_position(input), lane });
        }
        let faulty =
            good.with_faults(&mut graph, &switches.into_iter().collect_vec(), &Differences::new());
        let circuit = Lanes::new(
            &graph,
            &[faulty.outputs.clone(), good.next_state(&faulty)].concat(),
            sets.len() + 1,
            budget,
        );

        let (mut graph, outputs) = (Graph::new(), faulty.outputs.len());
        let [right, wrong] = [(); 2].map(|()| graph.add_inputs(outputs));
        let harms = setup.judge.harms(&mut graph, &right, &wrong);
        let effect = sets[0][0].effect;
        let judge =
            Lanes::new(&graph, &Harm::ALL.map(|harm| harms.of(harm)), sets.len() + 1, budget);
        let mut faulty = Block::filled(false);
        for lane in 1..=sets.len() {
            faulty.flip(lane);
        }
        let mut batch = Self {
            circuit,
            judge,
            faulty,
            free: free.len(),
            outputs,
            initial,
            strikes,
            strikes_end: effect == Effect::Flip,
        };
        if !effect.is_transient() {
            batch.strike();
            batch.strikes.clear();
        }
        batch
    }

    /// The worst harm of each set, at its first showing. It stops once all are silent.
    pub fn worst(&mut self, sets: usize, runs: &[Run], budget: &Budget) -> Vec<Option<Witness>> {
        let (mut found, mut seen, mut silent) = (vec![None; sets], [Block::filled(false); 3], 0);
        for run in runs {
            self.play(run, |batch, cycle| {
                for (harm, seen) in Harm::ALL.into_iter().zip(&mut seen) {
                    let new = batch.harmed(harm) & !*seen;
                    *seen = *seen | new;
                    for lane in new.ones() {
                        found[lane - 1] = Some(Witness { harm, run: run.clone(), cycle });
                        silent += usize::from(harm == Harm::DataWrongUnflagged);
                    }
                }
                if silent == sets || budget.is_spent() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            if silent == sets || budget.is_spent() {
                break;
            }
        }
        found
    }

    /// The lanes in which a run changes an output.
    pub fn exposed(&mut self, run: &Run) -> Block {
        let mut exposed = Block::filled(false);
        self.play(run, |batch, _| {
            exposed = exposed | batch.harmed(Harm::OutputChanged);
            ControlFlow::Continue(())
        });
        exposed
    }

    /// The lanes that come back to a state unlike the good one, while that one comes back too.
    /// The inputs of the run must be steady, so that the same then repeats for ever.
    pub fn stuck_apart(&mut self, run: &Run, budget: &Budget) -> Block {
        let (mut apart, mut earlier) = (Block::filled(false), Vec::new());
        self.play(run, |batch, cycle| {
            if budget.is_spent() {
                return ControlFlow::Break(());
            }
            if cycle == run.inputs.len() / 2 {
                earlier = batch.state().to_vec();
            } else if !earlier.is_empty()
                && batch.state().iter().zip(&earlier).all(|(now, then)| now.get(0) == then.get(0))
            {
                let none = Block::filled(false);
                let has_moved = batch
                    .state()
                    .iter()
                    .zip(&earlier)
                    .fold(none, |any, (&now, &then)| any | (now ^ then));
                let differs = batch
                    .state()
                    .iter()
                    .fold(none, |any, &now| any | (now ^ Block::filled(now.get(0))));
                apart = apart | (differs & !has_moved);
            }
            ControlFlow::Continue(())
        });
        apart & self.faulty
    }

    fn state(&self) -> &[Block] {
        self.circuit.inputs(self.free..self.free + self.initial.len())
    }

    fn harmed(&self, harm: Harm) -> Block {
        self.judge.root(harm as usize) & self.faulty
    }

    fn strike(&mut self) {
        for &Strike { input, lane } in &self.strikes {
            self.circuit.input(input).flip(lane);
        }
    }

    /// Calls `watch` at the end of each cycle.
    fn play(&mut self, run: &Run, mut watch: impl FnMut(&Self, usize) -> ControlFlow<()>) {
        for (&value, input) in self.initial.iter().zip(self.free..) {
            *self.circuit.input(input) = Block::filled(value);
        }
        for (cycle, inputs) in run.inputs.iter().enumerate() {
            for (input, &value) in inputs.iter().enumerate() {
                *self.circuit.input(input) = Block::filled(value);
            }
            if cycle == run.strike {
                self.strike();
            }
            self.circuit.run();
            for output in 0..self.outputs {
                let faulty = self.circuit.root(output);
                *self.judge.input(output) = Block::filled(faulty.get(0));
                *self.judge.input(self.outputs + output) = faulty;
            }
            self.judge.run();
            self.circuit.feed_back(self.outputs, self.free);
            if cycle == run.strike && self.strikes_end {
                self.strike();
            }
            if watch(self, cycle).is_break() {
                return;
            }
        }
    }
}
