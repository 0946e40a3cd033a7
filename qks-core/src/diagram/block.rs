//! What a subdiagram may answer on each of its cells.

/// A tile holds the `1 << TILE_BITS` cells that differ only in the last bits to be tested.
pub const TILE_BITS: usize = 6;

/// The answers that are allowed on `1 << bits` cells, numbered by the bits still to be tested.
///
/// A tile is one word for each answer, and equal tiles in a row are stored once. Every cell allows
/// some answer. A cell that does not exist allows all, and that includes the spare bits of a block
/// smaller than a tile.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Block {
    /// One tile for each run.
    words: Vec<u64>,
    /// For each run, the number of tiles up to its end.
    ends: Vec<u64>,
}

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

    /// Whether one subdiagram can serve both: on every cell they allow a common answer.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let (ours, theirs, answers) = (&self.words[..], &other.words[..], self.answers());
        let (mut i, mut j) = (0, 0);
        while i * answers < ours.len() {
            let (mut served, mut answer) = (0, 0);
            while answer < answers {
                served |= ours[i * answers + answer] & theirs[j * answers + answer];
                answer += 1;
            }
            if served != u64::MAX {
                return false;
            }
            let (a, b) = (self.ends[i], other.ends[j]);
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        true
    }

    /// What both allow. They must [agree](Self::agrees_with).
    pub fn meet(&self, other: &Self) -> Self {
        let (ours, theirs, answers) = (&self.words[..], &other.words[..], self.answers());
        let mut result = Self::default();
        let tile = &mut vec![0; answers][..];
        let (mut i, mut j) = (0, 0);
        while i * answers < ours.len() {
            let mut answer = 0;
            while answer < answers {
                tile[answer] = ours[i * answers + answer] & theirs[j * answers + answer];
                answer += 1;
            }
            let (a, b) = (self.ends[i], other.ends[j]);
            result.extend(tile, a.min(b));
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        result
    }
}
