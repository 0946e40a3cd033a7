//! Random plants with shared parameters, against their own equations.
//!
//! Steps are checked in exact fractions, and `der` by a fine Runge–Kutta integration. Both look at
//! the pieces themselves, where an error far below a cell still shows.

use fastrand::Rng;

use crate::model::{Cond, Expr, Model, Node, Source, Var};
use crate::number::{Bounds, Rat, from_f64, to_f64};
use crate::options::Options;
use crate::parallel::Threads;
use crate::plant::{Plant, analyse};
use crate::polyhedra::{Dim, Linear, Simplex};
use crate::shortcuts::{Shortcut, Shortcuts};

const RATIONAL: [&str; 13] = [
    "1",
    "1",
    "a",
    "(1 - a)",
    "1/b",
    "a/b",
    "a*b",
    "a/(a + b)",
    "b/(a + b)",
    "a^2",
    "(1 + a)*(2 - b)",
    "c",
    "1/(1 + 1/b)",
];
const IRRATIONAL: [&str; 3] = ["exp(-a)", "sqrt(b)", "sqrt(2)"];
const FORMS: [&str; 12] = [
    "x", "y", "(x - y)", "(u - x)", "(1 - y)", "1", "u", "w", "p", "(p - x)", "a", "abs(w)",
];
const CELLS: u32 = 16;

struct Trial {
    text: String,
    model: Model,
    plant: Plant,
}

/// Values for all that a right side names.
struct Point {
    states: Vec<Rat>,
    action: usize,
    held: Vec<(Var, Rat)>,
}

fn within(rng: &mut Rng, bounds: &Bounds) -> Rat {
    let share = [0, 1024, rng.u32(..1024)][rng.usize(..3)];
    &bounds.lo + bounds.width() * Rat::from(share) / Rat::from(1024)
}

fn random_side(rng: &mut Rng, coefficients: &[&str]) -> String {
    let term = |rng: &mut Rng| {
        let (by, form) = (
            rng.choice(coefficients).unwrap(),
            rng.choice(FORMS).unwrap(),
        );
        format!(
            "({})/10*{by}*{form}",
            rng.choice([-20, -10, -10, -3, 1, 10, 10, 15]).unwrap()
        )
    };
    let terms: Vec<String> = (0..rng.usize(1..=4)).map(|_| term(rng)).collect();
    let factor = if rng.bool() {
        "1"
    } else {
        rng.choice(coefficients).unwrap()
    };
    format!("{factor}*({})", terms.join(" + "))
}

fn evaluate(expr: &Expr, value: &dyn Fn(Var) -> f64) -> f64 {
    use crate::model::Function;
    let of = |operand| evaluate(operand, value);
    match expr.node() {
        Node::Number(number) => to_f64(number),
        Node::Var(var) => value(*var),
        Node::Sum(terms) => terms.iter().map(of).sum(),
        Node::Mul(a, b) => of(a) * of(b),
        Node::Div(a, b) => of(a) / of(b),
        Node::Pow(a, b) => of(a).powf(of(b)),
        Node::Call(Function::Exp, a) => of(a).exp(),
        Node::Call(Function::Sqrt, a) => of(a).sqrt(),
        Node::Call(Function::Abs, a) => of(a).abs(),
        other => unreachable!("no test writes {other:?}"),
    }
}

impl Trial {
    fn new(head: &str, constraints: &[String]) -> Self {
        let text = format!(
            "{head}\nplant.constraints = {constraints:?}\nspec = {{ objective = 'safe', initial = 'x = 1' }}"
        );
        let fail = |error: &dyn std::fmt::Debug| -> ! { panic!("{error:?}\n{text}") };
        let model = Model::parse(Source::new("m.toml", &text), &Options::default());
        let model = model.unwrap_or_else(|error| fail(&error));
        let plant = analyse(
            &model,
            &Shortcuts::new(&[Shortcut::SharedElimination]),
            Threads::new(Some(1)),
            &|_| {},
        )
        .unwrap_or_else(|error| fail(&error));
        Self { text, model, plant }
    }

