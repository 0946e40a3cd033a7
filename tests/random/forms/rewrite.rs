//! Other ways to write a model, each with the same meaning.

use std::mem::{replace, take};

use fastrand::Rng;

use super::sites::{Site, visit};
use crate::plant::{Cond, Expr, Hidden, Kind, Slot, Text, number};

/// The slot of a name that no step works out.
const UNUSED: Slot = Slot::MAX;

pub struct Rewriting {
    pub name: &'static str,
    pub apply: fn(&mut Text, &mut Rng),
}

macro_rules! rewritings {
    ($($function:ident),*) => {
        &[$(Rewriting { name: stringify!($function), apply: $function }),*]
    };
}

pub const REWRITINGS: &[Rewriting] = rewritings![
    swap_sides,
    subtract_a_side,
    scale,
    two_inequalities,
    implications_as_alternatives,
    name_a_term,
    name_a_term,
    define_a_term,
    name_a_guard,
    ranges_as_constraints,
    split,
    join,
    reorder
];

fn mirrored(operator: &'static str) -> &'static str {
    match operator {
        "<" => ">",
        "<=" => ">=",
        ">=" => "<=",
        ">" => "<",
        symmetric => symmetric,
    }
}

/// Offers most conditions, at any depth, to `rewritten`.
fn each_cond(text: &mut Text, rng: &mut Rng, rewritten: impl Fn(Cond, &mut Rng) -> Cond) {
    for constraint in &mut text.constraints {
        visit(constraint, &mut |site| {
            if let Site::Cond(cond) = site
                && rng.u8(0..3) > 0
            {
                *cond = rewritten(cond.clone(), rng);
            }
        });
    }
}

fn swap_sides(text: &mut Text, rng: &mut Rng) {
    each_cond(text, rng, |cond, _| match cond {
        Cond::Compare(a, operator, b) => b.is(mirrored(operator), a),
        other => other,
    });
}

fn subtract_a_side(text: &mut Text, rng: &mut Rng) {
    each_cond(text, rng, |cond, _| match cond {
        Cond::Compare(a, operator, b) => (a - b).is(operator, number(0, 1)),
        other => other,
    });
}

fn scale(text: &mut Text, rng: &mut Rng) {
    each_cond(text, rng, |cond, rng| match cond {
        Cond::Compare(a, operator, b) => {
            let thirds = rng.choice([-3, -7, 1, 6, 3000]).unwrap();
            let operator = if thirds < 0 {
                mirrored(operator)
            } else {
                operator
            };
            (number(thirds, 3) * a).is(operator, number(thirds, 3) * b)
        }
        other => other,
    });
}

fn two_inequalities(text: &mut Text, rng: &mut Rng) {
    each_cond(text, rng, |cond, _| match cond {
        Cond::Compare(a, "=", b) => Cond::All(vec![a.clone().is("<=", b.clone()), a.is(">=", b)]),
        other => other,
    });
}

fn implications_as_alternatives(text: &mut Text, rng: &mut Rng) {
    each_cond(text, rng, |cond, rng| match cond {
        Cond::Implies(guard, body) if rng.bool() => Cond::Any(vec![!*guard, *body]),
        Cond::Implies(guard, body) => (!*body).implies(!*guard),
        other => other,
    });
}

/// Puts `name` in the place of one term, and returns that term.
fn extract(text: &mut Text, name: &Expr, rng: &mut Rng) -> Expr {
    let index = rng.usize(..text.constraints.len());
    let (constraint, mut count) = (&mut text.constraints[index], 0);
    visit(constraint, &mut |site| {
        count += i32::from(matches!(site, Site::Term(_)));
    });
    let (mut left, mut extracted) = (rng.i32(0..count.max(1)), number(0, 1));
    visit(constraint, &mut |site| {
        if let Site::Term(term) = site {
            if left == 0 {
                extracted = replace(term, name.clone());
            }
            left -= 1;
        }
    });
    extracted
}

fn new_aux(text: &mut Text, kind: Kind) -> Expr {
    let aux = Hidden {
        name: format!("t{}", text.aux.len()),
        slot: UNUSED,
        kind,
        range: None,
    };
    text.aux.push(aux.clone());
    aux.var()
}

fn name_a_term(text: &mut Text, rng: &mut Rng) {
    let name = new_aux(text, Kind::Real);
    let term = extract(text, &name, rng);
    text.constraints.push(name.is("=", term));
}

fn define_a_term(text: &mut Text, rng: &mut Rng) {
    let name = format!("d{}", text.definitions.len());
    let term = extract(text, &Expr::Var(UNUSED, name.clone()), rng);
    text.definitions.push((name, term));
}

/// A Boolean auxiliary, as the mode of a diode is.
fn name_a_guard(text: &mut Text, rng: &mut Rng) {
    let guards = text.constraints.iter().filter_map(|cond| match cond {
        Cond::Implies(guard, _) => Some(Cond::clone(guard)),
        _ => None,
    });
    let Some(guard) = rng.choice(guards.collect::<Vec<_>>()) else {
        return;
    };
    let (name, spelled) = (new_aux(text, Kind::Bool), guard.to_string());
    let flag = Cond::Flag(name.clone());
    for constraint in &mut text.constraints {
        visit(constraint, &mut |site| match site {
            Site::Cond(cond) if cond.to_string() == spelled => *cond = flag.clone(),
            _ => {}
        });
    }
    text.constraints.extend(match rng.bool() {
        true => vec![name.is("=", guard)],
        false => vec![flag.clone().implies(guard.clone()), (!flag).implies(!guard)],
    });
}

/// For every real auxiliary or none, since with `der` an unbounded one is taken as determined
/// before one that has a range.
fn ranges_as_constraints(text: &mut Text, _: &mut Rng) {
    for aux in text.aux.iter_mut().filter(|aux| aux.kind == Kind::Real) {
        if let Some(range) = aux.range.take() {
            let bounds = vec![aux.var().is(">=", range.lo), aux.var().is("<=", range.hi)];
            text.constraints.push(Cond::All(bounds));
        }
    }
}

fn conjuncts(cond: Cond) -> Vec<Cond> {
    match cond {
        Cond::All(parts) => parts.into_iter().flat_map(conjuncts).collect(),
        Cond::Implies(guard, body) => {
            let guarded = |part| guard.clone().implies(part);
            conjuncts(*body).into_iter().map(guarded).collect()
        }
        other => vec![other],
    }
}

fn split(text: &mut Text, rng: &mut Rng) {
    if rng.bool() {
        two_inequalities(text, rng);
    }
    let constraints = take(&mut text.constraints);
    text.constraints = constraints.into_iter().flat_map(conjuncts).collect();
}

/// Joins the constraints that share a guard, and some others.
fn join(text: &mut Text, rng: &mut Rng) {
    let mut joined: Vec<Cond> = Vec::new();
    for cond in take(&mut text.constraints) {
        let partner = joined.iter_mut().find_map(|other| match (other, &cond) {
            (Cond::Implies(a, first), Cond::Implies(b, second)) => {
                (a.to_string() == b.to_string()).then_some((first, second))
            }
            _ => None,
        });
        match partner {
            Some((first, second)) => **first = Cond::All(vec![*first.clone(), *second.clone()]),
            None => joined.push(cond),
        }
    }
    for cond in joined {
        match text.constraints.last_mut().filter(|_| rng.u8(0..3) > 0) {
            Some(last) => *last = Cond::All(vec![last.clone(), cond]),
            None => text.constraints.push(cond),
        }
    }
}

fn reorder(text: &mut Text, rng: &mut Rng) {
    rng.shuffle(&mut text.params);
    rng.shuffle(&mut text.definitions);
    rng.shuffle(&mut text.states);
    rng.shuffle(&mut text.inputs);
    rng.shuffle(&mut text.aux);
    rng.shuffle(&mut text.constraints);
    each_cond(text, rng, |mut cond, rng| {
        if let Cond::All(parts) | Cond::Any(parts) = &mut cond {
            rng.shuffle(parts);
        }
        cond
    });
}
