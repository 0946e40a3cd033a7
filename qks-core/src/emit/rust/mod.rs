//! The generated Rust module.
//!
//! Everything is defined in one private inner module and re-exported. So the user's own items can
//! neither clash with a helper nor shadow a name that the code uses.

mod control;
mod quantize;

use super::Controller;
use super::layout::Field;
use super::prose::{self, Comment::Rustdoc};
use crate::model::Kind;

pub fn items(controller: &Controller) -> String {
    let constants = constants(controller);
    let names: String = constants
        .iter()
        .map(|(name, _)| format!(", {name}"))
        .collect();
    let mut parts = vec![
        structure("State", prose::STATE, &controller.layout.states, "ADC"),
        structure("Action", prose::ACTION, &controller.layout.inputs, "DAC"),
    ];
    parts.extend(constants.into_iter().map(|(_, item)| item));
    parts.push(functions(controller));
    parts.extend(quantize::items(&controller.layout));
    parts.extend(control::items(controller));
    format!(
        "// {banner}

#[rustfmt::skip]
#[allow(unused_imports, unreachable_pub, clippy::pub_use)]
pub use self::qks_generated::{{State, Action, step, controllable_region, control_law{names}}};

#[rustfmt::skip]
#[allow(unused, unreachable_pub, non_snake_case, trivial_numeric_casts)]
#[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
mod qks_generated {{
{body}}}
",
        banner = prose::BANNER,
        body = indent(&parts.join("\n")),
    )
}

fn indent(text: &str) -> String {
    let mut indented = String::with_capacity(text.len() * 5 / 4);
    for line in text.split_inclusive('\n') {
        indented += if line == "\n" { "" } else { "    " };
        indented += line;
    }
    indented
}

fn type_of(field: &Field) -> &'static str {
    match field.variable.kind {
        Kind::Bool => "bool",
        Kind::Int { .. } => "i32",
        Kind::Real(_) => "u16",
    }
}

/// An expression for exactly this double, which is finite.
fn float(value: f64) -> String {
    format!("{value:?}")
}

fn structure(name: &str, about: &str, fields: &[Field], converter: &str) -> String {
    let field = |field: &Field| {
        let docs = Rustdoc.of(&Rustdoc.field(field, converter), "    ");
        format!("{docs}    pub {}: {},\n", field.name, type_of(field))
    };
    format!(
        "{}#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\npub struct {name} {{\n{}}}\n",
        Rustdoc.of(about, ""),
        fields.iter().map(field).collect::<String>()
    )
}

/// The name and the item of each constant that this controller has.
fn constants(controller: &Controller) -> Vec<(&'static str, String)> {
    let timing = &controller.timing;
    let constant = |name, about, kind: &str, value: String| {
        let docs = Rustdoc.of(about, "");
        (name, format!("{docs}pub const {name}: {kind} = {value};\n"))
    };
    let branches = constant(
        "WCET_BRANCHES",
        prose::BRANCHES,
        "u32",
        timing.branches.to_string(),
    );
    let nanoseconds = |ns: u64| constant("WCET_NS", prose::NANOSECONDS, "u64", ns.to_string());
    let period = |seconds| constant("PERIOD", prose::PERIOD, "f64", float(seconds));
    let all = [
        Some(branches),
        timing.nanoseconds.map(nanoseconds),
        timing.period.map(period),
    ];
    all.into_iter().flatten().collect()
}

fn functions(controller: &Controller) -> String {
    let step = format!(
        "The action for `state`, or `None` outside the region.\n{}",
        Rustdoc.promise(controller)
    );
    let [step, region, law] = [&step, prose::REGION, prose::LAW].map(|text| Rustdoc.of(text, ""));
    format!(
        "{step}#[inline]
#[must_use]
pub const fn step(state: State) -> Option<Action> {{
    let answer = decide(state);
    if answer & 1 == 0 {{ None }} else {{ Some(unpack(answer)) }}
}}

{region}#[inline]
#[must_use]
pub const fn controllable_region(state: State) -> bool {{
    decide(state) & 1 != 0
}}

{law}#[inline]
#[must_use]
pub const fn control_law(state: State) -> Action {{
    unpack(decide(state))
}}
"
    )
}
