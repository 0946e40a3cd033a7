//! The source: the control functions, which look up an answer and take it apart.

use super::lookup::{Decide, macros};
use crate::emit::answer::Slot;
use crate::emit::comment::Comment::C;
use crate::emit::controller::{Controller, Limits};
use crate::emit::layout::Field;
use crate::emit::prose;
use crate::model::Kind;

pub fn source(controller: &Controller, stem: &str, prefix: &str) -> String {
    let mut text = format!(
        "{}\n#include \"{stem}.h\"\n\n{}{}",
        C.of(prose::BANNER, ""),
        macros(controller.form),
        law(controller, prefix)
    );
    if let Some(limits) = &controller.shield {
        text += &shield(controller, limits, prefix);
    }
    text
}

fn law(controller: &Controller, prefix: &str) -> String {
    let (word, layout) = (&controller.law.word, &controller.layout);
    let decide = Decide {
        prefix: &format!("{prefix}_"),
        state: &format!("{prefix}_state"),
        lookup: &controller.law.lookup,
        width: word.width,
        about: word.about(),
    };
    let mut fields = fields(&layout.inputs, word.inputs.iter().map(value));
    if layout.inputs.is_empty() {
        fields += "    (void)answer;\n";
    }
    format!(
        "{decide}
static void {prefix}_unpack(uint{width}_t answer, {prefix}_action *action)
{{
{fields}}}

bool {prefix}_step({prefix}_state state, {prefix}_action *action)
{{
    const uint{width}_t answer = {prefix}_decide(state);
    {prefix}_unpack(answer, action);
    return (answer & 1u) != 0u;
}}

bool {prefix}_controllable_region({prefix}_state state)
{{
    return ({prefix}_decide(state) & {inside}u) != 0u;
}}

{prefix}_action {prefix}_control_law({prefix}_state state)
{{
    {prefix}_action action;
    {prefix}_unpack({prefix}_decide(state), &action);
    return action;
}}
",
        decide = decide.items(&layout.states),
        width = word.width,
        inside = word.region,
    )
}

fn shield(controller: &Controller, limits: &Limits, prefix: &str) -> String {
    let (word, layout) = (&limits.word, &controller.layout);
    let decide = Decide {
        prefix: &format!("{prefix}_shield_"),
        state: &format!("{prefix}_state"),
        lookup: &limits.lookup,
        width: word.width,
        about: word.about(),
    };
    let clamped = |(field, [least, most]): (&Field, &[Slot; 2])| {
        let (name, least, most) = (&field.name, value(least), value(most));
        format!("{prefix}_clamp(proposed.{name},\n        {least}, {most})")
    };
    let inputs = &layout.inputs;
    let mut fields = fields(inputs, inputs.iter().zip(&word.inputs).map(clamped));
    if inputs.is_empty() {
        fields += &format!("    (void)proposed;\n    (void){prefix}_clamp;\n");
    }
    format!(
        "{decide}
static int32_t {prefix}_clamp(int32_t value, int32_t least, int32_t most)
{{
    value = value < least ? least : value;
    return value > most ? most : value;
}}

bool {prefix}_shield({prefix}_state state, {prefix}_action proposed, {prefix}_action *action)
{{
    const uint{width}_t answer = {prefix}_shield_decide(state);
    if ((answer & 1u) == 0u) {{
        {prefix}_unpack({idle:#x}u, action);
        return false;
    }}
{fields}    return true;
}}
",
        decide = decide.items(&layout.states),
        width = word.width,
        idle = controller.law.lookup.outside,
    )
}

/// The statements that set each field to its value, which is an `int32_t`.
fn fields(inputs: &[Field], values: impl Iterator<Item = String>) -> String {
    let statement = |(field, value): (&Field, String)| {
        let value = match field.variable.kind {
            Kind::Bool => format!("{value} != 0"),
            Kind::Int { .. } => value,
            Kind::Real(_) => format!("(uint16_t){value}"),
        };
        format!("    action->{} = {value};\n", field.name)
    };
    if inputs.is_empty() {
        return "    action->unused = false;\n".to_owned();
    }
    inputs.iter().zip(values).map(statement).collect()
}

fn value(slot: &Slot) -> String {
    let stored = format!("(int32_t)((answer >> {}) & {:#x}u)", slot.shift, slot.mask);
    match (slot.stride, slot.base) {
        (1, 0) => stored,
        (1, base) => format!("(int32_t)({stored} + {base})"),
        (stride, 0) => format!("(int32_t)({stored} * {stride})"),
        (stride, base) => format!("(int32_t)({stored} * {stride} + {base})"),
    }
}
