//! Holds the proofs of medians from their parts to brute force.

use fastrand::Rng;
use itertools::Itertools;

use super::claim::Evidence;
use super::selection::prove_selection;
use super::sorting::prove_sorting;
use crate::logic::{Graph, Lit};
use crate::options::{Budget, Options};
use crate::testing::vectors;

type Word = Vec<Lit>;
type Proof = fn(&Graph, &[Word], &[Lit], usize, &Budget) -> Option<Evidence>;

fn three_words(width: usize) -> (Graph, Vec<Word>) {
    let mut graph = Graph::new();
    let words = (0..3).map(|_| graph.add_inputs(width)).collect();
    (graph, words)
}

fn is_proved(proof: Proof, graph: &Graph, words: &[Word], result: &[Lit]) -> bool {
    proof(graph, words, result, 2, &Options::default().start().unwrap()).is_some()
}

fn is_always_the_median(graph: &Graph, words: &[Word], result: &[Lit]) -> bool {
    vectors(graph.inputs().len()).all(|vector| {
        let value = |word: &[Lit]| graph.evaluate(&vector, word).into_iter().rev().collect_vec();
        words.iter().map(|word| value(word)).sorted().nth(1) == Some(value(result))
    })
}

/// Of the random circuits that `build` makes, many must be wrong, many proved, and none both.
fn assert_proves_only_medians(proof: Proof, build: fn(&mut Graph, &[Word], &mut Rng) -> Word) {
    let (mut proved, mut wrong) = (0, 0);
    for seed in 0..100 {
        let (mut graph, words) = three_words(4);
        let result = build(&mut graph, &words, &mut Rng::with_seed(seed));
        let is_proved = is_proved(proof, &graph, &words, &result);
        let is_wrong = !is_always_the_median(&graph, &words, &result);
        assert!(!(is_proved && is_wrong), "{seed}");
        proved += usize::from(is_proved);
        wrong += usize::from(is_wrong);
    }
    assert!(proved > 10 && wrong > 10, "{proved} and {wrong}");
}

/// Puts two of the words in order. Where `glitch` is true, it does the opposite.
fn exchange(graph: &mut Graph, words: &mut [Word], [low, high]: [usize; 2], glitch: Lit) {
    let (a, b) = (words[low].clone(), words[high].clone());
    let is_greater = graph.less(&b, &a);
    let swaps = graph.xor(is_greater, glitch);
    (words[low], words[high]) = (graph.select(swaps, &b, &a), graph.select(swaps, &a, &b));
}

/// The usual median of three. `less` says whether its first word is the lesser.
fn selector(
    graph: &mut Graph,
    words: &[Word],
    mut less: impl FnMut(&mut Graph, &[Lit], &[Lit]) -> Lit,
) -> Word {
    let [ab, bc, ac] = [(0, 1), (1, 2), (0, 2)].map(|(a, b)| less(graph, &words[a], &words[b]));
    let (b_is_outer, a_is_inner) = (graph.xor(ab, bc), graph.xor(ab, ac));
    let other = graph.select(a_is_inner, &words[0], &words[2]);
    graph.select(b_is_outer, &other, &words[1])
}

#[test]
fn a_random_sorting_network_is_proved_only_if_it_gives_the_median() {
    assert_proves_only_medians(prove_sorting, |graph, inputs, random| {
        let mut words = inputs.to_vec();
        for _ in 0..random.usize(2..6) {
            let pair = [[0, 1], [1, 2], [0, 2], [2, 1]][random.usize(..4)];
            exchange(graph, &mut words, pair, Lit::FALSE);
        }
        words.swap_remove(1)
    });
}

#[test]
fn a_random_selector_is_proved_only_if_it_gives_the_median() {
    assert_proves_only_medians(prove_selection, |graph, words, random| {
        selector(graph, words, |graph, a, b| match random.usize(..9) {
            0 => graph.less(b, a),
            1 => graph.less(&a[1..], &b[1..]),
            2..5 => !graph.less(b, a),
            _ => graph.less(a, b),
        })
    });
}

#[test]
fn a_stage_that_is_wrong_for_one_word_in_billions_is_not_proved() {
    for broken in [None, Some(0), Some(1), Some(2)] {
        let (mut graph, inputs) = three_words(32);
        let mut words = inputs.clone();
        for (stage, pair) in [[0, 1], [1, 2], [0, 1]].into_iter().enumerate() {
            let is_rare = graph.has_value(&words[pair[0]], 0x1234_5678);
            let glitch = if broken == Some(stage) { is_rare } else { Lit::FALSE };
            exchange(&mut graph, &mut words, pair, glitch);
        }
        assert_eq!(is_proved(prove_sorting, &graph, &inputs, &words[1]), broken.is_none());
    }
}

#[test]
fn a_comparator_that_ignores_the_lowest_of_64_bits_is_not_proved() {
    for lowest in [0, 1] {
        let (mut graph, words) = three_words(64);
        let result =
            selector(&mut graph, &words, |graph, a, b| graph.less(&a[lowest..], &b[lowest..]));
        assert_eq!(is_proved(prove_selection, &graph, &words, &result), lowest == 0);
    }
}
