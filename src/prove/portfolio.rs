//! Gives a goal to the engine that was asked for, or to each in turn with a growing allowance.
//!
//! No engine is best on all circuits, so this is a sequential portfolio with geometric restarts.
//! SAT leads, and the others get allowances in proportion to what it has spent.
//! The allowances count work, not seconds, so the same engine wins on every machine unless the
//! budget's time runs short.

use super::bdd::Limits;
use super::claim::{Outcome, out_of_time};
use super::goal::Goal;
use super::sat_engine::SatEngine;
use super::{bdd, count};
use crate::options::{Budget, Engine};
use crate::sim::exhaustive::{MAX_INPUTS, Program, Search};

const ROUNDS: u32 = 20;
const FIRST_BDD_NODES: usize = 1 << 16;
const BDD_COLLECTIONS: usize = 4;

/// An enumeration of no more operations than this is over in a few hundredths of a second.
const FEW_OPERATIONS: f64 = 1e7;
/// A unit of the SAT engine's work takes about two thirds as long as so many of those operations.
const OPERATIONS_PER_WORK: f64 = 40.0;
/// How much of that work buys a node of a BDD, and a pair of rows for the counting engine.
const WORK_PER_BDD_NODE: usize = 16;
const WORK_PER_PAIR: usize = 8;

pub(super) fn decide(goal: &Goal, budget: &Budget) -> Outcome {
    let outcome = match budget.engine() {
        _ if budget.is_spent() => None,
        Engine::Sim => Some(enumerate(goal, compile(goal).as_ref(), budget)),
        Engine::Count => by_counting(goal, budget),
        Engine::Bdd => by_bdd(goal, budget),
        Engine::Sat => by_sat(goal, budget),
        Engine::Auto => by_each_in_turn(goal, budget),
    };
    outcome.unwrap_or_else(|| out_of_time(budget))
}

fn by_counting(goal: &Goal, budget: &Budget) -> Option<Outcome> {
    let reason = "the `count` engine needs a function of the number of ones, built from parts with few states";
    count::decide(goal, count::MAX_PAIRS, budget)
        .or_else(|| open_unless_out_of_time(reason.to_owned(), budget))
}

fn by_bdd(goal: &Goal, budget: &Budget) -> Option<Outcome> {
    let mut nodes = 4 * FIRST_BDD_NODES;
    while nodes <= bdd::MAX_NODES {
        if let Some(outcome) = bdd::decide(goal, Limits { nodes, collections: usize::MAX }, budget)
        {
            return Some(outcome);
        }
        nodes *= 4;
    }
    let reason =
        format!("the BDD grew past {} nodes. The `auto` engine may find a proof", bdd::MAX_NODES);
    open_unless_out_of_time(reason, budget)
}

fn by_sat(goal: &Goal, budget: &Budget) -> Option<Outcome> {
    let mut sat = SatEngine::new(goal, budget);
    rounds(budget).find_map(|_| sat.advance(u64::MAX))
}

fn by_each_in_turn(goal: &Goal, budget: &Budget) -> Option<Outcome> {
    // The cost of enumeration is known beforehand, so it runs once, when SAT has spent nearly as much.
    let program = compile(goal);
    let mut max_work = match program.as_ref().map(Program::cost) {
        Some(..=FEW_OPERATIONS) => 0,
        Some(cost) => (cost / OPERATIONS_PER_WORK) as u64,
        None => u64::MAX,
    };
    let mut sat = None;
    for _ in rounds(budget) {
        if sat.as_ref().map_or(0, SatEngine::work) >= max_work {
            match enumerate(goal, program.as_ref(), budget) {
                Outcome::Open(_) => max_work = u64::MAX,
                outcome => return Some(outcome),
            }
        }
        let sat = sat.get_or_insert_with(|| SatEngine::new(goal, budget));
        let size = sat.size();
        if let Some(outcome) = sat.advance(max_work) {
            return Some(outcome);
        }
        // While each sweep takes a tenth off the miter, SAT is the likeliest to win.
        let is_stalled = 10 * sat.size() > 9 * size;
        if is_stalled
            && sat.work() < max_work
            && let Some(outcome) = by_the_others(goal, sat.work() as usize, budget)
        {
            return Some(outcome);
        }
    }
    None
}

/// Counting and BDDs, each for less time than so much `work` took the SAT engine.
fn by_the_others(goal: &Goal, work: usize, budget: &Budget) -> Option<Outcome> {
    let nodes = (work / WORK_PER_BDD_NODE).max(FIRST_BDD_NODES);
    // Where there can be no more nodes, they may be used more often.
    let collections = BDD_COLLECTIONS * nodes.div_ceil(bdd::MAX_NODES);
    let limits = Limits { nodes: nodes.min(bdd::MAX_NODES), collections };
    let pairs = (work / WORK_PER_PAIR).min(count::MAX_PAIRS);
    count::decide(goal, pairs, budget).or_else(|| bdd::decide(goal, limits, budget))
}

/// The rounds, for as long as there is time.
fn rounds(budget: &Budget) -> impl Iterator<Item = u32> {
    (0..ROUNDS).take_while(|_| !budget.is_spent())
}

/// An engine also gives up when the time runs out, and then its own limit is not the reason.
fn open_unless_out_of_time(reason: String, budget: &Budget) -> Option<Outcome> {
    if budget.is_spent() { None } else { Some(Outcome::Open(reason)) }
}

fn compile(goal: &Goal) -> Option<Program> {
    (goal.inputs() <= MAX_INPUTS).then(|| Program::compile(&goal.graph, goal.bad))
}

fn enumerate(goal: &Goal, program: Option<&Program>, budget: &Budget) -> Outcome {
    let vectors = format!("2^{} vectors", goal.inputs());
    let reason = match program.map(|program| program.search(budget)) {
        Some(Search::Exhausted) => return goal.proved_by(Engine::Sim),
        Some(Search::Found(vector)) => return Outcome::Refuted(vector, Engine::Sim),
        Some(Search::Stopped { covered, seconds_needed }) => format!(
            "{vectors} would take at least {}, and the timeout is {} s; {:.1}% were tried",
            duration(seconds_needed),
            budget.timeout().as_secs_f64(),
            100.0 * covered,
        ),
        None => format!("{vectors} are out of reach of enumeration"),
    };
    Outcome::Open(format!("{reason}. The `auto` engine may find a proof"))
}

fn duration(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (length, unit) =
        units.into_iter().find(|(length, _)| seconds >= 2.0 * length).unwrap_or((1.0, "s"));
    format!("{:.1} {unit}", seconds / length)
}
