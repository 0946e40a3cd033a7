//! `quantize` and the `_value` methods: the only generated code that uses floating point.

use dashu_int::ops::BitTest;

use super::text::{float, indent, type_of};
use crate::emit::comment::Comment::Rustdoc;
use crate::emit::layout::{Field, Layout};
use crate::emit::names::identifier;
use crate::model::{Kind, Real};
use crate::number::{Rat, to_f64};

const QUANTIZE: &str = "The state that these values are read as, in the model's units.\n\
    A value on the edge between two cells belongs to the upper one, and an angle may have any \
    number of turns. It is `None` for NaN, for infinity, and for a value that is out of range by \
    more than its noise.";

pub fn items(layout: &Layout) -> Vec<String> {
    let mut items = Vec::new();
    let mut scales = String::new();
    let structs = [
        ("State", &layout.states, vec![quantize(&layout.states)]),
        ("Action", &layout.inputs, Vec::new()),
    ];
    for (name, fields, mut methods) in structs {
        for (i, field) in fields.iter().enumerate() {
            if let Some(real) = field.variable.real() {
                let constant = format!("{}_{i}", name.to_uppercase());
                methods.push(value(field, &constant));
                scales += &format!("\nconst {constant}: Scale = {};\n", scale(real));
            }
        }
        if !methods.is_empty() {
            items.push(format!(
                "impl {name} {{\n{}}}\n",
                indent(&methods.join("\n"))
            ));
        }
    }
    if !scales.is_empty() {
        // A checkout may have changed the template's line ends.
        items.push(include_str!("scale.rs.in").replace('\r', "") + &scales);
    }
    items
}

fn quantize(states: &[Field]) -> String {
    let (mut parameters, mut fields) = (Vec::new(), String::new());
    for (i, (field, name)) in states.iter().zip(parameter_names(states)).enumerate() {
        let code = match &field.variable.kind {
            Kind::Bool => name.clone(),
            Kind::Int { lo, hi } => format!("({lo}..={hi}).contains(&{name}).then_some({name})?"),
            Kind::Real(real) if real.wrap => format!("STATE_{i}.wrapped_code({name})?"),
            Kind::Real(_) => format!("STATE_{i}.code({name})?"),
        };
        let kind = field.variable.real().map_or(type_of(field), |_| "f64");
        parameters.push(format!("{name}: {kind}"));
        fields += &format!("        {}: {code},\n", field.name);
    }
    format!(
        "{}#[must_use]\npub fn quantize({}) -> Option<State> {{\n    Some(State {{\n{fields}    }})\n}}\n",
        Rustdoc.of(QUANTIZE, ""),
        parameters.join(", ")
    )
}

/// In lower case, since a parameter named `None` or `PERIOD` would be a pattern.
fn parameter_names(states: &[Field]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for field in states {
        let mut name = identifier(&field.spelling.to_lowercase());
        while names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

fn value(field: &Field, scale: &str) -> String {
    let Field { name, spelling, .. } = field;
    format!(
        "/// The centre of the cell that `{name}` stands for, in the model's unit.
#[must_use]
pub fn {spelling}_value(self) -> f64 {{
    {scale}.centre(self.{name})
}}
"
    )
}

fn scale(real: &Real) -> String {
    let (lo, hi, width) = (&real.range.lo, &real.range.hi, real.range.width());
    let half_cell = real.step() / Rat::from(2);
    // Counting from here keeps the error of each point tiny beside the point, and zero exact.
    let anchor = (-lo / &half_cell)
        .round()
        .clamp(0.into(), (2 * real.cells).into());
    let anchor = Rat::from(anchor);
    let quantum = quantum(&real.range.magnitude());
    let number = |value: &Rat| float(to_f64(value));
    let pair = |a: &Rat, b: &Rat| format!("[{}, {}]", number(a), number(b));
    let split = |value: &Rat| {
        let coarse = Rat::from((value / &quantum).round()) * &quantum;
        pair(&coarse, &(value - &coarse))
    };
    let fields = [
        ("cells", real.cells.to_string()),
        ("range", pair(lo, hi)),
        ("readable", pair(&(lo - &real.noise), &(hi + &real.noise))),
        ("width", number(&width)),
        ("turns", number(&(Rat::from((lo / &width).ceil()) * &width))),
        ("anchor", number(&anchor)),
        ("base", split(&(lo + &anchor * &half_cell))),
        ("half_cell", split(&half_cell)),
    ];
    let fields = fields.map(|(name, value)| format!("    {name}: {value},\n"));
    format!("Scale {{\n{}}}", fields.concat())
}

/// A power of two whose multiples are doubles up to four times `magnitude`.
fn quantum(magnitude: &Rat) -> Rat {
    let power = |bits: usize| Rat::from(crate::number::Int::ONE << bits);
    power(magnitude.numerator().bit_len()) / power(magnitude.denominator().bit_len() + 50)
}
