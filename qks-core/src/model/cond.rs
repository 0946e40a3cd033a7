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
