//! The campaign against a search of every state on the plain simulator.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::netlist::{
    Control, Draft, Fault, FlipFlop, GateKind, Netlist, Node, Numbering, Reset, ResetKind, Scope,
    TruthTable, Unread,
};
use crate::options::Options;
use crate::sim::Simulator;
use crate::testing::{seeded, vectors};

/// The outputs are `data` and `flag`.
fn random_netlist(inputs: usize, flip_flops: usize, seed: u64) -> Netlist {
    use GateKind::*;
    let (mut draft, mut random) = (Draft::new(), Rng::with_seed(seed));
    let mut wires =
        (0..inputs + flip_flops).map(|_| draft.add_wire(Scope::TOP, None).unwrap()).collect_vec();
    draft.add_input("x", wires[..inputs].to_vec(), Numbering::VECTOR).unwrap();
    for _ in 0..inputs.max(7) {
        let kinds = [
            (Not, 1),
            (And, 2),
            (Nor, 3),
            (Or, 2),
            (Xor, 2),
            (Mux, 3),
            (Lut(TruthTable(random.u64(..256))), 3),
        ];
        let (kind, pins) =
            if wires.len() == inputs + flip_flops { kinds[6] } else { kinds[random.usize(..7)] };
        let gate = draft
            .add_gate(Scope::TOP, kind, (0..pins).map(|_| wires[random.usize(..wires.len())]))
            .unwrap();
        wires.push(gate);
    }
    for &wire in &wires[inputs..][..flip_flops] {
        let mut control = |among: usize| {
            (random.u8(..3) == 0)
                .then(|| Control { signal: wires[random.usize(..among)], level: random.bool() })
        };
        let (enable, reset) = (control(wires.len()), control(inputs));
        let kind =
            [ResetKind::Sync, ResetKind::SyncWhenEnabled, ResetKind::Async][random.usize(..3)];
        let reset = reset.map(|control| Reset { control, kind, value: random.bool() });
        draft
            .drive(
                wire,
                Node::flip_flop(FlipFlop {
                    is_latch: false,
                    data: wires[random.usize(..wires.len())],
                    enable,
                    reset,
                    initial: Some(random.bool()),
                }),
            )
            .unwrap();
    }
    draft.add_output("data", vec![wires[wires.len() - 1]], Numbering::Scalar);
    draft.add_output("flag", vec![wires[random.usize(..wires.len())]], Numbering::Scalar);
    draft.finish("random", Unread::Keep).unwrap()
}

/// The good state, the faulty state, and whether a transient has struck.
type State = (Vec<bool>, Vec<bool>, bool);

/// The class of a set of faults, and whether it is latent.
fn by_search(netlist: &Netlist, set: &[Fault]) -> (FaultClass, bool) {
    let is_transient = set[0].effect.is_transient();
    let (mut worst, mut successors) = (FaultClass::Masked, HashMap::<State, Vec<State>>::new());
    let mut pending = vec![(netlist.initial_state(), netlist.initial_state(), false)];
    while let Some(state) = pending.pop() {
        if successors.contains_key(&state) {
            continue;
        }
        let choices: &[bool] = if !is_transient {
            &[true]
        } else if state.2 {
            &[false]
        } else {
            &[false, true]
        };
        for (free, &acts) in vectors(netlist.free_nets().len())
            .flat_map(|free| choices.iter().map(move |acts| (free.clone(), acts)))
        {
            let (mut good, mut faulty) = (
                Simulator::from_state(netlist, state.0.clone()),
                Simulator::from_state(netlist, state.1.clone()),
            );
            let (right, wrong) = (
                good.step_bits(&free),
                faulty.step_with_faults(&free, if acts { set } else { &[] }),
            );
            worst = worst.max(match (right[0] != wrong[0], wrong[1][0] && !right[1][0]) {
                (true, false) => FaultClass::Silent,
                (true, true) => FaultClass::Detected,
                _ if right != wrong => FaultClass::Corrected,
                _ => FaultClass::Masked,
            });
            successors.entry(state.clone()).or_default().push((
                good.into_state(),
                faulty.into_state(),
                state.2 || acts,
            ));
        }
        pending.extend(successors[&state].iter().unique().cloned());
    }
    let mut apart: HashSet<&State> =
        successors.keys().filter(|state| is_transient && state.0 != state.1).collect();
    while let Some(&dead_end) =
        apart.iter().find(|state| !successors[**state].iter().any(|next| apart.contains(next)))
    {
        apart.remove(dead_end);
    }
    (worst, !apart.is_empty())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn simulation_and_proof_each_agree_with_a_search_of_every_state(inputs in 1..4usize, flip_flops in 0..4usize, seed: u64) {
        let (netlist, budget) = (random_netlist(inputs, flip_flops, seed), Options::default().threads(1).start().unwrap());
        for &model in FaultModel::ALL.iter().filter(|&&model| model != FaultModel::Upset || flip_flops > 0) {
            let order = if model == FaultModel::Flip || model == FaultModel::Upset && flip_flops > 1 { 2 } else { 1 };
            let options = FaultOptions::new(model).flag("flag").order(order);
            let campaign = Campaign::new(&netlist, &options).unwrap();
            let (report, setup) = (campaign.run(&Options::default().threads(1)), campaign.setup(&budget));
prop_assume!(!report.as_ref().is_err_and(|error| error.message().contains("raised in every cycle")));
let report = report.unwrap();
            let mut prover = proof::Prover::new(&setup, &budget);
            for (set, result) in setup.sites.sets(&options).unwrap().iter().zip_eq(&report.results) {
                let (class, is_latent) = by_search(&netlist, set);
                prop_assert_eq!((result.class, result.latent), (class, Some(is_latent)), "{}", result.name);
                let mut worst = None;
                prop_assert!(prover.settle(set, &mut worst, &budget));
                prop_assert_eq!(harm::Harm::class(worst.map(|witness| witness.harm)), class, "{}", result.name);
                if set[0].effect.is_transient() && flip_flops > 0 {
                    prop_assert_eq!(prover.is_latent(set, &budget), Some(is_latent), "{}", result.name);
                }
            }
        }
    }
}

