//! A client of the whole public API of the last release. Most of it passes by compiling.
#![allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes)]

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

/// The traits that the compiler gives a type, and takes away when a private field changes.
trait Portable: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Portable for T {}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

/// A raw pointer does not coerce as a reference does, so the type must be the very same.
macro_rules! fields {
    ($type:ty: $($field:ident: $field_type:ty,)+) => {{
        fn check(value: &$type) {
            $(let _: *const $field_type = &raw const value.$field;)+
        }
    }};
}

macro_rules! keywords {
    ($type:ident: $($variant:ident = $word:literal,)+) => {
        super::assert_keywords($type::ALL, $type::as_str, &[$(($type::$variant, $word)),+])
    };
}

/// Each variant keeps its word and its rank among the others. New ones may come anywhere.
fn assert_keywords<T>(all: &[T], as_str: fn(T) -> &'static str, released: &[(T, &str)])
where
    T: Copy + Debug + Ord + FromStr<Err = outvote::Error>,
{
    for &(value, word) in released {
        assert!(all.contains(&value), "{value:?} is not listed");
        assert_eq!(as_str(value), word);
        assert_eq!(word.parse::<T>().unwrap(), value);
    }
    assert!(released.is_sorted_by_key(|&(value, _)| value), "the order of {released:?} changed");
}

mod basics;
mod cells;
mod design;
mod faults;
mod formats;
mod fpga;
mod harden;
mod netlist;
mod pal;
mod reliability;
#[cfg(feature = "rust-hdl")]
mod rust_hdl;
mod schedule;
mod sim;
mod systems;
mod tools;
mod verify;
