//! Proves that an upset stays within some flip-flops, and does no harm from there.
//!
//! A miter of two whole circuits would have to be proved equal flip-flop by flip-flop. This one has
//! the good circuit, and for each flip-flop of the upset's spread a latch that says whether it is
//! wrong. It is exact for as long as no other flip-flop goes wrong, so that too counts as bad. A run
//! in which that happens widens the spread.

use itertools::Itertools;

use super::design::{Cycle, Design};
use super::scene::{Catch, Lead, Quarry, Row, Scene, Sighting, Trial};
use super::spread::Spread;
use crate::logic::{Latch, Lit, Machine, Trace};
use crate::options::Budget;
use crate::prove::{Cube, Reach, reach};

pub(super) enum Attempt {
    /// With cubes of the good circuit that are now known to be unreachable.
    Proved(Vec<Cube>),
    Failed(Catch),
}

/// The good circuit, in which flip-flops that are always equal are one.
pub(super) struct Reference<'a> {
    design: &'a Design,
    machine: Machine,
    state: Vec<Lit>,
    good: Cycle,
}

/// Its last free input asks for the strike.
struct Miter {
    machine: Machine,
    harm: Lit,
    /// Each other flip-flop, and whether its next value is wrong.
    escapes: Vec<(usize, Lit)>,
}

impl<'a> Reference<'a> {
    /// `stand_ins` has for each flip-flop what it is proved to equal, as a literal of the design.
    pub fn new(design: &'a Design, stand_ins: &[Lit]) -> Self {
        let (mut graph, free) = (design.machine.graph.clone(), design.machine.free.clone());
        let good = design.cycle(&mut graph, &free, stand_ins);
        let mut latches = Vec::new();
        for (position, latch) in design.machine.latches.iter().enumerate() {
            if stand_ins[position] == latch.current {
                latches.push(Latch { next: good.next[position], ..*latch });
            }
        }
        Self { design, machine: Machine { graph, free, latches }, state: stand_ins.to_vec(), good }
    }

    /// No run of the good circuit may enter any of `facts`.
    pub fn confine(
        &self,
        quarry: Quarry,
        mut spread: Spread,
        facts: &[Cube],
        allowance: u64,
        budget: &Budget,
    ) -> Attempt {
        let (mut catch, mut work_left) = (Catch::default(), allowance);
        while work_left > 0 {
            let mut miter = self.miter(quarry, &spread);
            let escapes = miter.escapes.iter().map(|&(_, escapes)| escapes);
            let bad = miter.machine.graph.any(escapes.chain([miter.harm]));
            let trace = match reach(&miter.machine, bad, facts, &mut work_left, budget) {
                Reach::Never(mut cubes) => {
                    let size = self.machine.graph.terms().len();
                    cubes.retain(|cube| cube.iter().all(|lit| lit.node() < size));
                    return Attempt::Proved(cubes);
                }
                Reach::Found(trace) => trace,
                Reach::Open { .. } => break,
            };
            let (last, trial) = (miter.last_cycle(&trace), self.trial(quarry.flip_flop, &trace));
            if miter.harm.word(&last) & 1 == 1 {
                catch.sightings.push(Sighting { trial, harm: quarry.harm });
                break;
            }
            miter.escapes.retain(|(_, escapes)| escapes.word(&last) & 1 == 1);
            let wrong = miter.escapes.iter().map(|&(flip_flop, _)| flip_flop).collect_vec();
            spread.widen(&wrong);
            catch.leads.push(Lead { trial, wrong });
            work_left = work_left.saturating_sub(miter.machine.graph.terms().len() as u64);
        }
        Attempt::Failed(Catch { work: allowance - work_left, ..catch })
    }

    fn miter(&self, quarry: Quarry, spread: &Spread) -> Miter {
        let mut machine = self.machine.clone();
        let request = machine.add_free(1)[0];
        let strike = machine.first_time(request);
        let (graph, mut state) = (&mut machine.graph, self.state.clone());
        let are_wrong = graph.add_inputs(spread.members().len());
        for (&flip_flop, &is_wrong) in spread.members().iter().zip(&are_wrong) {
            state[flip_flop] = graph.xor(state[flip_flop], is_wrong);
        }
        state[quarry.flip_flop] = graph.xor(state[quarry.flip_flop], strike);
        let faulty = self.design.cycle_beside(graph, &self.good, &state);
        let will_be_wrong = graph.differences(&self.good.next, &faulty.next);
        let harm = self.design.harm(graph, quarry.harm, &self.good, &faulty);
        for (&flip_flop, &current) in spread.members().iter().zip(&are_wrong) {
            machine.latches.push(Latch { current, next: will_be_wrong[flip_flop], initial: false });
        }
        let mut escapes = will_be_wrong.into_iter().enumerate().collect_vec();
        escapes.retain(|(flip_flop, lit)| *lit != Lit::FALSE && !spread.has(*flip_flop));
        Miter { machine, harm, escapes }
    }

    fn trial(&self, flip_flop: usize, trace: &Trace) -> Trial {
        let choices = self.design.choices();
        Trial {
            flip_flop,
            scene: Scene::initial(self.design),
            rows: trace.iter().map(|free| Row::from(&free[..choices])).collect(),
            strike: trace.iter().position(|free| free[choices]).unwrap_or(0),
        }
    }
}

impl Miter {
    /// The value of every node at the end of a run.
    fn last_cycle(&self, trace: &Trace) -> Vec<u64> {
        let latches = &self.machine.latches;
        let mut state = latches.iter().map(|latch| u64::from(latch.initial)).collect_vec();
        let mut words = Vec::new();
        for free in trace {
            words =
                self.machine.simulate(&free.iter().map(|&bit| bit.into()).collect_vec(), &state);
            state = latches.iter().map(|latch| latch.next.word(&words)).collect();
        }
        words
    }
}
