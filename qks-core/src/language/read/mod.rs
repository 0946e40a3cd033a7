//! A TOML document to a [`Model`]: declare all names, evaluate parameters and definitions in the
//! order of their dependencies, read the variables, the plant and the specification, and check
//! the whole. Each step goes on past the faults of the earlier ones, with a stand-in for each
//! part that failed, so a model is good only if no fault was reported.

mod conditions;
mod constants;
mod declarations;
mod delays;
mod domains;
mod expressions;
mod formulas;
mod functions;
mod lines;
mod names;
mod order;
mod overrides;
mod plant;
mod quantization;
mod rates;
mod sizes;
mod spec;
mod terms;
mod uncertain;
mod unknown;
mod variables;

use std::collections::BTreeMap;

use self::names::{Role, Symbol, Uses};
use self::terms::Terms;
use super::faults::Faults;
use super::file::{
    Entry, Fields, Item, Values, parse_toml, too_large, with_plain_spaces, without_broken_lines,
};
use crate::enclosure::Undefined;
use crate::error::{Diagnostic, Error};
use crate::limits::FILE_BYTES;
use crate::model::{Model, Param, Source, Span};
use crate::options::Options;

const SECTIONS: [&str; 10] = [
    "period",
    "bits",
    "proof_bits",
    "params",
    "define",
    "state",
    "input",
    "aux",
    "plant",
    "spec",
];

impl Model {
    /// Reads a model, with the `bits`, `proof_bits` and `set` of `options` applied. The error holds all of the
    /// file's faults.
    pub fn parse(source: Source, options: &Options) -> Result<Self, Error> {
        Self::parse_reviewed(source, options, |_| Vec::new())
    }

    /// If the model is refused while its states and its specification are whole, the error also
    /// holds what `review` finds in those, so that a later stage's faults show at once.
    pub fn parse_reviewed(
        source: Source,
        options: &Options,
        review: fn(&Self) -> Vec<Diagnostic>,
    ) -> Result<Self, Error> {
        if source.text.len() > FILE_BYTES {
            return Err(Error::in_model(&source, &[too_large()]));
        }
        let source = with_plain_spaces(source);
        let mut faults = Faults::default();
        let model = match parse_toml(&source.text) {
            Some(document) => read(&source, &document, options, &mut faults),
            None => without_broken_lines(&source, &mut faults)
                .and_then(|rest| read(&source, &parse_toml(&rest)?, options, &mut faults)),
        };
        match model {
            Some((model, _)) if faults.count() == 0 => Ok(model),
            Some((model, true)) => {
                review(&model)
                    .into_iter()
                    .for_each(|fault| faults.add(fault));
                Err(faults.into_error(&source))
            }
            _ => Err(faults.into_error(&source)),
        }
    }
}

/// The model, and whether its states and its specification were read without a stand-in.
fn read(
    source: &Source,
    document: &Item,
    options: &Options,
    faults: &mut Faults,
) -> Option<(Model, bool)> {
    let mut reader = Reader {
        file: Values::new(source, faults),
        options,
        symbols: BTreeMap::new(),
        uses: Uses::default(),
        uses_period: false,
        terms: Terms::default(),
        params: Vec::new(),
        undefined: Vec::new(),
    };
    reader.model(Entry {
        key: "the model",
        key_span: Span::default(),
        item: document,
    })
}

struct Reader<'a> {
    file: Values<'a>,
    options: &'a Options,
    symbols: BTreeMap<&'a str, Symbol>,
    /// What the expression at hand has named so far.
    uses: Uses,
    /// Whether the plant depends on the time between samples.
    uses_period: bool,
    terms: Terms,
    params: Vec<Param>,
    /// Terms without a value, which are reported once the variables have their names.
    undefined: Vec<Undefined>,
}

impl<'a> Reader<'a> {
    fn model(&mut self, document: Entry<'a>) -> Option<(Model, bool)> {
        let top = self.file.fields(document, &SECTIONS)?;
        let [params, defines, states, inputs, aux] =
            ["params", "define", "state", "input", "aux"].map(|key| self.section(&top, key));
        self.check_counts(&[&params, &defines], &[&states, &inputs, &aux])?;
        self.check_has_state(&top);

        let states = self.declarations(&states, Role::State);
        let inputs = self.declarations(&inputs, Role::Input);
        let aux = self.declarations(&aux, Role::Aux);
        self.declare_variables([&states, &inputs, &aux]);
        self.evaluate_formulas(top.get("period"), &params, &defines);

        let defaults = self.defaults(&top);
        self.check_quantized(&states, defaults);
        let memory = self.memory(states.len(), &inputs);
        let (measured, has_states) = self.variables(&states, defaults);
        let (inputs, has_inputs) = self.variables(&inputs, defaults);
        let pending = memory.pending().map(|(_, input)| &inputs[input]);
        let states: Vec<_> = measured.iter().chain(pending).cloned().collect();
        let aux = aux.iter().map(|aux| self.auxiliary(aux)).collect();
        let faults = self.file.faults.count();
        self.check_grid(&states, &inputs);
        let is_whole = has_states && (has_inputs || memory.0.is_empty());
        let has_grid = is_whole && !states.is_empty() && self.file.faults.count() == faults;

        let (constraints, written) = self.plant(&top, &measured, &defines).unzip();
        let is_complete = constraints.is_some();
        let spec = self.spec(&top, constraints.as_deref());
        let is_reviewable = has_grid && spec.is_some();
        let mut model = Model {
            source: self.file.source.clone(),
            period: self.period(),
            params: std::mem::take(&mut self.params),
            constants: params
                .iter()
                .filter_map(|param| self.shown_constant(param.key))
                .collect(),
            states,
            inputs,
            memory,
            aux,
            constraints: constraints.unwrap_or_default(),
            written: written.unwrap_or_default(),
            spec: spec.unwrap_or_else(spec::stand_in),
            warnings: Vec::new(),
        };
        if model.period.is_some() && !self.uses_period && self.file.faults.count() == 0 {
            self.file
                .faults
                .warnings
                .extend(rates::prime_as_rate(&model));
        }
        model.warnings = self.file.faults.take_warnings();
        model.constraints.extend(crate::plant::confinement(&model));
        model.constraints.extend(delays::latches(&model));
        self.check_domains(&model, is_complete);
        Some((model, is_reviewable && self.undefined.is_empty()))
    }

    fn section(&mut self, top: &Fields<'a>, key: &str) -> Vec<Entry<'a>> {
        let entries = top.get(key).and_then(|entry| self.file.table(entry));
        entries.unwrap_or_default()
    }

    fn check_has_state(&mut self, top: &Fields) {
        let fault = Diagnostic::new("the model has no state").help(
            "declare what the controller measures under `[state]`: `x = { range = [-1, 1] }`",
        );
        match top.get("state") {
            None => _ = self.file.missing::<()>(top, "state", fault),
            Some(entry) => self.file.require_entries(entry, fault),
        }
    }

    fn report(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.file.faults.report(span, message, help);
    }

    /// Reports a fault, and gives up on the value at hand.
    fn fail<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.file.faults.fail(span, message, help)
    }
}

/// All the values, if none failed. They come as a list so that each has reported its faults.
fn all<T>(values: Vec<Option<T>>) -> Option<Vec<T>> {
    values.into_iter().collect()
}
