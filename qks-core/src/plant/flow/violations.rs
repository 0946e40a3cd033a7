//! Violations between samples: the cells whose tube may leave a range or meet `avoid`. In doubt, a
//! cell is one of them.

use super::equation::Equation;
use super::forbidden::Forbidden;
use super::patches::{Part, halves};
use crate::enclosure::ode::{Segment, Stretch};
use crate::enclosure::{Interval, Notes};
use crate::plant::behaviour::CellBox;

/// A substep is looked at in pieces that move at most this many cells, or in 2^`HALVINGS` of them.
const STRIDE: f64 = 0.25;
const HALVINGS: u32 = 10;

pub fn find(
    equation: &Equation,
    forbidden: &Forbidden,
    parts: &[Part],
    looks: usize,
) -> Vec<CellBox> {
    let count = equation.model.states.len();
    let axis_of = |state| equation.states.iter().position(|own| *own == state);
    let mut finder = Finder {
        equation,
        forbidden,
        axes: (0..count).map(axis_of).collect(),
        grain: 1.0 / 8.0,
        looks: 0,
        violations: Vec::new(),
        stretch: Stretch::default(),
        sides: vec![Interval::ZERO; count],
        notes: Notes::default(),
    };
    // Starting over with a coarser grain spreads a shortage of work evenly over the grid.
    loop {
        finder.looks = if finder.grain < 1e6 {
            looks
        } else {
            usize::MAX
        };
        let is_done = parts.iter().all(|part| match &part.image {
            Ok(image) => finder
                .search(&part.cells, &image.segments.iter().collect::<Vec<_>>())
                .is_some(),
            Err(_) => {
                finder.violations.push(part.cells.clone());
                true
            }
        });
        if is_done {
            return finder.violations;
        }
        finder.violations.clear();
        finder.grain = (finder.grain * 4.0).max(2.0);
    }
}

struct Finder<'a> {
    equation: &'a Equation<'a>,
    forbidden: &'a Forbidden,
    /// The system's axis for each state that has one.
    axes: Vec<Option<usize>>,
    /// A box is not cut along a state whose width moves what is in doubt by fewer cells.
    grain: f64,
    /// What is left of them.
    looks: usize,
    violations: Vec<CellBox>,
    stretch: Stretch,
    sides: Vec<Interval>,
    notes: Notes,
}

impl Finder<'_> {
    /// Lists the violations of a box, and says whether that is all of it. `None` if the looks run
    /// out.
    fn search(&mut self, cells: &CellBox, segments: &[&Segment]) -> Option<bool> {
        let starts = self.equation.starts(cells);
        for &state in &self.forbidden.states {
            self.sides[state] = self.equation.extent(state, cells[state]);
        }
        let (mut open, mut sway) = (Vec::new(), vec![0.0f64; cells.len()]);
        for &segment in segments {
            self.looks = self.looks.checked_sub(1)?;
            segment.stretch(&starts, &mut self.stretch);
            self.notes.doubtful.clear();
            match self.judge() {
                Some(false) => continue,
                Some(true) => {
                    self.violations.push(cells.clone());
                    return Some(true);
                }
                None => open.push(segment),
            }
            for &state in &self.notes.doubtful {
                let Some(i) = self.axes[state] else {
                    sway[state] = 1.0;
                    continue;
                };
                for (j, &other) in self.equation.states.iter().enumerate() {
                    sway[other] = sway[other].max(segment.slope(i, j));
                }
            }
        }
        if open.is_empty() {
            return Some(false);
        }
        let reach = |state: usize| {
            let (first, last) = cells[state];
            (sway[state] * f64::from(last - first), state)
        };
        let best = (0..cells.len())
            .map(reach)
            .reduce(|a, b| if b.0 > a.0 { b } else { a });
        let known = self.violations.len();
        if let Some((_, state)) = best.filter(|best| best.0 >= self.grain && self.grain < 1e6) {
            let [low, high] = halves(cells, state);
            let (low, high) = (self.search(&low, &open)?, self.search(&high, &open)?);
            if !(low && high) {
                return Some(false);
            }
        }
        self.violations.truncate(known);
        self.violations.push(cells.clone());
        Some(true)
    }

    /// Whether the stretch is a violation: `Some(false)` only if it cannot, and `Some(true)` if no
    /// cut of the box would clear a cell.
    fn judge(&mut self) -> Option<bool> {
        let (system, stretch) = (&self.equation.system, &self.stretch);
        for (i, axis) in system.axes[..system.moving].iter().enumerate() {
            if axis.wraps {
                continue;
            }
            if stretch.to[i].hi < 0.0 || stretch.to[i].lo > axis.length {
                return Some(true);
            }
            if stretch.whole[i].lo < 0.0 || stretch.whole[i].hi > axis.length {
                self.notes.doubtful.push(self.equation.states[i]);
            }
        }
        let may_leave = !self.notes.doubtful.is_empty();
        let meets = self.meets(0.0, 1.0, HALVINGS);
        meets.filter(|&meets| meets || !may_leave)
    }

    /// The same for `avoid`, between two shares of the substep.
    fn meets(&mut self, early: f64, late: f64, halvings: u32) -> Option<bool> {
        let (system, stretch) = (&self.equation.system, &self.stretch);
        for &state in &self.forbidden.states {
            let Some(i) = self.axes[state] else {
                continue;
            };
            let (side, axis) = (stretch.between(i, early, late), system.axes[i]);
            // What lies beyond a range is a violation anyway, and `avoid` need not be defined there.
            let clamp = |end: f64| {
                if axis.wraps {
                    end
                } else {
                    end.clamp(0.0, axis.length)
                }
            };
            self.sides[state] = Interval::new(clamp(side.lo), clamp(side.hi));
        }
        let known = self.notes.doubtful.len();
        let answer = self.forbidden.decide(&mut self.sides, &mut self.notes);
        // Pieces much shorter than the box is wide would show nothing new.
        let is_long = |&state: &usize| {
            self.axes[state].is_some_and(|i| {
                let way = (stretch.to[i].middle() - stretch.from[i].middle()).abs();
                way * (late - early) > STRIDE.max(stretch.from[i].width() / 4.0)
            })
        };
        if answer.is_some() || halvings == 0 || !self.notes.doubtful[known..].iter().any(is_long) {
            return answer;
        }
        self.notes.doubtful.truncate(known);
        self.looks = self.looks.saturating_sub(1);
        let middle = (early + late) / 2.0;
        match self.meets(early, middle, halvings - 1) {
            Some(false) => self.meets(middle, late, halvings - 1),
            first => first,
        }
    }
}
