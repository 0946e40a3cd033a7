//! The next value of a state that wraps.
//!
//! The comparisons that give it its value, or bound its change, read it before it is wrapped. Every
//! other use reads what the next sample will.

use std::collections::BTreeMap;

use qks_core::internals::{Aux, Comparison, Cond, Expr, Model, Node, Rat, Var};

/// A comparison that is no guard.
struct Statement<'a> {
    sides: [&'a Expr; 2],
    is_equation: bool,
    unknowns: Vec<Var>,
}

/// The same plant, with an auxiliary variable for each wrapped value that it uses.
pub fn with_wrapped_uses(model: &Model) -> Model {
    let mut plant = model.clone();
    let wraps = |state: &usize| model.states[*state].real().is_some_and(|real| real.wrap);
    for state in (0..model.states.len()).filter(wraps) {
        let (order, wrapped) = (Order::new(model), Var::Aux(plant.aux.len()));
        let own = &mut plant.constraints[..model.constraints.len()];
        for (cond, original) in own.iter_mut().zip(&model.constraints) {
            let is_raw =
                |comparison: &Cond, is_guarded| order.is_raw(state, comparison, is_guarded);
            let rewrite = Rewrite {
                state,
                wrapped,
                is_raw: &is_raw,
            };
            rewrite.apply(cond, original, Position::Plain);
        }
        if own.iter().any(|cond| cond.vars().contains(&wrapped)) {
            define(&mut plant, state);
        }
    }
    plant
}

/// Adds the wrapped value and its count of turns, as the next two auxiliary variables.
fn define(plant: &mut Model, state: usize) {
    let (variable, first) = (&plant.states[state], plant.aux.len());
    let (range, span) = (variable.bounds(), variable.span);
    plant.aux.extend([false, true].map(|integer| Aux {
        name: String::new(),
        span,
        integer,
        bounds: None,
    }));
    let [wrapped, turns] = [first, first + 1].map(|at| Expr::var(Var::Aux(at)));
    let number = |value: &Rat| Expr::number(value.clone());
    let whole = Expr::new(Node::Mul(number(&range.width()), turns), span);
    let sum = Expr::new(Node::Sum(vec![wrapped.clone(), whole]), span);
    plant.constraints.extend([
        Cond::Compare(Expr::var(Var::Next(state)), Comparison::Equal, sum),
        Cond::Compare(number(&range.lo), Comparison::LessOrEqual, wrapped.clone()),
        Cond::Compare(wrapped, Comparison::Less, number(&range.hi)),
    ]);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Plain,
    Guarded,
    Guard,
}

struct Rewrite<'a> {
    state: usize,
    wrapped: Var,
    is_raw: &'a dyn Fn(&Cond, bool) -> bool,
}

impl Rewrite<'_> {
    /// `original` is `cond` as the model has it, before the uses of other states were replaced.
    fn apply(&self, cond: &mut Cond, original: &Cond, position: Position) {
        match (cond, original) {
            (Cond::Compare(left, _, right), _) => {
                if position == Position::Guard
                    || !(self.is_raw)(original, position == Position::Guarded)
                {
                    let value =
                        |var| (var == Var::Next(self.state)).then(|| Expr::var(self.wrapped));
                    (*left, *right) = (left.substitute(&value), right.substitute(&value));
                }
            }
            (Cond::Not(inner), Cond::Not(original)) => self.apply(inner, original, position),
            (Cond::All(parts), Cond::All(originals)) | (Cond::Any(parts), Cond::Any(originals)) => {
                for (part, original) in parts.iter_mut().zip(originals) {
                    self.apply(part, original, position);
                }
            }
            (Cond::Implies(guard, body), Cond::Implies(first, second)) => {
                self.apply(guard, first, Position::Guard);
                let inner = if position == Position::Guard {
                    position
                } else {
                    Position::Guarded
                };
                self.apply(body, second, inner);
            }
            _ => unreachable!("only expressions are replaced"),
        }
    }
}

