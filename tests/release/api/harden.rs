// Written by record/api.py.

use super::Portable;
use outvote::{
    Audit, Error, FaultOptions, Flag, HardenOptions, Hardened, Language, MergedGroup, Netlist,
    Options, Report, Result, Stats, Verdict, Voting,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;
use std::str::FromStr;

#[test]
fn audit() {
    implements!(Audit: Clone + Debug + Display + Serialize + Portable);
    fields! { Audit:
        verdict: Verdict,
        flip_flops: usize,
        unprotected: Vec<String>,
        undecided: Vec<String>,
        merged_replicas: Vec<MergedGroup>,
        merged_voters: Vec<MergedGroup>,
    }
}

#[test]
fn harden_options() {
    implements!(HardenOptions: Clone + Debug + Default + Portable);
    let _: fn(HardenOptions, usize) -> HardenOptions = HardenOptions::n;
    let _: fn(HardenOptions, Voting) -> HardenOptions = HardenOptions::voting;
    let _: fn(HardenOptions, bool) -> HardenOptions = HardenOptions::replicate_inputs;
    let _: fn(HardenOptions, bool) -> HardenOptions = HardenOptions::replicate_outputs;
    let _: fn(HardenOptions, Flag) -> HardenOptions = HardenOptions::flag;
    fn except(this: HardenOptions, pattern: impl Into<String>) -> HardenOptions {
        HardenOptions::except(this, pattern)
    }
}

#[test]
fn hardened() {
    implements!(Hardened: Clone + Debug + Display + Serialize + Portable);
    fields! { Hardened:
        report: Report,
        before: Stats,
        after: Stats,
        unprotected: Vec<String>,
        single_points_of_failure: Vec<String>,
    }
    let _: fn(&Hardened) -> Result<Netlist> = Hardened::netlist;
    let _: fn(&Hardened, Language) -> Result<Vec<u8>> = Hardened::emit;
    fn write(this: &Hardened, path: impl AsRef<Path>, language: Language) -> Result<()> {
        Hardened::write(this, path, language)
    }
}

#[test]
fn merged_group() {
    implements!(MergedGroup: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { MergedGroup:
        names: Vec<String>,
        left: usize,
    }
}

#[test]
fn voting() {
    implements!(Voting: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Voting:
        Registers = "registers",
        Outputs = "outputs",
    }
    const _: &[Voting] = Voting::ALL;
    let _: fn(Voting) -> &'static str = Voting::as_str;
}

const _: fn(&Netlist, Option<&Netlist>, &FaultOptions, &Options) -> Result<Audit> = outvote::audit;

const _: fn(&Netlist, &HardenOptions, &Options) -> Result<Hardened> = outvote::harden;
