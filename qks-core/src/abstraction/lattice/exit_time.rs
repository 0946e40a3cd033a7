//! How fast a piece moves one state while the plant stays in a cell or a slab.
//!
//! Each cut that bounds the state's increment gives a least advance that is affine in the cell's
//! codes. It also covers the steps that leave along that axis, which only makes an exit time longer.

use std::sync::OnceLock;

use super::integer::{Lattice, narrow};
use super::motion::Motion;
use super::piece::Piece;
use super::window::{View, Windows};
use crate::abstraction::Course;
use crate::bitset::bit_range;
use crate::number::to_f64;
use crate::periodic::Overhang;

/// Far more, as a share, than a few operations on doubles can lose.
const ROUNDING: f64 = 1e-14;

/// Every step advances by at least `(Σ coefficients[axis]·code + constant - slack) / scale`.
struct Rate {
    coefficients: Vec<i128>,
    constant: i128,
    slack: f64,
    scale: f64,
}

/// The cells in which one piece has a step within scope, and how fast it advances there.
struct Creep {
    cells: Lattice,
    rates: Vec<Rate>,
}

/// How long the pieces of one action may keep the plant within scope, on one course.
pub struct ExitTimes {
    course: Course,
    action: usize,
    /// For each piece, made when first asked for.
    creeps: Vec<OnceLock<Box<[Creep]>>>,
    /// The grid's fastest axis.
    along: usize,
    width: f64,
    overhang: Overhang,
}

impl ExitTimes {
    pub fn new(course: Course, motion: &Motion, action: usize) -> Self {
        let axis = &motion.windows.axes[course.axis];
        Self {
            course,
            action,
            creeps: (motion.pieces[action].iter().map(|_| OnceLock::new())).collect(),
            along: motion.grid.order()[motion.windows.states() - 1],
            width: to_f64(&axis.width()),
            overhang: axis.overhang,
        }
    }

    /// One for each view in which the piece has a step within scope.
    fn creeps_of(&self, piece: &Piece, windows: &Windows) -> Box<[Creep]> {
        let (course, next) = (self.course, windows.states() + self.course.axis);
        if !course.may_stay(piece, windows) {
            return Box::default();
        }
        let creep = |view: &View| {
            let stays = piece.meet(view)?;
            let back = view.moved(course.axis, course.side.opposite());
            let mut cuts = piece.moving(&back, course.axis);
            cuts.retain(|cut| back.bounds(cut));
            let (others, bounds): (Vec<_>, Vec<_>) =
                cuts.into_iter().partition(|cut| cut.coefficient(next) == 0);
            let rates = bounds.iter().map(|cut| {
                let corner = back.corner(cut);
                Rate {
                    coefficients: corner.coefficients,
                    constant: corner.constant,
                    slack: corner.slack.as_ref().map_or(0.0, to_f64),
                    scale: cut.coefficient(next).abs() as f64,
                }
            });
            Some(Creep {
                cells: back.meet(&stays, &others)?,
                rates: rates.collect(),
            })
        };
        course.views(windows).iter().filter_map(creep).collect()
    }

    /// See [`Oracle::exit_times`](crate::abstraction::Oracle::exit_times).
    pub fn of_word(&self, motion: &Motion, word: usize, mut cells: u64) -> [u32; 64] {
        let (grid, pieces, mut exit_times) = (&motion.grid, &motion.pieces[self.action], [1; 64]);
        while cells != 0 {
            let first = cells.trailing_zeros() as usize;
            let code = |axis| i64::from(grid.code(word * 64 + first, axis));
            let axes = 0..grid.sizes().len();
            let mut line: Vec<(i64, i64)> = axes.map(|axis| (code(axis), code(axis))).collect();
            let left = grid.sizes()[self.along] - 1 - line[self.along].0 as usize;
            let last = (first + left).min(cells.ilog2() as usize);
            line[self.along].1 += (last - first) as i64;
            let mut least = [f64::INFINITY; 64];
            motion.trees[self.action].each(&line, &mut |index| {
                let make = || self.creeps_of(&pieces[index], &motion.windows);
                for creep in self.creeps[index].get_or_init(make) {
                    creep.slow(&line, self.along, &mut least);
                }
            });
            let mut asked = cells & bit_range(first, last);
            cells &= !asked;
            while asked != 0 {
                let bit = asked.trailing_zeros() as usize;
                asked &= asked - 1;
                let offset = if self.course.axis == self.along {
                    bit - first
                } else {
                    0
                };
                let code = line[self.course.axis].0 as u32 + offset as u32;
                exit_times[bit] = self.exit_time(least[bit - first], code);
            }
        }
        exit_times
    }

    #[inline(always)]
    fn exit_time(&self, advance: f64, code: u32) -> u32 {
        if advance == f64::INFINITY {
            1
        } else if advance > 0.0 {
            // The cast rounds down, and saturates.
            let more = if self.overhang.splits(code) { 2.0 } else { 1.0 };
            (self.width / advance * (1.0 + ROUNDING) + more) as u32
        } else {
            u32::MAX
        }
    }
}

/// `Σ coefficients[axis]·code` at the first cell of a line.
#[inline(always)]
fn at_start(coefficients: &[i128], line: &[(i64, i64)]) -> i128 {
    let (mut sum, mut axis) = (0, 0);
    while axis < line.len() {
        sum += coefficients[axis] * line[axis].0 as i128;
        axis += 1;
    }
    sum
}

impl Creep {
    /// Lowers the least advance of each cell of a line, counted from its first.
    fn slow(&self, line: &[(i64, i64)], along: usize, least: &mut [f64; 64]) {
        let (ranges, mut axis) = (self.cells.ranges.as_slice(), 0);
        while axis < line.len() {
            if line[axis].1 < ranges[axis].0 || ranges[axis].1 < line[axis].0 {
                return;
            }
            axis += 1;
        }
        let ((start, end), own) = (line[along], self.cells.ranges[along]);
        let mut part = (own.0.max(start) - start, own.1.min(end) - start);
        for row in &self.cells.rows {
            let room = row.bound - at_start(&row.coefficients, line);
            narrow(&mut part, row.coefficients[along], room);
            if part.0 > part.1 {
                return;
            }
        }
        let (first, last, mut sure) = (part.0 as usize, part.1 as usize, [0.0; 64]);
        for rate in &self.rates {
            let value = (at_start(&rate.coefficients, line) + rate.constant) as f64;
            let slope = rate.coefficients[along] as f64;
            let error = (value.abs() + rate.slack + 64.0 * slope.abs()) * ROUNDING;
            let (value, slope) = (
                (value - rate.slack - error) / rate.scale,
                slope / rate.scale,
            );
            let mut t = first;
            while t <= last {
                let advance = value + slope * t as f64;
                sure[t] = if advance > sure[t] { advance } else { sure[t] };
                t += 1;
            }
        }
        let mut t = first;
        while t <= last {
            least[t] = if sure[t] < least[t] {
                sure[t]
            } else {
                least[t]
            };
            t += 1;
        }
    }
}
