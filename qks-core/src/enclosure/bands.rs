//! A term between pairs of parallel planes, on the pieces of a box.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::defined::{check_defined, fault};
use super::interval::{Interval, floor_to, two_to};
use super::search::{Term, centre, diagonal};
use super::tape::{Tape, pin};
use super::{Undefined, exact};
use crate::limits::{BAND_DEPTH, BAND_PIECES, BAND_WORK};
use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat, from_f64};

/// How far each end of an offset may be from the true one, as a share of the width.
const SLACK: f64 = 1.0 / 12.0;
/// The cuts that the search for each end of an offset may make, for each axis.
const SEARCH_CUTS: usize = 48;

/// On `region`, the term less `Σ slopes[i]·axes[i]` lies in `offset`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Band {
    pub region: Vec<Bounds>,
    pub slopes: Vec<Rat>,
    pub offset: Bounds,
}

/// A box cut into pieces, with a band for each. Both sides of a cut include it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Enclosure {
    Leaf(Band),
    Cut {
        axis: usize,
        at: Rat,
        below: Box<Enclosure>,
        above: Box<Enclosure>,
    },
}

/// Where to enclose a term, and how finely.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// Every variable of the term, with its range.
    pub axes: &'a [(Var, Bounds)],
    /// Cutting stops when no offset is wider.
    pub gap: f64,
    pub max_pieces: usize,
    /// Whether each band also holds half a piece's width beyond it, within the axes.
    pub overlap: bool,
}

/// Encloses `expr` by cutting pieces at their midpoints, the one with the widest offset first.
pub fn enclose(expr: &Expr, request: &Request) -> Result<Enclosure, Undefined> {
    let domain = |var| {
        let axis = request.axes.iter().find(|(axis, _)| *axis == var);
        axis.expect("the axes hold every variable").1.clone()
    };
    let (vars, whole): (Vec<_>, Vec<_>) = request.axes.iter().cloned().unzip();
    let mut tape = Tape::default();
    tape.vars = vars;
    let root = tape.add(&pin(expr, &domain));
    let mut cutter = Cutter {
        term: Term::new(&tape, root),
        request,
        whole: exact::outward(&whole),
        pieces: Vec::new(),
        queue: BinaryHeap::new(),
        work: 0,
    };
    cutter.add(whole, cutter.whole.clone(), 0);
    if !cutter.pieces[0].offset.is_finite() {
        check_defined(expr, &domain)?;
    }
    let most = request.max_pieces.min(BAND_PIECES);
    while cutter.pieces.len().div_ceil(2) < most && cutter.work < BAND_WORK {
        let Some((_, Reverse(piece))) = cutter.queue.pop() else {
            break;
        };
        cutter.cut(piece);
    }
    cutter.tree(0).ok_or_else(|| fault(expr, &domain))
}

struct Piece {
    bounds: Vec<Bounds>,
    /// Holds `bounds`.
    cell: Vec<Interval>,
    depth: usize,
    slopes: Vec<f64>,
    offset: Interval,
    /// The axis, and the first of the two halves.
    cut: Option<(usize, usize)>,
}

struct Cutter<'a> {
    term: Term<'a>,
    request: &'a Request<'a>,
    whole: Vec<Interval>,
    pieces: Vec<Piece>,
    /// Pieces that are too wide, by the bits of their width, which order as the width does.
    queue: BinaryHeap<(u64, Reverse<usize>)>,
    work: usize,
}

