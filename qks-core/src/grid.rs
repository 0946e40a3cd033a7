//! Numbering of cells and of actions.

use crate::model::Variable;

/// Numbers all combinations of the codes of some variables: the cells of the states, or the
/// actions of the inputs. Axes are in declared order; their strides may be in any order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid {
    sizes: Vec<usize>,
    strides: Vec<usize>,
    len: usize,
}

impl Grid {
    /// The last variable counts fastest.
    pub fn new(variables: &[Variable]) -> Self {
        let sizes: Vec<usize> = variables.iter().map(|v| v.codes() as usize).collect();
        Self::with_order(&sizes, &(0..sizes.len()).collect::<Vec<_>>())
    }

    /// `order` lists the axes from the slowest to the fastest.
    pub fn with_order(sizes: &[usize], order: &[usize]) -> Self {
        let mut strides = vec![0; sizes.len()];
        let mut len = 1;
        for &axis in order.iter().rev() {
            strides[axis] = len;
            len *= sizes[axis];
        }
        Self {
            sizes: sizes.to_vec(),
            strides,
            len,
        }
    }

    /// How many combinations there are: at least one.
    pub fn count(&self) -> usize {
        self.len
    }

    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    pub fn strides(&self) -> &[usize] {
        &self.strides
    }

    /// The axes from the slowest to the fastest.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.sizes.len()).collect();
        order.sort_by_key(|&axis| std::cmp::Reverse((self.strides[axis], self.sizes[axis])));
        order
    }

    pub fn code(&self, index: usize, axis: usize) -> u32 {
        (index / self.strides[axis] % self.sizes[axis]) as u32
    }

    pub fn codes(&self, index: usize) -> Vec<u32> {
        (0..self.sizes.len())
            .map(|axis| self.code(index, axis))
            .collect()
    }

    pub fn index(&self, codes: &[u32]) -> usize {
        codes
            .iter()
            .zip(&self.strides)
            .map(|(&code, stride)| code as usize * stride)
            .sum()
    }
}
