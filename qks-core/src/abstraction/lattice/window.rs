//! From "the polyhedron meets this box of cells" to rows over the cells' indices.

use dashu_int::ops::DivRem;

use super::cut::Cut;
use super::integer::{IntRow, Lattice};
use crate::abstraction::Side;
use crate::abstraction::axis::Axis;
use crate::model::Model;
use crate::number::{Int, Rat};

/// Where one dim may lie. A slot is an index variable; slot `s` counts cells of axis `s % states`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    Free,
    /// Out of range.
    Beyond(Side),
    /// For a next value: at the state, or on this side of it.
    Moved(Side),
    /// In the cell that this slot names.
    Cell(usize),
    /// In that cell's closure. A view of closed states reads each cut as closed too.
    Closed(usize),
    /// At that cell's index.
    Point(usize),
}

impl Window {
    fn slot(self) -> Option<usize> {
        match self {
            Self::Cell(slot) | Self::Closed(slot) | Self::Point(slot) => Some(slot),
            Self::Free | Self::Beyond(_) | Self::Moved(_) => None,
        }
    }

    fn has_noise(self) -> bool {
        matches!(self, Self::Cell(_) | Self::Closed(_))
    }
}

/// The shapes of the cells of a model.
pub struct Windows {
    pub(super) axes: Vec<Axis>,
    /// The noise of each axis, as a multiple of `1 / denominator`.
    noises: Vec<Int>,
    denominator: Int,
    /// Whether the cells of each axis hold their upper edge even without noise.
    closed: Vec<bool>,
}

/// A box with one window for each dim. On a noisy axis, a polyhedron must itself keep to the range.
#[derive(Clone)]
pub struct View<'a> {
    shapes: &'a Windows,
    windows: Vec<Window>,
    /// By how many whole ranges each window is shifted.
    turns: Vec<i64>,
    slots: usize,
}

/// The least value of a cut's left side in a view: `Σ coefficients[slot]·index + constant - slack`.
pub struct Corner {
    pub coefficients: Vec<i128>,
    pub constant: i128,
    /// What noise takes off, unless there is none.
    pub slack: Option<Rat>,
}

impl Windows {
    pub fn new(model: &Model) -> Self {
        let axes: Vec<Axis> = model.states.iter().map(Axis::new).collect();
        let denominators = axes.iter().map(|axis| axis.noise.denominator().clone());
        let denominator: Int = denominators.map(Int::from).product();
        let whole = |axis: &Axis| (&axis.noise * &denominator).floor();
        Self {
            noises: axes.iter().map(whole).collect(),
            denominator,
            closed: (0..axes.len())
                .map(|axis| model.memory.holds(axis))
                .collect(),
            axes,
        }
    }

    pub fn states(&self) -> usize {
        self.axes.len()
    }

    /// The boxes whose union has these windows for the state and for the next state, by axis.
    pub fn views(&self, now: fn(usize) -> Window, next: impl Fn(usize) -> Window) -> Vec<View<'_>> {
        let axes = 0..self.states();
        let windows: Vec<Window> = axes.clone().map(now).chain(axes.map(next)).collect();
        let slots = windows.iter().filter_map(|window| window.slot());
        let mut views = vec![View {
            shapes: self,
            turns: vec![0; windows.len()],
            slots: slots.max().map_or(0, |last| last + 1),
            windows: windows.clone(),
        }];
        // Noise carries an angle's cell across the wrap point, where it is the same cell a turn away.
        for (dim, window) in windows.iter().enumerate() {
            let axis = &self.axes[dim % self.states()];
            if window.has_noise() && axis.wrap && !axis.noise.is_zero() {
                for (index, turn) in (0..views.len()).flat_map(|index| [(index, -1), (index, 1)]) {
                    let mut turned = views[index].clone();
                    turned.turns[dim] = turn;
                    views.push(turned);
                }
            }
        }
        views
    }
}

