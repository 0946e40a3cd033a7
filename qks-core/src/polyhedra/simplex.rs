//! An exact, incremental simplex: is a polyhedron empty, and how far does it reach?
//!
//! Each inequality becomes an equation with a slack that must not be negative. A strict one also
//! gains an infinitesimal. Pivots follow Bland's rule, so they end.

use super::row::is_negative;
use super::{Dim, Linear, Rel, Row};
use crate::number::{Int, Rat};

const FIRST_SLACK: Dim = 1 << 30;
const OBJECTIVE: Dim = Dim::MAX - 1;
const EPSILON: Dim = Dim::MAX;

/// A polyhedron that is known not to be empty. The default is the whole space.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    /// Equations that each define a dim by slacks and by dims that are defined later or never.
    definitions: Vec<(Dim, Row)>,
    /// Equations that each give a basic slack by the others, which are at zero.
    basis: Vec<(Dim, Row)>,
    slacks: Dim,
}

impl Simplex {
    /// The part that also satisfies `rows`, unless it is empty.
    pub fn and<'a>(&self, rows: impl IntoIterator<Item = &'a Row>) -> Option<Self> {
        let mut result = self.clone();
        rows.into_iter()
            .all(|row| result.add(row))
            .then_some(result)
    }

    /// Whether every point satisfies `row`.
    pub fn implies(&self, row: &Row) -> bool {
        row.negations()
            .iter()
            .all(|negation| self.and([negation]).is_none())
    }

    /// The least upper bound of `form`, if it has one.
    pub fn supremum(&self, form: &Linear) -> Option<Rat> {
        let mut objective = self.reduce(&form.equals(&Linear::dim(OBJECTIVE)));
        if objective.dims().any(|dim| dim < FIRST_SLACK) {
            return None;
        }
        let mut this = Self {
            basis: self.basis.clone(),
            ..Self::default()
        };
        while let Some(entering) = raising_slack(&objective, OBJECTIVE) {
            let lowered = |(_, (basic, row)): &(usize, &(Dim, Row))| {
                row.coefficient(entering)
                    .is_some_and(|c| is_negative(c) == is_negative(own(row, *basic)))
            };
            let room = |(_, (basic, row)): &(usize, &(Dim, Row))| {
                let rate = -Rat::from(own(row, entering).clone());
                let epsilon = row.coefficient(EPSILON).cloned().unwrap_or_default();
                (
                    Rat::from(row.constant().clone()) / &rate,
                    Rat::from(epsilon) / &rate,
                    *basic,
                )
            };
            let (leaving, _) = this
                .basis
                .iter()
                .enumerate()
                .filter(lowered)
                .min_by_key(room)?;
            this.pivot(leaving, entering);
            objective = objective.cancel(&this.basis[leaving].1, entering);
        }
        Some(
            -Rat::from(objective.constant().clone())
                / Rat::from(own(&objective, OBJECTIVE).clone()),
        )
    }

    /// The greatest lower bound of `form`, if it has one.
    pub fn infimum(&self, form: &Linear) -> Option<Rat> {
        self.supremum(&-form).map(|value| -value)
    }

    /// False if the result is empty, after which `self` means nothing.
    fn add(&mut self, row: &Row) -> bool {
        let reduced = self.reduce(row);
        if let Some(truth) = reduced.truth() {
            return truth;
        }
        let free = reduced.dims().take_while(|&dim| dim < FIRST_SLACK).last();
        if let (Rel::Equal, Some(dim)) = (row.rel, free) {
            self.definitions.push((dim, reduced));
            return true;
        }
        for inequality in reduced.inequalities() {
            let slack = FIRST_SLACK + self.slacks;
            self.slacks += 1;
            let equation = with_slack(&inequality, slack);
            match free {
                Some(dim) => self.definitions.push((dim, equation)),
                None => self.basis.push((slack, equation)),
            }
        }
        free.is_some() || self.restore()
    }

    /// Rewrites a row without defined dims and basic slacks.
    fn reduce(&self, row: &Row) -> Row {
        let mut row = row.clone();
        for (dim, equation) in self.definitions.iter().chain(&self.basis) {
            if row.coefficient(*dim).is_some() {
                row = row.cancel(equation, *dim);
            }
        }
        row
    }

    /// Pivots until no basic slack is negative. False if that cannot be.
    fn restore(&mut self) -> bool {
        loop {
            let violated = self
                .basis
                .iter()
                .enumerate()
                .filter(|(_, (basic, row))| is_below_zero(row, *basic));
            let Some((index, (basic, row))) = violated.min_by_key(|(_, (basic, _))| *basic) else {
                return true;
            };
            let Some(entering) = raising_slack(row, *basic) else {
                return false;
            };
            self.pivot(index, entering);
        }
    }

    fn pivot(&mut self, index: usize, entering: Dim) {
        let equation = self.basis[index].1.clone();
        for (i, (basic, row)) in self.basis.iter_mut().enumerate() {
            if i == index {
                *basic = entering;
            } else if row.coefficient(entering).is_some() {
                *row = row.cancel(&equation, entering);
            }
        }
    }
}

fn own(row: &Row, dim: Dim) -> &Int {
    row.coefficient(dim)
        .expect("an equation holds the dim that it is solved for")
}

/// `slack` is newer, and so larger, than any other in the row.
fn with_slack(inequality: &Row, slack: Dim) -> Row {
    let mut terms = inequality.terms().to_vec();
    let mut epsilon = terms
        .pop_if(|(dim, _)| *dim == EPSILON)
        .map(|(_, value)| value)
        .unwrap_or_default();
    terms.push((slack, Int::ONE));
    if inequality.rel == Rel::Below {
        epsilon += Int::ONE;
    }
    if !epsilon.is_zero() {
        terms.push((EPSILON, epsilon));
    }
    Row::new(terms, inequality.constant().clone(), Rel::Equal)
}

fn is_below_zero(row: &Row, basic: Dim) -> bool {
    let lead = if row.constant().is_zero() {
        row.coefficient(EPSILON)
    } else {
        Some(row.constant())
    };
    lead.is_some_and(|lead| is_negative(lead) == is_negative(own(row, basic)))
}

/// The first slack whose increase raises `basic`.
fn raising_slack(row: &Row, basic: Dim) -> Option<Dim> {
    let sign = is_negative(own(row, basic));
    row.terms()
        .iter()
        .find(|(dim, value)| *dim != EPSILON && is_negative(value) != sign)
        .map(|(dim, _)| *dim)
}
