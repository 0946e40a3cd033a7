//! Conditions to formulas.

use super::lowering::{Lowering, TermKey};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Model, Normal, Signed};
use crate::number::{Int, Rat};
use crate::plant::relation::{Formula, Relation};
use crate::polyhedra::{Linear, Rel, Row};

/// A condition on the state, or `None` if it is not piecewise linear with rational numbers.
/// Discrete states stay dims.
pub fn lower_condition(model: &Model, cond: &Cond) -> Result<Option<Relation>, Diagnostic> {
    let mut lowering = Lowering::new(model, None);
    let formula = lowering.formula(cond, true)?;
    let exact = lowering
        .term_of
        .keys()
        .all(|key| matches!(key, TermKey::Exact(_)));
    Ok(exact.then(|| lowering.relation(formula)))
}

impl Lowering<'_> {
    /// The conjunction of `conds`.
    pub fn all(&mut self, conds: &[Cond]) -> Result<Formula, Diagnostic> {
        Ok(Formula::All(
            self.each(conds.iter().map(|cond| (cond, true)))?,
        ))
    }

    fn each<'a>(
        &mut self,
        parts: impl IntoIterator<Item = Signed<'a>>,
    ) -> Result<Vec<Formula>, Diagnostic> {
        let parts = parts.into_iter();
        parts
            .map(|(part, holds)| self.formula(part, holds))
            .collect()
    }

    /// `cond` if `holds`, else its negation.
    pub fn formula(&mut self, cond: &Cond, holds: bool) -> Result<Formula, Diagnostic> {
        if let (Cond::Implies(guard, body), true) = cond.bare(holds) {
            // Repeating the guard keeps the two cases apart, so that no mode is listed twice.
            let applies = Formula::All(self.each([(&**guard, true), (&**body, true)])?);
            return Ok(Formula::any([self.formula(guard, false)?, applies]));
        }
        Ok(match cond.normal(holds) {
            Normal::Compare(left, comparison, right, holds) => {
                let difference = self.affine(left)?.minus(self.affine(right)?);
                let row = self.linear(difference)?.row(match comparison {
                    Comparison::Less => Rel::Below,
                    Comparison::LessOrEqual => Rel::AtMost,
                    Comparison::Equal => Rel::Equal,
                });
                let rows = if holds { vec![row] } else { row.negations() };
                Formula::any(rows.into_iter().filter_map(|row| self.atom(row)))
            }
            Normal::All(parts) => Formula::All(self.each(parts)?),
            Normal::Any(parts) => Formula::any(self.each(parts)?),
        })
    }

    /// A row, tightened if it is about one integer. `None` if nothing satisfies it.
    fn atom(&self, row: Row) -> Option<Formula> {
        let (dim, coefficient) = match row.terms() {
            [] => return row.truth()?.then_some(Formula::TRUE),
            [(dim, coefficient)] if self.dims[*dim as usize].integer && !row.is_equation() => {
                (*dim, coefficient)
            }
            _ => return Some(Formula::Row(row)),
        };
        // As `±dim <= limit`.
        let sign = Rat::from(coefficient.signum());
        let edge = -Rat::from(row.constant().clone()) / (&sign * Rat::from(coefficient.clone()));
        let limit = if row.rel == Rel::Below {
            edge.ceil() - Int::ONE
        } else {
            edge.floor()
        };
        let excess = &(&Linear::dim(dim) * &sign) - &Linear::constant(limit);
        match self.size(&excess) {
            Some(bounds) if bounds.lo > Rat::ZERO => None,
            Some(bounds) if bounds.lo.is_zero() => Some(Formula::Row(excess.row(Rel::Equal))),
            _ => Some(Formula::Row(excess.row(Rel::AtMost))),
        }
    }
}
