//! One convex part of the plant, with as many of its separators as it can afford.
//!
//! Leaving a separator out only enlarges a piece, which is safe for steps and hazards alike.

use std::sync::OnceLock;

use super::combine::Combiner;
use super::cut::{Cut, Rounding, cuts, is_long};
use super::integer::Lattice;
use super::reach::Reach;
use super::window::{View, Windows};
use crate::model::Model;
use crate::number::{Bounds, Int};
use crate::polyhedra::{Budget, Dim, Linear, Row, Simplex, TooManyRows, eliminate, separators};

pub struct Piece {
    /// The first and the last code, on each axis, of the cells that it speaks for. Empty until known.
    cells: Vec<(i64, i64)>,
    /// All the separators if it is exact, and else the cuts from which some are summed when needed.
    cuts: Vec<Cut>,
    exact: Option<Box<Exact>>,
    /// For each axis. Empty until known.
    pub reach: Vec<Reach>,
    combiner: Combiner,
}

struct Exact {
    rows: Vec<Row>,
    /// For each axis, the separators with its increment in place of its next value.
    moving: Vec<OnceLock<Vec<Cut>>>,
}

/// Whether each row names at most one next value. Such rows give the box around a cell's image.
pub fn is_explicit(rows: &[Row], states: usize) -> bool {
    let nexts = |row: &Row| row.dims().filter(|&dim| dim as usize >= states).count();
    rows.iter().all(|row| nexts(row) <= 1)
}

impl Piece {
    /// Takes the rows as they are.
    pub fn rough(rows: &[Row], combiner: Combiner) -> Self {
        Self {
            cells: Vec::new(),
            cuts: cuts(rows, Rounding::Outward),
            exact: None,
            reach: Vec::new(),
            combiner,
        }
    }

    /// Bounds each next value on its own, whatever the rows are.
    pub fn outlined(rows: &[Row], combiner: Combiner) -> Self {
        Self::rough(&outline(rows, combiner.states), combiner)
    }

    pub fn exact(rows: &[Row], combiner: Combiner, budget: Budget) -> Result<Self, TooManyRows> {
        Ok(Self {
            exact: Some(Box::new(Exact {
                rows: rows.to_vec(),
                moving: vec![OnceLock::new(); combiner.states],
            })),
            ..Self::rough(&separators(rows, budget)?, combiner)
        })
    }

    /// Rounding would carry a step that ends on the end of a range across it. So a piece with long
    /// rows gains, as short ones, the ends that its steps from within the ranges keep to.
    pub fn keep_to_ranges(&mut self, rows: &[Row], model: &Model) {
        if !rows.iter().any(is_long) {
            return;
        }
        let ends = |first: usize| {
            model
                .states
                .iter()
                .enumerate()
                .flat_map(move |(axis, state)| {
                    let range = Bounds::new(0.into(), state.codes().into());
                    Linear::dim((first + axis) as Dim).within(&range)
                })
        };
        let inside: Vec<Row> = ends(0).collect();
        if let Some(steps) = Simplex::default().and(inside.iter().chain(rows)) {
            let kept = ends(model.states.len()).filter(|end| steps.implies(end));
            self.cuts
                .extend(cuts(&kept.collect::<Vec<_>>(), Rounding::Outward));
        }
    }

    /// The same for only these codes.
    pub fn within(self, cells: &[(u32, u32)]) -> Self {
        let wide = |&(first, last): &(u32, u32)| (first.into(), last.into());
        let cells = cells.iter().map(wide).collect();
        Self { cells, ..self }
    }

    /// Finds a box around the cells that it speaks for, unless one was given. False if there are none.
    pub fn shrink(&mut self, windows: &Windows, views: &[View]) -> bool {
        if self.cells.is_empty() {
            let boxes = views
                .iter()
                .filter_map(|it| it.meet(&it.whole(&[])?, &self.cuts));
            let hull = boxes.map(|lattice| lattice.ranges).reduce(|a, b| {
                let both = a.iter().zip(b);
                both.map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))).collect()
            });
            let Some(hull) = hull else { return false };
            self.cells = hull;
        }
        self.reach = Reach::of(&self.cuts, &self.cells, &windows.axes);
        true
    }

    pub fn cells(&self) -> &[(i64, i64)] {
        &self.cells
    }

    /// Whether it can afford all the sums of its cuts.
    pub fn is_complete(&self) -> bool {
        self.combiner.combine(&self.cuts).complete
    }

    /// The indices at which it may meet the box.
    pub fn meet(&self, view: &View) -> Option<Lattice> {
        let near = view.meet(&view.whole(&self.cells)?, &self.cuts)?;
        match self.exact {
            Some(_) => Some(near),
            None => view.meet(&near, &self.sums(view, None)),
        }
    }

    /// Some cuts that hold for it, at no cost.
    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    /// The cuts for a view in which `axis` has [moved](View::moved).
    pub fn moving(&self, view: &View, axis: usize) -> Vec<Cut> {
        let Some(Exact { rows, moving }) = self.exact.as_deref() else {
            return [self.cuts.clone(), self.sums(view, Some(axis))].concat();
        };
        let (now, next) = (axis as Dim, (self.combiner.states + axis) as Dim);
        let shear = |rows: &[Row], factor: Int| -> Vec<Row> {
            let rows = rows.iter();
            rows.map(|row| row.sheared(next, now, &factor)).collect()
        };
        let find = || match separators(&shear(rows, Int::ONE), Budget::full()) {
            Ok(all) => cuts(&shear(&all, Int::NEG_ONE), Rounding::Outward),
            Err(_) => self.cuts.clone(),
        };
        moving[axis].get_or_init(find).clone()
    }

    fn sums(&self, view: &View, moving: Option<usize>) -> Vec<Cut> {
        let bounded = self.cuts.iter().filter(|cut| view.bounds(cut));
        let combiner = Combiner {
            moving,
            ..self.combiner
        };
        combiner.combine(bounded).cuts
    }
}

/// The rows, with the few others that sums of cuts cannot supply because a next value cancels in
/// them: the bounds on each next value alone, and the states at which those leave it any room.
fn outline(rows: &[Row], states: usize) -> Vec<Row> {
    let (mut all, nexts) = (rows.to_vec(), states as Dim..2 * states as Dim);
    if !is_explicit(rows, states) {
        for kept in nexts.clone() {
            let unwanted = |dim| dim != kept && nexts.contains(&dim);
            all.extend(eliminate(rows, unwanted, &Simplex::default()).unwrap_or_default());
        }
    }
    let alone = all
        .iter()
        .filter(|row| is_explicit(std::slice::from_ref(row), states));
    let bounds: Vec<Row> = alone.flat_map(Row::inequalities).collect();
    for dim in nexts {
        let side = |sign: Int| {
            let has_sign =
                move |row: &&Row| row.coefficient(dim).is_some_and(|a| a.signum() == sign);
            bounds.iter().filter(has_sign)
        };
        for upper in side(Int::ONE) {
            all.extend(side(Int::NEG_ONE).map(|lower| upper.cancel(lower, dim)));
        }
    }
    all.retain(|row| row.truth() != Some(true));
    all.sort();
    all.dedup();
    all
}
