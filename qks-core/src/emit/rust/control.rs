//! The private functions that take a state to its answer, and an answer to its action.

use std::fmt::Write;

use crate::diagram::Edge;
use crate::emit::Controller;
use crate::emit::layout::{Field, Layout};
use crate::emit::table::Table;
use crate::model::Kind;
use crate::options::Form;

pub fn items(controller: &Controller) -> [String; 3] {
    let layout = &controller.layout;
    let (walk, diagram) = match controller.form {
        Form::Branches => branches(controller),
        Form::Table => table(&Table::new(&controller.diagram, layout)),
    };
    [unpack(&layout.inputs), decide(layout, &walk), diagram]
}

fn unpack(inputs: &[Field]) -> String {
    let field = |field: &Field| {
        let code = format!("(answer >> {} & {:#x})", field.shift, field.mask());
        let value = match field.variable.kind {
            Kind::Bool => format!("{code} != 0"),
            Kind::Int { lo, .. } => format!("({code} as i32).wrapping_add({lo})"),
            Kind::Real(_) => format!("{code} as u16"),
        };
        format!("        {}: {value},\n", field.name)
    };
    format!(
        "#[inline]\nconst fn unpack(answer: u32) -> Action {{\n    Action {{\n{}    }}\n}}\n",
        inputs.iter().map(field).collect::<String>()
    )
}

/// `walk` sees the `key`, which means something only if the codes are `in_range`.
fn decide(layout: &Layout, walk: &str) -> String {
    let (mut codes, mut checks, mut parts) = (String::new(), Vec::new(), Vec::new());
    for (i, field) in layout.states.iter().enumerate() {
        codes += &match field.offset() {
            0 => format!("    let code{i} = state.{} as u32;\n", field.name),
            lo => format!(
                "    let code{i} = state.{}.wrapping_sub({lo}) as u32;\n",
                field.name
            ),
        };
        if field.needs_range_check() {
            checks.push(format!("(code{i} <= {})", field.top_code()));
        }
        if field.bits() > 0 {
            parts.push(format!("(code{i} as Key) << {}", field.shift));
        }
    }
    format!(
        "// The codes of all states, side by side.
type Key = u{};

// Bit 0 of the answer is set inside the region. The bits above it hold the codes of the inputs.
#[inline(never)]
const fn decide(state: State) -> u32 {{
{codes}    let in_range = {};
    let key: Key = {};
{walk}}}
",
        layout.key_width(),
        if checks.is_empty() {
            "true".to_owned()
        } else {
            checks.join(" & ")
        },
        if parts.is_empty() {
            "0".to_owned()
        } else {
            parts.join(" | ")
        },
    )
}

/// One function for each node: rustc is far slower on nested `if`s or labelled blocks.
fn branches(controller: &Controller) -> (String, String) {
    let Controller {
        diagram, layout, ..
    } = controller;
    let follow = |edge| match edge {
        Edge::Test(index) => format!("n{index}(key)"),
        leaf => format!("{:#x}", layout.answer(leaf)),
    };
    let mut nodes = "// Each node tests one bit of the key.\n".to_owned();
    for (index, test) in diagram.tests.iter().enumerate().rev() {
        let mask = 1u64 << layout.position(test);
        let (clear, set) = (follow(test.clear), follow(test.set));
        _ = writeln!(
            nodes,
            "const fn n{index}(key: Key) -> u32 {{ if key & {mask:#x} == 0 {{ {clear} }} else {{ {set} }} }}"
        );
    }
    let (root, outside) = (follow(diagram.root), follow(Edge::Outside));
    (
        format!("    if in_range {{ {root} }} else {{ {outside} }}\n"),
        nodes,
    )
}

fn table(table: &Table) -> (String, String) {
    let (shift, edge) = (
        table.position_bits,
        format!("u{}", table.edge_width().max(32)),
    );
    let walk = format!(
        "    let edge = {root} & (in_range as {edge}).wrapping_neg();\n{steps}    \
         ANSWERS[row(edge, {last})] as u32\n",
        root = table.root,
        steps = "    let edge = follow(edge, key);\n".repeat(table.steps as usize),
        last = table.answers.len() - 1,
    );
    let items = format!(
        "// No edge leads beyond `last`. Saying so spares the index a check that could panic.
#[inline(always)]
const fn row(edge: {edge}, last: usize) -> usize {{
    let row = (edge >> {shift}) as usize;
    if row < last {{ row }} else {{ last }}
}}

// An edge holds a row, above the position of the key's bit to test there.
#[inline(always)]
const fn follow(edge: {edge}, key: Key) -> {edge} {{
    EDGES[row(edge, {last})][(key >> (edge & {mask}) & 1) as usize] as {edge}
}}

const ANSWERS: &[u{answer_width}; {leaves}] = &[
{answers}];

// The first rows are the leaves, which lead to themselves.
const EDGES: &[[u{edge_width}; 2]; {count}] = &[
{rows}];
",
        last = table.rows.len() - 1,
        mask = table.position_mask(),
        answer_width = table.answer_width(),
        leaves = table.answers.len(),
        answers = table.answer_lines(),
        edge_width = table.edge_width(),
        count = table.rows.len(),
        rows = table.row_lines('[', ']'),
    );
    (walk, items)
}
