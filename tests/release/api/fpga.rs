// Written by record/api.py.

use super::Portable;
use indexmap::IndexMap;
use outvote::{
    Board, Connection, Exposure, FaultCounts, FaultModel, FpgaBuild, FpgaOptions, Installed,
    MergedGroup, Report, Result, Tool, Utilisation, Verdict,
};
use serde::Serialize;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[test]
fn board() {
    implements!(Board: Clone + Debug + Portable);
    let _: fn(&Board) -> &str = Board::name;
    fn names() -> impl Iterator<Item = &'static str> {
        Board::names()
    }
    fn load(name_or_file: impl AsRef<Path>) -> Result<Board> {
        Board::load(name_or_file)
    }
}

#[test]
fn connection() {
    implements!(Connection: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Connection:
        pin: String,
        label: Option<String>,
        signal: String,
    }
}

#[test]
fn exposure() {
    implements!(Exposure: Clone + Debug + Display + Serialize + Portable);
    fields! { Exposure:
        model: FaultModel,
        counts: FaultCounts,
        single_points_of_failure: Vec<String>,
        undecided_sites: Vec<String>,
    }
}

#[test]
fn fpga_build() {
    implements!(FpgaBuild: Clone + Debug + Display + Serialize + Portable);
    fields! { FpgaBuild:
        verdict: Verdict,
        module: String,
        board: String,
        problems: Vec<String>,
        connections: Vec<Connection>,
        utilisation: Vec<Utilisation>,
        clock_mhz: f64,
        fmax_mhz: Option<f64>,
        merged_replicas: Vec<MergedGroup>,
        merged_voters: Vec<MergedGroup>,
        proof: Option<Report>,
        faults: Vec<Exposure>,
        notes: Vec<String>,
        tools: IndexMap<Tool, Installed>,
        bitstream: Option<PathBuf>,
        program_command: Vec<String>,
    }
    let _: fn(&FpgaBuild) -> Result<()> = FpgaBuild::program;
}

#[test]
fn fpga_options() {
    implements!(FpgaOptions: Clone + Debug + Default + Portable);
    let _: fn(FpgaOptions, usize) -> FpgaOptions = FpgaOptions::speed_up;
    let _: fn(FpgaOptions, Duration) -> FpgaOptions = FpgaOptions::fault_time;
}

#[test]
fn utilisation() {
    implements!(Utilisation: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Utilisation:
        resource: String,
        used: usize,
        available: usize,
    }
}