    fn random(rng: &mut Rng, sides: [&str; 2], coefficients: &[&str]) -> Self {
        let range = |rng: &mut Rng| rng.choice(["[0, 1]", "[-2, 2]", "[-1, 3]"]).unwrap();
        let head = format!(
            "period = {}\nparams = {{ a = [0.6, 0.9], b = [0.9, 1.3], c = [-0.2, 0.5], p = [0, 0.5] }}\n\
             state.x = {{ range = {}, cells = {CELLS} }}\nstate.y = {{ range = {}, cells = {CELLS} }}\n\
             input.u = {}\naux.w = {{ range = [-0.1, 0.2] }}",
            rng.choice(["0.02", "0.2", "1"]).unwrap(),
            range(rng),
            range(rng),
            rng.choice(["'bool'", "{ range = [0, 1], cells = 2 }"])
                .unwrap(),
        );
        Self::new(
            &head,
            &sides.map(|side| format!("{side} = {}", random_side(rng, coefficients))),
        )
    }

    fn point(&self, rng: &mut Rng) -> Point {
        let (model, action) = (&self.model, rng.usize(..self.plant.len()));
        let vars = (0..model.params.len())
            .map(Var::Param)
            .chain((0..model.aux.len()).map(Var::Aux));
        let mut held: Vec<_> = vars
            .map(|var| (var, within(rng, &model.bounds(var).unwrap())))
            .collect();
        held.push((
            Var::Input(0),
            within(rng, &model.inputs[0].cell(action as u32)),
        ));
        let states = model
            .states
            .iter()
            .map(|state| within(rng, &state.bounds()))
            .collect();
        Point {
            states,
            action,
            held,
        }
    }

    fn sides(&self) -> impl Iterator<Item = &Expr> {
        self.model
            .constraints
            .iter()
            .map(|constraint| match constraint {
                Cond::Compare(_, _, right) => right,
                _ => unreachable!("each constraint is an equation"),
            })
    }

    fn stepped(&self, point: &Point) -> Vec<Rat> {
        let value = |var| match var {
            Var::State(i) => Some(Expr::number(point.states[i].clone())),
            _ => Some(Expr::number(
                point.held.iter().find(|(own, _)| *own == var)?.1.clone(),
            )),
        };
        self.sides()
            .map(|side| side.substitute(&value).as_number().unwrap().clone())
            .collect()
    }

    fn integrated(&self, point: &Point) -> Vec<Rat> {
        let held: Vec<_> = point
            .held
            .iter()
            .map(|(var, value)| (*var, to_f64(value)))
            .collect();
        let rates = |x: &[f64]| -> Vec<f64> {
            let value = |var| match var {
                Var::State(i) => x[i],
                _ => held.iter().find(|(own, _)| *own == var).unwrap().1,
            };
            self.sides().map(|side| evaluate(side, &value)).collect()
        };
        // The rates are affine, so their values at a few points give them everywhere.
        let n = point.states.len();
        let origin = rates(&vec![0.0; n]);
        let unit = |j| rates(&(0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>());
        let units: Vec<_> = (0..n).map(unit).collect();
        let rate = |x: &[f64], i: usize| {
            origin[i]
                + (0..n)
                    .map(|j| (units[j][i] - origin[i]) * x[j])
                    .sum::<f64>()
        };
        const STEPS: usize = 600;
        let h = to_f64(self.model.period.as_ref().unwrap()) / STEPS as f64;
        let mut x: Vec<f64> = point.states.iter().map(to_f64).collect();
        let (mut start, mut slope, mut at) = (x.clone(), x.clone(), x.clone());
        for _ in 0..STEPS {
            start.copy_from_slice(&x);
            for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                (0..n).for_each(|i| at[i] = start[i] + ahead * h * slope[i]);
                (0..n).for_each(|i| slope[i] = rate(&at, i));
                (0..n).for_each(|i| x[i] += h * weight / 6.0 * slope[i]);
            }
        }
        x.into_iter().map(|x| from_f64(x).unwrap()).collect()
    }

    fn in_cells(&self, axis: usize, value: &Rat) -> Rat {
        let state = &self.model.states[axis];
        (value - state.bounds().lo) / state.real().unwrap().step()
    }

