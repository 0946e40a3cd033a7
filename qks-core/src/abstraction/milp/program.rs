//! A formula as a tree of choices, with each row both exact and in floating point.

use std::borrow::Borrow;

use super::ranges::{Inequality, Range};
use crate::plant::Formula;
use crate::polyhedra::{Dim, Linear, Row, Simplex};

/// Rows that hold together, and choices to be made. The solver gets a binary for each but the root.
#[derive(Default)]
pub struct Node {
    pub rows: Vec<Row>,
    /// A relaxation of the rows.
    pub inequalities: Vec<Inequality>,
    /// For each choice, the nodes of which one must hold.
    pub choices: Vec<Vec<usize>>,
}

pub struct Program {
    /// The root comes first, and the others in the order in which they were required.
    pub nodes: Vec<Node>,
    pub integer: Vec<bool>,
    /// For each dim. They hold for every solution.
    pub ranges: Vec<Range>,
}

/// One decision. A list of them that decides everything is a *mode*, which is convex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Node(usize),
    Value(Dim, i64),
}

impl Program {
    pub fn new(integer: Vec<bool>) -> Self {
        Self {
            nodes: vec![Node::default()],
            ranges: vec![Range::ALL; integer.len()],
            integer,
        }
    }

    pub fn require(&mut self, formula: &Formula) {
        self.fill(0, formula);
    }

    fn fill(&mut self, node: usize, formula: &Formula) {
        let (mut rows, mut choices) = (Vec::new(), Vec::new());
        formula.flatten(&mut rows, &mut choices);
        self.nodes[node].inequalities.extend(Inequality::of(&rows));
        self.nodes[node].rows.extend(rows);
        for choice in choices {
            let first = self.nodes.len();
            self.nodes.resize_with(first + choice.len(), Node::default);
            let alternatives = (first..self.nodes.len()).collect();
            self.nodes[node].choices.push(alternatives);
            for (index, alternative) in choice.iter().enumerate() {
                self.fill(first + index, alternative);
            }
        }
    }

    pub fn rows(&self, pick: Pick) -> Vec<Row> {
        match pick {
            Pick::Node(node) => self.nodes[node].rows.clone(),
            Pick::Value(dim, value) => vec![Linear::dim(dim).equals(&Linear::constant(value))],
        }
    }
}

/// The part of `simplex` where `rows` hold. Equations go first, where each removes a dim.
pub fn meet(simplex: &Simplex, rows: &[impl Borrow<Row>]) -> Option<Simplex> {
    let rows = || rows.iter().map(Borrow::borrow);
    let equations = rows().filter(|row: &&Row| row.is_equation());
    simplex.and(equations.chain(rows().filter(|row| !row.is_equation())))
}