/// No other method has a say here, so every class is the hunt's own.
#[test]
fn a_hunt_by_itself_agrees_with_a_search_of_every_state() {
    let mut classes = Vec::new();
    for seed in 0..400 {
        let netlist = random_netlist(2, 3 + seed as usize % 5, seed);
        let budget = Options::default().threads(1 + seed as usize % 2).start().unwrap();
        let options = FaultOptions::new(FaultModel::Upset).flag("flag");
        let campaign = Campaign::new(&netlist, &options).unwrap();
        let setup = campaign.setup(&budget);
        let (sets, design) = (setup.sites.sets(&options).unwrap(), hunting::design(&setup));
        let sets = sets.iter().collect_vec();
        let mut docket = finding::Docket::new(&sets, &|_, _| {});
        let hunting = hunting::Hunting::new(&design, &proof::Prover::new(&setup, &budget), &docket);
        hunting.go_on(&mut docket, std::time::Duration::MAX, &budget);
        for (set, finding) in sets.iter().zip(&docket.findings) {
            assert_eq!(finding.class(), by_search(&netlist, set).0, "{seed}: {set:?}");
            let replayed = finding.worst.as_ref().and_then(|own| setup.replay(set, &own.run));
            assert_eq!(replayed.map(|own| own.harm), finding.seen(), "{seed}: {set:?}");
            classes.push(finding.class());
        }
    }
    let counts = classes.into_iter().counts_by(FaultClass::as_str);
    assert!(counts.len() == 4 && counts.values().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn witnesses_replay_in_numbers_as_they_do_alone_and_false_ones_do_not() {
    let (budget, mut confirmed) = (Options::default().start().unwrap(), 0);
    for seed in 0..40 {
        let (netlist, mut random) = (random_netlist(3, 4, seed), Rng::with_seed(seed));
        let options = FaultOptions::new(FaultModel::Upset).flag("flag");
        let campaign = Campaign::new(&netlist, &options).unwrap();
        let setup = campaign.setup(&budget);
        let (sets, mut testimonies, mut expected) =
            (setup.sites.sets(&options).unwrap(), Vec::new(), Vec::new());
        for number in 0..150 {
            let inputs = (0..6).map(|_| (0..3).map(|_| random.bool()).collect()).collect();
            let (run, flip_flop) = (runs::Run::new(inputs, random.usize(..4)), number % sets.len());
            let made_up =
                witness::Witness { harm: harm::Harm::OutputChanged, run: run.clone(), cycle: 5 };
            let real = setup.replay(&sets[flip_flop], &run);
            expected.push(real.is_some());
            testimonies.push(replay::Testimony { flip_flop, witness: real.unwrap_or(made_up) });
        }
        assert_eq!(replay::confirm(&setup, &testimonies), expected, "{seed}");
        confirmed += expected.iter().filter(|&&is_true| is_true).count();
    }
    assert!((500..5500).contains(&confirmed), "{confirmed}");
}

#[test]
fn an_upset_that_stands_among_unknowns_is_latent() {
    let (budget, mut counts) = (Options::default().start().unwrap(), [0; 2]);
    for seed in 0..150 {
        let (netlist, options) = (random_netlist(2, 5, seed), FaultOptions::new(FaultModel::Upset));
        let campaign = Campaign::new(&netlist, &options).unwrap();
        let setup = campaign.setup(&budget);
        let stay = standing::stay_for_ever(&setup, &[0, 1, 2, 3, 4], &budget);
        for (set, stays) in setup.sites.sets(&options).unwrap().iter().zip_eq(stay) {
            assert!(!stays || by_search(&netlist, set).1, "{seed}: {set:?}");
            counts[usize::from(stays)] += 1;
        }
    }
    assert!(counts[0] > 50 && counts[1] > 50, "{counts:?}");
}