    /// For each piece, the next states that it allows.
    fn slices(&self, point: &Point) -> Vec<Simplex> {
        let fix = |(axis, value)| {
            Linear::dim(axis as Dim).equals(&Linear::constant(self.in_cells(axis, value)))
        };
        let rows: Vec<_> = point.states.iter().enumerate().map(fix).collect();
        let start = Simplex::default().and(&rows).unwrap();
        self.plant[point.action]
            .pieces
            .iter()
            .filter_map(|piece| start.and(piece))
            .collect()
    }

    /// Asserts that a piece comes within `error`, as a share, of the true next state.
    fn holds(&self, point: &Point, next: &[Rat], error: f64) {
        let next: Vec<Rat> = next
            .iter()
            .enumerate()
            .map(|(axis, x)| self.in_cells(axis, x))
            .collect();
        let size = next
            .iter()
            .map(|x| to_f64(x).abs())
            .fold(f64::from(CELLS), f64::max);
        let error = from_f64(error * size).unwrap();
        let near = |(axis, x): (usize, &Rat)| {
            Linear::dim((next.len() + axis) as Dim).within(&Bounds::new(x - &error, x + &error))
        };
        let rows: Vec<_> = next.iter().enumerate().flat_map(near).collect();
        assert!(
            self.slices(point)
                .iter()
                .any(|slice| slice.and(&rows).is_some()),
            "{:?} with {:?} goes to cell {:?} in\n{}",
            point.states,
            point.held,
            next.iter().map(to_f64).collect::<Vec<_>>(),
            self.text
        );
    }

    /// The width of the pieces over that of the true steps, summed over random states and each axis.
    fn excess(&self, step: fn(&Self, &Point) -> Vec<Rat>) -> f64 {
        let (rng, n) = (&mut Rng::with_seed(1), self.model.states.len());
        let (mut found, mut truth) = (0.0, 0.0);
        let spread = |values: Vec<f64>| {
            values.iter().fold(f64::MIN, |a, b| a.max(*b))
                - values.iter().fold(f64::MAX, |a, b| a.min(*b))
        };
        for _ in 0..8 {
            let start = self.point(rng);
            let other = |_| Point {
                states: start.states.clone(),
                ..self.point(rng)
            };
            let points = (0..)
                .map(other)
                .filter(|point| point.action == start.action)
                .take(60);
            let steps: Vec<_> = points.map(|point| step(self, &point)).collect();
            for axis in 0..n {
                let next = Linear::dim((n + axis) as Dim);
                let ends = |slice: &Simplex| {
                    [slice.infimum(&next), slice.supremum(&next)].map(|end| to_f64(&end.unwrap()))
                };
                found += spread(self.slices(&start).iter().flat_map(ends).collect());
                truth += spread(
                    steps
                        .iter()
                        .map(|next| to_f64(&self.in_cells(axis, &next[axis])))
                        .collect(),
                );
            }
        }
        found / truth
    }
}

