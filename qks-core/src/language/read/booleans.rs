//! The next value of a Boolean that is tested.
//!
//! A next value is unbounded, so that an escape from its range shows. But where a Boolean one
//! stands as a condition, as in `!on'`, "not 1" has to mean 0. So it is 0 or 1, unless a constraint
//! gives it another value, as `b' = b + 1` does. That step must stay, since it is an escape.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::enclosure::{Interval, rough_range};
use crate::limits::TERMS;
use crate::model::{Comparison, Cond, Expr, Kind, Model, Node, Var};
use crate::number::Rat;

/// How far beyond its range a value must be for rounded intervals to tell.
const MARGIN: f64 = 1e-9;
/// An inequality that fails this far out is a bound.
const FAR: f64 = 1e150;

/// The constraints that confine the tested Booleans of `model`.
pub fn confinement(model: &Model) -> Vec<Cond> {
    let mut tested = BTreeSet::new();
    for constraint in &model.constraints {
        collect_tested(constraint, false, &mut tested);
    }
    tested.retain(|&state| model.states[state].kind == Kind::Bool);
    let mut mentions = BTreeMap::new();
    for constraint in model.constraints.iter().filter(|_| !tested.is_empty()) {
        constraint.each_comparison(&mut |left, right| {
            for var in &left.vars() | &right.vars() {
                *mentions.entry(var).or_default() += 1;
            }
        });
    }
    let (budget, mut escapes) = (Cell::new(TERMS), Vec::new());
    for (&state, end) in tested.iter().flat_map(|state| [(state, 0), (state, 1)]) {
        let escape = Escape {
            model,
            tested: &tested,
            mentions: &mentions,
            state,
            end,
            budget: &budget,
        };
        let by = |way: Way| {
            let ways = model.constraints.iter();
            any(ways
                .filter_map(|cond| escape.given(cond, true, way))
                .collect())
        };
        let between =
            by(Way::Below).and_then(|below| Some(Cond::All(vec![below, by(Way::Above)?])));
        let given = any(by(Way::Forced).into_iter().chain(between).collect());
        escapes.extend(given.map(|given| Cond::All(vec![escape.is_beyond(), given])));
    }
    let confined = tested
        .iter()
        .map(|&state| zero_or_one(model, state))
        .collect();
    if escapes.is_empty() {
        return confined;
    }
    // One escape frees them all, as another Boolean may copy the value that is out of range.
    escapes.insert(0, Cond::All(confined));
    vec![Cond::Any(escapes)]
}

/// Adds the states whose next value is compared with a plain value in a guard, a negation or an
/// alternative.
fn collect_tested(cond: &Cond, is_test: bool, tested: &mut BTreeSet<usize>) {
    match cond {
        Cond::Compare(a, _, b) if is_test && a.operands().is_empty() && b.operands().is_empty() => {
            tested.extend(cond.vars().iter().filter_map(|var| match var {
                Var::Next(state) => Some(state),
                _ => None,
            }));
        }
        Cond::Compare(..) => {}
        Cond::Not(inner) => collect_tested(inner, true, tested),
        Cond::All(parts) => parts
            .iter()
            .for_each(|part| collect_tested(part, is_test, tested)),
        Cond::Any(parts) => parts
            .iter()
            .for_each(|part| collect_tested(part, true, tested)),
        Cond::Implies(guard, body) => {
            collect_tested(guard, true, tested);
            collect_tested(body, is_test, tested);
        }
    }
}

/// What a comparison does to the value. Bounds from both sides give it one between them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Forced,
    Below,
    Above,
}

/// The ways in which one next value may pass one end of its range, 0 or 1.
struct Escape<'a> {
    model: &'a Model,
    tested: &'a BTreeSet<usize>,
    /// How many comparisons name each variable.
    mentions: &'a BTreeMap<Var, usize>,
    state: usize,
    end: u8,
    /// How many more terms may be copied.
    budget: &'a Cell<usize>,
}

