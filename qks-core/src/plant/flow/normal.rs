//! Expressions in cells, with their linear parts collected exactly.
//!
//! Forms that differ only by a factor come out as one step of a tape. So a guard can narrow the
//! argument of the term that it protects, and a root on the edge of a cell stays exactly there.

use std::collections::{BTreeMap, BTreeSet};

use super::identities::{self, make};
use crate::algebra::{LinearForm, sum};
use crate::enclosure::{
    self, Interval, Tape,
    ode::{Disturbance, Test},
};
use crate::model::{Comparison, Expr, Function, Model, Node, Var};
use crate::number::{Bounds, Rat};

pub type Form = LinearForm<Expr>;

fn product(factors: impl IntoIterator<Item = Expr>) -> Expr {
    let product = factors.into_iter().reduce(|a, b| make(Node::Mul(a, b)));
    product.unwrap_or_else(|| Expr::number(Rat::ONE))
}

fn inverse(expr: Expr) -> Expr {
    make(Node::Pow(expr, Expr::number(-Rat::ONE)))
}

impl Form {
    fn of(term: Expr) -> Self {
        match term.as_number() {
            Some(value) => Self::constant(value.clone()),
            None => Self::term(term),
        }
    }

    /// A factor, and the rest with a leading coefficient of one.
    fn split(&self) -> (Rat, Expr) {
        let (lead, Self { terms, constant }) = self.normalized();
        let scaled = |(term, factor): (Expr, Rat)| match factor.is_one() {
            true => term,
            false => product([Expr::number(factor), term]),
        };
        let mut terms: Vec<_> = terms.into_iter().map(scaled).collect();
        terms.extend((!constant.is_zero()).then(|| Expr::number(constant)));
        (lead, sum(terms))
    }

    pub fn expr(&self) -> Expr {
        match self.split() {
            (factor, rest) if factor.is_one() => rest,
            (factor, rest) => product([Expr::number(factor), rest]),
        }
    }

    /// The test that it compares so with zero.
    pub fn test(&self, comparison: Comparison, tape: &mut Tape) -> Test {
        let (factor, rest) = self.split();
        let is_order = comparison != Comparison::Equal;
        Test {
            step: tape.add(&if factor.is_zero() { self.expr() } else { rest }),
            below: is_order && factor >= Rat::ZERO,
            zero: comparison != Comparison::Less,
            above: is_order && factor < Rat::ZERO,
        }
    }
}

/// Rewrites over `Var::Coordinate(k)`: the code of state `axes[k]` as a real, and after those the symbols.
pub struct Normalizer<'a> {
    model: &'a Model,
    axes: &'a [usize],
    held: &'a BTreeMap<Var, Bounds>,
    /// What is held, and the terms that are not linear in it and name no state.
    symbols: Vec<(Expr, Interval)>,
}

impl<'a> Normalizer<'a> {
    pub fn new(model: &'a Model, axes: &'a [usize], held: &'a BTreeMap<Var, Bounds>) -> Self {
        Self {
            model,
            axes,
            held,
            symbols: Vec::new(),
        }
    }

    /// The values of the symbols so far.
    pub fn symbols(&self) -> Vec<Interval> {
        self.symbols.iter().map(|symbol| symbol.1).collect()
    }

    /// The same for a flow. A symbol varies if anything in it does.
    pub fn disturbances(&self, varying: &BTreeSet<Var>) -> Vec<Disturbance> {
        let disturbance = |(term, bounds): &(Expr, Interval)| Disturbance {
            bounds: *bounds,
            varies: !term.vars().is_disjoint(varying),
        };
        self.symbols.iter().map(disturbance).collect()
    }

    pub fn form(&mut self, expr: &Expr) -> Form {
        match expr.node() {
            Node::Number(_) => Form::of(expr.clone()),
            Node::Var(Var::State(axis)) => {
                let state = &self.model.states[*axis];
                let local = self.axes.iter().position(|own| own == axis);
                let code = Expr::var(Var::Coordinate(
                    local.expect("every named state has an axis"),
                ));
                let step = state.step();
                &(&Form::term(code) * &step) + &Form::constant(state.bounds().lo)
            }
            Node::Var(var) => match &self.held[var] {
                bounds if bounds.lo == bounds.hi => Form::constant(bounds.lo.clone()),
                bounds => self.declare(expr, bounds),
            },
            Node::Sum(terms) => {
                let mut sum = Form::default();
                terms.iter().for_each(|term| sum += &self.form(term));
                sum
            }
            Node::Mul(..) | Node::Div(..) => self.product(expr),
            _ => self.symbol(expr).unwrap_or_else(|| self.call(expr)),
        }
    }

