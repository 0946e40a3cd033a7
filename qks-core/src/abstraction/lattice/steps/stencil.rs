//! Names the image of each cell by its lowest corner and its form, without listing it.
//!
//! The rows that name one axis of the next cell give the box around the image. Each other row is a
//! slanted face, and which cells of the box it cuts off depends only on how much room it has at the
//! corner, so that is looked up. Along a line, a row is looked at again only when its answer changes.
//!
//! Most faces lie close to one side. They cut nothing while that side reaches well into its last
//! cell, and are then not looked at.

use std::ops::Range;

use super::edges::envelope;
use super::face::{Face, slope};
use super::frame::Frame;
use super::table::{Line, Table};
use crate::abstraction::lattice::integer::{IntRow, Lattice, narrow};
use crate::abstraction::{Footprint, Image};
use crate::grid::Grid;

/// Depths are in cells. These make up for doubles, and keep a depth within machine integers.
const SPARE_DEPTH: f64 = 1e-6;
const MOST_DEPTH: f64 = 256.0;

/// The faces that lie closest to one side.
struct Fan {
    side: usize,
    faces: Range<usize>,
    /// They cut nothing while the side's first row has this much room at its last cell.
    margin: i128,
}

pub struct Stencil {
    /// The upper and the lower side of the box on each axis in turn, and then the faces.
    table: Table,
    /// Side `i` has the rows `starts[i]..starts[i + 1]`, with these edges.
    starts: Vec<usize>,
    edges: Vec<(i128, i128)>,
    faces: Vec<Face>,
    fans: Vec<Fan>,
    /// For each side, the faces whose corner it moves.
    users: Vec<Vec<usize>>,
    /// Without faces each form is a whole box. With them it is part of this one, and for each axis
    /// and length there is the mask of the cells that lie within it.
    extent: u32,
    lengths: Vec<Vec<u128>>,
}

/// The present answer of each side, fan and face, and the last position at which it holds.
#[derive(Default)]
pub struct Marks {
    sides: Vec<(i64, i64)>,
    fans: Vec<(u128, i64)>,
    faces: Vec<(u128, i64)>,
}

impl Stencil {
    /// `None` if the image is too large for a mask and too slanted for a box, or the cells too few.
    pub fn new(lattice: &mut Lattice, grid: &Grid) -> Option<Self> {
        let mut frame = Frame::new(lattice)?;
        let (n, order) = (frame.lengths.len(), grid.order());
        let row = |&index: &usize| &lattice.rows[index];
        let (mut starts, mut edges) = (vec![0], Vec::new());
        for (side, rows) in frame.sides.iter().enumerate() {
            let edge = |row: &IntRow| (slope(row), row.coefficients[n + side / 2].abs());
            edges.extend(rows.iter().map(row).map(edge));
            starts.push(edges.len());
        }
        let fans = fans(&mut frame, lattice);
        let mut this = Self {
            table: Table::new(frame.sides.iter().flatten().chain(&frame.faces).map(row)),
            starts,
            edges,
            faces: Vec::new(),
            fans,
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
        marks.fans.clear();
        marks.fans.resize(self.fans.len(), (0, -1));
        let (sides, faces) = (marks.sides.as_mut_slice(), marks.faces.as_mut_slice());
        let fans = marks.fans.as_mut_slice();
        let rooms = room.split_at(self.edges.len());
        while t <= end {
            let until = self.move_sides(sides, faces, rooms.0, (t, end));
            let (corner, form) = match self.enclose(line, sides) {
                Enclosed::Nothing => (0, Footprint::NONE),
                Enclosed::Within(corner, form) => (corner, form),
                Enclosed::TooMuch => return t,
            };
            while t <= until && form.kept != 0 {
                let (mut kept, mut last, mut i) = (form.kept, until, 0);
                while i < fans.len() {
                    if fans[i].1 < t {
                        fans[i] = self.fan_at(i, sides, faces, rooms, (t, until));
                    }
                    kept &= fans[i].0;
                    last = if fans[i].1 < last { fans[i].1 } else { last };
                    i += 1;
                }
                let image = Image {
                    first: (line.start + t as usize) as u32,
                    last: (line.start + last as usize) as u32,
                    corner,
                    form: Footprint { kept, ..form },
                };
                image.append_to(images);
                t = last + 1;
            }
            t = until + 1;
        }
        t
    }

    /// The cells that a fan lets pass at `t`, and the last position up to which it does. The sides
    /// stay until `end`.
    #[inline(always)]
    fn fan_at(
        &self,
        fan: usize,
        sides: &[(i64, i64)],
        marks: &mut [(u128, i64)],
        rooms: (&[i128], &[i128]),
        (t, end): (i64, i64),
    ) -> (u128, i64) {
        let Fan {
            side,
            faces,
            margin,
        } = &self.fans.as_slice()[fan];
        let row = self.starts.as_slice()[*side];
        let (p, q) = self.edges.as_slice()[row];
        let spare = rooms.0[row] - q * sides[*side].0 as i128 - margin;
        if p * t as i128 <= spare {
            let mut lasts = (t, sides[*side].1);
            narrow(&mut lasts, p, spare);
            return (u128::MAX, lasts.1);
        }
        let (mut kept, mut lasts, mut i) = (u128::MAX, (t, end), faces.start);
        narrow(&mut lasts, -p, -spare - 1);
        while i < faces.end {
            if marks[i].1 < t {
                marks[i] = self.faces.as_slice()[i].at(rooms.1[i], sides, (t, sides[*side].1));
            }
            kept &= marks[i].0;
            lasts.1 = if marks[i].1 < lasts.1 {
                marks[i].1
            } else {
                lasts.1
            };
            i += 1;
        }
        (kept, lasts.1)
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
        Enclosed::Within(corner as i32, Footprint { extent, kept })
    }
}

/// Sorts the frame's faces into fans.
fn fans(frame: &mut Frame, lattice: &Lattice) -> Vec<Fan> {
    let closest = |&face: &usize| {
        let depths = frame.depths(lattice, face).into_iter();
        let (side, depth) = depths
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((0, MOST_DEPTH));
        (side, depth, face)
    };
    let mut faces: Vec<(usize, f64, usize)> = frame.faces.iter().map(closest).collect();
    faces.sort_by_key(|&(side, ..)| side);
    frame.faces = faces.iter().map(|&(.., face)| face).collect();
    let (mut fans, mut first) = (Vec::new(), 0);
    for same in faces.chunk_by(|a, b| a.0 == b.0) {
        let (side, depth) = (same[0].0, same.iter().map(|it| it.1).fold(0.0, f64::max));
        let cell = lattice.rows[frame.sides[side][0]].coefficients[frame.lengths.len() + side / 2];
        fans.push(Fan {
            side,
            faces: first..first + same.len(),
            margin: match depth < MOST_DEPTH {
                true => ((depth + SPARE_DEPTH) * cell.abs() as f64) as i128 + 1,
                false => 1 << 124,
            },
        });
        first += same.len();
    }
    fans
}

/// What the sides hold.
enum Enclosed {
    Nothing,
    /// The offset of the lowest corner from the cell, and the box.
    Within(i32, Footprint),
    TooMuch,
}
