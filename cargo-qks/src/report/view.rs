//! Which two states the maps show, and the slices through the others.

use std::cmp::Reverse;
use std::ops::Range;

use qks_core::Error;
use qks_core::internals::{Grid, Model, Synthesis, quote};

use super::raster::Raster;
use crate::assignment;
use crate::output::bad_input;
use crate::simulator::Axis;

/// A map has at most this many pixels on a side, and its slices together the square of twice that.
const SIDE: usize = 1024;
const MOST_SLICES: usize = 64;
/// The close view shows at least this many cells on each side of the goal.
const MARGIN: usize = 12;

/// The maps are over the cells of the proof.
#[derive(Clone)]
pub struct View<'a> {
    pub model: &'a Model,
    pub synthesis: &'a Synthesis,
    /// The horizontal state, and the vertical one if the model has two.
    pub axes: Vec<usize>,
    /// The cells that are shown along each of those.
    pub window: Vec<Range<usize>>,
    pub cuts: Vec<Cut>,
}

/// A state that the maps hold fixed.
#[derive(Clone)]
pub struct Cut {
    pub state: usize,
    /// The codes that the reader may choose, and the position of the one that is shown first.
    pub codes: Vec<u32>,
    pub first: usize,
}

/// The states that `--axes` names, or else the first reals, then the widest of the others.
pub fn axes(model: &Model, names: &[String]) -> Result<Vec<usize>, Error> {
    let count = model.states.len().min(2);
    if names.is_empty() {
        let mut axes: Vec<usize> = (0..model.states.len()).collect();
        let key = |&axis: &usize| match &model.states[axis] {
            state if state.real().is_some() => None,
            state => Some(Reverse(state.codes())),
        };
        axes.sort_by_key(key);
        axes.truncate(count);
        return Ok(axes);
    }
    let axes = names
        .iter()
        .map(|name| assignment::state(model, "--axes", name));
    let axes = axes.collect::<Result<Vec<_>, _>>()?;
    if axes.len() == count && axes.first() != axes.get(1) {
        return Ok(axes);
    }
    let names: Vec<_> = model.states[..count]
        .iter()
        .map(|state| state.name.as_str())
        .collect();
    Err(bad_input(format!(
        "`--axes` needs {}\nhelp: write it as in `--axes {}`",
        if count == 1 {
            "the model's one state"
        } else {
            "two different states"
        },
        names.join(",")
    )))
}

/// The cell of each state that `--slice` names.
pub fn slice(model: &Model, axes: &[usize], parts: &[String]) -> Result<Vec<Option<u32>>, Error> {
    let values = assignment::some(model, "--slice", parts)?;
    if let Some(&axis) = axes.iter().find(|&&axis| values[axis].is_some()) {
        return Err(bad_input(format!(
            "`--slice` names {}, which is an axis of the maps\n\
             help: name only the other states, or choose other `--axes`",
            quote(&model.states[axis].name)
        )));
    }
    let states = model.states.iter().zip(values);
    Ok(states
        .map(|(state, value)| Some(Axis::new(state).proof_cell(value?)))
        .collect())
}

impl<'a> View<'a> {
    pub fn new(
        model: &'a Model,
        synthesis: &'a Synthesis,
        axes: Vec<usize>,
        asked: &[Option<u32>],
    ) -> Self {
        let mut view = Self {
            model,
            synthesis,
            window: axes
                .iter()
                .map(|&axis| 0..synthesis.grid.sizes()[axis])
                .collect(),
            axes,
            cuts: Vec::new(),
        };
        let others: Vec<usize> = (0..model.states.len())
            .filter(|axis| !view.axes.contains(axis))
            .collect();
        let sizes: Vec<usize> = others
            .iter()
            .map(|&axis| synthesis.grid.sizes()[axis])
            .collect();
        let [width, height] = view.pixels();
        let most = (4 * SIDE * SIDE / (width * height)).clamp(8, MOST_SLICES);
        let mut counts: Vec<usize> = sizes.iter().map(|&size| size.min(most)).collect();
        while counts.iter().product::<usize>() > most {
            *counts.iter_mut().max().expect("an empty product is 1") -= 1;
        }
        let telling = view.most_telling(&others, &sizes);
        for (i, &state) in others.iter().enumerate() {
            let spread = |k: usize| (k * (sizes[i] - 1) / (counts[i] - 1).max(1)) as u32;
            let mut codes: Vec<u32> = (0..counts[i]).map(spread).collect();
            let code = asked[state].unwrap_or(telling[i]);
            let first = (0..counts[i])
                .min_by_key(|&k| codes[k].abs_diff(code))
                .unwrap_or(0);
            codes[first] = code;
            view.cuts.push(Cut {
                state,
                codes,
                first,
            });
        }
        view
    }

