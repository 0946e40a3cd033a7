//! Whether a formula can hold somewhere in a box. Doubt counts as "it can".

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use qks_core::internals::Function;

use super::function::{Operator, call};
use super::term::Term;
use super::{Ends, Formula, ROUNDING, Relation, between};

/// Boxes that are looked at for one question.
const BUDGET: u32 = 200;
/// Halvings of one box.
const DEPTH: usize = 24;
const ANYTHING: Ends = [f64::NEG_INFINITY, f64::INFINITY];

impl Formula {
    /// `area` holds the ends of each slot that the formula uses.
    pub fn may_hold(&self, area: &mut [Ends]) -> bool {
        self.may_hold_within(area, 0, &mut { BUDGET })
    }

    fn may_hold_within(&self, area: &mut [Ends], depth: usize, budget: &mut u32) -> bool {
        let truth = self.judge(&|atom| {
            let [lo, hi] = atom.term.over(area);
            let middle: Vec<f64> = area.iter().map(|&ends| between(ends, 0.5)).collect();
            let margin = ROUNDING * atom.term.measure(&middle).1;
            let [at_lo, at_hi] = [lo, hi].map(|end| atom.relation.holds(end, margin));
            let is_ordered = matches!(atom.relation, Relation::Less | Relation::LessOrEqual);
            let spans_zero = !is_ordered && lo < -margin && hi > margin;
            (at_lo == at_hi && !spans_zero && margin.is_finite()).then_some(at_lo)
        });
        if truth.is_some() || depth == DEPTH || *budget == 0 {
            return truth != Some(false);
        }
        *budget -= 1;
        let axis = depth % area.len();
        let [lo, hi] = area[axis];
        let middle = between([lo, hi], 0.5);
        let halves = [[lo, middle], [middle, hi]];
        let may_hold = halves[..1 + usize::from(lo < hi)].iter().any(|&half| {
            area[axis] = half;
            self.may_hold_within(area, depth + 1, budget)
        });
        area[axis] = [lo, hi];
        may_hold
    }
}

impl Term {
    /// Bounds on the value, but for rounding.
    fn over(&self, area: &[Ends]) -> Ends {
        match self {
            Self::Number(number) => [*number; 2],
            Self::Slot(slot) => area[*slot],
            Self::Sum(terms) => (terms.iter().map(|term| term.over(area)))
                .fold([0.0; 2], |sum, own| {
                    hull([sum[0] + own[0], sum[1] + own[1]])
                }),
            Self::Binary(operator, pair) => {
                let ([a, b], [c, d]) = (pair[0].over(area), pair[1].over(area));
                let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| operator.apply(x, y));
                match operator {
                    Operator::Div if c <= 0.0 && 0.0 <= d => ANYTHING,
                    Operator::Atan2 if c <= 0.0 && a <= 0.0 && 0.0 <= b => [-PI, PI],
                    Operator::Pow if a < 0.0 && 0.0 < b => {
                        hull(corners.into_iter().chain([0_f64.powf(c), (-0_f64).powf(d)]))
                    }
                    _ => hull(corners),
                }
            }
            Self::Call(function, x) => {
                let [lo, hi] = x.over(area);
                // The first two of `phase + k·spacing` that lie inside.
                let turns = |phase: f64, spacing: f64| {
                    let first = phase + ((lo - phase) / spacing).ceil() * spacing;
                    [first, first + spacing].map(|turn| turn.min(hi))
                };
                let inner = match function {
                    Function::Abs | Function::Cosh => [0_f64.clamp(lo, hi); 2],
                    Function::Sin | Function::Cos if hi - lo >= TAU => return [-1.0, 1.0],
                    Function::Sin => turns(FRAC_PI_2, PI),
                    Function::Cos => turns(0.0, PI),
                    Function::Tan if turns(FRAC_PI_2, PI)[0] < hi => return ANYTHING,
                    _ => [lo; 2],
                };
                hull([lo, hi, inner[0], inner[1]].map(|x| call(*function, x)))
            }
        }
    }
}

fn hull(values: impl IntoIterator<Item = f64>) -> Ends {
    let widen = |[lo, hi]: Ends, value: f64| match value.is_nan() {
        true => ANYTHING,
        false => [lo.min(value), hi.max(value)],
    };
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
