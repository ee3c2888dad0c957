// Written by record/api.py.

use super::Portable;
use outvote::{
    Campaign, CellOptions, Error, FaultClass, FaultCounts, FaultModel, FaultOptions, FaultReport,
    FaultResult, Netlist, Options, PortMap, PortValues, Result, Shard, TestVectors, Waveform,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::str::FromStr;

#[test]
fn campaign() {
    implements!(Campaign: Portable);
    let _: fn(&Netlist, &FaultOptions) -> Result<Campaign> = Campaign::new;
    let _: fn(&Campaign, &Options) -> Result<FaultReport> = Campaign::run;
    let _: fn(&Campaign, &str, &Options) -> Result<Waveform> = Campaign::witness;
    let _: fn(&Campaign, &Options) -> Result<TestVectors> = Campaign::test_vectors;
}

#[test]
fn fault_class() {
    implements!(FaultClass: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { FaultClass:
        Masked = "masked",
        Corrected = "corrected",
        Detected = "detected",
        Silent = "silent",
        Undecided = "undecided",
    }
    const _: &[FaultClass] = FaultClass::ALL;
    let _: fn(FaultClass) -> &'static str = FaultClass::as_str;
}

#[test]
fn fault_counts() {
    implements!(FaultCounts: Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq +
        Serialize + Portable);
    fields! { FaultCounts:
        faults: usize,
        masked: usize,
        corrected: usize,
        detected: usize,
        silent: usize,
        undecided: usize,
        latent: usize,
        latent_undecided: usize,
    }
}

#[test]
fn fault_model() {
    implements!(FaultModel: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { FaultModel:
        Stuck = "stuck",
        Flip = "flip",
        Upset = "upset",
        Lut = "lut",
    }
    const _: &[FaultModel] = FaultModel::ALL;
    let _: fn(FaultModel) -> &'static str = FaultModel::as_str;
}

#[test]
fn fault_options() {
    implements!(FaultOptions: Clone + Debug + Portable);
    let _: fn(FaultModel) -> FaultOptions = FaultOptions::new;
    let _: fn(FaultOptions, bool) -> FaultOptions = FaultOptions::collapse;
    let _: fn(FaultOptions, usize) -> FaultOptions = FaultOptions::order;
    let _: fn(FaultOptions, bool) -> FaultOptions = FaultOptions::reset_once;
    let _: fn(FaultOptions, CellOptions, PortMap) -> FaultOptions = FaultOptions::cell;
    let _: fn(FaultOptions, usize) -> FaultOptions = FaultOptions::wrong_replicas;
    let _: fn(FaultOptions, usize) -> FaultOptions = FaultOptions::strike_at;
    let _: fn(FaultOptions, bool) -> FaultOptions = FaultOptions::simulate_only;
    let _: fn(FaultOptions, Shard) -> FaultOptions = FaultOptions::shard;
    fn flag(this: FaultOptions, output: impl Into<String>) -> FaultOptions {
        FaultOptions::flag(this, output)
    }
    fn voted(this: FaultOptions, outputs: impl Into<String>) -> FaultOptions {
        FaultOptions::voted(this, outputs)
    }
    fn only(this: FaultOptions, pattern: impl Into<String>) -> FaultOptions {
        FaultOptions::only(this, pattern)
    }
    fn except(this: FaultOptions, pattern: impl Into<String>) -> FaultOptions {
        FaultOptions::except(this, pattern)
    }
    fn reset(this: FaultOptions, input: impl Into<String>) -> FaultOptions {
        FaultOptions::reset(this, input)
    }
    fn stimulus(this: FaultOptions, file: impl Into<PathBuf>) -> FaultOptions {
        FaultOptions::stimulus(this, file)
    }
}

#[test]
fn fault_report() {
    implements!(FaultReport: Clone + Debug + DeserializeOwned + Display + PartialEq +
        Serialize + Portable);
    fields! { FaultReport:
        subject: String,
        model: FaultModel,
        order: usize,
        counts: FaultCounts,
        coverage: f64,
        smallest_defeat: Option<usize>,
        notes: Vec<String>,
        results: Vec<FaultResult>,
    }
    let _: fn(&FaultReport, &mut dyn Write) -> std::io::Result<()> = FaultReport::write_csv;
    fn merge(files: &[impl AsRef<Path>]) -> Result<FaultReport> {
        FaultReport::merge(files)
    }
}

#[test]
fn fault_result() {
    implements!(FaultResult: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize +
        Portable);
    fields! { FaultResult:
        number: usize,
        name: String,
        sites: Vec<String>,
        class: FaultClass,
        latent: Option<bool>,
        inputs: Option<PortValues>,
        cycle: Option<usize>,
        strike: Option<usize>,
    }
}

#[test]
fn shard() {
    implements!(Shard: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + PartialEq + Serialize + Portable);
}

#[test]
fn test_vectors() {
    implements!(TestVectors: Clone + Debug + Portable);
    let _: fn(&TestVectors) -> usize = TestVectors::count;
    let _: fn(&TestVectors) -> usize = TestVectors::exposed;
    let _: fn(&TestVectors, &mut dyn Write) -> std::io::Result<()> = TestVectors::write_csv;
}
