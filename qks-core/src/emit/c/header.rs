//! The header.

use super::names::{cpp_name, field_names, system_macros};
use crate::emit::comment::Comment::C;
use crate::emit::constants::{Constant, Value, constants};
use crate::emit::controller::Controller;
use crate::emit::layout::{Field, Layout};
use crate::emit::prose;
use crate::model::Kind;

pub fn header(controller: &Controller, prefix: &str) -> String {
    let (layout, upper) = (&controller.layout, prefix.to_uppercase());
    let undefine = |name| {
        format!("/* A field has this name, which some dialects define. */\n#undef {name}\n\n")
    };
    let define = |constant| define(constant, &upper, layout);
    format!(
        r#"{banner}
#ifndef {upper}_QKS_H
#define {upper}_QKS_H

#include <stdbool.h>
#include <stdint.h>

{undefined}#ifdef __cplusplus
extern "C" {{
#endif

{state}
{action}
{constants}{functions}#ifdef __cplusplus
}}
#endif

#endif
"#,
        banner = C.of(prose::BANNER, ""),
        undefined = String::from_iter(system_macros(layout).map(undefine)),
        state = structure(&format!("{prefix}_state"), prose::STATE, &layout.states),
        action = structure(&format!("{prefix}_action"), prose::ACTION, &layout.inputs),
        constants = String::from_iter(constants(controller, C).into_iter().map(define)),
        functions = functions(controller, prefix),
    )
}

fn structure(name: &str, about: &str, fields: &[Field]) -> String {
    let member = |field: &Field| {
        let kind = match field.variable.kind {
            Kind::Bool => "bool",
            Kind::Int { .. } => "int32_t",
            Kind::Real(_) => "uint16_t",
        };
        let docs = C.of(&prose::field(field, C), "    ");
        let member = format!("    {kind} {};\n", field.name);
        match cpp_name(field, fields) {
            Some(other) => {
                format!("{docs}#ifdef __cplusplus\n    {kind} {other};\n#else\n{member}#endif\n")
            }
            None => docs + &member,
        }
    };
    let mut members: String = fields.iter().map(member).collect();
    if fields.is_empty() {
        members += "    /* C has no empty struct. */\n    bool unused;\n";
    }
    format!(
        "{}typedef struct {name} {{\n{members}}} {name};\n",
        C.of(about, "")
    )
}

fn define(constant: Constant, upper: &str, layout: &Layout) -> String {
    let (kind, value) = match constant.value {
        Value::U32(value) => ("uint32_t", format!("{value}u")),
        Value::U64(value) => ("uint64_t", format!("{value}ull")),
        Value::F64(value) => ("double", format!("{value:?}")),
    };
    let name = format!("{upper}_{}", constant.name);
    // A macro would replace a field of its name.
    let definition = if field_names(layout).any(|field| field == name) {
        format!("static const {kind} {name} = {value};\n")
    } else {
        format!("#define {name} {value}\n")
    };
    let docs = C.of(&constant.about, "");
    if constant.yields() {
        format!("{docs}#ifndef {name}\n{definition}#endif\n\n")
    } else {
        format!("{docs}{definition}\n")
    }
}

fn functions(controller: &Controller, prefix: &str) -> String {
    let step = format!(
        "True within {}, and false outside. Either way `*action` becomes what `{prefix}_control_law` \
         gives.\n{}",
        prose::domain(controller),
        prose::promise(controller, C)
    );
    let [step, region, law] =
        [step, prose::region(controller), prose::law(controller)].map(|text| C.of(&text, ""));
    let mut text = format!(
        "{step}bool {prefix}_step({prefix}_state state, {prefix}_action *action);

{region}bool {prefix}_controllable_region({prefix}_state state);

{law}{prefix}_action {prefix}_control_law({prefix}_state state);

"
    );
    if controller.shield.is_some() {
        let about = format!(
            "Sets `*action` to the allowed action nearest to `proposed`. It is false exactly where \
             `{prefix}_step` is, and then sets the same action as that.\n{}",
            prose::SHIELD
        );
        text += &format!(
            "{}bool {prefix}_shield({prefix}_state state, {prefix}_action proposed, {prefix}_action *action);\n\n",
            C.of(&about, "")
        );
    }
    text
}
