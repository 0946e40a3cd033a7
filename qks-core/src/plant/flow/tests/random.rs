//! Random equations: each trajectory ends between its patch's rows, and violates only where that is
//! listed.

use fastrand::Rng;

use super::Trial;
use super::reference::{Reference, condition};
use crate::model::{Model, Param};
use crate::number::to_f64;

const NAMES: [&str; 3] = ["x", "y", "z"];

fn number(rng: &mut Rng, size: f64) -> String {
    format!("({:.2})", (2.0 * rng.f64() - 1.0) * size)
}

/// Smooth forms first, then those with a kink or an infinite slope, and then those that jump.
const FORMS: [&str; 29] = [
    "A*B",
    "(A + B)",
    "(A - C*B)",
    "A^2/2",
    "A^3/4",
    "sin(2*A)",
    "cos(A + C)",
    "tanh(3*A)",
    "atan(2*A)",
    "exp(sin(A))",
    "ln(0.3 + A^2)",
    "A/(1 + B^2)",
    "tan(cos(A))",
    "sinh(cos(A))",
    "cosh(sin(A))",
    "asin(0.9*sin(A))",
    "acos(0.9*cos(A))",
    "(1.2 + sin(A))^cos(B)",
    "A/sqrt(2*A^2 + 0.1)",
    "A/(abs(-3*A) + 0.2)",
    "abs(A)",
    "min(A, B)",
    "clamp(3*A, -1, 0.5)",
    "sqrt(abs(A))",
    "sign(A)*sqrt(2*abs(A))",
    "sign(-A)*abs(3*A)^0.7",
    "max(A, 0)^1.5",
    "sign(A)",
    "atan2(A, B)/3",
];
const SMOOTH: usize = 19;
const CONTINUOUS: usize = 27;

fn term(rng: &mut Rng, states: usize, depth: u32, forms: &[&str]) -> String {
    if depth == 0 {
        let name = NAMES[rng.usize(..states)];
        return match rng.u32(..8) {
            0 => format!("(p*{name})"),
            1 => format!("({name}/p + q)"),
            2 => format!("({name} + {})", number(rng, 1.0)),
            _ => name.to_owned(),
        };
    }
    let operand = |rng: &mut Rng| {
        let depth = rng.u32(..depth);
        format!("({})", term(rng, states, depth, forms))
    };
    let form = forms[rng.usize(..forms.len())].replace('A', &operand(rng));
    form.replace('B', &operand(rng))
        .replace('C', &number(rng, 1.5))
}

fn equation(rng: &mut Rng, forms: &[&str], switches: bool) -> (String, Vec<String>, String) {
    let count = rng.usize(1..=3);
    let moving = if count > 1 && rng.u32(..5) == 0 {
        count - 1
    } else {
        count
    };
    let (mut states, mut constraints) = (String::new(), Vec::new());
    for (k, name) in NAMES[..count].iter().enumerate() {
        let cells = rng.u32([20..200, 6..20, 3..7][count - 1].clone());
        let noise = if rng.u32(..5) == 0 { 0.03 } else { 0.0 };
        let wrap = switches && rng.u32(..4) == 0;
        let range = ["[-1, 1]", "[0, 1.5]", "[-0.7, 0.4]"][rng.usize(..3)];
        states += &format!(
            "{name} = {{ range = {range}, cells = {cells}, noise = {noise}, wrap = {wrap} }}\n"
        );
        let rate = |rng: &mut Rng| {
            let (size, decay) = (
                [0.05, 0.4, 1.0][rng.usize(..3)],
                [0, 0, 1, 12][rng.usize(..4)],
            );
            let [a, b] = [2, 1].map(|depth| term(rng, count, depth, forms));
            format!(
                "der({name}) = {}*{a} + {}*{b} - {decay}*{name}",
                number(rng, size),
                number(rng, size)
            )
        };
        if k >= moving {
            constraints.push(format!("{name}' = {name}"));
        } else if switches && rng.bool() {
            let depth = rng.u32(..2);
            let (side, level) = (term(rng, count, depth, &FORMS[..SMOOTH]), number(rng, 0.5));
            constraints.push(format!("{side} < {level} -> {}", rate(rng)));
            constraints.push(format!("{side} >= {level} -> {}", rate(rng)));
        } else {
            constraints.push(rate(rng));
        }
    }
    let (a, b) = (NAMES[rng.usize(..count)], NAMES[rng.usize(..count)]);
    let level = number(rng, 0.6);
    let avoid = match rng.u32(..3) {
        0 => format!("avoid = 'abs({a} - {level}) <= 0.01'"),
        1 => format!("avoid = '({a} - {level})^2 + {b}^2 < 0.02 || !({a} > -0.6 -> {b} < 0.9)'"),
        _ => String::new(),
    };
    (states, constraints, avoid)
}

