//! Turns a report into a verdict, given what a design must not have.

use std::fmt;
use std::str::FromStr;

use super::report::{FaultClass, FaultReport, FaultResult};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::verify::Verdict;

/// What no fault may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Denied {
    /// Of exactly this class.
    Class(FaultClass),
    /// Able to leave the state wrong for ever.
    Latent,
}

impl Denied {
    /// A failure if the fault is what is denied, and undecided if it may be.
    pub(crate) fn verdict_on(self, result: &FaultResult) -> Verdict {
        match (self, result.class, result.latent) {
            (Self::Class(denied), class, _) if class == denied => Verdict::Fail,
            (Self::Class(_), FaultClass::Undecided, _) => Verdict::Undecided,
            (Self::Latent, _, Some(true)) => Verdict::Fail,
            (Self::Latent, _, None) => Verdict::Undecided,
            _ => Verdict::Pass,
        }
    }
}

impl fmt::Display for Denied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Class(class) => class.fmt(f),
            Self::Latent => f.pad("latent"),
        }
    }
}

impl FromStr for Denied {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "latent" { Ok(Self::Latent) } else { text.parse().map(Self::Class) }
    }
}

impl FaultReport {
    /// A pass if it is proved that no fault is any of `denied`, and the report [stands](Self::stands).
    pub fn verdict(&self, denied: &[Denied], options: &Options) -> Verdict {
        let mut verdict = Verdict::Pass;
        for (denied, result) in itertools::iproduct!(denied, &self.results) {
            verdict = verdict.max(denied.verdict_on(result));
        }
        verdict.resting_on(&self.grounds, options)
    }
}
