//! Random inputs for 2048 runs at once, each with a temper of its own.
//!
//! Fair coins hardly ever get a design out of reset. So in each run every input is either fair, or
//! leans to one value. Some runs lean as the way to their scene did, and some follow a script.

use std::ops::Range;

use fastrand::Rng;

use super::scene::Row;
use crate::sim::Block;

const WORDS: usize = Block::LANES / 64;
const NOISE_WORDS: usize = 4096;
/// Rare ones are dear, so inputs beyond so many share them. The count varies, and so do the sharers.
const NOISE_BLOCKS: Range<usize> = 128..192;
/// How much of the way to a scene shows how its inputs lean.
const RECENT_CYCLES: usize = 24;

/// Random blocks, cut from one stock of random words. That is several times as fast as fresh ones.
pub(super) struct Dice {
    pub random: Rng,
    stock: Vec<u64>,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let stock = (0..NOISE_WORDS + WORDS).map(|_| random.u64(..)).collect();
        Self { random, stock }
    }

    /// Each lane is 1 with a chance of one in 2^`halvings`.
    pub fn rare(&mut self, halvings: usize) -> Block {
        let mut block = Block::filled(true);
        for _ in 0..halvings {
            let (start, mask) = (self.random.usize(..NOISE_WORDS), self.random.u64(..));
            let words: &[u64; WORDS] =
                self.stock[start..].first_chunk().expect("the stock has room");
            block = block & Block::from_words(|index| words[index] ^ mask);
        }
        block
    }

    pub fn fair(&mut self) -> Block {
        self.rare(1)
    }

    /// Like [`Self::rare`], but 64 neighbouring lanes are alike.
    fn rare_words(&mut self, halvings: u32) -> Block {
        Block::from_words(|_| u64::from(self.random.u32(..1 << halvings) == 0).wrapping_neg())
    }
}

/// How one input behaves in each lane.
struct Temper {
    leaning: Block,
    is_fair: Block,
    /// Where it is not fair, whether it ever leaves its leaning.
    can_stray: Block,
}

pub(super) struct Stimulus {
    script: Vec<Row>,
    /// The lanes that get the script a little wrong, and how seldom they do.
    pub erring: Block,
    error_halvings: usize,
    tempers: Vec<Temper>,
    /// The lanes in which inputs stray often, and those in which one that has strayed stays so.
    is_lively: Block,
    drifts: Block,
    /// What has been applied, for each cycle and input.
    applied: Vec<Vec<Block>>,
}

impl Stimulus {
    /// `before` is what led up to the first cycle. The `script` comes first, and may be empty.
    pub fn new(
        inputs: usize,
        before: &[Row],
        script: &[Row],
        erring: Block,
        dice: &mut Dice,
    ) -> Self {
        let recent: Vec<&Row> = before.iter().chain(script).rev().take(RECENT_CYCLES).collect();
        let inherits = if recent.is_empty() { Block::filled(false) } else { dice.fair() };
        let (mostly_fair, seldom_fair) = (dice.rare_words(2), dice.rare_words(1));
        let mut tempers = Vec::with_capacity(inputs);
        for input in 0..inputs {
            let ones = recent.iter().filter(|row| row[input]).count();
            let was_fair = 8 * ones.min(recent.len() - ones) > recent.len();
            let fresh_fair =
                (mostly_fair & !dice.rare(3)) | (dice.fair() & (!seldom_fair | dice.rare(2)));
            let keeps = inherits & !dice.rare(4);
            tempers.push(Temper {
                leaning: choose(keeps, Block::filled(2 * ones > recent.len()), dice.fair()),
                is_fair: choose(keeps, Block::filled(was_fair), fresh_fair),
                can_stray: dice.fair(),
            });
        }
        Self {
            script: script.to_vec(),
            erring,
            error_halvings: dice.random.usize(3..8),
            tempers,
            is_lively: dice.fair(),
            drifts: dice.rare(2),
            applied: Vec::new(),
        }
    }

    /// The inputs of the next cycle.
    pub fn advance(&mut self, dice: &mut Dice) -> &[Block] {
        let values = match self.script.get(self.applied.len()) {
            Some(row) => self.follow(row, dice),
            None => self.roll(dice),
        };
        self.applied.push_mut(values)
    }

    /// What one lane has been given so far.
    pub fn rows(&self, lane: usize) -> Vec<Row> {
        let row = |values: &Vec<Block>| values.iter().map(|value| value.get(lane)).collect();
        self.applied.iter().map(row).collect()
    }

    fn roll(&mut self, dice: &mut Dice) -> Vec<Block> {
        let (mut values, noise) = (Vec::with_capacity(self.tempers.len()), self.noise(3, 3, dice));
        for (temper, &noise) in self.tempers.iter_mut().zip(noise.iter().cycle()) {
            let strays = temper.can_stray & noise;
            values.push(choose(temper.is_fair, dice.fair(), temper.leaning ^ strays));
            temper.leaning = temper.leaning ^ (strays & self.drifts);
        }
        values
    }

    fn follow(&self, row: &[bool], dice: &mut Dice) -> Vec<Block> {
        let noise = self.noise(self.error_halvings, 2, dice);
        let mut values = Vec::with_capacity(row.len());
        for (&value, &errs) in row.iter().zip(noise.iter().cycle()) {
            values.push(Block::filled(value) ^ (self.erring & errs));
        }
        values
    }

    /// Rare ones for the inputs, which take them in turn. Lanes that are not lively get more halvings.
    fn noise(&self, halvings: usize, more_halvings: usize, dice: &mut Dice) -> Vec<Block> {
        let count = self.tempers.len().min(dice.random.usize(NOISE_BLOCKS));
        (0..count)
            .map(|_| dice.rare(halvings) & (self.is_lively | dice.rare(more_halvings)))
            .collect()
    }
}

fn choose(select: Block, at_one: Block, at_zero: Block) -> Block {
    (select & at_one) | (!select & at_zero)
}
