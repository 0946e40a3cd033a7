//! Looks for a step from one point, by propagation, case splitting and elimination.

use super::dice::Dice;
use super::number::{Linear, NEGATIVE, Number, POSITIVE, Signs, ZERO};
use super::values::{Formula, Values, has_sign};
use crate::model::{Kind, Var};
use crate::number::{Bounds, Rat};

/// How far out an unknown is tried on a side where nothing bounds it.
const FAR: i32 = 1 << 20;

/// Only the first two are proofs.
pub enum Found<'a> {
    /// No step ends where it should.
    Nothing,
    /// This step exists, and does not end where it should.
    Astray(Values<'a>),
    /// A step with these values is not ruled out, nor is its ending where it should.
    Perhaps(Values<'a>),
}

/// A form that is below zero, or with `ZERO` among the signs at most zero.
type Row = (Linear, Signs);

pub struct Solver<'a> {
    pub unknowns: &'a [Var],
    /// Whether a step with these values may end where it should.
    pub may_land: &'a dyn Fn(&Values) -> bool,
    /// A step needs a run too, so values that meet the constraints do not prove one.
    pub flows: bool,
    pub dice: Dice,
}

impl Solver<'_> {
    /// Among the steps with these values that meet all of `open`.
    pub fn search<'v>(&mut self, mut values: Values<'v>, open: Vec<&Formula>) -> Found<'v> {
        let Some(mut open) = propagate(&mut values, open) else {
            return Found::Nothing;
        };
        if values.spend(values.known.len()).is_none() {
            return Found::Perhaps(values);
        }
        let choice = open.iter().position(|it| matches!(it, Formula::Any(_)));
        let Some(Formula::Any(parts)) = choice.map(|index| open.remove(index)) else {
            return self.settle(values, open);
        };
        let (before, after) = parts.split_at(self.dice.below(parts.len()));
        for part in after.iter().chain(before) {
            match self.search(values.clone(), [&[part], &open[..]].concat()) {
                Found::Nothing => {}
                found => return found,
            }
        }
        Found::Nothing
    }

    /// The same, when only comparisons are left.
    fn settle<'v>(&mut self, values: Values<'v>, open: Vec<&Formula>) -> Found<'v> {
        let mut free = self.unknowns.to_vec();
        free.retain(|var| !values.known.contains_key(var));
        let (Some(range), Some(is_ordinary)) =
            (project(&values, &open, &free), self.is_ordinary(&values))
        else {
            return Found::Nothing;
        };
        let may_land = (self.may_land)(&values);
        let found = match free.first() {
            _ if self.flows => Found::Nothing,
            Some(&var) => {
                let (mut guessed, value) = (values.clone(), self.guess(&values, var, range));
                guessed.define(var, Number::new(value).into());
                self.search(guessed, open)
            }
            None if !may_land && is_ordinary && open.is_empty() => return Found::Astray(values),
            None => Found::Nothing,
        };
        // A guess that fails rules out no other.
        match found {
            Found::Nothing if may_land => Found::Perhaps(values),
            found => found,
        }
    }

    fn guess(&mut self, values: &Values, var: Var, range: Bounds) -> Rat {
        let value = range.width() * self.dice.share() + range.lo;
        match var {
            _ if is_next_boolean(values, var) => self.dice.below(2).into(),
            _ if values.model.is_discrete(var) => value.round().into(),
            _ => value,
        }
    }

    /// Whether each integer is certainly whole, and each Boolean's next value 0 or 1, which the
    /// constraints need not say. `None` if an integer is certainly not whole.
    fn is_ordinary(&self, values: &Values) -> Option<bool> {
        let mut is_ordinary = true;
        for &var in (self.unknowns.iter()).filter(|&&var| values.model.is_discrete(var)) {
            is_ordinary &= match values.number(var).and_then(Number::exact) {
                Some(value) if !value.is_int() => return None,
                Some(value) => !is_next_boolean(values, var) || value.is_zero() || value.is_one(),
                None => false,
            };
        }
        Some(is_ordinary)
    }
}

