//! A map of the chip, with the bits that defeat the vote.

use std::path::Path;

use askama::Template;
use itertools::Itertools;

use crate::error::Result;
use crate::files::{GENERATED_MARK, Outputs, write_file};
use crate::fpga::{BIT_LIST, BIT_MAP, BitFinding, ConfigurationUpsets, TileUpsets};

/// The side of a tile in the drawing, and the room for the numbers of the rows and columns.
const SIDE: usize = 30;
const MARGIN: usize = 24;
/// For each cause.
const MAX_LISTED: usize = 200;
/// Replicas beyond this many share their colours.
const COLOURS: usize = 5;

/// A part of a page.
#[derive(Template)]
#[template(path = "chip_map.html")]
pub(crate) struct ChipMap<'a> {
    upsets: &'a ConfigurationUpsets,
    columns: usize,
    rows: usize,
}

#[derive(Template)]
#[template(path = "configuration.html")]
struct MapPage<'a> {
    mark: &'static str,
    title: &'a str,
    map: ChipMap<'a>,
}

impl<'a> ChipMap<'a> {
    pub fn of(upsets: &'a ConfigurationUpsets) -> Self {
        let columns = upsets.tiles.iter().map(|tile| tile.x + 1).max().unwrap_or(0);
        let rows = upsets.tiles.iter().map(|tile| tile.y + 1).max().unwrap_or(0);
        Self { upsets, columns, rows }
    }

    fn left(&self, x: &usize) -> usize {
        MARGIN + x * SIDE
    }

    fn top(&self, y: &usize) -> usize {
        (self.rows - 1 - y) * SIDE
    }

    fn fill(&self, tile: &TileUpsets) -> String {
        match tile.replicas[..] {
            [] if tile.cells > 0 => "once".to_owned(),
            [] if tile.kind == "logic" => "empty".to_owned(),
            [] => "other".to_owned(),
            [replica] => format!("replica{}", 1 + (replica - 1) % COLOURS),
            _ => "mixed".to_owned(),
        }
    }

    fn replicas(&self) -> Vec<usize> {
        let all = self.upsets.tiles.iter().flat_map(|tile| &tile.replicas);
        all.copied().filter(|&replica| replica <= COLOURS).sorted().dedup().collect()
    }

    fn listed<'b>(&self, bits: &'b [&'b BitFinding]) -> &'b [&'b BitFinding] {
        &bits[..bits.len().min(MAX_LISTED)]
    }
}

impl ConfigurationUpsets {
    /// Writes `configuration.html`, a map of the chip with this title, and `configuration.csv`, which
    /// lists each bit that is not harmless.
    pub fn write(&self, title: &str, folder: impl AsRef<Path>) -> Result<()> {
        let page = MapPage { mark: GENERATED_MARK, title, map: ChipMap::of(self) };
        let mut outputs = Outputs::new(folder.as_ref());
        outputs.add(BIT_MAP, crate::formats::render(&page))?;
        outputs.write()?;
        write_file(folder.as_ref().join(BIT_LIST), |out| self.write_csv(out))
    }
}
