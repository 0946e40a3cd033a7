//! `[spec]`: the objective and its three sets.

use super::constants::shown;
use super::names::Place;
use super::{Reader, all};
use crate::error::suggest::one_of;
use crate::error::{Diagnostic, quote};
use crate::language::file::{Entry, Fields};
use crate::model::{Cond, Deadline, Objective, Span, Spec, StateSet, Var};
use crate::number::Rat;

const KEYS: [&str; 7] = [
    "objective",
    "initial",
    "goal",
    "avoid",
    "exact_goal",
    "between_samples",
    "within",
];

impl<'a> Reader<'a> {
    /// `constraints` is `None` if some could not be read.
    pub(super) fn spec(&mut self, top: &Fields<'a>, constraints: Option<&[Cond]>) -> Option<Spec> {
        let Some(section) = top.get("spec") else {
            let fault = Diagnostic::new("the model has no `[spec]`")
                .help("add `[spec]`, with the conditions `initial = \"...\"` and `goal = \"...\"`");
            return self.file.missing(top, "spec", fault);
        };
        let fields = self.file.fields(section, &KEYS)?;
        let objective = match fields.get("objective") {
            Some(entry) => self.objective(entry),
            None => (!self.file.faults.is_lost("objective")).then_some(Objective::Recur),
        };
        let help =
            "say from which states the controller must work, as in `initial = \"abs(x) <= 1\"`";
        let initial = self.required_set(section, &fields, "initial", help);
        let exact_goal = fields
            .get("exact_goal")
            .map_or(Some(None), |entry| self.file.flag(entry).map(Some));
        let goal = match objective {
            Some(Objective::Safe) => {
                self.refuse_goal(&fields, exact_goal == Some(Some(true)));
                Some(None)
            }
            Some(_) => {
                let help =
                    "add one, as in `goal = \"abs(x) <= 0.1\"`, or write `objective = \"safe\"`";
                self.required_set(section, &fields, "goal", help).map(Some)
            }
            None => fields.get("goal").map(|goal| self.state_set(goal)),
        };
        let avoid = fields
            .get("avoid")
            .filter(|avoid| !avoid.elements().is_empty());
        let avoid = avoid.map_or(Some(None), |avoid| self.state_set(avoid).map(Some));
        let between_samples = fields.get("between_samples").map_or(Some(false), |entry| {
            self.between_samples(entry, constraints)
        });
        let within = fields.get("within").and_then(|entry| self.deadline(entry));
        Some(Spec {
            objective: objective?,
            initial: initial?,
            goal: goal?,
            avoid: avoid?,
            exact_goal: exact_goal?,
            between_samples: between_samples?,
            within,
        })
    }

    fn objective(&mut self, entry: Entry<'a>) -> Option<Objective> {
        let word = self.file.text(entry)?.trim();
        match &*word.to_ascii_lowercase() {
            "recur" => Some(Objective::Recur),
            "reach" => Some(Objective::Reach),
            "stay" => Some(Objective::Stay),
            "safe" => Some(Objective::Safe),
            _ => {
                let help = one_of(word, &["recur", "reach", "stay", "safe"]);
                self.fail(
                    entry.span(),
                    format!("unknown objective {}", quote(word)),
                    help,
                )
            }
        }
    }

    fn between_samples(&mut self, entry: Entry, constraints: Option<&[Cond]>) -> Option<bool> {
        let is_asked = self.file.flag(entry)?;
        let mut vars = constraints?.iter().flat_map(Cond::vars);
        if is_asked && !vars.any(|var| matches!(var, Var::Der(_))) {
            return self.fail(
                entry.key_span,
                "`between_samples` needs a `der` equation: a step says nothing of the time between samples",
                "describe the plant with `der(x) = ...`, or remove it",
            );
        }
        Some(is_asked)
    }

    /// An irrational time is rounded down, which asks more of the controller.
    fn deadline(&mut self, entry: Entry) -> Option<Deadline> {
        const HELP: &str = "give the time in seconds, or in samples if the model has no `period`";
        if entry.value().is_bool() {
            return self.file.wrong_type(entry, "a time", HELP);
        }
        let (ast, span) = (self.file.formula(entry)?, entry.span());
        let time = self.constant("`within`", &ast)?.lo;
        if time <= Rat::ZERO {
            return self.fail(
                span,
                format!("`within` must be positive, but is {}", shown(&time)),
                HELP,
            );
        }
        let has_period = self.symbols.contains_key("period") || self.file.faults.is_lost("period");
        if !has_period && !time.is_int() {
            let message = format!(
                "`within` counts samples in a model without `period`, and {} is not a whole number",
                shown(&time)
            );
            return self.fail(
                span,
                message,
                "give a number of samples, or add `period` at the top of the file",
            );
        }
        Some(Deadline { time, span })
    }

    fn refuse_goal(&mut self, fields: &Fields, is_exact: bool) {
        if let Some(entry) = fields
            .get("goal")
            .or(fields.get("exact_goal").filter(|_| is_exact))
            .or(fields.get("within"))
        {
            let message = format!(
                "`{}` makes no sense with the objective `safe`, which has no goal",
                entry.key
            );
            let help = "remove it, or choose the objective `recur`, `reach` or `stay`";
            self.report(entry.key_span, message, help);
        }
    }

    fn required_set(
        &mut self,
        section: Entry,
        fields: &Fields,
        key: &str,
        help: &str,
    ) -> Option<StateSet> {
        match fields.get(key) {
            Some(entry) => self.state_set(entry),
            None => {
                let fault = Diagnostic::new(format!("`[spec]` has no `{key}`"));
                self.file
                    .missing(fields, key, fault.at(section.key_span).help(help))
            }
        }
    }

    /// A condition, or the union of a list of them.
    fn state_set(&mut self, entry: Entry) -> Option<StateSet> {
        let span = entry.span();
        let parts = entry
            .elements()
            .into_iter()
            .map(|part| self.condition(part, Place::Spec));
        let parts = all(parts.collect())?;
        let union = self.join(Cond::Any, parts, span)?;
        let cond = self.terms.keep(union, span, self.file.faults)?;
        Some(StateSet { cond, span })
    }
}

/// Takes the place of a specification that could not be read.
pub fn stand_in() -> Spec {
    Spec {
        objective: Objective::Safe,
        initial: StateSet {
            cond: Cond::Any(Vec::new()),
            span: Span::default(),
        },
        goal: None,
        avoid: None,
        exact_goal: None,
        between_samples: false,
        within: None,
    }
}
