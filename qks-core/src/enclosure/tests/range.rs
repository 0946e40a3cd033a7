use super::super::{check_defined, range, rough_range};
use super::*;
use crate::number::bits;

fn range_of(text: &str, bounds: &str) -> Bounds {
    range(&parse(text), &over(&sides(bounds))).expect(text)
}

#[test]
fn monotone_rational_terms_have_exact_ends() {
    for (text, bounds) in [
        ("x", "0.1..0.3"),
        ("1 - x", "0.1..0.3"),
        ("x*y", "0.1..0.3, 0.7..1.1"),
        ("x*y - y*z", "-0.1..0.3, -0.7..1.1, -0.3..0.1"),
        ("x/(0.1 + x)", "3.75..6.25"),
        ("x/(0.000001 + x)", "1..1000"),
        (
            "x/(y + x)*(1/z - y*0.1/u)",
            "3.75..6.25, 0.09..0.11, 0.00004..0.00006, 0.0001..0.0003",
        ),
        ("-(0.1*x/0.0002 + 20000)/(0.1 + x)", "3.75..6.25"),
        ("x^3 - x^2 + x", "-1.1..2.3"),
        ("x*y/(x + y)", "0.1..100, 0.3..7"),
        ("max(x, 0.2) + abs(y)", "0.1..0.3, -0.7..-0.1"),
        ("x - x + y", "0.1..0.3, 0.7..0.7"),
    ] {
        let corners = points(&sides(bounds), 0, &mut Rng::with_seed(0));
        let values = || corners.iter().map(|at| truth(&parse(text), at).unwrap().0);
        let expected = Bounds::new(values().min().unwrap(), values().max().unwrap());
        assert_eq!(range_of(text, bounds), expected, "{text}");
    }
}

#[test]
fn other_ranges_are_tight_and_short() {
    let e = std::f64::consts::E;
    for (text, bounds, lo, hi) in [
        ("x*(1 - x)", "0..0.9", 0.0, 0.25),
        ("sin(x) + cos(x)", "0..7", -2f64.sqrt(), 2f64.sqrt()),
        ("x*exp(-x)", "0..9", 0.0, 1.0 / e),
        ("1/(1 - x + x^2)", "-2..2", 1.0 / 7.0, 4.0 / 3.0),
        ("x^2 - x*y + y^2", "-1..2, -1..1", 0.0, 7.0),
        ("sqrt(x) - x", "0..1", 0.0, 0.25),
        ("x^x", "0.1..1", (-1.0 / e).exp(), 1.0),
        ("x^200", "0.1..0.9", 0.0, 0.9f64.powi(200)),
    ] {
        let found = range_of(text, bounds);
        let outside = [lo - to_f64(&found.lo), to_f64(&found.hi) - hi];
        let close = |by: &f64| (-1e-15..=5e-4).contains(&(by / (hi - lo)));
        assert!(outside.iter().all(close), "{text}: {outside:?}");
        assert!(bits(&found.hi) < 50, "{text}: {found:?}");
    }
    assert!(range_of("exp(x)", "-40..0").lo > Rat::ZERO);
}

#[test]
fn constants_keep_fourteen_digits() {
    for text in ["sqrt(2)", "exp(-3)", "atan(tan(0.9)/2)", "2^0.3", "ln(10)"] {
        let (found, value) = (range_of(text, ""), by_std(&parse(text), &[], &mut 0.0));
        assert!(to_f64(&found.width()) < 1e-14 * value, "{text}");
        assert!(
            (to_f64(&found.middle()) / value - 1.0).abs() < 1e-14,
            "{text}"
        );
    }
}

#[test]
fn a_pole_is_an_error_and_infinite_ends_are_allowed_in_a_rough_range() {
    assert!(range(&parse("1/x"), &over(&sides("-1..1"))).is_err());
    let rough = |text, lo, hi| rough_range(&parse(text), &|_| (lo, hi));
    let infinity = f64::INFINITY;
    assert_eq!(rough("1 + x^2", -infinity, infinity), (1.0, infinity));
    assert_eq!(rough("tanh(x) + 0*x", -infinity, infinity), (-1.0, 1.0));
    assert_eq!(rough("1/x", 0.0, 2.0), (0.5, infinity));
    assert_eq!(rough("x", f64::NAN, 0.0), (-infinity, infinity));
}

#[test]
fn random_ranges_hold_every_defined_point() {
    let (rng, mut checked) = (&mut Rng::with_seed(5), 0);
    for (text, sides) in random_cases(5, 1200) {
        let (expr, domain) = (parse(&text), over(&sides));
        let (lo, hi) = rough_range(&expr, &|var| {
            let side = domain(var);
            (to_f64(&side.lo).next_down(), to_f64(&side.hi).next_up())
        });
        let found = range(&expr, &domain);
        assert!(
            found.is_ok() || check_defined(&expr, &domain).is_err(),
            "{text}"
        );
        for point in points(&sides, 20, rng) {
            let Some((value, error)) = truth(&expr, &point) else {
                continue;
            };
            let roughly = lo <= to_f64(&(&value + &error)) && to_f64(&(&value - &error)) <= hi;
            assert!(roughly, "{text} at {point:?}");
            if let Ok(found) = &found {
                assert!(holds(found, &value, &error), "{text} at {point:?}");
                checked += 1;
            }
        }
    }
    assert!(checked > 20_000, "{checked}");
}
