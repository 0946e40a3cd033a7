//! Freestanding C99: a header, and a source that needs nothing else.

use super::Controller;
use super::branches::{Branches, Syntax};
use super::layout::{Field, Layout};
use super::names::spell_name;
use super::prose::{self, Comment::C};
use super::table::Table;
use crate::diagram::{Diagram, Edge};
use crate::error::{Error, ErrorKind};
use crate::model::Kind;
use crate::options::Form;

/// The text of `{stem}.c` and of `{stem}.h`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CFiles {
    pub source: String,
    pub header: String,
}

pub fn files(controller: &Controller, stem: &str) -> Result<CFiles, Error> {
    let refuse = |message| Error::new(ErrorKind::Input, message);
    let prefix = spell_name(&stem.replace(['-', '.', ' ', '+'], "_")).map_err(|cause| {
        refuse(format!(
            "error: the C file's stem {stem:?} cannot start the names of its functions: {cause}\n\
             help: name the file like a C identifier, as in `buck.c`"
        ))
    })?;
    let Layout { states, inputs, .. } = &controller.layout;
    if let Some(field) = states
        .iter()
        .chain(inputs)
        .find(|f| is_macro(&f.name, &prefix))
    {
        return Err(refuse(format!(
            "error: `{}` cannot name a field in C, where that name is kept for a macro\n\
             help: rename the variable",
            field.name
        )));
    }
    Ok(CFiles {
        source: source(controller, stem, &prefix),
        header: header(controller, &prefix),
    })
}

/// Whether the compiler, `<stdint.h>` or our own header may define `name`.
fn is_macro(name: &str, prefix: &str) -> bool {
    let own = name.strip_prefix(&prefix.to_uppercase());
    let limits = [
        "INT",
        "UINT",
        "SIZE_",
        "PTRDIFF_",
        "SIG_ATOMIC_",
        "WCHAR_",
        "WINT_",
    ];
    matches!(
        own,
        Some("_QKS_H" | "_WCET_BRANCHES" | "_WCET_NS" | "_PERIOD")
    ) || name == "QKS_NODE"
        || (name.starts_with("__") && name.len() > 2)
        || (limits.iter().any(|start| name.starts_with(start))
            && ["_MIN", "_MAX", "_WIDTH"]
                .iter()
                .any(|end| name.ends_with(end)))
}

fn type_of(field: &Field) -> &'static str {
    match field.variable.kind {
        Kind::Bool => "bool",
        Kind::Int { .. } => "int32_t",
        Kind::Real(_) => "uint16_t",
    }
}

fn structure(name: &str, about: &str, fields: &[Field], converter: &str) -> String {
    let member = |field: &Field| {
        let docs = C.of(&C.field(field, converter), "    ");
        format!("{docs}    {} {};\n", type_of(field), field.name)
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

fn header(controller: &Controller, prefix: &str) -> String {
    let Controller { layout, timing, .. } = controller;
    let upper = prefix.to_uppercase();
    let define = |name: &str, about, value: String| {
        format!("{}#define {upper}_{name} {value}\n\n", C.of(about, ""))
    };
    let mut constants = define(
        "WCET_BRANCHES",
        prose::BRANCHES,
        format!("{}u", timing.branches),
    );
    if let Some(ns) = timing.nanoseconds {
        constants += &define("WCET_NS", prose::NANOSECONDS, format!("{ns}ull"));
    }
    if let Some(seconds) = timing.period {
        constants += &define("PERIOD", prose::PERIOD, format!("{seconds:?}"));
    }
    let step = format!(
        "Whether `state` lies in the region. Either way `*action` becomes what \
         `{prefix}_control_law` gives.\n{}",
        C.promise(controller)
    );
    let [banner, step, region, law] =
        [prose::BANNER, &step, prose::REGION, prose::LAW].map(|text| C.of(text, ""));
    let state = structure(
        &format!("{prefix}_state"),
        prose::STATE,
        &layout.states,
        "ADC",
    );
    let action = structure(
        &format!("{prefix}_action"),
        prose::ACTION,
        &layout.inputs,
        "DAC",
    );
    format!(
        r#"{banner}
#ifndef {upper}_QKS_H
#define {upper}_QKS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

{state}
{action}
{constants}{step}bool {prefix}_step({prefix}_state state, {prefix}_action *action);

{region}bool {prefix}_controllable_region({prefix}_state state);

{law}{prefix}_action {prefix}_control_law({prefix}_state state);

#ifdef __cplusplus
}}
#endif

#endif
"#
    )
}

