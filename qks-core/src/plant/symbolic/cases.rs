//! The ways to choose among the alternatives of some conditions.

use std::collections::{BTreeMap, BTreeSet};

use super::causality::{Causality, Need, incidence};
use super::normal::{Literal, Nnf, Stance};
use super::scope::Scope;
use super::signs::{Region, Signs};
use crate::algebra::addends;
use crate::enclosure::{Interval, rough_range};
use crate::error::Diagnostic;
use crate::model::Var;
use crate::number::Rat;

/// Literals that hold together.
#[derive(Clone, Default)]
pub struct Case<'a> {
    pub literals: Vec<&'a Literal>,
    pub region: Region,
}

/// Lists the cases that are not shown to be empty. Their union is the conjunction of the conditions.
pub struct Cases<'a> {
    /// Each with the conditions that it has yet to meet.
    todo: Vec<(Case<'a>, Vec<&'a Nnf>)>,
}

impl<'a> Cases<'a> {
    pub fn new(conds: impl IntoIterator<Item = &'a Nnf, IntoIter: DoubleEndedIterator>) -> Self {
        let todo = vec![(Case::default(), conds.into_iter().rev().collect())];
        Self { todo }
    }

    pub fn next(&mut self, signs: &mut Signs) -> Result<Option<Case<'a>>, Diagnostic> {
        'cases: while let Some((mut case, mut pending)) = self.todo.pop() {
            while let Some(cond) = pending.pop() {
                match cond {
                    Nnf::Literal(literal) => {
                        case.literals.push(literal);
                        if literal.vars().is_disjoint(&signs.scope.unclear) {
                            match signs.and(&case.region, &literal.test)? {
                                Some(smaller) => case.region = smaller,
                                None => continue 'cases,
                            }
                        }
                    }
                    Nnf::All(parts) => pending.extend(parts.iter().rev()),
                    Nnf::Any(parts) if is_met(signs, &case.region, cond, parts)? => {}
                    Nnf::Any(parts) => {
                        let size = 1 + pending.len() / 16 + case.literals.len() / 4;
                        signs.scope.spend(parts.len() * size)?;
                        let choice = |part| (case.clone(), [pending.as_slice(), &[part]].concat());
                        self.todo.extend(parts.iter().rev().map(choice));
                        continue 'cases;
                    }
                }
            }
            return Ok(Some(case));
        }
        Ok(None)
    }
}

/// Whether an alternative that is an inequality holds in all of the region. The others then add no
/// point, but may still give a next value.
fn is_met(
    signs: &mut Signs,
    region: &Region,
    whole: &Nnf,
    alternatives: &[Nnf],
) -> Result<bool, Diagnostic> {
    if whole.vars().iter().any(|var| matches!(var, Var::Next(_))) {
        return Ok(false);
    }
    for alternative in alternatives {
        if let Nnf::Literal(literal) = alternative
            && !literal.is_equation()
            && signs.implies(region, &literal.test)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

impl<'a> Case<'a> {
    /// The literals that are there for their own sake, at least as much as `stance` says.
    pub fn stated(&self, stance: Stance) -> impl Iterator<Item = &'a Literal> + Clone {
        (self.literals.iter().copied()).filter(move |literal| literal.stance <= stance)
    }

    /// Those that are equations, each once. A copy would seem to determine a second unknown.
    pub fn equations(&self, stance: Stance) -> Vec<&'a Literal> {
        let mut seen = BTreeSet::new();
        let is_new = |literal: &&Literal| {
            let terms = addends(&literal.test.value);
            seen.insert(terms.scaled(&(Rat::ONE / terms.lead())))
        };
        self.stated(stance)
            .filter(|it| it.is_equation())
            .filter(is_new)
            .collect()
    }

    /// How much an unknown needs an equation here.
    pub fn need(&self, scope: &Scope, var: Var) -> Option<Need> {
        let is_bounded =
            || scope.bounds(var).is_some() || confines(scope, self.stated(Stance::Asserted), var);
        Need::of(var, Scope::is_unknown(var) && is_bounded())
    }
}

/// What the `equations` determine, of the unknowns that have a `need`.
pub fn causality(equations: &[&Literal], need: &dyn Fn(Var) -> Option<Need>) -> Causality {
    let vars: BTreeSet<Var> = equations.iter().flat_map(|it| it.vars()).collect();
    let needs: BTreeMap<_, _> = vars.into_iter().map(|var| (var, need(var))).collect();
    let incidence = |it: &&Literal| incidence(&it.vars(), &it.subjects(), &|var| needs[&var]);
    Causality::new(equations.iter().map(incidence).collect())
}

/// Whether the inequalities among `literals` bound `var` from below and from above.
pub fn confines<'a>(
    scope: &Scope,
    literals: impl Iterator<Item = &'a Literal> + Clone,
    var: Var,
) -> bool {
    let mut bounds = literals.filter(|it| !it.is_equation() && it.vars().contains(&var));
    bounds.clone().any(|it| it.bounds(scope, var, false))
        && bounds.any(|it| it.bounds(scope, var, true))
}

impl Literal {
    /// Whether this inequality fails once `var` is far enough out on one side.
    pub fn bounds(&self, scope: &Scope, var: Var, above: bool) -> bool {
        const FAR: f64 = 1e150;
        let domain = |own| match scope.bounds(own) {
            _ if own == var && above => (FAR, FAR),
            _ if own == var => (-FAR, -FAR),
            Some(bounds) => Interval::around(&bounds).ends(),
            None => (-FAR.sqrt(), FAR.sqrt()),
        };
        rough_range(&self.test.value, &domain).0 > 0.0
    }
}
