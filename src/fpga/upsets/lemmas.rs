//! Proves a miter from lemmas of the form "this flip-flop is wrong only while that signal is high".
//!
//! Such errors are common: a shift register that misses a reset is wrong only while it is idle. IC3
//! is slow to see that behind a long counter. The method here is Houdini. It begins with every such
//! lemma, and drops those that one cycle from the others can break. What is left is inductive, and
//! is checked once more by [`prove_by_induction`], which trusts none of it.

use itertools::Itertools;

use crate::logic::{Graph, Lit, Machine, Term};
use crate::options::Budget;
use crate::prove::{Answer, Invariant, Sat, around, leaning_patterns, prove_by_induction};

const SIMULATED_CYCLES: usize = 512;
/// A solver is replaced after this many rounds, since it keeps the gates of every old lemma.
const ROUNDS_OF_A_SOLVER: usize = 8;

/// That `error` is true only while all of the `conditions` are.
struct Lemma {
    error: Lit,
    conditions: Vec<Lit>,
}

impl Lemma {
    /// Drops the conditions that are false together with the error, in any of 64 states.
    fn drop_broken(&mut self, lanes: u64, word: impl Fn(Lit) -> u64) {
        let erring = lanes & word(self.error);
        if erring != 0 {
            self.conditions.retain(|&condition| erring & !word(condition) == 0);
        }
    }

    /// Whether it holds, where each literal of the machine is what `at` makes of it.
    fn holds(&self, graph: &mut Graph, at: impl Fn(Lit) -> Lit) -> Lit {
        if self.conditions.first() == Some(&Lit::FALSE) {
            return !at(self.error);
        }
        let conditions = graph.all(self.conditions.iter().map(|&condition| at(condition)));
        graph.or(!at(self.error), conditions)
    }
}

/// Whether `wrong` is proved never to be true. `errors` say which latches are wrong, and those of the
/// `signals` that follow from the state alone are the conditions. False says nothing.
pub(super) fn prove(
    machine: &Machine,
    wrong: Lit,
    errors: &[Lit],
    signals: &[Lit],
    budget: &Budget,
) -> bool {
    let Some(lemmas) = inductive_lemmas(machine, wrong, errors, signals, budget) else {
        return false;
    };
    let mut machine = machine.clone();
    let lemmas = lemmas.iter().map(|lemma| lemma.holds(&mut machine.graph, |lit| lit)).collect();
    prove_by_induction(&machine, &[wrong], &Invariant { lemmas, ..Invariant::default() }, budget)
}

/// Literals that are never true, by lemmas of the same form about when each latch can be high at all.
/// They are meant as further errors for [`prove`], which does not trust them.
pub(super) fn unreachable(machine: &mut Machine, signals: &[Lit], budget: &Budget) -> Vec<Lit> {
    let latches = machine.latches.iter().map(|latch| latch.current).collect_vec();
    let lemmas =
        inductive_lemmas(machine, Lit::FALSE, &latches, signals, budget).unwrap_or_default();
    lemmas.iter().map(|lemma| !lemma.holds(&mut machine.graph, |lit| lit)).collect()
}

fn inductive_lemmas(
    machine: &Machine,
    wrong: Lit,
    errors: &[Lit],
    signals: &[Lit],
    budget: &Budget,
) -> Option<Vec<Lemma>> {
    let conditions = conditions(machine, signals);
    let lemma = |&error: &Lit| Lemma { error, conditions: conditions.clone() };
    let mut lemmas = errors.iter().map(lemma).collect_vec();
    simulate(machine, &mut lemmas);
    weaken(machine, wrong, &mut lemmas, budget).then_some(lemmas)
}

/// Each in both senses. The first is false, which says that there is no error at all.
fn conditions(machine: &Machine, signals: &[Lit]) -> Vec<Lit> {
    let mut is_free = vec![false; machine.graph.terms().len()];
    for input in &machine.free {
        is_free[input.node()] = true;
    }
    for (node, term) in machine.graph.terms().iter().enumerate() {
        if !matches!(term, Term::Input(_)) {
            is_free[node] = term.operand_nodes().any(|operand| is_free[operand]);
        }
    }
    let nodes = signals.iter().map(|signal| signal.node()).chain([Lit::FALSE.node()]);
    let of_state = nodes.filter(|&node| !is_free[node]).sorted().dedup();
    of_state.flat_map(|node| [Lit::of(node), !Lit::of(node)]).collect()
}

/// Seeded runs drop most conditions, at far less cost than the solver would.
fn simulate(machine: &Machine, lemmas: &mut [Lemma]) {
    let mut state = machine.initial_words();
    for cycle in 0..SIMULATED_CYCLES {
        let words = machine.simulate(&leaning_patterns(machine.free.len(), cycle), &state);
        for lemma in lemmas.iter_mut() {
            lemma.drop_broken(!0, |lit| lit.word(&words));
        }
        state = machine.next_words(&words);
    }
}

/// Drops conditions until the lemmas are inductive. False if they then allow a wrong output.
fn weaken(machine: &Machine, wrong: Lit, lemmas: &mut [Lemma], budget: &Budget) -> bool {
    let mut graph = machine.graph.clone();
    let mut next_state = vec![Lit::FALSE; graph.inputs().len()];
    for latch in &machine.latches {
        next_state[graph.input_position(latch.current)] = latch.next;
    }
    let next = graph.import(&machine.graph, &next_state);
    let (mut sat, size) = (Sat::plain(budget), graph.terms().len());
    for round in (0..).take_while(|_| !budget.is_spent()) {
        if round % ROUNDS_OF_A_SOLVER == 0 {
            graph.truncate(size);
            sat = Sat::plain(budget);
        }
        let before = lemmas.iter().map(|lemma| lemma.holds(&mut graph, |lit| lit)).collect_vec();
        let after =
            lemmas.iter().map(|own| own.holds(&mut graph, |lit| lit.mapped(&next))).collect_vec();
        let (premise, conclusion) = (graph.all(before), graph.all(after));
        let breach = graph.or(wrong, !conclusion);
        match sat.solve(&graph, &[premise, breach], u64::MAX) {
            Answer::Unsatisfiable => return true,
            Answer::Unknown => return false,
            Answer::Satisfiable => {}
        }
        let words = graph.simulate(&around(&sat.vector(&graph), round));
        let lanes = premise.word(&words);
        if lanes & wrong.word(&words) != 0 {
            return false;
        }
        for lemma in lemmas.iter_mut() {
            lemma.drop_broken(lanes, |lit| lit.mapped(&next).word(&words));
        }
    }
    false
}