/// Square waves between the ends of each varying parameter, with a few jumps or with many.
struct Waves {
    rng: Rng,
    /// A place in the point, the value there and the other one, and the mean steps between jumps.
    waves: Vec<(usize, [f64; 2], u32)>,
}

impl Waves {
    fn new(model: &Model, steps: u32, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let params = (model.states.len()..).zip(&model.params);
        let wave = |(at, param): (usize, &Param)| {
            let mut ends = [&param.bounds.lo, &param.bounds.hi].map(to_f64);
            rng.shuffle(&mut ends);
            (at, ends, steps / [1, 2, 3, 20][rng.usize(..4)])
        };
        let waves = params.filter(|it| !it.1.held).map(wave).collect();
        Self { rng, waves }
    }

    fn next(&mut self, point: &mut [f64]) {
        for (at, ends, steps) in &mut self.waves {
            if self.rng.u32(..*steps) == 0 {
                ends.reverse();
            }
            point[*at] = ends[0];
        }
    }
}

/// The reference errs by less than `slack`. At a jump that is the jump times its step.
fn check(seed: u64, forms: &[&str], switches: bool, (steps, slack): (u32, f64)) {
    let equations = std::env::var("QKS_FLOW_EQUATIONS").map_or(40, |it| it.parse().unwrap());
    let (mut followed, mut cleared, mut violated) = (0, 0, 0);
    for index in 0..equations {
        let rng = &mut Rng::with_seed(seed + index);
        let (states, constraints, avoid) = equation(rng, forms, switches);
        let constraints: Vec<_> = constraints.iter().map(String::as_str).collect();
        let about = format!("seed {}\n{states}{constraints:#?}\n{avoid}", seed + index);
        let trial = match Trial::new(&states, &constraints, &avoid) {
            Ok(trial) if !trial.flow.steps.is_empty() => trial,
            _ => continue,
        };
        let (model, count) = (&trial.model, trial.model.states.len());
        let reference = Reference::new(model, &trial.derivative);
        let avoid = model
            .spec
            .avoid
            .as_ref()
            .map(|set| condition(&set.cond, count));
        let inside = |k: usize| {
            let (lo, step) = trial.scale(k);
            lo - slack..lo + step * f64::from(model.states[k].codes()) + slack
        };
        let ranges: Vec<_> = (0..count).map(inside).collect();
        for _ in 0..40 {
            let (cell, start, params) = trial.draw(rng);
            let (mut point, mut violates) = ([&start[..], &params].concat(), false);
            let mut waves = Waves::new(model, steps, seed + followed);
            reference.follow(
                &mut point,
                steps,
                &mut |point| waves.next(point),
                &mut |point| {
                    let is_deep = |avoid: &dyn Fn(&[f64]) -> bool| {
                        let moved = |by: f64| point.iter().map(|x| x + by).collect::<Vec<_>>();
                        avoid(point) && avoid(&moved(slack)) && avoid(&moved(-slack))
                    };
                    violates = violates
                        || ranges
                            .iter()
                            .zip(point)
                            .any(|(range, x)| !range.contains(x))
                        || avoid.as_deref().is_some_and(is_deep);
                },
            );
            for rate in &trial.derivative.rates {
                let ((least, most), end) = (trial.next(&cell, &start, rate.axis), point[rate.axis]);
                let slack = slack * (1.0 + end.abs());
                assert!(
                    least - slack <= end && end <= most + slack,
                    "{about}\nfrom {start:?} with {params:?}, axis {} ends at {end}, outside [{least}, {most}]",
                    rate.axis
                );
            }
            assert!(
                !violates || trial.violates(&cell),
                "{about}\n{start:?} with {params:?} violates"
            );
            followed += 1;
            cleared += u64::from(!trial.violates(&cell));
            violated += u64::from(violates);
        }
    }
    assert!(followed >= 36 * equations, "{followed}");
    assert!(
        cleared >= 10 * equations && violated >= 4 * equations,
        "{cleared} {violated}"
    );
}

