// Written by record/api.py.

use super::Portable;
use outvote::{
    Bits, CellOptions, Counterexample, Engine, Error, Function, Identification, Identity, MatchBy,
    NearMiss, Netlist, Options, PortMap, PortValues, Property, Report, Result, TableFormat,
    TruthTable, Verdict, XMasking,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::str::FromStr;

#[test]
fn counterexample() {
    implements!(Counterexample: Clone + Debug + Display + Eq + PartialEq + Serialize +
        Portable);
    fields! { Counterexample:
        inputs: PortValues,
        expected: PortValues,
        actual: PortValues,
        trace: Vec<PortValues>,
    }
}

#[test]
fn function() {
    implements!(Function: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Function:
        Majority = "majority",
        Threshold = "threshold",
        WordMajority = "word_majority",
        Median = "median",
        Mismatch = "mismatch",
        NoMajority = "no_majority",
        ReplicaDiffers = "replica_differs",
        Constant = "constant",
        Unknown = "unknown",
    }
    const _: &[Function] = Function::ALL;
    let _: fn(Function) -> &'static str = Function::as_str;
}

#[test]
fn identification() {
    implements!(Identification: Clone + Debug + Display + Serialize + Portable);
    fields! { Identification:
        module: String,
        replicas: Vec<String>,
        notes: Vec<String>,
        outputs: Vec<Identity>,
    }
}

#[test]
fn identity() {
    implements!(Identity: Clone + Debug + Serialize + Portable);
    fields! { Identity:
        output: String,
        function: Function,
        description: String,
        engine: Option<Engine>,
        undecided: bool,
        near_miss: Option<NearMiss>,
    }
}

#[test]
fn match_by() {
    implements!(MatchBy: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { MatchBy:
        Name = "name",
        Order = "order",
    }
    const _: &[MatchBy] = MatchBy::ALL;
    let _: fn(MatchBy) -> &'static str = MatchBy::as_str;
}

#[test]
fn near_miss() {
    implements!(NearMiss: Clone + Debug + Serialize + Portable);
    fields! { NearMiss:
        function: Function,
        description: String,
        counterexample: Counterexample,
    }
}

#[test]
fn port_map() {
    implements!(PortMap: Clone + Debug + Default + Portable);
    fn with(this: PortMap, role: impl Into<String>, ports: impl Into<String>) -> PortMap {
        PortMap::with(this, role, ports)
    }
}

#[test]
fn port_values() {
    implements!(PortValues: Clone + Debug + Default + DeserializeOwned + Display + Eq +
        PartialEq + Serialize + Portable);
    let _: for<'s> fn(&'s PortValues, &str) -> Option<&'s Bits> = PortValues::get;
    fn iter(this: &PortValues) -> impl Iterator<Item = (&str, &Bits)> {
        PortValues::iter(this)
    }
}

#[test]
fn property() {
    implements!(Property: Clone + Debug + Display + Serialize + Portable);
    fields! { Property:
        name: String,
        statement: String,
        verdict: Verdict,
        engine: Engine,
        method: String,
        counterexample: Option<Counterexample>,
    }
}

#[test]
fn report() {
    implements!(Report: Clone + Debug + Display + Serialize + Portable);
    fields! { Report:
        verdict: Verdict,
        engine: Engine,
        subject: String,
        counterexample: Option<Counterexample>,
        properties: Vec<Property>,
        notes: Vec<String>,
        unchecked: Vec<String>,
        x_masking: Option<XMasking>,
        warnings: Vec<String>,
    }
}

#[test]
fn table_format() {
    implements!(TableFormat: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { TableFormat:
        Text = "text",
        Csv = "csv",
        Markdown = "markdown",
        Json = "json",
    }
    const _: &[TableFormat] = TableFormat::ALL;
    let _: fn(TableFormat) -> &'static str = TableFormat::as_str;
}

#[test]
fn truth_table() {
    implements!(TruthTable: Clone + Debug + Portable);
    let _: fn(&Netlist) -> Result<TruthTable> = TruthTable::new;
    let _: fn(&TruthTable) -> &[String] = TruthTable::notes;
    let _: fn(&TruthTable, TableFormat, &mut dyn Write) -> std::io::Result<()> = TruthTable::write;
    fn names(this: &TruthTable) -> impl Iterator<Item = &str> {
        TruthTable::names(this)
    }
    fn rows(this: &TruthTable) -> impl Iterator<Item = Vec<Bits>> + '_ {
        TruthTable::rows(this)
    }
}

#[test]
fn verdict() {
    implements!(Verdict: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Verdict:
        Pass = "pass",
        Undecided = "undecided",
        Fail = "fail",
    }
    const _: &[Verdict] = Verdict::ALL;
    let _: fn(Verdict) -> &'static str = Verdict::as_str;
}

#[test]
fn x_masking() {
    implements!(XMasking: Clone + Debug + Display + Eq + PartialEq + Serialize + Portable);
    fields! { XMasking:
        masked: bool,
        leaking: Vec<String>,
    }
}

const _: fn(&Netlist, &CellOptions, &PortMap, &Options) -> Result<Report> = outvote::check;

const _: fn(&Netlist, &Netlist, MatchBy, &Options) -> Result<Report> = outvote::equiv;

const _: fn(&Netlist, &Options) -> Result<Identification> = outvote::identify;
