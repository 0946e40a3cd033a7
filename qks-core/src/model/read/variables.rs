//! States, inputs and auxiliary variables.

use toml::de::DeValue;

use super::Reader;
use super::constants::{Rounding, shown};
use super::names::Role;
use super::sizes::DefaultBits;
use super::terms::{Term, Value};
use crate::error::{Diagnostic, quote};
use crate::model::file::{Entry, Fields};
use crate::model::suggest::{did_you_mean, nearest};
use crate::model::{Aux, Kind, Real, Var, Variable};
use crate::number::{Bounds, Rat};

const KEYS: [&str; 7] = ["range", "int", "bits", "cells", "unit", "wrap", "noise"];
const KINDS: &str = "a variable is `\"bool\"`, `{ int = [-1, 1] }` or `{ range = [-4, 4] }`";

/// A variable whose kind is known, but whose numbers must wait for the parameters.
pub struct Declaration<'a> {
    pub entry: Entry<'a>,
    pub role: Role,
    pub options: Fields<'a>,
    domain: Option<Domain<'a>>,
}

#[derive(Clone, Copy)]
enum Domain<'a> {
    Bool,
    Int(Entry<'a>),
    Range(Entry<'a>),
    Unbounded,
}

impl<'a> Reader<'a> {
    pub(super) fn declare_variables(
        &mut self,
        entries: &[Entry<'a>],
        role: Role,
    ) -> Vec<Declaration<'a>> {
        let declare = |(index, &entry): (usize, &Entry<'a>)| {
            let mut options = Fields::default();
            let domain = self.domain(entry, role, &mut options);
            if let Some(symbol) = self.declare(entry.key, entry.key_span, role) {
                let (var, noun, used) = match role {
                    Role::State => (Var::State(index), "state", &mut symbol.uses.state),
                    Role::Input => (Var::Input(index), "input", &mut symbol.uses.other),
                    _ => (
                        Var::Aux(index),
                        "auxiliary variable",
                        &mut symbol.uses.other,
                    ),
                };
                *used = Some(format!("the {noun} {}", quote(entry.key)).into());
                symbol.is_real = matches!(domain, Some(Domain::Range(_) | Domain::Unbounded));
                symbol.value = domain.map(|domain| {
                    Value::Term(Term::var(
                        var,
                        matches!(domain, Domain::Bool),
                        entry.key_span,
                    ))
                });
                self.check_name(entry);
            }
            Declaration {
                entry,
                role,
                options,
                domain,
            }
        };
        entries.iter().enumerate().map(declare).collect()
    }

    fn domain(
        &mut self,
        entry: Entry<'a>,
        role: Role,
        options: &mut Fields<'a>,
    ) -> Option<Domain<'a>> {
        match entry.value() {
            DeValue::String(word) => return self.named_domain(entry, word.trim(), role),
            DeValue::Table(_) => *options = self.file.fields(entry, &KEYS)?,
            _ if entry.key.eq_ignore_ascii_case("bits") => {
                let help = "it belongs at the top of the file, or inside one variable's `{ }`";
                return self.fail(entry.key_span, "`bits` is not a variable", help);
            }
            _ => return self.file.wrong_type(entry, "a kind of variable", KINDS),
        }
        let name = quote(entry.key);
        let domain = match (options.get("range"), options.get("int")) {
            (Some(range), None) => Domain::Range(range),
            (None, Some(int)) => Domain::Int(int),
            (Some(_), Some(int)) => {
                let help = "keep `range` for a real, or `int` for an integer";
                return self.fail(
                    int.key_span,
                    format!("{name} has both `range` and `int`"),
                    help,
                );
            }
            (None, None) => {
                let fault = Diagnostic::new(format!("{name} has no `range`"));
                return self
                    .file
                    .missing(options, "range", fault.at(entry.span()).help(KINDS));
            }
        };
        self.check_options(entry, role, domain, options);
        Some(domain)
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
                self.fail(
                    entry.span(),
                    format!("unknown kind of variable {}", quote(word)),
                    help,
                )
            }
        }
    }

    fn check_options(&mut self, entry: Entry, role: Role, domain: Domain, options: &Fields) {
        for option in ["bits", "cells", "wrap", "noise"]
            .map(|key| options.get(key))
            .iter()
            .flatten()
        {
            let (noun, help) = match (domain, role, option.key) {
                (Domain::Int(_), ..) => ("an integer", "remove it: only a real is quantized"),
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

    /// States or inputs. One that fails is an integer of one value, which no later check minds.
    /// The variables, and whether none of them is a stand-in.
    pub(super) fn variables(
        &mut self,
        declarations: &[Declaration<'a>],
        bits: DefaultBits,
    ) -> (Vec<Variable>, bool) {
        let mut is_whole = true;
        let variable = |declaration: &Declaration<'a>| Variable {
            name: declaration.entry.key.to_owned(),
            span: declaration.entry.key_span,
            kind: self.kind(declaration, bits).unwrap_or_else(|| {
                is_whole = false;
                Kind::Int { lo: 0, hi: 0 }
            }),
        };
        let variables = declarations.iter().map(variable).collect();
        if let DefaultBits::Absent = bits {
            let is_bare = |declaration: &&Declaration| {
                matches!(
                    (declaration.role, declaration.domain),
                    (Role::State, Some(Domain::Range(_)))
                ) && !declaration.options.has_strays
                    && declaration
                        .options
                        .get("bits")
                        .or(declaration.options.get("cells"))
                        .is_none()
            };
            let bare: Vec<Entry> = declarations
                .iter()
                .filter(is_bare)
                .map(|bare| bare.entry)
                .collect();
            self.report_no_bits(&bare);
        }
        (variables, is_whole)
    }

    fn kind(&mut self, declaration: &Declaration<'a>, bits: DefaultBits) -> Option<Kind> {
        match declaration.domain? {
            Domain::Bool => Some(Kind::Bool),
            Domain::Int(ends) => {
                let (lo, hi) = self.integer_range(declaration.entry.key, ends)?;
                Some(Kind::Int { lo, hi })
            }
            Domain::Range(ends) => self.real(declaration, ends, bits).map(Kind::Real),
            Domain::Unbounded => None,
        }
    }

    fn real(
        &mut self,
        declaration: &Declaration<'a>,
        ends: Entry<'a>,
        bits: DefaultBits,
    ) -> Option<Real> {
        let (name, options) = (declaration.entry.key, &declaration.options);
        let range = self.quantized_range(name, ends);
        let cells = self.cells(declaration, bits);
        let unit = options
            .get("unit")
            .map_or(Some(""), |unit| self.file.text(unit));
        let wrap = options
            .get("wrap")
            .map_or(Some(false), |wrap| self.file.flag(wrap));
        let noise = options.get("noise").map_or(Some(Rat::ZERO), |noise| {
            let ast = self.file.formula(noise)?;
            self.margin("noise", &ast)
        });
        Some(Real {
            range: range?,
            cells: cells.unwrap_or(1),
            proof_cells: None,
            unit: unit?.to_owned(),
            wrap: wrap?,
            noise: noise?,
        })
    }

    fn quantized_range(&mut self, name: &str, entry: Entry<'a>) -> Option<Bounds> {
        let ends = self.file.pair(entry)?;
        let range = self.interval(name, &ends, Rounding::Inward)?;
        if range.lo == range.hi {
            let message = format!(
                "the range of {} is empty: both ends are {}",
                quote(name),
                shown(&range.lo)
            );
            return self.fail(
                entry.span(),
                message,
                "widen it; a constant belongs in `[params]`",
            );
        }
        self.check_scale(name, &range, entry.span())?;
        Some(range)
    }

    /// One that fails has no bounds, so that no later check minds it.
    pub(super) fn auxiliary(&mut self, declaration: &Declaration<'a>) -> Aux {
        let Entry { key, key_span, .. } = declaration.entry;
        if let Some(unit) = declaration.options.get("unit") {
            self.file.text(unit);
        }
        let integers = |(lo, hi): (i32, i32)| Bounds::new(lo.into(), hi.into());
        let bounds = declaration.domain.and_then(|domain| match domain {
            Domain::Bool => Some(integers((0, 1))),
            Domain::Int(ends) => self.integer_range(key, ends).map(integers),
            Domain::Range(ends) => {
                let ends = self.file.pair(ends)?;
                self.interval(key, &ends, Rounding::Outward)
            }
            Domain::Unbounded => None,
        });
        Aux {
            name: key.to_owned(),
            span: key_span,
            integer: matches!(declaration.domain, Some(Domain::Bool | Domain::Int(_))),
            bounds,
        }
    }
}
