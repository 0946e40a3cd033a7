//! The limits on names, cells and actions. Cells and actions are those of the proof.

use super::Reader;
use crate::language::file::Entry;
use crate::limits::{ACTIONS, CELLS, NAMES, PAIRS, VARIABLES};
use crate::model::{Span, Variable};
use crate::number::show;

/// Generated code holds the codes of all states in one word.
const STATE_BITS: u32 = 128;
/// It holds those of all inputs in 32 bits, beside two flags.
const INPUT_BITS: u32 = 30;

impl Reader<'_> {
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
        let (cells, actions) = (combinations(states), combinations(inputs));
        let (is_small, has_few) = (cells <= CELLS as f64, actions <= ACTIONS as f64);
        if is_small {
            self.check_width(states, "states", STATE_BITS);
        } else {
            self.report_excess(states, cells, "cells", CELLS, &coarser(states, "states"));
        }
        if has_few {
            self.check_width(inputs, "inputs", INPUT_BITS);
        } else {
            self.report_excess(
                inputs,
                actions,
                "actions",
                ACTIONS,
                &coarser(inputs, "inputs"),
            );
        }
        if is_small && has_few && cells * actions > PAIRS as f64 {
            let advice = coarser(&[states, inputs].concat(), "states or inputs");
            let help = format!("it has {cells} cells and {actions} actions: {advice}");
            self.report_excess(states, cells * actions, "cells × actions", PAIRS, &help);
        }
    }

    /// A coarse proof lets the converters' codes pass what the limits on the grid would allow.
    fn check_width(&mut self, variables: &[Variable], what: &str, limit: u32) {
        let bits = |variable: &Variable| variable.codes().next_power_of_two().ilog2();
        let total: u32 = variables.iter().map(bits).sum();
        if total > limit {
            self.report(
                largest(variables, bits),
                format!("the codes of the {what} take {total} bits together: the limit is {limit}"),
                "reduce `bits` or `cells`, and shift the converter's counts to match",
            );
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
        let count = match count {
            ..1e15 => count.to_string(),
            ..1e300 => show(count),
            _ => "more than 1e300".to_owned(),
        };
        let message = format!(
            "the model has {count} {what}: the limit is {limit} (2^{})",
            limit.ilog2()
        );
        self.report(largest(variables, Variable::proof_cells), message, help);
    }
}

/// Exact up to 2^53, which is far past every limit.
fn combinations(variables: &[Variable]) -> f64 {
    variables
        .iter()
        .map(|variable| f64::from(variable.proof_cells()))
        .product()
}

/// Where the first of the largest variables is declared.
fn largest(variables: &[Variable], size: impl Fn(&Variable) -> u32) -> Span {
    let largest = variables.iter().rev().max_by_key(|variable| size(variable));
    largest.map_or(Span::default(), |variable| variable.span)
}

fn coarser(variables: &[Variable], what: &str) -> String {
    let rest = format!("narrow an integer's range, or use fewer {what}");
    if variables.iter().all(|variable| variable.real().is_none()) {
        return rest;
    }
    format!(
        "give the {what} a coarser `proof_bits`, which keeps the converter's width; \
         or reduce `bits` or `cells`, {rest}"
    )
}
