//! Decides the single upsets of a design together, so that what one shows serves all the others.
//!
//! Most upsets that random inputs miss are harmful, but far from an output. They are brought there
//! in stages. A run that carries an upset to a new flip-flop is kept as a lead, and a state in which a
//! flip-flop has a rare value as a scene. Simulation goes on from both, and a SAT solver takes the
//! steps that chance does not. Each witness is then played against all open upsets, as it is and with
//! small changes, which finds the other bits of its word and the other words of its memory.
//!
//! In turn with that, IC3 proves upsets harmless, and passes on what it learns of the good circuit.

mod agenda;
mod atlas;
mod board;
mod bounded;
mod case;
mod confinement;
mod design;
mod hunt;
mod scene;
mod spread;
mod stimulus;
mod twins;

pub(super) use board::News;
pub(super) use design::Design;
pub(super) use hunt::Hunt;
pub(super) use scene::Sighting;