#[test]
fn smooth_equations_are_enclosed() {
    check(1_000_000, &FORMS[..SMOOTH], false, (400, 1e-7));
}

#[test]
fn kinks_and_infinite_slopes_are_enclosed() {
    check(
        2_000_000,
        &FORMS[SMOOTH - 3..CONTINUOUS],
        false,
        (1000, 1e-4),
    );
}

#[test]
fn jumps_and_wrap_points_are_enclosed() {
    let forms = [&FORMS[..6], &FORMS[CONTINUOUS - 2..], &FORMS[CONTINUOUS..]].concat();
    check(3_000_000, &forms, true, (4000, 3e-3));
}

#[test]
fn varying_disturbances_are_enclosed() {
    let varying = [
        "(A + d)",
        "g*A",
        "A*d*3",
        "sin(A + 4*d)",
        "(d*B - A/g)",
        "(3*A - 4*B + d)",
        "max(A, d)",
        "A*sign(d)",
    ];
    let forms = [&FORMS[..3], &varying].concat();
    check(4_000_000, &forms, false, (400, 1e-4));
}

/// Over a whole swing a held push cancels, and one that follows the speed adds up.
#[test]
fn a_push_in_step_with_a_swing_is_enclosed() {
    let states = "x = { range = [-1, 1], cells = 50 }\ny = { range = [-1, 1], cells = 50 }";
    let rng = &mut Rng::with_seed(5);
    for push in ["3*d", "2*(g - 1) + sign(d)/4", "y*(g - 1)*4 + 2*d"] {
        let rates = ["der(x) = 6.3*y", &format!("der(y) = {push} - 6.3*x")];
        let trial = Trial::new(states, &rates, "avoid = 'x > 0.75'").unwrap();
        let reference = Reference::new(&trial.model, &trial.derivative);
        let (mut cleared, mut violated) = (0, 0);
        for _ in 0..200 {
            let cell = [rng.u32(15..35), rng.u32(15..35)];
            let start = cell.map(|code| (f64::from(code) + rng.f64()) / 25.0 - 1.0);
            let (mut point, mut violates) = ([&start[..], &[1.0, 0.0, 0.0, 0.0]].concat(), false);
            let mut pump = |point: &mut [f64]| {
                (point[4], point[5]) = (1.0 + 0.4 * point[1].signum(), 0.3 * point[1].signum());
            };
            reference.follow(&mut point, 400, &mut pump, &mut |at| {
                violates |= at[0] > 0.75
            });
            for (axis, end) in point[..2].iter().enumerate() {
                let (least, most) = trial.next(&cell, &start, axis);
                assert!((least..=most).contains(end), "{push} {start:?}");
            }
            assert!(!violates || trial.violates(&cell), "{push} {start:?}");
            cleared += u32::from(!trial.violates(&cell));
            violated += u32::from(violates);
        }
        assert!(violated > 10, "{push}: {violated}");
        assert!(push != "3*d" || cleared > 10, "{cleared}");
    }
}
