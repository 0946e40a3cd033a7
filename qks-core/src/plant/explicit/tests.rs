//! Derivatives against rates that are worked out by hand.

use super::solve;
use crate::enclosure::rough_range;
use crate::model::{Expr, Model, Source, Var};
use crate::options::Options;
use crate::plant::derivative::{Derivative, Test};
use crate::plant::exact::is_affine;
use crate::plant::setting::Combinations;
use crate::plant::symbolic::Scope;

const HEAD: &str = "period = 1\nbits = 4\nparams = { r = [1, 3], c = [0.5, 1] }\n\
    state = { x = { range = [-4, 4] }, y = { range = [-4, 4] } }\n\
    spec = { objective = 'safe', initial = 'x = 0' }";

struct Solved(Model, Derivative);

/// `y` keeps its value unless a constraint says otherwise.
fn attempt(aux: &str, constraints: &[&str]) -> Result<Solved, String> {
    let mut constraints = constraints.to_vec();
    if !constraints
        .iter()
        .any(|text| text.contains("y'") || text.contains("der(y)"))
    {
        constraints.push("y' = y");
    }
    let text = format!("{HEAD}\naux = {{ {aux} }}\nplant.constraints = {constraints:?}");
    let model = Model::parse(Source::new("m.toml", text), &Options::default()).unwrap();
    let setting = Combinations::new(&model).unwrap().get(0);
    match solve(
        Scope::new(&model, Some((&setting, 1))),
        &setting.decide(&model, &model.constraints),
    ) {
        Ok(explicit) => Ok(Solved(model, explicit.unwrap().derivative)),
        Err(fault) => {
            assert!(fault.span.is_some_and(|span| span.end > span.start) && fault.help.is_some());
            Err(fault.message)
        }
    }
}

/// The states, and the values of `r`, `c` and `d`.
#[derive(Clone, Copy, Debug)]
struct Point {
    x: f64,
    y: f64,
    r: f64,
    c: f64,
    d: f64,
}

impl Solved {
    fn value(&self, expr: &Expr, at: Point) -> f64 {
        let value = |var: Var| match self.0.name(var).as_str() {
            "x" => at.x,
            "y" => at.y,
            name => {
                assert!(self.1.held.contains_key(&var));
                [at.r, at.c, at.d][["r", "c", "d"]
                    .iter()
                    .position(|held| *held == name)
                    .expect(name)]
            }
        };
        let (lo, hi) = rough_range(expr, &|var| (value(var), value(var)));
        if lo <= 0.0 && 0.0 <= hi { 0.0 } else { lo }
    }

    fn holds(&self, guard: &[Test], at: Point) -> bool {
        (guard.iter()).all(|test| test.comparison.holds(&self.value(&test.value, at), &0.0))
    }

    /// The least and the greatest rate of `x`. `None` in a gap.
    fn hull(&self, at: Point) -> Option<(f64, f64)> {
        let branches = self.1.rates[0]
            .branches
            .iter()
            .filter(|branch| self.holds(&branch.guard, at));
        let values = branches.map(|branch| self.value(&branch.value, at));
        let hull = values
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        (!self.1.gaps.iter().any(|gap| self.holds(gap, at)))
            .then(|| hull.expect("a branch applies"))
    }

    #[track_caller]
    fn has(&self, at: Point, (lo, hi): (f64, f64)) {
        let hull = self.hull(at);
        let is_right = hull.is_some_and(|hull| (hull.0 - lo).abs() + (hull.1 - hi).abs() < 1e-9);
        assert!(
            is_right,
            "{hull:?} for {:?} at {at:?} in {:#?}",
            (lo, hi),
            self.1
        );
    }
}

fn points() -> impl Iterator<Item = Point> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut within = move |lo: f64, hi: f64| lo + rng.f64() * (hi - lo);
    (0..200).map(move |_| Point {
        x: within(-5.0, 5.0),
        y: within(-4.0, 4.0),
        r: within(1.0, 3.0),
        c: within(0.5, 1.0),
        d: within(-0.1, 0.1),
    })
}

