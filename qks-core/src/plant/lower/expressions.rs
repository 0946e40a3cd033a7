//! Expressions to affine forms, with exact cases for what is piecewise linear.

use std::collections::BTreeSet;

use super::affine::Affine;
use super::lowering::{Lowering, TermKey};
use crate::algebra::{find, is_coefficient, mul, negative, one, replace, split_factors, sum};
use crate::error::Diagnostic;
use crate::model::{Expr, Function, Node, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::relation::{Formula, Witness};
use crate::polyhedra::Linear;

/// What one value of the discrete variables in a term counts for against the limit on terms.
const TERMS_FOR_EACH_CASE: f64 = 32.0;

impl Lowering<'_> {
    pub fn affine(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        self.spend(1, expr)?;
        match expr.node() {
            Node::Number(value) => Ok(Linear::constant(value.clone()).into()),
            Node::Var(var) => Ok(self.variable(*var).into()),
            Node::Sum(parts) => parts.iter().try_fold(Affine::default(), |total, part| {
                Ok(total.plus(self.affine(part)?))
            }),
            Node::Mul(..) | Node::Div(..) => self.product(expr),
            Node::Pow(base, exponent) if *exponent == one() => self.affine(base),
            _ if is_coefficient(expr) => Ok(Affine::product(expr, &Linear::constant(1))),
            Node::Min(a, b) => self.extremum(expr, a, b, false),
            Node::Max(a, b) => self.extremum(expr, a, b, true),
            Node::Call(Function::Abs, a) => self.extremum(expr, a, &negative(a), true),
            Node::Call(Function::Sign, _) => self.by_sign(expr, expr),
            Node::Pow(..) | Node::Atan2(..) | Node::Call(..) => self.nonlinear(expr),
        }
    }

    fn product(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        let (number, rest) = split_factors(expr, &|factor| factor.as_number().is_some());
        match number.as_number() {
            Some(number) if number.is_zero() => return Ok(Affine::default()),
            Some(number) if !matches!(rest.node(), Node::Mul(..) | Node::Div(..)) => {
                return Ok(self.affine(&rest)?.times(number));
            }
            _ => {}
        }
        let (coefficient, rest) = split_factors(expr, &is_coefficient);
        let is_discrete =
            |factor: &Expr| factor.vars().iter().all(|&var| self.model.is_discrete(var));
        let (discrete, other) = split_factors(&rest, &is_discrete);
        let value = match (rest.node(), discrete.node()) {
            // One small choice for each addend, in place of one for each combination of them.
            (Node::Mul(..) | Node::Div(..), Node::Sum(parts)) => {
                self.affine(&sum(parts.iter().map(|part| mul(part, &other)).collect()))?
            }
            (Node::Mul(..) | Node::Div(..), _) => self.nonlinear(&rest)?,
            _ => self.affine(&rest)?,
        };
        self.scale(&coefficient, value)
    }

    /// `expr` for each of the three values of the call of `sign` in it.
    fn by_sign(&mut self, expr: &Expr, call: &Expr) -> Result<Affine, Diagnostic> {
        let key = TermKey::Exact(expr.clone());
        if let Some(known) = self.known(&key) {
            return Ok(known.into());
        }
        self.spend(3 * TERMS_FOR_EACH_CASE as usize, expr)?;
        let (argument, zero) = (self.affine(call.operands()[0])?, Linear::default());
        let argument = self.linear(argument)?;
        let tests = [
            argument.below(&zero),
            argument.equals(&zero),
            zero.below(&argument),
        ];
        let mut choices = Vec::new();
        for (sign, test) in (-1..).zip(tests) {
            let case = self.affine(&replace(expr, call, &Expr::number(Rat::from(sign))))?;
            choices.push((test, self.linear(case)?));
        }
        let cases = |t: &Linear| {
            let case = |(test, value)| Formula::rows([test, t.equals(&value)]);
            (
                Formula::Any(choices.into_iter().map(case).collect()),
                Witness::Exact,
            )
        };
        Ok(self.add_term(key, BTreeSet::new(), cases).into())
    }

    /// The larger or the smaller of two values.
    fn extremum(
        &mut self,
        expr: &Expr,
        a: &Expr,
        b: &Expr,
        larger: bool,
    ) -> Result<Affine, Diagnostic> {
        let key = TermKey::Exact(expr.clone());
        if let Some(known) = self.known(&key) {
            return Ok(known.into());
        }
        let (a, b) = (self.affine(a)?, self.affine(b)?);
        let (a, b) = (self.linear(a)?, self.linear(b)?);
        let a_wins = if larger { b.at_most(&a) } else { a.at_most(&b) };
        let b_wins = a_wins.negations().remove(0);
        let cases = |t: &Linear| {
            (
                Formula::Any(vec![
                    Formula::rows([a_wins, t.equals(&a)]),
                    Formula::rows([b_wins, t.equals(&b)]),
                ]),
                Witness::Exact,
            )
        };
        Ok(self.add_term(key, BTreeSet::new(), cases).into())
    }

    fn discrete_bounds(&self, var: Var) -> Bounds {
        let declared = if let Var::Next(i) = var {
            Var::State(i)
        } else {
            var
        };
        self.model
            .bounds(declared)
            .expect("a discrete variable is bounded")
    }

    /// A product, quotient, power or function of variables: exact for each value of a discrete
    /// variable in it, else left to be enclosed.
    fn nonlinear(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        let Some(var) = expr
            .vars()
            .into_iter()
            .find(|&var| self.model.is_discrete(var))
        else {
            // No band can follow a jump.
            if let Some(call) = find(expr, &is_sign) {
                return self.by_sign(expr, call);
            }
            return Ok(Affine {
                smooth: vec![(Rat::ONE, expr.clone())],
                ..Affine::default()
            });
        };
        let key = TermKey::Exact(expr.clone());
        if let Some(known) = self.known(&key) {
            return Ok(known.into());
        }
        let bounds = self.discrete_bounds(var);
        // Paying for the whole expansion first refuses a huge one at once.
        let discrete = expr
            .vars()
            .into_iter()
            .filter(|&var| self.model.is_discrete(var));
        let cases: f64 = discrete
            .map(|var| to_f64(&self.discrete_bounds(var).width()) + 1.0)
            .product();
        self.spend((cases * TERMS_FOR_EACH_CASE) as usize, expr)?;
        let (selector, mut choices, mut value) =
            (self.variable(var), Vec::new(), bounds.lo.clone());
        while value <= bounds.hi {
            let case = self.affine(
                &expr.substitute(&|other| (other == var).then(|| Expr::number(value.clone()))),
            )?;
            choices.push((
                selector.equals(&Linear::constant(value.clone())),
                self.linear(case)?,
            ));
            value += Rat::ONE;
        }
        // A next value beyond its range is an escape, whatever the term is then.
        let beyond = [
            selector.at_most(&Linear::constant(bounds.lo - Rat::ONE)),
            Linear::constant(value).at_most(&selector),
        ];
        let beyond = beyond
            .into_iter()
            .filter(|_| matches!(var, Var::Next(_)))
            .map(Formula::Row);
        let cases = |t: &Linear| {
            let choices = choices
                .into_iter()
                .map(|(chosen, value)| Formula::rows([chosen, t.equals(&value)]));
            (
                Formula::Any(choices.chain(beyond).collect()),
                Witness::Exact,
            )
        };
        Ok(self.add_term(key, BTreeSet::new(), cases).into())
    }
}

fn is_sign(expr: &Expr) -> bool {
    matches!(expr.node(), Node::Call(Function::Sign, _)) && !is_coefficient(expr)
}
