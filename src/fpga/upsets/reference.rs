//! The design without an upset, and which of its signals are proved to be always equal.
//!
//! Register correspondence finds the flip-flops that are copies, and SAT sweeping the logic. That is
//! all that is known of replicas and voters here: no name is trusted.

use std::sync::OnceLock;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, cone_of_influence};
use super::lemmas;
use super::model::{Model, Timing, Twin, distinct_nodes};
use super::mutant::{Mutant, Mutated};
use super::network::{Network, Node, Port, Signal};
use super::surroundings::{PinRoles, Surroundings};
use crate::error::Result;
use crate::logic::{Graph, Lit};
use crate::options::Budget;
use crate::prove::{Answer, Sat, equal_latches, patterns};

const SIGNATURE_ROUNDS: usize = 16;
const SWEEP_CONFLICTS: u64 = 500;
/// How many signals with its signature each is compared with.
const SWEEP_CANDIDATES: usize = 3;
/// For finding the states that the design never reaches.
const STUDY_TIME: Duration = Duration::from_secs(10);

pub(super) struct Reference<'a> {
    pub network: &'a Network,
    pub layout: Layout,
    pub surroundings: Surroundings,
    /// For each node. Those that are always equal have the same literal.
    pub classes: Vec<Lit>,
    /// For each node, whether a watched output depends on it.
    pub is_live: Vec<bool>,
    /// Whether a watched output depends on a value that is unknown even without an upset.
    pub has_unknowns: bool,
    twins: FxHashMap<Signal, Twin>,
    timing: Timing,
    /// For miters, in cycles and in steps.
    studied: [OnceLock<Model>; 2],
}

impl<'a> Reference<'a> {
    pub fn new(network: &'a Network, roles: &PinRoles, budget: &Budget) -> Result<Self> {
        let built = Mutated { network, mutant: &Mutant::default() };
        let layout = Layout::new(network)?;
        let mut surroundings = Surroundings::of_inputs(network, roles)?;
        let timing = Timing::of(built, &surroundings, network.signals());
        let unmerged = Model::new(network, &layout, &surroundings, timing, &FxHashMap::default());
        let twins = find_twins(&unmerged, budget);
        let model = Model::new(network, &layout, &surroundings, timing, &twins);
        let classes = sweep(model.machine.graph.clone(), &model.values, budget);
        let are_equal =
            |ports: &[&Port]| ports.iter().map(|port| classes[port.signal.index()]).all_equal();
        surroundings.watch_outputs(network, roles, are_equal)?;
        let watched = surroundings.watches.iter().flat_map(|watch| watch.members.clone());
        let is_live = cone_of_influence(built, watched);
        let is_unknown = |signal: Signal| match network.node(signal) {
            Node::Unknown(_) | Node::Contended(..) => true,
            Node::FlipFlop(_) => !model.states.contains_key(&signal),
            _ => false,
        };
        let has_unknowns = network.signals().any(|own| is_live[own.index()] && is_unknown(own));
        Ok(Self {
            network,
            layout,
            surroundings,
            classes,
            is_live,
            has_unknowns,
            twins,
            timing,
            studied: Default::default(),
        })
    }

    pub fn with<'b>(&'b self, mutant: &'b Mutant) -> Mutated<'b> {
        Mutated { network: self.network, mutant }
    }

    /// With `timing` or a finer one, one latch for all flip-flops that are copies, and some of the
    /// states that it never reaches.
    pub fn model(&self, timing: Timing, budget: &Budget) -> &Model {
        let timing = if self.timing == Timing::Steps { Timing::Steps } else { timing };
        self.studied[timing as usize].get_or_init(|| {
            let mut model =
                Model::new(self.network, &self.layout, &self.surroundings, timing, &self.twins);
            let signals = [self.decoded_states(&mut model), model.values.clone()].concat();
            model.unreachable =
                lemmas::unreachable(&mut model.machine, &signals, &budget.share(STUDY_TIME));
            model
        })
    }

    /// Each value of the flip-flops that a LUT reads alone. Those are often the states of a controller.
    fn decoded_states(&self, model: &mut Model) -> Vec<Lit> {
        let states: FxHashSet<Lit> = model.states.values().copied().collect();
        let mut decoded = Vec::new();
        for node in &self.network.nodes {
            let word = distinct_nodes(
                &node.pins().iter().map(|pin| model.values[pin.index()]).collect_vec(),
            );
            if matches!(node, Node::Lut(_)) && word.iter().all(|bit| states.contains(bit)) {
                decoded.extend(model.machine.graph.decoded(&word, 1 << word.len()));
            }
        }
        decoded
    }
}

fn find_twins(model: &Model, budget: &Budget) -> FxHashMap<Signal, Twin> {
    let mut owners: FxHashMap<usize, Signal> =
        model.states.iter().map(|(&signal, state)| (state.node(), signal)).collect();
    owners.insert(Lit::FALSE.node(), Signal::LOW);
    let mut twins = FxHashMap::default();
    let equals = equal_latches(&model.machine, true, budget);
    for (latch, equal) in model.machine.latches.iter().zip(equals) {
        if equal != latch.current
            && let Some(&follower) = owners.get(&latch.current.node())
            && let Some(&signal) = owners.get(&equal.node())
        {
            twins.insert(follower, Twin { signal, is_inverted: equal.is_inverted() });
        }
    }
    twins
}

/// For each of `values`, the first that is proved equal to it.
fn sweep(mut graph: Graph, values: &[Lit], budget: &Budget) -> Vec<Lit> {
    let rounds = (0..SIGNATURE_ROUNDS).map(|round| patterns(graph.inputs().len(), round));
    let simulated = rounds.map(|inputs| graph.simulate(&inputs)).collect_vec();
    let mut sat = Sat::plain(budget);
    let mut candidates = FxHashMap::<Vec<u64>, Vec<Lit>>::default();
    let mut classes = FxHashMap::<usize, Lit>::default();
    for node in values.iter().map(|value| value.node()).sorted().dedup() {
        // A signal and its complement get the same signature.
        let own = Lit::of(node) ^ (simulated[0][node] & 1 == 1);
        let signature = simulated.iter().map(|words| own.word(words)).collect();
        let alike = candidates.entry(signature).or_default();
        let equal = alike.iter().take(SWEEP_CANDIDATES).copied().find(|&other| {
            let difference = graph.xor(own, other);
            sat.solve(&graph, &[difference], SWEEP_CONFLICTS) == Answer::Unsatisfiable
        });
        alike.extend(equal.is_none().then_some(own));
        classes.insert(node, equal.unwrap_or(own) ^ own.is_inverted());
    }
    values.iter().map(|value| classes[&value.node()] ^ value.is_inverted()).collect()
}
