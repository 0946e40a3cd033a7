//! A law to a [`Shield`]: for each reading, a box of actions that holds the law's.
//!
//! Other actions pass only where no progress is owed, since two actions by turns can undo the
//! progress of each. The final check proves the shield that is emitted.

mod boxes;

use std::borrow::Cow;

use self::boxes::Boxes;
use crate::bitset::BitSet;
use crate::diagram::{self, Edge, Menu};
use crate::error::Error;
use crate::game::{Game, Strategy, Task};
use crate::model::Objective;
use crate::outcome::Shield;
use crate::proof::{Actuator, Readings, Sensor};

/// A shield with more nodes than this may give up an action at each edge of its boxes.
const MANY_NODES: usize = 4000;

/// A law, and the proof that it keeps to.
pub struct Supervised<'a> {
    pub game: Game<'a>,
    pub task: Task<'a>,
    pub strategy: &'a Strategy,
    pub sensor: &'a Sensor,
    pub actuator: &'a Actuator,
    /// For each action, the readings at which the law gives it.
    pub answers: &'a [Readings],
}

impl Supervised<'_> {
    pub fn shield(&self) -> Result<Shield, Error> {
        let boxes = Boxes::new(&self.actuator.actions, self.answers, &self.passable());
        let exact = self.build(&boxes, 0)?;
        if exact.diagram.tests.len() <= MANY_NODES {
            return Ok(exact);
        }
        let looser = self.build(&boxes, 1)?;
        // What is given up should buy something.
        let is_worthwhile = 10 * looser.diagram.tests.len() < 9 * exact.diagram.tests.len();
        Ok(if is_worthwhile { looser } else { exact })
    }

    /// For each action, the readings at which it may pass in every proved cell that can give them.
    fn passable(&self) -> Vec<Readings> {
        let (Strategy { region, rank, .. }, cells) = (self.strategy, self.task.goal.bound());
        let mut free = match self.task.objective {
            Objective::Reach => BitSet::empty(cells),
            Objective::Safe => region.clone(),
            Objective::Recur | Objective::Stay => self.task.goal.and(region),
        };
        if self.task.objective == Objective::Stay {
            free.clone()
                .iter()
                .filter(|&cell| rank[cell] > 0)
                .for_each(|cell| free.remove(cell));
        }
        let within = if self.task.objective == Objective::Stay {
            &free
        } else {
            region
        };
        self.game.threads.map(self.answers.len(), |action| {
            let passes = BitSet::from_words(cells, |word| {
                match self.game.enabled(word, action, free.words()[word]) {
                    0 => 0,
                    cells => self.game.confined(word, action, cells, within.words()),
                }
            });
            Readings(
                self.sensor
                    .readings_of(&region.without(&passes))
                    .0
                    .complement(),
            )
        })
    }

    /// Each reading may take a box that is smaller than its own by `trim` actions at each edge.
    fn build(&self, boxes: &Boxes, trim: u32) -> Result<Shield, Error> {
        let (limits, readings): (Vec<_>, Vec<_>) = boxes.choices(trim).into_iter().unzip();
        let answer =
            |(index, readings): (u32, Readings)| (Edge::Action(index), Cow::Owned(readings.0));
        let menu = Menu {
            answers: (0..).zip(readings).map(answer).collect(),
        };
        let diagram = diagram::build(&self.sensor.readings, menu, self.game.threads)?;
        Ok(Shield {
            diagram: diagram.ignoring(&self.sensor.ignored_bits),
            boxes: limits
                .iter()
                .map(|limits| self.actuator.widen(limits))
                .collect(),
        })
    }
}

/// What to tell a user whose shield leaves their loop no freedom.
pub fn warning(shield: &Shield, actuator: &Actuator, objective: Objective) -> Option<String> {
    let is_single = |limits: &Vec<[u32; 2]>| actuator.is_single(limits);
    let remedy = match objective {
        Objective::Reach => {
            "under `reach` every step owes progress; choose `stay`, `recur` or `safe`"
        }
        Objective::Safe => "widen the ranges, shrink `avoid`, or give the inputs more values",
        Objective::Recur | Objective::Stay => "widen the goal, which is where your loop is free",
    };
    (!shield.boxes.is_empty() && shield.boxes.iter().all(is_single)).then(|| {
        format!("the shield can pass nothing but the proved action, so it overrides every other proposal\nhelp: {remedy}")
    })
}
