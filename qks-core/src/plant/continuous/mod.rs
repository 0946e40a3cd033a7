//! Turns equations with `der` into the exact step of one period.
//!
//! With `der(x) = f` affine in `x` and all else held, `x' = x + (∫ exp(A·s) ds)·f`, where `A` is the
//! matrix of `x` in `f`. Keeping `f` as it was written keeps its equilibria.

mod solve;

use std::collections::{BTreeMap, BTreeSet};

use self::solve::Solution;
use super::affine::{Affine, mul, one, sum};
use super::lower::Lowering;
use super::relation::Formula;
use super::terms::is_narrow;
use crate::enclosure;
use crate::error::Diagnostic;
use crate::model::{Cond, Expr, Span, Var};
use crate::number::{Bounds, Rat};
use crate::polyhedra::{Dim, Linear};

fn has_derivative(cond: &Cond) -> bool {
    cond.vars().iter().any(|var| matches!(var, Var::Der(_)))
}

fn unsupported(name: &str, problem: &str, span: Span) -> Diagnostic {
    Diagnostic::new(format!("`der({name})` {problem}"))
        .at(span)
        .help(format!("write a discrete step instead: `{name}' = {name} + period * (…)`, with the derivative in the brackets"))
}

impl Lowering<'_> {
    /// The conjunction of the constraints of one setting.
    pub(super) fn constraints(&mut self, constraints: Vec<Cond>) -> Result<Formula, Diagnostic> {
        let (mut parts, mut spent) = (Vec::new(), BTreeSet::new());
        if constraints.iter().any(has_derivative) {
            let solution = self.solve(&constraints)?;
            parts.push(self.step(&solution)?);
            spent = self.spent(&constraints, &solution);
        }
        for (_, constraint) in constraints
            .iter()
            .enumerate()
            .filter(|(index, _)| !spent.contains(index))
        {
            parts.push(self.formula(constraint, true)?);
        }
        Ok(Formula::All(parts))
    }

    /// The derivative of one state in cells for each second, if it has the form that `der` needs.
    fn rate(&self, axis: usize, solution: &Solution) -> Result<Affine, Diagnostic> {
        let state = &self.model.states[axis];
        let Some((value, span)) = solution.values.get(&self.dim_of[&Var::Der(axis)]) else {
            return Err(unsupported(
                &state.name,
                "is not determined by an equation that is linear in it",
                state.span,
            ));
        };
        let name = |dim: Dim| {
            self.dim_of
                .iter()
                .find(|(_, own)| **own == dim)
                .map(|(var, _)| self.model.name(*var))
                .unwrap_or_default()
        };
        if let Some(&dim) = self
            .hidden_dims(value)
            .intersection(&solution.moving)
            .next()
        {
            return Err(unsupported(
                &state.name,
                &format!("must be affine in the reals, but is not in `{}`", name(dim)),
                *span,
            ));
        }
        if let Some(dim) = value
            .dims()
            .find(|&dim| dim as usize >= self.model.states.len() && solution.moving.contains(&dim))
        {
            let problem = format!(
                "depends on `{}`, which changes with the state but which no unguarded equation determines",
                name(dim)
            );
            return Err(unsupported(&state.name, &problem, *span));
        }
        Ok(value
            .clone()
            .times(&state.real().map_or(Rat::ONE, |real| Rat::ONE / real.step())))
    }

    fn step(&mut self, solution: &Solution) -> Result<Formula, Diagnostic> {
        let axes = self.continuous_axes();
        let rates = axes
            .iter()
            .map(|&axis| self.rate(axis, solution))
            .collect::<Result<Vec<_>, _>>()?;
        let mut columns: BTreeMap<Linear, Vec<Vec<Expr>>> = BTreeMap::new();
        for (row, rate) in rates.iter().enumerate() {
            // Exact parts go dim by dim: a whole stiff form would magnify the rounding of the integral.
            let exact = rate
                .exact
                .terms
                .iter()
                .map(|(dim, value)| &Linear::dim(*dim) * value)
                .chain([Linear::constant(rate.exact.constant.clone())]);
            for (coefficient, form) in exact
                .map(|form| (one(), form))
                .chain(rate.scaled.iter().cloned())
                .filter(|(_, form)| !form.is_zero())
            {
                self.coefficient_bounds(&coefficient)?;
                let (factor, form) = form.normalized();
                columns
                    .entry(form)
                    .or_insert_with(|| vec![Vec::new(); axes.len()])[row]
                    .push(mul(&Expr::number(factor), &coefficient));
            }
        }
        let a: Vec<Vec<Expr>> = rates
            .iter()
            .map(|rate| {
                axes.iter()
                    .map(|&axis| rate.coefficient(axis as Dim))
                    .collect()
            })
            .collect();
        let b: Vec<Vec<Expr>> = (0..axes.len())
            .map(|row| {
                columns
                    .values()
                    .map(|column| sum(column[row].clone()))
                    .collect()
            })
            .collect();
        let period = self
            .model
            .period
            .as_ref()
            .expect("the reader asks for a period with `der`");
        let gains = enclosure::held_step(&a, &b, period, &|var| self.param_bounds(var))
            .map_err(|undefined| undefined.diagnostic(self.model))?;
        let mut rows = Vec::new();
        for (&axis, gains) in axes.iter().zip(gains) {
            let change = self.change(axis, columns.keys().zip(gains).collect());
            let next = Linear::dim(self.dim(Var::Next(axis)));
            rows.push(next.equals(&(&Linear::dim(axis as Dim) + &change)));
        }
        Ok(Formula::rows(rows))
    }

    /// `Σ gain·form`. The gains that are uncertain only through rounding share one error, so that
    /// the step lies between parallel planes, which are far cheaper to work with.
    fn change(&mut self, axis: usize, parts: Vec<(&Linear, Bounds)>) -> Linear {
        let name = |part: usize| Expr::var(Var::Local(part * self.model.states.len() + axis));
        let names: Vec<Expr> = (0..=parts.len()).map(name).collect();
        // A lone decay toward the end of a range must not seem to cross it.
        let is_alone = parts
            .iter()
            .filter(|(_, gain)| !gain.magnitude().is_zero())
            .count()
            == 1;
        let (mut change, mut error) = (Linear::default(), Rat::ZERO);
        for ((form, gain), name) in parts.iter().zip(&names) {
            let part = match self.size(form).filter(|_| is_narrow(gain) && !is_alone) {
                Some(size) => {
                    error += gain.width() * size.magnitude();
                    *form * &gain.lo
                }
                None => self.uncertain_product(name, gain, form),
            };
            change = &change + &part;
        }
        let error = Bounds::new(-&error, error);
        &change + &self.uncertain_product(&names[parts.len()], &error, &Linear::constant(1))
    }
}
