//! Pin files, which name the pins of a package with `set_io`.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::database::{Database, Pad};
use crate::error::{Error, Place, Result, list};
use crate::files;

const OPTIONS_WITH_A_VALUE: [&str; 2] = ["-pullup", "-pullup_resistor"];
const FORM: &str = "write each line as `set_io NAME PIN`";

/// A pin of the package with the name of its signal.
#[derive(Debug, Clone)]
pub(in crate::fpga) struct NamedPin {
    pub name: String,
    /// In upper case.
    pub pin: String,
    /// Where a file says so.
    pub place: Option<Place>,
}

pub(in crate::fpga) fn read_pin_file(path: &Path) -> Result<Vec<NamedPin>> {
    let mut pins: Vec<NamedPin> = Vec::new();
    for (line, number) in files::read_text(path)?.lines().zip(1..) {
        let excerpt = Some(line.chars().take(200).collect());
        let place = Place { excerpt, ..Place::line(path, number) };
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        let operands = match words.next() {
            None | Some("set_frequency") => continue,
            Some("set_io") => without_options(words),
            Some(_) => Vec::new(),
        };
        let [name, pin] = operands[..] else {
            return Err(Error::new("this line names no pin").at(place).with_help(FORM));
        };
        if pins.iter().any(|known| known.name == name) {
            let error = Error::new(format!("`{name}` is given a pin twice"));
            return Err(error.at(place).with_help("keep one of the lines"));
        }
        pins.push(NamedPin { name: name.to_owned(), pin: pin.to_uppercase(), place: Some(place) });
    }
    if pins.is_empty() {
        return Err(Error::new("the pin file names no pin").at(Place::whole(path)).with_help(FORM));
    }
    Ok(pins)
}

fn without_options<'a>(mut words: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut operands = Vec::new();
    while let Some(word) = words.next() {
        if OPTIONS_WITH_A_VALUE.contains(&word) {
            words.next();
        } else if !word.starts_with('-') {
            operands.push(word);
        }
    }
    operands
}

/// The name of each pad. Of several names for one, which a board's pin file may have, the first counts.
pub(super) fn name_pads(
    database: &Database,
    package: &str,
    pins: &[NamedPin],
) -> Result<FxHashMap<Pad, String>> {
    let known = database.packages.keys().collect_vec();
    let pads = database.packages.get(&package.to_lowercase());
    let pads = pads.ok_or_else(|| Error::unknown("package", package, &known))?;
    let mut names = FxHashMap::default();
    for NamedPin { name, pin, place } in pins {
        let Some(&pad) = pads.get(pin) else {
            let error = Error::new(format!("the package {package} has no pin {pin} for signals"))
                .with_help("correct the pin, or the package");
            return Err(place.iter().cloned().fold(error, Error::at));
        };
        names.entry(pad).or_insert_with(|| name.clone());
    }
    Ok(names)
}

/// The same if the pins fit just one package, in which they include every pad that is `driven`.
pub(super) fn name_pads_of_any_package(
    database: &Database,
    pins: &[NamedPin],
    driven: &[Pad],
) -> Result<FxHashMap<Pad, String>> {
    let fitting =
        database.packages.keys().filter_map(|package| name_pads(database, package, pins).ok());
    let fitting =
        fitting.filter(|names| driven.iter().all(|pad| names.contains_key(pad))).collect_vec();
    match fitting.first() {
        Some(names) if fitting.iter().all_equal() => Ok(names.clone()),
        _ => {
            let known = list(&database.packages.keys().collect_vec());
            Err(Error::new("the pin file and the bitstream do not show which package the chip has")
                .with_help(format!("check the pins, or add `--package` with one of {known}")))
        }
    }
}
