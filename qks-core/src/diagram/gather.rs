//! From the menu's bitsets, which follow the grid's strides, to tiles in the order of testing.

use super::Edge;
use super::bit::Bit;
use super::block::{Block, TILE_BITS};
use super::menu::Menu;
use crate::bitset::BitSet;
use crate::grid::Grid;

/// The leaves that a diagram may have, and the cells that allow each.
pub struct Answers<'a> {
    pub grid: &'a Grid,
    /// The last is [`Edge::Outside`].
    pub leaves: Vec<Edge>,
    actions: Vec<&'a [u64]>,
    outside: BitSet,
}

impl<'a> Answers<'a> {
    pub fn new(grid: &'a Grid, menu: &'a Menu) -> Self {
        let mut outside = BitSet::full(grid.count());
        menu.answers
            .iter()
            .for_each(|(_, readings)| outside.subtract(readings));
        Self {
            grid,
            leaves: menu
                .answers
                .iter()
                .map(|(leaf, _)| *leaf)
                .chain([Edge::Outside])
                .collect(),
            actions: menu
                .answers
                .iter()
                .map(|(_, readings)| readings.words())
                .collect(),
            outside,
        }
    }

    /// The whole grid, with its cells numbered by the bits of `order`.
    pub fn block(&self, order: &[Bit]) -> Block {
        let (outer, inner) = order.split_at(order.len().saturating_sub(TILE_BITS));
        let mut gather = Gather {
            grid: self.grid,
            sets: [&self.actions[..], &[self.outside.words()]].concat(),
            shape: Shape::new(self.grid, inner),
            room: self.grid.sizes().to_vec(),
            tile: vec![0; self.leaves.len()],
            tiles: 0,
            block: Block::default(),
        };
        gather.descend(outer, 0, false);
        gather.block
    }
}

/// Where the cells of a tile lie in the grid. A row is up to eight that are neighbours in a bitset.
struct Shape {
    /// For each row, its first cell's distance from the tile's first, and its place in the tile.
    rows: Vec<(usize, usize)>,
    /// For each value of a row's bits, the same bits at their places in the tile.
    spread: Vec<u64>,
    /// For each axis and each number of codes below the tile's width, the places beyond them.
    beyond: Vec<Vec<u64>>,
    /// The places that a grid smaller than a tile leaves empty.
    spare: u64,
}

impl Shape {
    fn new(grid: &Grid, bits: &[Bit]) -> Self {
        let places = 0..1usize << bits.len();
        let code = |place: usize, axis: usize| -> usize {
            let own = bits
                .iter()
                .rev()
                .enumerate()
                .filter(|(_, b)| b.axis == axis);
            own.map(|(i, b)| (place >> i & 1) << b.bit).sum()
        };
        let axes = 0..grid.sizes().len();
        let width = |axis| 1 << bits.iter().filter(|b| b.axis == axis).count();
        let distance = |place| {
            axes.clone()
                .map(|a| code(place, a) * grid.strides()[a])
                .sum()
        };
        let places_where = |test: &dyn Fn(usize) -> bool| -> u64 {
            places.clone().map(|p| u64::from(test(p)) << p).sum()
        };

        let fast = bits.iter().find(|b| grid.strides()[b.axis] == 1);
        let row = fast.map_or(1, |b| width(b.axis).min(8));
        let column = |place| fast.map_or(0, |b| code(place, b.axis) % row);
        let mut spread = vec![0];
        for i in 0..row {
            let place = places_where(&|p| column(p) == i && distance(p) == i);
            spread.extend(spread.clone().iter().map(|word| word | place));
        }
        let starts = places.clone().filter(|&place| column(place) == 0);
        let beyond = |axis| (0..width(axis)).map(move |n| places_where(&|p| code(p, axis) >= n));
        Self {
            rows: starts.map(|place| (distance(place), place)).collect(),
            spread,
            beyond: axes.clone().map(|axis| beyond(axis).collect()).collect(),
            spare: !places_where(&|_| true),
        }
    }

    /// The tile that starts at cell `first`. The places of `missing` hold anything.
    fn read(&self, words: &[u64], first: usize, missing: u64) -> u64 {
        let (rows, spread) = (&self.rows[..], &self.spread[..]);
        let (mut tile, mut row) = (0, 0);
        while row < rows.len() {
            let (distance, place) = rows[row];
            if missing >> place & 1 == 0 {
                let (word, bit) = ((first + distance) / 64, (first + distance) % 64);
                let window = words[word] >> bit | words[word + 1] << 1 << (63 - bit);
                tile |= spread[window as usize & (spread.len() - 1)] << place;
            }
            row += 1;
        }
        tile
    }
}

/// A walk over the tiles in the order of testing.
struct Gather<'a> {
    grid: &'a Grid,
    sets: Vec<&'a [u64]>,
    shape: Shape,
    /// For each axis, the codes from the current cell to its end.
    room: Vec<usize>,
    tile: Vec<u64>,
    tiles: u64,
    block: Block,
}

impl Gather<'_> {
    /// Appends the tiles that `bits` tell apart, from cell `first` on, unless they are `missing`.
    fn descend(&mut self, bits: &[Bit], first: usize, missing: bool) {
        if missing {
            self.tile.fill(u64::MAX);
        } else if let [Bit { axis, bit }, rest @ ..] = bits {
            self.descend(rest, first, false);
            let (room, half) = (self.room[*axis], 1 << bit);
            self.room[*axis] = room.saturating_sub(half);
            let second = first + half * self.grid.strides()[*axis];
            self.descend(rest, second, room <= half);
            self.room[*axis] = room;
            return;
        } else {
            self.read(first);
        }
        self.tiles += 1 << bits.len();
        self.block.extend(&self.tile, self.tiles);
    }

    fn read(&mut self, first: usize) {
        let (room, beyond) = (&self.room[..], &self.shape.beyond[..]);
        let (mut missing, mut axis) = (self.shape.spare, 0);
        while axis < room.len() {
            if room[axis] < beyond[axis].len() {
                missing |= beyond[axis][room[axis]];
            }
            axis += 1;
        }
        let (tile, sets) = (&mut self.tile[..], &self.sets[..]);
        let mut answer = 0;
        while answer < sets.len() {
            tile[answer] = self.shape.read(sets[answer], first, missing) | missing;
            answer += 1;
        }
    }
}
