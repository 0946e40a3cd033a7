//! The model's own expressions in plain doubles, and Runge and Kutta's rule.

use crate::model::{Cond, Expr, Function, Model, Node, Var};
use crate::number::to_f64;
use crate::plant::derivative::Derivative;

/// A function of the states followed by the parameters.
type Formula<T> = Box<dyn Fn(&[f64]) -> T>;

fn term(expr: &Expr, states: usize) -> Formula<f64> {
    let operands: Vec<_> = expr
        .operands()
        .into_iter()
        .map(|it| term(it, states))
        .collect();
    let binary: fn(f64, f64) -> f64 = match expr.node() {
        Node::Number(value) => {
            let value = to_f64(value);
            return Box::new(move |_| value);
        }
        &Node::Var(Var::State(k)) => return Box::new(move |x| x[k]),
        &Node::Var(Var::Param(k)) => return Box::new(move |x| x[states + k]),
        Node::Var(var) => panic!("{var:?}"),
        Node::Sum(_) => return Box::new(move |x| operands.iter().map(|it| it(x)).sum()),
        Node::Call(function, _) => {
            let function = unary(*function);
            return Box::new(move |x| function(operands[0](x)));
        }
        Node::Mul(..) => |a, b| a * b,
        Node::Div(..) => |a, b| a / b,
        Node::Pow(..) => f64::powf,
        Node::Min(..) => f64::min,
        Node::Max(..) => f64::max,
        Node::Atan2(..) => f64::atan2,
    };
    Box::new(move |x| binary(operands[0](x), operands[1](x)))
}

fn unary(function: Function) -> fn(f64) -> f64 {
    match function {
        Function::Abs => f64::abs,
        Function::Sin => f64::sin,
        Function::Cos => f64::cos,
        Function::Tan => f64::tan,
        Function::Atan => f64::atan,
        Function::Exp => f64::exp,
        Function::Ln => f64::ln,
        Function::Sqrt => f64::sqrt,
        Function::Tanh => f64::tanh,
        Function::Sign => |x| if x == 0.0 { 0.0 } else { x.signum() },
        Function::Asin => f64::asin,
        Function::Acos => f64::acos,
        Function::Sinh => f64::sinh,
        Function::Cosh => f64::cosh,
    }
}

pub fn condition(cond: &Cond, states: usize) -> Formula<bool> {
    let each = |parts: &[Cond]| {
        parts
            .iter()
            .map(|it| condition(it, states))
            .collect::<Vec<_>>()
    };
    match cond {
        &Cond::Compare(ref left, comparison, ref right) => {
            let (left, right) = (term(left, states), term(right, states));
            Box::new(move |x| comparison.holds(&left(x), &right(x)))
        }
        Cond::Not(inner) => {
            let inner = condition(inner, states);
            Box::new(move |x| !inner(x))
        }
        Cond::All(parts) => {
            let parts = each(parts);
            Box::new(move |x| parts.iter().all(|it| it(x)))
        }
        Cond::Any(parts) => {
            let parts = each(parts);
            Box::new(move |x| parts.iter().any(|it| it(x)))
        }
        Cond::Implies(guard, body) => condition(
            &Cond::Any(vec![guard.signed(false), body.signed(true)]),
            states,
        ),
    }
}

pub struct Reference {
    /// The axis, guard and value of each branch.
    branches: Vec<(usize, Formula<bool>, Formula<f64>)>,
    /// The lower end and the width of each range that wraps.
    turns: Vec<Option<(f64, f64)>>,
}

impl Reference {
    pub fn new(model: &Model, derivative: &Derivative) -> Self {
        let (states, mut branches) = (model.states.len(), Vec::new());
        for rate in &derivative.rates {
            for branch in &rate.branches {
                let zero = Expr::number(0.into());
                let tests = branch.guard.iter();
                let tests =
                    tests.map(|it| Cond::Compare(it.value.clone(), it.comparison, zero.clone()));
                let guard = condition(&Cond::All(tests.collect()), states);
                branches.push((rate.axis, guard, term(&branch.value, states)));
            }
        }
        let turns = model.states.iter().map(|state| {
            let range = &state.real().filter(|real| real.wrap)?.range;
            Some((to_f64(&range.lo), to_f64(&range.width())))
        });
        Self {
            branches,
            turns: turns.collect(),
        }
    }

    /// A point as the rates read it.
    pub fn wrap(&self, point: &mut [f64]) {
        for (x, turn) in point.iter_mut().zip(&self.turns) {
            if let Some((lo, width)) = turn {
                *x = lo + (*x - lo).rem_euclid(*width);
            }
        }
    }

    /// Moves the states and parameters in `point` through one unit of time. Before each step `vary` may
    /// change the parameters, and `visit` sees the result.
    pub fn follow(
        &self,
        point: &mut [f64],
        steps: u32,
        vary: &mut dyn FnMut(&mut [f64]),
        visit: &mut dyn FnMut(&[f64]),
    ) {
        let h = 1.0 / f64::from(steps);
        let [mut probe, mut rate, mut sum] = [(); 3].map(|()| vec![0.0; point.len()]);
        for _ in 0..steps {
            vary(point);
            sum.fill(0.0);
            for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                (0..point.len()).for_each(|k| probe[k] = point[k] + ahead * h * rate[k]);
                self.wrap(&mut probe);
                if ahead == 0.0 {
                    visit(&probe);
                }
                for (axis, _, value) in self.branches.iter().filter(|it| it.1(&probe)) {
                    rate[*axis] = value(&probe);
                }
                (0..point.len()).for_each(|k| sum[k] += weight * rate[k]);
            }
            (0..point.len()).for_each(|k| point[k] += h * sum[k] / 6.0);
        }
    }
}
