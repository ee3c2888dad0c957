//! Looks for the runs in which upsets do harm, on the plain simulator.
//!
//! An upset in a memory can do nothing until its word is read. So one good run is made, and in each
//! cycle that reads a word, a faulty run branches off for each bit of that word. A branch ends when
//! it has done all the harm that it can, or is back in step with the good run.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::bits::Bits;
use crate::faults::harm::Harm;
use crate::faults::runs::Run;
use crate::faults::setup::Setup;
use crate::faults::witness::Witness;
use crate::netlist::{Fault, Net, Site};
use crate::options::Budget;
use crate::prove::{lane, leaning_patterns};
use crate::sim::Simulator;

/// Each run is cut short here, so that its witnesses stay easy to look at.
const RUN_CYCLES: usize = 512;
/// How many runs in a row may find nothing before the search is given up.
const MAX_IDLE_RUNS: usize = 64;
/// A branch is followed for this many cycles at first, and for twice as many at each new attempt.
const FIRST_HORIZON: usize = 4;
/// The cycles between two strikes on a flip-flop.
const STRIKE_INTERVAL: usize = 61;
/// What one of these finds spares the later ones work.
const BRANCHINGS_AT_ONCE: usize = 16;
/// A steered address is held this long, so that a clock that is an input has an edge meanwhile.
const STEPS_FOR_AN_EDGE: usize = 4;

/// One upset, and what is known of it.
pub(super) struct Hunt {
    pub fault: Fault,
    pub worst: Option<Witness>,
    /// What it is proved not to go beyond.
    pub at_most: Option<Harm>,
    attempts: u32,
}

impl Hunt {
    pub fn new(fault: Fault) -> Self {
        Self { fault, worst: None, at_most: Some(Harm::DataWrongUnflagged), attempts: 0 }
    }

    fn seen(&self) -> Option<Harm> {
        self.worst.as_ref().map(|witness| witness.harm)
    }

    fn is_open(&self) -> bool {
        self.seen() < self.at_most
    }
}

/// The read ports of a memory tell its words apart by their addresses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Word {
    memory: usize,
    address: usize,
}

struct ReadPort {
    memory: usize,
    address: Vec<Net>,
}

/// The hunts that branch off from the good run in one cycle.
struct Branching<'a> {
    cycle: usize,
    before: Simulator<'a>,
    hunts: Vec<usize>,
}

pub(super) struct Search<'a> {
    setup: &'a Setup<'a>,
    hunts: &'a mut [Hunt],
    budget: &'a Budget,
    ports: Vec<ReadPort>,
    /// The hunts that were open when last looked at.
    in_words: FxHashMap<Word, Vec<usize>>,
    in_flip_flops: Vec<usize>,
}

impl<'a> Search<'a> {
    pub fn new(setup: &'a Setup<'a>, hunts: &'a mut [Hunt], budget: &'a Budget) -> Self {
        let (mut in_words, mut in_flip_flops) =
            (FxHashMap::<Word, Vec<usize>>::default(), Vec::new());
        for (number, hunt) in hunts.iter().enumerate().filter(|(_, hunt)| hunt.is_open()) {
            if let Site::Stored(place) = hunt.fault.site {
                let memory = place.memory as usize;
                let address = place.word(&setup.netlist.memories()[memory].contents);
                in_words.entry(Word { memory, address }).or_default().push(number);
            } else {
                in_flip_flops.push(number);
            }
        }
        let reads =
            setup.netlist.reads().map(|(_, read)| read).unique_by(|read| [read.memory, read.port]);
        let ports = reads
            .map(|read| ReadPort { memory: read.memory, address: read.address.clone() })
            .collect();
        Self { setup, hunts, budget, ports, in_words, in_flip_flops }
    }

    /// The user's runs take the place of random ones.
    pub fn run(mut self, stimulus: Option<&[Run]>) {
        if let Some(run) = stimulus.and_then(<[Run]>::first) {
            while self.play(run) && !self.budget.is_spent() {}
            return;
        }
        let (mut number, mut idle) = (0, 0);
        while idle < MAX_IDLE_RUNS
            && !self.budget.is_spent()
            && (!self.in_words.is_empty() || !self.in_flip_flops.is_empty())
        {
            let run = self.random_run(number);
            idle = if self.play(&run) { 0 } else { idle + 1 };
            number += 1;
        }
    }