    fn call(&mut self, expr: &Expr) -> Form {
        if let Node::Call(Function::Sign, argument) = expr.node() {
            let (factor, rest) = self.form(argument).split();
            let sign = Rat::from(factor.cmp(&Rat::ZERO) as i8);
            return &Form::of(make(Node::Call(Function::Sign, rest))) * &sign;
        }
        Form::of(expr.map_operands(|operand| self.form(operand).expr()))
    }

    fn product(&mut self, expr: &Expr) -> Form {
        let (mut open, mut scale) = (vec![(expr.clone(), false)], Rat::ONE);
        let (mut factors, mut uncertain) = (Vec::new(), Vec::new());
        while let Some((factor, divides)) = open.pop() {
            match factor.node() {
                Node::Mul(a, b) => open.extend([(a.clone(), divides), (b.clone(), divides)]),
                // Only a numerator is taken apart, since `1/(1/x)` has no value at zero.
                Node::Div(a, b) if !divides => open.extend([(a.clone(), false), (b.clone(), true)]),
                _ if is_uncertain(&factor) => uncertain.push((factor, divides)),
                _ => factors.push((factor, divides)),
            }
        }
        let mut forms = Vec::new();
        if uncertain.len() > 1 || uncertain.iter().any(|factor| factor.1) {
            uncertain.sort();
            let power = |(factor, divides): &(Expr, bool)| match divides {
                true => make(Node::Div(Expr::number(Rat::ONE), factor.clone())),
                false => factor.clone(),
            };
            if let Some(symbol) = self.symbol(&product(uncertain.iter().map(power))) {
                forms.push(symbol);
                uncertain.clear();
            }
        }
        for (factor, divides) in factors.into_iter().chain(uncertain) {
            let form = self.form(&factor);
            let (lead, rest) = form.split();
            match (divides, form.terms.is_empty()) {
                (true, _) if lead.is_zero() => forms.push(Form::of(inverse(form.expr()))),
                (true, true) => scale /= lead,
                (true, false) => forms.push(&Form::of(inverse(rest)) * &(Rat::ONE / lead)),
                (false, true) => scale *= lead,
                (false, false) => forms.push(form),
            }
        }
        if forms.len() == 1 {
            return &forms[0] * &scale;
        }
        let (leads, mut rests): (Vec<_>, Vec<_>) = forms.iter().map(Form::split).unzip();
        rests.sort();
        identities::merge(&mut rests);
        &Form::of(product(rests)) * &leads.iter().fold(scale, |scale, lead| scale * lead)
    }

    /// One held value for a whole term, which keeps its range tight. `None` if the term names a
    /// state or may be undefined.
    fn symbol(&mut self, expr: &Expr) -> Option<Form> {
        if let Some(known) = self.symbols.iter().position(|symbol| symbol.0 == *expr) {
            return Some(Form::of(Expr::var(Var::Coordinate(
                self.axes.len() + known,
            ))));
        }
        let domain = |var| self.held[&var].clone();
        is_uncertain(expr).then_some(())?;
        enclosure::check_defined(expr, &domain).ok()?;
        Some(self.declare(expr, &enclosure::range(expr, &domain).ok()?))
    }

    fn declare(&mut self, expr: &Expr, bounds: &Bounds) -> Form {
        let known = self.symbols.iter().position(|symbol| symbol.0 == *expr);
        let index = known.unwrap_or_else(|| {
            self.symbols.push((expr.clone(), Interval::around(bounds)));
            self.symbols.len() - 1
        });
        Form::of(Expr::var(Var::Coordinate(self.axes.len() + index)))
    }
}

/// Whether it names something that is held, and no state.
fn is_uncertain(expr: &Expr) -> bool {
    let vars = expr.vars();
    !vars.is_empty() && !vars.iter().any(|var| matches!(var, Var::State(_)))
}
