// Written by record/api.py.

use super::Portable;
use outvote::{Error, Language};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;
use std::str::FromStr;

#[test]
fn language() {
    implements!(Language: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Language:
        Verilog = "verilog",
        Vhdl = "vhdl",
        Blif = "blif",
        Aiger = "aiger",
        AigerAscii = "aiger-ascii",
        Bench = "bench",
    }
    const _: &[Language] = Language::ALL;
    let _: fn(Language) -> &'static str = Language::as_str;
    let _: fn(Language) -> &'static str = Language::extension;
    fn from_path(path: impl AsRef<Path>) -> Option<Language> {
        Language::from_path(path)
    }
}
