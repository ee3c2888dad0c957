//! Places logic cells so that no tile holds cells of two replicas.
//!
//! nextpnr cannot be told that, but it keeps any place that it is given. The method is simulated
//! annealing on the half-perimeter wire length. It starts from a legal packing and makes only legal
//! moves: a cell goes to another tile, two cells change places, or two whole tiles do.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::fpga::packed::{NetNumber, PackedCell};
use crate::fpga::upsets::Slot;

const CELLS_IN_A_TILE: usize = 8;
const LOCAL_TRACKS: usize = 32;
const TEMPERATURES: usize = 64;
const FIRST_TEMPERATURE: f64 = 12.0;
const COOLING: f64 = 0.92;
const MOVES_FOR_A_CELL: usize = 24;
/// One move in this many is of a whole tile.
const TILE_MOVES: usize = 6;
/// A net with more pins spans the design wherever they are.
const LARGEST_NET: usize = 32;

type Position = (usize, usize);

pub(super) struct Placer<'a> {
    cells: &'a [PackedCell],
    /// For each cell. Logic that is in no replica gets tiles of its own too.
    replicas: Vec<Option<usize>>,
    global_nets: &'a [NetNumber],
    /// The cells in each logic tile.
    tiles: FxHashMap<Position, Vec<usize>>,
    /// For each cell.
    positions: Vec<Position>,
    /// The cells on each net that counts.
    nets: Vec<Vec<usize>>,
    /// For each cell, those nets.
    nets_of: Vec<Vec<usize>>,
}

impl<'a> Placer<'a> {
    pub fn new(
        cells: &'a [PackedCell],
        replicas: &BTreeMap<String, usize>,
        global_nets: &'a [NetNumber],
        tiles: &[Position],
    ) -> Result<Self> {
        let mut by_number = BTreeMap::<NetNumber, Vec<usize>>::new();
        for (index, cell) in cells.iter().enumerate() {
            for net in cell.nets.iter().filter(|net| !global_nets.contains(net)) {
                by_number.entry(*net).or_default().push(index);
            }
        }
        let nets = by_number
            .into_values()
            .filter(|pins| (2..=LARGEST_NET).contains(&pins.len()))
            .collect_vec();
        let mut nets_of = vec![Vec::new(); cells.len()];
        for (net, pins) in nets.iter().enumerate() {
            for &cell in pins {
                nets_of[cell].push(net);
            }
        }
        let mut placer = Self {
            cells,
            replicas: cells.iter().map(|cell| replicas.get(&cell.name).copied()).collect(),
            global_nets,
            tiles: tiles.iter().map(|&tile| (tile, Vec::new())).collect(),
            positions: cells.iter().map(|cell| (cell.slot.x, cell.slot.y)).collect(),
            nets,
            nets_of,
        };
        placer.pack(tiles)?;
        Ok(placer)
    }

    /// First fit. Flip-flops go first, since a tile takes only those with the same controls.
    fn pack(&mut self, tiles: &[Position]) -> Result<()> {
        let order = self.logic_cells().into_iter().sorted_by_key(|&index| {
            let PackedCell { controls, slot, .. } = &self.cells[index];
            (self.replicas[index], controls.is_none(), *controls, *slot)
        });
        for cell in order.collect_vec() {
            let has_room =
                |tile: &&Position| self.is_legal(&[&self.tiles[tile][..], &[cell]].concat());
            let Some(&tile) = tiles.iter().find(has_room) else {
                return Err(Error::new(
                    "the design does not fit with each replica in tiles of its own",
                )
                .with_help("use a larger chip, or leave `--separate` out"));
            };
            self.fill(tile, [&self.tiles[&tile][..], &[cell]].concat());
        }
        Ok(())
    }

    fn logic_cells(&self) -> Vec<usize> {
        self.cells.iter().positions(|cell| cell.is_logic).collect()
    }

    fn is_legal(&self, tile: &[usize]) -> bool {
        let controls = || tile.iter().filter_map(|&cell| self.cells[cell].controls);
        let shared = controls().take(1).flat_map(|own| own.nets).flatten();
        let tracks = shared.filter(|net| !self.global_nets.contains(net)).count()
            + tile.iter().map(|&cell| self.cells[cell].inputs).sum::<usize>();
        tile.len() <= CELLS_IN_A_TILE
            && tracks <= LOCAL_TRACKS
            && controls().all_equal()
            && tile.iter().map(|&cell| self.replicas[cell]).all_equal()
    }

    fn fill(&mut self, tile: Position, cells: Vec<usize>) {
        for &cell in &cells {
            self.positions[cell] = tile;
        }
        self.tiles.insert(tile, cells);
    }

    /// The slot of each logic cell, by its name.
    pub fn anneal(mut self, seed: u64) -> BTreeMap<String, Slot> {
        let (mut random, movable) = (Rng::with_seed(seed), self.logic_cells());
        let extent = self.tiles.keys().map(|&(x, y)| x.max(y)).max().unwrap_or(1);
        let mut temperature = FIRST_TEMPERATURE;
        for _ in 0..TEMPERATURES {
            let reach = 2 + (extent as f64 * temperature / FIRST_TEMPERATURE) as usize;
            for _ in 0..MOVES_FOR_A_CELL * movable.len() {
                self.try_move(
                    movable[random.usize(..movable.len())],
                    reach,
                    temperature,
                    &mut random,
                );
            }
            temperature *= COOLING;
        }
        let mut slots = BTreeMap::new();
        for (&(x, y), cells) in &self.tiles {
            for (z, &cell) in cells.iter().enumerate() {
                slots.insert(self.cells[cell].name.clone(), Slot { x, y, z });
            }
        }
        slots
    }

    fn try_move(&mut self, cell: usize, reach: usize, temperature: f64, random: &mut Rng) {
        let from = self.positions[cell];
        let mut near = |own: usize| random.usize(own.saturating_sub(reach)..=own + reach);
        let to = (near(from.0), near(from.1));
        let Some(old_there) = self.tiles.get(&to).filter(|_| to != from).cloned() else { return };
        let old_here = self.tiles[&from].clone();
        let (mut here, mut there) = (old_there.clone(), old_here.clone());
        if random.usize(..TILE_MOVES) > 0 {
            std::mem::swap(&mut here, &mut there);
            here.retain(|&other| other != cell);
            let place = random.usize(..CELLS_IN_A_TILE);
            here.extend((place < there.len()).then(|| there.swap_remove(place)));
            there.push(cell);
        }
        if !self.is_legal(&here) || !self.is_legal(&there) {
            return;
        }
        let arrivals = here.iter().filter(|own| !old_here.contains(own));
        let moved = arrivals.chain(there.iter().filter(|own| !old_there.contains(own)));
        let nets = moved
            .flat_map(|&own| &self.nets_of[own])
            .copied()
            .sorted_unstable()
            .dedup()
            .collect_vec();
        let before = self.length(&nets);
        self.fill(from, here);
        self.fill(to, there);
        if random.f64() >= ((before - self.length(&nets)) / temperature).exp() {
            self.fill(from, old_here);
            self.fill(to, old_there);
        }
    }

    fn length(&self, nets: &[usize]) -> f64 {
        let mut total = 0;
        for &net in nets {
            let (mut low, mut high) = ((usize::MAX, usize::MAX), (0, 0));
            for &cell in &self.nets[net] {
                let (x, y) = self.positions[cell];
                (low, high) = ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)));
            }
            total += high.0 - low.0 + high.1 - low.1;
        }
        total as f64
    }
}
