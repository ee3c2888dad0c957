//! The solver against a trial of every vector.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::options::Options;
use crate::testing::vectors;

fn pick(random: &mut Rng, lits: &[Lit], count: usize) -> Vec<Lit> {
    (0..count).map(|_| lits[random.usize(..lits.len())] ^ random.bool()).collect()
}

fn all_true(graph: &Graph, vector: &[bool], lits: &[Lit]) -> bool {
    !graph.evaluate(vector, lits).contains(&false)
}

#[test]
fn answers_cores_and_solutions_are_right_while_the_graph_grows() {
    let budget = Options::default().start().unwrap();
    let (mut satisfiable, mut unsatisfiable) = (0, 0);
    for seed in 0..60 {
        let (mut random, mut graph) = (Rng::with_seed(seed), Graph::new());
        let (mut lits, mut solver) = (graph.add_inputs(8), Justifier::new(&budget));
        for _ in 0..12 {
            for _ in 0..10 {
                let pins = pick(&mut random, &lits, 3);
                lits.push(match random.u8(..3) {
                    0 => graph.and(pins[0], pins[1]),
                    1 => graph.xor(pins[0], pins[1]),
                    _ => graph.mux(pins[0], pins[1], pins[2]),
                });
            }
            let asked = pick(&mut random, &lits, 6);
            if solver.solve(&graph, &asked, u64::MAX) == Answer::Satisfiable {
                let behind = solver.inputs_behind(&graph, &asked);
                let agreeing =
                    vectors(8).filter(|own| all_true(&graph, own, &behind)).collect_vec();
                assert!(agreeing.iter().all(|own| all_true(&graph, own, &asked)), "{seed}");
                assert!(
                    agreeing.contains(&lits[..8].iter().map(|&own| solver.input(own)).collect())
                );
                satisfiable += 1;
            } else {
                let core = asked.into_iter().filter(|&own| solver.was_needed(own)).collect_vec();
                assert!(!vectors(8).any(|own| all_true(&graph, &own, &core)), "{seed}");
                unsatisfiable += 1;
            }
        }
    }
    assert!(satisfiable > 100 && unsatisfiable > 100, "{satisfiable} and {unsatisfiable}");
}

/// This takes enough conflicts for restarts, and for clauses to be forgotten.
#[test]
fn products_in_both_orders_are_equal_until_one_is_broken() {
    let (budget, mut graph) = (Options::default().start().unwrap(), Graph::new());
    let (a, b) = (graph.add_inputs(6), graph.add_inputs(6));
    let mut product = |a: &[Lit], b: &[Lit]| {
        let mut sum = vec![Lit::FALSE; 12];
        for (shift, &bit) in a.iter().enumerate() {
            let mut row = [vec![Lit::FALSE; shift], graph.gated(bit, b)].concat();
            row.resize(12, Lit::FALSE);
            sum = graph.add(&sum, &row, Lit::FALSE)[..12].to_vec();
        }
        sum
    };
    let (one, mut other) = (product(&a, &b), product(&b, &a));
    let (differ, mut solver) = (!graph.equal(&one, &other), Justifier::new(&budget));
    assert_eq!(solver.solve(&graph, &[differ], 100), Answer::Unknown);
    assert_eq!(solver.solve(&graph, &[differ], u64::MAX), Answer::Unsatisfiable);
    assert!(solver.conflicts > CONFLICTS_PER_FORGETTING);
    let needle = graph.has_value(&[a, b].concat(), 2741);
    other[7] = graph.xor(other[7], needle);
    let differ = !graph.equal(&one, &other);
    assert_eq!(solver.solve(&graph, &[differ], u64::MAX), Answer::Satisfiable);
    assert_eq!(solver.value(needle), Some(true));
}
