use super::super::check_defined;
use super::*;
use crate::model::{Cond, Kind, Model, Objective, Source, Spec, StateSet, Variable};

fn message(text: &str, bounds: &str) -> String {
    let fault = check_defined(&parse(text), &over(&sides(bounds))).expect_err(text);
    let (span, cond) = (Span::default(), Cond::All(Vec::new()));
    let state = |name: &str| Variable {
        name: name.to_owned(),
        span,
        kind: Kind::Bool,
    };
    let model = Model {
        constants: Default::default(),
        memory: Default::default(),
        warnings: Vec::new(),
        source: Source {
            name: String::new(),
            text: text.to_owned(),
        },
        period: None,
        params: Vec::new(),
        states: NAMES.map(state).to_vec(),
        inputs: Vec::new(),
        aux: Vec::new(),
        constraints: Vec::new(),
        written: Vec::new(),
        spec: Spec {
            between_samples: false,
            within: None,
            objective: Objective::Safe,
            initial: StateSet { cond, span },
            goal: None,
            avoid: None,
            exact_goal: None,
        },
    };
    let diagnostic = fault.diagnostic(&model);
    assert!(diagnostic.help.is_some());
    diagnostic.message
}

#[test]
fn terms_that_only_touch_the_edge_of_a_domain_pass() {
    for (text, bounds) in [
        ("sqrt(x - 0.1)", "0.1..1"),
        ("sqrt(1 - x^2)", "-1..1"),
        ("sqrt(0.01 - x*x)", "-0.1..0.1"),
        ("sqrt(x - x^2)", "0..1"),
        ("sqrt(x*(0.3 - x))", "0..0.3"),
        ("sqrt(x*x + y*y)", "-1..2, -3..1"),
        ("sqrt(0.3*x*x + y/2*y)", "-1..2, -3..1"),
        ("sqrt((x - y)*(x - y))", "-1..2, -3..1"),
        ("sqrt(abs(x - y))", "0..1, 0..1"),
        ("sqrt(max(x - y, 0))", "0..1, 0..1"),
        ("sqrt(x - min(x, y))", "0..1, 1..2"),
        ("sqrt(max(x, 0.1) - 0.1)", "0..1"),
        ("sqrt((x - 0.1)*(y - 0.2))", "0.1..1, 0.2..1"),
        ("sqrt(2*y*(x - 0.1))", "0.1..1, 9.7..9.9"),
        ("sqrt(sqrt(x) - 0.1)", "0.01..1"),
        ("sqrt(1 - cos(x)) + sqrt(1 - sin(x)^2)", "-9..9"),
        ("sqrt(sin(x)) + sqrt(exp(x) - 1) + sqrt(ln(1 + x))", "0..3"),
        ("sqrt(x*y)", "0..0, -1..1"),
        ("1/(1 - x + x^2)", "-10..10"),
        ("1/(x^2 - x*y + y^2 + 0.01)", "-3..3, -3..3"),
        ("tan(x) + tan(x + 3.145)", "-1.57..1.56"),
        ("x^1.5 + x^y + (x + 1)^(-y)", "0..1, 0.5..2"),
        ("x^3 + x^0 + (x - 2)^(-3)", "-1..1"),
        ("x^y", "-1..1, 3..3"),
        ("x^(10^30)", "-0.5..0.5"),
        ("exp(-1/x)", "0.000001..1"),
    ] {
        let result = check_defined(&parse(text), &over(&sides(bounds)));
        assert_eq!(result, Ok(()), "{text}");
    }
}

#[test]
fn a_fault_names_the_term_the_place_and_the_cause() {
    for (text, bounds, expected) in [
        (
            "y + 1/x",
            "-1..2, 0..1",
            "`1/x` is undefined at x = 0: division by zero",
        ),
        ("1/(x - 0.3)", "0..1", "undefined at x = 0.3: division"),
        ("1/(x - 0.1)", "0.1..1", "undefined at x = 0.1: division"),
        ("1/(x - 0.3)^2", "0..1", "x = 0.3: "),
        ("x/y", "1..1, 0..0", "undefined at x = 1, y = 0: division"),
        (
            "0*sqrt(x)",
            "-1..1",
            "`sqrt(x)` is undefined at x = -1: the square root",
        ),
        (
            "sqrt(x - 0.1000000000000000000001)",
            "0.1..1",
            "is undefined at x = 0.1",
        ),
        ("sqrt(x - y)", "0..1, 0..1", "at x = 0, y = 1"),
        ("ln(x)", "0..1", "at x = 0: the logarithm"),
        ("tan(x)", "0..2", "at x = 1.5708: a pole"),
        ("tan(2*x)", "-3..-1", "at x = -2.35619: a pole"),
        ("x^0.5", "-1..1", "at x = -1: a negative base"),
        ("x^(-2)", "-1..3", "at x = 0: a base that reaches zero"),
        ("x^y", "0..1, -1..1", "a base that reaches zero"),
        (
            "atan(exp(x))",
            "0..1000",
            "`exp(x)` is undefined at x = 1000: a value too large",
        ),
        ("10^400", "", "too large"),
        ("1/0", "", "`1/0` is undefined: division by zero"),
        (
            "sqrt(x^2 - 2*x*y + y^2)",
            "0..1, 0..1",
            "may be undefined near",
        ),
    ] {
        let message = message(text, bounds);
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn random_terms_pass_only_if_defined_and_are_seldom_left_in_doubt() {
    let (rng, mut passed, mut doubted) = (&mut Rng::with_seed(4), 0, 0);
    for (text, sides) in random_cases(4, 1500) {
        let expr = parse(&text);
        match check_defined(&expr, &over(&sides)) {
            Ok(()) => {
                passed += 1;
                for point in points(&sides, 20, rng) {
                    let point: Vec<_> = point.iter().map(to_f64).collect();
                    let value = by_std(&expr, &point, &mut 0.0);
                    assert!(value.is_finite(), "{text} at {point:?}");
                }
            }
            Err(fault) => doubted += usize::from(!fault.certain),
        }
    }
    assert!(passed > 900 && doubted < 30, "{passed} {doubted}");
}

#[test]
fn a_huge_term_runs_out_of_work_and_is_refused() {
    let root = |k| parse(&format!("sqrt({k}*x - {k}/10)"));
    let sum = |count| Expr::new(Node::Sum((1..=count).map(root).collect()), Span::default());
    let sides = sides("0.1..1");
    assert_eq!(check_defined(&sum(50), &over(&sides)), Ok(()));
    assert!(
        !check_defined(&sum(20_000), &over(&sides))
            .unwrap_err()
            .certain
    );
}
