//! Names the image of each cell by its lowest corner and its form, without listing it.
//!
//! The rows that name one axis of the next cell give the box around the image. Each other row is a
//! slanted face, and which cells of the box it cuts off depends only on how much room it has at the
//! corner, so that is looked up. Along a line, a row is looked at again only when its answer changes.

use super::edges::envelope;
use super::face::{Face, slope};
use super::frame::Frame;
use super::table::{Line, Table};
use crate::abstraction::lattice::integer::{IntRow, Lattice};
use crate::abstraction::{Form, Image};
use crate::grid::Grid;

pub struct Stencil {
    /// The upper and the lower side of the box on each axis in turn, and then the faces.
    table: Table,
    /// Side `i` has the rows `starts[i]..starts[i + 1]`, with these edges.
    starts: Vec<usize>,
    edges: Vec<(i128, i128)>,
    faces: Vec<Face>,
    /// For each side, the faces whose corner it moves.
    users: Vec<Vec<usize>>,
    /// Without faces each form is a whole box. With them it is part of this one, and for each axis
    /// and length there is the mask of the cells that lie within it.
    extent: u32,
    lengths: Vec<Vec<u128>>,
}

/// The present answer of each side and face, and the last position at which it holds.
#[derive(Default)]
pub struct Marks {
    sides: Vec<(i64, i64)>,
    faces: Vec<(u128, i64)>,
}

impl Stencil {
    /// `None` if the image is too large for a mask and too slanted for a box, or the cells too few.
    pub fn new(lattice: &mut Lattice, grid: &Grid) -> Option<Self> {
        let frame = Frame::new(lattice)?;
        let (n, order) = (frame.lengths.len(), grid.order());
        let row = |&index: &usize| &lattice.rows[index];
        let (mut starts, mut edges) = (vec![0], Vec::new());
        for (side, rows) in frame.sides.iter().enumerate() {
            let edge = |row: &IntRow| (slope(row), row.coefficients[n + side / 2].abs());
            edges.extend(rows.iter().map(row).map(edge));
            starts.push(edges.len());
        }
        let mut this = Self {
            table: Table::new(frame.sides.iter().flatten().chain(&frame.faces).map(row)),
            starts,
            edges,
            faces: Vec::new(),
            users: vec![Vec::new(); 2 * n],
            extent: 0,
            lengths: Vec::new(),
        };
        if !frame.faces.is_empty() {
            let counts: Vec<usize> = (0..n).collect();
            let cells = Grid::with_order(&frame.lengths, &counts);
            let offsets: Vec<Vec<u32>> = (0..cells.count()).map(|k| cells.codes(k)).collect();
            let faces = frame.faces.iter().map(row);
            this.faces = faces.map(|row| Face::new(row, &offsets)).collect();
            for (index, face) in this.faces.iter().enumerate() {
                (face.terms.iter()).for_each(|(axis, _)| this.users[2 * axis + 1].push(index));
            }
            for (axis, &length) in frame.lengths.iter().enumerate() {
                let within = |last| {
                    let bits = offsets.iter().rev().map(|offset| offset[axis] <= last);
                    bits.fold(0, |mask, bit| mask << 1 | u128::from(bit))
                };
                this.lengths.push((0..length as u32).map(within).collect());
                this.extent += ((length - 1) * grid.strides()[order[axis]]) as u32;
            }
        }
        Some(this)
    }

    /// Appends the images from a part of a line. Gives the position at which it stopped, which is
    /// past the end unless a box was larger than foreseen.
    pub fn list(
        &self,
        line: &Line,
        (mut t, end): (i64, i64),
        room: &mut Vec<i128>,
        marks: &mut Marks,
        images: &mut Vec<Image>,
    ) -> i64 {
        self.table.rooms(&line.codes, room);
        marks.sides.clear();
        marks.sides.resize(self.starts.len() - 1, (0, -1));
        marks.faces.clear();
        marks.faces.resize(self.faces.len(), (0, -1));
        let (sides, faces) = (marks.sides.as_mut_slice(), marks.faces.as_mut_slice());
        let rooms = room.split_at(self.edges.len());
        while t <= end {
            let until = self.move_sides(sides, faces, rooms.0, (t, end));
            let (corner, form) = match self.enclose(line, sides) {
                Enclosed::Nothing => (0, Form::NONE),
                Enclosed::Within(corner, form) => (corner, form),
                Enclosed::TooMuch => return t,
            };
            while t <= until && form.kept != 0 {
                let (mut kept, mut last, mut i) = (form.kept, until, 0);
                while i < faces.len() {
                    if faces[i].1 < t {
                        faces[i] = self.faces.as_slice()[i].at(rooms.1[i], sides, (t, end));
                    }
                    kept &= faces[i].0;
                    last = if faces[i].1 < last { faces[i].1 } else { last };
                    i += 1;
                }
                let image = Image {
                    first: (line.start + t as usize) as u32,
                    last: (line.start + last as usize) as u32,
                    corner,
                    form: Form { kept, ..form },
                };
                image.append_to(images);
                t = last + 1;
            }
            t = until + 1;
        }
        t
    }

    /// Brings the sides up to `t`, and gives the last position at which they all stay. A face must
    /// be looked at again when the corner moves on one of its axes.
    #[inline(always)]
    fn move_sides(
        &self,
        sides: &mut [(i64, i64)],
        faces: &mut [(u128, i64)],
        room: &[i128],
        (t, end): (i64, i64),
    ) -> i64 {
        let (starts, edges, mut until, mut i) =
            (self.starts.as_slice(), self.edges.as_slice(), end, 0);
        while i < sides.len() {
            if sides[i].1 < t {
                let (first, stop) = (starts[i], starts[i + 1]);
                sides[i] = envelope(&edges[first..stop], &room[first..stop], t, end);
                let (users, mut k) = (self.users.as_slice()[i].as_slice(), 0);
                while k < users.len() {
                    faces[users[k]].1 = -1;
                    k += 1;
                }
            }
            until = if sides[i].1 < until {
                sides[i].1
            } else {
                until
            };
            i += 1;
        }
        until
    }

    #[inline(always)]
    fn enclose(&self, line: &Line, sides: &[(i64, i64)]) -> Enclosed {
        let (strides, lengths) = (line.strides.as_slice(), self.lengths.as_slice());
        let (mut corner, mut extent, mut kept, mut axis) = (-(line.start as i64), 0, u128::MAX, 0);
        while axis < strides.len() {
            let (highest, lowest) = (sides[2 * axis].0, -sides[2 * axis + 1].0);
            if highest < lowest {
                return Enclosed::Nothing;
            }
            let last = (highest - lowest) as usize;
            corner += lowest * strides[axis] as i64;
            if lengths.is_empty() {
                extent += (last * strides[axis]) as u32;
            } else if last < lengths[axis].len() {
                kept &= lengths[axis].as_slice()[last];
            } else {
                return Enclosed::TooMuch;
            }
            axis += 1;
        }
        let extent = extent + self.extent;
        Enclosed::Within(corner as i32, Form { extent, kept })
    }
}

/// What the sides hold.
enum Enclosed {
    Nothing,
    /// The offset of the lowest corner from the cell, and the box.
    Within(i32, Form),
    TooMuch,
}
