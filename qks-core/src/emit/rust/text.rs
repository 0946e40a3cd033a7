//! Small pieces of Rust's syntax.

use crate::emit::layout::Field;
use crate::model::Kind;

pub fn indent(text: &str) -> String {
    let mut indented = String::with_capacity(text.len() * 5 / 4);
    for line in text.split_inclusive('\n') {
        indented += if line == "\n" { "" } else { "    " };
        indented += line;
    }
    indented
}

pub fn type_of(field: &Field) -> &'static str {
    match field.variable.kind {
        Kind::Bool => "bool",
        Kind::Int { .. } => "i32",
        Kind::Real(_) => "u16",
    }
}

/// An expression for exactly this double, which is finite.
pub fn float(value: f64) -> String {
    format!("{value:?}")
}
