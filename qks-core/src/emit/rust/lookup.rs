//! The private function that takes a state to its answer.

use crate::emit::branches::{Branches, Syntax};
use crate::emit::comment::Comment::Rustdoc;
use crate::emit::key::KeyField;
use crate::emit::layout::{Field, offset};
use crate::emit::lookup::{Lookup, Target};
use crate::emit::table::{Packing, Table};

/// `{prefix}decide` and all that it needs.
pub struct Decide<'a> {
    /// Starts the name of each item.
    pub prefix: &'a str,
    pub lookup: &'a Lookup,
    /// Of the answer's type.
    pub width: u32,
    /// What the answer holds, as lines of a comment.
    pub about: &'a str,
}

impl Decide<'_> {
    pub fn items(&self, states: &[Field]) -> String {
        // `walk` sees the `key`, which means something only if the codes are `in_range`.
        let (walk, items) = match &self.lookup.table {
            None => self.branches(),
            Some(table) => self.table(table),
        };
        let (about, prefix, width) = (self.about, self.prefix, self.width);
        format!(
            "{about}#[inline(never)]\nconst fn {prefix}decide(state: State) -> u{width} {{\n{}{walk}}}\n{items}",
            self.key(states)
        )
    }

    fn key(&self, states: &[Field]) -> String {
        let key = &self.lookup.key;
        let (mut text, mut checks, mut parts) = (String::new(), Vec::new(), Vec::new());
        for (i, (field, part)) in states.iter().zip(&key.parts).enumerate() {
            let name = &field.name;
            text += &match offset(&field.variable) {
                0 => format!("    let code{i} = state.{name} as u32;\n"),
                lo => format!("    let code{i} = state.{name}.wrapping_sub({lo}) as u32;\n"),
            };
            if field.needs_range_check() {
                checks.push(format!("(code{i} <= {})", field.top_code()));
            }
            parts.extend(part.map(|KeyField { ignored, shift }| match ignored {
                0 => format!("(code{i} as u{}) << {shift}", key.width),
                _ => format!("(code{i} as u{} >> {ignored}) << {shift}", key.width),
            }));
        }
        let joined = |terms: Vec<String>, operator, neutral: &str| match terms[..] {
            [] => neutral.to_owned(),
            _ => terms.join(operator),
        };
        format!(
            "{text}    let in_range = {};\n    let key: u{} = {};\n",
            joined(checks, " & ", "true"),
            key.width,
            joined(parts, " | ", "0"),
        )
    }

    /// A jump is a `break` out of a labelled block, which the node's code follows.
    fn branches(&self) -> (String, String) {
        let (key, answer) = (self.lookup.key.width, self.width);
        let syntax = Syntax {
            // Each nests the code one level deeper. At this many rustc needs under half of its stack.
            labels: 256,
            // LLVM takes minutes over a function of ten thousand.
            nodes: 3000,
            open: &|name, labels| {
                let mut text = format!(
                    "\n// Each `if` tests one bit of the key. The code of node N follows the block `'nN`.\n\
                     #[inline(never)]\nconst fn {name}(key: u{key}) -> u{answer} {{\n"
                );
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
        let branches = Branches::new(self.lookup, syntax, self.prefix);
        let root = branches.value(self.lookup.root);
        let outside = branches.value(Target::Answer(self.lookup.outside));
        let walk = format!("    if in_range {{ {root} }} else {{ {outside} }}\n");
        (walk, branches.functions())
    }

    fn table(&self, table: &Table) -> (String, String) {
        let (prefix, upper) = (self.prefix, self.prefix.to_uppercase());
        let step = format!("    let row = {prefix}follow(row, key);\n");
        let walk = format!(
            "    let row = {root} & (in_range as usize).wrapping_neg();\n{steps}    \
             {upper}ANSWERS[row >> {leaf_bits} & {last}] as u{width}\n",
            leaf_bits = table.packing.leaf_bits(),
            root = table.root,
            steps = step.repeat(self.lookup.depth as usize),
            last = table.answers.len() - 1,
            width = self.width,
        );
        let mut items = format!(
            "\nconst {upper}ANSWERS: &[u{}; {}] = &[\n{}];\n",
            table.answer_width(),
            table.answers.len(),
            table.answer_lines(),
        );
        if self.lookup.depth > 0 {
            items += &format!(
                "
#[inline(always)]
const fn {prefix}follow(row: usize, key: u{key}) -> usize {{
    // No edge leads beyond the last row. Saying so spares each index a check that could panic.
    let row = if row < {last} {{ row }} else {{ {last} }};
    let position = {upper}POSITIONS[row >> {page_bits}] as u32;
    let bit = key.wrapping_shr(position) as usize;
    {upper}EDGES[{edge}] as usize
}}

const {upper}POSITIONS: &[u8; {pages}] = &[
{positions}];

{about}const {upper}EDGES: &[u{edge_width}; {count}] = &[
{edges}];
",
                key = self.lookup.key.width,
                edge = match table.packing {
                    Packing::Apart => "(row << 1).wrapping_add(bit & 1)",
                    Packing::Overlapping => "(row >> 1).wrapping_add((row ^ bit) & 1)",
                },
                last = table.last_row(),
                page_bits = table.page_bits,
                pages = table.positions.len(),
                positions = table.position_lines(),
                about = Rustdoc.of(&table.about(), ""),
                edge_width = table.edge_width(),
                count = table.edges.len(),
                edges = table.edge_lines(),
            );
        }
        (walk, items)
    }
}
