//! The largest boxes of passable actions around the law's.

use std::collections::BTreeMap;

use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::proof::Readings;

/// For each input, its first and its last code in the proof.
pub type Limits = Vec<[u32; 2]>;

/// Each distinct box costs the diagram a set of readings. Past this many, boxes grow in coarser steps.
const MANY_BOXES: usize = 600;

/// The box of each reading.
pub struct Boxes<'a> {
    actions: &'a Grid,
    answers: &'a [Readings],
    /// Each box, and the words of the readings that have it.
    found: BTreeMap<Limits, Vec<(usize, u64)>>,
}

impl<'a> Boxes<'a> {
    /// `answers` holds the readings at which the law gives each action, and `passable` those at
    /// which it may pass.
    pub fn new(actions: &'a Grid, answers: &'a [Readings], passable: &[Readings]) -> Self {
        let widest = actions.sizes().iter().max().map_or(1, |&size| size as u32);
        let mut step = 1;
        loop {
            let growth = Growth {
                actions,
                passable,
                step,
            };
            let most = if step < widest {
                MANY_BOXES + answers.len()
            } else {
                usize::MAX
            };
            if let Some(found) = growth.all(answers, most) {
                return Self {
                    actions,
                    answers,
                    found,
                };
            }
            step *= 2;
        }
    }

    /// Each box, with the readings that may take it: those whose own box holds it and is larger
    /// by at most `trim` at each edge, if it holds their action and leaves them a choice.
    pub fn choices(&self, trim: u32) -> Vec<(Limits, Readings)> {
        let count = self.answers[0].0.bound();
        let choice = |limits: &Limits| {
            let fits = |(&[lo, hi], &[first, last]): (&[u32; 2], &[u32; 2])| {
                (first..=first + trim).contains(&lo)
                    && (hi..=hi + trim).contains(&last)
                    && 2 * (hi - lo + 1) > last - first + 1
            };
            let mut holding = BitSet::empty(count);
            self.actions
                .within(limits)
                .into_iter()
                .for_each(|action| holding.add(&self.answers[action].0));
            let mut readings = BitSet::empty(count);
            for (_, words) in self
                .found
                .iter()
                .filter(|(own, _)| limits.iter().zip(*own).all(fits))
            {
                words.iter().for_each(|&(word, bits)| {
                    readings.words_mut()[word] |= bits & holding.words()[word]
                });
            }
            (limits.clone(), Readings(readings))
        };
        self.found.keys().map(choice).collect()
    }
}

/// Grows boxes whose edges lie at multiples of `step`, at the law's action, or at an input's end.
struct Growth<'a> {
    actions: &'a Grid,
    passable: &'a [Readings],
    step: u32,
}

impl Growth<'_> {
    /// `None` if there are more than `most` different boxes.
    fn all(
        &self,
        answers: &[Readings],
        most: usize,
    ) -> Option<BTreeMap<Limits, Vec<(usize, u64)>>> {
        let mut found: BTreeMap<Limits, Vec<(usize, u64)>> = BTreeMap::new();
        for (action, readings) in answers.iter().enumerate() {
            let own: Limits = self
                .actions
                .codes(action)
                .into_iter()
                .map(|code| [code; 2])
                .collect();
            for word in readings.0.occupied_words() {
                self.grow(word, &own, readings.0.words()[word], &mut |limits, bits| {
                    found.entry(limits).or_default().push((word, bits))
                });
                if found.len() > most {
                    return None;
                }
            }
        }
        Some(found)
    }

    /// Moves each edge outward in turn for as long as any can, for the readings of one word at once.
    fn grow(&self, word: usize, own: &Limits, bits: u64, done: &mut dyn FnMut(Limits, u64)) {
        let edges: Vec<(usize, usize)> = (0..own.len())
            .flat_map(|input| [(input, 0), (input, 1)])
            .collect();
        let mut open = vec![(own.clone(), bits, edges)];
        while let Some((mut limits, bits, mut edges)) = open.pop() {
            if edges.is_empty() {
                done(limits, bits);
                continue;
            }
            let (input, end) = edges.remove(0);
            let face = self.beyond(&limits, input, end);
            let actions = face.as_ref().map(|face| self.actions.within(face));
            let grown = actions.map_or(0, |actions| {
                actions.iter().fold(bits, |bits, &action| {
                    bits & self.passable[action].0.words()[word]
                })
            });
            if grown != bits {
                open.push((limits.clone(), bits & !grown, edges.clone()));
            }
            if let Some(face) = face.filter(|_| grown != 0) {
                limits[input][end] = face[input][end];
                edges.push((input, end));
                open.push((limits, grown, edges));
            }
        }
    }

    /// The actions that moving one edge would add, unless it is at the input's end.
    fn beyond(&self, limits: &Limits, input: usize, end: usize) -> Option<Limits> {
        let ([lo, hi], top, mut face) = (
            limits[input],
            self.actions.sizes()[input] as u32 - 1,
            limits.clone(),
        );
        face[input] = match end {
            0 => [lo.checked_sub(1)? / self.step * self.step, lo - 1],
            _ if hi < top => [hi + 1, top.min(((hi + 1) / self.step + 1) * self.step - 1)],
            _ => return None,
        };
        Some(face)
    }
}
