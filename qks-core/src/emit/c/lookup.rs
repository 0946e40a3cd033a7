//! The private function that takes a state to its answer.

use crate::emit::branches::{Branches, Syntax};
use crate::emit::comment::Comment::C;
use crate::emit::key::KeyField;
use crate::emit::layout::{Field, offset};
use crate::emit::lookup::{Lookup, Target};
use crate::emit::table::{Packing, Table};
use crate::options::Form;

const NODE_MACRO: &str = "/* Inlining would copy the nodes that several others share. */
#ifdef __GNUC__
#define QKS_NODE static __attribute__((noinline))
#else
#define QKS_NODE static
#endif
";

/// What the lookups of a file share. The table's macros all take arguments, so that none replaces
/// a field of its name.
pub fn macros(form: Form) -> String {
    match form {
        Form::Branches => NODE_MACRO.to_owned(),
        // A checkout may have changed the template's line ends.
        Form::Table => include_str!("table.c.in").replace('\r', ""),
    }
}

/// `{prefix}decide` and all that it needs.
pub struct Decide<'a> {
    /// Starts the name of each item.
    pub prefix: &'a str,
    /// The type of its parameter.
    pub state: &'a str,
    pub lookup: &'a Lookup,
    /// Of the answer's type.
    pub width: u32,
    /// What the answer holds.
    pub about: &'a str,
}

impl Decide<'_> {
    pub fn items(&self, states: &[Field]) -> String {
        // `walk` sees the `key`, which means something only if the codes are `in_range`.
        let (walk, items) = match &self.lookup.table {
            None => self.branches(),
            Some(table) => self.table(table),
        };
        let (prefix, state, width) = (self.prefix, self.state, self.width);
        format!(
            "{items}\n{}static uint{width}_t {prefix}decide({state} state)\n{{\n{}{walk}}}\n",
            C.of(self.about, ""),
            self.key(states)
        )
    }

    fn key(&self, states: &[Field]) -> String {
        let key = &self.lookup.key;
        let kind = format!("uint{}_t", key.width);
        let mut text = format!("    uint32_t in_range = 1u, code;\n    {kind} key = 0u;\n");
        for (field, part) in states.iter().zip(&key.parts) {
            let (name, top) = (&field.name, field.top_code());
            text += &match offset(&field.variable) {
                0 => format!("    code = (uint32_t)state.{name};\n"),
                lo => format!("    code = (uint32_t)state.{name} - (uint32_t){lo};\n"),
            };
            if field.needs_range_check() {
                text += &format!("    in_range &= (uint32_t)(code <= {top}u);\n");
            }
            text.extend(part.map(|KeyField { ignored, shift }| match ignored {
                0 => format!("    key |= ({kind})code << {shift};\n"),
                _ => format!("    key |= ({kind})(code >> {ignored}) << {shift};\n"),
            }));
        }
        if self.lookup.nodes.is_empty() {
            text += "    (void)key;\n    (void)code;\n";
        }
        text
    }

    fn branches(&self) -> (String, String) {
        let (key, answer) = (self.lookup.key.width, self.width);
        let syntax = Syntax {
            labels: usize::MAX,
            // GCC's time grows faster than the square of a function's size.
            nodes: 1500,
            open: &|name, _| format!("\nQKS_NODE uint{answer}_t {name}(uint{key}_t key)\n{{\n"),
            label: |node| format!("n{node}:\n"),
            jump: |node| format!("goto n{node};"),
            condition: |mask, sign| format!("((key & {mask:#x}u) {sign} 0u)"),
        };
        let branches = Branches::new(self.lookup, syntax, self.prefix);
        let root = branches.value(self.lookup.root);
        let outside = branches.value(Target::Answer(self.lookup.outside));
        let walk = format!("    return in_range != 0u ? {root} : {outside}u;\n");
        (walk, branches.functions())
    }

    fn table(&self, table: &Table) -> (String, String) {
        let (prefix, answer, edge) = (self.prefix, table.answer_width(), table.edge_width());
        // TI's C2000 has no type of exactly eight bits.
        let array = |bits: u32, name: String, lines: String| {
            format!(
                "static const uint_least{bits}_t QKS_IN_FLASH({prefix}{name}) = {{\n{lines}}};\n"
            )
        };
        let answers = format!("answers[{}]", table.answers.len());
        let mut items = format!("\n{}", array(answer, answers, table.answer_lines()));
        let row = format!("uint_fast{}_t", edge.max(16));
        let mut walk = format!("    {row} row = ({row})({}u * in_range);\n", table.root);
        if self.lookup.depth > 0 {
            let positions = format!("positions[{}]", table.positions.len());
            let edges = format!("edges[{}]", table.edges.len());
            items += &format!(
                "\n{}\n{}{}",
                array(8, positions, table.position_lines()),
                C.of(&table.about(), ""),
                array(edge, edges, table.edge_lines()),
            );
            walk += "    uint_fast8_t at;\n";
        }
        let index = match table.packing {
            // An `int` of 16 bits is too short for the double of the last rows.
            Packing::Apart if table.edges.len() > 1 << 16 => {
                "(uint32_t)row * 2u + QKS_BIT(key, at)"
            }
            Packing::Apart => "row * 2u + QKS_BIT(key, at)",
            Packing::Overlapping => "(row >> 1) + ((row & 1u) ^ QKS_BIT(key, at))",
        };
        let step = format!(
            "    at = QKS_READ(8, {prefix}positions[row >> {}]);\n    \
             row = QKS_READ({edge}, {prefix}edges[{index}]);\n",
            table.page_bits
        );
        walk += &step.repeat(self.lookup.depth as usize);
        let leaf_bits = table.packing.leaf_bits();
        walk += &format!("    return QKS_READ({answer}, {prefix}answers[row >> {leaf_bits}]);\n");
        (walk, items)
    }
}