impl View<'_> {
    /// The same view with this next value at its state or on one side of it.
    pub fn moved(&self, axis: usize, side: Side) -> Self {
        let mut view = self.clone();
        view.windows[self.shapes.states() + axis] = Window::Moved(side);
        view
    }

    /// Every value of the slots, the first of which keep to these codes, if there is any.
    pub fn whole(&self, codes: &[(i64, i64)]) -> Option<Lattice> {
        let axes = &self.shapes.axes;
        let range = |slot: usize| match codes.get(slot) {
            Some(&range) => range,
            None => (0, i64::from(axes[slot % axes.len()].cells) - 1),
        };
        let mut ranges: Vec<(i64, i64)> = (0..self.slots).map(range).collect();
        for (dim, &turn) in self.turns.iter().enumerate() {
            if let Some(slot) = self.windows[dim].slot().filter(|_| turn != 0) {
                let axis = &axes[dim % axes.len()];
                let (first, last) = axis.overhang.codes(-turn * i64::from(axis.cells));
                ranges[slot] = (ranges[slot].0.max(first), ranges[slot].1.min(last));
            }
        }
        let is_whole = ranges.iter().all(|(first, last)| first <= last);
        is_whole.then(|| Lattice::whole(ranges))
    }

    /// False if the box is endless in a direction in which the cut falls, so that it always holds
    /// somewhere.
    pub fn bounds(&self, cut: &Cut) -> bool {
        let (terms, windows, mut i) = (cut.terms.as_slice(), self.windows.as_slice(), 0);
        while i < terms.len() {
            match windows[terms[i].0] {
                Window::Free => return false,
                Window::Beyond(Side::Up) | Window::Moved(Side::Up) if terms[i].1 < 0 => {
                    return false;
                }
                Window::Beyond(Side::Down) | Window::Moved(Side::Down) if terms[i].1 > 0 => {
                    return false;
                }
                _ => i += 1,
            }
        }
        true
    }

    /// The points of `within` at which each cut holds somewhere in the box.
    pub fn meet(&self, within: &Lattice, cuts: &[Cut]) -> Option<Lattice> {
        let bounded = cuts.iter().filter(|cut| self.bounds(cut));
        within.and(bounded.map(|cut| self.index_row(cut)))
    }

    /// For a cut that the view [bounds](Self::bounds).
    pub fn corner(&self, cut: &Cut) -> Corner {
        let (row, slack, _) = self.least(cut);
        let denominator = Rat::from(self.shapes.denominator.clone());
        Corner {
            coefficients: row.coefficients,
            constant: -row.bound,
            slack: (!slack.is_zero()).then(|| Rat::from(slack) / denominator),
        }
    }

    /// The cut at the corner where it is least: its row without noise, the noise's part of the
    /// bound as a multiple of the denominator's inverse, and the faces that may leave the corner out.
    fn least(&self, cut: &Cut) -> (IntRow, Int, Faces) {
        let (axes, windows) = (self.shapes.axes.as_slice(), self.windows.as_slice());
        let (mut coefficients, mut constant) = (vec![0; self.slots], cut.constant);
        let (mut slack, mut faces) = (Int::ZERO, Faces::default());
        let mut add = |dim: usize, a: i128| {
            let (axis, window) = (&axes[dim % axes.len()], windows[dim]);
            let cells = i128::from(axis.cells);
            if let Window::Beyond(side) = window {
                constant += match side {
                    Side::Up => a * cells,
                    Side::Down => -a * i128::from(!axis.real),
                };
                faces.open |= axis.real;
            } else if let Some(slot) = window.slot() {
                let upper = axis.real && a < 0 && !matches!(window, Window::Point(_));
                coefficients[slot] += a;
                constant += a * (i128::from(self.turns[dim]) * cells + i128::from(upper));
                if window.has_noise() && !axis.noise.is_zero() {
                    slack += &self.shapes.noises[dim % axes.len()] * a.abs();
                } else if upper
                    && !matches!(window, Window::Closed(_))
                    && !self.shapes.closed[dim % axes.len()]
                {
                    faces.open |= axis.wrap;
                    faces.unless_top.push((slot, cells - 1));
                }
            }
        };
        let is_moved = |axis: usize| matches!(windows[axes.len() + axis], Window::Moved(_));
        for &(dim, a) in &cut.terms {
            // A next value that has not moved is the state itself.
            match dim.checked_sub(axes.len()) {
                None if is_moved(dim) && cut.coefficient(axes.len() + dim) != 0 => {}
                Some(axis) if is_moved(axis) => add(axis, a + cut.coefficient(axis)),
                _ => add(dim, a),
            }
        }
        let bound = -constant;
        (
            IntRow {
                coefficients,
                bound,
            },
            slack,
            faces,
        )
    }

    /// The exact condition for a cut to hold somewhere in the box.
    fn index_row(&self, cut: &Cut) -> IntRow {
        let (mut row, slack, faces) = self.least(cut);
        let mut is_tie = true;
        if !slack.is_zero() {
            let (whole, rest) = slack.div_rem(&self.shapes.denominator);
            row.bound += i128::try_from(whole).expect("noise is at most a range");
            is_tie = rest.is_zero();
        }
        // A mere shift is common, and its row then has only ones.
        let first = row.coefficients.iter().find(|&&a| a != 0);
        let size = first.map_or(1, |a| a.abs());
        if size > 1 && row.coefficients.iter().all(|&a| a == 0 || a.abs() == size) {
            row.coefficients.iter_mut().for_each(|a| *a = a.signum());
            is_tie &= row.bound % size == 0;
            row.bound = row.bound.div_euclid(size);
        }
        // The argument for a dropped loop needs a compact set, so closed cells close the cuts too.
        let is_strict = cut.strict && !matches!(self.windows[0], Window::Closed(_));
        if is_tie && (is_strict || faces.open) {
            row.bound -= 1;
        } else if is_tie && !faces.unless_top.is_empty() {
            // Add the distance from the top cells, weighted so lightly that it only breaks the tie.
            let tops: i128 = faces.unless_top.iter().map(|(_, top)| top).sum();
            row.coefficients.iter_mut().for_each(|a| *a *= tops + 1);
            for (slot, _) in faces.unless_top {
                row.coefficients[slot] -= 1;
            }
            row.bound = row.bound * (tops + 1) - tops;
        }
        row
    }
}

/// The faces of a box on which a corner lies. A cell lacks its upper face, unless it is the top one.
#[derive(Default)]
struct Faces {
    /// One of them is never part of the box.
    open: bool,
    /// The slots of the upper faces, each with its top index.
    unless_top: Vec<(usize, i128)>,
}
