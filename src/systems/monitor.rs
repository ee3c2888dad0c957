//! Watches the ports of a netlist from logic of its own, to state properties over time.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::options::Settings;
use crate::logic::{Graph, Latch, Lit, Machine};
use crate::options::Budget;
use crate::prove::{Claim, prove_always};
use crate::{Bits, Counterexample, Error, Netlist, Port, PortValues, Property, Result, Simulator};

pub(super) type Word = Vec<Lit>;

/// In each cycle there is a right word. Each processor gives it, or is bad and gives anything.
#[derive(Clone)]
pub(super) struct Monitor<'a> {
    netlist: &'a Netlist,
    machine: Machine,
    free: Vec<Lit>,
    ports: FxHashMap<String, Word>,
    pub right: Word,
    /// For each processor, whether it may be wrong in this cycle.
    pub is_bad: Vec<Lit>,
}

impl<'a> Monitor<'a> {
    /// The netlist must have each of the `wanted` ports, with that width.
    pub fn new(
        netlist: &'a Netlist,
        settings: &Settings,
        wanted: &[(&str, usize)],
    ) -> Result<Self> {
        let mut machine = Machine::new();
        let (right, is_bad) =
            (machine.add_free(settings.width), machine.add_free(settings.processors()));
        let mut free = Vec::new();
        for port in netlist.inputs() {
            let own = machine.add_free(port.width());
            let processor = (0..settings.processors()).find(|&index| {
                settings.port(index) == port.name() && port.width() == settings.width
            });
            free.extend(
                processor
                    .map_or(own.clone(), |index| machine.graph.select(is_bad[index], &own, &right)),
            );
        }
        free.extend(machine.add_free(netlist.free_nets().len() - free.len()));
        let frame = machine.add_netlist(netlist, &free);
        let word = |port: &Port| {
            (port.name().to_owned(), port.nets().iter().map(|&net| frame.net(net)).collect())
        };
        let ports: FxHashMap<String, Word> =
            netlist.inputs().iter().chain(netlist.outputs()).map(word).collect();

        let words = (0..settings.processors())
            .map(|index| settings.port(index))
            .chain(settings.results())
            .collect_vec();
        let mut wanted =
            words.iter().map(|name| (name.as_str(), settings.width)).chain(wanted.iter().copied());
        if let Some((name, width)) =
            wanted.find(|&(name, width)| ports.get(name).is_none_or(|word| word.len() != width))
        {
            let error = Error::new(format!(
                "`{}` has no port `{name}` of {}",
                netlist.name(),
                crate::error::counted(width, "bit")
            ));
            return Err(error.with_help("it must have the ports of the generated module"));
        }
        Ok(Self { netlist, machine, free, ports, right, is_bad })
    }

    pub fn logic(&mut self) -> &mut Graph {
        &mut self.machine.graph
    }

    pub fn word(&self, port: &str) -> Word {
        self.ports[port].clone()
    }

    pub fn bit(&self, port: &str) -> Lit {
        self.ports[port][0]
    }

    pub fn all<const N: usize>(&mut self, lits: [Lit; N]) -> Lit {
        self.logic().all(lits)
    }

    pub fn any<const N: usize>(&mut self, lits: [Lit; N]) -> Lit {
        self.logic().any(lits)
    }

    /// Bit by bit.
    pub fn both(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        a.iter().zip_eq(b).map(|(&a, &b)| self.all([a, b])).collect()
    }

    pub fn differs(&mut self, port: &str, word: &[Lit]) -> Lit {
        !self.machine.graph.equal(&self.ports[port], word)
    }

    /// A word that starts at 0, and is given its next value by `next`.
    pub fn state(&mut self, width: usize, next: impl FnOnce(&mut Self, &[Lit]) -> Word) -> Word {
        let now = self.machine.graph.add_inputs(width);
        let next = next(self, &now);
        self.machine.latches.extend(now.iter().zip_eq(next).map(|(&current, next)| Latch {
            current,
            next,
            initial: false,
        }));
        now
    }

    /// What `word` was in the cycle before.
    pub fn before(&mut self, word: &[Lit]) -> Word {
        self.state(word.len(), |_, _| word.to_vec())
    }

    /// Whether `event` has happened in an earlier cycle since the last `clear`.
    pub fn since(&mut self, event: Lit, clear: Lit) -> Lit {
        self.state(1, |monitor, had| {
            let has = monitor.logic().or(had[0], event);
            vec![monitor.logic().and(has, !clear)]
        })[0]
    }

    /// How often `event` has happened in earlier cycles since the last `clear`, modulo 2^width.
    pub fn tally(&mut self, width: usize, event: Lit, clear: Lit) -> Word {
        self.state(width, |monitor, count| {
            monitor
                .logic()
                .plus(count, event)
                .into_iter()
                .map(|bit| monitor.logic().and(bit, !clear))
                .collect()
        })
    }

    /// Proves that none of `violations` is ever true.
    pub fn never(
        &self,
        name: &str,
        statement: String,
        violations: &[Lit],
        budget: &Budget,
    ) -> Property {
        let claims = violations.iter().copied().map(Claim::never).collect_vec();
        let outcome = prove_always(&self.machine, &claims, budget)
            .map(|trace| self.replay(&trace, violations));
        let mut property = Property::new(name, statement, outcome, budget);
        if property.verdict == crate::Verdict::Pass {
            property.method = format!("proved for all time ({})", property.engine);
        }
        property
    }

    /// The plain simulator must give the outputs that the violation was seen on.
    fn replay(&self, choices: &[Vec<bool>], violations: &[Lit]) -> Option<Counterexample> {
        let (mut simulator, mut trace) = (Simulator::new(self.netlist), Vec::new());
        let mut state =
            self.machine.latches.iter().map(|latch| u64::from(latch.initial)).collect_vec();
        for (cycle, choices) in choices.iter().enumerate() {
            let words = self
                .machine
                .simulate(&choices.iter().map(|&bit| u64::from(bit)).collect_vec(), &state);
            let value =
                |word: &[Lit]| word.iter().map(|lit| lit.word(&words) & 1 == 1).collect::<Bits>();
            trace.push(value(&self.free).iter().collect_vec());
            let outputs = self
                .netlist
                .outputs()
                .iter()
                .map(Port::name)
                .zip(simulator.step_bits(&trace[cycle]))
                .collect_vec();
            outputs.iter().all(|(name, shown)| *shown == value(&self.ports[*name])).then_some(())?;
            if value(violations).iter().contains(&true) {
                return Some(Counterexample::new(
                    self.netlist,
                    &trace,
                    cycle,
                    [PortValues::default(), PortValues::new(outputs)],
                ));
            }
            state = self.machine.latches.iter().map(|latch| latch.next.word(&words)).collect();
        }
        None
    }
}

pub(super) fn not(word: &[Lit]) -> Word {
    word.iter().map(|&lit| !lit).collect()
}
