//! `[plant]`: the constraints, and whether they give each state a next value.

use std::collections::BTreeSet;

use super::names::{Place, Role};
use super::terms::Test;
use super::{Reader, all};
use crate::error::suggest::nearest;
use crate::error::{Diagnostic, quote};
use crate::language::file::{Entry, Fields};
use crate::language::syntax::{is_prime, words};
use crate::model::{Comparison, Cond, Expr, Node, Span, Var, Variable};

const EXAMPLE: &str = "under `[plant]`, write `constraints = [\"x' = x + period*u\"]`";

impl<'a> Reader<'a> {
    pub(super) fn plant(
        &mut self,
        top: &Fields<'a>,
        states: &[Variable],
        defines: &[Entry],
    ) -> Option<(Vec<Cond>, Vec<Span>)> {
        let fault = Diagnostic::new("the model has no `constraints`").help(EXAMPLE);
        let Some(section) = top.get("plant") else {
            return self.file.missing(top, "plant", fault);
        };
        let fields = self.file.fields(section, &["constraints"])?;
        let Some(list) = fields.get("constraints") else {
            return self
                .file
                .missing(&fields, "constraints", fault.at(section.key_span));
        };
        let mut constraints = Vec::new();
        let mut unread = Vec::new();
        for entry in list.elements() {
            let test = self.condition(entry, Place::Plant);
            let cond = test.and_then(|test| self.terms.keep(test, entry.span(), self.file.faults));
            unread.extend(cond.is_none().then_some(entry));
            constraints.push(cond);
        }
        if !unread.is_empty() {
            unread.extend(defines);
        }
        let vars: BTreeSet<Var> = constraints.iter().flatten().flat_map(Cond::vars).collect();
        if !fields.has_strays {
            self.check_constrained(states, &vars, &unread);
        }
        for constraint in constraints.iter().flatten() {
            self.check_defined_once(constraint, states, &vars);
        }
        let written = list.elements().into_iter().map(|entry| entry.span());
        Some((all(constraints)?, written.collect()))
    }

    /// One string that holds a condition.
    pub(super) fn condition(&mut self, entry: Entry, place: Place) -> Option<Test> {
        if !entry.value().is_str() && !entry.value().is_bool() {
            let help = "write a condition in quotes, as in `\"0 <= x <= 1\"`";
            return self.file.wrong_type(entry, "a condition", help);
        }
        let ast = self.one_formula(entry)?;
        self.test(&ast, place)
    }

    fn check_constrained(&mut self, states: &[Variable], vars: &BTreeSet<Var>, unread: &[Entry]) {
        let meant = self.states_meant(states, unread);
        for (index, state) in states.iter().enumerate() {
            let is_sound = self
                .symbols
                .get(state.name.as_str())
                .is_some_and(|symbol| symbol.value.is_some());
            let is_changed = vars.contains(&Var::Next(index)) || vars.contains(&Var::Der(index));
            if is_sound
                && !is_changed
                && !meant.contains(state.name.as_str())
                && !self.file.faults.is_lost(state.name.as_str())
            {
                let name = state.name.as_str();
                let message = format!(
                    "nothing constrains the next value of the state {}",
                    quote(name)
                );
                let [next, same] = ["...", name].map(|value| quote(&format!("{name}' = {value}")));
                let help = format!("add {next} to `constraints`, or {same} if it never changes");
                self.report(state.span, message, help);
            }
        }
    }

    /// The states whose next value the `unread` text may be about.
    fn states_meant<'s>(&self, states: &'s [Variable], unread: &[Entry]) -> BTreeSet<&'s str> {
        let mut changed = BTreeSet::new();
        for entry in unread {
            let text = entry
                .value()
                .as_str()
                .unwrap_or(self.file.source.slice(entry.span()));
            // Any word of a text that has no prime may be a state whose prime is mistyped.
            let is_primed = text.contains(is_prime);
            let has_der = words(text).any(|word| word.eq_ignore_ascii_case("der"));
            if is_primed && !has_der {
                changed.extend(
                    text.split(is_prime)
                        .rev()
                        .skip(1)
                        .filter_map(|part| words(part).last()),
                );
            } else {
                changed.extend(words(text));
            }
        }
        let names = || states.iter().map(|state| state.name.as_str());
        let state = |word: &str| match self.symbols.get(word) {
            Some(symbol) if symbol.role == Role::State => names().find(|name| *name == word),
            None if !self.file.faults.is_full() => nearest(word, names()),
            _ => None,
        };
        changed.into_iter().filter_map(state).collect()
    }

    fn check_defined_once(&mut self, cond: &Cond, states: &[Variable], vars: &BTreeSet<Var>) {
        each_equation(cond, &mut |equation, left| {
            if let Some(state) = defined_again(equation, left, vars) {
                let name = &states[state].name;
                let [next, der] =
                    [format!("{name}'"), format!("der({name})")].map(|text| quote(&text));
                let message = format!("both {next} and {der} define the state {}", quote(name));
                let help = format!(
                    "describe it either by {der} in continuous time, or by {next} in steps"
                );
                self.report(left.span, message, help);
            }
        });
    }
}

/// Calls `f` with each equation that `cond` may assert, and with its left side.
pub fn each_equation(cond: &Cond, f: &mut dyn FnMut(&Cond, &Expr)) {
    match cond {
        Cond::Compare(left, Comparison::Equal, _) => f(cond, left),
        Cond::Compare(..) | Cond::Not(_) => {}
        Cond::All(parts) | Cond::Any(parts) => parts.iter().for_each(|part| each_equation(part, f)),
        Cond::Implies(_, body) => each_equation(body, f),
    }
}

/// The state with a `der` whose next value `equation` would define, since it has nothing else to
/// be solved for. Merely using `x'`, as in `y' = x'`, is fine.
fn defined_again(equation: &Cond, left: &Expr, vars: &BTreeSet<Var>) -> Option<usize> {
    let mut continuous = None;
    for var in equation.vars() {
        match var {
            Var::Next(state) if vars.contains(&Var::Der(state)) => continuous = Some(state),
            Var::Next(_) | Var::Der(_) => return None,
            Var::Aux(_) if !matches!(left.node(), Node::Var(Var::Next(_))) => return None,
            _ => {}
        }
    }
    continuous
}
