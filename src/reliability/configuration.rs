//! How likely upsets of an FPGA's configuration are to spoil an output.
//!
//! Upsets strike each bit at a constant rate, and a scrub repairs all of them at the end of each
//! period. One upset of a bit that is not proved harmless counts as a failure, however soon it is
//! repaired. Nothing is proved of two upsets at once, so any two in one period count as well.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Figure, Hours, Rate};
use crate::error::{Error, Place, Result};
use crate::files;

/// The classes of the configuration bits of one bitstream.
///
/// ```no_run
/// use outvote::reliability::ScrubbedConfiguration;
///
/// let chip = ScrubbedConfiguration::load("upsets.json")?;
/// let risk = chip.risk("1e-7/d".parse()?, "1y".parse()?, Some("1min".parse()?))?;
/// assert!(risk.known <= risk.bound);
/// # Ok::<(), outvote::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct ScrubbedConfiguration {
    harmless: u32,
    harmful: u32,
    electrical: u32,
    unmodelled: u32,
    undecided: u32,
}

/// The JSON of `fpga --upsets`, or that of a build, which has the former under `fpga`.
#[derive(Deserialize)]
struct Printed {
    configuration: Option<ScrubbedConfiguration>,
    fpga: Option<Box<Printed>>,
}

/// What becomes of a [`ScrubbedConfiguration`] in a mission. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct ConfigurationRisk {
    /// The mission, in hours.
    pub time: f64,
    /// The hours from one scrub to the next. None without scrubbing.
    pub period: Option<f64>,
    /// The upsets that are expected in all the bits.
    pub upsets: f64,
    /// The probability that a harmful or an electrical bit is upset.
    pub known: f64,
    /// The probability that any bit is upset that is not proved harmless.
    pub single: f64,
    /// The probability that two harmless bits are upset in one period.
    pub double: f64,
    /// The probability of either of the last two, and so the most that a wrong output can have.
    pub bound: f64,
    /// The share of the time in which a harmful or an electrical bit is flipped.
    pub downtime: f64,
    /// What the figures rest on.
    pub assumptions: Vec<String>,
}

impl ScrubbedConfiguration {
    /// From what `fpga --upsets --json` printed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let printed: Option<Printed> = serde_json::from_str(&files::read_text(path.as_ref())?).ok();
        printed.and_then(|own| own.configuration.or_else(|| own.fpga?.configuration)).ok_or_else(
            || {
                Error::new("this file has no counts of configuration bits")
                    .at(Place::whole(path.as_ref()))
                    .with_help("save what `outvote fpga --upsets --json` prints")
            },
        )
    }

    /// `rate` is that of the upsets of one bit.
    pub fn risk(
        &self,
        rate: Rate,
        time: Hours,
        period: Option<Hours>,
    ) -> Result<ConfigurationRisk> {
        let (rate, time, period) = (rate.get(), time.get(), period.map(Hours::get));
        if period == Some(0.0) {
            return Err(
                Error::new("a scrub period of 0 is impossible").with_help("give one such as 10s")
            );
        }
        let critical = rate * (f64::from(self.harmful) + f64::from(self.electrical));
        let unproved = critical + rate * (f64::from(self.unmodelled) + f64::from(self.undecided));
        let harmless = rate * f64::from(self.harmless);
        let span = period.unwrap_or(time).min(time);
        let (periods, rest) =
            if span > 0.0 { ((time / span).floor(), time % span) } else { (0.0, 0.0) };
        let pairs = periods * hazard_of_two(harmless * span) + hazard_of_two(harmless * rest);
        let flipped =
            periods * span * mean_chance(critical * span) + rest * mean_chance(critical * rest);
        Ok(ConfigurationRisk {
            time,
            period,
            upsets: (unproved + harmless) * time,
            known: chance(critical * time),
            single: chance(unproved * time),
            double: chance(pairs),
            bound: chance(unproved * time + pairs),
            downtime: if time > 0.0 { flipped / time } else { 0.0 },
            assumptions: vec![
                "upsets are independent, strike one bit at a time, and spare the flip-flops"
                    .to_owned(),
                "a scrub restores every bit and the state of every replica".to_owned(),
            ],
        })
    }
}

/// Of at least one event, where this many are expected.
fn chance(events: f64) -> f64 {
    -(-events).exp_m1()
}

/// Below this many events, the closed forms lose their digits and two terms of a series are exact enough.
const FEW: f64 = 1e-5;

/// The negative logarithm of the chance of fewer than two events.
fn hazard_of_two(events: f64) -> f64 {
    if events < FEW { events * events * (0.5 - events / 3.0) } else { events - events.ln_1p() }
}

/// The share of a period that comes after its first event.
fn mean_chance(events: f64) -> f64 {
    if events < FEW { events * (0.5 - events / 6.0) } else { 1.0 - chance(events) / events }
}

impl fmt::Display for ConfigurationRisk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scrubbing = self.period.map_or("without scrubbing".to_owned(), |period| {
            format!("with a scrub period of {} h", Figure(period))
        });
        writeln!(
            f,
            "In {} h {scrubbing}, {} upsets of the configuration are expected.",
            Figure(self.time),
            Figure(self.upsets)
        )?;
        for (event, probability) in [
            ("A harmful or electrical bit is upset", self.known),
            ("Any bit that is not proved harmless is upset", self.single),
            ("Two harmless bits are upset between scrubs", self.double),
        ] {
            writeln!(f, "  {event:46} {}", Figure(probability))?;
        }
        writeln!(
            f,
            "  A harmful or electrical bit is flipped for a share of {} of the time.",
            Figure(self.downtime)
        )?;
        for assumption in &self.assumptions {
            writeln!(f, "  Assumed: {assumption}.")?;
        }
        write!(f, "An output goes wrong with a probability of at most {}.", Figure(self.bound))
    }
}
