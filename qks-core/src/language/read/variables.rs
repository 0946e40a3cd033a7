//! The numbers of states, inputs and auxiliary variables.

use super::Reader;
use super::constants::{Rounding, an_end_of, shown};
use super::declarations::{Declaration, Domain};
use super::quantization::{CODES, Defaults};
use crate::error::quote;
use crate::language::file::Entry;
use crate::limits::{CODE_BITS, RANGE_DECADES};
use crate::model::{Aux, Kind, Real, Span, Variable};
use crate::number::{Bounds, Int, Rat};

impl<'a> Reader<'a> {
    /// States or inputs. One that fails is an integer of one value, which no later check minds.
    /// The variables, and whether none of them is a stand-in.
    pub(super) fn variables(
        &mut self,
        declarations: &[Declaration<'a>],
        defaults: Defaults,
    ) -> (Vec<Variable>, bool) {
        let mut is_whole = true;
        let variable = |declaration: &Declaration<'a>| Variable {
            name: declaration.entry.key.to_owned(),
            span: declaration.entry.key_span,
            kind: self.kind(declaration, defaults).unwrap_or_else(|| {
                is_whole = false;
                Kind::Int { lo: 0, hi: 0 }
            }),
        };
        let variables = declarations.iter().map(variable).collect();
        (variables, is_whole)
    }

    fn kind(&mut self, declaration: &Declaration<'a>, defaults: Defaults) -> Option<Kind> {
        match declaration.domain? {
            Domain::Bool => Some(Kind::Bool),
            Domain::Int(ends) => {
                let (lo, hi) = self.integer_range(declaration.entry.key, ends)?;
                Some(Kind::Int { lo, hi })
            }
            Domain::Range(ends) => self.real(declaration, ends, defaults).map(Kind::Real),
            Domain::Unbounded => None,
        }
    }

    fn real(
        &mut self,
        declaration: &Declaration<'a>,
        ends: Entry<'a>,
        defaults: Defaults,
    ) -> Option<Real> {
        let (name, options) = (declaration.entry.key, &declaration.options);
        let range = self.quantized_range(name, ends);
        let cells = self.codes(declaration, defaults);
        let proof_cells = self.proof_cells(declaration, cells, defaults);
        let unit = options
            .get("unit")
            .map_or(Some(""), |unit| self.file.text(unit));
        let wrap = options
            .get("wrap")
            .map_or(Some(false), |wrap| self.file.flag(wrap));
        let noise = options.get("noise").map_or(Some(Rat::ZERO), |noise| {
            let ast = self.file.formula(noise)?;
            self.margin("`noise`", &ast)
        });
        Some(Real {
            range: range?,
            cells: cells.unwrap_or(1),
            proof_cells,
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

    fn integer_range(&mut self, name: &str, entry: Entry<'a>) -> Option<(i32, i32)> {
        let ends = self.file.pair(entry)?;
        let [lo, hi] = ends.map(|end| self.whole(&an_end_of(name), &end));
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
    fn check_scale(&mut self, name: &str, range: &Bounds, span: Span) -> Option<()> {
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
