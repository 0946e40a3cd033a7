use super::super::{Integrals, Undefined};
use super::*;

/// Rows are parted by `;` and entries by `,`.
fn matrix(text: &str) -> Vec<Vec<Expr>> {
    let row = |row: &str| row.split(',').map(parse).collect();
    text.split(';').map(row).collect()
}

fn step(a: &str, b: &str, period: &str, bounds: &str) -> Result<Vec<Bounds>, Undefined> {
    let (b, sides) = (matrix(b), sides(bounds));
    let column = |j: usize| vec![(Rat::ONE, b.iter().map(|row| row[j].clone()).collect())];
    let (columns, domain) = (
        (0..b[0].len()).map(column).collect::<Vec<_>>(),
        over(&sides),
    );
    let gains = Integrals::default().gains(&matrix(a), &columns, &rat(period), &domain)?;
    Ok(gains.bounds.concat())
}

/// Solves `g' = a·g + b` from zero by the classical Runge–Kutta rule. Gives `g` row after row.
fn integrated(a: &str, b: &str, period: f64, point: &[f64]) -> Vec<f64> {
    const STEPS: usize = 2000;
    let [a, b] = [a, b].map(|text| {
        let entries = matrix(text).concat().into_iter();
        entries
            .map(|e| by_std(&e, point, &mut 0.0))
            .collect::<Vec<_>>()
    });
    let (n, h) = (a.len().isqrt(), period / STEPS as f64);
    let (m, mut g) = (b.len() / n, vec![0.0; b.len()]);
    for _ in 0..STEPS {
        let (start, mut slope) = (g.clone(), vec![0.0; g.len()]);
        for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let at = |i: usize| start[i] + ahead * h * slope[i];
            let flow = |i: usize| (0..n).map(move |k| (i / m * n + k, k * m + i % m));
            let rate = |i: usize| b[i] + flow(i).map(|(p, q)| a[p] * at(q)).sum::<f64>();
            slope = (0..g.len()).map(rate).collect();
            g.iter_mut()
                .zip(&slope)
                .for_each(|(g, s)| *g += h * weight / 6.0 * s);
        }
    }
    g
}

/// Checks that the step holds `solution` on the box, which is right to `error` of each entry's
/// size. Returns by how much at most an entry is wider than its samples, as a share of their spread.
fn check(step: &[Bounds], bounds: &str, error: f64, solution: &dyn Fn(&[f64]) -> Vec<f64>) -> f64 {
    let count = if bounds.is_empty() { 0 } else { 24 };
    let points = points(&sides(bounds), count, &mut Rng::with_seed(8));
    let at = |point: &Vec<Rat>| solution(&point.iter().map(to_f64).collect::<Vec<_>>());
    let samples: Vec<_> = points.iter().map(at).collect();
    let excess = |(i, found): (usize, &Bounds)| {
        let lo = samples.iter().map(|g| g[i]).fold(f64::MAX, f64::min);
        let hi = samples.iter().map(|g| g[i]).fold(f64::MIN, f64::max);
        let (below, above) = (lo - to_f64(&found.lo), to_f64(&found.hi) - hi);
        let size = hi.max(-lo) + 1e-200;
        assert!(
            below.min(above) >= -error * size,
            "{i}: {found:?} {lo} {hi}"
        );
        (below + above) / (hi - lo + 1e-6 * size)
    };
    step.iter().enumerate().map(excess).fold(0.0, f64::max)
}

#[test]
fn plants_hold_a_fine_integration_tightly() {
    for (a, b, period, bounds) in [
        ("0, 1; -4, -0.1", "0, 0, 1; 1, -4, -0.1", "0.5", ""),
        ("0, 1; 0, -2", "0, 1; 1, -2", "0.1", ""),
        ("0, 10^12; -4/10^12, -1", "0, 10^12; 1, -1", "1", ""),
        ("1, 1, 0; 0, 1, 1; 0, 0, 1", "0; 0; 1", "2", ""),
        ("-sqrt(2), 1; -1, 0", "exp(1); 0", "1", ""),
        ("-x", "-x, x, 1", "1", "0.5..2"),
        ("-1", "x*(1 - x)", "1", "0..1"),
        ("0, x; 0, 0", "0; 1/y", "1", "1..2, 1..2"),
        (
            "0, 1; -x/y, -z/y",
            "0, 0, 1; 1/y, -x/y, -z/y",
            "0.2",
            "8..12, 0.8..1.2, 0.1..0.5",
        ),
        ("0, 1; -x^2, 0", "0, 0; 1, -x^2", "1", "8..12"),
        ("-sqrt(x), 1; 0, -exp(y)", "1; abs(y)", "1", "0..4, -1..1"),
        (
            "-500, -1/y; x/(0.1 + x)*(1/z - 0.01/y), -(0.1*x/y + 1/z)/(0.1 + x)",
            "-1/y, u/y; -0.1*x/(y*(0.1 + x)), 0.1*u*x/(y*(0.1 + x))",
            "0.00001",
            "3.75..6.25, 0.00018..0.00022, 0.00004..0.00006, 11..19",
        ),
        (
            "-x, y; z, -u",
            "v, -x; w, z",
            "0.5",
            "1..2, 1..1.5, 0..1, 2..3, 1..2, 3..4",
        ),
    ] {
        let solution = |point: &[f64]| integrated(a, b, to_f64(&rat(period)), point);
        let found = step(a, b, period, bounds).unwrap();
        let excess = check(&found, bounds, 1e-9, &solution);
        assert!(excess < 0.06, "{a}: {excess}");
    }
}