impl Cutter<'_> {
    fn region(&self, bounds: &[Bounds]) -> Vec<Bounds> {
        if !self.request.overlap {
            return bounds.to_vec();
        }
        let widen = |(side, (_, axis)): (&Bounds, &(Var, Bounds))| {
            let margin = side.width() / Rat::from(2);
            let lo = (&side.lo - &margin).max(axis.lo.clone());
            Bounds::new(lo, (&side.hi + margin).min(axis.hi.clone()))
        };
        bounds.iter().zip(self.request.axes).map(widen).collect()
    }

    /// Holds the region of each box within `cell`.
    fn reach(&self, cell: &[Interval]) -> Vec<Interval> {
        let half = if self.request.overlap { 0.5 } else { 0.0 };
        let widen = |(side, axis): (&Interval, &Interval)| {
            let width = (*side - Interval::checked(side.lo, side.lo)).hi;
            let wide = *side + Interval::new(-half, half) * Interval::checked(0.0, width);
            Interval::new(wide.lo.max(axis.lo), wide.hi.min(axis.hi))
        };
        cell.iter().zip(&self.whole).map(widen).collect()
    }

    fn add(&mut self, bounds: Vec<Bounds>, cell: Vec<Interval>, depth: usize) {
        let (reach, values) = (self.reach(&cell), &mut Vec::new());
        let (slopes, offset) = self.fit(&reach);
        // No cut closes the gap at a jump, so there it counts by the piece's share of the box.
        self.term.on(&reach, values);
        let halvings = if self.term.tape.may_jump(values) {
            depth
        } else {
            0
        };
        let gap = offset.width() * two_to(-(halvings as i32));
        if gap >= self.request.gap && gap > 0.0 && depth < BAND_DEPTH {
            let entry = (gap.to_bits(), Reverse(self.pieces.len()));
            self.queue.push(entry);
        }
        self.pieces.push(Piece {
            bounds,
            cell,
            depth,
            slopes,
            offset,
            cut: None,
        });
    }

    /// Secant slopes through the centre, cut short, and a proved offset for them.
    fn fit(&mut self, cell: &[Interval]) -> (Vec<f64>, Interval) {
        let (plain, values) = (self.term, &mut Vec::new());
        let (mut point, mut size) = (centre(cell), 0.0f64);
        let mut secant = |axis: usize| {
            let [low, high] = [0.0, 1.0].map(|end| {
                point[axis] = Interval::point(cell[axis].at(end));
                plain.on(&point, values)
            });
            point[axis] = Interval::point(cell[axis].middle());
            size = size.max(low.hull(high).magnitude());
            let slope = (high.middle() - low.middle()) / cell[axis].width();
            let known = slope.is_finite() && !(high - low).holds(0.0);
            if known { slope } else { 0.0 }
        };
        let mut slopes: Vec<f64> = (0..cell.len()).map(&mut secant).collect();
        let samples = [0.0, 0.25, 0.5, 1.0].map(|share| {
            let point = diagonal(cell, share);
            (plain.on(&point, values), point)
        });
        let seen = |slopes: &[f64]| {
            let finite = samples.iter().filter(|(value, _)| value.is_finite());
            let rests = finite.map(|(value, point)| {
                let plane: f64 = slopes.iter().zip(point).map(|(s, x)| s * x.lo).sum();
                Interval::checked(value.middle() - plane, value.middle() - plane)
            });
            rests.reduce(Interval::hull)
        };
        // Digits far below both the gap and the bend of the term buy nothing.
        let size = size.max(samples[2].0.magnitude());
        let fine = (self.request.gap.min(size) / 16.0).max(size * two_to(-48));
        let bend = seen(&slopes).map_or(0.0, Interval::width).max(fine);
        for (slope, side) in slopes.iter_mut().zip(cell) {
            *slope = shorten(*slope, bend / (16.0 * cell.len() as f64 * side.width()));
        }
        let term = Term {
            slopes: &slopes,
            ..plain
        };
        let most = (SEARCH_CUTS * cell.len()).min(BAND_WORK / 16 / term.cost());
        let (offset, cuts) = term.span(cell, seen(&slopes), SLACK, most);
        self.work += (cuts + 3 + cell.len()) * term.cost();
        let offset = offset.coarsened(offset.width().max(fine) / 32.0);
        (slopes, offset)
    }

    /// The axis along which the term bends most.
    fn best_axis(&self, piece: &Piece) -> Option<usize> {
        let cuttable = |axis: &usize| piece.cell[*axis].halves().is_some();
        let mut axes = (0..piece.cell.len()).filter(cuttable);
        if piece.cell.len() == 1 {
            return axes.next();
        }
        let (cell, values) = (self.reach(&piece.cell), &mut Vec::new());
        self.term.on(&cell, values);
        let gradient = self.term.tape.gradient(self.term.root, values);
        let mut gain = |axis: usize| {
            // An infinite slope would always win, so the change along a few lines caps the gain.
            let change = [0.0, 0.38, 1.0].map(|share| {
                let mut line = diagonal(&cell, share);
                line[axis] = cell[axis];
                self.term.on(&line, values).width()
            });
            let bend = gradient[axis].width() * cell[axis].width();
            let share = piece.cell[axis].width() / self.whole[axis].width();
            // Near ties go to the axis that was cut least.
            let gain = bend.min(8.0 * change.into_iter().fold(0.0, f64::max));
            (gain * (1.0 + share / 64.0), share, axis)
        };
        let gains = axes.map(&mut gain).filter(|gain| gain.0 > 0.0);
        Some(gains.reduce(|a, b| if b > a { b } else { a })?.2)
    }

    fn cut(&mut self, index: usize) {
        let piece = &self.pieces[index];
        let Some(axis) = self.best_axis(piece) else {
            return;
        };
        let at = piece.bounds[axis].middle();
        let (near, depth) = (Interval::of(&at), piece.depth + 1);
        let mut below = (piece.bounds.clone(), piece.cell.clone());
        let mut above = below.clone();
        (below.0[axis].hi, below.1[axis].hi) = (at.clone(), near.hi);
        (above.0[axis].lo, above.1[axis].lo) = (at, near.lo);
        self.pieces[index].cut = Some((axis, self.pieces.len()));
        self.add(below.0, below.1, depth);
        self.add(above.0, above.1, depth);
    }

    /// `None` if some offset is infinite.
    fn tree(&self, index: usize) -> Option<Enclosure> {
        let piece = &self.pieces[index];
        Some(match piece.cut {
            Some((axis, first)) => Enclosure::Cut {
                axis,
                at: self.pieces[first].bounds[axis].hi.clone(),
                below: Box::new(self.tree(first)?),
                above: Box::new(self.tree(first + 1)?),
            },
            None => Enclosure::Leaf(Band {
                region: self.region(&piece.bounds),
                slopes: piece
                    .slopes
                    .iter()
                    .map(|s| from_f64(*s))
                    .collect::<Option<_>>()?,
                offset: piece.offset.bounds()?,
            }),
        })
    }
}

/// The nearest multiple of a power of two that is at most `quantum`.
fn shorten(slope: f64, quantum: f64) -> f64 {
    let Interval { lo, hi } = Interval::new(floor_to(slope, quantum), -floor_to(-slope, quantum));
    let nearest = if slope - lo <= hi - slope { lo } else { hi };
    if nearest.is_finite() { nearest } else { 0.0 }
}