impl<'a> Statement<'a> {
    fn of(cond: &'a Cond) -> Vec<Self> {
        match cond {
            Cond::Compare(left, comparison, right) => {
                let is_unknown = |var: &Var| matches!(var, Var::Next(_) | Var::Aux(_));
                vec![Self {
                    sides: [left, right],
                    is_equation: *comparison == Comparison::Equal,
                    unknowns: cond.vars().into_iter().filter(is_unknown).collect(),
                }]
            }
            Cond::Not(inner) if matches!(**inner, Cond::Compare(_, Comparison::Equal, _)) => {
                Vec::new()
            }
            Cond::Not(inner) | Cond::Implies(_, inner) => Self::of(inner),
            Cond::All(parts) | Cond::Any(parts) => parts.iter().flat_map(Self::of).collect(),
        }
    }

    /// Whether it is written as `var = ...`, with more than a variable on the other side.
    fn defines(&self, var: Var) -> bool {
        let alone = self.sides.map(|side| matches!(side.node(), Node::Var(_)));
        let has_var = self.sides.iter().any(|side| *side.node() == Node::Var(var));
        self.is_equation && has_var && alone != [true; 2]
    }
}

/// When each unknown gets its value, if they are worked out one after the other.
struct Order(BTreeMap<Var, Found>);

#[derive(Clone, Copy)]
struct Found {
    round: usize,
    is_determined: bool,
}

impl Order {
    fn new(model: &Model) -> Self {
        let statements: Vec<_> = model.constraints.iter().flat_map(Statement::of).collect();
        let flown = model
            .constraints
            .iter()
            .flat_map(Cond::vars)
            .filter_map(|var| match var {
                Var::Der(state) => Some((
                    Var::Next(state),
                    Found {
                        round: 0,
                        is_determined: true,
                    },
                )),
                _ => None,
            });
        let mut found: BTreeMap<Var, Found> = flown.collect();
        for round in 1.. {
            // The lower its merit, the sooner an unknown takes its turn.
            let merits = statements.iter().flat_map(|statement| {
                let open: Vec<_> = statement
                    .unknowns
                    .iter()
                    .filter(|var| !found.contains_key(var))
                    .collect();
                let (is_last, statements) = (open.len() == 1, &statements);
                open.into_iter().map(move |&var| {
                    let is_defined = statements.iter().any(|own| own.defines(var));
                    let merit = match (is_last, statement.is_equation) {
                        (true, true) => 0,
                        _ if is_defined => 4,
                        _ if model.bounds(var).is_some() => 1,
                        (true, false) => 2,
                        (false, _) => 3,
                    };
                    (merit, var)
                })
            });
            let merits: Vec<(u8, Var)> = merits.collect();
            let Some(&(best, _)) = merits.iter().min() else {
                break;
            };
            let is_determined = best == 0 || best >= 3;
            let next = merits.into_iter().filter(|own| own.0 == best);
            found.extend(next.map(|(_, var)| {
                (
                    var,
                    Found {
                        round,
                        is_determined,
                    },
                )
            }));
        }
        Self(found)
    }

    /// Whether a comparison that is no guard reads the next value of `state` unwrapped.
    fn is_raw(&self, state: usize, comparison: &Cond, is_guarded: bool) -> bool {
        let next = Var::Next(state);
        let (Some(own), Some(statement)) = (self.0.get(&next), Statement::of(comparison).pop())
        else {
            return true;
        };
        let is_earlier = |var| self.0.get(var).is_none_or(|other| other.round <= own.round);
        let is_last = statement.unknowns.iter().all(is_earlier);
        let bounds_change =
            statement.unknowns == [next] && comparison.vars().contains(&Var::State(state));
        match statement.is_equation {
            // Each mode may have an order of its own.
            true => is_last || (is_guarded && statement.defines(next)),
            false => bounds_change || (is_last && !own.is_determined),
        }
    }
}