    /// The bits of a read address that come straight from inputs are steered to words that are open.
    fn random_run(&self, number: usize) -> Run {
        let (netlist, environment) = (self.setup.netlist, self.setup.environment);
        let mut random = fastrand::Rng::with_seed(number as u64);
        let mut open = self.in_words.keys().copied().sorted().collect_vec();
        random.shuffle(&mut open);
        let positions: FxHashMap<Net, usize> = netlist.input_nets().zip(0..).collect();
        let dwell = if netlist.runs_in_steps() { STEPS_FOR_AN_EDGE } else { 1 };
        let mut trace = Vec::new();
        for cycle in 0..RUN_CYCLES {
            let words = leaning_patterns(environment.choices(), number * RUN_CYCLES + cycle);
            let mut choices = lane(&words, (number * 27 % 64) as u32);
            let target = open.get(cycle / dwell % open.len().max(1));
            for port in self
                .ports
                .iter()
                .filter(|port| target.is_some_and(|word| word.memory == port.memory))
            {
                for (bit, net) in port.address.iter().enumerate() {
                    if let Some(choice) =
                        positions.get(net).and_then(|&input| environment.choice_behind(input))
                    {
                        choices[choice] = target.is_some_and(|word| word.address >> bit & 1 == 1);
                    }
                }
            }
            trace.push(environment.inputs(&choices));
        }
        Run::new(trace, 0)
    }

    /// Says whether anything new was found.
    fn play(&mut self, run: &Run) -> bool {
        let mut good = Simulator::new(self.setup.netlist);
        let (mut outputs, mut branchings) = (Vec::new(), Vec::new());
        let mut last_struck: FxHashMap<Word, usize> = FxHashMap::default();
        for (cycle, inputs) in run.inputs.iter().enumerate() {
            if self.budget.is_spent() {
                return false;
            }
            let before = good.clone();
            outputs.push(good.step_bits(inputs));
            let mut hunts = Vec::new();
            for port in &self.ports {
                let word = Word { memory: port.memory, address: good.word(&port.address) };
                if let Some(own) = self.in_words.get(&word)
                    && last_struck.get(&word).is_none_or(|last| cycle - last >= STRIKE_INTERVAL)
                {
                    last_struck.insert(word, cycle);
                    hunts.extend(own);
                }
            }
            if cycle % STRIKE_INTERVAL == STRIKE_INTERVAL / 4 || cycle == 0 {
                hunts.extend(&self.in_flip_flops);
            }
            if !hunts.is_empty() {
                branchings.push(Branching { cycle, before, hunts });
            }
        }
        let mut has_found = false;
        for group in branchings.chunks(BRANCHINGS_AT_ONCE) {
            let found = self.budget.map(
                "simulating upsets",
                group,
                || (),
                |(), own| self.follow_all(own, run, &outputs),
            );
            for (number, witness) in found.into_iter().flatten() {
                let hunt = &mut self.hunts[number];
                hunt.attempts += 1;
                if let Some(witness) = witness.filter(|witness| Some(witness.harm) > hunt.seen()) {
                    (hunt.worst, has_found) = (Some(witness), true);
                }
            }
        }
        let hunts = &*self.hunts;
        self.in_flip_flops.retain(|&number| hunts[number].is_open());
        self.in_words.retain(|_, own| {
            own.retain(|&number| hunts[number].is_open());
            !own.is_empty()
        });
        has_found
    }

    fn follow_all(
        &self,
        branching: &Branching,
        run: &Run,
        outputs: &[Vec<Bits>],
    ) -> Vec<(usize, Option<Witness>)> {
        let open = branching
            .hunts
            .iter()
            .filter(|&&number| self.hunts[number].is_open() && !self.budget.is_spent());
        // The good run is made again only as far as some branch goes.
        let mut good = vec![branching.before.clone()];
        open.map(|&number| {
            (number, self.follow(&self.hunts[number], branching.cycle, &mut good, run, outputs))
        })
        .collect()
    }

    /// `good` has the good run's state before the cycle of the strike, and before some that follow.
    fn follow(
        &self,
        hunt: &Hunt,
        strike: usize,
        good: &mut Vec<Simulator>,
        run: &Run,
        outputs: &[Vec<Bits>],
    ) -> Option<Witness> {
        let horizon = FIRST_HORIZON << hunt.attempts.min(6);
        let (mut faulty, mut worst) = (good[0].clone(), None::<Witness>);
        for cycle in strike..run.inputs.len().min(strike + horizon) {
            let faults = if cycle == strike { std::slice::from_ref(&hunt.fault) } else { &[] };
            let shown = faulty.step_with_faults(&run.inputs[cycle], faults);
            let harm = self.setup.harm(&outputs[cycle], &shown);
            if let Some(harm) =
                harm.filter(|&harm| worst.as_ref().is_none_or(|own| harm > own.harm))
            {
                worst = Some(Witness { harm, run: Run { strike, ..run.clone() }, cycle });
            }
            if good.len() == cycle - strike + 1 {
                good.push(good[cycle - strike].clone());
                good[cycle - strike + 1].step_bits(&run.inputs[cycle]);
            }
            if harm >= hunt.at_most
                || faulty.state() == good[cycle - strike + 1].state() && cycle > strike
            {
                break;
            }
        }
        worst
    }
}