/// `QKS_TRIALS` times as many, for a longer search.
fn trials(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("QKS_TRIALS").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn random_steps_hold_their_exact_values() {
    for seed in trials(60) {
        let rng = &mut Rng::with_seed(seed);
        let trial = Trial::random(rng, ["x'", "y'"], &RATIONAL);
        for _ in 0..30 {
            let point = trial.point(rng);
            trial.holds(&point, &trial.stepped(&point), 0.0);
        }
    }
}

#[test]
fn random_affine_equations_hold_a_fine_integration() {
    let all = [&RATIONAL[..], &IRRATIONAL].concat();
    for seed in trials(24) {
        let rng = &mut Rng::with_seed(seed);
        let trial = Trial::random(
            rng,
            ["der(x)", "der(y)"],
            if seed % 4 == 0 { &["1"] } else { &all },
        );
        for _ in 0..30 {
            let point = trial.point(rng);
            trial.holds(&point, &trial.integrated(&point), 1e-8);
        }
    }
}

fn written(params: &str, constraints: &[&str]) -> Trial {
    let state = |name: &&str| format!("state.{name} = {{ range = [0, 2], cells = {CELLS} }}\n");
    let states: String = ["x", "y"][..constraints.len()].iter().map(state).collect();
    let head = format!("period = 0.1\nparams = {{ {params} }}\n{states}input.u = 'bool'");
    Trial::new(
        &head,
        &constraints
            .iter()
            .map(|text| text.to_string())
            .collect::<Vec<_>>(),
    )
}

#[test]
fn steps_are_hardly_wider_than_the_truth() {
    for (params, step, most) in [
        ("a = [0.9, 0.95]", "x' = a*x + (1 - a)*u", 1.0),
        (
            "m = [1, 2], k = [1, 2]",
            "x' = (1 - k/m/10)*x + u/m/10",
            1.0,
        ),
        (
            "a = [1, 2], b = [3, 4]",
            "x' = a/(a + b)*x + b/(a + b)*u",
            1.0,
        ),
        ("a = [0.8, 0.9]", "x' = a^2*x + 1.7*(1 - a)*u", 1.05),
    ] {
        let excess = written(params, &[step]).excess(Trial::stepped);
        assert!(excess <= most + 1e-9, "{step}: {excess}");
    }
}

#[test]
fn equations_are_hardly_wider_than_the_truth() {
    let motor = ["der(x) = (2*u - r*x - y)*L", "der(y) = (x - 0.1*y - 0.2)/J"];
    for (params, equations, most) in [
        ("tau = [0.5, 2]", &["der(x) = u/tau - x/tau"][..], 1.03),
        ("k = [50, 100]", &["der(x) = 60*u - k*x"], 1.03),
        (
            "k = [1, 2], p = [0.4, 0.6], c = [2, 3]",
            &["der(x) = (u - k*(x - p))/c"],
            1.05,
        ),
        (
            "L = [0.8, 1.2], C = [0.8, 1.2]",
            &["der(x) = (u - y)/L", "der(y) = (x - y)/C"],
            1.1,
        ),
        ("L = 1, r = [0.8, 1.2], J = [0.8, 1.2]", &motor, 1.1),
        ("L = 200, r = [0.8, 1.2], J = [0.8, 1.2]", &motor, 1.4),
    ] {
        let excess = written(params, equations).excess(Trial::integrated);
        assert!(excess <= most, "{params} in {equations:?}: {excess}");
    }
}

#[test]
fn a_state_at_rest_stays_exactly_where_it_is() {
    for (params, constraints) in [
        ("", &["der(x) = u - x"][..]),
        ("tau = [0.5, 2]", &["der(x) = u/tau - x/tau"]),
        (
            "tau = [0.5, 2]",
            &["x' = exp(-period/tau)*x + (1 - exp(-period/tau))*u"],
        ),
        (
            "L = [1, 2], C = [1, 2]",
            &["der(x) = (u - y)/L", "der(y) = (x - y)/C"],
        ),
    ] {
        let (trial, n) = (written(params, constraints), constraints.len());
        let point = Point {
            states: vec![Rat::ONE; n],
            action: 1,
            held: Vec::new(),
        };
        let slices = trial.slices(&point);
        assert!(!slices.is_empty());
        for (slice, axis) in slices
            .iter()
            .flat_map(|slice| (0..n).map(move |axis| (slice, axis)))
        {
            let next = Linear::dim((n + axis) as Dim);
            assert!(
                slice.implies(&next.equals(&Linear::constant(CELLS / 2))),
                "{constraints:?}"
            );
        }
    }
}

#[test]
fn many_states_with_shared_parameters_make_few_pieces() {
    let states: String = (0..8)
        .map(|i| format!("state.x{i} = {{ range = [0, 2], cells = 2 }}\n"))
        .collect();
    let head = format!(
        "period = 0.1\nparams.a = [0.8, 0.9]\ninput.u = 'bool'\n{}",
        states.replace("x0", "x")
    );
    for side in ["der(#) = (@ - #)/a", "#' = a*# + (1 - a)*@"] {
        let equation = |i: usize| {
            side.replace('#', &format!("x{i}"))
                .replace('@', &format!("x{}", (i + 1) % 8))
        };
        let trial = Trial::new(
            &head,
            &(0..8)
                .map(|i| equation(i).replace("x0", "x"))
                .collect::<Vec<_>>(),
        );
        assert!(
            trial.plant[0].pieces.len() <= 64,
            "{side}: {}",
            trial.plant[0].pieces.len()
        );
        let rng = &mut Rng::with_seed(2);
        for point in (0..10).map(|_| trial.point(rng)) {
            let step = if side.starts_with("der") {
                Trial::integrated
            } else {
                Trial::stepped
            };
            trial.holds(&point, &step(&trial, &point), 1e-8);
        }
    }
}
