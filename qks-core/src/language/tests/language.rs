//! What expressions mean, against the same formulas in Rust.

use super::*;
use crate::model::{Cond, Expr, Node, Var};
use crate::number::Rat;

#[derive(Clone, Copy, Debug)]
struct Point {
    x: i32,
    on: bool,
    u: bool,
    /// The next value of `on`, which nothing confines to 0 and 1 beforehand.
    next: i32,
}

fn holds(cond: &Cond, at: Point) -> bool {
    let value = |expr: &Expr| {
        let number = expr.substitute(&|var| {
            Some(Expr::number(Rat::from(match var {
                Var::State(0) | Var::Next(0) => at.x,
                Var::State(1) => at.on.into(),
                Var::Input(0) => at.u.into(),
                Var::Next(1) => at.next,
                _ => panic!("unexpected {var:?}"),
            })))
        });
        number.as_number().unwrap().clone()
    };
    match cond {
        Cond::Compare(a, comparison, b) => comparison.holds(&value(a), &value(b)),
        Cond::Not(inner) => !holds(inner, at),
        Cond::All(parts) => parts.iter().all(|part| holds(part, at)),
        Cond::Any(parts) => parts.iter().any(|part| holds(part, at)),
        Cond::Implies(guard, body) => !holds(guard, at) || holds(body, at),
    }
}

/// Asserts that the plant with the one `constraint` allows just the points that `expected` does.
#[track_caller]
fn assert_means(constraint: &str, expected: fn(Point) -> bool) {
    let model = model(&edited(&[
        ("x + period*gain*u", "x && 0*on' = 0"),
        ("on' = u", constraint),
        ("[define]", "[define]\nhot = 'error > 0'"),
    ]));
    for (x, next) in (-4..=4).flat_map(|x| (-1..=2).map(move |next| (x, next))) {
        for (on, u) in [(false, false), (false, true), (true, false), (true, true)] {
            let at = Point { x, on, u, next };
            let allowed = model.constraints.iter().all(|cond| holds(cond, at));
            assert_eq!(allowed, expected(at), "`{constraint}` at {at:?}");
        }
    }
}

#[test]
fn logic_binds_as_documented() {
    assert_means("on || u && x > 0", |p| p.on || (p.u && p.x > 0));
    assert_means("!on && u", |p| !p.on && p.u);
    assert_means("!x > 0 || u", |p| p.x <= 0 || p.u);
    assert_means("on -> u -> x > 0", |p| !p.on || !p.u || p.x > 0);
    assert_means("on || u -> x = 0 && u", |p| {
        !(p.on || p.u) || (p.x == 0 && p.u)
    });
    assert_means("true && (u || false)", |p| p.u);
}

#[test]
fn comparisons_chain() {
    assert_means("-1 < x <= 2 != x", |p| (0..2).contains(&p.x));
    assert_means("3 > x >= -1", |p| (-1..3).contains(&p.x));
    assert_means("x<-1", |p| p.x < -1);
}

#[test]
fn booleans_and_conditions_count_as_zero_or_one() {
    assert_means("x = on + 2*u", |p| {
        p.x == i32::from(p.on) + 2 * i32::from(p.u)
    });
    assert_means("x = 3*(!u) - hot", |p| {
        p.x == 3 * i32::from(!p.u) - i32::from(p.x > 1)
    });
    assert_means("!(u = hot)", |p| p.u != (p.x > 1));
    assert_means("(on && u) != (x > 0)", |p| (p.on && p.u) != (p.x > 0));
    assert_means("hot -> u", |p| p.x <= 1 || p.u);
}

#[test]
fn a_boolean_next_value_is_zero_or_one_however_it_is_said() {
    for toggle in [
        "on' = !on",
        "on' != on",
        "!(on' = on)",
        "(on -> !on') && (!on -> on')",
    ] {
        assert_means(toggle, |p| p.next == i32::from(!p.on));
    }
    assert_means("on' = (x > 0)", |p| p.next == i32::from(p.x > 0));
    assert_means("on' -> u", |p| p.next == 0 || (p.next == 1 && p.u));
    assert_means("on' = true", |p| p.next == 1);
}

