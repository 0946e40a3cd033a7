//! The next value of a state that wraps.
//!
//! The comparisons that give it its value, or bound it, read it before it is wrapped. Every other use
//! reads what the next sample will.

mod order;

use qks_core::internals::{Aux, Comparison, Cond, Expr, Function, Model, Node, Rat, Var};

use order::Order;

/// A value that is below a whole turn by less than this share of it counts as that turn.
const ROUNDING: u64 = 1_000_000_000_000;

/// The same plant, with an auxiliary variable for each wrapped value that it uses.
pub fn with_wrapped_uses(model: &Model) -> Model {
    let mut plant = model.clone();
    let wraps = |state: &usize| model.states[*state].real().is_some_and(|real| real.wrap);
    for state in (0..model.states.len()).filter(wraps) {
        let (order, rest) = (Order::new(model), Var::Aux(plant.aux.len()));
        let lowest = Expr::number(model.states[state].bounds().lo);
        let wrapped = Expr::new(Node::Max(Expr::var(rest), lowest), model.states[state].span);
        let own = &mut plant.constraints[..model.constraints.len()];
        for (cond, constraint) in own.iter_mut().zip(&model.constraints) {
            let rewrite = Rewrite {
                state,
                wrapped: &wrapped,
                order: &order,
                constraint,
            };
            rewrite.apply(cond, constraint, Position::default());
        }
        if own.iter().any(|cond| cond.vars().contains(&rest)) {
            define(&mut plant, state);
        }
    }
    plant
}

/// Adds what is left after whole turns, and their count, as the next two auxiliary variables.
fn define(plant: &mut Model, state: usize) {
    let (variable, first) = (&plant.states[state], plant.aux.len());
    let (range, span) = (variable.bounds(), variable.span);
    plant.aux.extend([false, true].map(|integer| Aux {
        name: String::new(),
        span,
        integer,
        bounds: None,
    }));
    let [rest, turns] = [first, first + 1].map(|at| Expr::var(Var::Aux(at)));
    let whole = Expr::new(Node::Mul(Expr::number(range.width()), turns), span);
    let sum = Expr::new(Node::Sum(vec![rest.clone(), whole]), span);
    // The turns overlap a little, so that no rounding falls between two of them.
    let margin = range.magnitude() / Rat::from(ROUNDING);
    let [lo, hi] = [range.lo - &margin - &margin, range.hi - &margin].map(Expr::number);
    plant.constraints.extend([
        Cond::Compare(Expr::var(Var::Next(state)), Comparison::Equal, sum),
        Cond::Compare(lo, Comparison::LessOrEqual, rest.clone()),
        Cond::Compare(rest, Comparison::LessOrEqual, hi),
    ]);
}

/// Where in a constraint a comparison stands.
#[derive(Clone, Copy, Default)]
struct Position {
    is_guard: bool,
    is_guarded: bool,
    is_negated: bool,
    /// In an alternative that names another unknown, so that it may decide that one.
    is_deciding: bool,
}

struct Rewrite<'a> {
    state: usize,
    wrapped: &'a Expr,
    order: &'a Order,
    constraint: &'a Cond,
}

impl Rewrite<'_> {
    /// `original` is `cond` as the model has it, before the uses of other states were replaced.
    fn apply(&self, cond: &mut Cond, original: &Cond, mut at: Position) {
        let is_choice = match original {
            Cond::All(_) => at.is_negated,
            Cond::Any(_) | Cond::Implies(..) => !at.is_negated,
            Cond::Compare(..) | Cond::Not(_) => false,
        };
        at.is_deciding |= is_choice && self.has_other_unknown(original);
        match (cond, original) {
            (Cond::Compare(left, _, right), _) => {
                let is_raw = self.is_bound(original, at)
                    || self.order.is_raw(self.state, original, at.is_guarded);
                if at.is_guard || !is_raw {
                    let value = |var| (var == Var::Next(self.state)).then(|| self.wrapped.clone());
                    (*left, *right) = (left.substitute(&value), right.substitute(&value));
                }
            }
            (Cond::Not(inner), Cond::Not(original)) => {
                at.is_negated = !at.is_negated;
                self.apply(inner, original, at);
            }
            (Cond::All(parts), Cond::All(originals)) | (Cond::Any(parts), Cond::Any(originals)) => {
                for (part, original) in parts.iter_mut().zip(originals) {
                    self.apply(part, original, at);
                }
            }
            (Cond::Implies(guard, body), Cond::Implies(first, second)) => {
                self.apply(
                    guard,
                    first,
                    Position {
                        is_guard: true,
                        ..at
                    },
                );
                self.apply(
                    body,
                    second,
                    Position {
                        is_guarded: true,
                        ..at
                    },
                );
            }
            _ => unreachable!("only expressions are replaced"),
        }
    }

    fn has_other_unknown(&self, cond: &Cond) -> bool {
        let is_unknown = |var: &Var| matches!(var, Var::Next(_) | Var::Aux(_) | Var::Der(_));
        (cond.vars().iter()).any(|var| is_unknown(var) && *var != Var::Next(self.state))
    }

    /// Whether a comparison only limits the next value itself, as `x' <= 3` does.
    fn is_bound(&self, comparison: &Cond, at: Position) -> bool {
        let Cond::Compare(left, Comparison::Less | Comparison::LessOrEqual, right) = comparison
        else {
            return false;
        };
        let is_tested = [true, false]
            .iter()
            .all(|&holds| asks(self.constraint, comparison, holds));
        let is_curved = self.is_curved(left) || self.is_curved(right);
        !(at.is_deciding || is_tested || is_curved || self.has_other_unknown(comparison))
    }

    fn is_curved(&self, term: &Expr) -> bool {
        match term.node() {
            Node::Call(function, _) if *function != Function::Abs => {
                term.vars().contains(&Var::Next(self.state))
            }
            Node::Pow(..) | Node::Atan2(..) => term.vars().contains(&Var::Next(self.state)),
            _ => term.operands().into_iter().any(|own| self.is_curved(own)),
        }
    }
}

/// Whether it can help `cond` that `comparison` holds, or that it does not.
fn asks(cond: &Cond, comparison: &Cond, holds: bool) -> bool {
    match cond {
        Cond::Compare(..) => holds && cond == comparison,
        Cond::Not(inner) => asks(inner, comparison, !holds),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter().any(|part| asks(part, comparison, holds))
        }
        Cond::Implies(guard, body) => {
            asks(guard, comparison, !holds) || asks(body, comparison, holds)
        }
    }
}
