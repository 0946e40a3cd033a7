//! Follows the rates through a part of a period.

use super::evaluate::{Ball, Values};
use super::laws::{Halt, Laws};
use crate::mixes::syntax::Var;

/// Guards lie on multiples of this, so that each rate of `x` is affine in between.
const PIECE: f64 = 0.25;
/// A piece is probed this far inside its ends.
const HAIR: f64 = 1.0 / (1 << 24) as f64;
/// Far more than a closed form loses to rounding.
const ROUNDING: f64 = 1e-9;
/// The step of the integration of two states, and far more than its error.
const STEP: f64 = 0.125;
const STEP_ERROR: f64 = 2e-3;
/// More than a swing can pass the points of two steps.
const BULGE: f64 = 0.05;

pub struct Run {
    pub state: [Ball; 2],
    /// Each state's least and greatest value so far.
    pub extents: [[Ball; 2]; 2],
    /// Whether no other run has got further to the side that this one leans to.
    pub is_outermost: bool,
}

/// The rate `constant + slope*x`.
#[derive(Clone, Copy)]
struct Affine {
    constant: f64,
    slope: f64,
}

impl Affine {
    fn at(self, x: f64) -> f64 {
        self.constant + self.slope * x
    }

    /// The time from `x` to `edge`, which lies ahead.
    fn time(self, x: f64, edge: f64) -> f64 {
        match self.at(edge) / self.at(x) {
            _ if self.slope == 0.0 => (edge - x) / self.constant,
            ratio if ratio > 0.0 => ratio.ln() / self.slope,
            _ => f64::INFINITY,
        }
    }

    fn after(self, x: f64, time: f64) -> Ball {
        if self.slope != 0.0 {
            let end = x + self.at(x) * (self.slope * time).exp_m1() / self.slope;
            return Ball::new(end, ROUNDING);
        }
        // Thirds of a second may add up to a short fraction again.
        let end = x + self.constant * time;
        match (end / HAIR).round() * HAIR {
            short if (end - short).abs() < 1e-13 => Ball::exact(short),
            _ => Ball::new(end, ROUNDING),
        }
    }
}

/// The case and the rate of each solution at `x`.
fn rates(laws: &Laws, given: &Values, x: f64) -> Result<Vec<(usize, f64)>, Halt> {
    let mut given = *given;
    given[Var::X as usize] = Ball::exact(x);
    let solutions = laws.at(&given)?;
    let rates = solutions
        .iter()
        .map(|each| (each.case, each.values[Var::RateX as usize].middle));
    Ok(rates.collect())
}

/// The rates on the open piece that begins at `lo`.
fn piece(laws: &Laws, given: &Values, lo: f64) -> Result<Vec<Affine>, Halt> {
    let points = [lo + HAIR, lo + PIECE / 2.0, lo + PIECE - HAIR];
    let [first, middle, last] = points.map(|x| rates(laws, given, x));
    let (first, middle, last) = (first?, middle?, last?);
    if first.len() != last.len() || first.is_empty() != middle.is_empty() {
        return Err(Halt::Unclear);
    }
    let line = |(&(case, start), &end): (&(usize, f64), &(usize, f64))| {
        let slope = ((end.1 - start) / PIECE * 1024.0).round() / 1024.0;
        let constant = start - slope * points[0];
        let line = Affine { constant, slope };
        let fits =
            end == (case, line.at(points[2])) && middle.contains(&(case, line.at(points[1])));
        fits.then_some(line).ok_or(Halt::Unclear)
    };
    first.iter().zip(&last).map(line).collect()
}

fn furthest(lines: &[Affine], x: f64, side: f64) -> Option<Affine> {
    let lean = |line: &Affine| side * line.at(x);
    lines
        .iter()
        .copied()
        .max_by(|a, b| lean(a).total_cmp(&lean(b)))
}

