//! How much more an input can do to a linear system if it varies than if it is held.
//!
//! Over one period, an input `d(s)` in `[-1, 1]` moves a state by `∫ h(s)·d(T - s) ds`, where `h` is
//! that state's impulse response, a row of `exp(A·s)·b`. Let `P` and `N` be the areas of `h` above
//! and below zero. A held input reaches `|P - N|` and a varying one `P + N`, which is `2·min(P, N)` more.

use std::collections::BinaryHeap;

use super::exponential::{Scalar, integrate};
use super::{Matrix, map, try_map};
use crate::enclosure::interval::{Interval, exponent, two_to};
use crate::enclosure::{Domain, range};
use crate::model::Expr;
use crate::number::{Bounds, Rat};

/// How often a piece of the period is halved, for one area.
const CUTS: usize = 512;
/// The shortest piece is this many halvings below the fastest time constant, and at most the
/// second number below the period.
const LEVELS: [i32; 2] = [16, 80];
/// A bound is of no use if the parameters make it this many times the whole response at their middle.
const BLOW_UP: f64 = 4.0;

/// For each state, a bound on `2·min(P, N)` for all values of the parameters. It is exactly zero
/// where the signs in `a` and `b` show that the response keeps its sign. `None` if none is of use.
pub fn excess(a: &[Vec<Expr>], b: &[Expr], period: &Rat, domain: Domain) -> Option<Vec<Rat>> {
    let whole = Pair::new(a, b, period, domain)?;
    let may_reverse = whole.may_reverse();
    if !may_reverse.contains(&true) {
        return Some(vec![Rat::ZERO; b.len()]);
    }
    // Off centre, so that a gain whose range is symmetric does not vanish.
    let near_middle = |var| {
        let bounds = domain(var);
        Bounds::point(bounds.middle() + bounds.width() / Rat::from(8))
    };
    let nominal = Response::new(Pair::new(a, b, period, &near_middle)?)?;
    let response = Response::new(whole)?;
    let of_row = |(row, may_reverse): (usize, bool)| {
        if !may_reverse {
            return Some(Rat::ZERO);
        }
        let ([above, below], usual) = (response.areas(row), nominal.areas(row));
        let least = above.min(below);
        (least <= BLOW_UP * (usual[0] + usual[1])).then_some(())?;
        Some(Interval::checked(0.0, 2.0 * least).bounds()?.hi)
    };
    may_reverse.into_iter().enumerate().map(of_row).collect()
}

/// `A` and `b`, for a period of one.
struct Pair {
    a: Matrix<Interval>,
    b: Vec<Interval>,
}

impl Pair {
    fn new(a: &[Vec<Expr>], b: &[Expr], period: &Rat, domain: Domain) -> Option<Self> {
        let entry = |entry: &Expr| {
            let Bounds { lo, hi } = range(entry, domain).ok()?;
            Some(Interval::around(&Bounds::new(lo * period, hi * period)))
        };
        let mut b: Vec<Interval> = b.iter().map(entry).collect::<Option<_>>()?;
        // A lone entry only scales the response, so its sign is of no account.
        if let [lone] = &mut Vec::from_iter(b.iter_mut().filter(|x| !x.is_zero()))[..] {
            **lone = Interval::point(lone.magnitude());
        }
        let a = try_map(a, entry)?;
        Some(Self { a, b })
    }

    /// For each state, whether paths of both signs lead to it from the input. A state's own entry
    /// is only a positive factor `exp(a·s)` along a path, so it does not count.
    fn may_reverse(&self) -> Vec<bool> {
        let signs = |x: &Interval| [x.lo < 0.0, x.hi > 0.0];
        let (mut reached, n) = (Vec::from_iter(self.b.iter().map(signs)), self.b.len());
        for _ in 0..2 * n {
            for (i, j) in (0..n * n).map(|at| (at / n, at % n)) {
                if i != j {
                    let ([down, up], [flips, keeps]) = (reached[j], signs(&self.a[i][j]));
                    reached[i][0] |= (down && keeps) || (up && flips);
                    reached[i][1] |= (up && keeps) || (down && flips);
                }
            }
        }
        reached.into_iter().map(|[down, up]| down && up).collect()
    }
}

