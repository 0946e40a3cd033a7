//! Conditions with resolved names.

use std::collections::BTreeSet;

use super::expr::{Expr, Var};

/// `a > b` is stored as `b < a`, and `a != b` as `!(a = b)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
}

/// A condition. A Boolean variable `b` on its own is `b = 1`; true is `All([])`, false `Any([])`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Compare(Expr, Comparison, Expr),
    Not(Box<Cond>),
    All(Vec<Cond>),
    Any(Vec<Cond>),
    Implies(Box<Cond>, Box<Cond>),
}

/// A condition, and whether it holds or its negation does.
pub type Signed<'a> = (&'a Cond, bool);

/// The top of a condition's negation normal form, in which only comparisons are negated.
pub enum Normal<'a> {
    /// With whether it holds.
    Compare(&'a Expr, Comparison, &'a Expr, bool),
    All(Vec<Signed<'a>>),
    Any(Vec<Signed<'a>>),
}

/// Where a comparison stands in a condition.
#[derive(Clone, Copy)]
pub struct Position {
    /// Whether it helps the condition that the comparison holds, and not that it fails.
    pub holds: bool,
    pub in_guard: bool,
}

impl Comparison {
    pub fn holds<T: PartialOrd>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Equal => left == right,
        }
    }
}

impl Cond {
    /// Itself if `holds`, and else its negation.
    pub fn signed(&self, holds: bool) -> Self {
        match holds {
            true => self.clone(),
            false => Self::Not(Box::new(self.clone())),
        }
    }

    /// The same as [`Self::signed`], without the negations at its top.
    pub fn bare(&self, holds: bool) -> Signed<'_> {
        match self {
            Self::Not(inner) => inner.bare(!holds),
            _ => (self, holds),
        }
    }

    /// The same again, with the negation pushed one level inward.
    pub fn normal(&self, holds: bool) -> Normal<'_> {
        let (is_all, parts) = match self {
            Self::Compare(a, comparison, b) => return Normal::Compare(a, *comparison, b, holds),
            Self::Not(inner) => return inner.normal(!holds),
            Self::All(parts) | Self::Any(parts) => (
                matches!(self, Self::All(_)) == holds,
                parts.iter().map(|part| (part, holds)).collect(),
            ),
            Self::Implies(guard, body) => (!holds, vec![(&**guard, !holds), (&**body, holds)]),
        };
        if is_all {
            Normal::All(parts)
        } else {
            Normal::Any(parts)
        }
    }

    /// The same structure, with what `f` gives in place of each comparison.
    pub fn map(&self, f: &mut dyn FnMut(&Expr, Comparison, &Expr, Position) -> Self) -> Self {
        self.map_at(
            Position {
                holds: true,
                in_guard: false,
            },
            f,
        )
    }

    fn map_at(
        &self,
        at: Position,
        f: &mut dyn FnMut(&Expr, Comparison, &Expr, Position) -> Self,
    ) -> Self {
        let negated = Position {
            holds: !at.holds,
            ..at
        };
        match self {
            Self::Compare(left, comparison, right) => f(left, *comparison, right, at),
            Self::Not(inner) => Self::Not(Box::new(inner.map_at(negated, f))),
            Self::All(parts) => Self::All(parts.iter().map(|part| part.map_at(at, f)).collect()),
            Self::Any(parts) => Self::Any(parts.iter().map(|part| part.map_at(at, f)).collect()),
            Self::Implies(guard, body) => {
                let guard = guard.map_at(
                    Position {
                        in_guard: true,
                        ..negated
                    },
                    f,
                );
                Self::Implies(Box::new(guard), Box::new(body.map_at(at, f)))
            }
        }
    }

    /// Replaces each variable for which `value` gives an expression.
    pub fn substitute(&self, value: &dyn Fn(Var) -> Option<Expr>) -> Self {
        self.map(&mut |a, comparison, b, _| {
            Self::Compare(a.substitute(value), comparison, b.substitute(value))
        })
    }

    /// Calls `f` with both sides of every comparison.
    pub fn each_comparison<'a>(&'a self, f: &mut dyn FnMut(&'a Expr, &'a Expr)) {
        match self {
            Self::Compare(left, _, right) => f(left, right),
            Self::Not(inner) => inner.each_comparison(f),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.each_comparison(f))
            }
            Self::Implies(guard, body) => {
                guard.each_comparison(f);
                body.each_comparison(f);
            }
        }
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.each_comparison(&mut |left, right| {
            left.collect_vars(&mut vars);
            right.collect_vars(&mut vars);
        });
        vars
    }
}
