//! The control functions, which look up an answer and take it apart.

use super::lookup::Decide;
use crate::emit::answer::Slot;
use crate::emit::comment::Comment::Rustdoc;
use crate::emit::controller::{Controller, Limits};
use crate::emit::layout::Field;
use crate::emit::prose;
use crate::model::Kind;

/// `step`, `controllable_region` and `control_law`.
pub fn law(controller: &Controller) -> String {
    let step = format!(
        "The action for `state`, or `None` outside {}.\n{}",
        prose::domain(controller),
        prose::promise(controller, Rustdoc)
    );
    let [step, region, law] =
        [step, prose::region(controller), prose::law(controller)].map(|text| Rustdoc.of(&text, ""));
    let (word, inputs) = (&controller.law.word, &controller.layout.inputs);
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
    decide(state) & {inside} != 0
}}

{law}#[inline]
#[must_use]
pub const fn control_law(state: State) -> Action {{
    unpack(decide(state))
}}

#[inline]
const fn unpack(answer: u{width}) -> Action {{
    Action {{
{fields}    }}
}}
",
        inside = word.region,
        width = word.width,
        fields = fields(inputs, word.inputs.iter().map(value)),
    )
}

pub fn shield(controller: &Controller, limits: &Limits) -> String {
    let about = format!(
        "The allowed action nearest to `proposed`, or `None` exactly where `step` gives that.\n{}",
        prose::SHIELD
    );
    let inputs = &controller.layout.inputs;
    let clamped = |(field, [least, most]): (&Field, &[Slot; 2])| {
        let (least, most) = (value(least), value(most));
        format!("clamp(proposed.{} as i32, {least}, {most})", field.name)
    };
    format!(
        "{about}#[inline]
#[must_use]
pub const fn shield(state: State, proposed: Action) -> Option<Action> {{
    let answer = shield_decide(state);
    if answer & 1 == 0 {{
        return None;
    }}
    Some(Action {{
{fields}    }})
}}

#[inline(always)]
const fn clamp(value: i32, least: i32, most: i32) -> i32 {{
    let value = if value < least {{ least }} else {{ value }};
    if value > most {{ most }} else {{ value }}
}}
",
        about = Rustdoc.of(&about, ""),
        fields = fields(inputs, inputs.iter().zip(&limits.word.inputs).map(clamped)),
    )
}

/// The functions that find the answers. They are long, and so come last.
pub fn lookups(controller: &Controller) -> Vec<String> {
    let word = &controller.law.word;
    let law = Decide {
        prefix: "",
        lookup: &controller.law.lookup,
        width: word.width,
        about: &format!("// {}\n", word.about()),
    };
    let items = |decide: Decide| decide.items(&controller.layout.states);
    let shield = controller.shield.as_ref().map(|limits| {
        items(Decide {
            prefix: "shield_",
            lookup: &limits.lookup,
            width: limits.word.width,
            about: &format!("// {}\n", limits.word.about()),
        })
    });
    [items(law)].into_iter().chain(shield).collect()
}

/// The lines that set each field to its value, which is an `i32`.
fn fields(inputs: &[Field], values: impl Iterator<Item = String>) -> String {
    let line = |(field, value): (&Field, String)| {
        let conversion = match field.variable.kind {
            Kind::Bool => " != 0",
            Kind::Int { .. } => "",
            Kind::Real(_) => " as u16",
        };
        format!("        {}: {value}{conversion},\n", field.name)
    };
    inputs.iter().zip(values).map(line).collect()
}

/// Nothing overflows, but plain operators would check for it in a debug build.
fn value(slot: &Slot) -> String {
    let mut text = format!("(answer >> {} & {:#x}) as i32", slot.shift, slot.mask);
    if slot.stride != 1 || slot.base != 0 {
        text = format!("({text})");
    }
    if slot.stride != 1 {
        text += &format!(".wrapping_mul({})", slot.stride);
    }
    if slot.base != 0 {
        text += &format!(".wrapping_add({})", slot.base);
    }
    text
}
