//! Generates voter logic for fault-tolerant hardware, and checks it exhaustively at gate level.
//!
//! Everything meets in a [`Netlist`]. It comes from a [`Cell`], a [`System`] or [`read`], and goes to
//! [`check`], [`equiv`], [`identify`], a fault [`Campaign`], [`harden`] or [`fit_pal`]. A question about
//! it has one of three [`Verdict`]s, and bad input is an [`Error`]. Nothing here prints or exits.
//!
//! A [`Design`] does all of that for a design file, and builds it for a [`Board`]. The modules
//! [`reliability`] and [`schedule`] need no netlist.
//!
//! A `build.rs` can generate a voter, prove it, and hand it to the rest of the build:
//!
//! ```
//! use outvote::{CellKind, CellOptions, Flag, Language, Options, Verdict};
//!
//! let voter = CellOptions::new(CellKind::Majority).width(32).flag(Flag::Err).build()?;
//! assert_eq!(voter.verify(&Options::default())?.verdict, Verdict::Pass);
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! // In a build script, `folder` is what `OUT_DIR` names.
//! let verilog = voter.emit(Language::Verilog)?;
//! outvote::write_file(folder.join("voter.v"), |out| out.write_all(&verilog))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assumption;
mod bits;
mod cells;
mod circuit;
mod design;
mod error;
mod faults;
mod files;
mod fingerprint;
mod formats;
mod fpga;
mod harden;
mod interrupt;
mod keyword;
mod logic;
mod naming;
mod netlist;
mod options;
mod pal;
mod pal_chip;
mod prove;
mod read;
mod read_back;
pub mod reliability;
mod report;
mod review;
#[cfg(feature = "rust-hdl")]
pub mod rust_hdl;
pub mod schedule;
mod sim;
mod simd;
mod simulation;
mod spreadsheet;
mod stimulus;
mod systems;
#[cfg(test)]
mod testing;
mod text_table;
mod toml_file;
mod tools;
mod verify;
mod waveform;

pub use assumption::{Assumption, AssumptionKind, Grounds};
pub use bits::Bits;
pub use cells::{Cell, CellKind, CellOptions, Crossing, Flag, Protection, Register, Style};
pub use circuit::Circuit;
pub use design::{Build, Design, HardenTable};
pub use error::{Error, Place, Result};
pub use faults::{
    Campaign, Denied, FaultClass, FaultCounts, FaultModel, FaultOptions, FaultReport, FaultResult,
    Shard, TestVectors,
};
pub use files::write_file;
pub use formats::{Language, ReadOptions};
pub use fpga::{
    BitAddress, BitCause, BitClass, BitCounts, BitFinding, BitTrace, BitstreamOptions,
    BitstreamUpsets, Board, ConfigurationUpsets, Connection, Exposure, FpgaBuild, FpgaOptions,
    TileUpsets, Utilisation, classify_bitstream,
};
pub use harden::{
    Audit, HardenOptions, Hardened, HardenedMemory, Memories, MergedGroup, Savings, Voting, audit,
    harden, harden_circuit,
};
pub use interrupt::shut_down;
pub use netlist::{Netlist, Port, Stats};
pub use options::{Engine, Options, Progress};
pub use pal::{ChipUse, PalFit, PalOptions, PinUse, Shortfall, fit_pal};
pub use pal_chip::device::{Device, PalMode};
pub use read::{read, read_circuit};
pub use review::Review;
pub use sim::Simulator;
pub use simd::Simd;
pub use simulation::{Change, SimOptions, Simulation, simulate};
pub use systems::{
    Checkpoint, Event, Scenario, System, SystemCheck, SystemKind, SystemOptions, Timeline, Trial,
};
pub use tools::{Installed, Tool, chip_database, install_tools};
pub use verify::{
    Counterexample, EquivOptions, Function, Identification, Identity, MatchBy, NearMiss, PortMap,
    PortValues, Property, Report, TableFormat, TruthTable, Verdict, XMasking, check, check_code,
    equiv, equiv_with, identify,
};
pub use waveform::Waveform;

/// Has `cargo test` compile and run the examples of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
