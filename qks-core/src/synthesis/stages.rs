//! The stages that follow the abstraction: strategy, diagrams and check.

use super::attempts::Stop;
use super::configurations::Level;
use crate::bitset::BitSet;
use crate::check::{Claim, Emitted, Fault, Proved, failed_check};
use crate::describe;
use crate::diagram::{self, Diagram, Menu};
use crate::error::Error;
use crate::game::{self, Advances, Certificate, Game, Slabs, Strategy, Task, safe_set};
use crate::model::{Model, Objective};
use crate::outcome::Shield;
use crate::proof::{Actuator, Proof, Sensor};
use crate::search::Problem;
use crate::sets::CellSets;
use crate::shield::Supervised;

/// A model's game, and how a controller sees and acts on it.
pub struct Run<'a> {
    pub model: &'a Model,
    pub proof: &'a Proof,
    pub game: Game<'a>,
    pub sets: CellSets,
    pub sensor: Sensor,
    pub actuator: Actuator,
    pub advances: Advances,
}

pub struct Solution {
    pub strategy: Strategy,
    pub slabs: Slabs,
    /// The cells that a controller could win if it knew the cell, where it does not.
    pub ideal: Option<BitSet>,
}

/// The final diagrams, and what they do.
pub struct Diagrams {
    pub law: Diagram,
    pub shield: Option<Shield>,
    emitted: Emitted,
}

impl Run<'_> {
    pub fn task(&self) -> Task<'_> {
        Task {
            objective: self.model.spec.objective,
            goal: &self.sets.goal,
            initial: &self.sets.initial,
        }
    }

    /// Whether a controller with this region gives as much as is demanded.
    pub fn meets(&self, demand: Level, region: &BitSet) -> bool {
        match demand {
            Level::Verdict => true,
            Level::Region => !region.is_empty(),
            Level::Decided => self.sets.initial.is_subset(region),
        }
    }

    /// Each cell is a reading, so the game's strategy is the controller.
    pub fn follow_readings(&self, demand: Level) -> Result<Solution, Stop> {
        let (task, cells) = (self.task(), self.sensor.cells.count());
        let require =
            |region: &BitSet| self.meets(demand, region).then_some(()).ok_or(Stop::GaveUp);
        // Noise often erodes even the safe set, which is far quicker to find than the region.
        if demand > Level::Verdict {
            let exempt = match task.objective {
                Objective::Reach => task.goal,
                _ => &BitSet::empty(cells),
            };
            require(&safe_set(self.game, &BitSet::full(cells), exempt).0)?;
        }
        let (strategy, slabs) = game::solve(self.game, task, &self.advances)?;
        require(&strategy.region)?;
        Ok(Solution {
            strategy,
            slabs,
            ideal: None,
        })
    }

    /// The cells are true states, so a law over readings has to be searched for.
    pub fn follow_true_state(&self) -> Result<Solution, Stop> {
        let true_goal = &self
            .proof
            .true_goal(&self.sensor.cells)?
            .and(&self.sets.goal);
        let problem = Problem {
            game: self.game,
            advances: &self.advances,
            task: self.task(),
            sensor: &self.sensor,
            true_goal,
        };
        let found = problem.find()?;
        Ok(Solution {
            strategy: found.strategy,
            slabs: found.slabs,
            ideal: Some(found.ideal),
        })
    }

    /// Fixes one action for each reading, and the shield around it.
    pub fn controller(&self, strategy: &Strategy, shielded: bool) -> Result<Diagrams, Error> {
        let Self {
            game,
            sensor,
            actuator,
            ..
        } = self;
        let menu = Menu::of_law(strategy, sensor, actuator);
        let law =
            diagram::build(&sensor.readings, menu, game.threads)?.ignoring(&sensor.ignored_bits);
        let mut emitted = Emitted::new(&law, sensor, actuator, game.threads)
            .map_err(|fault| self.failed_check(&fault))?;
        let supervised = Supervised {
            game: *game,
            task: self.task(),
            strategy,
            sensor,
            actuator,
            answers: &emitted.answers,
        };
        let shield = shielded.then(|| supervised.shield()).transpose()?;
        if let Some(shield) = &shield {
            emitted
                .add_shield(shield, sensor, actuator, game.threads)
                .map_err(|fault| self.failed_check(&fault))?;
        }
        Ok(Diagrams {
            law,
            shield,
            emitted,
        })
    }

    /// Proves the diagrams, and leaves in `solution` the ranks that were proved.
    pub fn check(&self, diagrams: &Diagrams, solution: &mut Solution) -> Result<Proved, Error> {
        let (game, task, emitted, advances) = (
            self.game,
            self.task(),
            &diagrams.emitted,
            self.advances.known(),
        );
        let Solution {
            strategy, slabs, ..
        } = solution;
        let certificate = match slabs.is_empty() {
            true => Certificate::new(std::mem::take(&mut strategy.rank)),
            false => Certificate::retimed(
                game.under(&emitted.applied),
                task,
                strategy,
                slabs,
                advances,
            ),
        };
        let claim = Claim {
            source: &self.proof.model,
            plant: game.model,
            abstraction: game.abstraction(),
            oracle: game.oracle,
            advances,
            sets: &self.sets,
            sensor: &self.sensor,
            region: &strategy.region,
            certificate: &certificate,
            emitted,
        };
        let proved = claim
            .check(game.threads, game.arena.progress)
            .map_err(|fault| self.failed_check(&fault))?;
        strategy.rank = certificate.rank;
        Ok(proved)
    }

    fn failed_check(&self, fault: &Fault) -> Error {
        let codes = self.sensor.cells.codes(fault.cell);
        let place = describe::cells(&self.proof.model, &codes, &codes);
        failed_check(self.model, &format!("at {place}, {}", fault.reason))
    }
}
