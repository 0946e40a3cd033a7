//! Expressions where a number is expected.

use super::Reader;
use super::names::Place;
use super::terms::Value;
use crate::enclosure::{check_defined, range};
use crate::error::quote;
use crate::language::file::Entry;
use crate::language::syntax::{Ast, Form};
use crate::model::{Expr, Span};
use crate::number::{Bounds, Rat, show, to_f64};

/// What enclosing one term costs, in terms built.
const ENCLOSING_COST: usize = 20;
/// A larger irrational parameter is not worth enclosing only to be shown.
const SHOWN_TERMS: usize = 32;

/// Which way the irrational ends of an interval are rounded.
#[derive(Clone, Copy)]
pub enum Rounding {
    /// For an assumption: more must be coped with.
    Outward,
    /// For a requirement: less is allowed.
    Inward,
}

impl<'a> Reader<'a> {
    /// A point if the constant is rational, and else a narrow interval around it. `what` is the
    /// quantity, as messages call it.
    pub(super) fn constant(&mut self, what: &str, ast: &Ast) -> Option<Bounds> {
        // A Boolean with a name of its own is a switch, as in `int = [0, "has_fan"]`.
        let is_named = matches!(&ast.form, Form::Name(name) if self.symbols.contains_key(&**name));
        let term = match self.value(ast, Place::Constant)? {
            Value::Term(term) if is_named || !term.is_boolean => term,
            Value::Test(test) if is_named => self.indicator(test, ast.span),
            value => {
                let found = match value {
                    Value::Term(_) => "a Boolean",
                    Value::Test(_) => "a condition",
                };
                let message = format!("expected a number for {what}, but found {found}");
                let help = "it is an amount, and not a switch: write its value";
                return self.fail(ast.span, message, help);
            }
        };
        // Enclosing walks the whole term, with its definitions written out.
        let cost = term
            .expr
            .as_number()
            .map_or(ENCLOSING_COST * term.measure.size, |_| 0);
        self.terms.spend(cost, ast.span, self.file.faults)?;
        self.enclose(&term.expr)
    }

    fn enclose(&mut self, expr: &Expr) -> Option<Bounds> {
        if let Some(value) = expr.as_number() {
            return Some(Bounds::point(value.clone()));
        }
        if !expr.vars().is_empty() {
            let message = "a constant cannot depend on a comparison of irrational numbers";
            return self.fail(expr.span, message, "write its value as a decimal");
        }
        let no_variables = &|_| Bounds::point(Rat::ZERO);
        let bounds = check_defined(expr, no_variables).and_then(|()| range(expr, no_variables));
        bounds
            .map_err(|undefined| self.undefined.push(undefined))
            .ok()
    }

    /// A parameter with a double near its value, if it is an exact number.
    pub(super) fn shown_constant(&self, name: &str) -> Option<(String, f64)> {
        let Some(Value::Term(term)) = &self.symbols.get(name)?.value else {
            return None;
        };
        let value = match term.expr.as_number() {
            Some(value) => to_f64(value),
            None if term.measure.size <= SHOWN_TERMS && term.expr.vars().is_empty() => to_f64(
                &range(&term.expr, &|_| Bounds::point(Rat::ZERO))
                    .ok()?
                    .middle(),
            ),
            None => return None,
        };
        Some((name.to_owned(), value))
    }

    /// `[low, high]`, which may be a single point.
    pub(super) fn interval(
        &mut self,
        name: &str,
        ends: &[Ast; 2],
        rounding: Rounding,
    ) -> Option<Bounds> {
        let what = an_end_of(name);
        let [lo, hi] = ends.each_ref().map(|end| self.constant(&what, end));
        let (lo, hi) = match rounding {
            Rounding::Outward => (lo?.lo, hi?.hi),
            Rounding::Inward => (lo?.hi, hi?.lo),
        };
        self.interval_of(name, lo, hi, ends[0].span.to(ends[1].span))
    }

    pub(super) fn interval_of(
        &mut self,
        name: &str,
        lo: Rat,
        hi: Rat,
        span: Span,
    ) -> Option<Bounds> {
        if lo > hi {
            let (lo, hi) = (shown(&lo), shown(&hi));
            let message = format!(
                "the range of {} is reversed: {lo} is above {hi}",
                quote(name)
            );
            let help = format!("put the lower end first: `[{hi}, {lo}]`");
            return self.fail(span, message, help);
        }
        Some(Bounds::new(lo, hi))
    }

    /// A size that is not negative, rounded up.
    pub(super) fn margin(&mut self, what: &str, ast: &Ast) -> Option<Rat> {
        let margin = self.constant(what, ast)?.hi;
        if margin < Rat::ZERO {
            let message = format!("{what} is negative: {}", shown(&margin));
            return self.fail(ast.span, message, "it counts both ways: leave out the sign");
        }
        Some(margin)
    }

    pub(super) fn whole(&mut self, what: &str, ast: &Ast) -> Option<i64> {
        let Bounds { lo, hi } = self.constant(what, ast)?;
        if lo != hi || !lo.is_int() {
            let about = if lo == hi { "" } else { "about " };
            let message = format!("expected a whole number, but this is {about}{}", shown(&lo));
            return self.fail(
                ast.span,
                message,
                "round it; only a `range` may have fractional ends",
            );
        }
        let nearest = if lo < Rat::ZERO { i64::MIN } else { i64::MAX };
        Some(i64::try_from(lo.numerator()).unwrap_or(nearest))
    }

    pub(super) fn whole_entry(&mut self, entry: Entry) -> Option<i64> {
        let ast = self.file.formula(entry)?;
        self.whole(&quote(entry.key), &ast)
    }
}

pub fn an_end_of(name: &str) -> String {
    format!("an end of the range of {}", quote(name))
}

pub fn shown(value: &Rat) -> String {
    show(to_f64(value))
}
