//! A [`Strategy`](crate::game::Strategy) to a [`Diagram`]: one action for each cell, as bit tests.

/// Where a test leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edge {
    /// The cell is not in the region.
    Outside,
    /// An action, numbered by `Grid::new(&model.inputs)`.
    Action(u32),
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

impl Diagram {
    /// The action for the cell with these codes, which must be within range.
    pub fn action(&self, codes: &[u32]) -> Option<u32> {
        let mut edge = self.root;
        loop {
            match edge {
                Edge::Outside => return None,
                Edge::Action(action) => return Some(action),
                Edge::Test(index) => {
                    let test = &self.tests[index as usize];
                    edge = if codes[test.axis as usize] >> test.bit & 1 == 0 {
                        test.clear
                    } else {
                        test.set
                    };
                }
            }
        }
    }
}