#[track_caller]
fn gives(aux: &str, constraints: &[&str], rate: impl Fn(Point) -> f64) -> Solved {
    let reversed: Vec<&str> = constraints.iter().rev().copied().collect();
    let [_, solved] = [&reversed, constraints].map(|constraints| {
        let solved = attempt(aux, constraints).unwrap_or_else(|error| panic!("{error}"));
        points().for_each(|at| solved.has(at, (rate(at), rate(at))));
        solved
    });
    solved
}

#[track_caller]
fn refuses(aux: &str, constraints: &[&str], cause: &str) {
    let Err(error) = attempt(aux, constraints) else {
        panic!("{constraints:?} was accepted");
    };
    assert!(error.contains(cause), "{error}");
}

const D: &str = "d = { range = [-0.1, 0.1] }";
const WIDE: &str = "{ range = [-100, 100] }";

#[test]
fn an_auxiliary_that_a_guard_reaches_moves() {
    let aux = format!("v = 'real', i = {WIDE}");
    let diode = [
        "der(x) = i",
        "v = 2*i",
        "x > 0 -> v = 2*x",
        "x <= 0 -> v = 0",
    ];
    gives(&aux, &diode, |at| at.x.max(0.0));
    let primed = [
        "der(x) = i",
        "x > 0 -> i = x && y' = 1",
        "x <= 0 -> i = 0 && y' = 0",
    ];
    gives(&aux, &primed, |at| at.x.max(0.0));
}

#[test]
fn an_equation_is_never_solved_for_its_disturbance() {
    let (aux, sum) = (format!("i = 'real', {D}"), |at: Point| 2.0 * at.x + at.d);
    gives(&aux, &["der(x) = i", "max(i, 2*i) = 2*x + d"], |at| {
        sum(at).min(sum(at) / 2.0)
    });
    refuses(
        &aux,
        &["der(x) = i", "i^3 = x + d"],
        "cannot be solved for `i`",
    );
    for equation in ["x + d = i", "i = x + d", "d = i - x", "i - d - x = 0"] {
        let solved = gives(&aux, &[equation, "der(x) = i"], |at| at.x + at.d);
        assert!(is_affine(&solved.0, &solved.1));
    }
    gives(&aux, &["i = x + d", "der(x) = i", "i <= 3"], |at| {
        at.x + at.d
    });
    refuses(
        &aux,
        &["i = x + d", "der(x) = i", "1 <= i <= 1.1"],
        "too narrow",
    );
    gives(&aux, &["i = x + d", "der(x) = i", "i*x <= 3"], |at| {
        at.x + at.d
    });
    let ranged = format!("i = {WIDE}, {D}");
    gives(&ranged, &["2*der(x) = x + d", "i = der(x)"], |at| {
        (at.x + at.d) / 2.0
    });
    let limited = ["abs(d) <= 0.1", "x + d = i", "der(x) = i"];
    gives("i = 'real', d = 'real'", &limited, |at| at.x + at.d);
    gives(&format!("i = {WIDE}, d = 'real'"), &limited, |at| {
        at.x + at.d
    });
}