impl Escape<'_> {
    fn is_beyond(&self) -> Cond {
        let [next, end] = next_and(self.model, self.state, self.end);
        match self.end {
            0 => Cond::Compare(next, Comparison::Less, end),
            _ => Cond::Compare(end, Comparison::Less, next),
        }
    }

    /// When `cond`, or its negation unless `holds`, acts on the value in this way. `None` if never.
    fn given(&self, cond: &Cond, holds: bool, way: Way) -> Option<Cond> {
        match cond {
            Cond::Compare(_, Comparison::Equal, _) if !holds => None,
            Cond::Compare(left, comparison, right) => match way {
                Way::Forced => self.forced(left, *comparison, right, holds),
                _ => (self.bounds([left, right], *comparison, holds, way == Way::Above))
                    .then(|| Cond::All(Vec::new())),
            },
            Cond::Not(inner) => self.given(inner, !holds, way),
            Cond::Implies(guard, body) => {
                let by_body = self.given(body, holds, way);
                let by_guard = self.given(guard, !holds, way);
                let ways = [(by_body, true), (by_guard, !holds)].into_iter();
                let whole =
                    |(given, truth): (Option<Cond>, _)| Some(self.both(guard, truth, given?));
                any(ways.filter_map(whole).collect())
            }
            Cond::All(parts) | Cond::Any(parts) => {
                let is_choice = matches!(cond, Cond::Any(_)) == holds;
                let whole = |part| match self.given(part, holds, way)? {
                    given if is_choice => Some(self.both(part, holds, given)),
                    given => Some(given),
                };
                any(parts.iter().filter_map(whole).collect())
            }
        }
    }

    /// Past the budget `context` is left out, which can only add escapes.
    fn both(&self, context: &Cond, holds: bool, given: Cond) -> Cond {
        let mut size = 0;
        context.each_comparison(&mut |left, right| size += left.size() + right.size());
        let Some(left) = self.budget.get().checked_sub(size) else {
            return given;
        };
        self.budget.set(left);
        Cond::All(vec![context.signed(holds), given])
    }

    /// A comparison gives the value where the end of the range would break it.
    fn forced(
        &self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        holds: bool,
    ) -> Option<Cond> {
        let next = Var::Next(self.state);
        let mut vars = &left.vars() | &right.vars();
        if !vars.remove(&next) || self.is_for_another(left, comparison, right) {
            return None;
        }
        let end = Expr::number(self.end.into());
        let [a, b] =
            [left, right].map(|side| side.substitute(&|var| (var == next).then(|| end.clone())));
        if !self.may_be([left, right], comparison, holds)
            || !self.may_be([&a, &b], comparison, !holds)
        {
            return None;
        }
        // Two Booleans that only equal each other have no value to give.
        let others = self
            .tested
            .iter()
            .filter(|&&state| vars.contains(&Var::Next(state)));
        let mut parts: Vec<_> = others
            .map(|&state| zero_or_one(self.model, state))
            .collect();
        parts.push(Cond::Compare(a, comparison, b).signed(!holds));
        Some(Cond::All(parts))
    }

    /// Whether it is a test such as `b' > b`, or gives its value to another, as `x' = x + b'` does.
    fn is_for_another(&self, left: &Expr, comparison: Comparison, right: &Expr) -> bool {
        [(left, right), (right, left)]
            .into_iter()
            .any(|(side, other)| {
                let (&Node::Var(var), faces_it) = (side.node(), self.is_next(other)) else {
                    return false;
                };
                match var {
                    Var::State(state) | Var::Next(state)
                        if self.model.states[state].kind == Kind::Bool =>
                    {
                        faces_it && comparison != Comparison::Equal
                    }
                    Var::Next(_) | Var::Der(_) => {
                        self.mentions[&var] == 1 || !faces_it && !self.is_given_elsewhere(var)
                    }
                    _ => false,
                }
            })
    }

    /// Whether an unguarded equation gives `var` a value without this one.
    fn is_given_elsewhere(&self, var: Var) -> bool {
        let mut todo: Vec<&Cond> = self.model.constraints.iter().collect();
        while let Some(cond) = todo.pop() {
            match cond {
                Cond::All(parts) => todo.extend(parts),
                Cond::Compare(_, Comparison::Equal, _) => {
                    let mut vars = cond.vars();
                    let is_next = |var: &Var| matches!(var, Var::Next(_) | Var::Der(_));
                    if vars.remove(&var) && !vars.iter().any(is_next) {
                        return true;
                    }
                }
                _ => {}
            }
        }
        false
    }

    /// Whether an inequality bounds the value from this side, and leaves it room beyond this end.
    fn bounds(&self, sides: [&Expr; 2], comparison: Comparison, holds: bool, above: bool) -> bool {
        let far = match above {
            true => (FAR, f64::INFINITY),
            false => (f64::NEG_INFINITY, -FAR),
        };
        let names_it = |side: &&Expr| side.vars().contains(&Var::Next(self.state));
        comparison != Comparison::Equal
            && sides.iter().any(names_it)
            && self.may_be(sides, comparison, holds)
            && (self.is_next(sides[usize::from(above != holds)])
                || !self.may_be_at(far, sides, comparison, holds))
    }

    fn is_next(&self, expr: &Expr) -> bool {
        *expr.node() == Node::Var(Var::Next(self.state))
    }

    /// False only if the comparison cannot have this truth while the value is beyond the end. That
    /// keeps the usual model, which has no escape, free of a further choice.
    fn may_be(&self, sides: [&Expr; 2], comparison: Comparison, truth: bool) -> bool {
        let beyond = match self.end {
            0 => (f64::NEG_INFINITY, -MARGIN),
            _ => (1.0 + MARGIN, f64::INFINITY),
        };
        self.may_be_at(beyond, sides, comparison, truth)
    }

    fn may_be_at(
        &self,
        values: (f64, f64),
        sides: [&Expr; 2],
        comparison: Comparison,
        truth: bool,
    ) -> bool {
        let domain = |var| match (var, self.model.bounds(var)) {
            (Var::Next(state), _) if state == self.state => values,
            (Var::Next(state), _) if self.tested.contains(&state) => (0.0, 1.0),
            (_, Some(bounds)) => {
                let Interval { lo, hi } = Interval::around(&bounds);
                (lo, hi)
            }
            (_, None) => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let [a, b] = sides.map(|side| rough_range(side, &domain));
        match (comparison, truth) {
            (Comparison::Equal, true) => a.0 <= b.1 && b.0 <= a.1,
            (Comparison::Equal, false) => true,
            (_, true) => comparison.holds(&a.0, &b.1),
            (_, false) => !comparison.holds(&a.1, &b.0),
        }
    }
}

fn any(parts: Vec<Cond>) -> Option<Cond> {
    (!parts.is_empty()).then_some(Cond::Any(parts))
}

fn next_and(model: &Model, state: usize, value: u8) -> [Expr; 2] {
    [Node::Var(Var::Next(state)), Node::Number(Rat::from(value))]
        .map(|node| Expr::new(node, model.states[state].span))
}

fn zero_or_one(model: &Model, state: usize) -> Cond {
    let equals = |value| {
        let [next, value] = next_and(model, state, value);
        Cond::Compare(next, Comparison::Equal, value)
    };
    Cond::Any(vec![equals(0), equals(1)])
}
