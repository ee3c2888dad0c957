// Written by record/api.py.

use super::Portable;
use outvote::reliability::{
    Comparison, Hours, Measures, Model, Probability, Rate, Recommendation, Scheme, Study, Sweep,
};
use outvote::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::io::Write;
use std::path::Path;
use std::str::FromStr;
use toml::Value;

#[test]
fn comparison() {
    implements!(Comparison: Clone + Debug + Display + Serialize + Portable);
    fields! { Comparison:
        time: Option<Hours>,
        level: f64,
        models: Vec<Measures>,
        assumptions: Vec<String>,
    }
    let _: fn(&Comparison, &mut dyn Write) -> std::io::Result<()> = Comparison::write_csv;
    let _: fn(&Comparison) -> Result<Vec<u8>> = Comparison::curves_csv;
    let _: fn(&Comparison) -> Result<String> = Comparison::svg;
}

#[test]
fn hours() {
    implements!(Hours: Clone + Copy + Debug + DeserializeOwned + FromStr<Err = Error> +
        PartialEq + PartialOrd + Serialize + TryFrom<Value, Error = Error> + Portable);
    let _: fn(f64) -> Result<Hours> = Hours::new;
    let _: fn(Hours) -> f64 = Hours::get;
}

#[test]
fn measures() {
    implements!(Measures: Clone + Debug + Default + Serialize + Portable);
    fields! { Measures:
        name: String,
        reliability: Option<f64>,
        unreliability: Option<f64>,
        mttf: Option<f64>,
        mission_time: Option<f64>,
        mission_time_ratio: Option<f64>,
        crossover_time: Option<f64>,
        availability: Option<f64>,
        unavailability: Option<f64>,
        steady_availability: Option<f64>,
        steady_unavailability: Option<f64>,
        safety: Option<f64>,
        unsafety: Option<f64>,
        maintainability: Option<f64>,
        redundancy_ratio: Option<f64>,
        needless_replacement: Option<f64>,
        detection_time: Option<f64>,
        notes: Vec<String>,
    }
}

#[test]
fn model() {
    implements!(Model: Clone + Debug + Default + DeserializeOwned + Portable);
    let _: fn(Model, usize) -> Model = Model::copies;
    let _: fn(Model, Rate) -> Model = Model::repair;
    let _: fn(Model, Probability) -> Model = Model::coverage;
    let _: fn(Model, Rate) -> Model = Model::voter_rate;
    let _: fn(Model, usize) -> Model = Model::stages;
    let _: fn(Model, Rate) -> Model = Model::intermittent;
    let _: fn(Model, Rate) -> Model = Model::flaky_rate;
    let _: fn(Model, usize) -> Model = Model::tolerate;
    let _: fn(Model, Hours) -> Model = Model::window;
    let _: fn(Model, Hours) -> Model = Model::step;
    let _: fn(Rate) -> Model = Model::part;
    let _: fn(Scheme, Rate) -> Model = Model::scheme;
    let _: fn(&Model, Hours) -> Result<Probability> = Model::reliability;
    let _: fn(&Model) -> Result<Option<f64>> = Model::mttf;
    fn series(members: impl IntoIterator<Item = Model>) -> Model {
        Model::series(members)
    }
    fn at_least(k: usize, members: impl IntoIterator<Item = Model>) -> Model {
        Model::at_least(k, members)
    }
    fn chain(start: impl Into<String>, down: impl IntoIterator<Item = impl Into<String>>) -> Model {
        Model::chain(start, down)
    }
    fn transition(
        this: Model,
        from: impl Into<String>,
        to: impl Into<String>,
        rate: Rate,
    ) -> Model {
        Model::transition(this, from, to, rate)
    }
    fn name(this: Model, name: impl Into<String>) -> Model {
        Model::name(this, name)
    }
}

#[test]
fn probability() {
    implements!(Probability: Clone + Copy + Debug + DeserializeOwned + Display +
        FromStr<Err = Error> + PartialEq + TryFrom<Value, Error = Error> + Portable);
    let _: fn(f64) -> Result<Probability> = Probability::new;
    let _: fn(Probability) -> f64 = Probability::get;
    let _: fn(Probability) -> f64 = Probability::complement;
}

#[test]
fn rate() {
    implements!(Rate: Clone + Copy + Debug + DeserializeOwned + FromStr<Err = Error> +
        PartialEq + PartialOrd + Serialize + TryFrom<Value, Error = Error> + Portable);
    let _: fn(f64) -> Result<Rate> = Rate::per_hour;
    let _: fn(Rate) -> f64 = Rate::get;
}

#[test]
fn recommendation() {
    implements!(Recommendation: Clone + Debug + Display + Serialize + Portable);
    fields! { Recommendation:
        meets_target: bool,
        n: usize,
        stages: usize,
        reliability: f64,
        unreliability: f64,
        simplex_unreliability: f64,
    }
}

#[test]
fn scheme() {
    implements!(Scheme: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + PartialEq + TryFrom<String, Error = Error> + Portable);
    let _: fn(usize, usize) -> Result<Scheme> = Scheme::k_of_n;
}

#[test]
fn study() {
    implements!(Study: Clone + Debug + Portable);
    let _: fn(Study, Hours) -> Study = Study::time;
    let _: fn(Study, Probability) -> Study = Study::level;
    let _: fn(Study, Sweep) -> Study = Study::sweep;
    let _: fn(&Study) -> Result<Comparison> = Study::run;
    fn new(models: impl IntoIterator<Item = Model>) -> Study {
        Study::new(models)
    }
    fn side_by_side(models: impl IntoIterator<Item = Model>) -> Study {
        Study::side_by_side(models)
    }
    fn load(path: impl AsRef<Path>) -> Result<Study> {
        Study::load(path)
    }
}

#[test]
fn sweep() {
    implements!(Sweep: Clone + Debug + DeserializeOwned + FromStr<Err = Error> +
        TryFrom<String, Error = Error> + Portable);
    let _: fn(&Sweep) -> bool = Sweep::sets_rate;
}

const _: fn(Rate, Rate, Hours, Probability) -> Result<Recommendation> =
    outvote::reliability::recommend;
