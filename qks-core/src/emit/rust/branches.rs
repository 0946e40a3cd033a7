//! The diagram as `if`s that only ever lead forward.
//!
//! A node with one parent is written inside it. One with several follows a labelled block, which
//! its parents `break` out of. Given a function for each node instead, the optimizer inlines and
//! copies them, which takes five times as long and nearly twice the flash.

use std::fmt::Write;

use crate::diagram::{Diagram, Edge};
use crate::emit::layout::Layout;

/// Each label nests the code one level deeper, and compilers and editors recurse over that. Once a
/// function has this many, further shared nodes become functions.
const LABELS: usize = 256;

/// Where a node's test is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    InParent,
    AfterLabel,
    Function,
}

pub struct Branches<'a> {
    diagram: &'a Diagram,
    layout: &'a Layout,
    places: Vec<Place>,
    /// For each node that is a function, its labelled nodes, parents first.
    labels: Vec<Vec<usize>>,
}

impl<'a> Branches<'a> {
    pub fn new(diagram: &'a Diagram, layout: &'a Layout) -> Self {
        let nodes = diagram.tests.len();
        let (mut places, mut labels) = (vec![Place::Function; nodes], vec![Vec::new(); nodes]);
        // For each node, the function that holds each of its parents.
        let mut callers: Vec<Vec<usize>> = vec![Vec::new(); nodes];
        for (node, test) in diagram.tests.iter().enumerate().rev() {
            let home = match callers[node][..] {
                [home] => {
                    places[node] = Place::InParent;
                    home
                }
                [home, ref others @ ..]
                    if others.iter().all(|&other| other == home) && labels[home].len() < LABELS =>
                {
                    places[node] = Place::AfterLabel;
                    labels[home].push(node);
                    home
                }
                _ => node,
            };
            for edge in [test.clear, test.set] {
                if let Edge::Test(child) = edge {
                    callers[child as usize].push(home);
                }
            }
        }
        Self {
            diagram,
            layout,
            places,
            labels,
        }
    }

    /// The answer at a leaf, or the call of a node that is a function.
    pub fn value(&self, edge: Edge) -> String {
        match edge {
            Edge::Test(node) => format!("n{node}(key)"),
            leaf => format!("{:#x}", self.layout.answer(leaf)),
        }
    }

    pub fn functions(&self) -> String {
        let mut text =
            "// Each `if` tests one bit of the key. The code of node N follows the block `'nN`.\n"
                .to_owned();
        let nodes = (0..self.places.len()).rev();
        for function in nodes.filter(|&node| self.places[node] == Place::Function) {
            _ = writeln!(
                text,
                "#[inline(never)]\nconst fn n{function}(key: Key) -> u32 {{"
            );
            let labels = &self.labels[function];
            for line in labels.rchunks(8) {
                let opened = line.iter().rev().map(|node| format!(" 'n{node}: {{"));
                _ = writeln!(text, "   {}", opened.collect::<String>());
            }
            self.write_node(&mut text, function, 1);
            for &node in labels {
                _ = writeln!(text, "    }} // 'n{node}");
                self.write_node(&mut text, node, 1);
            }
            text += "}\n";
        }
        text
    }

    /// The statement that follows `edge`, or else the node to write in its place.
    fn jump(&self, edge: Edge) -> Result<String, usize> {
        match edge {
            Edge::Test(node) if self.places[node as usize] == Place::InParent => Err(node as usize),
            Edge::Test(node) if self.places[node as usize] == Place::AfterLabel => {
                Ok(format!("break 'n{node};"))
            }
            _ => Ok(format!("return {};", self.value(edge))),
        }
    }

    /// Statements that end in a jump on every path.
    fn write_node(&self, text: &mut String, node: usize, depth: usize) {
        let (test, indent) = (&self.diagram.tests[node], "    ".repeat(depth));
        let condition = format!("{indent}if key & {:#x}", 1u64 << self.layout.position(test));
        let rest = match (self.jump(test.clear), self.jump(test.set)) {
            (Ok(clear), set) => {
                _ = writeln!(text, "{condition} == 0 {{ {clear} }}");
                set
            }
            (clear, Ok(set)) => {
                _ = writeln!(text, "{condition} != 0 {{ {set} }}");
                clear
            }
            (Err(clear), set) => {
                _ = writeln!(text, "{condition} == 0 {{");
                self.write_node(text, clear, depth + 1);
                _ = writeln!(text, "{indent}}}");
                set
            }
        };
        match rest {
            Ok(jump) => _ = writeln!(text, "{indent}{jump}"),
            Err(node) => self.write_node(text, node, depth),
        }
    }
}
