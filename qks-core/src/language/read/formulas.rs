//! `period`, parameters and definitions: overridden, ordered by their dependencies and evaluated.

use std::collections::BTreeMap;

use toml::de::DeValue;

use super::Reader;
use super::constants::shown;
use super::names::{Place, Role, Uses};
use super::terms::{Term, Value};
use super::uncertain::Uncertain;
use crate::error::quote;
use crate::error::suggest::list;
use crate::language::file::Entry;
use crate::language::syntax::Ast;
use crate::model::Span;
use crate::number::Rat;

pub struct Formula<'a> {
    pub name: &'a str,
    pub span: Span,
    pub role: Role,
    pub body: Option<Body>,
    /// The override that gave its value, as messages show it.
    pub set: Option<String>,
}

pub enum Body {
    Plain(Ast),
    Uncertain(Uncertain),
}

impl Body {
    fn parts(&self) -> &[Ast] {
        match self {
            Self::Plain(ast) => std::slice::from_ref(ast),
            Self::Uncertain(given) => given.parts(),
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn evaluate_formulas(
        &mut self,
        period: Option<Entry<'a>>,
        params: &[Entry<'a>],
        defines: &[Entry<'a>],
    ) {
        let mut formulas = Vec::new();
        let groups = [
            (Role::Period, period.as_slice()),
            (Role::Parameter, params),
            (Role::Definition, defines),
        ];
        for (role, entries) in groups {
            formulas.extend(entries.iter().map(|entry| self.formula(*entry, role)));
        }
        for (name, value) in &self.options.set {
            self.set(&mut formulas, name.trim(), value);
        }
        for index in self.evaluation_order(&formulas) {
            self.evaluate(&formulas[index]);
        }
    }

    pub(super) fn period(&self) -> Option<Rat> {
        match self.symbols.get("period")?.value.as_ref()? {
            Value::Term(term) => term.expr.as_number().cloned(),
            Value::Test(_) => None,
        }
    }

    fn formula(&mut self, entry: Entry<'a>, role: Role) -> Formula<'a> {
        if self.declare(entry.key, entry.key_span, role).is_some() && role != Role::Period {
            self.check_name(entry);
            self.check_not_a_setting(entry, role);
        }
        let body = match (role, entry.value()) {
            (Role::Parameter, DeValue::Array(_) | DeValue::Table(_)) => {
                self.uncertain(entry).map(Body::Uncertain)
            }
            _ => self.one_formula(entry).map(Body::Plain),
        };
        Formula {
            name: entry.key,
            span: entry.key_span,
            role,
            body,
            set: None,
        }
    }

    /// A keyword that stands in the wrong place is just a name.
    fn check_not_a_setting(&mut self, entry: Entry, role: Role) {
        let (effect, help) = match &*entry.key.to_ascii_lowercase() {
            "bits" | "proof_bits" => (
                "set the width of a state",
                "move it to the top of the file, above the first `[table]`, or rename it",
            ),
            "held" if entry.value().is_bool() => (
                "say how another one varies",
                "move it inside that one's `{ }`, as in `d = { range = [-1, 1], held = false }`, \
                 or rename it",
            ),
            _ => return,
        };
        let (name, noun) = (quote(entry.key), role.noun());
        let message = format!("{name} is {noun} here, and does not {effect}");
        self.file.faults.warn(entry.key_span, message, help);
    }

    /// Each formula after those that it names. One on a cycle then fails for want of a value.
    fn evaluation_order(&mut self, formulas: &[Formula]) -> Vec<usize> {
        let index: BTreeMap<&str, usize> = (formulas.iter().map(|formula| formula.name))
            .zip(0..)
            .collect();
        let needs = |formula: &Formula| -> Vec<usize> {
            let mut names = Vec::new();
            for part in formula.body.iter().flat_map(Body::parts) {
                part.collect_names(&mut names);
            }
            let known = |name: &&str| index.get(self.declared_as(name)).copied();
            names.iter().filter_map(known).collect()
        };
        // Uncertain parameters first, so that they are numbered in the order of the file.
        let mut roots: Vec<usize> = (0..formulas.len()).collect();
        roots.sort_by_key(|&root| matches!(formulas[root].body, Some(Body::Plain(_))));
        let (order, cycles) = super::order::sorted(formulas.iter().map(needs).collect(), &roots);
        for cycle in cycles {
            let first = &formulas[cycle[0]];
            let names = list(cycle.iter().chain(&cycle[..1]).map(|&at| formulas[at].name));
            let message = format!(
                "{} depends on itself, in the cycle {}",
                quote(first.name),
                names.replace(", ", " -> ")
            );
            let help = "give one of them a value that names none of the others; \
                        an equation to be solved belongs in `[plant]`, over a variable in `[aux]`";
            self.report(first.span, message, help);
        }
        order
    }

    fn evaluate(&mut self, formula: &Formula) {
        self.uses = Uses::default();
        let before = self.file.faults.count();
        let value = formula
            .body
            .as_ref()
            .and_then(|body| match (body, formula.role) {
                (Body::Plain(ast), Role::Period) => self.sampling_time(ast),
                (Body::Plain(ast), Role::Parameter) => self.value(ast, Place::Parameter),
                (Body::Plain(ast), _) => self.value(ast, Place::Plant),
                (Body::Uncertain(given), _) => self.parameter(formula.name, formula.span, given),
            });
        if let Some(place) = &formula.set {
            self.file.faults.place_since(before, place);
        }
        if let Some(symbol) = self.symbols.get_mut(formula.name)
            && symbol.role == formula.role
        {
            (symbol.value, symbol.uses) = (value, std::mem::take(&mut self.uses));
        }
    }

    fn sampling_time(&mut self, ast: &Ast) -> Option<Value> {
        let period = self.constant("`period`", ast)?.lo;
        if period <= Rat::ZERO {
            let message = format!("`period` must be positive, but is {}", shown(&period));
            return self.fail(
                ast.span,
                message,
                "give the time between two samples, in seconds",
            );
        }
        Some(Value::Term(Term::number(period, ast.span)))
    }
}
