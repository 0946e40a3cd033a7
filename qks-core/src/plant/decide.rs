//! Conditions with some of their variables known.

use crate::model::{Cond, Expr, Var};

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
