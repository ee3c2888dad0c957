// Written by record/api.py.

use super::Portable;
use outvote::reliability::{Hours, Rate};
use outvote::{
    Checkpoint, Error, Event, Language, Netlist, Options, Report, Result, Scenario, System,
    SystemKind, SystemOptions, Timeline, Trial, Waveform,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;
use std::str::FromStr;

#[test]
fn checkpoint() {
    implements!(Checkpoint: Clone + Copy + Debug + Serialize + Portable);
    fields! { Checkpoint:
        time: f64,
        simulated: f64,
        standard_error: f64,
        model: f64,
    }
}

#[test]
fn event() {
    implements!(Event: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Event:
        cycle: usize,
        source: String,
        text: String,
    }
}

#[test]
fn scenario() {
    implements!(Scenario: Clone + Debug + Portable);
    fn load(path: impl AsRef<Path>) -> Result<Scenario> {
        Scenario::load(path)
    }
}

#[test]
fn system() {
    implements!(System: Clone + Debug + Portable);
    let _: fn(&System, Rate, Hours, Hours, usize, &Options) -> Result<Trial> = System::monte_carlo;
    let _: fn(&System) -> &str = System::name;
    let _: fn(&System) -> Result<Netlist> = System::netlist;
    let _: fn(&System, Language) -> Result<Vec<u8>> = System::emit;
    let _: fn(&System, Language) -> Result<Vec<u8>> = System::test_bench;
    let _: fn(&System, &Scenario, Language) -> Result<Vec<u8>> = System::scenario_bench;
    let _: fn(&System, &Options) -> Result<Report> = System::verify;
    let _: fn(&System, &Netlist, &Options) -> Result<Report> = System::prove;
    let _: fn(&System, &Scenario) -> Result<Timeline> = System::simulate;
}

#[test]
fn system_kind() {
    implements!(SystemKind: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { SystemKind:
        Nmr = "nmr",
        Triplicated = "triplicated",
        Staged = "staged",
        Standby = "standby",
        Lockout = "lockout",
        TmrSpare = "tmr-spare",
        SpareGlue = "spare-glue",
        TrafficLight = "traffic-light",
    }
    const _: &[SystemKind] = SystemKind::ALL;
    let _: fn(SystemKind) -> &'static str = SystemKind::as_str;
}

#[test]
fn system_options() {
    implements!(SystemOptions: Clone + Debug + DeserializeOwned + Portable);
    let _: fn(SystemKind) -> SystemOptions = SystemOptions::new;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::n;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::width;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::stages;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::spares;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::tolerate;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::window;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::crossings;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::step_cycles;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::green_frames;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::yellow_frames;
    let _: fn(SystemOptions, usize) -> SystemOptions = SystemOptions::baud_cycles;
    let _: fn(SystemOptions, bool) -> SystemOptions = SystemOptions::triplicate;
    let _: fn(SystemOptions, bool) -> SystemOptions = SystemOptions::give_up;
    let _: fn(SystemOptions, bool) -> SystemOptions = SystemOptions::unsynchronised;
    let _: fn(&SystemOptions) -> Result<System> = SystemOptions::build;
    fn name(this: SystemOptions, name: impl Into<String>) -> SystemOptions {
        SystemOptions::name(this, name)
    }
}

#[test]
fn timeline() {
    implements!(Timeline: Clone + Debug + Display + Serialize + Portable);
    fields! { Timeline:
        events: Vec<Event>,
        waveform: Waveform,
    }
}

#[test]
fn trial() {
    implements!(Trial: Clone + Debug + Display + Serialize + Portable);
    fields! { Trial:
        runs: usize,
        checkpoints: Vec<Checkpoint>,
    }
}
