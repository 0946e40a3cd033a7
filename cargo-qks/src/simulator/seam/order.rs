//! Which comparisons give a next value, and which only use it.

use std::collections::BTreeMap;

use qks_core::internals::{Comparison, Cond, Expr, Model, Node, Var};

/// A comparison that is no guard.
struct Statement<'a> {
    sides: [&'a Expr; 2],
    is_equation: bool,
    unknowns: Vec<Var>,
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
pub struct Order(BTreeMap<Var, Found>);

#[derive(Clone, Copy)]
struct Found {
    round: usize,
    is_determined: bool,
}

impl Order {
    pub fn new(model: &Model) -> Self {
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
    pub fn is_raw(&self, state: usize, comparison: &Cond, is_guarded: bool) -> bool {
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
