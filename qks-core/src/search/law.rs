//! One action for every reading.

use std::ops::{Index, IndexMut};

use super::problem::Problem;
use crate::bitset::BitSet;
use crate::proof::{Reading, Readings};

/// The number of an action for each reading.
#[derive(Clone)]
pub struct Law(pub Vec<u16>);

impl Law {
    /// For each action, the readings that get it.
    pub fn answers(&self, problem: &Problem) -> Vec<Readings> {
        let (actions, law) = (problem.game.abstraction().actions(), self.0.as_slice());
        let mut answers: Vec<Readings> =
            (0..actions).map(|_| problem.sensor.no_readings()).collect();
        let mut first = 0;
        while first < law.len() {
            let mut end = first + 1;
            while end < law.len() && law[end] == law[first] {
                end += 1;
            }
            answers[law[first] as usize].0.insert_range(first, end - 1);
            first = end;
        }
        answers
    }

    /// For each action, the cells in which the law may apply it.
    pub fn applied(&self, problem: &Problem) -> Vec<BitSet> {
        let answers = self.answers(problem);
        problem.game.threads.map(answers.len(), |action| {
            problem.sensor.cells_giving(&answers[action])
        })
    }
}

impl Index<Reading> for Law {
    type Output = u16;

    fn index(&self, reading: Reading) -> &u16 {
        &self.0[reading.0]
    }
}

impl IndexMut<Reading> for Law {
    fn index_mut(&mut self, reading: Reading) -> &mut u16 {
        &mut self.0[reading.0]
    }
}
