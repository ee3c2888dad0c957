//! The settings of an FPGA build.

use std::time::Duration;

pub(super) const UPSET_TIME: Duration = Duration::from_secs(180);

/// How to build a bitstream.
#[derive(Debug, Clone)]
#[must_use]
pub struct FpgaOptions {
    pub(super) speed_up: usize,
    pub(super) fault_time: Duration,
    pub(super) upsets: bool,
    pub(super) separate: bool,
    pub(super) upset_time: Duration,
    pub(super) copies: Vec<Vec<String>>,
}

/// Real time, and ten seconds for each model of faults.
impl Default for FpgaOptions {
    fn default() -> Self {
        Self {
            speed_up: 1,
            fault_time: Duration::from_secs(10),
            upsets: false,
            separate: false,
            upset_time: UPSET_TIME,
            copies: Vec::new(),
        }
    }
}

impl FpgaOptions {
    /// Makes the demo run this many times as fast, so that it can be simulated.
    pub fn speed_up(self, factor: usize) -> Self {
        Self { speed_up: factor.max(1), ..self }
    }

    /// How long each model of faults is analysed. What is left is undecided. Zero skips the analysis.
    pub fn fault_time(self, fault_time: Duration) -> Self {
        Self { fault_time, ..self }
    }

    /// Whether to classify every configuration bit. Only an iCE40 allows it.
    pub fn upsets(self, upsets: bool) -> Self {
        Self { upsets, ..self }
    }

    /// Whether to give each replica tiles and a clock pin of its own, and to classify every
    /// configuration bit. Only an iCE40 allows it.
    pub fn separate(self, separate: bool) -> Self {
        Self { separate, ..self }
    }

    /// The configuration bits that are still open after this long are undecided. It is three minutes by default.
    pub fn upset_time(self, upset_time: Duration) -> Self {
        Self { upset_time, ..self }
    }

    /// For the configuration bits: these inputs carry the same value, or these outputs are voted on outside.
    pub fn copies(mut self, ports: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.copies.push(ports.into_iter().map(Into::into).collect());
        self
    }
}
