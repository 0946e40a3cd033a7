//! A diagram as a function from a [`Key`] to an answer, which is all that either form needs.

use super::key::Key;
use super::layout::Layout;
use super::table::Table;
use crate::diagram::{Diagram, Edge};
use crate::error::Error;
use crate::options::Form;

#[derive(Clone, Debug)]
pub struct Lookup {
    pub key: Key,
    /// Each leads only to earlier ones.
    pub nodes: Vec<Node>,
    pub root: Target,
    /// The answer where a code is out of range.
    pub outside: u64,
    /// The most nodes on one path.
    pub depth: u32,
    /// The most conditional branches: the range checks, and one for each node on a path. A step
    /// through the table counts like the test that it stands for.
    pub branches: u32,
    /// In that form, it is printed in place of the nodes.
    pub table: Option<Table>,
}

/// A test of one bit of the key.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub position: u32,
    pub clear: Target,
    pub set: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Answer(u64),
    Node(usize),
}

impl Lookup {
    /// `answer` is asked about leaves only.
    pub fn new(
        diagram: &Diagram,
        layout: &Layout,
        form: Form,
        answer: impl Fn(Edge) -> u64,
    ) -> Result<Self, Error> {
        let key = Key::new(diagram, &layout.states)?;
        let target = |edge| match edge {
            Edge::Test(index) => Target::Node(index as usize),
            leaf => Target::Answer(answer(leaf)),
        };
        let nodes = diagram.tests.iter().map(|test| Node {
            position: key.position(test),
            clear: target(test.clear),
            set: target(test.set),
        });
        let checked = layout.states.iter().filter(|f| f.needs_range_check());
        let depth = diagram.depth();
        let mut this = Self {
            nodes: nodes.collect(),
            key,
            root: target(diagram.root),
            outside: answer(Edge::Outside),
            depth,
            branches: checked.count() as u32 + depth,
            table: None,
        };
        this.table = (form == Form::Table).then(|| Table::new(&this));
        Ok(this)
    }
}
