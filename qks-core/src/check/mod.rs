//! Checks that a controller keeps its promise. For every cell of the region:
//!
//! 1. it is not avoided, and the diagrams answer each reading that it can give (`read_back`);
//! 2. each action that the law can give there is admissible, and leads to cells whose rank is lower
//!    by the samples that leaving may take, unless no progress is owed (`progress`);
//! 3. each other action that the shield can pass is admissible, is passed where no progress is owed,
//!    and leads to where the law resumes (`shield`).
//!
//! `controllable_region` is true only for readings that no other cell can give, and what is printed
//! computes the diagrams (`printed`). All that proves the promise on the abstraction. Whether the
//! abstraction holds the plant is only sampled (`witness`).
//!
//! With the solver, the search, the shield's builder and the minimizer it shares only data types and
//! the abstraction. It takes their ranks as a certificate: wrong ranks can make it fail, but never
//! pass a controller that breaks the promise.

mod exit_time;
mod levels;
mod printed;
mod progress;
mod read_back;
mod readings;
mod settled;
mod shield;
mod witness;

pub use printed::check_printed;
pub use read_back::Emitted;

use self::readings::cells_giving;
use self::witness::Witnesses;
use crate::abstraction::{Abstraction, Advance, Oracle};
use crate::bitset::BitSet;
use crate::error::{Error, ErrorKind};
use crate::game::{Certificate, TIMELESS};
use crate::model::{Model, Objective};
use crate::parallel::Threads;
use crate::proof::Sensor;
use crate::sets::CellSets;

/// Where a claim fails, and how.
#[derive(Debug)]
pub struct Fault {
    pub cell: usize,
    pub reason: String,
}

impl Fault {
    fn new(cell: usize, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { cell, reason }
    }
}

/// The error for a controller that is withheld, with a line that says what is wrong with it.
pub fn failed_check(model: &Model, cause: &str) -> Error {
    let message = format!(
        "error: the controller for {} failed its final check, so none was emitted\n{cause}\n\
         this is a bug in qks: please report it, with the model and the options",
        model.source.name,
    );
    Error::new(ErrorKind::Bug, message)
}

/// Fails at the first of `cells`, if there is one.
fn require_none(cells: &BitSet, reason: &'static str) -> Result<(), Fault> {
    cells
        .iter()
        .next()
        .map_or(Ok(()), |cell| Err(Fault::new(cell, reason)))
}

/// A controller, and the claim that it keeps a promise from every cell of a region.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// The model as it was written, on the proof's grid.
    pub source: &'a Model,
    /// The model that the abstraction is of.
    pub plant: &'a Model,
    pub abstraction: &'a Abstraction,
    pub oracle: &'a dyn Oracle,
    pub advances: &'a [Advance],
    pub sets: &'a CellSets,
    pub sensor: &'a Sensor,
    pub region: &'a BitSet,
    pub certificate: &'a Certificate,
    pub emitted: &'a Emitted,
}

/// What a claim that holds says beside its promise.
pub struct Proved {
    pub max_steps_to_goal: Option<u64>,
    /// From some time on, the plant is in these cells. `None` under `reach`.
    pub settled: Option<BitSet>,
}

impl Claim<'_> {
    pub fn check(&self, threads: Threads, report: &(dyn Fn(f64) + Sync)) -> Result<Proved, Fault> {
        let Self {
            region,
            emitted,
            sensor,
            ..
        } = self;
        require_none(
            &region.and(&self.sets.avoid),
            "the region holds an avoided cell",
        )?;
        let unanswered = cells_giving(sensor, &emitted.unanswered).and(region);
        require_none(
            &unanswered,
            "the diagram leaves out a reading of the region",
        )?;
        let promised = cells_giving(sensor, &emitted.controllable).without(region);
        require_none(
            &promised,
            "`controllable_region` is true for a state outside the region",
        )?;
        let settled = self.check_progress(threads, report, || self.settled())?;
        self.check_shield()?;
        Witnesses::new(self)?.check()?;
        Ok(Proved {
            max_steps_to_goal: self.bound(),
            settled,
        })
    }

    fn objective(&self) -> Objective {
        self.plant.spec.objective
    }

    /// The cells that the plant visits again and again, and in which a shield may pass other
    /// actions than the law's.
    fn recurrent(&self) -> BitSet {
        match self.objective() {
            Objective::Reach => BitSet::empty(self.region.bound()),
            Objective::Recur => self.sets.goal.and(self.region),
            Objective::Safe => self.region.clone(),
            Objective::Stay => {
                let mut core = self.sets.goal.and(self.region);
                let rank = &self.certificate.rank;
                core.clone()
                    .iter()
                    .filter(|&cell| rank[cell] > 0)
                    .for_each(|cell| core.remove(cell));
                core
            }
        }
    }

    fn bound(&self) -> Option<u64> {
        let (mut highest, rank) = (None, &self.certificate.rank);
        self.sets
            .initial
            .and(self.region)
            .each_run(|first, last| highest = highest.max(rank[first..=last].iter().max()));
        let is_timed = |rank: &&u32| self.objective() != Objective::Safe && **rank < TIMELESS;
        highest.filter(is_timed).map(|&rank| rank.into())
    }
}
