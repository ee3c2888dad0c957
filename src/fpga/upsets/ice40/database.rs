//! Project IceStorm's chip database: the wires of an iCE40, its switches, and what each bit is for.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::{Error, Place, Result};
use crate::files;
use crate::fpga::upsets::chip::Tile;
use crate::fpga::upsets::network::Slot;

/// The column and the row of a tile.
pub(super) type Position = (usize, usize);

/// One of the two input and output blocks of a tile.
pub(super) type Pad = Slot;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Wire(pub usize);

/// What a wire is called in one tile.
#[derive(Debug, Clone, Copy)]
struct Segment {
    tile: Position,
    name: usize,
}

/// A multiplexer with a tri-state output.
#[derive(Debug, Clone)]
pub(super) struct Switch {
    pub tile: Position,
    pub target: Wire,
    pub bits: Vec<usize>,
    /// Each code that selects a source. The first of `bits` is its highest bit.
    pub choices: Vec<(u32, Wire)>,
}

/// A PLL, with the bits that turn it on and the pads whose inputs its outputs take over.
#[derive(Debug, Clone, Default)]
pub(super) struct Pll {
    pub kind: Vec<(Position, String)>,
    pub outputs: Vec<Pad>,
}

/// The bits of one kind of tile that are no switches.
#[derive(Debug, Clone, Default)]
struct TileKind {
    columns: usize,
    rows: usize,
    /// Each with its places among the bits of the tile.
    functions: IndexMap<String, Vec<usize>, FxBuildHasher>,
}

#[derive(Debug, Default)]
pub(super) struct Database {
    pub tiles: Vec<Tile>,
    pub switches: Vec<Switch>,
    /// For each wire, the switches that can drive it.
    pub drivers: Vec<Vec<usize>>,
    /// For each package, the pad of each pin.
    pub packages: IndexMap<String, IndexMap<String, Pad>>,
    /// For each global net, the tile from whose `fabout` it can be driven.
    pub global_feeds: FxHashMap<usize, Position>,
    /// For each global net, the pad from which it can be driven.
    pub global_pads: FxHashMap<usize, Pad>,
    /// For each global net, the bit outside the tiles that chooses that pad.
    pub global_pad_bits: FxHashMap<usize, [usize; 3]>,
    /// For each pad, where the bits of its input buffer and pull-up are.
    pub pad_controls: FxHashMap<Pad, Pad>,
    /// For each tile, the one with the buffers through which it gets the global nets.
    pub column_buffers: FxHashMap<Position, Position>,
    /// The tiles whose `fabout` leads to a hard block.
    pub block_feeds: Vec<Position>,
    pub plls: Vec<Pll>,
    kinds: FxHashMap<String, TileKind>,
    tile_numbers: FxHashMap<Position, usize>,
    segments: Vec<Vec<Segment>>,
    names: IndexSet<String, FxBuildHasher>,
    wires: FxHashMap<(Position, usize), Wire>,
}

impl Database {
    pub fn load(path: &Path) -> Result<Self> {
        let (text, mut database) = (files::read_text(path)?, Self::default());
        let damaged = |place| {
            Error::new("this is no chip database of IceStorm, or it is damaged")
                .at(place)
                .with_help("install it again (on Debian, `apt install fpga-icestorm-chipdb`)")
        };
        let (mut heading, mut words) = (Vec::new(), Vec::new());
        for (line, number) in text.lines().zip(1..) {
            words.clear();
            words.extend(line.split_ascii_whitespace());
            let is_read = match words.first().map(|word| word.as_bytes()[0]) {
                None | Some(b'#') => continue,
                Some(b'.') => {
                    heading.clone_from(&words);
                    database.read_heading(&heading)
                }
                Some(_) => database.read_entry(&heading, &words),
            };
            is_read.ok_or_else(|| damaged(Place::line(path, number)))?;
        }
        if database.is_whole() { Ok(database) } else { Err(damaged(Place::whole(path))) }
    }

