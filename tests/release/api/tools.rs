// Written by record/api.py.

use super::Portable;
use outvote::{Error, Installed, Result, Tool};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::PathBuf;
use std::str::FromStr;

#[test]
fn installed() {
    implements!(Installed: Clone + Debug + Eq + PartialEq + Serialize + Portable);
    fields! { Installed:
        path: PathBuf,
        version: String,
    }
}

#[test]
fn tool() {
    implements!(Tool: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Tool:
        Yosys = "yosys",
        Ghdl = "ghdl",
        NextpnrIce40 = "nextpnr-ice40",
        Icepack = "icepack",
        NextpnrEcp5 = "nextpnr-ecp5",
        Ecppack = "ecppack",
        NextpnrGowin = "nextpnr-himbaechel",
        GowinPack = "gowin_pack",
        OpenFpgaLoader = "openFPGALoader",
    }
    const _: &[Tool] = Tool::ALL;
    let _: fn(Tool) -> &'static str = Tool::as_str;
    let _: fn(Tool) -> String = Tool::variable;
    let _: fn(Tool) -> Result<Vec<Installed>> = Tool::find;
}

fn install_tools(on_step: impl Fn(&str)) -> Result<PathBuf> {
    outvote::install_tools(on_step)
}
