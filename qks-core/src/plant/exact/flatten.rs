//! Replaces the gains that hardly matter by their middles and a constant error, and shortens the
//! others. Parallel planes are far cheaper than any others.

use super::short::{Quantum, is_short};
use super::slack::Slack;
use super::system::System;
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::dependency::{Gain, Horner};
use crate::plant::lower::is_narrow;
use crate::polyhedra::Linear;

/// The constant errors may add up to this share of the floor.
const FLAT: f64 = 1.0 / 64.0;
/// The share of a gain that is lost in rounding where nothing more may be.
const ROUNDING: f64 = 1e-12;
/// The same for a gain that stays, whose product still vanishes with its form.
const SHORT: f64 = 1e-6;

/// The result holds `horner`.
pub fn flatten(system: &System, horner: Horner, slack: Slack) -> Horner {
    let size = horner.bounds(&|dim| system.size(dim));
    let size = size.map_or(0.0, |size| to_f64(&size.magnitude()).min(1.0));
    let each = slack.floor() * FLAT / horner.gains().len().max(1) as f64;
    let allowed = (slack != Slack::Resting).then(|| each.max(size * ROUNDING));
    Flattener { system, allowed }.flat(horner, 1.0)
}

struct Flattener<'a> {
    system: &'a System,
    /// The error, in cells, that each product may become.
    allowed: Option<f64>,
}

impl Flattener<'_> {
    fn flat(&self, horner: Horner, weight: f64) -> Horner {
        let mut result = Horner::from(horner.exact);
        for (gain, inner) in horner.products {
            let mut inner = self.flat(inner, weight * to_f64(&gain.bounds.magnitude()));
            let is_rounding = self.allowed.is_some() && is_narrow(&gain.bounds);
            // A term without bounds must be split on. Alone, it is one split for all the rates.
            for dim in inner.dims() {
                if is_rounding
                    && self.system.size(dim).is_none()
                    && let Some(factor) = inner.exact.terms.remove(&dim)
                {
                    let term = &Linear::dim(dim) * &factor;
                    result.add_product(self.shortened(gain.clone(), None, ROUNDING), term.into());
                }
            }
            let size = inner.bounds(&|dim| self.system.size(dim));
            let Some(size) = size.map(|size| size.magnitude()) else {
                result.add_product(self.shortened(gain, None, ROUNDING), inner);
                continue;
            };
            let reach = weight * to_f64(&size);
            let is_small = Some(reach * to_f64(&gain.bounds.width())) <= self.allowed;
            if (is_rounding || is_small) && !inner.dims().is_empty() {
                let bounds = self.shortened(gain, Some(reach), ROUNDING).bounds;
                let radius = bounds.width() / Rat::from(2);
                result.add_interval(Bounds::new(-&radius, radius), size);
                result.add(inner.times(&bounds.middle()));
            } else {
                let share = if is_rounding { ROUNDING } else { SHORT };
                result.add_product(self.shortened(gain, Some(reach), share), inner);
            }
        }
        result
    }

    /// Rounds a long gain outward. What it multiplies is at most `reach`.
    fn shortened(&self, gain: Gain, reach: Option<f64>, share: f64) -> Gain {
        let Bounds { lo, hi } = &gain.bounds;
        let magnitude = to_f64(&gain.bounds.magnitude());
        let quantum = reach.map_or(share * magnitude, |reach| {
            let spare = self.allowed.unwrap_or(0.0) / 16.0 / reach;
            (share * magnitude.min(1.0 / reach)).max(spare.min(magnitude / 1024.0))
        });
        match Quantum::below(quantum).filter(|_| !is_short(lo) || !is_short(hi)) {
            Some(quantum) => Gain {
                bounds: Bounds::new(quantum.floor(lo), quantum.ceil(hi)),
                ..gain
            },
            None => gain,
        }
    }
}
