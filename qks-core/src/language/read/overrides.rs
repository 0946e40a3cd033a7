//! The option `set`: another value for a parameter or for `period`.

use super::Reader;
use super::formulas::{Body, Formula};
use super::names::Role;
use super::uncertain::{Extent, Uncertain};
use crate::error::suggest::{did_you_mean, list};
use crate::error::{Diagnostic, nearest, quote};
use crate::language::syntax::{Ast, Form, Text};
use crate::model::Span;
use crate::number::Rat;

impl<'a> Reader<'a> {
    pub(super) fn set(&mut self, formulas: &mut Vec<Formula<'a>>, name: &str, value: &str) {
        let name = self.declared_as(name);
        if name == "period" && !self.symbols.contains_key(name) {
            // A model without a period may be given one: enter any, for the override to replace.
            let (name, span, role) = ("period", Span::default(), Role::Period);
            self.declare(name, span, role);
            let body = Some(Body::Plain(Ast::new(Form::Number(Rat::ONE), span)));
            formulas.push(Formula {
                name,
                span,
                role,
                body,
                set: None,
            });
        }
        let settable =
            |formula: &&mut Formula| formula.name == name && formula.role != Role::Definition;
        let Some(formula) = formulas.iter_mut().find(settable) else {
            return self.cannot_set(name);
        };
        let place = format!("`set` {}", quote(&format!("{name} = {value}")));
        let before = self.file.faults.count();
        let ast = self.file.parse(&Text::elsewhere(value, formula.span));
        self.file.faults.place_since(before, &place);
        formula.body = match formula.body.take() {
            Some(Body::Plain(_)) => ast.map(Body::Plain),
            Some(Body::Uncertain(Uncertain { extent, held })) => match extent {
                Extent::Toleranced([_, tolerance]) => ast.map(|nominal| {
                    let extent = Extent::Toleranced([nominal, tolerance]);
                    Body::Uncertain(Uncertain { extent, held })
                }),
                Extent::Interval(_) => {
                    let name = quote(name);
                    let kept = if held { "" } else { ", held = false" };
                    self.fail(
                        formula.span,
                        format!(
                            "cannot `set` {name}: it is an interval, which has no nominal value"
                        ),
                        format!(
                            "edit the interval, name a parameter in its ends and set that, \
                             or write it as `{{ nominal = ..., tolerance = ...{kept} }}`"
                        ),
                    )
                }
            },
            None => None,
        };
        formula.set = Some(place);
    }

    fn cannot_set(&mut self, name: &str) {
        let parameters = self
            .symbols
            .iter()
            .filter(|(_, symbol)| symbol.role == Role::Parameter);
        let settable = parameters.map(|(name, _)| *name).chain(["period"]);
        let help = match nearest(name, settable.clone()) {
            Some(nearest) => did_you_mean(nearest),
            None => format!("`set` takes {}", list(settable)),
        };
        let fault =
            |reason| Diagnostic::new(format!("cannot `set` {}: {reason}", quote(name))).help(help);
        match self.symbols.get(name) {
            Some(symbol) => {
                let reason = format!("it is {}, not a parameter", symbol.role.noun());
                self.file.faults.add(fault(reason).at(symbol.span));
            }
            None if self.file.faults.is_lost(name) => {}
            None => self
                .file
                .faults
                .add(fault("the model has no such parameter".to_owned())),
        }
    }
}
