//! Chooses the runs over which two circuits are compared, and says what that choice assumes.
//!
//! The widest claim is tried first. An assumption is made only where the proof needs it, or where
//! the proof without it was not found in time.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::miter::{Miter, PowerUp, Runs};
use crate::assumption::{Assumption, AssumptionKind};
use crate::error::list;
use crate::logic::Lit;
use crate::netlist::{InitialValues, Net, Netlist};
use crate::options::Budget;
use crate::prove::Outcome;
use crate::verify::controls::{self, HeldControl};
use crate::verify::report::Counterexample;
use crate::verify::start::{self, Reset};

/// The most that goes into a proof whose only gain is one assumption fewer.
const SIDE_QUESTION: Duration = Duration::from_secs(5);

pub(super) struct Comparison {
    pub outcome: Outcome<Option<Counterexample>>,
    pub assumptions: Vec<Assumption>,
}

fn side_budget(budget: &Budget) -> Budget {
    budget.limited(SIDE_QUESTION.min(budget.remaining() / 4))
}

/// Flip-flops start at their initial values, or else at 0. With `finds_lost_values`, one that has
/// lost the initial value that the other circuit gives it starts anywhere.
pub(super) fn from_power_up(miter: &Miter, finds_lost_values: bool, budget: &Budget) -> Comparison {
    let runs = miter.plain_runs();
    let mut comparison = compare(miter, &runs, budget);
    let zero_start = start::zero_start(&miter.netlists);
    if finds_lost_values
        && zero_start.is_some()
        && comparison.outcome.is_proved()
        && let Some(runs) = with_lost_values(miter, runs, budget)
        && let refuted @ Outcome::Refuted(Some(_), _) = miter.prove(&runs, &side_budget(budget))
    {
        return Comparison { outcome: refuted, assumptions: Vec::new() };
    }
    comparison.assumptions.extend(zero_start);
    comparison
}

/// Flip-flops start anywhere, and then `reset` of the first circuit is applied to both.
pub(super) fn from_reset(miter: &Miter, resets: &[Reset; 2], budget: &Budget) -> Comparison {
    let cycles = resets.iter().map(|reset| reset.cycles).max().unwrap_or(0).max(1);
    let mut choices = 0..;
    let mut power_up = miter.plain_runs().power_up;
    for (netlist, power_up) in miter.netlists.iter().zip(&mut power_up) {
        for ((net, _), own) in netlist.flip_flops().zip(power_up) {
            if let Some(choice) = choices.next().filter(|_| netlist.is_part(net)) {
                *own = PowerUp::Open { choice, is_inverted: false };
            }
        }
    }
    let mut runs =
        Runs { power_up, reset: Some((resets[0].control.clone(), cycles)), has_pulses: false };
    let mut assumptions = vec![Reset { cycles, ..resets[0].clone() }.assumption()];

    let anywhere = runs.clone();
    let shared = share_starts(miter, resets, &mut runs, budget);
    if !shared.is_empty() && miter.prove(&anywhere, &side_budget(budget)).is_proved() {
        runs = anywhere;
    } else if !shared.is_empty() {
        let text = format!(
            "registers that the reset leaves open start alike in both circuits: {}",
            list(&start::register_names(miter.netlists[0], &shared))
        );
        assumptions.push(Assumption::inferred(AssumptionKind::StartState, text));
    }
    let mut comparison = compare(miter, &runs, budget);
    assumptions.append(&mut comparison.assumptions);
    Comparison { assumptions, ..comparison }
}

/// A pulse between two clock edges acts on an asynchronous reset and on nothing else.
fn compare(miter: &Miter, runs: &Runs, budget: &Budget) -> Comparison {
    let mut assumptions =
        miter.netlists.into_iter().filter_map(start::glitch_free_resets).collect_vec();
    let ports =
        miter.netlists.into_iter().flat_map(start::asynchronous_inputs).unique().collect_vec();
    if !ports.is_empty() && !miter.netlists[0].runs_in_steps() {
        let outcome = miter.prove(&Runs { has_pulses: true, ..runs.clone() }, &side_budget(budget));
        if outcome.is_proved() {
            return Comparison { outcome, assumptions };
        }
        let text = format!("the reset changes only at clock edges: {}", list(&ports));
        assumptions.push(Assumption::inferred(AssumptionKind::Clock, text).about(ports));
    }
    Comparison { outcome: miter.prove(runs, budget), assumptions }
}

