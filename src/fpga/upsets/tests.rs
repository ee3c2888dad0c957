//! Holds every way of proving a mutant harmless to the plain simulator, on small random networks.

use fastrand::Rng;

use super::containment::{Reach, Taint};
use super::miter::Miter;
use super::mutant::Mutant;
use super::network::{Doubt, FlipFlop, Lut, Network, Node, Port, Signal};
use super::reference::Reference;
use super::replay::{Readings, replay};
use super::stimulus::{Inputs, Run, Step};
use super::surroundings::PinRoles;
use crate::options::Options;

const INPUTS: [&str; 3] = ["clk", "a", "b"];
const REGISTERS: usize = 2;

fn add(network: &mut Network, node: Node) -> Signal {
    network.names.push(format!("n{}", network.nodes.len()));
    network.slots.push(None);
    network.nodes.push(node);
    Signal::at(network.nodes.len() - 1)
}

fn pick(random: &mut Rng, signals: &[Signal]) -> Signal {
    signals[random.usize(..signals.len())]
}

/// Three replicas of a random machine with voted registers, and one voted output.
fn triplicated(seed: u64) -> Network {
    let mut network = Network::default();
    add(&mut network, Node::Constant(false));
    add(&mut network, Node::Constant(true));
    let [clock, a, b] = INPUTS.map(|name| {
        let signal = add(&mut network, Node::Input);
        network.inputs.push(Port { name: name.to_owned(), signal });
        signal
    });
    let registers = [(); REGISTERS].map(|()| [(); 3].map(|()| add(&mut network, Node::Input)));
    let results = [0, 1, 2].map(|replica| {
        let (mut random, mut signals) = (Rng::with_seed(seed), vec![a, b]);
        for copies in &registers {
            signals.push(add(&mut network, Node::Lut(Lut::new(Lut::MAJORITY, copies))));
        }
        for _ in 0..3 {
            let inputs = [(); 3].map(|()| pick(&mut random, &signals));
            signals.push(add(&mut network, Node::Lut(Lut::new(random.u16(..256), &inputs))));
        }
        for copies in &registers {
            let reset = pick(&mut random, &[Signal::LOW, a]);
            network.nodes[copies[replica].index()] = Node::FlipFlop(FlipFlop {
                data: pick(&mut random, &signals),
                clock,
                enable: pick(&mut random, &[Signal::HIGH, b, signals[4]]),
                reset,
                on_falling_edge: random.usize(..8) == 0,
                reset_value: random.bool(),
                is_asynchronous: reset == a && random.usize(..4) == 0,
            });
        }
        pick(&mut random, &signals[2..])
    });
    let signal = add(&mut network, Node::Lut(Lut::new(Lut::MAJORITY, &results)));
    network.outputs.push(Port { name: "y".to_owned(), signal });
    network
}

/// Changes up to ten nodes. Pins may move to any signal, the clock among them, or to a doubtful wire.
fn mutant(network: &Network, random: &mut Rng) -> Mutant {
    let (mut mutant, signals) = (Mutant::default(), network.signals().collect::<Vec<_>>());
    let mut edited: Vec<Signal> =
        (0..random.usize(1..=10)).map(|_| pick(random, &signals[5..])).collect();
    edited.sort();
    edited.dedup();
    for signal in edited {
        let (mut node, mut source) = (network.node(signal).clone(), pick(random, &signals));
        let old = pick(random, &[&node.pins()[..], &[Signal::LOW]].concat());
        if random.usize(..3) == 0 {
            let doubtful = [Node::Unknown(Doubt::Floating), Node::Contended(old, source)];
            source = Signal::at(signals.len() + mutant.added.len());
            mutant.added.push(doubtful[random.usize(..2)].clone());
        }
        match (&mut node, random.usize(..6)) {
            (Node::Lut(lut), 0 | 1) => {
                *lut = Lut::new(lut.table ^ 1 << random.usize(..8), &lut.inputs)
            }
            (Node::FlipFlop(own), 0) => own.on_falling_edge ^= true,
            (Node::FlipFlop(own), 1) => own.is_asynchronous ^= true,
            (Node::Lut(lut), _) => {
                let moved = lut.inputs.iter().map(|&pin| if pin == old { source } else { pin });
                *lut = Lut::new(lut.table, &moved.collect::<Vec<_>>());
            }
            _ => node.reconnect(old, source),
        }
        mutant.edits.push((signal, node));
    }
    mutant
}

fn random_run(size: usize, random: &mut Rng) -> Run {
    let step = |index: usize| Step {
        variables: vec![index > 0 && random.bool(), random.usize(..4) == 0, random.bool()],
        high_readings: (0..size).filter(|_| random.bool()).map(Signal::at).collect(),
    };
    let steps: Vec<Step> = (0..32).map(step).collect();
    let flip = random.bool().then(|| random.usize(..16));
    Run { steps: steps.len(), inputs: Inputs::Listed(steps), flip }
}

#[test]
fn no_proof_holds_of_a_mutant_that_a_run_shows() {
    let budget = Options::default().threads(1).start().unwrap();
    let (mut proofs, mut shown) = ([0; 4], 0);
    for seed in 0..60 {
        let (network, mut random) = (triplicated(seed), Rng::with_seed(seed));
        let reference = Reference::new(&network, &PinRoles::default(), &budget).unwrap();
        for _ in 0..30 {
            let mutant =
                mutant(&network, &mut random).with_loops_cut(&network, &reference.layout.ranks);
            let miter = Miter::new(&reference, &mutant, &budget);
            let is_proved = [
                Taint::spread(&reference, &mutant).reach() == Reach::Contained,
                miter.prove_by_lemmas(&budget),
                miter.prove_in_part(&budget),
                miter.check(&budget).is_proved(),
            ];
            let mut runs = (0..16).map(|_| random_run(reference.with(&mutant).size(), &mut random));
            if let Some(run) =
                runs.find(|run| replay(&reference, &mutant, run, Readings::Chosen).is_some())
            {
                assert_eq!(
                    is_proved, [false; 4],
                    "seed {seed}: {mutant:?}, flipped at {:?}",
                    run.flip
                );
                shown += 1;
            }
            for (count, is_proved) in proofs.iter_mut().zip(is_proved) {
                *count += usize::from(is_proved);
            }
        }
    }
    assert!(shown > 100 && proofs.iter().all(|&count| count > 100), "{shown} and {proofs:?}");
    assert!(proofs[0] < proofs[1] && proofs[1] <= proofs[3], "{proofs:?}");
}
