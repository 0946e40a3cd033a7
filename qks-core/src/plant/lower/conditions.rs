//! Conditions to formulas.

use super::lowering::{Lowering, TermKey};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Model};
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
        let parts = conds.iter().map(|cond| self.formula(cond, true));
        Ok(Formula::All(parts.collect::<Result<_, _>>()?))
    }

    /// `cond` if `holds`, else its negation.
    pub fn formula(&mut self, cond: &Cond, holds: bool) -> Result<Formula, Diagnostic> {
        Ok(match cond {
            Cond::Compare(left, comparison, right) => {
                let difference = self.affine(left)?.minus(self.affine(right)?);
                let row = self.linear(difference)?.row(match comparison {
                    Comparison::Less => Rel::Below,
                    Comparison::LessOrEqual => Rel::AtMost,
                    Comparison::Equal => Rel::Equal,
                });
                let rows = if holds { vec![row] } else { row.negations() };
                Formula::any(rows.into_iter().filter_map(|row| self.atom(row)))
            }
            Cond::Not(inner) => self.formula(inner, !holds)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.formula(part, holds))
                    .collect::<Result<_, _>>()?;
                if matches!(cond, Cond::All(_)) == holds {
                    Formula::All(parts)
                } else {
                    Formula::any(parts)
                }
            }
            Cond::Implies(guard, body) => {
                // Repeating the guard keeps the two cases apart, so that no mode is listed twice.
                let applies =
                    Formula::All(vec![self.formula(guard, true)?, self.formula(body, holds)?]);
                if holds {
                    Formula::any([self.formula(guard, false)?, applies])
                } else {
                    applies
                }
            }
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
