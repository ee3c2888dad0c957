//! Which gates are single points of failure within one clock cycle.
//!
//! A gate is exposed if inverting its output can make data wrong with no flag raised, or can load
//! wrong values into too many of some flip-flops that are copies. Otherwise it is masked. The
//! logic between voters is first tried as a whole, which settles a replica at once. Random vectors
//! then show most exposed gates. The rest form connected regions, and a region is masked as a whole
//! if nothing that leaves it can do harm. Where that fails, each of its gates gets a SAT call of its own.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::campaign::Campaign;
use super::harm::Harm;
use super::injection::{Differences, GoodCycle};
use super::setup::Setup;
use crate::logic::{Frame, Graph, Lit};
use crate::netlist::{Effect, Fault, Net, Node, Site};
use crate::options::Budget;
use crate::prove::{Outcome, patterns, prove_never, try_sat};

const SAMPLE_ROUNDS: usize = 4;
const BULK_CONFLICTS: u64 = 2_000;
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Criticality {
    Masked,
    Exposed,
    Unknown,
}

impl Campaign {
    /// One for each net, of which only those of gates mean anything. `classes` has a literal for each
    /// flip-flop, which copies share.
    pub(crate) fn criticality(&self, classes: &[Lit], budget: &Budget) -> Vec<Criticality> {
        let setup = self.setup(budget);
        let cycle = Cycle::new(&setup, classes);
        let mut found = vec![Criticality::Masked; self.netlist.net_count()];
        let gates = self
            .netlist
            .nodes()
            .filter(|(net, node)| matches!(node, Node::Gate(_)) && cycle.carries_data[net.index()]);
        let mut gates = gates.map(|(net, _)| net).collect_vec();
        let is_masked = cycle.clone().masked_in_bulk(&gates, budget);
        gates.retain(|gate| !is_masked[gate.index()]);
        let sampled = budget.map(
            "sampling gates",
            &gates,
            || cycle.clone(),
            |cycle, &gate| !budget.is_spent() && cycle.shows_harm(gate),
        );
        for (gate, is_exposed) in gates.iter().zip(sampled) {
            found[gate.index()] =
                if is_exposed { Criticality::Exposed } else { Criticality::Unknown };
        }
        let regions = regions(&setup, &gates, &found);
        let proved = budget.map(
            "proving gates",
            &regions,
            || cycle.clone(),
            |cycle, region| cycle.decide(region, budget),
        );
        for (gate, criticality) in regions.iter().flatten().zip(proved.into_iter().flatten()) {
            found[gate.index()] = criticality;
        }
        found
    }
}

/// The connected sets of gates whose criticality is unknown, each in the order of the netlist.
fn regions(setup: &Setup, gates: &[Net], found: &[Criticality]) -> Vec<Vec<Net>> {
    let mut is_open = found.iter().map(|&own| own == Criticality::Unknown).collect_vec();
    let mut regions = Vec::new();
    for &gate in gates {
        let (mut region, mut pending) = (Vec::new(), vec![gate]);
        while let Some(net) = pending.pop() {
            if std::mem::take(&mut is_open[net.index()]) {
                region.push(net);
                pending.extend(setup.netlist.node(net).pins());
                pending
                    .extend(setup.sites.fanout[net.index()].iter().filter_map(|site| site.node()));
            }
        }
        region.sort_unstable();
        regions.extend((!region.is_empty()).then_some(region));
    }
    regions
}

/// Flip-flops that are always equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EquivalenceClass {
    /// The node of the graph that they share.
    representative: usize,
    size: usize,
}

/// One cycle of the good circuit, in any state in which copies are equal.
#[derive(Clone)]
struct Cycle<'a> {
    setup: &'a Setup<'a>,
    graph: Graph,
    good: GoodCycle<'a>,
    good_size: usize,
    /// The value of each node of the graph on 64 vectors, for each round.
    samples: Vec<Vec<u64>>,
    /// Whether each net can reach an output that is no flag.
    carries_data: Vec<bool>,
    /// The class of each flip-flop that carries data and is not constant.
    classes: FxHashMap<Net, EquivalenceClass>,
}

