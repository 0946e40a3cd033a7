//! The MILP engine. It asks a solver about each cell and action, and never lists the modes.
//!
//! Its answers hold every step of the plant. The solver sees only relaxations, with closed cells,
//! and a question that it cannot settle is answered with "possible".

mod bounds;
mod cover;
mod domain;
mod exit_time;
mod frame;
mod program;
mod ranges;
mod search;
mod solver;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use self::exit_time::exit_time;
use self::frame::Frame;
use self::program::Program;
use self::search::{Reading, Search};
use super::{Band, Course, Hazard, Listing, Oracle, Steps};
use crate::bitset::{BitSet, ones};
use crate::error::Diagnostic;
use crate::grid::{ActionId, Grid};
use crate::model::Model;
use crate::number::Rat;
use crate::parallel::Threads;
use crate::plant::{Formula, Relation, Settings};
use crate::polyhedra::Row;

/// An action, and the code of each discrete state.
type Key = (usize, Vec<Option<u32>>);

/// The plant under one setting.
struct Programs {
    frame: Frame,
    /// Holds for every step.
    steps: Program,
    /// Holds for every state that may have no successor.
    blocked: Program,
}

pub struct MilpEngine {
    grid: Grid,
    actions: usize,
    is_discrete: Vec<bool>,
    parts: BTreeMap<Key, Programs>,
    /// By action and cell. Explaining a failed verdict asks for most of them again.
    successors: Mutex<BTreeMap<(usize, usize), Vec<usize>>>,
}

impl Programs {
    fn new(model: &Model, relation: &Relation) -> Result<Self, Diagnostic> {
        let frame = Frame::new(model, relation);
        let mut steps = frame.program(relation);
        steps.require(&relation.formula);
        let own_nodes = steps.nodes.len();
        steps.require(&Formula::rows(relation.bound_rows(|_| true)));
        steps.require(&Formula::rows(frame.next_ties()));
        for (_, term) in relation.terms() {
            steps.require(&term.cases);
        }
        bounds::derive(&mut steps, relation);
        bounds::check(&steps, relation, model)?;

        let parts = cover::blocked(relation, &steps, own_nodes)?;
        let mut blocked = frame.program(relation);
        blocked.require(&Formula::any(parts.into_iter().map(Formula::rows)));
        Ok(Self {
            frame,
            steps,
            blocked,
        })
    }
}

fn no_tubes() -> Diagnostic {
    Diagnostic::new(
        "the MILP engine cannot prove `between_samples`: it sees the plant only at the samples",
    )
    .help("use the default engine")
}

impl MilpEngine {
    pub fn new(
        model: &Model,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        if model.spec.between_samples {
            return Err(no_tubes());
        }
        let settings = Settings::new(model)?;
        let parts = threads.try_map(settings.count(), |index| {
            progress(index as f64 / settings.count() as f64);
            let setting = settings.get(index);
            let part = Programs::new(model, &settings.relation(&setting)?)?;
            Ok::<_, Diagnostic>(((setting.action, setting.states), part))
        })?;
        Ok(Self {
            grid: Grid::new(&model.states),
            actions: settings.actions(),
            is_discrete: model.states.iter().map(|s| s.real().is_none()).collect(),
            parts: parts.into_iter().collect(),
            successors: Mutex::default(),
        })
    }

