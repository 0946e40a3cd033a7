//! Lists that occur many times, each stored once.

use crate::error::Diagnostic;
use crate::memory;

pub trait Item: Copy {
    /// Differs between any two items that differ.
    fn key(self) -> u128;
}

impl Item for u128 {
    #[inline(always)]
    fn key(self) -> u128 {
        self
    }
}

/// Numbered lists. The first is empty.
pub struct Lists<T> {
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

/// Numbers each list when it first occurs.
pub struct Interner<T> {
    pub lists: Lists<T>,
    hashes: Vec<u32>,
    /// An open hash table of the numbers of the lists that are not empty. At most half full.
    slots: Vec<u32>,
}

impl<T> Lists<T> {
    #[inline(always)]
    pub fn get(&self, list: u32) -> &[T] {
        let starts = self.starts.as_slice();
        &self.items.as_slice()[starts[list as usize] as usize..starts[list as usize + 1] as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.starts.as_slice()) + size_of_val(self.items.as_slice())
    }
}

#[inline(always)]
fn hash<T: Item>(items: &[T]) -> u32 {
    let (mut hash, mut i) = (0_u64, 0);
    while i < items.len() {
        let key = items[i].key();
        let high = ((key >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
        hash = (hash.rotate_left(29) ^ key as u64 ^ high).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        i += 1;
    }
    ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

#[inline(always)]
fn are_equal<T: Item>(a: &[T], b: &[T]) -> bool {
    let mut i = 0;
    while i < a.len() && i < b.len() && a[i].key() == b[i].key() {
        i += 1;
    }
    i == a.len() && i == b.len()
}

impl<T: Item> Interner<T> {
    pub fn new() -> Self {
        Self {
            lists: Lists {
                starts: vec![0; 2],
                items: Vec::new(),
            },
            hashes: vec![0],
            slots: vec![0; 16],
        }
    }

    /// The number of this list.
    #[inline(always)]
    pub fn intern(&mut self, items: &[T]) -> Result<u32, Diagnostic> {
        if items.is_empty() {
            return Ok(0);
        }
        let (hash, slots) = (hash(items), self.slots.as_slice());
        let mut slot = hash as usize & (slots.len() - 1);
        while slots[slot] != 0 {
            let list = slots[slot];
            if self.hashes.as_slice()[list as usize] == hash
                && are_equal(self.lists.get(list), items)
            {
                return Ok(list);
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
        self.add(items, hash, slot)
    }

    fn add(&mut self, items: &[T], hash: u32, slot: usize) -> Result<u32, Diagnostic> {
        memory::reserve(&mut self.lists.items, items.len())?;
        self.lists.items.extend_from_slice(items);
        let end = u32::try_from(self.lists.items.len()).map_err(|_| memory::exhausted())?;
        let list = self.hashes.len() as u32;
        self.lists.starts.push(end);
        self.hashes.push(hash);
        self.slots[slot] = list;
        if 2 * self.hashes.len() > self.slots.len() {
            self.slots = memory::zeros(4 * self.slots.len())?;
            let (slots, hashes) = (self.slots.as_mut_slice(), self.hashes.as_slice());
            for (list, &hash) in hashes.iter().enumerate().skip(1) {
                let mut slot = hash as usize & (slots.len() - 1);
                while slots[slot] != 0 {
                    slot = (slot + 1) & (slots.len() - 1);
                }
                slots[slot] = list as u32;
            }
        }
        Ok(list)
    }

    pub fn finish(mut self) -> Lists<T> {
        self.lists.items.shrink_to_fit();
        self.lists.starts.shrink_to_fit();
        self.lists
    }
}
