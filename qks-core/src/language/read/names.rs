//! Declared names, what each stands for, and where it may be used.

use std::f64::consts::PI;
use std::rc::Rc;

use super::Reader;
use super::terms::{Term, Value};
use crate::error::quote;
use crate::language::file::Entry;
use crate::language::syntax::{is_name, is_operator_word};
use crate::model::{Node, Span, Var};
use crate::number::from_f64;

pub const BUILT_IN: [&str; 5] = ["pi", "π", "true", "false", "period"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Period,
    Parameter,
    Definition,
    State,
    Input,
    Aux,
    /// Declared twice. Its uses fail quietly, as it is unclear which is meant.
    Disputed,
}

pub struct Symbol {
    pub role: Role,
    pub span: Span,
    /// `None` until it is evaluated, and for good if that fails.
    pub value: Option<Value>,
    pub uses: Uses,
    pub is_real: bool,
}

/// For each kind of thing that varies, the first that an expression depends on, described.
#[derive(Clone, Default)]
pub struct Uses {
    pub uncertain: Option<Rc<str>>,
    pub state: Option<Rc<str>>,
    /// An input, an auxiliary variable, a next value or a derivative.
    pub other: Option<Rc<str>>,
}

/// Where an expression stands, which decides what it may depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Constant,
    Parameter,
    Spec,
    Plant,
}

impl Role {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Period => "the sampling time",
            Self::Parameter => "a parameter",
            Self::Definition => "a definition",
            Self::State => "a state",
            Self::Input => "an input",
            Self::Aux => "an auxiliary variable",
            Self::Disputed => "something else",
        }
    }
}

impl Uses {
    fn add(&mut self, more: &Self) {
        self.uncertain = self.uncertain.take().or_else(|| more.uncertain.clone());
        self.state = self.state.take().or_else(|| more.state.clone());
        self.other = self.other.take().or_else(|| more.other.clone());
    }

    /// The dependency that `place` forbids, if any, and the rule that does.
    fn forbidden(&self, place: Place) -> Option<(&str, &'static str, &'static str)> {
        let [uncertain, state, other] =
            [&self.uncertain, &self.state, &self.other].map(Option::as_deref);
        Some(match place {
            Place::Constant => (
                state.or(other).or(uncertain)?,
                "a constant",
                "use numbers and exact parameters here",
            ),
            Place::Parameter => (
                state.or(other)?,
                "a parameter",
                "move it to `[define]`, where expressions may use variables",
            ),
            Place::Spec => (
                other.or(uncertain)?,
                "the specification",
                "`initial`, `goal` and `avoid` are conditions on the current state, \
                 with numbers and exact parameters",
            ),
            Place::Plant => return None,
        })
    }
}

impl<'a> Reader<'a> {
    /// Enters a name, as yet without a value. Returns its symbol unless it is taken.
    pub(super) fn declare(&mut self, name: &'a str, span: Span, role: Role) -> Option<&mut Symbol> {
        if let Some(first) = self.symbols.get_mut(name) {
            let mut both = [(first.span, first.role), (span, role)];
            both.sort_by_key(|(span, _)| *span);
            (first.role, first.value) = (Role::Disputed, None);
            let (earlier, later) = (both[0].1.noun(), both[1].1.noun());
            let message = format!(
                "{} is declared twice: as {earlier} and as {later}",
                quote(name)
            );
            return self.fail(both[1].0, message, "remove or rename one of the two");
        }
        let symbol = Symbol {
            role,
            span,
            value: None,
            uses: Uses::default(),
            is_real: false,
        };
        Some(self.symbols.entry(name).or_insert(symbol))
    }

    /// Reports a key that no expression could name.
    pub(super) fn check_name(&mut self, Entry { key, key_span, .. }: Entry) {
        let name = quote(key);
        if key == "period" {
            let help = "move it to the top of the file, above the first `[table]`";
            self.report(key_span, "`period` is reserved for the sampling time", help);
        } else if BUILT_IN.contains(&key) || is_operator_word(key) {
            let message = format!("{name} is built in, and cannot be declared");
            self.report(key_span, message, "remove it, or choose another name");
        } else if !is_name(key) {
            self.file.faults.lose(key);
            let help = "a name is a letter or `_`, followed by letters, digits and `_`";
            self.report(key_span, format!("{name} is not a valid name"), help);
        }
    }

