//! The private functions that take a state to its answer, and an answer to its action.

use crate::diagram::{Diagram, Edge};
use crate::emit::Controller;
use crate::emit::branches::{Branches, Syntax};
use crate::emit::layout::{Field, Layout};
use crate::emit::prose::{self, Comment::Rustdoc};
use crate::emit::table::Table;
use crate::model::Kind;
use crate::options::Form;

pub fn items(controller: &Controller) -> [String; 3] {
    let layout = &controller.layout;
    let (walk, diagram) = match controller.form {
        Form::Branches => branches(&controller.diagram, layout),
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

/// A jump is a `break` out of a labelled block, which the node's code follows.
const SYNTAX: Syntax = Syntax {
    // Each nests the code one level deeper. At this many rustc needs under half of its stack.
    labels: 256,
    nodes: usize::MAX,
    open: |_, node, labels| {
        let mut text = format!("\n#[inline(never)]\nconst fn n{node}(key: Key) -> u32 {{\n");
        for line in labels.rchunks(8) {
            let blocks = line.iter().rev().map(|node| format!(" 'n{node}: {{"));
            text += &format!("   {}\n", blocks.collect::<String>());
        }
        text
    },
    label: |node| format!("    }} // 'n{node}\n"),
    jump: |node| format!("break 'n{node};"),
    condition: |mask, sign| format!("key & {mask:#x} {sign} 0"),
};

fn branches(diagram: &Diagram, layout: &Layout) -> (String, String) {
    let branches = Branches::new(diagram, layout, SYNTAX, "");
    let [root, outside] = [diagram.root, Edge::Outside].map(|edge| branches.value(edge));
    let walk = format!("    if in_range {{ {root} }} else {{ {outside} }}\n");
    let about =
        "// Each `if` tests one bit of the key. The code of node N follows the block `'nN`.\n";
    (walk, about.to_owned() + &branches.functions())
}

fn table(table: &Table) -> (String, String) {
    let walk = format!(
        "    let row = {root} & (in_range as usize).wrapping_neg();\n{steps}    \
         ANSWERS[row & {last}] as u32\n",
        root = table.root,
        steps = "    let row = follow(row, key);\n".repeat(table.steps as usize),
        last = table.answers.len() - 1,
    );
    let items = format!(
        "#[inline(always)]
const fn follow(row: usize, key: Key) -> usize {{
    // No edge leads beyond the last row. Saying so spares the index a check that could panic.
    let edges = &EDGES[if row < {last} {{ row }} else {{ {last} }}];
    let position = edges[0] as u32 & 7 | (edges[1] as u32) << 3;
    (edges[(key.wrapping_shr(position) & 1) as usize] >> 3) as usize
}}

const ANSWERS: &[u{answer_width}; {leaves}] = &[
{answers}];

{about}const EDGES: &[[u{edge_width}; 2]; {count}] = &[
{rows}];
",
        last = table.rows.len() - 1,
        answer_width = table.answer_width(),
        leaves = table.answers.len(),
        answers = table.answer_lines(),
        about = Rustdoc.of(prose::EDGES, ""),
        edge_width = table.edge_width(),
        count = table.rows.len(),
        rows = table.row_lines('[', ']'),
    );
    (walk, items)
}