    /// The same around the goal. `None` if that would hardly be closer.
    pub fn close(&self) -> Option<Self> {
        let Synthesis { grid, sets, .. } = self.synthesis;
        let around = |&axis: &usize| {
            let cells = || sets.goal.iter().map(|cell| grid.code(cell, axis) as usize);
            let (first, end) = (cells().min()?, cells().max()? + 1);
            // Where the goal leaves a state free, the plant still keeps to its band.
            let [first, end] = match self
                .band(axis)
                .filter(|_| end - first == grid.sizes()[axis])
            {
                Some(ends) => {
                    let own = Axis::new(&self.model.states[axis]);
                    let [lo, hi] = ends.map(|end| own.proof_cell(end) as usize);
                    if lo < hi { [lo, hi + 1] } else { [first, end] }
                }
                None => [first, end],
            };
            let margin = ((end - first) / 2).max(MARGIN);
            Some(first.saturating_sub(margin)..(end + margin).min(grid.sizes()[axis]))
        };
        let window: Vec<_> = self.axes.iter().map(around).collect::<Option<_>>()?;
        let is_closer = window
            .iter()
            .zip(&self.window)
            .any(|(own, all)| 3 * own.len() < 2 * all.len());
        is_closer.then(|| Self {
            window,
            ..self.clone()
        })
    }

    /// Whether there are more cells to the left, to the right, below and above.
    pub fn cropped(&self) -> [bool; 4] {
        let sizes = self.synthesis.grid.sizes();
        let ends = |at: usize| {
            let cells = self.window.get(at)?;
            Some([cells.start > 0, cells.end < sizes[self.axes[at]]])
        };
        let [[left, right], [below, above]] = [0, 1].map(|at| ends(at).unwrap_or_default());
        [left, right, below, above]
    }

    /// The proved band of a state.
    pub fn band(&self, axis: usize) -> Option<[f64; 2]> {
        let (settled, name) = (
            &self.synthesis.outcome.summary.settled,
            &self.model.states[axis].name,
        );
        settled.iter().find(|own| own.0 == *name).map(|own| own.1)
    }

    /// The raw codes of a reading that the lowest state of a cell gives, without noise.
    pub fn reading(&self, cell: usize) -> Vec<u32> {
        let mut codes = self.synthesis.grid.codes(cell);
        for (code, state) in codes.iter_mut().zip(&self.model.states) {
            *code = (u64::from(*code) * u64::from(state.codes()) / u64::from(state.proof_cells()))
                as u32;
        }
        codes
    }

    /// The codes of the slice with the most uncovered cells, or else with the most initial ones.
    fn most_telling(&self, others: &[usize], sizes: &[usize]) -> Vec<u32> {
        let Synthesis {
            grid,
            sets,
            strategy,
            ..
        } = self.synthesis;
        let slices = Grid::with_order(sizes, &(0..sizes.len()).collect::<Vec<_>>());
        let uncovered = sets.initial.without(&strategy.region);
        let cells = if uncovered.is_empty() {
            &sets.initial
        } else {
            &uncovered
        };
        let mut counts = vec![0_u32; slices.count()];
        for cell in cells.iter() {
            let strides = others.iter().zip(slices.strides());
            counts[strides
                .map(|(&axis, stride)| grid.code(cell, axis) as usize * stride)
                .sum::<usize>()] += 1;
        }
        let most = counts.iter().copied().max().unwrap_or(0);
        let best: Vec<usize> = (0..counts.len())
            .filter(|&slice| counts[slice] == most)
            .collect();
        slices.codes(best[(best.len() - 1) / 2])
    }

    /// For each direction, how many cells there are and how far apart their numbers lie.
    fn directions(&self) -> [(usize, usize); 2] {
        let grid = &self.synthesis.grid;
        let direction =
            |at: usize| Some((self.window.get(at)?.len(), grid.strides()[self.axes[at]]));
        [0, 1].map(|at| direction(at).unwrap_or((1, 0)))
    }

    fn pixels(&self) -> [usize; 2] {
        self.directions().map(|(size, _)| size.min(SIDE))
    }

    /// Each slice's position among the codes of each cut.
    pub fn slices(&self) -> Vec<Vec<u32>> {
        let sizes: Vec<usize> = self.cuts.iter().map(|cut| cut.codes.len()).collect();
        let slices = Grid::with_order(&sizes, &(0..sizes.len()).collect::<Vec<_>>());
        (0..slices.count())
            .map(|slice| slices.codes(slice))
            .collect()
    }

    /// A slice as a picture of the `class` of its cells. A pixel of several cells shows their highest
    /// class, so that a small set does not vanish.
    pub fn raster(&self, slice: &[u32], class: &dyn Fn(usize) -> u8) -> Raster {
        let strides = self.synthesis.grid.strides();
        let offset =
            |(cut, &at): (&Cut, &u32)| cut.codes[at as usize] as usize * strides[cut.state];
        let corner = self.axes.iter().zip(&self.window);
        let corner = corner.map(|(&axis, cells)| cells.start * strides[axis]);
        let base: usize = self.cuts.iter().zip(slice).map(offset).chain(corner).sum();
        let ([(columns, across), (rows, up)], [width, height]) = (self.directions(), self.pixels());
        let mut pixels = vec![0; width * height];
        for row in 0..rows {
            let line = &mut pixels[(height - 1 - row * height / rows) * width..][..width];
            for column in 0..columns {
                let pixel = &mut line[column * width / columns];
                *pixel = class(base + row * up + column * across).max(*pixel);
            }
        }
        Raster {
            width,
            height,
            pixels,
        }
    }
}