    /// The key under which `name` is declared. `period` is a keyword, so its case is free.
    pub(super) fn declared_as<'n>(&self, name: &'n str) -> &'n str {
        let is_period = name.eq_ignore_ascii_case("period") && !self.symbols.contains_key(name);
        if is_period { "period" } else { name }
    }

    pub(super) fn name(&mut self, name: &str, span: Span, place: Place) -> Option<Value> {
        let Some(symbol) = self.symbols.get(self.declared_as(name)) else {
            return built_in(name, span)
                .map(Value::Term)
                .or_else(|| self.unknown(name, span));
        };
        self.uses_period |= symbol.role == Role::Period && place != Place::Constant;
        if let Some(Value::Test(test)) = &symbol.value {
            self.terms
                .spend(test.measure.size, span, self.file.faults)?;
        }
        let (mut value, uses) = (symbol.value.clone()?, symbol.uses.clone());
        let is_direct = !matches!(symbol.role, Role::Parameter | Role::Definition);
        // An operation keeps its own place, so that its fault is reported once and not at each use.
        let mut is_leaf = false;
        if let Value::Term(term) = &mut value
            && matches!(term.expr.node(), Node::Number(_) | Node::Var(_))
        {
            (term.expr.span, is_leaf) = (span, true);
        }
        self.record(&uses, (!is_direct && !is_leaf).then_some(name), span, place)?;
        Some(value)
    }

    /// `name'`, or with `derivative`, `der(name)`.
    pub(super) fn change(
        &mut self,
        name: &str,
        derivative: bool,
        span: Span,
        place: Place,
    ) -> Option<Value> {
        let Some(symbol) = self.symbols.get(name) else {
            return self.unknown(name, span);
        };
        let (quoted, noun) = (quote(name), symbol.role.noun());
        let what = if derivative {
            "derivative"
        } else {
            "next value"
        };
        if !matches!(symbol.role, Role::State | Role::Disputed) {
            let written = if derivative { "`der`" } else { "a prime" };
            let message =
                format!("{written} on {noun}: {quoted} has no {what}, as only a state has");
            let help = if symbol.role == Role::Input && symbol.uses.state.is_some() {
                format!(
                    "write plain {quoted}, which is the value in effect; `delay` takes care of the next one"
                )
            } else {
                format!(
                    "write plain {quoted}; if it should remember its value, declare it under `[state]`"
                )
            };
            return self.fail(span, message, help);
        }
        let Some(Value::Term(state)) = &symbol.value else {
            return None;
        };
        let &Node::Var(Var::State(index)) = state.expr.node() else {
            return None;
        };
        let term = match derivative {
            true => Term::var(Var::Der(index), false, span),
            false => Term::var(Var::Next(index), state.is_boolean, span),
        };
        if derivative && !symbol.is_real {
            let help = format!(
                "give its next value instead, with {}",
                quote(&format!("{name}' = ..."))
            );
            return self.fail(
                span,
                format!("{quoted} is a discrete state, and has no derivative"),
                help,
            );
        }
        let uses = Uses {
            other: Some(format!("the {what} of {quoted}").into()),
            ..Uses::default()
        };
        self.record(&uses, None, span, place)?;
        self.uses_period |= derivative;
        if derivative && !self.symbols.contains_key("period") {
            return self.no_period("`der`", span);
        }
        Some(Value::Term(term))
    }

    /// Adds `uses`, which came `through` a definition or directly, if `place` allows them.
    fn record(
        &mut self,
        uses: &Uses,
        through: Option<&str>,
        span: Span,
        place: Place,
    ) -> Option<()> {
        if let Some((culprit, subject, help)) = uses.forbidden(place) {
            let through =
                through.map_or(String::new(), |name| format!(", as {} does", quote(name)));
            return self.fail(
                span,
                format!("{subject} cannot depend on {culprit}{through}"),
                help,
            );
        }
        self.uses.add(uses);
        Some(())
    }

    pub(super) fn no_period<T>(&mut self, user: &str, span: Span) -> Option<T> {
        if self.file.faults.is_lost("period") {
            return None;
        }
        self.file.faults.lose("period");
        let help =
            "give the sampling time in seconds at the top of the file, as in `period = 0.01`";
        self.fail(
            span,
            format!("{user} needs a `period`, but the model has none"),
            help,
        )
    }
}

fn built_in(name: &str, span: Span) -> Option<Term> {
    match &*name.to_ascii_lowercase() {
        "pi" | "π" => Some(Term::number(from_f64(PI)?, span)),
        "true" => Some(Term::truth(true, span)),
        "false" => Some(Term::truth(false, span)),
        _ => None,
    }
}
