//! How many codes a real has, and how many cells the proof gives it.

use super::Reader;
use super::declarations::{Declaration, Domain};
use super::names::Role;
use crate::error::suggest::list;
use crate::error::{Diagnostic, quote};
use crate::language::file::{Entry, Fields};
use crate::limits::CODE_BITS;

pub const CODES: i64 = 1 << CODE_BITS;

/// The two keys that can give one count.
#[derive(Clone, Copy)]
struct Keys {
    bits: &'static str,
    cells: &'static str,
}

const CONVERTER: Keys = Keys {
    bits: "bits",
    cells: "cells",
};
const PROOF: Keys = Keys {
    bits: "proof_bits",
    cells: "proof_cells",
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Count {
    Cells(u32),
    Absent,
    Faulty,
}

/// The counts of a real state that has none of its own.
#[derive(Clone, Copy)]
pub struct Defaults {
    codes: Count,
    proof: Count,
}

impl Count {
    fn cells(self) -> Option<u32> {
        match self {
            Self::Cells(cells) => Some(cells),
            Self::Absent | Self::Faulty => None,
        }
    }
}

impl Keys {
    fn entry<'a>(self, options: &Fields<'a>) -> Option<Entry<'a>> {
        options.get(self.bits).or(options.get(self.cells))
    }
}

impl Reader<'_> {
    pub(super) fn defaults(&mut self, top: &Fields) -> Defaults {
        Defaults {
            codes: self.default_count(top, CONVERTER.bits, self.options.bits),
            proof: self.default_count(top, PROOF.bits, self.options.proof_bits),
        }
    }

    /// The caller's width, else the file's.
    fn default_count(&mut self, top: &Fields, key: &str, asked: Option<u32>) -> Count {
        let in_file = top.get(key).map(|entry| self.bits(entry));
        let asked = asked.map(|bits| {
            let cells = cells_of_bits(bits.into(), &format!("the option `{key}`"));
            self.file.faults.take(cells)
        });
        match asked.or(in_file) {
            Some(Some(cells)) => Count::Cells(cells),
            None if !self.file.faults.is_lost(key) => Count::Absent,
            _ => Count::Faulty,
        }
    }

    fn bits(&mut self, entry: Entry) -> Option<u32> {
        let cells = cells_of_bits(self.whole_entry(entry)?, &quote(entry.key));
        self.file
            .faults
            .take(cells.map_err(|fault| fault.at(entry.span())))
    }

    /// The variable's own count. A state without one takes `default`.
    fn count(&mut self, declaration: &Declaration, keys: Keys, default: Count) -> Count {
        let (name, options) = (quote(declaration.entry.key), &declaration.options);
        let cells = match (options.get(keys.bits), options.get(keys.cells)) {
            (None, None) if declaration.role == Role::State => return default,
            (None, None) => return Count::Absent,
            (Some(bits), None) => self.bits(bits),
            (None, Some(cells)) => self.whole_entry(cells).and_then(|count| match count {
                1..=CODES => Some(count as u32),
                _ => self.fail(
                    cells.span(),
                    format!(
                        "{name} has {count} {}: the limit for a variable is 1 to {CODES} ({CODE_BITS} bits)",
                        keys.cells.replace('_', " ")
                    ),
                    "choose a number of cells within the limit",
                ),
            }),
            (Some(_), Some(cells)) => {
                let message = format!("{name} has both `{}` and `{}`", keys.bits, keys.cells);
                self.fail(cells.key_span, message, "keep one of the two")
            }
        };
        cells.map_or(Count::Faulty, Count::Cells)
    }

    pub(super) fn codes(&mut self, declaration: &Declaration, defaults: Defaults) -> Option<u32> {
        let count = self.count(declaration, CONVERTER, defaults.codes);
        if count == Count::Absent && declaration.role == Role::Input {
            let name = quote(declaration.entry.key);
            let fault = Diagnostic::new(format!(
                "the real input {name} needs its own `bits` or `cells`"
            ))
            .at(declaration.entry.key_span)
            .help("add `bits = 3` or `cells = 5` beside its range; each cell is one action");
            return self.file.missing(&declaration.options, "cells", fault);
        }
        count.cells()
    }

    /// The count that is asked for, if there is one and it fits the `codes`.
    pub(super) fn proof_cells(
        &mut self,
        declaration: &Declaration,
        codes: Option<u32>,
        defaults: Defaults,
    ) -> Option<u32> {
        let (cells, codes) = (
            self.count(declaration, PROOF, defaults.proof).cells()?,
            codes?,
        );
        let Err(rule) = fits(declaration, codes, cells) else {
            return Some(cells);
        };
        let own = PROOF.entry(&declaration.options);
        let asked = match own {
            Some(entry) => quote(entry.key),
            None => format!("the default `proof_bits = {}`", cells.ilog2()),
        };
        let name = quote(declaration.entry.key);
        let message = format!(
            "{asked} gives {name} {cells} proof cells, which do not fit its {codes} codes: {rule}"
        );
        let fitting = |count: &u32| fits(declaration, codes, *count).is_ok();
        let near = [
            (1..cells).rev().find(fitting),
            (cells..=CODES as u32).find(fitting),
        ];
        let near: Vec<_> = near
            .iter()
            .flatten()
            .map(|count| format!("`proof_cells = {count}`"))
            .collect();
        let span = own.map_or(declaration.entry.key_span, |entry| entry.span());
        self.fail(span, message, format!("give {name} {}", near.join(" or ")))
    }

    /// One error for all the real states that nothing quantizes.
    pub(super) fn check_quantized(&mut self, states: &[Declaration], defaults: Defaults) {
        let is_bare = |state: &&Declaration| {
            matches!(state.domain, Some(Domain::Range(_)))
                && !state.options.has_strays
                && CONVERTER.entry(&state.options).is_none()
        };
        let bare = states.iter().filter(is_bare).map(|state| state.entry);
        if let (Count::Absent, Some(first)) = (defaults.codes, bare.clone().next()) {
            self.report(
                first.key_span,
                format!(
                    "no `bits` is given for {}",
                    list(bare.map(|state| state.key))
                ),
                "give the ADC width: as an option (`bits = 10`, `.bits(10)` or `--bits 10`), \
                 as `bits = 10` at the top of the file, or as `bits` or `cells` on the variable",
            );
        }
    }
}

/// The rule that this many proof cells would break. The controller reads a state, and a pending
/// action, bit by bit, so it can join their codes only by ignoring low bits.
fn fits(declaration: &Declaration, codes: u32, cells: u32) -> Result<(), &'static str> {
    let is_read = declaration.role == Role::State || declaration.delay().is_some();
    let (holds, rule) = if cells > codes && declaration.role == Role::Input {
        (false, "an input's proof is never finer than its codes")
    } else if cells > codes {
        (
            cells.is_multiple_of(codes),
            "a finer proof divides each code into a whole number of cells",
        )
    } else if is_read {
        (
            codes.is_multiple_of(cells) && (codes / cells).is_power_of_two(),
            "a coarser proof must divide the codes into groups of a power of two",
        )
    } else {
        (
            codes.is_multiple_of(cells),
            "its actions must divide the codes evenly",
        )
    };
    holds.then_some(()).ok_or(rule)
}

fn cells_of_bits(bits: i64, subject: &str) -> Result<u32, Diagnostic> {
    if (1..=CODE_BITS.into()).contains(&bits) {
        return Ok(1 << bits);
    }
    let message = format!("{subject} is {bits}: the limit for a variable is 1 to {CODE_BITS} bits");
    Err(Diagnostic::new(message)
        .help("choose a width within the limit; shift the counts of a wider converter right"))
}
