//! Compares enclosures of one value by their widths. It only chooses among sound ones.

use std::collections::{BTreeMap, BTreeSet};

use super::horner::Horner;
use crate::enclosure::Interval;
use crate::model::Var;
use crate::number::{Bounds, to_f64};
use crate::polyhedra::Dim;

const POINTS: usize = 64;

/// The width of an enclosure at each of a fixed set of points.
pub struct Widths([f64; POINTS]);

/// The values that each dim takes, or a guess at them if it has no bounds.
pub struct WidthEstimate(BTreeMap<Dim, Interval>);

fn rough(bounds: &Bounds) -> Interval {
    Interval::checked(to_f64(&bounds.lo), to_f64(&bounds.hi))
}

/// A number from 0 to 1 that looks random, by SplitMix64's finalizer.
fn scatter(dim: Dim, point: usize) -> f64 {
    let mut x = (u64::from(dim) << 32 | (point as u64 + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (x >> 40) as f64 / f64::from(1 << 24)
}

impl WidthEstimate {
    /// A dim without bounds is taken to matter as much in `horner` as the largest with them.
    pub fn new(horner: &Horner, sizes: &dyn Fn(Dim) -> Option<Bounds>) -> Self {
        let bounded = |dim| Some((dim, rough(&sizes(dim)?)));
        let mut sides: BTreeMap<_, _> = horner.dims().into_iter().filter_map(bounded).collect();
        let (mut largest, mut weights) = (0.0, BTreeMap::<Dim, f64>::new());
        horner.each(1.0, &mut |weight, gain, inner| {
            let weight = weight * to_f64(&gain.bounds.magnitude());
            largest = f64::max(largest, weight * to_f64(&inner.exact.constant).abs());
            for (dim, factor) in &inner.exact.terms {
                let weight = weight * to_f64(factor).abs();
                match sides.get(dim) {
                    Some(side) => largest = largest.max(weight * side.magnitude()),
                    None => *weights.entry(*dim).or_default() += weight,
                }
            }
        });
        for (dim, weight) in weights {
            let size = if largest > 0.0 { largest } else { 1.0 } / weight;
            sides.insert(dim, Interval::checked(-size, size));
        }
        Self(sides)
    }

    fn value(&self, horner: &Horner, at: &dyn Fn(Dim, Interval) -> Interval) -> Interval {
        let number = |x| rough(&Bounds::point(Clone::clone(x)));
        let mut sum = number(&horner.exact.constant);
        for (dim, factor) in &horner.exact.terms {
            let side = self.0.get(dim).copied().unwrap_or(Interval::ZERO);
            sum = sum + number(factor) * at(*dim, side);
        }
        let products = horner.products.iter();
        products.fold(sum, |sum, (gain, inner)| {
            sum + rough(&gain.bounds) * self.value(inner, at)
        })
    }

    /// About the values that it takes on the box.
    pub fn span(&self, horner: &Horner) -> Interval {
        self.value(horner, &|_, side| side)
    }

    pub fn widths(&self, horner: &Horner) -> Widths {
        let [lo, hi] = self.ends(horner);
        // Widths that are only rounding compare as equal.
        Widths(std::array::from_fn(|k| {
            hi[k] - lo[k] + 1e-12 * hi[k].max(-lo[k]) + 1e-200
        }))
    }

    fn ends(&self, horner: &Horner) -> [[f64; POINTS]; 2] {
        let mut lo = [to_f64(&horner.exact.constant); POINTS];
        for (dim, factor) in &horner.exact.terms {
            let (side, factor) = (self.0.get(dim).unwrap_or(&Interval::ZERO), to_f64(factor));
            for (k, sum) in lo.iter_mut().enumerate() {
                *sum += factor * side.at(scatter(*dim, k));
            }
        }
        let mut hi = lo;
        for (gain, inner) in &horner.products {
            let (gain, [low, high]) = (rough(&gain.bounds), self.ends(inner));
            for k in 0..POINTS {
                let (a, b) = (gain.lo * low[k], gain.lo * high[k]);
                let (c, d) = (gain.hi * low[k], gain.hi * high[k]);
                lo[k] += a.min(b).min(c.min(d));
                hi[k] += a.max(b).max(c.max(d));
            }
        }
        [lo, hi]
    }

    /// The share of the width that may be due to gains that share a parameter but are bounded apart.
    pub fn overlap(&self, horner: &Horner) -> f64 {
        let mut parts: Vec<(f64, BTreeSet<Var>)> = Vec::new();
        horner.each(1.0, &mut |weight, gain, inner| {
            let width = weight * to_f64(&gain.bounds.width()) * self.span(inner).magnitude();
            parts.push((width, gain.name.vars()));
        });
        parts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut seen, mut repeated, mut all) = (BTreeSet::new(), 0.0, f64::MIN_POSITIVE);
        for (width, vars) in parts {
            repeated += if seen.is_disjoint(&vars) { 0.0 } else { width };
            all += width;
            seen.extend(vars);
        }
        repeated / all
    }
}

impl Widths {
    /// By what share it is narrower than `other`, on average. A point where it is wider counts against it.
    pub fn lead(&self, other: &Self) -> f64 {
        self.mean(other, |own, other| (other - own) / own.max(other))
    }

    /// By what share the two together are narrower than `other` alone, on average.
    pub fn help(&self, other: &Self) -> f64 {
        self.mean(other, |own, other| (1.0 - own / other).max(0.0))
    }

    pub fn least(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].min(other.0[k])))
    }

    fn mean(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> f64 {
        let shares = self
            .0
            .iter()
            .zip(&other.0)
            .map(|(own, other)| f(*own, *other));
        shares.filter(|share| share.is_finite()).sum::<f64>() / POINTS as f64
    }
}