fn is_next_boolean(values: &Values, var: Var) -> bool {
    matches!(var, Var::Next(axis) if values.model.states[axis].kind == Kind::Bool)
}

/// Solves each linear equation that must hold for one unknown, and gives what is left undecided.
/// `None` if something is certainly false.
fn propagate<'f>(values: &mut Values, mut open: Vec<&'f Formula>) -> Option<Vec<&'f Formula>> {
    loop {
        let (known, mut stack) = (values.known.len(), std::mem::take(&mut open));
        stack.reverse();
        while let Some(formula) = stack.pop() {
            match formula {
                Formula::All(parts) => stack.extend(parts.iter().rev()),
                Formula::Any(parts) => match possible(values, parts).as_deref() {
                    None => {}
                    Some([]) => return None,
                    Some([only]) => stack.push(only),
                    Some(_) => open.push(formula),
                },
                Formula::Compare(a, b, signs) => {
                    let difference = values.difference(a, b);
                    match difference.as_ref().and_then(|it| has_sign(it, *signs)) {
                        Some(true) => {}
                        Some(false) => return None,
                        None => match difference.filter(|_| *signs == ZERO) {
                            Some(zero) if solve(values, &zero) => {}
                            _ => open.push(formula),
                        },
                    }
                }
            }
        }
        if values.known.len() == known {
            return Some(open);
        }
    }
}

/// The alternatives that may hold. `None` if one certainly does.
fn possible<'f>(values: &Values, parts: &'f [Formula]) -> Option<Vec<&'f Formula>> {
    let mut possible = Vec::new();
    for part in parts {
        match values.truth(part) {
            Some(true) => return None,
            Some(false) => {}
            None => possible.push(part),
        }
    }
    Some(possible)
}

/// Makes a form zero by giving one unknown its value, if it can. A real goes first, since a guess
/// at it would seldom leave an integer whole.
fn solve(values: &mut Values, zero: &Linear) -> bool {
    let vars = zero.terms.iter().map(|term| term.0);
    let pivot = vars.min_by_key(|&var| (values.model.is_discrete(var), var));
    let root = pivot.and_then(|var| Some((var, zero.clone().root(var)?.0)));
    root.map(|(var, value)| values.define(var, value)).is_some()
}

/// Roughly the values that the linear inequalities leave to the first of `free`, by
/// Fourier–Motzkin elimination. `None` if they certainly have no solution.
fn project(values: &Values, open: &[&Formula], free: &[Var]) -> Option<Bounds> {
    let row = |formula: &&Formula| match formula {
        Formula::Compare(a, b, signs) if signs & !ZERO == NEGATIVE => {
            Some((values.difference(a, b)?, *signs))
        }
        _ => None,
    };
    let mut rows: Vec<Row> = open.iter().filter_map(row).collect();
    let (mut lower, mut upper): (Vec<Row>, Vec<Row>) = Default::default();
    for &var in free.iter().rev() {
        (lower, upper) = Default::default();
        // Dropping a row only adds solutions.
        for (form, signs) in std::mem::take(&mut rows) {
            match form.terms.iter().any(|term| term.0 == var) {
                false => rows.push((form, signs)),
                true => match form.root(var) {
                    Some((bound, POSITIVE)) => upper.push((bound, signs)),
                    Some((bound, _)) => lower.push((bound, signs)),
                    None => {}
                },
            }
        }
        for (lo, hi) in (lower.iter()).flat_map(|lo| upper.iter().map(move |hi| (lo, hi))) {
            let row = hi.0.times(&Number::MINUS_ONE).plus(lo.0.clone());
            if has_sign(&row, lo.1 & hi.1) == Some(false) {
                return None;
            } else if values.spend(4 + 4 * row.terms.len()).is_none() {
                break;
            }
            rows.push((row, lo.1 & hi.1));
        }
    }
    let end = |(bound, _): &Row| bound.constant.bounds();
    let lo = lower.iter().filter_map(end).map(|it| it.hi).max();
    let hi = upper.iter().filter_map(end).map(|it| it.lo).min();
    Some(Bounds::new(
        lo.unwrap_or((-FAR).into()),
        hi.unwrap_or(FAR.into()),
    ))
}
