//! Numbering of cells and of actions.

use crate::bitset::BitSet;
use crate::model::Variable;

/// A cell's number in the grid of the states. Stages pass this and [`ActionId`] to each other, so
/// that the two cannot be swapped, nor a word of 64 cells be taken for a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellId(pub usize);

/// An action's number in the grid of the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ActionId(pub usize);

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

    /// The indices whose code on each axis lies between that axis's two ends.
    pub fn within(&self, ends: &[[u32; 2]]) -> Vec<usize> {
        let widen = |indices: Vec<usize>, (&[lo, hi], &stride): (&[u32; 2], &usize)| {
            let along = |index| (lo..=hi).map(move |code| index + code as usize * stride);
            indices.into_iter().flat_map(along).collect()
        };
        ends.iter().zip(&self.strides).fold(vec![0], widen)
    }

    /// On each axis, the least and the greatest code of some cells.
    pub fn bounding_box(&self, cells: &BitSet) -> Vec<[u32; 2]> {
        let mut ends = vec![[u32::MAX, 0]; self.sizes.len()];
        cells.each_run(|first, last| {
            for (axis, [lo, hi]) in ends.iter_mut().enumerate() {
                let (stride, size) = (self.strides[axis], self.sizes[axis]);
                // A run that passes an axis's end holds both its last code and its first.
                let (least, greatest) = match first / (stride * size) == last / (stride * size) {
                    true => (self.code(first, axis), self.code(last, axis)),
                    false => (0, size as u32 - 1),
                };
                (*lo, *hi) = (least.min(*lo), greatest.max(*hi));
            }
        });
        ends
    }

    pub fn index(&self, codes: &[u32]) -> usize {
        codes
            .iter()
            .zip(&self.strides)
            .map(|(&code, stride)| code as usize * stride)
            .sum()
    }
}
