use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::netlist::TruthTable;
use crate::options::Options;
use crate::prove::sat::Sat;

/// Each gate reads recent nodes, so the cones are deeper than a first region.
fn random_graph(inputs: usize, gates: usize, random: &mut Rng) -> (Graph, Vec<Lit>) {
    let mut graph = Graph::new();
    let mut lits = graph.add_inputs(inputs);
    for _ in 0..gates {
        let recent = lits.len().saturating_sub(40)..lits.len();
        let [a, b] = [(); 2].map(|()| lits[random.usize(recent.clone())] ^ random.bool());
        lits.push(if random.bool() { graph.and(a, b) } else { graph.xor(a, b) });
    }
    (graph, lits)
}

#[test]
fn answers_and_solutions_agree_with_the_truth_table() {
    let budget = Options::default().start().unwrap();
    let (mut equal, mut different) = (0, 0);
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let (graph, lits) = random_graph(6, 400, &mut random);
        let tables = graph.simulate(&TruthTable::INPUTS);
        // Every other solver has premises, which the last row meets.
        let premises = (0..seed % 2 * 2).map(|_| lits[random.usize(..lits.len())]);
        let premises = premises.map(|lit| lit ^ (lit.word(&tables) >> 63 == 0)).collect_vec();
        let rows_with = |lits: &[Lit]| lits.iter().fold(!0, |rows, lit| rows & lit.word(&tables));
        let mut sat = CircuitSat::under(&graph, &premises);
        for _ in 0..60 {
            let a = lits[random.usize(..lits.len())];
            let differ = |b: Lit| (a.word(&tables) ^ b.word(&tables)) & rows_with(&premises);
            let others = lits.iter().copied().filter(|&b| b != a);
            let b = others.min_by_key(|&b| differ(b).count_ones()).unwrap();
            if sat.can_differ(&graph, [a, b], u64::MAX, &budget) == Answer::Unsatisfiable {
                assert_eq!(differ(b), 0, "{seed}");
                equal += 1;
            } else {
                let rows = rows_with(&sat.solution(&graph).collect_vec());
                assert!(rows != 0 && rows & !differ(b) == 0, "{seed}");
                different += 1;
            }
        }
    }
    assert!(equal > 1000 && different > 1000, "{equal} and {different}");
}

/// Near the threshold, random formulas take enough conflicts for restarts and for forgetting.
#[test]
fn hard_questions_get_the_answers_of_cadical() {
    let budget = Options::default().start().unwrap();
    let (mut graph, mut random) = (Graph::new(), Rng::with_seed(1));
    let (inputs, mut sat, mut answers) = (graph.add_inputs(130), CircuitSat::default(), Vec::new());
    for _ in 0..24 {
        let mut clauses = Vec::new();
        for _ in 0..555 {
            clauses.push(graph.any([(); 3].map(|()| inputs[random.usize(..130)] ^ random.bool())));
        }
        let formula = graph.all(clauses);
        let answer = sat.can_differ(&graph, [formula, Lit::FALSE], u64::MAX, &budget);
        assert_eq!(answer, Sat::new(&budget).solve(&graph, &[formula], u64::MAX));
        answers.push(answer);
    }
    assert!(
        !answers.iter().all_equal() && sat.conflicts > 3 * KEPT_CLAUSES as u64,
        "{}",
        sat.conflicts
    );
}

#[test]
fn too_little_work_leaves_the_answer_unknown() {
    let mut graph = Graph::new();
    let inputs = graph.add_inputs(40);
    let forwards = graph.parity(inputs.iter().copied());
    let backwards = inputs.iter().rfold(Lit::FALSE, |sum, &lit| graph.xor(sum, lit));
    let budget = Options::default().start().unwrap();
    let answer = CircuitSat::default().can_differ(&graph, [forwards, backwards], 100, &budget);
    assert_eq!(answer, Answer::Unknown);
}
