//! A lookup as `if`s that only ever lead forward.
//!
//! A node with one parent is written inside it, and one with several after a label. Given a
//! function for each node instead, rustc inlines and copies them, which takes five times as long
//! and nearly twice the flash. Only a large diagram is cut into several functions.

use std::fmt::Write;

use super::lookup::{Lookup, Target};

/// What differs between the languages.
pub struct Syntax<'a> {
    /// The most labels in one function.
    pub labels: usize,
    /// The most nodes in one function.
    pub nodes: usize,
    /// The start of a function, given its name and its labels in the order written.
    pub open: &'a dyn Fn(&str, &[usize]) -> String,
    pub label: fn(usize) -> String,
    pub jump: fn(usize) -> String,
    /// The condition that a masked key is `==` or `!=` to zero.
    pub condition: fn(u64, &str) -> String,
}

/// Where a node's test is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    InParent,
    AfterLabel,
    Function,
}

pub struct Branches<'a> {
    lookup: &'a Lookup,
    syntax: Syntax<'a>,
    /// Starts the name of each function.
    prefix: &'a str,
    places: Vec<Place>,
    /// For each node that is a function, its labelled nodes, parents first.
    labels: Vec<Vec<usize>>,
}

impl<'a> Branches<'a> {
    pub fn new(lookup: &'a Lookup, syntax: Syntax<'a>, prefix: &'a str) -> Self {
        let nodes = lookup.nodes.len();
        let (mut places, mut labels) = (vec![Place::Function; nodes], vec![Vec::new(); nodes]);
        // For each node, the function that holds each of its parents.
        let mut callers: Vec<Vec<usize>> = vec![Vec::new(); nodes];
        let mut sizes = vec![0; nodes];
        for (node, test) in lookup.nodes.iter().enumerate().rev() {
            let parents = &callers[node];
            let fits = |&home: &usize| {
                parents.iter().all(|&other| other == home)
                    && sizes[home] < syntax.nodes
                    && (parents.len() == 1 || labels[home].len() < syntax.labels)
            };
            let home = parents.first().copied().filter(fits).unwrap_or(node);
            sizes[home] += 1;
            if home != node && parents.len() == 1 {
                places[node] = Place::InParent;
            } else if home != node {
                places[node] = Place::AfterLabel;
                labels[home].push(node);
            }
            for target in [test.clear, test.set] {
                if let Target::Node(child) = target {
                    callers[child].push(home);
                }
            }
        }
        Self {
            lookup,
            syntax,
            prefix,
            places,
            labels,
        }
    }

    /// The answer at a leaf, or the call of a node that is a function.
    pub fn value(&self, target: Target) -> String {
        match target {
            Target::Node(node) => format!("{}n{node}(key)", self.prefix),
            Target::Answer(answer) => format!("{answer:#x}"),
        }
    }

    /// Each function comes after those that it calls.
    pub fn functions(&self) -> String {
        let mut text = String::new();
        let nodes = 0..self.places.len();
        for function in nodes.filter(|&node| self.places[node] == Place::Function) {
            let name = format!("{}n{function}", self.prefix);
            text += &(self.syntax.open)(&name, &self.labels[function]);
            self.write_node(&mut text, function, 1);
            for &node in &self.labels[function] {
                text += &(self.syntax.label)(node);
                self.write_node(&mut text, node, 1);
            }
            text += "}\n";
        }
        text
    }

    /// The statement that leads to `target`, or else the node to write in its place.
    fn jump(&self, target: Target) -> Result<String, usize> {
        match target {
            Target::Node(node) if self.places[node] == Place::InParent => Err(node),
            Target::Node(node) if self.places[node] == Place::AfterLabel => {
                Ok((self.syntax.jump)(node))
            }
            _ => Ok(format!("return {};", self.value(target))),
        }
    }

    /// Statements that end in a jump on every path.
    fn write_node(&self, text: &mut String, node: usize, depth: usize) {
        let (test, indent) = (&self.lookup.nodes[node], "    ".repeat(depth));
        let mask = 1u64 << test.position;
        let [if_clear, if_set] =
            ["==", "!="].map(|sign| format!("{indent}if {}", (self.syntax.condition)(mask, sign)));
        let rest = match (self.jump(test.clear), self.jump(test.set)) {
            (Ok(clear), set) => {
                _ = writeln!(text, "{if_clear} {{ {clear} }}");
                set
            }
            (clear, Ok(set)) => {
                _ = writeln!(text, "{if_set} {{ {set} }}");
                clear
            }
            (Err(clear), set) => {
                _ = writeln!(text, "{if_clear} {{");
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
