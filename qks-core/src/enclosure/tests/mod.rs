//! Every bound is tested against std's functions, exact rationals or a fine integration.

mod arithmetic;
mod bands;
mod defined;
mod range;
mod reversal;
mod step;

use fastrand::Rng;

use crate::model::{Expr, Function, Node, Span, Var};
use crate::number::{Bounds, Rat, to_f64};

const NAMES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];
type Reference = fn(f64) -> f64;
const FUNCTIONS: [(&str, Function, Reference); 14] = [
    ("abs", Function::Abs, f64::abs),
    ("sin", Function::Sin, f64::sin),
    ("cos", Function::Cos, f64::cos),
    ("tan", Function::Tan, f64::tan),
    ("atan", Function::Atan, f64::atan),
    ("exp", Function::Exp, f64::exp),
    ("ln", Function::Ln, f64::ln),
    ("sqrt", Function::Sqrt, f64::sqrt),
    ("tanh", Function::Tanh, f64::tanh),
    ("sign", Function::Sign, |x| {
        if x == 0.0 { x } else { x.signum() }
    }),
    ("asin", Function::Asin, f64::asin),
    ("acos", Function::Acos, f64::acos),
    ("sinh", Function::Sinh, f64::sinh),
    ("cosh", Function::Cosh, f64::cosh),
];

/// Reads an expression over [`NAMES`], which are states, without asking whether it is defined.
fn parse(text: &str) -> Expr {
    operand(text, &mut 0, 0)
}

fn operand(text: &str, at: &mut usize, level: u8) -> Expr {
    let take = |at: &mut usize, accept: fn(char) -> bool| {
        let start = *at;
        *at += text[start..].chars().take_while(|c| accept(*c)).count();
        &text[start..*at]
    };
    take(at, |c| c == ' ');
    let start = *at;
    let new = |node, end| Expr::new(node, Span { start, end });
    let negative = |x| Node::Mul(Expr::number(Rat::NEG_ONE), x);
    let word = take(at, |c| c.is_alphanumeric() || c == '.');
    let inner = |at: &mut usize, level| {
        *at += 1;
        operand(text, at, level)
    };
    let node = if let Some(i) = NAMES.iter().position(|name| *name == word) {
        Node::Var(Var::State(i))
    } else if word.starts_with(char::is_numeric) {
        let places = word.split_once('.').map_or(0, |(_, rest)| rest.len());
        let digits: u128 = word.replace('.', "").parse().unwrap();
        Node::Number(Rat::from(digits) / Rat::from(10u128.pow(places as u32)))
    } else if text[*at..].starts_with('-') {
        negative(inner(at, 2))
    } else {
        let first = inner(at, 0);
        let node = match word {
            "" => first.node().clone(),
            "min" => Node::Min(first, inner(at, 0)),
            "max" => Node::Max(first, inner(at, 0)),
            "atan2" => Node::Atan2(first, inner(at, 0)),
            _ => Node::Call(FUNCTIONS.iter().find(|f| f.0 == word).unwrap().1, first),
        };
        *at += 1;
        node
    };
    let mut left = new(node, *at);
    loop {
        let skipped = text[*at..].trim_start();
        let (binds, join): (u8, &dyn Fn(Expr, Expr) -> Node) = match skipped.chars().next() {
            Some('+') => (1, &|a, b| Node::Sum(vec![a, b])),
            Some('-') => (1, &|a, b| Node::Sum(vec![a, new(negative(b), start)])),
            Some('*') => (2, &Node::Mul),
            Some('/') => (2, &Node::Div),
            Some('^') => (3, &Node::Pow),
            _ => return left,
        };
        if binds <= level {
            return left;
        }
        take(at, |c| c == ' ');
        left = new(join(left, inner(at, binds)), *at);
    }
}

fn rat(text: &str) -> Rat {
    parse(text).as_number().unwrap().clone()
}

/// A box written as `0..1, -2..0.5`.
fn sides(text: &str) -> Vec<Bounds> {
    let ends = text.split(',').filter_map(|side| side.split_once(".."));
    ends.map(|(lo, hi)| Bounds::new(rat(lo), rat(hi))).collect()
}

fn index(var: Var) -> usize {
    match var {
        Var::State(i) => i,
        _ => unreachable!("the tests name only states"),
    }
}

fn over(sides: &[Bounds]) -> impl Fn(Var) -> Bounds {
    |var| sides[index(var)].clone()
}