/// The impulse response on pieces of the period. One of level `k` is `2^-k` long.
struct Response {
    b: Vec<Interval>,
    /// For each level, `exp(A·s)` at the end of such a piece.
    ends: Vec<Matrix<Interval>>,
    /// The same for every `s` within it.
    sweeps: Vec<Matrix<Interval>>,
}

impl Response {
    /// `None` on overflow.
    fn new(Pair { a, b }: Pair) -> Option<Self> {
        let fastest = a
            .iter()
            .flatten()
            .fold(1.0, |most, x| x.magnitude().max(most));
        let last = (exponent(fastest) + LEVELS[0]).min(LEVELS[1]);
        let exponential = |time: Interval| {
            let mut matrix = integrate(&map(&a, |x| *x * time), &mut 0)?;
            (0..b.len()).for_each(|i| matrix[i][i] = matrix[i][i] + Interval::ONE);
            Some(matrix)
        };
        let ends = (0..=last).map(|level| exponential(Interval::point(two_to(-level))));
        let ends: Vec<_> = ends.collect::<Option<_>>()?;
        let mut sweeps = vec![exponential(Interval::new(0.0, two_to(-last)))?];
        for end in ends[1..].iter().rev() {
            let early = &sweeps[sweeps.len() - 1];
            let row = |row: &Vec<Interval>| {
                let late = |j: usize| dot(row, &Vec::from_iter(end.iter().map(|own| own[j])));
                (0..row.len()).map(|j| row[j].hull(late(j))).collect()
            };
            sweeps.push(early.iter().map(row).collect());
        }
        sweeps.reverse();
        Some(Self { b, ends, sweeps })
    }

    /// Upper bounds on `P` and `N`.
    fn areas(&self, row: usize) -> [f64; 2] {
        [Interval::ONE, -Interval::ONE].map(|sign| self.area(row, sign))
    }

    /// An upper sum for the positive part of `sign·h`. The piece that is most in doubt is halved first.
    fn area(&self, row: usize, sign: Interval) -> f64 {
        let piece = |level: usize, start: Vec<Interval>| {
            let height = (sign * dot(&self.sweeps[level][row], &start)).max(Interval::ZERO);
            (
                height * Interval::point(two_to(-(level as i32))),
                level,
                start,
            )
        };
        let (mut pieces, mut queue) = (vec![piece(0, self.b.clone())], BinaryHeap::from([(0, 0)]));
        while pieces.len() <= CUTS {
            let Some((_, index)) = queue.pop() else {
                break;
            };
            let (level, start) = (pieces[index].1 + 1, std::mem::take(&mut pieces[index].2));
            let middle = self.ends[level].iter().map(|row| dot(row, &start));
            pieces.push(piece(level, middle.collect()));
            pieces[index] = piece(level, start);
            for at in [index, pieces.len() - 1] {
                let doubt = pieces[at].0.width();
                if doubt > 0.0 && level + 1 < self.ends.len() {
                    queue.push((doubt.to_bits(), at));
                }
            }
        }
        pieces.iter().fold(Interval::ZERO, |sum, it| sum + it.0).hi
    }
}

fn dot(row: &[Interval], vector: &[Interval]) -> Interval {
    let (mut sum, mut k) = (Interval::ZERO, 0);
    while k < row.len() {
        sum = sum + row[k] * vector[k];
        k += 1;
    }
    sum
}

impl Scalar for Interval {
    const MARGIN: i32 = 4;
    const TERMS: usize = 8;

    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }

    fn times(&self, other: &Self) -> Self {
        *self * *other
    }

    fn plus_integer(&self, integer: i32) -> Self {
        *self + Self::point(integer.into())
    }

    fn over(&self, divisor: f64) -> Self {
        *self / Self::point(divisor)
    }

    fn widened(&self, radius: f64) -> Self {
        *self + Self::new(-radius, radius)
    }

    fn magnitude(&self) -> f64 {
        Self::magnitude(*self)
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }
}
