// Written by record/api.py.

use super::Portable;
use outvote::{
    Cell, CellKind, CellOptions, Error, Flag, Language, Netlist, Options, Register, Report, Result,
    Style,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

#[test]
fn cell() {
    implements!(Cell: Clone + Debug + Portable);
    let _: fn(&Cell) -> &str = Cell::name;
    let _: fn(&Cell) -> &CellOptions = Cell::options;
    let _: fn(&Cell) -> Result<Netlist> = Cell::netlist;
    let _: fn(&Cell, Language) -> Result<Vec<u8>> = Cell::emit;
    let _: fn(&Cell, Language) -> Result<Vec<u8>> = Cell::test_bench;
    let _: fn(&Cell, &Options) -> Result<Report> = Cell::verify;
}

#[test]
fn cell_kind() {
    implements!(CellKind: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { CellKind:
        Majority = "majority",
        Threshold = "threshold",
        WordVoter = "word-voter",
        Median = "median",
        MaskedVoter = "masked-voter",
        ErrorDetector = "error-detector",
        Switch = "switch",
        Disagreement = "disagreement",
    }
    const _: &[CellKind] = CellKind::ALL;
    let _: fn(CellKind) -> &'static str = CellKind::as_str;
}

#[test]
fn cell_options() {
    implements!(CellOptions: Clone + Debug + Portable);
    let _: fn(CellKind) -> CellOptions = CellOptions::new;
    let _: fn(CellOptions, usize) -> CellOptions = CellOptions::n;
    let _: fn(CellOptions, usize) -> CellOptions = CellOptions::k;
    let _: fn(CellOptions, usize) -> CellOptions = CellOptions::width;
    let _: fn(CellOptions, Style) -> CellOptions = CellOptions::style;
    let _: fn(CellOptions, Flag) -> CellOptions = CellOptions::flag;
    let _: fn(CellOptions, bool) -> CellOptions = CellOptions::signed;
    let _: fn(CellOptions, usize) -> CellOptions = CellOptions::ignore_low;
    let _: fn(CellOptions, bool) -> CellOptions = CellOptions::reduce;
    let _: fn(CellOptions, Register) -> CellOptions = CellOptions::register;
    let _: fn(&CellOptions) -> Result<Cell> = CellOptions::build;
    fn name(this: CellOptions, name: impl Into<String>) -> CellOptions {
        CellOptions::name(this, name)
    }
}

#[test]
fn flag() {
    implements!(Flag: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Flag:
        Err = "err",
        Mismatch = "mismatch",
        NoMajority = "no_majority",
    }
    const _: &[Flag] = Flag::ALL;
    let _: fn(Flag) -> &'static str = Flag::as_str;
}

#[test]
fn register() {
    implements!(Register: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Register:
        SyncReset = "sync-reset",
        AsyncReset = "async-reset",
        NoReset = "no-reset",
    }
    const _: &[Register] = Register::ALL;
    let _: fn(Register) -> &'static str = Register::as_str;
}

#[test]
fn style() {
    implements!(Style: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Style:
        AndOr = "and-or",
        Nand = "nand",
        Mux = "mux",
        Small = "small",
        Shallow = "shallow",
    }
    const _: &[Style] = Style::ALL;
    let _: fn(Style) -> &'static str = Style::as_str;
}