/// The rates of the piece in which a run goes on from `x`. There are none if it rests.
fn way(laws: &Laws, given: &Values, x: f64, side: f64) -> Result<Vec<Affine>, Halt> {
    let lo = (x / PIECE).floor() * PIECE;
    if lo != x {
        return piece(laws, given, lo);
    }
    let here = rates(laws, given, x)?;
    let [above, below] = [x, x - PIECE].map(|lo| piece(laws, given, lo));
    let (ahead, behind) = if side > 0.0 {
        (above?, below?)
    } else {
        (below?, above?)
    };
    let around = ahead.iter().chain(&behind).map(|line| line.at(x));
    let leans: Vec<f64> = (here.iter().map(|each| each.1).chain(around))
        .map(|rate| side * rate)
        .collect();
    let may_rest = leans.iter().any(|&lean| lean >= 0.0) && leans.iter().any(|&lean| lean <= 0.0);
    if here.is_empty() {
        Err(Halt::DeadEnd)
    } else if ahead.iter().any(|line| side * line.at(x) > 0.0) {
        Ok(ahead)
    } else if may_rest {
        Ok(Vec::new())
    } else if leans[0] < 0.0 && !behind.is_empty() {
        Ok(behind)
    } else {
        Err(Halt::DeadEnd)
    }
}

impl Run {
    pub fn new(state: [Ball; 2]) -> Self {
        Self {
            state,
            extents: state.map(|start| [start; 2]),
            is_outermost: true,
        }
    }

    fn visit(&mut self, axis: usize, at: Ball) {
        let [least, most] = &mut self.extents[axis];
        if at.lo() < least.lo() {
            *least = at;
        }
        if at.hi() > most.hi() {
            *most = at;
        }
    }

    /// Moves `x` alone, piece by piece, always at the rate that is furthest to one side.
    pub fn slide(&mut self, laws: &Laws, given: &Values, side: f64, time: f64) -> Result<(), Halt> {
        let (mut x, mut left) = (self.state[0], time);
        while left > ROUNDING {
            let lines = way(laws, given, x.middle, side)?;
            let Some(line) = furthest(&lines, x.middle, side) else {
                // Whatever the error was, it only changed when the run got here.
                (x.radius, left) = (0.0, 0.0);
                break;
            };
            self.is_outermost &= lines.iter().all(|other| other.slope == line.slope);
            let edge = match line.at(x.middle) {
                0.0 => {
                    left = 0.0;
                    break;
                }
                0.0.. => (x.middle / PIECE).floor() * PIECE + PIECE,
                _ => (x.middle / PIECE).ceil() * PIECE - PIECE,
            };
            let needed = line.time(x.middle, edge);
            let next = match needed <= left {
                true if line.slope == 0.0 => Ball::exact(edge),
                true => Ball::new(edge, ROUNDING),
                false => line.after(x.middle, left),
            };
            x = Ball::new(next.middle, next.radius.max(x.radius));
            left -= needed.min(left);
        }
        // Some time is left, but too little to tell whether the run got past an edge.
        if left > 1e-13 {
            x.radius = 100.0 * ROUNDING;
        }
        self.state[0] = x;
        self.visit(0, x);
        // It may end just where it could not go on.
        match x.middle % PIECE == 0.0 && rates(laws, given, x.middle)?.is_empty() {
            true => Err(Halt::Unclear),
            false => Ok(()),
        }
    }

    /// Moves `x` and `y` in the first or the last case. No case of theirs depends on the state.
    pub fn swing(&mut self, laws: &Laws, given: &Values, side: f64, time: f64) -> Result<(), Halt> {
        let solutions = laws.at(given)?;
        let chosen = if side > 0.0 {
            solutions.last()
        } else {
            solutions.first()
        };
        let case = chosen.ok_or(Halt::Unclear)?.case;
        self.is_outermost &= solutions.len() == 1;
        let [origin, along_x, along_y] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|point| {
            let mut given = *given;
            given[..2].copy_from_slice(&point.map(Ball::exact));
            let solutions = laws.alone.solutions(&given);
            let own = solutions.iter().find(|each| each.case == case).unwrap();
            [Var::RateX, Var::RateY].map(|rate| own.values[rate as usize].middle)
        });
        let rate = |i: usize, x: f64, y: f64| {
            origin[i] + x * (along_x[i] - origin[i]) + y * (along_y[i] - origin[i])
        };
        let [mut x, mut y] = self.state.map(|ball| ball.middle);
        for _ in 0..(time / STEP) as u32 {
            // The Taylor series of an affine flow, in Horner's form.
            let (mut u, mut v) = (x, y);
            for order in [5.0, 4.0, 3.0, 2.0, 1.0] {
                (u, v) = (
                    x + rate(0, u, v) * STEP / order,
                    y + rate(1, u, v) * STEP / order,
                );
            }
            (x, y) = (u, v);
            self.visit(0, Ball::new(x, BULGE));
            self.visit(1, Ball::new(y, BULGE));
        }
        self.state = [x, y].map(|end| Ball::new(end, STEP_ERROR));
        Ok(())
    }
}
