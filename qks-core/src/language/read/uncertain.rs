//! Parameters that are known within bounds.

use toml::de::DeValue;

use super::Reader;
use super::constants::{Rounding, shown};
use super::terms::{Term, Value};
use crate::error::{Diagnostic, quote};
use crate::language::file::{Entry, Fields};
use crate::language::syntax::Ast;
use crate::model::{Param, Span, Var};
use crate::number::{Bounds, Rat};

const KEYS: [&str; 4] = ["range", "nominal", "tolerance", "held"];
const FORMS: &str = "write `{ nominal = 5, tolerance = 0.25 }` or `{ range = [4, 6] }`, \
                     or a plain number if it is exact";

pub struct Uncertain {
    pub extent: Extent,
    pub held: bool,
}

pub enum Extent {
    Interval([Ast; 2]),
    /// The nominal value and the tolerance.
    Toleranced([Ast; 2]),
}

impl Uncertain {
    pub fn parts(&self) -> &[Ast] {
        let (Extent::Interval(parts) | Extent::Toleranced(parts)) = &self.extent;
        parts
    }
}

impl<'a> Reader<'a> {
    /// A parameter that is written as a list or a table.
    pub(super) fn uncertain(&mut self, entry: Entry<'a>) -> Option<Uncertain> {
        if let DeValue::Array(_) = entry.value() {
            let extent = Extent::Interval(self.file.pair(entry)?);
            return Some(Uncertain { extent, held: true });
        }
        self.file.refuse_named_ends(entry, entry.key)?;
        let fields = self.file.fields(entry, &KEYS)?;
        let extent = self.extent(entry, &fields);
        let held = fields
            .get("held")
            .map_or(Some(true), |held| self.file.flag(held));
        Some(Uncertain {
            extent: extent?,
            held: held?,
        })
    }

    fn extent(&mut self, entry: Entry<'a>, fields: &Fields<'a>) -> Option<Extent> {
        let name = quote(entry.key);
        let absent = match ["range", "nominal", "tolerance"].map(|key| fields.get(key)) {
            [Some(range), None, None] => return self.file.pair(range).map(Extent::Interval),
            [None, Some(nominal), Some(tolerance)] => {
                let (nominal, tolerance) =
                    (self.file.formula(nominal), self.file.formula(tolerance));
                return Some(Extent::Toleranced([nominal?, tolerance?]));
            }
            [Some(_), Some(other), _] | [Some(_), _, Some(other)] => {
                let message = format!("{name} has both `range` and `{}`", other.key);
                let help = "keep `range`, or else `nominal` with `tolerance`";
                return self.fail(other.key_span, message, help);
            }
            [None, Some(_), None] => "tolerance",
            [None, None, Some(_)] => "nominal",
            [None, None, None] => "range",
        };
        let fault = Diagnostic::new(format!("{name} has no `{absent}`"));
        self.file
            .missing(fields, absent, fault.at(entry.span()).help(FORMS))
    }

    /// A new [`Param`], or a number if the bounds leave no choice.
    pub(super) fn parameter(&mut self, name: &str, span: Span, given: &Uncertain) -> Option<Value> {
        let bounds = match &given.extent {
            Extent::Interval(ends) => self.interval(name, ends, Rounding::Outward)?,
            Extent::Toleranced([nominal, tolerance]) => {
                let nominal = self.constant("`nominal`", nominal);
                let (share, nominal) = (self.tolerance(tolerance)?, nominal?);
                let spread = nominal.magnitude() * share;
                Bounds::new(nominal.lo - &spread, nominal.hi + spread)
            }
        };
        if bounds.lo == bounds.hi {
            return Some(Value::Term(Term::number(bounds.lo, span)));
        }
        self.uses.uncertain = Some(format!("the uncertain parameter {}", quote(name)).into());
        let var = Var::Param(self.params.len());
        self.params.push(Param {
            name: name.to_owned(),
            span,
            bounds,
            held: given.held,
        });
        Some(Value::Term(Term::var(var, false, span)))
    }

    fn tolerance(&mut self, ast: &Ast) -> Option<Rat> {
        let (share, hundred) = (self.margin("`tolerance`", ast)?, Rat::from(100));
        if share > Rat::ONE {
            let [percent, typed, meant] =
                [&share * &hundred, share.clone(), &share / &hundred].map(|value| shown(&value));
            self.file.faults.warn(
                ast.span,
                format!("a `tolerance` of {typed} is {percent} %, so the parameter may change its sign"),
                format!("it is a fraction: for {typed} %, write `{meant}`. If this is meant, write the interval as `[low, high]`"),
            );
        }
        Some(share)
    }
}
