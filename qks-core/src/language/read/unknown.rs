//! Names that are not declared, and what each was probably meant for.

use super::Reader;
use super::names::{BUILT_IN, Role};
use crate::error::suggest::{did_you_mean, list};
use crate::error::{nearest, quote};
use crate::language::file::not_finite;
use crate::language::syntax::{Ast, Builtin, NO_TIME_INDEX, function_help};
use crate::model::Span;

/// How many names are compared in all, in search of those that misspelt ones stand for.
const COMPARISONS: usize = 20_000;

/// What people put before and after a state's name for its next value, and for its derivative.
const NEXT: [(&str, &str); 9] = [
    ("", "next"),
    ("next", ""),
    ("", "new"),
    ("new", ""),
    ("", "plus"),
    ("", "prime"),
    ("", "nxt"),
    ("", "k1"),
    ("", "kp1"),
];
const RATE: [(&str, &str); 5] = [
    ("d", ""),
    ("", "dot"),
    ("dot", ""),
    ("d", "dt"),
    ("", "\u{307}"),
];

impl<'a> Reader<'a> {
    pub(super) fn unknown<T>(&mut self, name: &str, span: Span) -> Option<T> {
        if name.eq_ignore_ascii_case("period") {
            return self.no_period("this expression", span);
        }
        if self.file.faults.is_lost(name) {
            return None;
        }
        if matches!(&*name.to_lowercase(), "nan" | "inf" | "infinity") {
            return self.file.faults.take(Err(not_finite(name).at(span)));
        }
        let help = self.habit(name, span).unwrap_or_else(|| self.guess(name));
        self.fail(span, format!("unknown name {}", quote(name)), help)
    }

    /// The hint for another notation of a next value, a derivative or the sampling time.
    fn habit(&mut self, name: &str, span: Span) -> Option<String> {
        let text = &self.file.source.text;
        let (before, after) = (text.get(..span.start)?.trim_end(), text.get(span.end..)?);
        let is_over_dt = after
            .trim_start()
            .strip_prefix('/')
            .is_some_and(|rest| rest.trim_start().starts_with("dt"));
        if let Some(state) = self.decorated_state(name, &NEXT) {
            // That nothing constrains this state is the same mistake.
            self.file.faults.lose(state);
            return Some(format!(
                "the next value of a state is {}",
                quote(&format!("{state}'"))
            ));
        }
        let state = self.decorated_state(name, &RATE);
        if let Some(state) = state.or((is_over_dt && name.starts_with('d')).then_some("x")) {
            self.file.faults.lose(if is_over_dt { "dt" } else { "" });
            self.file.faults.lose(state);
            return Some(format!(
                "the rate of change of a state is {}",
                quote(&format!("der({state})"))
            ));
        }
        match name {
            "dt" if before.ends_with('/') => Some(
                "the rate of change of a state is `der(x)`, and the sampling time is `period`"
                    .to_owned(),
            ),
            "dt" | "Ts" | "T_s" | "Δt" => Some("the sampling time is `period`".to_owned()),
            _ => None,
        }
    }

    /// The state whose name this is, but for one pair of `affixes`.
    fn decorated_state(&self, name: &str, affixes: &[(&str, &str)]) -> Option<&'a str> {
        affixes.iter().find_map(|(prefix, suffix)| {
            let stem = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
            let (state, symbol) = self.symbols.get_key_value(stem.trim_matches('_'))?;
            (symbol.role == Role::State).then_some(*state)
        })
    }

    fn guess(&self, name: &str) -> String {
        let known = self.symbols.keys().copied();
        let is_affordable = self.file.faults.count() * (known.len() + BUILT_IN.len()) < COMPARISONS;
        if Builtin::named(name).is_some() {
            format!(
                "a function needs parentheses, as in `{}(x)`",
                name.to_lowercase()
            )
        } else if is_affordable && let Some(known) = nearest(name, known.clone().chain(BUILT_IN)) {
            did_you_mean(known)
        } else if name == "e" {
            "Euler's number is `exp(1)`".to_owned()
        } else {
            let declared = list(known.chain(["pi"]));
            format!(
                "declare it under `[params]`, `[define]` or as a variable; known are {declared}"
            )
        }
    }

    pub(super) fn unknown_function(&mut self, name: &str, span: Span, arguments: &[Ast]) {
        if !self.symbols.contains_key(name) && name != "pi" {
            if !self.file.faults.is_lost(name) {
                self.report(
                    span,
                    format!("unknown function {}", quote(name)),
                    function_help(name),
                );
            }
            return;
        }
        let mut names = Vec::new();
        arguments
            .iter()
            .for_each(|argument| argument.collect_names(&mut names));
        let product = quote(&format!("{name}*(...)"));
        let help = match names[..] {
            [index @ ("k" | "n" | "t" | "i")] => {
                self.file.faults.lose(index);
                format!("{NO_TIME_INDEX}. Multiplication needs a `*`: {product}")
            }
            _ => format!("multiplication needs a `*`: write {product}"),
        };
        self.report(span, format!("{} is not a function", quote(name)), help);
    }
}
