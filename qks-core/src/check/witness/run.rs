//! Roughly where a run of the differential equations ends.
//!
//! At each instant some equation that names a rate gives it, or it lies between such values. Let `F`
//! hold what all those equations give on a box. If `x + [0, period]·F` lies strictly inside the box,
//! then no run from `x` leaves it, and each ends in `x + period·F`. Stops and sliding change nothing.

use super::number::{Number, ZERO};
use super::values::{Formula, Values};
use crate::enclosure::Interval;
use crate::model::{Cond, Var};

/// How many boxes are tried.
const TRIES: usize = 4;

/// The constraints that name one state's rate.
pub struct Rate {
    pub axis: usize,
    /// `None` if they name an auxiliary or a next value, whose role is not worked out here.
    laws: Option<Formula>,
}

impl Rate {
    /// `None` if the state has no rate.
    pub fn new(axis: usize, constraints: &[Cond]) -> Option<Self> {
        let mut laws = constraints.to_vec();
        laws.retain(|law| law.vars().contains(&Var::Der(axis)));
        let (is_named, laws) = (!laws.is_empty(), Cond::All(laws));
        let is_plain = |var| !matches!(var, Var::Aux(_) | Var::Next(_) | Var::Wrapped(_));
        let laws = (laws.vars().into_iter().all(is_plain)).then(|| Formula::new(&laws, true));
        is_named.then_some(Self { axis, laws })
    }

    /// Holds what each equation gives that may be in force. `None` if there is none.
    fn given(&self, values: &Values, formula: &Formula) -> Option<Interval> {
        let var = Var::Der(self.axis);
        match formula {
            Formula::Any(_) if values.truth(formula) == Some(true) => None,
            Formula::All(parts) | Formula::Any(parts) => (parts.iter())
                .filter_map(|part| self.given(values, part))
                .reduce(Interval::hull),
            Formula::Compare(a, b, ZERO) => match values.difference(a, b) {
                Some(zero) if zero.terms.iter().all(|term| term.0 != var) => None,
                zero => {
                    let rate = zero.and_then(|zero| Some(zero.root(var)?.0.number()?.interval()));
                    Some(rate.unwrap_or(Interval::WHOLE))
                }
            },
            Formula::Compare(..) => None,
        }
    }
}

/// The states whose end is bounded, with their values before any wrapping.
pub fn ends(rates: &[Rate], start: &Values) -> Option<Vec<(usize, Interval)>> {
    let period = Interval::of(start.model.period.as_ref()?);
    let from = |rate: &Rate| Some(start.number(Var::State(rate.axis))?.interval());
    let from: Vec<Interval> = rates.iter().map(from).collect::<Option<_>>()?;
    let (mut boxed, mut values) = (from.clone(), start.clone());
    for _ in 0..TRIES {
        for (rate, &side) in rates.iter().zip(&boxed) {
            let real = start.model.states[rate.axis].real()?;
            let range = Interval::around(&real.range);
            let turns =
                real.wrap && (side.lo <= range.lo.next_up() || side.hi >= range.hi.next_down());
            let side = Number::Within(if turns { side.hull(range) } else { side });
            values.known.insert(Var::State(rate.axis), side.into());
        }
        let (mut ends, mut holds) = (Vec::new(), true);
        for ((rate, &from), side) in rates.iter().zip(&from).zip(&mut boxed) {
            let given = rate.laws.as_ref().and_then(|it| rate.given(&values, it));
            let end = from + period * given.unwrap_or(Interval::WHOLE);
            let swept = from.hull(end);
            if *side != Interval::WHOLE && (swept.lo <= side.lo || swept.hi >= side.hi) {
                let margin = swept.width() / 4.0;
                *side = Interval::checked(
                    (swept.lo - margin).next_down(),
                    (swept.hi + margin).next_up(),
                );
                holds = false;
            }
            ends.extend(end.is_finite().then_some((rate.axis, end)));
        }
        if holds {
            return Some(ends);
        }
    }
    None
}
