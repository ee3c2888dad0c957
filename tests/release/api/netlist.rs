// Written by record/api.py.

use super::Portable;
use outvote::{Bits, Language, Netlist, Port, Result, Stats};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};

#[test]
fn netlist() {
    implements!(Netlist: Clone + Debug + Portable);
    let _: fn(&Netlist, Language) -> Result<Vec<u8>> = Netlist::emit;
    let _: fn(&Netlist) -> Stats = Netlist::stats;
    let _: fn(&Netlist) -> &str = Netlist::name;
    let _: fn(&Netlist) -> &[Port] = Netlist::inputs;
    let _: fn(&Netlist) -> &[Port] = Netlist::outputs;
    let _: fn(&mut Netlist, &str, &Bits) -> Result<()> = Netlist::tie;
}

#[test]
fn port() {
    implements!(Port: Clone + Debug + Eq + PartialEq + Portable);
    let _: fn(&Port) -> &str = Port::name;
    let _: fn(&Port) -> usize = Port::width;
}

#[test]
fn stats() {
    implements!(Stats: Clone + Debug + Default + Display + Eq + PartialEq + Serialize +
        Portable);
    fields! { Stats:
        gates: usize,
        gates_by_kind: BTreeMap<&'static str, usize>,
        two_input_gates: usize,
        flip_flops: usize,
        depth: usize,
    }
}
