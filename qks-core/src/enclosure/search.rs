//! Branch and bound for the largest value of a term on a box.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::interval::Interval;
use super::tape::Tape;

/// The term `root - Σ slopes[i]·axis[i]`. Missing slopes are zero.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub tape: &'a Tape,
    pub root: usize,
    pub slopes: &'a [f64],
}

impl<'a> Term<'a> {
    pub fn new(tape: &'a Tape, root: usize) -> Self {
        let slopes = &[];
        Self { tape, root, slopes }
    }

    pub fn on(&self, cell: &[Interval], values: &mut Vec<Interval>) -> Interval {
        let mut value = self.tape.evaluate(self.root, cell, values);
        for (slope, side) in self.slopes.iter().zip(cell) {
            value = value - *side * Interval::point(*slope);
        }
        value
    }

    /// About the steps of evaluation in one cut: two values and a gradient for each half.
    pub fn cost(&self) -> usize {
        (self.root + 1) * (4 + self.tape.vars.len() / 2)
    }

    /// Encloses the term on `cell`. Each end is within `share` of the true width, unless that
    /// takes more than `cuts` cuts. `seen` is an interval of values that the term about reaches.
    /// Also returns the number of cuts made.
    pub fn span(
        &self,
        cell: &[Interval],
        seen: Option<Interval>,
        share: f64,
        cuts: usize,
    ) -> (Interval, usize) {
        let mut ends = [-1.0, 1.0].map(|sign| Search::new(*self, sign, cell));
        if let Some(seen) = seen {
            ends[0].reached = ends[0].reached.max(-seen.lo);
            ends[1].reached = ends[1].reached.max(seen.hi);
        }
        let mut made = 0;
        for _ in 0..cuts {
            let slack = share * (ends[0].reached + ends[1].reached).max(0.0);
            let before = made;
            for end in &mut ends {
                let close = end.bound() <= end.reached + slack.max(end.noise);
                made += usize::from(!close && end.cut());
            }
            if made == before {
                break;
            }
        }
        (Interval::checked(-ends[0].bound(), ends[1].bound()), made)
    }
}

/// A part of the box, shrunk to a face along each axis where the term is monotone.
struct Candidate {
    cell: Vec<Interval>,
    bound: f64,
    /// The axis to cut next.
    axis: Option<usize>,
    /// Breaks ties toward the newest part, which goes deep rather than wide.
    age: usize,
}

/// The search for the largest value of `sign` times a term.
pub struct Search<'a> {
    term: Term<'a>,
    sign: f64,
    whole: &'a [Interval],
    parts: BinaryHeap<Candidate>,
    made: usize,
    values: Vec<Interval>,
    /// The best value found at a point, rounded down. It guides the search and bounds nothing.
    pub reached: f64,
    pub reached_at: Vec<Interval>,
    /// What rounding alone does to the value at that point.
    noise: f64,
}

impl<'a> Search<'a> {
    pub fn new(term: Term<'a>, sign: f64, whole: &'a [Interval]) -> Self {
        let mut search = Self {
            term,
            sign,
            whole,
            parts: BinaryHeap::new(),
            made: 0,
            values: Vec::new(),
            reached: f64::NEG_INFINITY,
            reached_at: centre(whole),
            noise: 0.0,
        };
        search.add(whole.to_vec(), f64::INFINITY);
        search
    }

    /// No value exceeds this, outside the parts that were dismissed.
    pub fn bound(&self) -> f64 {
        self.parts.peek().map_or(f64::NEG_INFINITY, |top| top.bound)
    }

    /// The part that sets the bound.
    pub fn worst(&self) -> Option<&[Interval]> {
        self.parts.peek().map(|top| &top.cell[..])
    }

    pub fn dismiss_worst(&mut self) {
        self.parts.pop();
    }

    /// Cuts the worst part in two, unless it is too small.
    pub fn cut(&mut self) -> bool {
        let Some(top) = self.parts.peek() else {
            return false;
        };
        let Some(axis) = top.axis else { return false };
        let (side, bound) = (top.cell[axis], top.bound);
        // Kinks and roots are most often at zero.
        let at = if side.lo < 0.0 && 0.0 < side.hi {
            0.0
        } else {
            side.middle()
        };
        let (mut below, mut above) = (top.cell.clone(), top.cell.clone());
        (below[axis].hi, above[axis].lo) = (at, at);
        self.parts.pop();
        self.add(below, bound);
        self.add(above, bound);
        true
    }

    fn signed(&self, value: Interval) -> Interval {
        if self.sign < 0.0 { -value } else { value }
    }

    fn value(&mut self, cell: &[Interval]) -> Interval {
        let value = self.term.on(cell, &mut self.values);
        self.signed(value)
    }

    /// Shrinks `cell` to a face that holds its largest value. Returns the value and gradient there.
    fn climb(&mut self, cell: &mut [Interval]) -> (Interval, Vec<Interval>) {
        loop {
            let value = self.value(cell);
            let mut gradient = self.term.tape.gradient(self.term.root, &self.values);
            let (mut moved, mut open) = (false, false);
            for (axis, side) in cell.iter_mut().enumerate() {
                let tilt = self.term.slopes.get(axis).copied().unwrap_or(0.0);
                let slope = self.signed(gradient[axis] - Interval::point(tilt));
                gradient[axis] = slope;
                if side.lo < side.hi && side.is_finite() && (slope.lo >= 0.0 || slope.hi <= 0.0) {
                    *side = Interval::point(if slope.hi > 0.0 { side.hi } else { side.lo });
                    moved = true;
                }
                open |= side.lo < side.hi;
            }
            if !moved {
                return (value, gradient);
            } else if !open {
                return (self.value(cell), gradient);
            }
        }
    }

    fn add(&mut self, mut cell: Vec<Interval>, known: f64) {
        let (value, gradient) = self.climb(&mut cell);
        let centre = centre(&cell);
        let at_centre = if centre == cell {
            value
        } else {
            self.value(&centre)
        };
        let (mut mean_value, mut axis, mut most) = (at_centre, None, (-1.0, 0.0));
        for (i, side) in cell.iter().enumerate() {
            let change = gradient[i] * (*side - centre[i]);
            mean_value = mean_value + change;
            let gain = (change.magnitude(), side.width() / self.whole[i].width());
            if gain > most && side.halves().is_some() {
                (axis, most) = (Some(i), gain);
            }
        }
        if at_centre.lo > self.reached {
            (self.reached, self.reached_at) = (at_centre.lo, centre);
            self.noise = if at_centre.is_finite() {
                4.0 * at_centre.width()
            } else {
                0.0
            };
        }
        self.made += 1;
        self.parts.push(Candidate {
            cell,
            bound: value.hi.min(mean_value.hi).min(known),
            axis,
            age: self.made,
        });
    }
}

pub fn centre(cell: &[Interval]) -> Vec<Interval> {
    diagonal(cell, 0.5)
}

/// The point `share` of the way from the lowest corner to the highest.
pub fn diagonal(cell: &[Interval], share: f64) -> Vec<Interval> {
    let point = |side: &Interval| Interval::point(side.at(share));
    cell.iter().map(point).collect()
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        // Adding zero makes both zeros alike, whichever one `min` happened to return.
        let by_bound = (self.bound + 0.0).total_cmp(&(other.bound + 0.0));
        by_bound.then(self.age.cmp(&other.age))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
