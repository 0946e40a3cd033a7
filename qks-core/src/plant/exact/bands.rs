//! An increment between two planes, in each of a few regions that part the space.

use std::collections::BTreeMap;

use super::short::{Quantum, is_short};
use super::slack::Slack;
use super::splits::Splits;
use super::system::System;
use crate::limits;
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::dependency::Horner;
use crate::polyhedra::{Linear, Row};

/// Planes are rounded by this share of the floor, or else of the largest step.
const ROUNDING: [f64; 2] = [1.0 / 4096.0, 1e-14];

/// Where the dims are within their bounds and `region` holds, the value is between the planes.
#[derive(Clone, Debug)]
pub struct Band {
    pub region: Vec<Row>,
    pub lower: Linear,
    pub upper: Linear,
}

/// For forms without a constant, a value that each reaches and one that it stays below.
#[derive(Clone, Default)]
struct Region(BTreeMap<Linear, [Option<Rat>; 2]>);

/// A region with a lower and an upper plane.
type Part = (Region, [Linear; 2]);

/// `None` if there are more than a setting may have modes.
pub fn bands(system: &System, horner: &Horner, slack: Slack, splits: &Splits) -> Option<Vec<Band>> {
    let parts = Cutter { system, splits }.parts(horner, Region::default())?;
    // Without a floor, the planes of a product must keep meeting where its form is zero.
    let is_flat = horner.is_flat();
    let band = |(region, [lower, upper]): Part| {
        let size = upper
            .bounds(|dim| system.size(dim))
            .map_or(1.0, |size| to_f64(&size.magnitude()));
        let least = if is_flat && slack != Slack::Resting {
            size * ROUNDING[1]
        } else {
            0.0
        };
        let error = if lower == upper {
            0.0
        } else {
            least.max(slack.floor() * ROUNDING[0])
        };
        Band {
            region: region.rows(),
            lower: -&shortened(system, &-&lower, error),
            upper: shortened(system, &upper, error),
        }
    };
    Some(parts.into_iter().map(band).collect())
}

/// A plane with short numbers that is above `plane`, by about `error` at most.
fn shortened(system: &System, plane: &Linear, error: f64) -> Linear {
    let (mut short, each) = (plane.clone(), error / (plane.terms.len() + 1) as f64);
    for (dim, factor) in plane.terms.iter().filter(|(_, factor)| !is_short(factor)) {
        let Some(size) = system.size(*dim) else {
            continue;
        };
        if let Some(quantum) = Quantum::below(each / to_f64(&size.width())) {
            let lost = factor - quantum.nearest(factor);
            short.terms.add(*dim, -&lost);
            short.constant += (&lost * size.lo).max(lost * size.hi);
        }
    }
    if let Some(quantum) = Quantum::below(each).filter(|_| !is_short(&short.constant)) {
        short.constant = quantum.ceil(&short.constant);
    }
    short
}

impl Region {
    fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (form, [lo, hi]) in &self.0 {
            rows.extend(lo.clone().map(|lo| Linear::constant(lo).at_most(form)));
            rows.extend(hi.clone().map(|hi| form.below(&Linear::constant(hi))));
        }
        rows
    }
}

struct Cutter<'a> {
    system: &'a System,
    splits: &'a Splits,
}

impl Cutter<'_> {
    fn parts(&self, horner: &Horner, region: Region) -> Option<Vec<Part>> {
        let mut parts = vec![(region, [horner.exact.clone(), horner.exact.clone()])];
        for (gain, inner) in &horner.products {
            let (mut sums, may_split) = (Vec::new(), self.splits.has(inner));
            for (region, [lower, upper]) in parts {
                for part in self.parts(inner, region)? {
                    for (region, [low, high]) in self.product(&gain.bounds, part, may_split) {
                        sums.push((region, [&lower + &low, &upper + &high]));
                    }
                }
                if sums.len() > limits::MODES {
                    return None;
                }
            }
            parts = sums;
        }
        Some(parts)
    }

    fn product(&self, gain: &Bounds, (region, [lower, upper]): Part, may_split: bool) -> Vec<Part> {
        // Each end of the gain takes the plane that its sign makes the larger.
        let largest = |ends: [Rat; 2]| {
            ends.map(|end| {
                if end < Rat::ZERO {
                    &lower * &end
                } else {
                    &upper * &end
                }
            })
        };
        let below = largest([-&gain.lo, -&gain.hi]);
        let mut parts = Vec::new();
        for (region, high) in self.larger(
            largest([gain.lo.clone(), gain.hi.clone()]),
            region,
            may_split,
        ) {
            for (region, low) in self.larger(below.clone(), region, may_split) {
                parts.push((region, [-&low, high.clone()]));
            }
        }
        parts
    }

    /// Parts of `region`, each with a plane that is at least both of these.
    fn larger(
        &self,
        [a, b]: [Linear; 2],
        region: Region,
        may_split: bool,
    ) -> Vec<(Region, Linear)> {
        let excess = &a - &b;
        if excess.terms.is_empty() {
            return vec![(region, if excess.constant > Rat::ZERO { a } else { b })];
        }
        let (factor, mut form) = excess.normalized();
        let kink = -std::mem::take(&mut form.constant);
        let [before, after] = if factor > Rat::ZERO { [b, a] } else { [a, b] };
        let [from, to] = region.0.get(&form).cloned().unwrap_or_default();
        let size = form.bounds(|dim| self.system.size(dim));
        let lo = size.iter().map(|size| &size.lo).chain(&from).max().cloned();
        let hi = size.iter().map(|size| &size.hi).chain(&to).min().cloned();
        match (lo, hi) {
            (Some(lo), _) if lo >= kink => vec![(region, after)],
            (_, Some(hi)) if hi <= kink => vec![(region, before)],
            (Some(lo), Some(hi)) if !may_split => {
                // The chord from the low end of the form to the high one.
                let share = (&hi - kink) / (hi - &lo);
                let rise =
                    &(&form - &Linear::constant(lo)) * &(share * factor.clone().max(-factor));
                vec![(region, &before + &rise)]
            }
            _ => {
                let within = |ends| {
                    let mut part = region.clone();
                    part.0.insert(form.clone(), ends);
                    part
                };
                vec![
                    (within([from, Some(kink.clone())]), before),
                    (within([Some(kink), to]), after),
                ]
            }
        }
    }
}
