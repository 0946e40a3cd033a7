//! A smooth term as a function of linear forms, and the range of each.

use std::collections::BTreeMap;

use super::domain::{Function, extent};
use crate::algebra::{mul, sum};
use crate::enclosure;
use crate::error::Diagnostic;
use crate::model::{Expr, Node, Var};
use crate::number::{Bounds, Rat};
use crate::plant::lower::Lowering;
use crate::plant::relation::Role;
use crate::polyhedra::{Dim, Linear, Simplex};

/// The range over which an argument is enclosed.
pub struct Argument {
    pub bounds: Bounds,
    /// Whether steps may take it beyond `bounds`.
    pub open: bool,
}

impl Lowering<'_> {
    pub(super) fn check_defined(
        &mut self,
        expr: &Expr,
        implied: &Simplex,
    ) -> Result<(), Diagnostic> {
        let mut domain = BTreeMap::new();
        for var in expr.vars() {
            let form = self.variable(var);
            domain.insert(var, self.argument(&form, implied, expr)?.bounds);
        }
        enclosure::check_defined(expr, &|var| domain[&var].clone())
            .map_err(|undefined| undefined.diagnostic(self.model))
    }

    pub(super) fn argument(
        &self,
        form: &Linear,
        implied: &Simplex,
        term: &Expr,
    ) -> Result<Argument, Diagnostic> {
        if let (true, (Some(lo), Some(hi))) = (self.has_unknown(form), extent(implied, form)) {
            return Ok(Argument {
                bounds: Bounds::new(lo, hi),
                open: false,
            });
        }
        let states = self.model.states.len();
        let of = |dim: Dim| match &self.dims[dim as usize].role {
            // A little beyond the range, so that a step is seen to stay inside it.
            Role::Next => self.dims[dim as usize - states]
                .bounds
                .as_ref()
                .map(|range| {
                    let margin = range.width() / Rat::from(16);
                    Bounds::new(&range.lo - &margin, &range.hi + &margin)
                }),
            _ => self.dims[dim as usize].bounds.clone(),
        };
        let bounds = form.bounds(of).ok_or_else(|| {
            let unbounded = self
                .dim_of
                .iter()
                .find(|(_, dim)| form.terms.contains_key(dim) && of(**dim).is_none());
            let name = unbounded
                .map(|(var, _)| self.model.name(*var))
                .unwrap_or_default();
            Diagnostic::new(format!(
                "this term is not linear, and nothing bounds `{name}` in it"
            ))
            .at(term.span)
            .help(format!(
                "give `{name}` a range in [aux], such as `{{ range = [-100, 100] }}`"
            ))
        })?;
        Ok(Argument {
            bounds,
            open: self.has_unknown(form),
        })
    }

    /// Takes whole linear forms as the arguments if they are fewer than the variables, so that
    /// `sin(a - b)` is cut along one axis.
    pub(super) fn function(&mut self, dim: Dim, expr: &Expr) -> Function {
        let mut forms = Vec::new();
        let mut body = self.abstracted(expr, true, &mut forms);
        if forms.len() >= expr.vars().len() {
            forms.clear();
            body = self.abstracted(expr, false, &mut forms);
        }
        Function { dim, body, forms }
    }

    fn abstracted(&mut self, expr: &Expr, whole_forms: bool, forms: &mut Vec<Linear>) -> Expr {
        let addends = match expr.node() {
            Node::Sum(parts) if whole_forms => parts.as_slice(),
            _ => std::slice::from_ref(expr),
        };
        let (mut linear, mut parts) = (Linear::default(), Vec::new());
        for addend in addends {
            match self
                .as_linear(addend)
                .filter(|_| whole_forms || addend.operands().is_empty())
            {
                Some(form) => linear = &linear + &form,
                None => parts.push(
                    addend.map_operands(|operand| self.abstracted(operand, whole_forms, forms)),
                ),
            }
        }
        let constant = std::mem::take(&mut linear.constant);
        if !linear.is_zero() {
            let (factor, form) = linear.normalized();
            let k = forms
                .iter()
                .position(|known| *known == form)
                .unwrap_or_else(|| {
                    forms.push(form);
                    forms.len() - 1
                });
            parts.push(mul(&Expr::number(factor), &Expr::var(Var::Argument(k))));
        }
        parts.extend((!constant.is_zero()).then(|| Expr::number(constant)));
        let mut result = sum(parts);
        result.span = expr.span;
        result
    }

    fn as_linear(&mut self, expr: &Expr) -> Option<Linear> {
        match expr.node() {
            Node::Number(value) => Some(Linear::constant(value.clone())),
            Node::Var(var) => Some(self.variable(*var)),
            Node::Sum(parts) => parts.iter().try_fold(Linear::default(), |total, part| {
                Some(&total + &self.as_linear(part)?)
            }),
            Node::Mul(a, b) => {
                let (factor, other) = a
                    .as_number()
                    .map(|factor| (factor, b))
                    .or_else(|| Some((b.as_number()?, a)))?;
                Some(&self.as_linear(other)? * factor)
            }
            Node::Div(a, b) => {
                Some(&self.as_linear(a)? * &(Rat::ONE / b.as_number().filter(|b| !b.is_zero())?))
            }
            _ => None,
        }
    }
}
