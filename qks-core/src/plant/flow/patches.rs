//! Cuts the grid into boxes on which the flow is nearly affine. This sets only the precision.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::equation::Equation;
use super::faults::Fault;
use crate::enclosure::ode::{Failure, Image, Integrator, Obstacle, StepControl};
use crate::enclosure::{Interval, two_to};
use crate::plant::behaviour::CellBox;

/// The share of a cell by which a patch's own width may widen a step.
const CELL_SHARE: f64 = 1.0 / 16.0;
/// Precision alone asks for no more substeps than this.
const PRECISE_SUBSTEPS: f64 = 64.0;

/// What one equation may spend.
#[derive(Clone, Copy)]
pub struct Budget {
    patches: usize,
    /// Operations of the integrator.
    work: usize,
    /// Looks at one substep of one box, for the violations between samples.
    pub looks: usize,
}

impl Budget {
    pub fn shared_by(equations: usize) -> Self {
        let share =
            |all: usize, least: usize, most: usize| (all / equations.max(1)).clamp(least, most);
        Self {
            patches: share(1 << 15, 16, 1 << 12),
            work: share(1 << 25, 1 << 14, 1 << 23),
            looks: share(1 << 22, 1 << 10, 1 << 20),
        }
    }
}

/// A box of cells, and where its solutions go.
pub struct Part {
    pub cells: CellBox,
    pub image: Result<Image, Failure>,
    /// For each moving axis, the gap that is small enough here.
    pub tolerance: Vec<f64>,
}

/// Parts that share out the grid. The one that loses most is halved first.
pub fn refine(equation: &Equation, wants_tube: bool, budget: Budget) -> Result<Vec<Part>, Fault> {
    let mut cutter = Cutter {
        equation,
        integrator: Integrator::new(&equation.system),
        parts: Vec::new(),
        queue: BinaryHeap::new(),
    };
    let mut control = StepControl {
        tolerance: vec![CELL_SHARE; equation.system.moving],
        first: 1.0,
        shortest: 1.0 / PRECISE_SUBSTEPS,
        per_substep: false,
        wants_tube,
    };
    let grid = equation.model.states.iter().map(|it| (0, it.codes() - 1));
    cutter.add(grid.collect(), &control)?;
    let tries = budget.work / equation.system.cost();
    while cutter.parts.len().div_ceil(2) < budget.patches && cutter.integrator.tries < tries {
        let Some((_, Reverse(index), state)) = cutter.queue.pop() else {
            break;
        };
        let part = cutter.parts[index].take().expect("a part is queued once");
        control.first = part.image.map_or(1.0, |image| image.first);
        control.tolerance = part.tolerance;
        for half in halves(&part.cells, state) {
            cutter.add(half, &control)?;
        }
    }
    let mut parts: Vec<Part> = cutter.parts.into_iter().flatten().collect();
    parts.sort_by(|a, b| a.cells.cmp(&b.cells));
    most_lost(equation, &parts).map_or(Ok(parts), Err)
}

/// The fault of the largest part that is lost, if most of the grid is.
fn most_lost(equation: &Equation, parts: &[Part]) -> Option<Fault> {
    let fault = |part: &Part| {
        let obstacle = part.image.as_ref().err()?.obstacle;
        let fault = Fault::new(obstacle, &equation.starts(&part.cells))?;
        Some((count(&part.cells), fault))
    };
    let lost: Vec<_> = parts.iter().filter_map(fault).collect();
    let all: u64 = parts.iter().map(|part| count(&part.cells)).sum();
    let is_most = 2 * lost.iter().map(|it| it.0).sum::<u64>() > all;
    let largest = lost.into_iter().max_by_key(|it| it.0);
    largest.filter(|_| is_most).map(|it| it.1)
}

pub fn halves(cells: &CellBox, state: usize) -> [CellBox; 2] {
    let (first, last) = cells[state];
    let middle = first + (last - first) / 2;
    [(first, middle), (middle + 1, last)].map(|half| {
        let mut cells = cells.clone();
        cells[state] = half;
        cells
    })
}

fn count(cells: &CellBox) -> u64 {
    cells
        .iter()
        .map(|(first, last)| u64::from(last - first + 1))
        .product()
}

struct Cutter<'a> {
    equation: &'a Equation<'a>,
    integrator: Integrator<'a>,
    /// `None` once it is cut.
    parts: Vec<Option<Part>>,
    /// The bits of a loss, which order as it does, with the part and the state to cut it along.
    queue: BinaryHeap<(u64, Reverse<usize>, usize)>,
}

