//! The values that linear inequalities leave to one slot, by Fourier–Motzkin elimination.

use super::search::Search;
use super::{Ends, Formula, Relation, Row};

/// Rows beyond this many are dropped. That only widens the answer, and a value that is chosen from
/// it is checked against the formula anyway.
const MOST_ROWS: usize = 200;
/// How far inside a strict bound a value stays, as a share of the interval.
pub const INSET: f64 = 1e-6;

/// `row < 0` if it is strict, and else `row <= 0`.
struct Inequality {
    row: Row,
    is_strict: bool,
}

impl Search<'_> {
    /// What the linear part of `agenda` allows `row` to be, or `None` if it has no solution at all.
    /// The ends are attained.
    pub fn range(&self, agenda: &[&Formula], row: Row) -> Option<Ends> {
        // A slot beyond the others stands for the value of `row`.
        let target = self.problem.slots.len();
        let mut row = self.system.reduce(row);
        row.add(target, -1.0);
        let mut rows = self.inequalities(agenda);
        rows.extend([weak(row.clone().scaled(-1.0)), weak(row)]);
        let mut slots: Vec<usize> = (rows.iter().flat_map(|own| &own.row.terms))
            .map(|term| term.0)
            .filter(|&slot| slot != target)
            .collect();
        slots.sort_unstable();
        slots.dedup();
        rows.extend(slots.iter().flat_map(|&slot| self.bounds(slot)));
        while let Some(at) = (0..slots.len()).min_by_key(|&at| growth(&rows, slots[at])) {
            rows = eliminate(rows, slots.swap_remove(at));
        }
        ends(&rows, target, self.system.tolerance)
    }

    /// The inequalities of the agenda and the bounds of the defined slots, in free slots.
    fn inequalities(&self, agenda: &[&Formula]) -> Vec<Inequality> {
        let system = &self.system;
        let stated = agenda.iter().filter_map(|formula| match formula {
            Formula::Atom(atom)
                if matches!(atom.relation, Relation::Less | Relation::LessOrEqual) =>
            {
                Some(Inequality {
                    row: system.reduce(atom.linear(&system.values)?),
                    is_strict: atom.relation == Relation::Less,
                })
            }
            _ => None,
        });
        let defined = self.open().filter(|&slot| !system.is_free(slot));
        stated
            .chain(defined.flat_map(|slot| self.bounds(slot)))
            .collect()
    }

    fn bounds(&self, slot: usize) -> impl Iterator<Item = Inequality> {
        let [lo, hi] = self.problem.slots[slot].bounds;
        let sides = [(lo, -1.0), (hi, 1.0)].into_iter();
        sides
            .filter(|(end, _)| end.is_finite())
            .map(move |(end, sign)| weak(self.system.reduce(Row::offset(slot, end).scaled(sign))))
    }
}

fn weak(row: Row) -> Inequality {
    Inequality {
        row,
        is_strict: false,
    }
}

/// How many rows the elimination of `slot` makes.
fn growth(rows: &[Inequality], slot: usize) -> usize {
    let count = |sign: f64| {
        let has_sign = |own: &&Inequality| own.row.coefficient(slot) * sign > 0.0;
        rows.iter().filter(has_sign).count()
    };
    count(1.0) * count(-1.0)
}

fn eliminate(rows: Vec<Inequality>, slot: usize) -> Vec<Inequality> {
    let (using, mut rows): (Vec<_>, Vec<_>) =
        (rows.into_iter()).partition(|own| own.row.coefficient(slot) != 0.0);
    let (uppers, lowers): (Vec<_>, Vec<_>) =
        (using.iter()).partition(|own| own.row.coefficient(slot) > 0.0);
    let room = rows.len().max(MOST_ROWS);
    for upper in &uppers {
        for lower in &lowers {
            let mut row = upper.row.clone().scaled(1.0 / upper.row.coefficient(slot));
            row.add_row(&lower.row, -1.0 / lower.row.coefficient(slot));
            if !row.terms.is_empty() || row.constant >= -1e-6 * row.size {
                let is_strict = upper.is_strict || lower.is_strict;
                rows.push(Inequality { row, is_strict });
            }
        }
    }
    if rows.len() > room {
        rows.sort_by_key(|own| own.row.terms.len());
        rows.truncate(room);
    }
    rows
}

/// The solutions of rows in which only `target` is left.
fn ends(rows: &[Inequality], target: usize, tolerance: f64) -> Option<Ends> {
    // Each is an end, whether it is strict, and its rounding error.
    let mut lo = (f64::NEG_INFINITY, false, 0.0);
    let mut hi = (f64::INFINITY, false, 0.0);
    for Inequality { row, is_strict } in rows {
        let (slope, margin) = (row.coefficient(target), tolerance * row.size);
        let relation = if *is_strict {
            Relation::Less
        } else {
            Relation::LessOrEqual
        };
        let end = (-row.constant / slope, *is_strict, margin / slope.abs());
        if slope == 0.0 && !relation.holds(row.constant, margin) {
            return None;
        } else if slope > 0.0 && (end.0, !end.1) < (hi.0, !hi.1) {
            hi = end;
        } else if slope < 0.0 && (end.0, end.1) > (lo.0, lo.1) {
            lo = end;
        }
    }
    let relation = if lo.1 || hi.1 {
        Relation::Less
    } else {
        Relation::LessOrEqual
    };
    let width = hi.0 - lo.0;
    let inset = |(end, is_strict, _): (f64, bool, f64)| match is_strict {
        true if width.is_finite() => INSET * width,
        true => INSET * end.abs().max(1.0),
        false => 0.0,
    };
    let is_possible = relation.holds(-width, lo.2 + hi.2);
    is_possible.then(|| [lo.0 + inset(lo), (hi.0 - inset(hi)).max(lo.0)])
}