impl<'a> Cycle<'a> {
    fn new(setup: &'a Setup<'a>, classes: &[Lit]) -> Self {
        let (netlist, mut graph) = (setup.netlist, Graph::new());
        let choices = graph.add_inputs(setup.environment.choices());
        let free = setup.environment.apply(&mut graph, &choices);
        let mut held = FxHashMap::from_iter([(Lit::FALSE.node(), Lit::FALSE)]);
        let mut state = Vec::new();
        for class in classes {
            state.push(
                *held.entry(class.node()).or_insert_with(|| graph.add_input())
                    ^ class.is_inverted(),
            );
        }
        let frame = Frame::new(&mut graph, netlist, &free, &state);
        let outputs = netlist.output_nets().collect_vec();
        let data = netlist.fanin_cone(setup.judge.data_bits().map(|bit| outputs[bit]));
        let members = netlist.flip_flops().map(|(net, _)| net).zip(classes);
        let members =
            members.filter(|&(net, class)| data.has(net) && !class.is_constant()).collect_vec();
        let sizes = members.iter().counts_by(|(_, class)| class.node());
        Self {
            setup,
            good: GoodCycle::new(netlist, &setup.sites, frame, state),
            good_size: graph.terms().len(),
            samples: (0..SAMPLE_ROUNDS)
                .map(|round| graph.simulate(&patterns(graph.inputs().len(), round)))
                .collect(),
            carries_data: netlist.nodes().map(|(net, _)| data.has(net)).collect(),
            classes: members
                .iter()
                .map(|&(net, class)| {
                    (
                        net,
                        EquivalenceClass {
                            representative: class.node(),
                            size: sizes[&class.node()],
                        },
                    )
                })
                .collect(),
            graph,
        }
    }

    /// When harm is done. One gate is inverted; of several, any may be.
    fn harm(&mut self, gates: &[Net]) -> Lit {
        self.graph.truncate(self.good_size);
        let mut faults = Vec::new();
        for &gate in gates {
            let acts = if gates.len() == 1 { Lit::TRUE } else { self.graph.add_input() };
            faults.push((Fault { site: Site::Net(gate), effect: Effect::Flip }, acts));
        }
        let faulty = self.good.with_faults(&mut self.graph, &faults, &Differences::new());
        let mut wrong_copies: FxHashMap<EquivalenceClass, Vec<Lit>> = FxHashMap::default();
        for (net, &next) in &faulty.next {
            if let Some(&class) = self.classes.get(net) {
                wrong_copies
                    .entry(class)
                    .or_default()
                    .push(self.graph.xor(next, self.good.next(*net)));
            }
        }
        let judged = self.setup.judge.harms(&mut self.graph, &self.good.outputs, &faulty.outputs);
        let mut harms = vec![judged.of(Harm::DataWrongUnflagged)];
        for (EquivalenceClass { size, .. }, wrong) in wrong_copies {
            // Two copies cannot vote, but they can be compared.
            let too_many = if size == 2 { 2 } else { size.div_ceil(2) };
            harms.extend((wrong.len() >= too_many).then(|| self.graph.at_least(&wrong, too_many)));
        }
        self.graph.any(harms)
    }

    /// Whether two different nets with one value meet in a gate, as they do in a voter.
    fn joins_copies(&self, gate: Net) -> bool {
        let pins = self.setup.netlist.node(gate).pins().into_iter().unique();
        !pins.map(|pin| self.good.net(pin)).filter(|value| !value.is_constant()).all_unique()
    }