fn source(controller: &Controller, stem: &str, prefix: &str) -> String {
    let layout = &controller.layout;
    let (data, walk) = match controller.form {
        Form::Branches => branches(&controller.diagram, layout, prefix),
        Form::Table => table(&Table::new(&controller.diagram, layout), prefix),
    };
    format!(
        r#"{banner}
#include "{stem}.h"

/* The codes of all states, side by side. */
typedef uint{key_width}_t {prefix}_key;
{data}
/* Bit 0 of the answer is set inside the region. The bits above it hold the codes of the inputs. */
static uint32_t {prefix}_decide({prefix}_state state)
{{
{key}{walk}}}

static void {prefix}_unpack(uint32_t answer, {prefix}_action *action)
{{
{unpack}}}

bool {prefix}_step({prefix}_state state, {prefix}_action *action)
{{
    const uint32_t answer = {prefix}_decide(state);
    {prefix}_unpack(answer, action);
    return (answer & 1u) != 0u;
}}

bool {prefix}_controllable_region({prefix}_state state)
{{
    return ({prefix}_decide(state) & 1u) != 0u;
}}

{prefix}_action {prefix}_control_law({prefix}_state state)
{{
    {prefix}_action action;
    {prefix}_unpack({prefix}_decide(state), &action);
    return action;
}}
"#,
        banner = C.of(prose::BANNER, ""),
        key_width = layout.key_width(),
        key = key(layout, prefix),
        unpack = unpack(&layout.inputs),
    )
}

/// Declares the `key`, which means something only if the codes are `in_range`.
fn key(layout: &Layout, prefix: &str) -> String {
    let mut text = format!("    uint32_t in_range = 1u, code;\n    {prefix}_key key = 0u;\n");
    for field in &layout.states {
        text += &match field.offset() {
            0 => format!("    code = (uint32_t)state.{};\n", field.name),
            lo => format!(
                "    code = (uint32_t)state.{} - (uint32_t){lo};\n",
                field.name
            ),
        };
        if field.needs_range_check() {
            text += &format!(
                "    in_range &= (uint32_t)(code <= {}u);\n",
                field.top_code()
            );
        }
        if field.bits() > 0 {
            text += &format!("    key |= ({prefix}_key)code << {};\n", field.shift);
        }
    }
    text
}

fn unpack(inputs: &[Field]) -> String {
    let member = |field: &Field| {
        let code = format!("((answer >> {}) & {:#x}u)", field.shift, field.mask());
        let value = match field.variable.kind {
            Kind::Bool => format!("{code} != 0u"),
            Kind::Int { lo, .. } => format!("(int32_t)((int32_t){code} + {lo})"),
            Kind::Real(_) => format!("(uint16_t){code}"),
        };
        format!("    action->{} = {value};\n", field.name)
    };
    if inputs.is_empty() {
        return "    (void)answer;\n    action->unused = false;\n".to_owned();
    }
    inputs.iter().map(member).collect()
}

const NODE_MACRO: &str = "
/* Inlining would copy the nodes that several others share. */
#ifdef __GNUC__
#define QKS_NODE static __attribute__((noinline))
#else
#define QKS_NODE static
#endif
";

const SYNTAX: Syntax = Syntax {
    labels: usize::MAX,
    // GCC's time grows faster than the square of a function's size.
    nodes: 1500,
    open: |prefix, node, _| format!("\nQKS_NODE uint32_t {prefix}n{node}({prefix}key key)\n{{\n"),
    label: |node| format!("n{node}:\n"),
    jump: |node| format!("goto n{node};"),
    condition: |mask, sign| format!("((key & {mask:#x}u) {sign} 0u)"),
};

fn branches(diagram: &Diagram, layout: &Layout, prefix: &str) -> (String, String) {
    let prefix = format!("{prefix}_");
    let branches = Branches::new(diagram, layout, SYNTAX, &prefix);
    let [root, outside] = [diagram.root, Edge::Outside].map(|edge| branches.value(edge));
    let walk = format!("    return in_range != 0u ? {root} : {outside};\n");
    (
        NODE_MACRO.to_owned() + &branches.functions(),
        unused_key(diagram.tests.is_empty()) + &walk,
    )
}

fn unused_key(unused: bool) -> String {
    if unused {
        "    (void)key;\n    (void)code;\n"
    } else {
        ""
    }
    .to_owned()
}

fn table(table: &Table, prefix: &str) -> (String, String) {
    let mut data = format!(
        "\nstatic const uint{}_t {prefix}_answers[{}] = {{\n{}}};\n",
        table.answer_width(),
        table.answers.len(),
        table.answer_lines(),
    );
    let mut walk = format!("    uint32_t row = {}u * in_range;\n", table.root);
    if table.steps > 0 {
        data += &format!(
            "\n{}static const uint{}_t {prefix}_edges[{}][2] = {{\n{}}};\n",
            C.of(prose::EDGES, ""),
            table.edge_width(),
            table.rows.len(),
            table.row_lines('{', '}'),
        );
        walk += &format!("    const uint{}_t *edges;\n", table.edge_width());
    }
    let step = format!(
        "    edges = {prefix}_edges[row];\n    \
         row = (uint32_t)edges[(key >> ((edges[0] & 7u) | (edges[1] & 7u) << 3)) & 1u] >> 3;\n"
    );
    walk += &step.repeat(table.steps as usize);
    walk += &format!("    return {prefix}_answers[row];\n");
    (data, unused_key(table.steps == 0) + &walk)
}
