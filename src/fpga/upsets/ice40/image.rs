//! The bits of an iCE40 bitstream, read from IceStorm's text form or unpacked into it.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::database::{Database, Wire};
use crate::error::{Error, Place, Result};
use crate::files;
use crate::fpga::upsets::chip::Tile;
use crate::interrupt::Scratch;
use crate::options::Budget;
use crate::tools::Tool;

/// Every packed bitstream has this before its commands.
const PREAMBLE: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
const DEVICES: [&str; 6] = ["384", "1k", "5k", "8k", "lm4k", "u4k"];
const HELP: &str = "give the .asc that nextpnr-ice40 wrote, or the .bin that icepack made of it";

/// A bitstream in text form.
pub(super) struct Listing<'a> {
    path: &'a Path,
    text: String,
}

pub(super) struct Image {
    /// In the numbering of the database.
    pub bits: Vec<bool>,
    /// The bits outside the tiles that are set, each as its bank, column and row.
    pub extra_bits: FxHashSet<[usize; 3]>,
    /// The names that the router left on some wires.
    pub symbols: FxHashMap<Wire, String>,
}

impl<'a> Listing<'a> {
    pub fn read(path: &'a Path, budget: &Budget) -> Result<Self> {
        let bytes = files::read_bytes(path)?;
        let is_packed = bytes.windows(PREAMBLE.len()).any(|window| window == PREAMBLE);
        let text = if is_packed { unpack(&bytes, budget) } else { Ok(files::decode(&bytes)) };
        Ok(Self { path, text: text.map_err(|error| error.at(Place::whole(path)))? })
    }

    pub fn device(&self) -> Result<&str> {
        for (line, number) in self.text.lines().zip(1..) {
            if let [".device", name] = line.split_whitespace().collect_vec()[..] {
                let unknown =
                    || Error::unknown("iCE40", name, &DEVICES).at(Place::line(self.path, number));
                return DEVICES.into_iter().find(|&device| device == name).ok_or_else(unknown);
            }
        }
        let error = Error::new("this is no iCE40 bitstream, and other families are not supported");
        Err(error.at(Place::whole(self.path)).with_help(HELP))
    }

    pub fn image(&self, database: &Database) -> Result<Image> {
        let (extra_bits, symbols) = (FxHashSet::default(), FxHashMap::default());
        let mut image = Image { bits: vec![false; database.bit_count()], extra_bits, symbols };
        let refuse = |line, message: String| {
            Error::new(message).at(Place::line(self.path, line)).with_help(HELP)
        };
        let lines = self.text.lines().map(str::trim).zip(1..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty());
        let (mut seen, mut is_in_text) = (FxHashSet::default(), false);
        while let Some((line, number)) = lines.next() {
            let words = line.split_whitespace().collect_vec();
            let numbers: Option<Vec<usize>> =
                words[1..].iter().map(|word| word.parse().ok()).collect();
            match (&words[..], numbers.as_deref()) {
                ([".comment" | ".ram_data", ..], _) => {}
                ([".device" | ".warmboot", _], _) => {}
                ([".extra_bit", ..], Some(&[bank, x, y])) => {
                    image.extra_bits.insert([bank, x, y]);
                }
                ([".sym", wire, name @ ..], _) => {
                    image
                        .symbols
                        .extend(wire.parse().ok().map(|wire| (Wire(wire), name.join(" "))));
                }
                ([heading, ..], Some(&[x, y])) if heading.ends_with("_tile") => {
                    let tile = database
                        .tile((x, y))
                        .filter(|tile| *heading == format!(".{}_tile", tile.kind));
                    let tile =
                        tile.ok_or_else(|| refuse(number, format!("the chip has no `{line}`")))?;
                    if !seen.insert((x, y)) {
                        return Err(refuse(number, format!("`{line}` is given twice")));
                    }
                    for row in image.bits[tile.bits.clone()].chunks_mut(tile.columns) {
                        let (text, at) = lines.next().unwrap_or(("", number));
                        read_row(text, row).ok_or_else(|| refuse(at, short_row(tile)))?;
                    }
                }
                _ if is_in_text && !line.starts_with('.') => continue,
                _ => {
                    let start: String = line.chars().take(40).collect();
                    return Err(refuse(
                        number,
                        format!("`{}` is not part of a bitstream", start.escape_debug()),
                    ));
                }
            }
            is_in_text = matches!(words[0], ".comment" | ".ram_data");
        }
        match database.tiles.iter().find(|tile| !seen.contains(&(tile.x, tile.y))) {
            Some(Tile { x, y, .. }) => {
                let error =
                    Error::new(format!("tile {x} {y} is missing, so the file may be cut short"));
                Err(error.at(Place::whole(self.path)).with_help(HELP))
            }
            None => Ok(image),
        }
    }
}

fn read_row(text: &str, row: &mut [bool]) -> Option<()> {
    let is_fit = text.len() == row.len() && text.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    for (bit, digit) in row.iter_mut().zip(text.bytes()) {
        *bit = digit == b'1';
    }
    is_fit.then_some(())
}

fn short_row(tile: &Tile) -> String {
    let Tile { x, y, columns, bits, .. } = tile;
    format!("tile {x} {y} needs {} rows of {columns} zeros and ones", bits.len() / columns)
}

fn unpack(packed: &[u8], budget: &Budget) -> Result<String> {
    const PACKED: &str = "packed.bin";
    const UNPACKED: &str = "unpacked.asc";
    let scratch = Scratch::new()?;
    files::write_file(scratch.path().join(PACKED), |out| out.write_all(packed))?;
    let program = Tool::Icepack.program()?;
    let finished = program.run(&["-u", PACKED, UNPACKED], scratch.path(), budget.remaining())?;
    if !finished.succeeded {
        let said = finished.errors.lines().tail(2).join(" ");
        return Err(
            Error::new(format!("icepack cannot unpack this bitstream: {said}")).with_help(HELP)
        );
    }
    files::read_text(&scratch.path().join(UNPACKED))
}