#[test]
fn stiff_and_fast_systems_hold_their_closed_forms_tightly() {
    let lag = |rate: f64| -(-rate).exp_m1() / rate;
    let tight = |a, b, bounds, solution: &dyn Fn(&[f64]) -> Vec<f64>| {
        let found = step(a, b, "1", bounds).expect(a);
        let excess = check(&found, bounds, 1e-14, solution);
        assert!(excess < 0.05, "{a}: {excess}");
    };
    tight("-10^9", "1, -10^9", "", &|_| vec![1e-9, -1.0]);
    tight("-x", "1, x, -x", "10^8..10^9", &|p| {
        vec![1.0 / p[0], 1.0, -1.0]
    });
    tight("-x", "1, x", "0.001..10^6", &|p| {
        vec![lag(p[0]), p[0] * lag(p[0])]
    });
    tight("-10^9, 0; 1, -x", "10^9; 0", "1..2", &|p| {
        vec![1.0, (lag(p[0]) - 1e-9) * 1e9 / (1e9 - p[0])]
    });
    // Two bodies that trade heat quickly.
    let exchange = |k: f64| vec![(1.0 + lag(2.0 * k)) / 2.0, (1.0 - lag(2.0 * k)) / 2.0];
    tight("-10^9, 10^9; 10^9, -10^9", "1; 0", "", &|_| exchange(1e9));
    tight("-x, x; x, -x", "1; 0", "500..1500", &|p| exchange(p[0]));
    tight("-x, x; x, -x", "1; 0", "900000..1100000", &|p| {
        exchange(p[0])
    });
    // Rates of 1e9 and 1 along (1, 1) and (2, 3), which are nearly parallel.
    let mixed = "2 - 3*10^9, 2*10^9 - 2; 3 - 3*10^9, 2*10^9 - 3";
    tight(mixed, "x; 0", "1..2", &|p| {
        [2.0, 3.0].map(|v| p[0] * (3e-9 - v * lag(1.0))).to_vec()
    });
    let mixed = "2*y - 3*x, 2*x - 2*y; 3*y - 3*x, 2*x - 3*y";
    for rates in [
        "900..1100, 1..2",
        "10^6..2*10^6, 1..2",
        "10^9..2*10^9, 1..2",
    ] {
        tight(mixed, "1; 0", rates, &|p| {
            [2.0, 3.0].map(|v| 3.0 * lag(p[0]) - v * lag(p[1])).to_vec()
        });
    }
    tight(mixed, "2*y - 3*x; 3*y - 3*x", "10^6..2*10^6, 1..2", &|p| {
        [2.0, 3.0]
            .map(|v| -v * (-p[1]).exp() - f64::from(v == 2.0))
            .to_vec()
    });
    for (a, w) in [("0, 1; -10^6, 0", 1e3f64), ("0, 1; -10^18, 0", 1e9)] {
        tight(a, "0; 1", "", &|_| {
            vec![(1.0 - w.cos()) / (w * w), w.sin() / w]
        });
    }
}

#[test]
fn cuts_go_to_the_parameter_that_matters() {
    // The phase turns through ten radians, while the damping varies more but does little.
    let found = step("0, 1; -x, -y", "0; 1", "1", "9000..11000, 0.1..1").unwrap();
    let speed = to_f64(&found[1].magnitude()) * 9000f64.sqrt() / (-0.05f64).exp();
    assert!((0.98..1.1).contains(&speed), "{speed}");
}

