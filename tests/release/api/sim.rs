// Written by record/api.py.

use super::Portable;
use outvote::{Bits, Error, Netlist, Result, Simd, Simulator};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

#[test]
fn simd() {
    implements!(Simd: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Simd:
        Avx512 = "avx512",
        Avx2 = "avx2",
        Neon = "neon",
        Portable = "portable",
    }
    const _: &[Simd] = Simd::ALL;
    let _: fn(Simd) -> &'static str = Simd::as_str;
    let _: fn() -> Vec<Simd> = Simd::available;
}

#[test]
fn simulator<'a>() {
    implements!(Simulator<'static>: Clone + Debug + Portable);
    let _: fn(&'a Netlist) -> Simulator<'a> = Simulator::<'a>::new;
    let _: fn(&mut Simulator<'a>, &[Bits]) -> Result<Vec<Bits>> = Simulator::<'a>::step;
}
