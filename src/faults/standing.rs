//! Shows upsets to be latent in a circuit that never comes to rest, such as one with a cycle counter.
//!
//! The inputs are held steady. After a while, each flip-flop that still changes is taken as unknown,
//! and so is whatever that makes unknown, up to a fixed point. A flip-flop that is known even then
//! keeps its value for ever. If that value is not the good circuit's, the upset is latent.

use itertools::Itertools;

use super::runs;
use super::setup::Setup;
use super::simulate::BATCH;
use crate::logic::{Graph, Lit, Machine, Term};
use crate::options::Budget;
use crate::sim::{Block, Lanes};

const SETTLING_CYCLES: usize = 24;
/// The unknown moves up a counter by one bit in each cycle.
const MAX_CYCLES: usize = 256;

/// A value that may be unknown, in which case both are true.
#[derive(Clone, Copy)]
struct Rails {
    can_be_low: Lit,
    can_be_high: Lit,
}

impl Rails {
    fn known(value: Lit) -> Self {
        Self { can_be_low: !value, can_be_high: value }
    }

    fn of(lit: Lit, nodes: &[Self]) -> Self {
        let Self { can_be_low, can_be_high } = nodes[lit.node()];
        match lit.is_inverted() {
            true => Self { can_be_low: can_be_high, can_be_high: can_be_low },
            false => Self { can_be_low, can_be_high },
        }
    }
}

/// For each flip-flop, given by its position, whether its upset is shown to stay for ever.
pub(super) fn stay_for_ever(setup: &Setup, flip_flops: &[usize], budget: &Budget) -> Vec<bool> {
    let (machine, _) = setup.environment.run(setup.netlist);
    let (graph, roots) = with_unknowns(&machine);
    let mut lanes = Lanes::new(&graph, &roots, (flip_flops.len() + 1).min(Block::LANES), budget);
    let mut stay = Vec::new();
    for batch in flip_flops.chunks(BATCH) {
        let mut found = Block::filled(false);
        for choices in runs::steady_choices(setup.environment) {
            found = found | stand_apart(&mut lanes, &machine, &choices, batch, budget);
        }
        stay.extend((1..=batch.len()).map(|lane| found.get(lane)));
    }
    stay
}

/// Its inputs are the choices, whether to widen, and two rails for each flip-flop. Its roots are
/// whether any rail changes, and the next rails.
fn with_unknowns(machine: &Machine) -> (Graph, Vec<Lit>) {
    let mut graph = Graph::new();
    let mut inputs =
        graph.add_inputs(machine.free.len()).into_iter().map(Rails::known).collect_vec();
    let widens = graph.add_input();
    let held = graph.add_inputs(2 * machine.latches.len());
    inputs.extend(held.chunks(2).map(|own| Rails { can_be_low: own[0], can_be_high: own[1] }));
    let mut nodes: Vec<Rails> = Vec::new();
    for &term in machine.graph.terms() {
        nodes.push(
            match (term, term.operands().map(|own| own.map(|lit| Rails::of(lit, &nodes)))) {
                (Term::Input(position), _) => inputs[position as usize],
                (Term::And(..), Some([a, b])) => Rails {
                    can_be_low: graph.or(a.can_be_low, b.can_be_low),
                    can_be_high: graph.and(a.can_be_high, b.can_be_high),
                },
                (_, Some([a, b])) => Rails {
                    can_be_low: either(
                        &mut graph,
                        [a.can_be_low, b.can_be_low],
                        [a.can_be_high, b.can_be_high],
                    ),
                    can_be_high: either(
                        &mut graph,
                        [a.can_be_low, b.can_be_high],
                        [a.can_be_high, b.can_be_low],
                    ),
                },
                (_, None) => Rails::known(Lit::FALSE),
            },
        );
    }
    let mut next = Vec::new();
    for (latch, old) in machine.latches.iter().zip(held.chunks(2)) {
        let Rails { can_be_low, can_be_high } = Rails::of(latch.next, &nodes);
        next.push(either(&mut graph, [can_be_low, Lit::TRUE], [old[0], widens]));
        next.push(either(&mut graph, [can_be_high, Lit::TRUE], [old[1], widens]));
    }
    next.insert(0, !graph.equal(&held, &next));
    (graph, next)
}

fn either(graph: &mut Graph, first: [Lit; 2], second: [Lit; 2]) -> Lit {
    let (first, second) = (graph.all(first), graph.all(second));
    graph.or(first, second)
}

/// Lane 0 is the good circuit, and each further one has an upset in the first cycle.
fn stand_apart(
    lanes: &mut Lanes,
    machine: &Machine,
    choices: &[bool],
    upsets: &[usize],
    budget: &Budget,
) -> Block {
    let (widens, first_rail) = (choices.len(), choices.len() + 1);
    let rails = machine.latches.iter().flat_map(|latch| [!latch.initial, latch.initial]);
    for (input, value) in choices.iter().copied().chain([false]).chain(rails).enumerate() {
        *lanes.input(input) = Block::filled(value);
    }
    for (&flip_flop, lane) in upsets.iter().zip(1..) {
        lanes.input(first_rail + 2 * flip_flop).flip(lane);
        lanes.input(first_rail + 2 * flip_flop + 1).flip(lane);
    }
    let mut is_moving = Block::filled(true);
    for cycle in (0..MAX_CYCLES).take_while(|_| !budget.is_spent()) {
        *lanes.input(widens) = Block::filled(cycle >= SETTLING_CYCLES);
        lanes.run();
        is_moving = lanes.root(0);
        lanes.feed_back(1, first_rail);
        if is_moving.ones().next().is_none_or(|lane| lane > upsets.len()) {
            break;
        }
    }
    let mut differs = Block::filled(false);
    for rails in lanes.inputs(first_rail..first_rail + 2 * machine.latches.len()).chunks(2) {
        match (rails[0].get(0), rails[1].get(0)) {
            (true, false) => differs = differs | !rails[0],
            (false, true) => differs = differs | !rails[1],
            _ => {}
        }
    }
    differs & !is_moving & Block::filled(!is_moving.get(0))
}