#[test]
fn an_integrator_chain_is_exact() {
    let found = step("0, 1, 0; 0, 0, 1; 0, 0, 0", "0; 0; x", "0.1", "0.9..1.1");
    assert_eq!(
        found,
        Ok(sides("0.9/6000..1.1/6000, 0.0045..0.0055, 0.09..0.11"))
    );
    let found = step("x, -1; 1, -1", "1; 0", "0.1", "1..1");
    assert_eq!(found, Ok(sides("0.105..0.105, 0.005..0.005")));
    let beside_a_lag = step("-1, 1; 0, 0", "0; 1", "0.1", "").unwrap();
    assert_eq!(beside_a_lag[1], Bounds::point(rat("0.1")));
}

#[test]
fn structural_zeros_are_exact() {
    for (a, bounds) in [("-x, 1; 0, -2", "1..2"), ("-10^9, 1; 0, -2", "")] {
        let found = step(a, "1, 0; 0, 0", "0.3", bounds).unwrap();
        assert_eq!(found[1..], sides("0..0, 0..0, 0..0"));
    }
}

#[test]
fn overflow_is_an_error() {
    for (a, bounds) in [
        ("1000", ""),
        ("10^400", ""),
        ("x", "1..900"),
        ("1/x", "-1..1"),
    ] {
        assert!(step(a, "1", "1", bounds).is_err(), "{a}");
    }
    assert!(step("700", "1", "1", "").is_ok());
}

#[test]
fn random_systems_hold_a_fine_integration() {
    let rng = &mut Rng::with_seed(9);
    for case in 0..60 {
        let (n, m) = (rng.usize(1..=3), rng.usize(1..=2));
        let bounds = ["", "0.8..1.3", "0.9..1.1, 1..1.5"][case % 3];
        let shapes = [
            "1",
            "0",
            "1",
            "x",
            "1/x",
            "sin(x)",
            "x*y",
            "x/(x + y)",
            "sqrt(y)",
        ];
        let [a, b] = [n, m].map(|columns| {
            let mut entry = |_| {
                let shape = shapes[rng.usize(..3 + case % 3 * 3)];
                format!("{}/10*{shape}", rng.i32(-40..25))
            };
            let row = |_| (0..columns).map(&mut entry).collect::<Vec<_>>().join(",");
            (0..n).map(row).collect::<Vec<_>>().join(";")
        });
        let found = step(&a, &b, "0.7", bounds).unwrap();
        let excess = check(&found, bounds, 1e-9, &|p| integrated(&a, &b, 0.7, p));
        assert!(excess < 0.25, "{a} and {b}: {excess}");
    }
}

#[test]
fn what_cancels_between_the_parts_of_a_column_costs_nothing() {
    let (sides, unit) = (sides("0.5..2"), |text| matrix(text).concat());
    let column = vec![
        (rat("3"), unit("x; 0")),
        (rat("3"), unit("0; x")),
        (rat("-6"), unit("x; x")),
    ];
    let domain = over(&sides);
    let gains = Integrals::default().gains(&matrix("-x, x; x, -x"), &[column], &Rat::ONE, &domain);
    // The two bodies gain the same, so they trade nothing.
    let excess = check(&gains.unwrap().bounds.concat(), "0.5..2", 1e-12, &|p| {
        vec![-3.0 * p[0]; 2]
    });
    assert!(excess < 0.05, "{excess}");
}

#[test]
fn a_linearized_gain_holds_a_fine_integration_and_keeps_little_of_its_width() {
    let (bounds, b) = ("0.9..1.1, 1.8..2.2", "1/y; x");
    for a in ["-x, 1; -y, -1", "-1, 1; -2, -1", "0, 1; 0, 0"] {
        let (sides, column) = (sides(bounds), vec![(Rat::ONE, matrix(b).concat())]);
        let domain = over(&sides);
        let gains = Integrals::default()
            .gains(&matrix(a), &[column], &Rat::ONE, &domain)
            .unwrap();
        for row in 0..2 {
            let found = gains.linearized(row, 0).unwrap();
            let rest = |p: &[f64]| {
                let tilt = found
                    .slopes
                    .iter()
                    .map(|(var, slope)| to_f64(slope) * p[index(*var)]);
                vec![integrated(a, b, 1.0, p)[row] - tilt.sum::<f64>() + 1.0]
            };
            let shifted = Bounds::new(&found.rest.lo + Rat::ONE, &found.rest.hi + Rat::ONE);
            check(&[shifted], bounds, 1e-9, &rest);
            assert!(
                found.rest.width() * Rat::from(5) < gains.bounds[row][0].width(),
                "{a}: {found:?}"
            );
        }
    }
}
