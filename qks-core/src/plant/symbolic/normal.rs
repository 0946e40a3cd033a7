//! Conditions in negation normal form, which remember what was a guard.

use std::collections::BTreeSet;

use super::scope::Scope;
use crate::algebra::alone;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Var};
use crate::plant::derivative::Test;

#[derive(Clone, Debug)]
pub enum Nnf {
    Literal(Literal),
    All(Vec<Nnf>),
    Any(Vec<Nnf>),
}

/// A comparison that holds.
#[derive(Clone, Debug)]
pub struct Literal {
    pub sides: [Expr; 2],
    pub test: Test,
    pub stance: Stance,
    /// The place of its condition in the list that it comes from.
    pub source: usize,
}

/// Why a literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stance {
    /// A constraint says so.
    Asserted,
    /// A guard fails.
    Denied,
    /// It only tells cases apart: a guard that holds, or one side of `!=`.
    Tested,
}

impl Literal {
    pub fn is_equation(&self) -> bool {
        self.test.comparison == Comparison::Equal
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.test.value.vars()
    }

    /// The variables that stand alone on a side.
    pub fn subjects(&self) -> Vec<Var> {
        self.sides.iter().filter_map(alone).collect()
    }

    pub fn cond(&self) -> Cond {
        let [left, right] = self.sides.clone();
        Cond::Compare(left, self.test.comparison, right)
    }
}

impl Nnf {
    /// One for each condition.
    pub fn each(scope: &Scope, conds: &[Cond]) -> Result<Vec<Self>, Diagnostic> {
        let normal = |(source, cond)| Self::new(scope, cond, true, (Stance::Asserted, source));
        conds.iter().enumerate().map(normal).collect()
    }

    /// `cond` if `holds`, else its negation.
    fn new(
        scope: &Scope,
        cond: &Cond,
        holds: bool,
        (stance, source): (Stance, usize),
    ) -> Result<Self, Diagnostic> {
        scope.spend(1)?;
        let inner =
            |cond, holds, own: Stance| Self::new(scope, cond, holds, (stance.max(own), source));
        let literal = |a: &Expr, comparison, b: &Expr, stance| {
            Self::literal([a.clone(), b.clone()], comparison, stance, source)
        };
        Ok(match cond {
            Cond::Compare(a, comparison, b) => match comparison {
                _ if holds => literal(a, *comparison, b, stance),
                Comparison::Less => literal(b, Comparison::LessOrEqual, a, stance),
                Comparison::LessOrEqual => literal(b, Comparison::Less, a, stance),
                Comparison::Equal => {
                    let side = |(a, b)| literal(a, Comparison::Less, b, Stance::Tested);
                    Self::join(false, [(a, b), (b, a)].map(side))
                }
            },
            Cond::Not(cond) => inner(cond, !holds, stance)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts.iter().map(|part| inner(part, holds, stance));
                let parts: Vec<Self> = parts.collect::<Result<_, _>>()?;
                Self::join(matches!(cond, Cond::All(_)) == holds, parts)
            }
            // Repeating the guard keeps the two cases apart.
            Cond::Implies(guard, body) if holds => {
                let applies = [
                    inner(guard, true, Stance::Tested)?,
                    inner(body, true, stance)?,
                ];
                let applies = Self::join(true, applies);
                let own = if applies.truth() == Some(false) {
                    stance
                } else {
                    Stance::Denied
                };
                Self::join(false, [inner(guard, false, own)?, applies])
            }
            Cond::Implies(guard, body) => {
                let parts = [
                    inner(guard, true, Stance::Denied)?,
                    inner(body, false, stance)?,
                ];
                Self::join(true, parts)
            }
        })
    }

    fn literal(sides: [Expr; 2], comparison: Comparison, stance: Stance, source: usize) -> Self {
        let test = Test::new(&sides[0], comparison, &sides[1]);
        match test.value.as_number() {
            Some(value) => Self::join(comparison.holds(value, &0.into()), []),
            None => Self::Literal(Literal {
                sides,
                test,
                stance,
                source,
            }),
        }
    }

    /// A conjunction or a disjunction, with no other of its kind and no constant directly inside.
    fn join(is_all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (part, _) if part.truth().is_some() => return part,
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_all => Self::All(flat),
            _ => Self::Any(flat),
        }
    }

    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => {
                Some(matches!(self, Self::All(_)))
            }
            _ => None,
        }
    }

    /// The same with a value for one variable.
    pub fn given(&self, var: Var, value: &Expr) -> Self {
        match self {
            Self::Literal(literal) if literal.vars().contains(&var) => {
                let value = |own| (own == var).then(|| value.clone());
                let sides = literal.sides.each_ref().map(|side| side.substitute(&value));
                Self::literal(
                    sides,
                    literal.test.comparison,
                    literal.stance,
                    literal.source,
                )
            }
            Self::Literal(_) => self.clone(),
            Self::All(parts) | Self::Any(parts) => {
                let parts = parts.iter().map(|part| part.given(var, value));
                Self::join(matches!(self, Self::All(_)), parts)
            }
        }
    }

    /// Whether it follows from the literals that are `known` to hold.
    pub fn follows(&self, known: &dyn Fn(&Literal) -> bool) -> bool {
        match self {
            Self::Literal(literal) => known(literal),
            Self::All(parts) => parts.iter().all(|part| part.follows(known)),
            Self::Any(parts) => parts.iter().any(|part| part.follows(known)),
        }
    }

    pub fn literals(&self) -> Vec<&Literal> {
        match self {
            Self::Literal(literal) => vec![literal],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::literals).collect(),
        }
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.literals()
            .into_iter()
            .flat_map(Literal::vars)
            .collect()
    }
}

/// The conditions that a chain of shared unknowns links to `var`.
pub fn linked(conds: &[Nnf], var: Var) -> Vec<&Nnf> {
    let vars: Vec<BTreeSet<Var>> = conds.iter().map(Nnf::vars).collect();
    let (mut todo, mut seen, mut found) = (vec![var], BTreeSet::from([var]), BTreeSet::new());
    while let Some(var) = todo.pop() {
        for (index, vars) in vars.iter().enumerate() {
            if vars.contains(&var) && found.insert(index) {
                let unknowns = vars.iter().copied().filter(|&var| Scope::is_unknown(var));
                todo.extend(unknowns.filter(|&var| seen.insert(var)));
            }
        }
    }
    found.into_iter().map(|index| &conds[index]).collect()
}
