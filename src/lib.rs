//! Generates voter logic for fault-tolerant hardware, and checks it exhaustively at gate level.

mod bits;
mod cells;
mod design;
mod error;
mod faults;
mod files;
mod formats;
mod harden;
mod keyword;
mod logic;
mod netlist;
mod options;
mod pal;
mod prove;
mod read;
mod rtl;
#[cfg(feature = "rust-hdl")]
pub mod rust_hdl;
mod sim;
mod spreadsheet;
mod systems;
#[cfg(test)]
mod testing;
mod toml_file;
mod tools;
mod verify;
mod waveform;

pub use bits::Bits;
pub use cells::{Cell, CellKind, CellOptions, Flag, Register, Style};
pub use design::{Build, Design};
pub use error::{Error, Place, Result};
pub use faults::{
    Campaign, FaultClass, FaultCounts, FaultModel, FaultOptions, FaultReport, FaultResult, Shard,
    TestVectors,
};
pub use files::write_file;
pub use formats::Language;
pub use harden::{Audit, HardenOptions, Hardened, MergedGroup, Voting, audit, harden};
pub use netlist::{Netlist, Port, Stats};
pub use options::{Engine, Options, Progress};
pub use pal::{ChipUse, Device, PalFit, PalMode, PalOptions, PinUse, Shortfall, fit_pal};
pub use read::{ReadOptions, read};
pub use sim::{Simd, Simulator};
pub use systems::{Event, Scenario, System, SystemKind, SystemOptions, Timeline};
pub use tools::{Installed, Tool, install_tools};
pub use verify::{
    Counterexample, Function, Identification, Identity, MatchBy, NearMiss, PortMap, PortValues,
    Property, Report, TableFormat, TruthTable, Verdict, XMasking, check, equiv, identify,
};
pub use waveform::Waveform;
