//! Reliability models: block diagrams, named schemes and Markov chains. They need no netlist.
//!
//! A [`Model`] gives R(t) and the MTTF, a [`Study`] every measure of several, and [`recommend`] the
//! cheapest voting that meets a target. A [`ScrubbedMemory`] gives the chance of a lost word, and a
//! [`ScrubbedConfiguration`] that of an FPGA's wrong output. Rates are constant.

mod block;
mod chain;
mod comparison;
mod compile;
mod configuration;
mod measures;
mod model;
mod plot;
mod recommend;
mod scheme;
mod scrubbing;
mod study;
mod sweep;
mod units;

pub use comparison::Comparison;
pub use configuration::{ConfigurationRisk, ScrubbedConfiguration};
pub use measures::Measures;
pub use model::Model;
pub use recommend::{Recommendation, recommend};
pub use scheme::Scheme;
pub(crate) use scheme::VoterRates;
pub use scrubbing::{ScrubbedMemory, Scrubbing};
pub use study::Study;
pub use sweep::Sweep;
pub(crate) use units::Figure;
pub use units::{Hours, Probability, Rate};
