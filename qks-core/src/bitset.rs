//! Sets of cells, one bit each.

/// A set of indices below a fixed length. Bits beyond the length are always zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitSet {
    /// One word longer than needed, so that a window may start at any index.
    words: Vec<u64>,
    len: usize,
}

/// The bits `first..=last` of a word.
#[inline(always)]
pub fn bit_range(first: usize, last: usize) -> u64 {
    (u64::MAX << first) & (u64::MAX >> (63 - last))
}

/// The positions of a word's set bits, rising.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The first and the last bit of the lowest run of set bits in a word that is not zero.
#[inline(always)]
pub fn first_run(word: u64) -> (usize, usize) {
    let first = word.trailing_zeros() as usize;
    (first, first + (word >> first).trailing_ones() as usize - 1)
}

impl BitSet {
    pub fn empty(len: usize) -> Self {
        Self {
            words: vec![0; len.div_ceil(64) + 1],
            len,
        }
    }

    pub fn full(len: usize) -> Self {
        let mut set = Self::empty(len);
        if len > 0 {
            set.insert_range(0, len - 1);
        }
        set
    }

    /// The set whose word `i` is `word(i)`, which must have no bit beyond the length.
    pub fn from_words(len: usize, word: impl FnMut(usize) -> u64) -> Self {
        let words = (0..len.div_ceil(64)).map(word).chain([0]).collect();
        Self { words, len }
    }

    /// Every index lies below this.
    pub fn bound(&self) -> usize {
        self.len
    }

    /// Bit `i % 64` of word `i / 64` is index `i`. A zero word follows the last one in use.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline(always)]
    pub fn contains(&self, index: usize) -> bool {
        self.words()[index / 64] >> (index % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, index: usize) {
        self.words_mut()[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, index: usize) {
        self.words_mut()[index / 64] &= !(1 << (index % 64));
    }

    /// Inserts `first..=last`.
    pub fn insert_range(&mut self, first: usize, last: usize) {
        let (a, b) = (first / 64, last / 64);
        if a == b {
            self.words[a] |= bit_range(first % 64, last % 64);
        } else {
            self.words[a] |= bit_range(first % 64, 63);
            self.words[a + 1..b].fill(u64::MAX);
            self.words[b] |= bit_range(0, last % 64);
        }
    }

    pub fn count(&self) -> u64 {
        self.words
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum()
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.words
            .iter()
            .enumerate()
            .flat_map(|(i, &word)| ones(word).map(move |bit| i * 64 + bit))
    }

    /// Calls `f` with the first and the last index of each run of consecutive ones, in order.
    pub fn each_run(&self, mut f: impl FnMut(usize, usize)) {
        let (words, mut i, mut start, mut inside) = (self.words(), 0, 0, false);
        while i < words.len() {
            let mut edges = words[i] ^ (words[i] << 1 | inside as u64);
            while edges != 0 {
                let at = i * 64 + edges.trailing_zeros() as usize;
                if inside {
                    f(start, at - 1);
                }
                (start, inside) = (at, !inside);
                edges &= edges - 1;
            }
            i += 1;
        }
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words
            .iter()
            .zip(&other.words)
            .all(|(a, b)| a & !b == 0)
    }

    /// The words that hold an index.
    pub fn occupied_words(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.words.len()).filter(|&word| self.words[word] != 0)
    }

    pub fn add(&mut self, other: &Self) {
        self.combine(other, |a, b| a | b);
    }

    pub fn keep(&mut self, other: &Self) {
        self.combine(other, |a, b| a & b);
    }

    pub fn subtract(&mut self, other: &Self) {
        self.combine(other, |a, b| a & !b);
    }

    pub fn and(&self, other: &Self) -> Self {
        let mut result = self.clone();
        result.keep(other);
        result
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut result = self.clone();
        result.subtract(other);
        result
    }

    pub fn complement(&self) -> Self {
        Self::full(self.len).without(self)
    }

    fn combine(&mut self, other: &Self, op: impl Fn(u64, u64) -> u64) {
        for (a, b) in self.words.iter_mut().zip(&other.words) {
            *a = op(*a, *b);
        }
    }
}