#[test]
fn arithmetic_may_still_take_a_boolean_out_of_range() {
    assert_means("on' = on + u", |p| {
        p.next == i32::from(p.on) + i32::from(p.u)
    });
}

#[test]
fn arithmetic_binds_as_documented() {
    assert_means("-x^2 = -4", |p| p.x.abs() == 2);
    assert_means("x = 4 * 2^-1", |p| p.x == 2);
    assert_means("x = 2^3^2 / 128 / 2", |p| p.x == 2);
    assert_means("x = 5 - 3 - 1 + -2^2 * -1 - +4", |p| p.x == 1);
    assert_means("x = 0.1*30 + .5 - 5.E-1 + 1_0e-1", |p| p.x == 4);
    assert_means("max(x, -2, 3*u) = min(3, 4, 5, 6)", |p| {
        p.x.max(3 * i32::from(p.u)) == 3
    });
    assert_means("x = max(0,2)", |p| p.x == 2);
}

#[test]
fn an_irrational_parameter_stays_an_expression() {
    let model = model(&edited(&[
        ("gain = 2", "gain = 'sqrt(2)'"),
        ("<= 3", "<= gain"),
    ]));
    let Cond::Compare(_, _, bound) = &model.spec.initial.cond else {
        panic!("not a comparison");
    };
    assert!(matches!(bound.node(), Node::Call(..)));
}

#[test]
fn terms_that_may_be_defined_where_they_apply_are_left_to_later() {
    for plant in ["x' = 1/d && d = 1 + u", "(u -> x' = 1/u) && (!u -> x' = 0)"] {
        let model = model(&edited(&[("x' = x + period*gain*u", plant)]));
        assert_eq!(model.constraints.len(), 2);
    }
}

#[test]
fn the_next_value_of_a_continuous_state_may_be_used() {
    let edits = [
        ("x' = x +", "der(x) ="),
        ("on' = u", "on' = (x' > 0) && d = x' && x' <= 3"),
    ];
    assert!(
        model(&edited(&edits)).constraints[1]
            .vars()
            .contains(&Var::Next(0))
    );
}

#[test]
fn a_tested_boolean_keeps_the_escapes_that_a_constraint_gives_it() {
    let stays_or_rises = |p: Point| (0..=1).contains(&(p.next - i32::from(p.on)));
    assert_means("on' = on + 1 || on' = on", stays_or_rises);
    assert_means("on' = on || 1 = on' - on", stays_or_rises);
    assert_means("on' = on || on' >= on + 1 && on' <= on + 1", stays_or_rises);
    assert_means("!(!(on' = on) && on' != on + 1)", stays_or_rises);
    assert_means("on <= on' <= on + 1 || on' = on", stays_or_rises);
    assert_means("on' = -1 || on'", |p| p.next.abs() == 1);
    assert_means("on' >= on + 1 || on' = on", |p| match p.next {
        2 => p.on,
        next => next >= p.on.into(),
    });
    // `x'` has its value already, so this gives one to `on'`.
    assert_means("!on' && x' = 2*on'", |p| p.next != 1 && p.x == 2 * p.next);
    let rises_or_resets = |p: Point| p.next == if p.u { i32::from(p.on) + 1 } else { 0 };
    assert_means("(u -> on' = on + 1) && (!u -> !on')", rises_or_resets);
    assert_means("u && on' = on + 1 || !u && !on'", rises_or_resets);
}

#[test]
fn a_tested_boolean_gains_no_escape_from_its_uses() {
    assert_means("on' > on || on' = on", |p| {
        (p.on.into()..=1).contains(&p.next)
    });
    assert_means("!on' && on' <= 5", |p| p.next == 0);
    let constraints = |text| model(&edited(&[("on' = u", text)])).constraints;
    let copied = edited(&[("x + period*gain*u", "2*on'"), ("on' = u", "!on'")]);
    assert_eq!(model(&copied).constraints[1..], constraints("!on'")[1..]);
    for usual in [
        "on' = u || on' = 1 - on",
        "on' != on || on'",
        "0 <= on' <= 1 && (on' -> u)",
    ] {
        assert_eq!(constraints(usual)[2..], constraints("!on'")[2..], "{usual}");
    }
}