impl Cutter<'_> {
    fn add(&mut self, cells: CellBox, control: &StepControl) -> Result<(), Fault> {
        let starts = self.equation.starts(&cells);
        let image = self.integrator.run(&starts, control);
        let (tolerance, excess) = match &image {
            Ok(image) => {
                let tolerance: Vec<_> = (0..image.rise.len())
                    .map(|i| tolerance(image, i, &starts))
                    .collect();
                let excess = self.excess(image, &tolerance, &cells);
                (tolerance, excess)
            }
            Err(failure) => {
                let reach = self.cuttable(&cells).map(|j| (failure.blame[j], j));
                let best = reach.reduce(|a, b| if b.0 > a.0 { b } else { a });
                // Where the centre is lost too, only cuts across the edge of the loss can help.
                let is_clear = best.is_some_and(|best| best.0 > 0.25);
                let is_sure = is_clear && failure.obstacle == Obstacle::Undefined;
                let may_help = is_sure || self.probe(&starts, control)? || is_clear;
                let best = best.filter(|best| may_help && best.0 > 0.0);
                (
                    control.tolerance.clone(),
                    best.map(|best| (1.0 / CELL_SHARE, best.1)),
                )
            }
        };
        if let Some((excess, axis)) = excess {
            // A step that is off by many cells is hardly worse than one that is off by a few.
            let loss = count(&cells) as f64 * excess.min(64.0).sqrt();
            let state = self.equation.states[axis];
            self.queue
                .push((loss.to_bits(), Reverse(self.parts.len()), state));
        }
        self.parts.push(Some(Part {
            cells,
            image,
            tolerance,
        }));
        Ok(())
    }

    /// Whether the solution from the centre can be followed. If it escapes or is too stiff even
    /// for the shortest substeps, no cut will help.
    fn probe(&mut self, starts: &[Interval], control: &StepControl) -> Result<bool, Fault> {
        let mut control = StepControl {
            wants_tube: false,
            ..control.clone()
        };
        let mut outcome = self.integrator.probe(starts, &control);
        if outcome
            .as_ref()
            .is_err_and(|it| it.obstacle != Obstacle::Undefined)
        {
            (control.shortest, control.per_substep) = (0.0, true);
            control.tolerance.fill(CELL_SHARE / 16.0);
            outcome = self.integrator.probe(starts, &control);
        }
        match outcome {
            Err(Failure { obstacle, .. }) => Fault::new(obstacle, starts).map_or(Ok(false), Err),
            Ok(_) => Ok(true),
        }
    }

    fn cuttable(&self, cells: &CellBox) -> impl Iterator<Item = usize> {
        let states = &self.equation.states;
        (0..states.len()).filter(|&j| cells[states[j]].0 < cells[states[j]].1)
    }

    /// How many tolerances cuts could take off the gap, if that is more than one, and the axis to
    /// cut.
    fn excess(&self, image: &Image, tolerance: &[f64], cells: &CellBox) -> Option<(f64, usize)> {
        let (axes, moving) = (&self.equation.system.axes, 0..tolerance.len());
        let is_out = |i: usize| {
            !axes[i].wraps && (image.bounds[i].hi < 0.0 || image.bounds[i].lo > axes[i].length)
        };
        if moving.clone().any(is_out) {
            return None;
        }
        let blame = |i: usize, j: usize| image.blame[i * axes.len() + j] / tolerance[i];
        let of_rate = |i: usize| {
            let gap = 2.0 * (image.planes.radius[i] - image.held[i]) / tolerance[i];
            (gap.min(self.cuttable(cells).map(|j| blame(i, j)).sum()), i)
        };
        let greater = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
        let (excess, i) = moving
            .map(of_rate)
            .reduce(greater)
            .filter(|it| it.0 > 1.0)?;
        let (_, axis) = self
            .cuttable(cells)
            .map(|j| (blame(i, j), j))
            .reduce(greater)?;
        Some((excess, axis))
    }
}

/// A step far smaller than a cell must still show which way it goes. And a gap that is small beside
/// what is held does no harm.
fn tolerance(image: &Image, i: usize, starts: &[Interval]) -> f64 {
    let planes = &image.planes;
    let slope = |j: usize| (planes.slopes[i * starts.len() + j] - f64::from(i == j)).abs();
    let (mut per_cell, mut reach) = (0.0, 0.0);
    for (j, start) in starts.iter().enumerate() {
        per_cell += slope(j);
        reach += slope(j) * start.width() / 2.0;
    }
    let least = (planes.centre[i] - planes.origin[i]).abs() - reach;
    let by_size = (least / 8.0).max(per_cell / 4.0).min(CELL_SHARE);
    by_size.max(image.held[i] / 8.0).max(two_to(-24))
}
