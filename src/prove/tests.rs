use fastrand::Rng;
use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::options::Options;
use crate::testing::{seeded, vectors};

fn outcome(graph: &Graph, claims: &[Claim], engine: Engine) -> Outcome {
    prove(graph, claims, &Options::default().engine(engine).start().unwrap())
}

/// A random circuit twice, the second time in other gates and perhaps with one of them wrong.
fn circuit_and_copy(inputs: usize, mutate: bool, seed: u64) -> (Graph, Vec<Claim>) {
    const GATES: usize = 60;
    let (mut graph, mut random) = (Graph::new(), Rng::with_seed(seed));
    let mut pairs = graph.add_inputs(inputs).into_iter().map(|lit| [lit; 2]).collect_vec();
    let mutated = mutate.then(|| random.usize(..GATES));
    for gate in 0..GATES {
        let [a, b, c] = [(); 3].map(|()| {
            let (pair, invert) = (pairs[random.usize(..pairs.len())], random.bool());
            pair.map(|lit| lit ^ invert)
        });
        let plain = graph.mux(a[0], b[0], c[0]);
        let differ = graph.xor(b[1], c[1]);
        let change = graph.and(a[1] ^ (mutated == Some(gate)), differ);
        pairs.push([plain, graph.xor(c[1], change)]);
    }
    let claims = pairs.iter().rev().take(4).map(|&[a, b]| Claim::equal(a, b)).collect();
    (graph, claims)
}

fn refutes(graph: &Graph, claims: &[Claim], vector: &[bool]) -> bool {
    graph.evaluate(vector, &goal::sides(claims)).iter().tuples().any(|(a, b)| a != b)
}

/// At least `k` ones, by a recurrence that shares nothing with the adders of `at_least`.
fn by_recurrence(graph: &mut Graph, lits: &[Lit], k: usize) -> Lit {
    let mut reached = vec![Lit::FALSE; k + 1];
    reached[0] = Lit::TRUE;
    for &lit in lits {
        for ones in (1..=k).rev() {
            reached[ones] = graph.mux(lit, reached[ones - 1], reached[ones]);
        }
    }
    reached[k]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn engines_agree_with_one_vector_at_a_time(inputs in 1..10usize, mutate: bool, seed: u64) {
        let (graph, claims) = circuit_and_copy(inputs, mutate, seed);
        let holds = !vectors(inputs).any(|vector| refutes(&graph, &claims, &vector));
        prop_assert!(holds || mutate);
        for &engine in Engine::ALL {
            match outcome(&graph, &claims, engine) {
                Outcome::Proved(_) => prop_assert!(holds, "{engine}"),
                Outcome::Refuted(vector, _) => prop_assert!(refutes(&graph, &claims, &vector)),
                Outcome::Open(_) => prop_assert_eq!(engine, Engine::Count),
            }
        }
    }

    #[test]
    fn engines_agree_on_wide_circuits(inputs in 20..34usize, mutate: bool, seed: u64) {
        let (graph, claims) = circuit_and_copy(inputs, mutate, seed);
        let verdicts = [Engine::Sim, Engine::Bdd, Engine::Sat, Engine::Auto].map(|engine| {
            match outcome(&graph, &claims, engine) {
                Outcome::Proved(_) => true,
                Outcome::Refuted(vector, _) => !refutes(&graph, &claims, &vector) && panic!("{engine}"),
                Outcome::Open(reason) => panic!("{engine}: {reason}"),
            }
        });
        prop_assert!(verdicts.iter().all_equal());
    }

    #[test]
    fn counting_proves_a_threshold_and_finds_one_wrong_vector(
        needle in prop::collection::vec(any::<bool>(), 25..70),
        share in 0.1..0.9f64,
    ) {
        let mut graph = Graph::new();
        let inputs = graph.add_inputs(needle.len());
        let k = (share * needle.len() as f64) as usize;
        let (expected, right) = (graph.at_least(&inputs, k), by_recurrence(&mut graph, &inputs, k));
        prop_assert!(outcome(&graph, &[Claim::equal(right, expected)], Engine::Count).is_proved());

        let matches = inputs.iter().zip(&needle).map(|(&lit, &value)| lit ^ !value);
        let at_needle = matches.fold(Lit::TRUE, |so_far, lit| graph.and(so_far, lit));
        let wrong = graph.xor(right, at_needle);
        let found = outcome(&graph, &[Claim::equal(wrong, expected)], Engine::Count);
        prop_assert!(matches!(found, Outcome::Refuted(vector, _) if vector == needle));
    }
}

#[test]
fn a_wide_flag_is_enumerated_in_parts_and_one_wrong_part_is_found() {
    let mut graph = Graph::new();
    let words = graph.add_inputs(600);
    let columns = words.as_chunks::<3>().0;
    let by_xor = |graph: &mut Graph, &[a, b, c]: &[Lit; 3]| [graph.xor(a, b), graph.xor(a, c)];
    let differences = columns.iter().flat_map(|column| by_xor(&mut graph, column)).collect_vec();
    let expected = graph.any(differences);
    let by_and = |graph: &mut Graph, column: &[Lit; 3]| {
        let (any, all) = (graph.any(*column), graph.all(*column));
        graph.and(any, !all)
    };
    let mixed = columns.iter().map(|column| by_and(&mut graph, column)).collect_vec();
    let (right, wrong) = (graph.any(mixed.clone()), graph.any(mixed[1..].to_vec()));
    assert!(outcome(&graph, &[Claim::equal(right, expected)], Engine::Sim).is_proved());
    for engine in [Engine::Sim, Engine::Auto] {
        let claims = [Claim::equal(wrong, expected)];
        let found = outcome(&graph, &claims, engine);
        assert!(matches!(found, Outcome::Refuted(vector, _) if refutes(&graph, &claims, &vector)));
    }
}

/// Random vectors leave every match at 0, so the sweep needs a counterexample for each.
#[test]
fn a_sweep_tells_hundreds_of_rare_matches_apart_and_finds_one_that_is_wrong() {
    for broken in [None, Some(399)] {
        let mut graph = Graph::new();
        let (enable, mut claims) = (graph.add_input(), Vec::new());
        for row in 0..400 {
            let bits = graph.add_inputs(30).into_iter().zip(0..);
            let mut bits = bits.map(|(lit, bit)| lit ^ (bit % 2 == 0)).collect_vec();
            bits.push(enable);
            let kept = &bits[usize::from(broken == Some(row))..];
            let chain = kept.iter().fold(Lit::TRUE, |so_far, &lit| graph.and(so_far, lit));
            claims.push(Claim::equal(chain, graph.all(bits)));
        }
        match outcome(&graph, &claims, Engine::Sat) {
            Outcome::Refuted(vector, _) => assert!(refutes(&graph, &claims, &vector)),
            other => assert!(other.is_proved() && broken.is_none()),
        }
    }
}
