// Written by record/api.py.

use super::Portable;
use outvote::{
    ChipUse, Device, Error, Netlist, Options, PalFit, PalMode, PalOptions, PinUse, Report, Result,
    Shortfall, Verdict,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::str::FromStr;

#[test]
fn chip_use() {
    implements!(ChipUse: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { ChipUse:
        name: String,
        mode: Option<PalMode>,
        pins: Vec<PinUse>,
        fails_unnoticed: Option<bool>,
    }
}

#[test]
fn device() {
    implements!(Device: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Device:
        Palce16v8 = "palce16v8",
        Gal16v8 = "gal16v8",
        Atf16v8 = "atf16v8",
        Gal22v10 = "gal22v10",
    }
    const _: &[Device] = Device::ALL;
    let _: fn(Device) -> &'static str = Device::as_str;
}

#[test]
fn pal_fit() {
    implements!(PalFit: Clone + Debug + Display + Serialize + Portable);
    fields! { PalFit:
        verdict: Verdict,
        device: Device,
        chips: Vec<ChipUse>,
        shortfall: Option<Shortfall>,
        proof: Option<Report>,
        notes: Vec<String>,
    }
    fn write(this: &PalFit, directory: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        PalFit::write(this, directory)
    }
    fn left_over(this: &PalFit, directory: impl AsRef<Path>) -> Option<String> {
        PalFit::left_over(this, directory)
    }
}

#[test]
fn pal_mode() {
    implements!(PalMode: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { PalMode:
        Simple = "simple",
        Complex = "complex",
        Registered = "registered",
    }
    const _: &[PalMode] = PalMode::ALL;
    let _: fn(PalMode) -> &'static str = PalMode::as_str;
}

#[test]
fn pal_options() {
    implements!(PalOptions: Clone + Debug + Default + DeserializeOwned + Portable);
    let _: fn(PalOptions, Device) -> PalOptions = PalOptions::device;
    let _: fn(PalOptions, PalMode) -> PalOptions = PalOptions::mode;
    let _: fn(PalOptions, usize) -> PalOptions = PalOptions::max_chips;
    fn flag(this: PalOptions, output: impl Into<String>) -> PalOptions {
        PalOptions::flag(this, output)
    }
    fn pin(this: PalOptions, signal: impl Into<String>, pin: u8) -> PalOptions {
        PalOptions::pin(this, signal, pin)
    }
    fn chip(this: PalOptions, signals: impl IntoIterator<Item = impl Into<String>>) -> PalOptions {
        PalOptions::chip(this, signals)
    }
}

#[test]
fn pin_use() {
    implements!(PinUse: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { PinUse:
        pin: u8,
        signal: String,
        terms: Option<usize>,
        terms_available: Option<usize>,
    }
}

#[test]
fn shortfall() {
    implements!(Shortfall: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Shortfall:
        output: String,
        needs: String,
        available: String,
        remedy: String,
    }
}

const _: fn(&Netlist, &PalOptions, &Options) -> Result<PalFit> = outvote::fit_pal;