/// Opens the start of each flip-flop that has neither a reset nor an initial value, where the other
/// circuit declares one for its counterpart. None if there is no such flip-flop.
fn with_lost_values(miter: &Miter, mut runs: Runs, budget: &Budget) -> Option<Runs> {
    let mut classes = None;
    let mut choices = 0;
    for (own, other) in [(0, 1), (1, 0)] {
        let (netlist, reference) = (miter.netlists[own], miter.netlists[other]);
        let is_declared = reference.initial_values == InitialValues::Declared
            && reference.flip_flops().any(|(_, flip_flop)| flip_flop.initial.is_some());
        if !is_declared || netlist.initial_values == InitialValues::Unwritable {
            continue;
        }
        let classes: &[Vec<Lit>; 2] = classes.get_or_insert_with(|| {
            miter.equal_flip_flops(miter.netlists.map(Netlist::initial_state), &side_budget(budget))
        });
        let undefined = start::without_initial_value(reference);
        let mut open_classes = FxHashSet::default();
        for ((net, _), class) in reference.flip_flops().zip(&classes[other]) {
            open_classes.extend(undefined.binary_search(&net).is_ok().then_some(class.node()));
        }
        let declared_classes: FxHashSet<usize> =
            classes[other].iter().map(|lit| lit.node()).collect();
        let forced = controls::reset_state(netlist);
        for (index, (_, flip_flop)) in netlist.flip_flops().enumerate() {
            let class = classes[own][index].node();
            let has_counterpart =
                declared_classes.contains(&class) && !open_classes.contains(&class);
            let is_undefined = flip_flop.initial.is_none() && forced[index].is_none();
            if is_undefined && (undefined.is_empty() || has_counterpart) {
                runs.power_up[own][index] = PowerUp::Open { choice: choices, is_inverted: false };
                choices += 1;
            }
        }
    }
    (choices > 0).then_some(runs)
}

/// Gives one start to the flip-flops that the reset leaves open in both circuits, and that are always
/// equal or have the same name. Returns those of the first circuit.
fn share_starts(miter: &Miter, resets: &[Reset; 2], runs: &mut Runs, budget: &Budget) -> Vec<Net> {
    let open = [0, 1].map(|side| {
        let flip_flops = miter.netlists[side].flip_flops().map(|(net, _)| net).enumerate();
        flip_flops
            .filter(|&(index, net)| {
                resets[side].forced[index].is_none() && miter.netlists[side].is_part(net)
            })
            .collect_vec()
    });
    if open.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let starts = [0, 1].map(|side| {
        let pairs = resets[side].forced.iter().zip(miter.netlists[side].initial_state());
        pairs.map(|(forced, initial)| forced.unwrap_or(initial)).collect()
    });
    let classes = miter.equal_flip_flops(starts, &budget.limited(budget.remaining() / 2));
    let mut by_kin: FxHashMap<Kin, Vec<(usize, usize, Net)>> = FxHashMap::default();
    for (side, flip_flops) in open.iter().enumerate() {
        for &(index, net) in flip_flops {
            let kin = match classes[side][index] {
                class if !class.is_constant() => Some(Kin::Class(class.node())),
                _ => {
                    miter.netlists[side].source_name(net).map(|name| Kin::Name(name.to_lowercase()))
                }
            };
            if let Some(kin) = kin {
                by_kin.entry(kin).or_default().push((side, index, net));
            }
        }
    }
    let mut shared = Vec::new();
    for members in by_kin.values().filter(|own| !own.iter().map(|&(side, ..)| side).all_equal()) {
        let (_, choice, _) = members[0];
        for &(side, index, net) in members {
            let is_inverted = classes[side][index].is_inverted();
            runs.power_up[side][index] = PowerUp::Open { choice, is_inverted };
            shared.extend((side == 0).then_some(net));
        }
    }
    shared.sort_unstable();
    shared
}

/// What makes flip-flops of the two circuits counterparts. One that never leaves its start is equal
/// to every other such, so it goes by its name.
#[derive(PartialEq, Eq, Hash)]
enum Kin {
    Class(usize),
    Name(String),
}

/// The reset of the first circuit as it acts on each.
pub(super) fn resets_of(miter: &Miter, first: Reset) -> [Reset; 2] {
    let mut pairs = miter.netlists[0].input_nets().zip(&miter.paired_inputs);
    let (_, &net) =
        pairs.find(|&(own, _)| own == first.control.net).expect("every input is paired");
    let second = Reset::applied(miter.netlists[1], HeldControl { net, ..first.control.clone() });
    [first, second]
}