/// The value by std's functions; NaN where a subterm is undefined. Raises `size` to each subterm's.
fn by_std(expr: &Expr, point: &[f64], size: &mut f64) -> f64 {
    let operands = expr.operands().into_iter();
    let x: Vec<_> = operands.map(|e| by_std(e, point, size)).collect();
    let value = match expr.node() {
        _ if x.iter().any(|x| !x.is_finite()) => f64::NAN,
        Node::Number(value) => to_f64(value),
        Node::Var(var) => point[index(*var)],
        Node::Sum(_) => x.iter().sum(),
        Node::Mul(..) => x[0] * x[1],
        Node::Div(..) => x[0] / x[1],
        Node::Pow(..) => x[0].powf(x[1]),
        Node::Min(..) => x[0].min(x[1]),
        Node::Max(..) => x[0].max(x[1]),
        Node::Atan2(..) => (x[0] + 0.0).atan2(x[1] + 0.0),
        Node::Call(function, _) => FUNCTIONS.iter().find(|f| f.1 == *function).unwrap().2(x[0]),
    };
    *size = size.max(value.abs());
    value
}

/// The value at `point` and its error, which is zero if it is rational. `None` if it is undefined.
fn truth(expr: &Expr, point: &[Rat]) -> Option<(Rat, Rat)> {
    let folded = expr.substitute(&|var| Some(Expr::number(point[index(var)].clone())));
    if let Some(value) = folded.as_number() {
        return Some((value.clone(), Rat::ZERO));
    }
    let mut size = 0.0;
    let value = Rat::try_from(by_std(&folded, &[], &mut size)).ok()?;
    Some((value, Rat::try_from(1e-13 * size * (1.0 + size)).ok()?))
}

fn holds(bounds: &Bounds, value: &Rat, error: &Rat) -> bool {
    bounds.lo <= value + error && value - error <= bounds.hi
}

/// The corners of a box, its point nearest the origin, and random points on its faces and inside.
fn points(sides: &[Bounds], count: usize, rng: &mut Rng) -> Vec<Vec<Rat>> {
    let corners = 1 << sides.len();
    let mut coordinate = |k: usize, axis: usize, side: &Bounds| {
        let share = match k {
            _ if k < corners => (k >> axis & 1) as i32 * 960,
            _ if k == corners => return Rat::ZERO.clamp(side.lo.clone(), side.hi.clone()),
            _ => rng.i32(-60..1020).clamp(0, 960),
        };
        &side.lo + side.width() * Rat::from(share) / Rat::from(960)
    };
    let point = |k| (sides.iter().enumerate().map(|(i, s)| coordinate(k, i, s))).collect();
    (0..=corners + count).map(point).collect()
}

/// A nested expression over the first `vars` names; with `smooth` false, one with rational values.
fn random_term(rng: &mut Rng, vars: usize, depth: u32, smooth: bool) -> String {
    if depth == 0 {
        return match rng.u8(..4) {
            0 => format!("({}/10)", rng.i32(-30..30)),
            _ => NAMES[rng.usize(..vars)].to_owned(),
        };
    }
    let second = rng.u32(..depth);
    let [a, b] = [depth - 1, second].map(|depth| random_term(rng, vars, depth, smooth));
    match rng.u8(..if smooth { 20 } else { 10 }) {
        0..=5 => format!("({a} {} {b})", ["+", "-", "*", "*", "/"][rng.usize(..5)]),
        6 => format!("({a}^({}))", rng.i32(-2..5)),
        7 => format!("min({a}, {b})"),
        8 => format!("max({a}, {b})"),
        9 => format!("abs({a})"),
        10 => format!("({a}^{})", ["0.5", "1.5", "(-0.3)", &b][rng.usize(..4)]),
        11 => format!("atan2({a}, {b})"),
        _ => format!("{}({a})", FUNCTIONS[rng.usize(1..FUNCTIONS.len())].0),
    }
}

/// Seeded terms with boxes, on which they need not be defined.
fn random_cases(seed: u64, count: usize) -> impl Iterator<Item = (String, Vec<Bounds>)> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |case| {
        let (vars, depth) = (rng.usize(1..=3), rng.u32(1..=4));
        let side = |_| {
            let lo = Rat::from(rng.i32(-20..30)) / Rat::from(10);
            Bounds::new(lo.clone(), lo + Rat::from(rng.i32(0..40)) / Rat::from(10))
        };
        let sides = (0..vars).map(side).collect();
        (random_term(&mut rng, vars, depth, case % 3 > 0), sides)
    })
}
