//! Gives any bytes to the parser that `FUZZED_FILE` selects by its extension. It may refuse them,
//! but not panic or hang.
#![no_main]

use outvote::schedule::{Disturbances, Tasks};
use outvote::{Language, ReadOptions, Result};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = std::env::var("FUZZED_FILE").expect("scripts/fuzz sets FUZZED_FILE");
    std::fs::write(&file, bytes).expect("the file can be written");
    let _ = parse(&file);
});

fn parse(file: &str) -> Result<()> {
    if file.ends_with(".csv") || file.ends_with(".toml") {
        let faults = Disturbances::new("1e-6".parse()?, "1e-4".parse()?, "3".parse()?);
        return Tasks::load(file, 1.0)?.schedule(&faults).map(drop);
    }
    outvote::read(&[file], &ReadOptions::default())?.emit(Language::Verilog).map(drop)
}
