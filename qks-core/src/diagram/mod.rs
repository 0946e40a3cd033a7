//! A [`Menu`] to a [`Diagram`]: one answer for each reading, as bit tests.
//!
//! The diagram gives each reading one of the answers that the menu allows, and [`Edge::Outside`]
//! if there is none. It depends on neither the grid's stride order nor the number of threads.
//! The freedom among allowed answers, and on codes beyond an axis, is spent on making it small.

mod bit;
mod block;
mod choose;
mod gather;
mod menu;
mod order;
mod reduce;
#[cfg(test)]
mod tests;

pub use menu::Menu;

use crate::error::{Error, ErrorKind};
use crate::grid::Grid;
use crate::parallel::Threads;

/// Where a test leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edge {
    /// No proved state gives this reading.
    Outside,
    /// An action, numbered by `Grid::new(&model.inputs)`.
    Action(u32),
    /// An action for a reading that proved states can give, but other states too.
    Fringe(u32),
    /// An index into [`Diagram::tests`].
    Test(u32),
}

/// A two-way test of one bit of one state's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub axis: u8,
    pub bit: u8,
    pub clear: Edge,
    pub set: Edge,
}

/// A controller. Each test leads only to earlier ones, and no path tests a bit twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram {
    pub tests: Vec<Test>,
    pub root: Edge,
}

/// Fixes one allowed answer for each reading of `grid`.
pub fn build<'a>(
    grid: &Grid,
    menu: impl Into<Menu<'a>>,
    threads: Threads,
) -> Result<Diagram, Error> {
    let (axes, most) = (grid.sizes().len(), usize::from(u8::MAX) + 1);
    if axes > most {
        let message = format!(
            "error: the model has {axes} states, and a controller reads at most {most}\n\
             help: turn the states that have only one value into parameters"
        );
        return Err(Error::new(ErrorKind::Input, message));
    }
    let menu = menu.into();
    let answers = gather::Answers::new(grid, &menu);
    reduce::reduce(&order::smallest_draft(&answers, threads))
}

impl Diagram {
    /// No region at all.
    pub const EMPTY: Self = Self {
        tests: Vec::new(),
        root: Edge::Outside,
    };

    /// The same diagram over codes with this many more low bits on each axis.
    pub fn ignoring(mut self, low_bits: &[u8]) -> Self {
        self.tests
            .iter_mut()
            .for_each(|test| test.bit += low_bits[test.axis as usize]);
        self
    }

    /// The most tests on one path.
    pub fn depth(&self) -> u32 {
        let below = |depths: &[u32], edge| match edge {
            Edge::Test(index) => depths[index as usize],
            _ => 0,
        };
        let mut depths = Vec::with_capacity(self.tests.len());
        for test in &self.tests {
            depths.push(1 + below(&depths, test.clear).max(below(&depths, test.set)));
        }
        below(&depths, self.root)
    }

    /// The leaf for these codes, which must be within range.
    pub fn leaf(&self, codes: &[u32]) -> Edge {
        let mut edge = self.root;
        while let Edge::Test(index) = edge {
            let test = &self.tests[index as usize];
            edge = if codes[test.axis as usize] >> test.bit & 1 == 0 {
                test.clear
            } else {
                test.set
            };
        }
        edge
    }

    /// What `step` answers to these codes.
    pub fn action(&self, codes: &[u32]) -> Option<u32> {
        match self.leaf(codes) {
            Edge::Action(action) | Edge::Fringe(action) => Some(action),
            Edge::Outside | Edge::Test(_) => None,
        }
    }

    /// What `controllable_region` answers to these codes.
    pub fn is_controllable(&self, codes: &[u32]) -> bool {
        matches!(self.leaf(codes), Edge::Action(_))
    }

    /// Whether `step` answers anywhere that `controllable_region` is false.
    pub fn has_fringe(&self) -> bool {
        let edges = self.tests.iter().flat_map(|test| [test.clear, test.set]);
        edges
            .chain([self.root])
            .any(|edge| matches!(edge, Edge::Fringe(_)))
    }
}
