//! What a subdiagram may answer on each of its cells.

/// A tile holds the `1 << TILE_BITS` cells that differ only in the last bits to be tested.
pub const TILE_BITS: usize = 6;

/// The answers that are allowed on `1 << bits` cells, numbered by the bits still to be tested.
///
/// A tile is one word for each answer, and equal tiles in a row are stored once. Every cell allows
/// some answer. A cell that does not exist allows all, and that includes the spare bits of a block
/// smaller than a tile.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// One tile for each run.
    words: Vec<u64>,
    /// For each run, the number of tiles up to its end.
    ends: Vec<u64>,
}

/// 64 cells from all over a block, with the answers merged into four groups. Blocks whose sketches
/// leave a cell without a common group cannot agree.
pub type Sketch = [u64; 4];

impl Block {
    /// Appends `tile` until the block is `end` tiles long.
    pub fn extend(&mut self, tile: &[u64], end: u64) {
        match self.ends.last_mut() {
            Some(last) if self.words.ends_with(tile) => *last = end,
            _ => {
                self.words.extend_from_slice(tile);
                self.ends.push(end);
            }
        }
    }

    fn answers(&self) -> usize {
        self.words.len() / self.ends.len()
    }

    /// The first answer that every cell allows.
    pub fn common_answer(&self) -> Option<usize> {
        let (words, answers) = (&self.words[..], self.answers());
        let mut answer = 0;
        while answer < answers {
            let mut at = answer;
            while words[at] == u64::MAX {
                at += answers;
                if at >= words.len() {
                    return Some(answer);
                }
            }
            answer += 1;
        }
        None
    }

    /// The cells where the first of `bits` bits is clear, and those where it is set.
    pub fn halves(&self, bits: usize) -> [Self; 2] {
        if bits <= TILE_BITS {
            let half = 1 << (bits - 1);
            let [mut clear, mut set] = [self.clone(), self.clone()];
            let (low, high) = (&mut clear.words[..], &mut set.words[..]);
            let mut at = 0;
            while at < low.len() {
                low[at] |= u64::MAX << half;
                high[at] = high[at] >> half | u64::MAX << half;
                at += 1;
            }
            return [clear, set];
        }
        let (half, answers) = (1 << (bits - TILE_BITS - 1), self.answers());
        let last = self.ends.partition_point(|&end| end < half);
        let first = last + usize::from(self.ends[last] == half);
        let clear = Self {
            words: self.words[..(last + 1) * answers].to_vec(),
            ends: [&self.ends[..last], &[half]].concat(),
        };
        let set = Self {
            words: self.words[first * answers..].to_vec(),
            ends: self.ends[first..].iter().map(|end| end - half).collect(),
        };
        [clear, set]
    }

    pub fn sketch(&self) -> Sketch {
        let (words, answers, ends) = (&self.words[..], self.answers(), &self.ends[..]);
        let (mut sketch, mut taken, mut run) = ([0; 4], 0, 0);
        while run < ends.len() {
            // Each run gives its share of the 64 places.
            let places = ((1u128 << (ends[run] * 64 / ends[ends.len() - 1])) - 1) as u64;
            let mut answer = 0;
            while answer < answers {
                sketch[answer % 4] |= words[run * answers + answer] & places & !taken;
                answer += 1;
            }
            (taken, run) = (places, run + 1);
        }
        sketch
    }

    /// How many pairs of a cell and an answer it allows.
    pub fn freedom(&self) -> u64 {
        self.common_freedom(self).unwrap_or(0)
    }

    /// How many pairs of a cell and an answer both blocks allow. It is `None` unless they agree:
    /// they allow a common answer on every cell, so one subdiagram can serve both.
    pub fn common_freedom(&self, other: &Self) -> Option<u64> {
        let (mut freedom, mut start) = (0, 0);
        let agree = self.all_pairs_of_runs(other, |ours, theirs, end| {
            let (mut served, mut answer) = (0, 0);
            while answer < ours.len() {
                let common = ours[answer] & theirs[answer];
                served |= common;
                freedom += (end - start) * common.count_ones() as u64;
                answer += 1;
            }
            start = end;
            served == u64::MAX
        });
        agree.then_some(freedom)
    }

    /// What both allow. They must agree.
    pub fn meet(&self, other: &Self) -> Self {
        let mut result = Self::default();
        let tile = &mut vec![0; self.answers()][..];
        self.all_pairs_of_runs(other, |ours, theirs, end| {
            let mut answer = 0;
            while answer < ours.len() {
                tile[answer] = ours[answer] & theirs[answer];
                answer += 1;
            }
            result.extend(tile, end);
            true
        });
        result
    }

    /// Whether `test` holds for the two tiles and the end of every stretch where neither changes.
    fn all_pairs_of_runs(
        &self,
        other: &Self,
        mut test: impl FnMut(&[u64], &[u64], u64) -> bool,
    ) -> bool {
        let (answers, ends) = (self.answers(), [&self.ends[..], &other.ends[..]]);
        let (mut i, mut j) = (0, 0);
        while i < ends[0].len() {
            let (a, b) = (ends[0][i], ends[1][j]);
            let ours = &self.words[i * answers..(i + 1) * answers];
            let theirs = &other.words[j * answers..(j + 1) * answers];
            if !test(ours, theirs, a.min(b)) {
                return false;
            }
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        true
    }
}