    /// The connected sets of `gates`, once the pins of the voters are cut.
    fn between_voters(&self, gates: &[Net]) -> Vec<Vec<Net>> {
        let (netlist, fanout) = (self.setup.netlist, &self.setup.sites.fanout);
        let mut is_open = vec![false; netlist.net_count()];
        let mut is_voter = is_open.clone();
        for &gate in gates {
            (is_open[gate.index()], is_voter[gate.index()]) = (true, self.joins_copies(gate));
        }
        let mut parts = Vec::new();
        for &gate in gates {
            let (mut part, mut pending) = (Vec::new(), vec![gate]);
            while let Some(net) = pending.pop() {
                if std::mem::take(&mut is_open[net.index()]) {
                    part.push(net);
                    if !is_voter[net.index()] {
                        pending.extend(netlist.node(net).pins());
                    }
                    let readers = fanout[net.index()].iter().filter_map(|site| site.node());
                    pending.extend(readers.filter(|reader| !is_voter[reader.index()]));
                }
            }
            parts.extend((part.len() > 1).then_some(part));
        }
        parts
    }

    /// For each net, whether it is among `gates` and proved masked with all that lies around it.
    fn masked_in_bulk(&mut self, gates: &[Net], budget: &Budget) -> Vec<bool> {
        let mut is_masked = vec![false; self.setup.netlist.net_count()];
        for part in self.between_voters(gates).iter().take_while(|_| !budget.is_spent()) {
            let harm = self.harm(part);
            if try_sat(&self.graph, harm, BULK_CONFLICTS, budget).is_some_and(|own| own.is_proved())
            {
                for gate in part {
                    is_masked[gate.index()] = true;
                }
            }
        }
        // A gate with one reader can do no more than make that reader wrong.
        for gate in gates.iter().rev() {
            if let [only] = self.setup.sites.fanout[gate.index()][..]
                && only.node().is_some_and(|reader| is_masked[reader.index()])
            {
                is_masked[gate.index()] = true;
            }
        }
        is_masked
    }

    fn shows_harm(&mut self, gate: Net) -> bool {
        let harm = self.harm(&[gate]);
        for words in &mut self.samples {
            words.truncate(self.good_size);
            for term in &self.graph.terms()[self.good_size..] {
                words.push(term.word(|node| words[node]));
            }
            if harm.word(words) != 0 {
                return true;
            }
        }
        false
    }

    fn prove(&mut self, gates: &[Net], budget: &Budget) -> Criticality {
        if budget.is_spent() {
            return Criticality::Unknown;
        }
        let harm = self.harm(gates);
        match prove_never(&self.graph, harm, &budget.share(PATIENCE)) {
            Outcome::Proved(_) => Criticality::Masked,
            Outcome::Refuted(..) => Criticality::Exposed,
            Outcome::Open(_) => Criticality::Unknown,
        }
    }

    fn decide(&mut self, region: &[Net], budget: &Budget) -> Vec<Criticality> {
        let fanout = &self.setup.sites.fanout;
        let exits = region.iter().filter(|gate| {
            fanout[gate.index()].iter().any(|site| position_in(region, site).is_none())
        });
        if self.prove(&exits.copied().collect_vec(), budget) == Criticality::Masked {
            return vec![Criticality::Masked; region.len()];
        }
        let mut found = vec![Criticality::Unknown; region.len()];
        for (index, gate) in region.iter().enumerate().rev() {
            // A gate with one reader can do no more than make that reader wrong.
            let only_reader = fanout[gate.index()]
                .iter()
                .exactly_one()
                .ok()
                .and_then(|site| position_in(region, site));
            found[index] = match only_reader.map(|reader| found[reader]) {
                Some(Criticality::Masked) => Criticality::Masked,
                _ => self.prove(&[*gate], budget),
            };
        }
        found
    }
}

/// The position in `region` of the gate that a site belongs to, if it is there.
fn position_in(region: &[Net], site: &Site) -> Option<usize> {
    region.binary_search(&site.node()?).ok()
}