#[test]
fn what_the_rule_does_not_settle_is_refused() {
    let aux = format!("i = {WIDE}, {D}, v = 'real'");
    for (constraints, cause) in [
        (&["der(x) = i", "i - d = x"][..], "unclear whether"),
        (&["der(x) = i", "d = i - x"], "too narrow"),
        (&["der(x) = i", "i <= x", "i >= x"], "`i` is tied"),
        (
            &["der(x) = i", "v = 2*i", "v <= x", "v >= x"],
            "`i` is tied",
        ),
        (
            &["der(x) = i", "v = i - x", "v <= 0", "v >= 0"],
            "too narrow",
        ),
        (&["der(x) = i", "abs(i - x) <= 0.1"], "`i` is tied"),
        (
            &["der(x) = i", "x > 0 -> i >= x", "x <= 0 -> i <= x"],
            "`i` is tied",
        ),
        (&["der(x) = i", "i = x' - x"], "`i` is tied"),
        (
            &[
                "der(x) = i",
                "y' > 0 -> i = x",
                "y' <= 0 -> i = 0",
                "y' = x",
            ],
            "next value",
        ),
        (
            &["y' > 0 -> der(x) = 1", "y' <= 0 -> der(x) = 0", "y' = x"],
            "next value",
        ),
        (&["der(x) = i", "2*i = y' - x", "y' = y"], "`i` is tied"),
        (&["der(x) = i", "y' = 2*i + x", "y' = y + d"], "`i` is tied"),
        (
            &["der(x) = y' - x", "y' = y/2"],
            "no equation determines `der(x)`",
        ),
        (&["der(x) = v"], "nothing determines or bounds"),
        (&["der(x) <= 1"], "no equation determines `der(x)`"),
        (&["der(x)^2 = 1"], "not linear"),
        (&["x*der(x) = 1"], "may be zero"),
        (&["r*der(x) = 2*der(x) + 1"], "may be zero"),
    ] {
        refuses(&aux, constraints, cause);
    }
}

#[test]
fn limits_on_named_terms_select_a_mode_as_they_do_written_out() {
    let valve = ["der(x) = 1 + 4*q", "a = (1 - q)*(x - 1)", "b = q*(x - 1)"];
    let rate = |at: Point| if at.x > 1.0 { 5.0 } else { 1.0 };
    let limited = [&valve[..], &["a <= 0", "b >= 0"]].concat();
    gives("q = 'bool', a = 'real', b = 'real'", &limited, rate);
    gives(
        "q = 'bool', a = { range = [-9, 0] }, b = { range = [0, 9] }",
        &valve,
        rate,
    );

    let sector = [
        "der(x) = i",
        "a = i - 0.9*x",
        "b = 1.1*x - i",
        "a >= 0",
        "b >= 0",
    ];
    refuses(
        &format!("i = {WIDE}, a = 'real', b = 'real'"),
        &sector,
        "`i` is tied",
    );
}

#[test]
fn what_selects_no_equation_leaves_the_step_exact() {
    let aux = format!("i = {WIDE}, {D}, q = 'bool'");
    for other in [
        "x > 0 -> i <= 3",
        "y' = x + d",
        "y' = (d > x)",
        "der(x) <= 2",
        "x' - x <= 5 + d",
        "q -> d >= 0",
        "2*i = 2*r*x",
    ] {
        let solved = gives(&aux, &["der(x) = i + d", "i = r*x", other], |at| {
            at.r * at.x + at.d
        });
        assert!(is_affine(&solved.0, &solved.1), "{other}");
    }
}

#[test]
fn a_diode_between_uncertain_resistors_leaves_no_gap() {
    let circuit = [
        "der(x) = -i",
        "x - y = r*i + v",
        "q -> v = 0 && i >= 0",
        "!q -> v <= 0 && v = (100 + c)*i",
    ];
    let rate = |at: Point| (at.y - at.x) / (at.r + if at.x < at.y { 100.0 + at.c } else { 0.0 });
    assert!(
        gives("i = 'real', v = 'real', q = 'bool'", &circuit, rate)
            .1
            .gaps
            .is_empty()
    );
    let ideal = [
        "der(x) = -i",
        "x - y = r*i + v",
        "v = 0 || i = 0",
        "v <= 0",
        "i >= 0",
    ];
    let rate = |at: Point| (at.y - at.x).min(0.0) / at.r;
    assert!(
        gives("i = 'real', v = 'real'", &ideal, rate)
            .1
            .gaps
            .is_empty()
    );
}

