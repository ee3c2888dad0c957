// Written by record/api.py.

use super::Portable;
use outvote::Result;
use outvote::reliability::{Hours, Rate};
use outvote::schedule::{Disturbances, Estimate, Run, Schedule, Strategies, Tasks};
use serde::Serialize;
use std::fmt::{Debug, Display};
use std::path::Path;

#[test]
fn disturbances() {
    implements!(Disturbances: Clone + Copy + Debug + Portable);
    let _: fn(Rate, Rate, Hours) -> Disturbances = Disturbances::new;
    let _: fn(Disturbances, usize, u64) -> Disturbances = Disturbances::monte_carlo;
}

#[test]
fn estimate() {
    implements!(Estimate: Clone + Copy + Debug + PartialEq + Serialize + Portable);
    fields! { Estimate:
        mean: f64,
        standard_error: f64,
    }
}

#[test]
fn run() {
    implements!(Run: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Run:
        task: String,
        start: usize,
        length: usize,
        deadline: Option<usize>,
    }
}

#[test]
fn schedule() {
    implements!(Schedule: Clone + Debug + Display + Serialize + Portable);
    fields! { Schedule:
        best_distance: usize,
        expected_failures: Strategies<f64>,
        by_distance: Vec<f64>,
        slots: usize,
        orders: [Vec<Run>; 3],
        monte_carlo: Option<Strategies<Estimate>>,
        notes: Vec<String>,
    }
    let _: fn(&Schedule) -> String = Schedule::svg;
}

#[test]
fn strategies() {
    implements!(Strategies<f64>: Clone + Copy + Debug + PartialEq + Serialize + Portable);
    fields! { Strategies<f64>:
        conventional: f64,
        random: f64,
        best: f64,
    }
}

#[test]
fn tasks() {
    implements!(Tasks: Clone + Debug + Portable);
    let _: fn(usize) -> Result<Tasks> = Tasks::equal;
    let _: fn(&Tasks, &Disturbances) -> Result<Schedule> = Tasks::schedule;
    fn load(path: impl AsRef<Path>, slot: f64) -> Result<Tasks> {
        Tasks::load(path, slot)
    }
}
