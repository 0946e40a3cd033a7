//! The steps from some cells, as an engine hands them over.

use crate::limits::CELLS;

// Engines cast cells and the differences between them to the 32 bits that they have here.
const _: () = assert!(CELLS <= i32::MAX as u64);

/// Each cell `c` in `first..=last` has the successors `c + lo ..= c + hi`.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub first: u32,
    pub last: u32,
    pub lo: i32,
    pub hi: i32,
}

/// Some of the cells of the box from cell zero to the cell `extent`.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub extent: u32,
    /// Whether each of the box's first 128 cells is there. Any others are.
    pub kept: u128,
}

/// Each cell `c` in `first..=last` has the successors `c + corner + form`, and no others.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub first: u32,
    pub last: u32,
    pub corner: i32,
    pub form: Footprint,
}

#[derive(Default)]
pub struct Listing {
    /// In any order. They may overlap each other.
    pub bands: Vec<Band>,
    /// In order, for other cells.
    pub images: Vec<Image>,
}

impl Footprint {
    pub const NONE: Self = Self { extent: 0, kept: 0 };
}

impl Image {
    /// Joins it to the last if that carries on, and leaves it out if it is empty.
    #[inline(always)]
    pub fn append_to(self, images: &mut Vec<Self>) {
        match images.as_mut_slice() {
            _ if self.form.kept == 0 => {}
            [.., before]
                if before.form.kept == self.form.kept
                    && before.form.extent == self.form.extent
                    && before.corner == self.corner
                    && before.last + 1 == self.first =>
            {
                before.last = self.last;
            }
            _ => images.push(self),
        }
    }
}