    /// A file that is cut short would make bits look unused.
    fn is_whole(&self) -> bool {
        let last = self.switches.last().map(|switch| switch.tile);
        last.is_some()
            && last == self.tiles.iter().map(|tile| (tile.x, tile.y)).max()
            && self.switches.iter().all(|switch| !switch.choices.is_empty())
            && self.segments.iter().all(|segments| !segments.is_empty())
    }

    fn read_heading(&mut self, words: &[&str]) -> Option<()> {
        match *words {
            [".device", _, _, _, wires] => {
                let count = number(wires).filter(|&count| count < 1 << 20)?;
                (self.segments, self.drivers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
            }
            [".buffer" | ".routing", x, y, target, ref bits @ ..] => {
                let (tile, target) = (position(x, y)?, self.wire_numbered(target)?);
                let own = self.tile(tile)?;
                let bit = |name: &&str| {
                    Some(own.bits.start + offset(name, own.columns)?)
                        .filter(|bit| own.bits.contains(bit))
                };
                let bits = bits.iter().map(bit).collect::<Option<_>>()?;
                self.drivers[target.0].push(self.switches.len());
                self.switches.push(Switch { tile, target, bits, choices: Vec::new() });
            }
            [".extra_cell", .., "PLL"] => self.plls.push(Pll::default()),
            [heading, first, second] if heading.ends_with("_tile") => {
                let (x, y) = position(first, second)?;
                let kind = heading[1..].trim_end_matches("_tile").to_owned();
                self.tile_numbers.insert((x, y), self.tiles.len());
                self.tiles.push(Tile { x, y, kind, columns: 0, bits: 0..0 });
            }
            [heading, columns, rows] if heading.ends_with("_tile_bits") => {
                let (columns, rows) = position(columns, rows)?;
                let kind = TileKind { columns, rows, functions: IndexMap::default() };
                self.kinds.insert(heading[1..].trim_end_matches("_tile_bits").to_owned(), kind);
                self.number_bits();
            }
            _ => {}
        }
        Some(())
    }

    fn number_bits(&mut self) {
        let mut next = 0;
        for tile in &mut self.tiles {
            if let Some(kind) = self.kinds.get(&tile.kind) {
                (tile.columns, tile.bits) = (kind.columns, next..next + kind.columns * kind.rows);
                next = tile.bits.end;
            }
        }
    }

    fn read_entry(&mut self, heading: &[&str], words: &[&str]) -> Option<()> {
        match (heading, words) {
            ([".buffer" | ".routing", ..], [code, source]) => {
                let choice = (u32::from_str_radix(code, 2).ok()?, self.wire_numbered(source)?);
                self.switches.last_mut()?.choices.push(choice);
            }
            ([".net", wire], [x, y, name]) => {
                let (wire, tile) = (self.wire_numbered(wire)?, position(x, y)?);
                let known = self.names.get_index_of(*name);
                let name = known.unwrap_or_else(|| self.names.insert_full((*name).to_owned()).0);
                self.segments[wire.0].push(Segment { tile, name });
                self.wires.insert((tile, name), wire);
            }
            ([".pins", package], [pin, x, y, z]) => {
                let pins = self.packages.entry((*package).to_owned()).or_default();
                pins.insert((*pin).to_owned(), pad(x, y, z)?);
            }
            ([".gbufin"], [x, y, net]) => {
                self.global_feeds.insert(number(net)?, position(x, y)?);
            }
            ([".gbufpin"], [x, y, z, net]) => {
                self.global_pads.insert(number(net)?, pad(x, y, z)?);
            }
            ([".ieren"], [x, y, z, at_x, at_y, at_z]) => {
                self.pad_controls.insert(pad(x, y, z)?, pad(at_x, at_y, at_z)?);
            }
            ([".colbuf"], [at_x, at_y, x, y]) => {
                self.column_buffers.insert(position(x, y)?, position(at_x, at_y)?);
            }
            ([".extra_bits"], [name, bank, x, y]) => {
                if let Some(net) = name.strip_prefix("padin_glb_netwk.") {
                    self.global_pad_bits
                        .insert(number(net)?, [number(bank)?, number(x)?, number(y)?]);
                }
            }
            ([".extra_cell", ..], [_, x, y, "fabout"]) => self.block_feeds.push(position(x, y)?),
            ([".extra_cell", .., "PLL"], ["PLLOUT_A" | "PLLOUT_B", x, y, z]) => {
                self.plls.last_mut()?.outputs.push(pad(x, y, z)?);
            }
            ([".extra_cell", .., "PLL"], [key, x, y, bit]) if key.starts_with("PLLTYPE") => {
                self.plls.last_mut()?.kind.push((position(x, y)?, format!("PLL.{bit}")));
            }
            ([heading, _, _], [function, bits @ ..]) if heading.ends_with("_tile_bits") => {
                let kind = self.kinds.get_mut(heading[1..].trim_end_matches("_tile_bits"))?;
                let place = |name: &&str| {
                    offset(name, kind.columns).filter(|&at| at < kind.columns * kind.rows)
                };
                let places = bits.iter().map(place).collect::<Option<_>>()?;
                kind.functions.insert((*function).to_owned(), places);
            }
            ([] | [".buffer" | ".routing" | ".net", ..], _) => return None,
            _ => {}
        }
        Some(())
    }

    fn wire_numbered(&self, word: &str) -> Option<Wire> {
        number(word).filter(|&index| index < self.segments.len()).map(Wire)
    }

    pub fn bit_count(&self) -> usize {
        self.tiles.last().map_or(0, |tile| tile.bits.end)
    }

    pub fn tile(&self, position: Position) -> Option<&Tile> {
        self.tile_numbers.get(&position).map(|&index| &self.tiles[index])
    }

    pub fn tile_of(&self, bit: usize) -> &Tile {
        &self.tiles[self.tiles.partition_point(|tile| tile.bits.end <= bit)]
    }

    /// The bits of a function in a tile. None if it has no such function.
    pub fn bits(&self, position: Position, function: &str) -> Vec<usize> {
        let Some(tile) = self.tile(position) else { return Vec::new() };
        let places = self.kinds.get(&tile.kind).and_then(|kind| kind.functions.get(function));
        places.into_iter().flatten().map(|place| tile.bits.start + place).collect()
    }

    /// The function of a bit that is in no switch, and its place among the bits of that function.
    pub fn function(&self, bit: usize) -> Option<(&str, usize)> {
        let tile = self.tile_of(bit);
        self.kinds[&tile.kind].functions.iter().find_map(|(name, places)| {
            Some((name.as_str(), places.iter().position(|&place| tile.bits.start + place == bit)?))
        })
    }

    pub fn wire(&self, tile: Position, name: &str) -> Option<Wire> {
        self.wires.get(&(tile, self.names.get_index_of(name)?)).copied()
    }

    /// Each tile that a wire passes, with its name there.
    pub fn segments(&self, wire: Wire) -> impl Iterator<Item = (Position, &str)> {
        self.segments[wire.0]
            .iter()
            .map(|segment| (segment.tile, self.names[segment.name].as_str()))
    }

    pub fn name(&self, wire: Wire, tile: Position) -> &str {
        let segment = self.segments(wire).find_or_first(|&(position, _)| position == tile);
        segment.map_or("", |(_, name)| name)
    }
}

fn number(word: &str) -> Option<usize> {
    word.parse().ok()
}

fn position(x: &str, y: &str) -> Option<Position> {
    Some((x.parse::<u8>().ok()?.into(), y.parse::<u8>().ok()?.into()))
}

fn pad(x: &str, y: &str, z: &str) -> Option<Pad> {
    let (x, y) = position(x, y)?;
    Some(Pad { x, y, z: number(z)? })
}

/// Of a bit such as `B2[14]` among those of its tile.
fn offset(name: &str, columns: usize) -> Option<usize> {
    let (row, column) = name.strip_prefix('B')?.strip_suffix(']')?.split_once('[')?;
    let (row, column) = position(row, column)?;
    (column < columns).then_some(row * columns + column)
}
