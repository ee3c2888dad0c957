//! How a design is to be hardened.

use crate::cells::Flag;
use crate::error::{Error, Result};
use crate::formats::Language;
use crate::keyword::keyword_enum;

keyword_enum! {
    /// Where the replicas are voted on.
    pub enum Voting as "place to vote" {
        /// After every flip-flop, by a voter for each replica, and at the outputs.
        Registers = "registers",
        /// At the outputs only. An upset may then stay in its replica for good.
        Outputs = "outputs",
    }
}

keyword_enum! {
    /// How a memory is protected.
    pub enum Memories as "way to protect a memory" {
        /// Each word becomes a voted register. It alone leaves no upset latent, but is no block RAM.
        Registers = "registers",
        /// Each replica has a copy, and what they read is voted on.
        Vote = "vote",
        /// The same, and a scrubber repairs the copies in the background.
        Scrub = "scrub",
        /// There is one copy, with a SECDED code.
        Ecc = "ecc",
        /// There is one copy, and it is not protected.
        Keep = "keep",
    }
}

/// How to harden a design.
#[derive(Debug, Clone)]
#[must_use]
pub struct HardenOptions {
    pub(super) n: usize,
    pub(super) voting: Voting,
    pub(super) replicates_inputs: bool,
    pub(super) replicates_outputs: bool,
    pub(super) replicates_clocks: bool,
    pub(super) memories: Memories,
    /// For the memories that match a pattern. A later one overrides an earlier.
    pub(super) memory_styles: Vec<(String, Memories)>,
    pub(super) flags: Vec<Flag>,
    pub(super) except: Vec<String>,
    pub(super) is_only_critical: bool,
    pub(super) reset: Option<String>,
    pub(super) language: Option<Language>,
}

/// Three replicas, voted at their registers, behind the ports of the original.
impl Default for HardenOptions {
    fn default() -> Self {
        Self {
            n: 3,
            voting: Voting::Registers,
            replicates_inputs: false,
            replicates_outputs: false,
            replicates_clocks: false,
            memories: Memories::Registers,
            memory_styles: Vec::new(),
            flags: Vec::new(),
            except: Vec::new(),
            is_only_critical: false,
            reset: None,
            language: None,
        }
    }
}

impl HardenOptions {
    /// The number of replicas: 3 or 5.
    pub fn n(self, n: usize) -> Self {
        Self { n, ..self }
    }

    /// Where they are voted on.
    pub fn voting(self, voting: Voting) -> Self {
        Self { voting, ..self }
    }

    /// Whether each input `a` becomes `a_1`, `a_2` and so on. The clock stays single.
    pub fn replicate_inputs(self, replicates_inputs: bool) -> Self {
        Self { replicates_inputs, ..self }
    }

    /// Whether each output does, with no voter after it.
    pub fn replicate_outputs(self, replicates_outputs: bool) -> Self {
        Self { replicates_outputs, ..self }
    }

    /// Whether each clock does, and each asynchronous reset, and the input that [`Self::reset`] names.
    pub fn replicate_clocks(self, replicates_clocks: bool) -> Self {
        Self { replicates_clocks, ..self }
    }

    /// How memories are protected, unless [`Self::memory`] names them.
    pub fn memories(self, memories: Memories) -> Self {
        Self { memories, ..self }
    }

    /// How the memories that match are protected: a memory, an instance, or a pattern with `*`.
    pub fn memory(mut self, pattern: impl Into<String>, style: Memories) -> Self {
        self.memory_styles.push((pattern.into(), style));
        self
    }

    /// Adds the output `err` or `mismatch`.
    pub fn flag(mut self, flag: Flag) -> Self {
        self.flags.push(flag);
        self
    }

    /// Leaves the flip-flops that match single: a register, an instance, or a pattern with `*`.
    pub fn except(mut self, pattern: impl Into<String>) -> Self {
        self.except.push(pattern.into());
        self
    }

    /// Whether to leave single the flip-flops whose upsets are proved never to change an output.
    pub fn only_critical(self, is_only_critical: bool) -> Self {
        Self { is_only_critical, ..self }
    }

    /// Proves the design for the time after this input has reset it, so that the registers which it
    /// resets need no initial value. `!` in front makes it active low.
    pub fn reset(self, input: impl Into<String>) -> Self {
        Self { reset: Some(input.into()), ..self }
    }

    /// The language that the design will be written in. That text is then read back, and the proof
    /// is of what was read. Without this, the proof is of the circuit that a text is printed from.
    pub fn language(self, language: Language) -> Self {
        Self { language: Some(language), ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        if ![3, 5].contains(&self.n) {
            let message = format!("a design cannot be hardened with {} replicas", self.n);
            return Err(Error::new(message).with_help("use 3 or 5"));
        }
        if self.flags.contains(&Flag::NoMajority) {
            return Err(Error::new("a hardened design has no flag `no_majority`")
                .with_help("its flags are `err` and `mismatch`"));
        }
        Ok(())
    }

    pub(super) fn needs_rtl(&self) -> bool {
        self.replicates_clocks
            || self.memories != Memories::Registers
            || !self.memory_styles.is_empty()
    }
}