    /// Sorts cells by the part that applies to them.
    fn by_part(
        &self,
        action: usize,
        cells: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = (&Programs, Vec<usize>)> {
        let mut groups: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
        for cell in cells {
            let codes = self.grid.codes(cell).into_iter().zip(&self.is_discrete);
            let codes = codes.map(|(code, discrete)| discrete.then_some(code));
            let key = (action, codes.collect());
            groups.entry(key).or_default().push(cell);
        }
        groups
            .into_iter()
            .map(|(key, cells)| (&self.parts[&key], cells))
    }

    /// Adds those of `cells` in which `condition` may hold. Most cells are far from any hazard,
    /// so one question about the box around them comes first.
    fn mark(
        &self,
        (search, frame): (&mut Search, &Frame),
        condition: &[Row],
        cells: &[usize],
        marked: &mut BitSet,
    ) {
        let span = |axis| {
            let codes = cells.iter().map(|&cell| self.grid.code(cell, axis));
            codes.fold((u32::MAX, 0), |(lo, hi), code| (lo.min(code), hi.max(code)))
        };
        let spans: Vec<(u32, u32)> = (0..self.is_discrete.len()).map(span).collect();
        if !search.is_possible(&[frame.starts_in(&spans).as_slice(), condition].concat()) {
            return;
        }
        let widest = spans.iter().enumerate().max_by_key(|(_, (lo, hi))| hi - lo);
        let Some((axis, (lo, hi))) = widest.filter(|_| cells.len() > 1) else {
            return marked.insert(cells[0]);
        };
        let is_low = |&&cell: &&usize| self.grid.code(cell, axis) <= (lo + hi) / 2;
        let (low, high): (Vec<usize>, Vec<usize>) = cells.iter().partition(is_low);
        for half in [low, high] {
            self.mark((search, frame), condition, &half, marked);
        }
    }

    /// Bounds the image of a cell on each axis, and then asks about each cell within the bounds.
    fn find_successors(&self, search: &mut Search, frame: &Frame, cell: usize) -> Vec<usize> {
        let start = frame.starts_at(&self.grid.codes(cell));
        let in_range = [start.as_slice(), &frame.ends_in_range()].concat();
        let mut candidates = vec![0];
        for (axis, stride) in self.grid.strides().iter().enumerate() {
            let Some(image) = search.range(&in_range, frame.unwrapped(axis)) else {
                return Vec::new();
            };
            let with = |code| candidates.iter().map(move |cell| cell + code * stride);
            candidates = frame.codes(axis, image).flat_map(with).collect();
        }
        candidates.retain(|&target| {
            let mut question = in_range.clone();
            for (axis, code) in self.grid.codes(target).into_iter().enumerate() {
                question.extend(frame.ends_at(axis, code));
            }
            search.is_possible(&question)
        });
        candidates
    }

    fn append_steps(
        &self,
        action: usize,
        cells: impl Iterator<Item = usize>,
        bands: &mut Vec<Band>,
    ) {
        let known = || {
            self.successors
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        for (part, cells) in self.by_part(action, cells) {
            let mut search = Search::new(&part.steps, Reading::AsWritten);
            for cell in cells {
                let recalled = known().get(&(action, cell)).cloned();
                let targets = recalled
                    .unwrap_or_else(|| self.find_successors(&mut search, &part.frame, cell));
                bands.extend(targets.iter().map(|&target| {
                    let offset = target as i32 - cell as i32;
                    Band {
                        first: cell as u32,
                        last: cell as u32,
                        lo: offset,
                        hi: offset,
                    }
                }));
                known().insert((action, cell), targets);
            }
        }
    }
}

impl Oracle for MilpEngine {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn actions(&self) -> usize {
        self.actions
    }

    fn hazard(
        &self,
        ActionId(action): ActionId,
        hazard: Hazard,
        among: &BitSet,
    ) -> Result<BitSet, Diagnostic> {
        let mut marked = BitSet::empty(self.grid.count());
        for (part, cells) in self.by_part(action, among.iter()) {
            let (program, condition) = match hazard {
                Hazard::Escape(axis, side) => (&part.steps, vec![part.frame.escapes(axis, side)]),
                Hazard::Blocked => (&part.blocked, Vec::new()),
                Hazard::BetweenSamples => return Err(no_tubes()),
            };
            let mut search = Search::new(program, Reading::AsWritten);
            self.mark((&mut search, &part.frame), &condition, &cells, &mut marked);
        }
        Ok(marked)
    }

    fn steps<'a>(&'a self, ActionId(action): ActionId, among: &'a BitSet) -> Steps<'a> {
        Box::new(move |cells, Listing { bands, .. }| {
            self.append_steps(action, cells.filter(|&cell| among.contains(cell)), bands);
            Ok(())
        })
    }

    fn drifts(
        &self,
        ActionId(action): ActionId,
        Course { axis, side, scope }: Course,
        among: &BitSet,
    ) -> Result<BitSet, Diagnostic> {
        let mut drifting = BitSet::empty(self.grid.count());
        for (Programs { frame, steps, .. }, cells) in self.by_part(action, among.iter()) {
            let mut search = Search::new(steps, Reading::Closure);
            for cell in cells {
                let mut question = frame.stays(&self.grid.codes(cell), axis, scope);
                question.push(frame.advances_at_most(axis, side.opposite(), Rat::ZERO));
                if search.is_possible(&question) {
                    drifting.insert(cell);
                }
            }
        }
        Ok(drifting)
    }

    fn exit_times(
        &self,
        ActionId(action): ActionId,
        Course { axis, side, scope }: Course,
        word: usize,
        cells: u64,
    ) -> Result<[u32; 64], Diagnostic> {
        let mut exit_times = [1; 64];
        for (part, cells) in self.by_part(action, ones(cells).map(|bit| word * 64 + bit)) {
            let mut search = Search::new(&part.steps, Reading::Closure);
            for cell in cells {
                let codes = self.grid.codes(cell);
                exit_times[cell % 64] =
                    exit_time(&mut search, &part.frame, &codes, (axis, side), scope);
            }
        }
        Ok(exit_times)
    }
}
