//! Solves constraints by trying, for each unknown in turn, every value that some case could give it.

use std::rc::Rc;

use super::evaluate::{Ball, Truth, Values, difference, truth, value};
use crate::mixes::mix::{Freedom, Unknown};
use crate::mixes::syntax::{Condition, Var};

/// Where a free unknown is tried, as shares of its interval. Two serve for strict bounds.
const SHARES: [f64; 5] = [0.0, 1.0 / 256.0, 0.5, 255.0 / 256.0, 1.0];
/// To rule out all its values, its interval is covered by this many balls.
const BALLS: u32 = 8;

pub struct System {
    unknowns: Vec<Unknown>,
    /// For each unknown, the constraints with an equation for it.
    givers: Vec<Vec<Rc<Condition>>>,
    /// The constraints that can be judged once so many unknowns have values.
    due: Vec<Vec<Rc<Condition>>>,
}

pub struct Solution {
    pub values: Values,
    /// Equal for solutions that take the same equations and choices, at any point and in any system
    /// that shares those equations.
    pub case: usize,
}

/// A value, and what sets it apart from the others of its unknown.
type Candidate = (Ball, usize);

impl System {
    pub fn new(unknowns: Vec<Unknown>, constraints: &[Rc<Condition>]) -> Self {
        let mut due = vec![Vec::new(); unknowns.len() + 1];
        for constraint in constraints {
            let last = unknowns.iter().rposition(|each| constraint.names(each.var));
            due[last.map_or(0, |last| last + 1)].push(constraint.clone());
        }
        let givers = |unknown: &Unknown| {
            let givers = constraints.iter().filter(|each| each.gives(unknown.var));
            givers.cloned().collect()
        };
        Self {
            givers: unknowns.iter().map(givers).collect(),
            unknowns,
            due,
        }
    }

    /// Some solutions, each of them certain. An unknown that `given` sets keeps its value.
    pub fn solutions(&self, given: &Values) -> Vec<Solution> {
        let mut found = Vec::new();
        self.search(&mut given.clone(), (0, 0), Truth::Yes, &mut found);
        found
    }

    pub fn is_certainly_unsolvable(&self, given: &Values) -> bool {
        let mut found = Vec::new();
        self.search(&mut given.clone(), (0, 0), Truth::Maybe, &mut found);
        found.is_empty()
    }

    fn search(
        &self,
        values: &mut Values,
        (depth, case): (usize, usize),
        least: Truth,
        found: &mut Vec<Solution>,
    ) {
        if self.due[depth].iter().any(|due| truth(due, values) < least) {
            return;
        }
        let Some(unknown) = self.unknowns.get(depth) else {
            let values = *values;
            return found.push(Solution { values, case });
        };
        let slot = unknown.var as usize;
        if !values[slot].is_unset() {
            return self.search(values, (depth + 1, case), least, found);
        }
        let (mut candidates, mut is_forced) = (Vec::new(), false);
        for giver in &self.givers[depth] {
            is_forced |= solve(giver, unknown.var, values, &mut candidates);
        }
        if !is_forced {
            candidates.extend(free(&unknown.freedom, values, least).into_iter().zip(0..));
        }
        for (ball, mark) in candidates {
            values[slot] = ball;
            let case = case.wrapping_mul(1_000_003).wrapping_add(mark);
            self.search(values, (depth + 1, case), least, found);
        }
        values[slot] = Ball::UNSET;
    }
}

/// Adds the solution of each equation for `var` whose guards may hold. Returns whether one of
/// those equations must.
fn solve(condition: &Condition, var: Var, values: &mut Values, out: &mut Vec<Candidate>) -> bool {
    match condition {
        Condition::Equation(own, left, right) if *own == var => {
            let [at_zero, at_one] = [0.0, 1.0].map(|trial| {
                values[var as usize] = Ball::exact(trial);
                difference(left, right, values)
            });
            values[var as usize] = Ball::UNSET;
            assert!(!at_zero.is_unset(), "{var:?} comes too early");
            // The coefficient is a short fraction, whatever rounding the other terms bring.
            let slope = ((at_one.middle - at_zero.middle) * 64.0).round() / 64.0;
            let solution = Ball::new(-at_zero.middle / slope + 0.0, at_zero.radius / slope.abs());
            out.push((solution, std::ptr::from_ref(condition).addr()));
            true
        }
        Condition::If(guard, then) => match truth(guard, values) {
            Truth::No => false,
            holds => solve(then, var, values, out) && holds == Truth::Yes,
        },
        Condition::All(parts) => {
            (parts.iter()).fold(false, |must, part| must | solve(part, var, values, out))
        }
        Condition::Any(parts) => {
            (parts.iter()).fold(true, |must, part| must & solve(part, var, values, out))
        }
        _ => false,
    }
}

fn free(freedom: &Freedom, values: &Values, least: Truth) -> Vec<Ball> {
    match freedom {
        Freedom::Determined => Vec::new(),
        Freedom::UpTo(top) => (0..=*top).map(|each| Ball::exact(each.into())).collect(),
        Freedom::Between(lo, hi) => {
            let (lo, hi) = (value(lo, values).lo(), value(hi, values).hi());
            let at = |share: f64| lo + share * (hi - lo);
            let edge = |index: u32| at(f64::from(index) / f64::from(BALLS));
            match least {
                Truth::Yes => SHARES.map(|share| Ball::exact(at(share))).to_vec(),
                _ => (0..BALLS)
                    .map(|i| Ball::between(edge(i), edge(i + 1)))
                    .collect(),
            }
        }
    }
}
