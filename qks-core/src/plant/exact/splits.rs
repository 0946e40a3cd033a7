//! Which signs are worth a split. Each multiplies the pieces, so the most useful go first.

use std::collections::{BTreeMap, BTreeSet};

use super::slack::Slack;
use super::system::System;
use crate::number::{Rat, to_f64};
use crate::plant::dependency::Horner;
use crate::polyhedra::Linear;

/// A split is needed if it saves this share of the floor. It is of no use below the second share.
const NEEDED: f64 = 1.0 / 8.0;
const USEFUL: f64 = 1.0 / 128.0;
/// Pieces times settings times the square of the states, for the splits that are needed and for
/// those that are only useful.
const WORK: [usize; 2] = [1 << 11, 1 << 8];
/// The pieces under one setting that each kind may make, at least and at most.
const PIECES: [(usize, usize); 2] = [(18, 81), (1, 9)];
/// How much more a piece costs if a held value ties its next values together. Half as many are then certain.
const TIED: usize = 16;

/// The forms on whose signs the step is split.
pub struct Splits(BTreeSet<Linear>);

#[derive(Default)]
struct Wish {
    /// An uncertain form has a part between its two signs.
    pieces: usize,
    is_needed: bool,
    /// In cells.
    saves: f64,
}

fn key(inner: &Horner) -> Linear {
    inner.nominal().0.normalized().1
}

impl Splits {
    pub fn choose(
        system: &System,
        rows: &[(Slack, Vec<Horner>)],
        settings: usize,
        is_tied: bool,
    ) -> Self {
        let mut wishes: BTreeMap<Linear, Wish> = BTreeMap::new();
        for (slack, ways) in rows {
            for (rank, way) in ways.iter().enumerate() {
                way.each(1.0, &mut |weight, gain, inner| {
                    let saves = weight * to_f64(&gain.bounds.width()) * chord_height(system, inner);
                    if saves > slack.floor() * USEFUL {
                        let wish = wishes.entry(key(inner)).or_default();
                        wish.pieces =
                            wish.pieces
                                .max(if inner.products.is_empty() { 2 } else { 3 });
                        wish.is_needed |= (rank == 0 || *slack == Slack::Resting)
                            && saves > slack.floor() * NEEDED;
                        wish.saves = wish.saves.max(saves);
                    }
                });
            }
        }
        let mut wishes: Vec<_> = wishes.into_iter().collect();
        wishes.sort_by(|(_, a), (_, b)| {
            b.is_needed
                .cmp(&a.is_needed)
                .then(b.saves.total_cmp(&a.saves))
        });
        let cost = settings.max(1) * system.axes.len().pow(2) * if is_tied { TIED } else { 1 };
        let (mut chosen, mut pieces) = (BTreeSet::new(), 1);
        for (form, wish) in wishes {
            let kind = usize::from(!wish.is_needed);
            let (least, most) = PIECES[kind];
            if pieces * wish.pieces <= (WORK[kind] / cost).clamp(least >> u8::from(is_tied), most) {
                pieces *= wish.pieces;
                chosen.insert(form);
            }
        }
        Self(chosen)
    }

    pub fn has(&self, inner: &Horner) -> bool {
        self.0.contains(&key(inner))
    }
}

/// How far the chord of the absolute value is above it at zero. A form without bounds has no chord,
/// and is split whatever that costs.
fn chord_height(system: &System, inner: &Horner) -> f64 {
    match inner.bounds(&|dim| system.size(dim)) {
        None => f64::INFINITY,
        Some(size) if size.lo >= Rat::ZERO || size.hi <= Rat::ZERO || inner.dims().is_empty() => {
            0.0
        }
        Some(size) => 2.0 * to_f64(&(-&size.lo * &size.hi / size.width())),
    }
}