#[test]
fn coupled_equations_are_solved_where_their_determinant_keeps_its_sign() {
    let masses = [
        "3*der(x) + cos(y)*der(y) = 1",
        "cos(y)*der(x) + r*der(y) = sin(y)",
    ];
    gives("", &masses, |at| {
        (at.r - at.y.cos() * at.y.sin()) / (3.0 * at.r - at.y.cos().powi(2))
    });
}

#[test]
fn a_mass_sticks_only_while_friction_can_hold_it() {
    let friction = [
        "der(x) = y - f",
        "x > 0 -> f = c",
        "x < 0 -> f = -c",
        "abs(f) <= c",
    ];
    let solved = gives("f = 'real'", &friction, |at| at.y - at.c * at.x.signum());
    assert!(solved.1.gaps.is_empty());
    for at in points() {
        solved.has(Point { x: 0.0, ..at }, (at.y - at.c, at.y + at.c));
    }
}

#[test]
fn an_ideal_diode_is_a_stop_for_the_current_of_an_inductor() {
    let circuit = [
        "r*der(x) = y - v",
        "q -> v = 0 && x >= 0",
        "!q -> v <= 0 && x = 0",
    ];
    let solved = attempt("v = 'real', q = 'bool'", &circuit).unwrap();
    assert!(
        solved.1.gaps.is_empty() && solved.1.stops.len() == 1,
        "{:#?}",
        solved.1
    );
    for at in points() {
        let rate = if at.x > 0.0 { at.y } else { at.y.max(0.0) } / at.r;
        solved.has(at, (rate, rate));
        assert_eq!(solved.holds(&solved.1.stops, at), at.x >= 0.0);
    }
    // This one blocks only a small voltage, so there is no solution against a larger one.
    let weak = [circuit[0], circuit[1], "!q -> -1 <= v <= 0 && x = 0"];
    let solved = attempt("v = 'real', q = 'bool'", &weak).unwrap();
    for at in points() {
        assert_eq!(solved.hull(Point { x: 0.0, ..at }).is_none(), at.y < -1.0);
    }
}

#[test]
fn where_no_equation_gives_a_rate_is_a_gap() {
    for constraint in [
        "x > 1 -> der(x) = 1",
        "der(x) = 1 || x <= 1",
        "x > 2 && der(x) = 2 || 1 < x <= 2 && der(x) = 1",
    ] {
        let solved = attempt("", &[constraint]).unwrap();
        points().for_each(|at| assert_eq!(solved.hull(at).is_some(), at.x > 1.0));
    }
    let zone = attempt(
        "v = 'real'",
        &["der(x) = v", "v = 2", "abs(x) < 1 -> v = 0"],
    )
    .unwrap();
    points().for_each(|at| assert_eq!(zone.hull(at).is_some(), at.x.abs() >= 1.0));
    // Both hold at x = 1 alone, from where the rate leads straight into a gap.
    let contradiction = attempt("", &["der(x) = 1", "der(x) = x"]).unwrap();
    assert!(contradiction.1.stops.is_empty() && contradiction.1.has_free_rate);
    for at in points() {
        contradiction.has(Point { x: 1.0, ..at }, (1.0, 1.0));
        assert_eq!(contradiction.hull(at), None);
        assert_eq!(
            contradiction.hull(Point {
                x: 1.0 + 1e-9,
                ..at
            }),
            None
        );
    }
}

#[test]
fn an_auxiliary_that_is_free_in_one_mode_may_vary_there() {
    let aux = "i = { range = [-1, 2] }";
    let solved = attempt(aux, &["der(x) = y*i", "x > 0 -> i = 1"]).unwrap();
    for at in points() {
        let ends = if at.x > 0.0 {
            [at.y; 2]
        } else {
            [-at.y, 2.0 * at.y]
        };
        solved.has(at, (ends[0].min(ends[1]), ends[0].max(ends[1])));
    }
}
