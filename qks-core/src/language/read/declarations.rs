//! The name and the kind of each variable, which are known before any number is.

use toml::de::DeValue;

use super::Reader;
use super::names::Role;
use super::terms::{Term, Value};
use crate::error::suggest::{did_you_mean, nearest};
use crate::error::{Diagnostic, quote};
use crate::language::file::{Entry, Fields};
use crate::model::Var;

const DOMAINS: [&str; 3] = ["range", "int", "bool"];
const OPTIONS: [&str; 8] = [
    "bits",
    "cells",
    "proof_bits",
    "proof_cells",
    "unit",
    "wrap",
    "noise",
    "delay",
];
const KINDS: &str = "a variable is `\"bool\"`, `{ int = [-1, 1] }` or `{ range = [-4, 4] }`";

/// A variable whose kind is known, but whose numbers must wait for the parameters.
pub struct Declaration<'a> {
    pub entry: Entry<'a>,
    pub role: Role,
    pub options: Fields<'a>,
    pub domain: Option<Domain<'a>>,
}

#[derive(Clone, Copy)]
pub enum Domain<'a> {
    Bool,
    Int(Entry<'a>),
    Range(Entry<'a>),
    Unbounded,
}

impl<'a> Declaration<'a> {
    pub fn delay(&self) -> Option<Entry<'a>> {
        self.options
            .get("delay")
            .filter(|_| self.role == Role::Input)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn declarations(
        &mut self,
        entries: &[Entry<'a>],
        role: Role,
    ) -> Vec<Declaration<'a>> {
        let declaration = |&entry: &Entry<'a>| {
            let mut options = Fields::default();
            let domain = self.domain(entry, role, &mut options);
            Declaration {
                entry,
                role,
                options,
                domain,
            }
        };
        entries.iter().map(declaration).collect()
    }

    /// Enters the names. That of a delayed input stands for the state that holds its pending value.
    pub(super) fn declare_variables(&mut self, [states, inputs, aux]: [&[Declaration<'a>]; 3]) {
        for (index, state) in states.iter().enumerate() {
            self.declare_variable(state, Var::State(index));
        }
        let mut pending = states.len()..;
        for (index, input) in inputs.iter().enumerate() {
            let state = input.delay().and_then(|_| pending.next());
            self.declare_variable(input, state.map_or(Var::Input(index), Var::State));
        }
        for (index, aux) in aux.iter().enumerate() {
            self.declare_variable(aux, Var::Aux(index));
        }
    }

    fn declare_variable(&mut self, declaration: &Declaration<'a>, var: Var) {
        let Declaration {
            entry,
            role,
            domain,
            ..
        } = *declaration;
        let Some(symbol) = self.declare(entry.key, entry.key_span, role) else {
            return;
        };
        let noun = role.noun().split_once(' ').unwrap_or_default().1;
        let used = match var {
            Var::State(_) => &mut symbol.uses.state,
            _ => &mut symbol.uses.other,
        };
        *used = Some(format!("the {noun} {}", quote(entry.key)).into());
        symbol.is_real = matches!(domain, Some(Domain::Range(_) | Domain::Unbounded));
        symbol.value = domain.map(|domain| {
            let is_boolean = matches!(domain, Domain::Bool);
            Value::Term(Term::var(var, is_boolean, entry.key_span))
        });
        self.check_name(entry);
    }

    fn domain(
        &mut self,
        entry: Entry<'a>,
        role: Role,
        options: &mut Fields<'a>,
    ) -> Option<Domain<'a>> {
        let name = quote(entry.key);
        match entry.value() {
            DeValue::String(word) => return self.named_domain(entry, word.trim(), role),
            DeValue::Table(_) => {
                self.file.refuse_named_ends(entry, "range")?;
                *options = self
                    .file
                    .fields(entry, &[&DOMAINS[..], &OPTIONS].concat())?
            }
            _ => return self.misplaced_option(entry),
        }
        let given: Vec<Entry> = DOMAINS.iter().filter_map(|key| options.get(key)).collect();
        let domain = match given[..] {
            [ends] if ends.key == "range" => Domain::Range(ends),
            [ends] if ends.key == "int" => Domain::Int(ends),
            [flag] if self.file.flag(flag)? => Domain::Bool,
            [first, second, ..] => {
                let message = format!("{name} has both `{}` and `{}`", first.key, second.key);
                let help = "keep `range` for a real, `int` for an integer, or `bool`";
                return self.fail(second.key_span, message, help);
            }
            _ => {
                let help = match options.get("delay") {
                    Some(_) => "add `range` or `int`; a Boolean is `{ bool = true, delay = 1 }`",
                    None => KINDS,
                };
                let fault = Diagnostic::new(format!("{name} has no `range`"));
                return self
                    .file
                    .missing(options, "range", fault.at(entry.span()).help(help));
            }
        };
        self.check_options(entry, role, domain, options);
        Some(domain)
    }

    /// An entry that is neither a word nor a table.
    fn misplaced_option<T>(&mut self, entry: Entry) -> Option<T> {
        let help = match &*entry.key.to_ascii_lowercase() {
            "bits" | "proof_bits" => {
                "it belongs at the top of the file, or inside one variable's `{ }`"
            }
            "delay" => {
                "it belongs inside one input's `{ }`, as in `u = { bool = true, delay = 1 }`"
            }
            _ => return self.file.wrong_type(entry, "a kind of variable", KINDS),
        };
        let message = format!("{} is not a variable", quote(entry.key));
        self.fail(entry.key_span, message, help)
    }

    fn named_domain(&mut self, entry: Entry, word: &str, role: Role) -> Option<Domain<'a>> {
        match &*word.to_ascii_lowercase() {
            "bool" => Some(Domain::Bool),
            "real" if role == Role::Aux => Some(Domain::Unbounded),
            "real" => self.fail(
                entry.span(),
                format!(
                    "{} is {}, so it needs a range",
                    quote(entry.key),
                    role.noun()
                ),
                "write `{ range = [-4, 4] }`; `\"real\"` is for `[aux]` only",
            ),
            _ => {
                let help = nearest(word, ["bool", "real"]).map_or(KINDS.to_owned(), did_you_mean);
                let message = format!("unknown kind of variable {}", quote(word));
                self.fail(entry.span(), message, help)
            }
        }
    }

    fn check_options(&mut self, entry: Entry, role: Role, domain: Domain, options: &Fields) {
        const NOT_QUANTIZED: &str = "remove it: only a real is quantized";
        for option in OPTIONS.iter().filter_map(|key| options.get(key)) {
            let (noun, help) = match (domain, role, option.key) {
                (_, _, "unit") | (_, Role::Input, "delay") => continue,
                (_, _, "delay") => (
                    role.noun(),
                    "put it on the inputs: a reading that is one sample old delays each of them",
                ),
                (Domain::Int(_), ..) => ("an integer", NOT_QUANTIZED),
                (Domain::Bool, ..) => ("a Boolean", NOT_QUANTIZED),
                (_, Role::Aux, _) => (
                    role.noun(),
                    "remove it: the controller does not see this variable",
                ),
                (_, Role::Input, "wrap" | "noise") => (
                    role.noun(),
                    "remove it: it is for states. An actuator's error is a variable in `[aux]`",
                ),
                _ => continue,
            };
            let message = format!(
                "`{}` makes no sense on {}, which is {noun}",
                option.key,
                quote(entry.key)
            );
            self.report(option.key_span, message, help);
        }
    }
}
