//! How many codes each variable has, and the limits on variables, cells and actions.

use super::Reader;
use super::names::Role;
use super::variables::Declaration;
use crate::error::{Diagnostic, quote};
use crate::limits::{ACTIONS, CELLS, CODE_BITS, NAMES, PAIRS, RANGE_DECADES, VARIABLES};
use crate::model::file::{Entry, Fields};
use crate::model::suggest::list;
use crate::model::{Span, Variable};
use crate::number::{Bounds, Int, Rat, show};

const CODES: i64 = 1 << CODE_BITS;

/// The quantization of a real state that has none of its own.
#[derive(Clone, Copy)]
pub enum DefaultBits {
    Cells(u32),
    Absent,
    Faulty,
}

impl<'a> Reader<'a> {
    /// The caller's `bits`, else the file's.
    pub(super) fn default_bits(&mut self, top: &Fields) -> DefaultBits {
        let in_file = top.get("bits").map(|entry| self.bits(entry));
        let asked = self.options.bits.map(|bits| {
            let cells = cells_of_bits(bits.into(), "the option `bits`");
            self.file.faults.take(cells)
        });
        match asked.or(in_file) {
            Some(Some(cells)) => DefaultBits::Cells(cells),
            None if !self.file.faults.is_lost("bits") => DefaultBits::Absent,
            _ => DefaultBits::Faulty,
        }
    }

    fn bits(&mut self, entry: Entry) -> Option<u32> {
        let cells = cells_of_bits(self.whole_entry(entry)?, "`bits`");
        self.file
            .faults
            .take(cells.map_err(|fault| fault.at(entry.span())))
    }

    pub(super) fn cells(&mut self, declaration: &Declaration, default: DefaultBits) -> Option<u32> {
        let Declaration {
            entry,
            options,
            role,
            ..
        } = declaration;
        let name = quote(entry.key);
        match (options.get("bits"), options.get("cells"), default) {
            (Some(bits), None, _) => self.bits(bits),
            (None, Some(cells), _) => match self.whole_entry(cells)? {
                count @ 1..=CODES => Some(count as u32),
                count => self.fail(
                    cells.span(),
                    format!("{name} has {count} cells: the limit for a variable is 1 to {CODES} ({CODE_BITS} bits)"),
                    "choose a number of cells within the limit",
                ),
            },
            (Some(_), Some(cells), _) => {
                let message = format!("{name} has both `bits` and `cells`");
                self.fail(cells.key_span, message, "keep one of the two")
            }
            _ if *role == Role::Input => {
                let fault = Diagnostic::new(format!("the real input {name} needs its own `bits` or `cells`"))
                    .at(entry.key_span)
                    .help("add `bits = 3` or `cells = 5` beside its range; each cell is one action");
                self.file.missing(options, "cells", fault)
            }
            (_, _, DefaultBits::Cells(cells)) => Some(cells),
            _ => None,
        }
    }

    pub(super) fn report_no_bits(&mut self, states: &[Entry]) {
        if let Some(first) = states.first() {
            self.report(
                first.key_span,
                format!(
                    "no `bits` is given for {}",
                    list(states.iter().map(|state| state.key))
                ),
                "give the ADC width: as an option (`bits = 10`, `.bits(10)` or `--bits 10`), \
                 as `bits = 10` at the top of the file, or as `bits` or `cells` on the variable",
            );
        }
    }

    pub(super) fn integer_range(&mut self, name: &str, entry: Entry<'a>) -> Option<(i32, i32)> {
        let ends = self.file.pair(entry)?;
        let (lo, hi) = (self.whole(&ends[0]), self.whole(&ends[1]));
        self.interval_of(name, lo?.into(), hi?.into(), entry.span())?;
        match (i32::try_from(lo?), i32::try_from(hi?)) {
            (Ok(lo), Ok(hi)) if i64::from(hi) - i64::from(lo) < CODES => Some((lo, hi)),
            _ => self.fail(
                entry.span(),
                format!(
                    "the range of {} is too large: the limit for an integer is {CODES} values \
                     ({CODE_BITS} bits), all within `i32`",
                    quote(name)
                ),
                "narrow it, or count in larger steps",
            ),
        }
    }

    /// The generated code and the reports compute with a range in doubles.
    pub(super) fn check_scale(&mut self, name: &str, range: &Bounds, span: Span) -> Option<()> {
        let largest = Rat::from(Int::from(10).pow(RANGE_DECADES));
        if range.magnitude() > largest || range.width() * largest < Rat::ONE {
            let message = format!(
                "the range of {} is past the limit: its ends must lie within ±1e{RANGE_DECADES}, \
                 and 1e-{RANGE_DECADES} or more apart",
                quote(name)
            );
            return self.fail(span, message, "change its unit");
        }
        Some(())
    }

    pub(super) fn check_counts(
        &mut self,
        formulas: &[&[Entry]],
        variables: &[&[Entry]],
    ) -> Option<()> {
        let limits = [
            (formulas, NAMES, "parameters and definitions"),
            (variables, VARIABLES, "variables"),
        ];
        for (sections, limit, what) in limits {
            let entries = sections.concat();
            if let Some(surplus) = entries.get(limit) {
                let message = format!(
                    "the model has {} {what}: the limit is {limit}",
                    entries.len()
                );
                return self.fail(surplus.key_span, message, format!("use fewer {what}"));
            }
        }
        Some(())
    }

    pub(super) fn check_grid(&mut self, states: &[Variable], inputs: &[Variable]) {
        const COARSER: &str = "reduce `bits` or `cells`, narrow an integer's range, or use fewer";
        let (cells, actions) = (combinations(states), combinations(inputs));
        if cells > CELLS as f64 {
            self.report_excess(states, cells, "cells", CELLS, &format!("{COARSER} states"));
        }
        if actions > ACTIONS as f64 {
            self.report_excess(
                inputs,
                actions,
                "actions",
                ACTIONS,
                &format!("{COARSER} inputs"),
            );
        }
        if cells <= CELLS as f64 && actions <= ACTIONS as f64 && cells * actions > PAIRS as f64 {
            let help =
                format!("it has {cells} cells and {actions} actions: {COARSER} states or inputs");
            self.report_excess(states, cells * actions, "cells × actions", PAIRS, &help);
        }
    }

    fn report_excess(
        &mut self,
        variables: &[Variable],
        count: f64,
        what: &str,
        limit: u64,
        help: &str,
    ) {
        let largest = variables
            .iter()
            .rev()
            .max_by_key(|variable| variable.codes());
        let count = match count {
            ..1e15 => count.to_string(),
            ..1e300 => show(count),
            _ => "more than 1e300".to_owned(),
        };
        let message = format!(
            "the model has {count} {what}: the limit is {limit} (2^{})",
            limit.ilog2()
        );
        self.report(
            largest.map_or(Span::default(), |variable| variable.span),
            message,
            help,
        );
    }
}

/// Exact up to 2^53, which is far past every limit.
fn combinations(variables: &[Variable]) -> f64 {
    variables
        .iter()
        .map(|variable| f64::from(variable.codes()))
        .product()
}

fn cells_of_bits(bits: i64, subject: &str) -> Result<u32, Diagnostic> {
    if (1..=CODE_BITS.into()).contains(&bits) {
        return Ok(1 << bits);
    }
    let message = format!("{subject} is {bits}: the limit for a variable is 1 to {CODE_BITS} bits");
    Err(Diagnostic::new(message)
        .help("choose a width within the limit; shift the counts of a wider converter right"))
}
