// Written by record/api.py.

use super::Portable;
use outvote::{
    Bits, Engine, Error, Netlist, Options, Place, Progress, ReadOptions, Result, Simd, Waveform,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

#[test]
fn bits() {
    implements!(Bits: Clone + Debug + Default + DeserializeOwned + Display + Eq + From<bool> +
        FromIterator<bool> + FromStr<Err = Error> + Hash + Index<usize, Output = bool> +
        PartialEq + Serialize + Portable);
    let _: fn(u64, usize) -> Bits = Bits::new;
    let _: fn(&Bits) -> usize = Bits::width;
    let _: fn(&Bits) -> Option<u64> = Bits::to_u64;
    fn iter(this: &Bits) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + Clone + '_ {
        Bits::iter(this)
    }
}

#[test]
fn engine() {
    implements!(Engine: Clone + Copy + Debug + DeserializeOwned + Display + Eq +
        FromStr<Err = Error> + Hash + Ord + PartialEq + PartialOrd + Serialize + Portable);
    keywords! { Engine:
        Auto = "auto",
        Sim = "sim",
        Count = "count",
        Bdd = "bdd",
        Sat = "sat",
    }
    const _: &[Engine] = Engine::ALL;
    let _: fn(Engine) -> &'static str = Engine::as_str;
}

#[test]
fn error() {
    implements!(Error: Clone + Debug + Display + std::error::Error + Portable);
    let _: fn(&Error) -> &str = Error::message;
    let _: fn(&Error) -> Option<&Place> = Error::place;
    let _: fn(&Error) -> Option<&str> = Error::help;
}

#[test]
fn options() {
    implements!(Options: Clone + Debug + Default + Send + Sync + Unpin);
    let _: fn(Options, Engine) -> Options = Options::engine;
    let _: fn(Options, usize) -> Options = Options::threads;
    let _: fn(Options, Duration) -> Options = Options::timeout;
    let _: fn(Options, Simd) -> Options = Options::simd;
    fn on_progress(
        this: Options,
        handler: impl Fn(Progress<'_>) + Send + Sync + 'static,
    ) -> Options {
        Options::on_progress(this, handler)
    }
}

#[test]
fn place() {
    implements!(Place: Clone + Debug + Display + Eq + PartialEq + Portable);
    fields! { Place:
        file: PathBuf,
        line: Option<usize>,
        excerpt: Option<String>,
    }
}

#[test]
fn progress() {
    implements!(Progress<'static>: Clone + Copy + Debug + Portable);
    fields! { Progress<'static>:
        task: &'static str,
        fraction: f64,
        is_stage: bool,
    }
}

#[test]
fn read_options() {
    implements!(ReadOptions: Clone + Debug + Default + Portable);
    let _: fn(ReadOptions, Duration) -> ReadOptions = ReadOptions::timeout;
    fn top(this: ReadOptions, module: impl Into<String>) -> ReadOptions {
        ReadOptions::top(this, module)
    }
    fn parameter(
        this: ReadOptions,
        name: impl Into<String>,
        value: impl Into<String>,
    ) -> ReadOptions {
        ReadOptions::parameter(this, name, value)
    }
    fn define(this: ReadOptions, name: impl Into<String>, value: impl Into<String>) -> ReadOptions {
        ReadOptions::define(this, name, value)
    }
    fn include_dir(this: ReadOptions, folder: impl Into<PathBuf>) -> ReadOptions {
        ReadOptions::include_dir(this, folder)
    }
    fn tie(this: ReadOptions, port: impl Into<String>, value: Bits) -> ReadOptions {
        ReadOptions::tie(this, port, value)
    }
}

const _: fn(Result<u8>) -> std::result::Result<u8, Error> = std::convert::identity;

const _: fn(Result<u8, u16>) -> std::result::Result<u8, u16> = std::convert::identity;

#[test]
fn waveform() {
    implements!(Waveform: Clone + Debug + Default + Portable);
    let _: for<'s> fn(&'s Waveform, &str, &str) -> Option<&'s [Bits]> = Waveform::signal;
    let _: fn(&Waveform, &mut dyn Write) -> std::io::Result<()> = Waveform::write_vcd;
}

fn read(files: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Netlist> {
    outvote::read(files, options)
}

fn write_file(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    outvote::write_file(path, write)
}
