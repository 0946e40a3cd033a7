//! Conditions with some of their variables known.

use std::collections::BTreeMap;

use crate::algebra::alone;
use crate::model::{Comparison, Cond, Expr, Model, Position, Var};

/// Appends the parts of a conjunction.
pub fn conjuncts(cond: Cond, into: &mut Vec<Cond>) {
    match cond {
        Cond::All(parts) => parts.into_iter().for_each(|part| conjuncts(part, into)),
        _ => into.push(cond),
    }
}

pub fn constant(truth: bool) -> Cond {
    if truth {
        Cond::All(Vec::new())
    } else {
        Cond::Any(Vec::new())
    }
}

pub fn truth(cond: &Cond) -> Option<bool> {
    match cond {
        Cond::All(parts) if parts.is_empty() => Some(true),
        Cond::Any(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}

/// Puts in the known values, and drops what they decide.
pub fn decide(cond: &Cond, value: &dyn Fn(Var) -> Option<Expr>) -> Cond {
    let not = |inner: Cond| {
        truth(&inner).map_or_else(|| Cond::Not(Box::new(inner)), |truth| constant(!truth))
    };
    match cond {
        Cond::Compare(left, comparison, right) => {
            let (left, right) = (left.substitute(value), right.substitute(value));
            match (left.as_number(), right.as_number()) {
                (Some(a), Some(b)) => constant(comparison.holds(a, b)),
                _ => Cond::Compare(left, *comparison, right),
            }
        }
        Cond::Not(inner) => not(decide(inner, value)),
        Cond::All(parts) | Cond::Any(parts) => {
            let neutral = matches!(cond, Cond::All(_));
            let mut open = Vec::new();
            for part in parts.iter().map(|part| decide(part, value)) {
                match truth(&part) {
                    None => open.push(part),
                    Some(truth) if truth != neutral => return part,
                    Some(_) => {}
                }
            }
            match open.len() {
                1 => open.remove(0),
                _ if neutral => Cond::All(open),
                _ => Cond::Any(open),
            }
        }
        Cond::Implies(guard, body) => {
            let guard = decide(guard, value);
            if truth(&guard) == Some(false) {
                return constant(true);
            }
            let body = decide(body, value);
            match (truth(&guard), truth(&body)) {
                (Some(_), _) | (_, Some(true)) => body,
                (_, Some(false)) => not(guard),
                _ => Cond::Implies(Box::new(guard), Box::new(body)),
            }
        }
    }
}

/// The same conjunction, with what `on' = 1` or `!on'` says put into its other parts. So a guard on
/// such a value is decided. A comparison keeps its prime if it is there for that next value, as
/// `on' = mode` is, since it must go on holding at the samples only.
pub fn with_fixed_next_values(model: &Model, mut conds: Vec<Cond>) -> Vec<Cond> {
    let fixes = |cond: &Cond| {
        let Cond::Compare(a, Comparison::Equal, b) = cond else {
            return None;
        };
        let fixes = |(side, value): (&Expr, &Expr)| match alone(side)? {
            var @ Var::Next(_) => value.as_number().map(|_| (var, value.clone())),
            _ => None,
        };
        fixes((a, b)).or_else(|| fixes((b, a)))
    };
    let mut units = Vec::new();
    loop {
        let (mut values, mut denied, mut rest) = (BTreeMap::new(), Vec::new(), Vec::new());
        for cond in conds {
            match (&cond, fixes(&cond)) {
                (_, Some((var, value))) if !values.contains_key(&var) => {
                    _ = values.insert(var, value)
                }
                (Cond::Not(inner), _) if fixes(inner).is_some() => denied.push((**inner).clone()),
                _ => {
                    rest.push(cond);
                    continue;
                }
            }
            units.push(cond);
        }
        if values.is_empty() && denied.is_empty() {
            return [rest, units].concat();
        }
        let value = |var| values.get(&var).cloned();
        let mut put_in = |a: &Expr, comparison, b: &Expr, at: Position| {
            let atom = Cond::Compare(a.clone(), comparison, b.clone());
            let known = atom.substitute(&value);
            let is_real =
                |var: &Var| matches!(var, Var::Der(_) | Var::Aux(_)) && !model.is_discrete(*var);
            let is_for_next = [a, b]
                .into_iter()
                .filter_map(alone)
                .any(|var| value(var).is_some());
            let is_law = comparison == Comparison::Equal && known.vars().iter().any(is_real);
            let has_rate = known.vars().iter().any(|var| matches!(var, Var::Der(_)));
            match known.vars().is_empty() || at.in_guard || is_law && (has_rate || !is_for_next) {
                _ if denied.contains(&atom) => constant(false),
                true => known,
                false => atom,
            }
        };
        conds = Vec::new();
        for cond in &rest {
            conjuncts(decide(&cond.map(&mut put_in), &|_| None), &mut conds);
        }
    }
}
