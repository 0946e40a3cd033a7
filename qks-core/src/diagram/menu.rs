//! The answers among which a diagram may choose.

use std::borrow::Cow;

use super::Edge;
use crate::bitset::BitSet;
use crate::game::Strategy;
use crate::proof::{Actuator, Sensor};

/// Beyond this many actions, one is considered only if some reading needs it.
const FREE_ACTIONS: usize = 64;

/// Leaves, each with the readings that may lead to it.
pub struct Menu<'a> {
    pub answers: Vec<(Edge, Cow<'a, BitSet>)>,
}

/// Each cell is a reading, and each action its own code.
impl<'a> From<&'a Strategy> for Menu<'a> {
    fn from(strategy: &'a Strategy) -> Self {
        let answer = |action: usize| {
            (
                Edge::Action(action as u32),
                Cow::Borrowed(&strategy.allowed[action]),
            )
        };
        Self {
            answers: useful_actions(&strategy.allowed, &strategy.region)
                .into_iter()
                .map(answer)
                .collect(),
        }
    }
}

impl<'a> Menu<'a> {
    /// A reading allows an action if each proved cell that can give it does.
    pub fn of_law(strategy: &'a Strategy, sensor: &Sensor, actuator: &Actuator) -> Self {
        if sensor.is_exact() {
            let mut this = Self::from(strategy);
            for (leaf, _) in &mut this.answers {
                if let Edge::Action(action) = leaf {
                    *action = actuator.middle(*action as usize);
                }
            }
            return this;
        }
        let (answered, controllable) = (
            sensor.readings_of(&strategy.region),
            sensor.readings_only_of(&strategy.region),
        );
        let permitted = |allowed| {
            answered
                .without(&sensor.readings_of(&strategy.region.without(allowed)))
                .0
        };
        let permitted: Vec<BitSet> = strategy.allowed.iter().map(permitted).collect();
        let both = |action: usize| {
            let (raw, readings) = (actuator.middle(action), &permitted[action]);
            [
                (Edge::Action(raw), readings.and(&controllable.0)),
                (Edge::Fringe(raw), readings.without(&controllable.0)),
            ]
        };
        let answers = useful_actions(&permitted, &answered.0)
            .into_iter()
            .flat_map(both);
        let answers = answers.filter(|(_, readings)| !readings.is_empty());
        Self {
            answers: answers
                .map(|(leaf, readings)| (leaf, Cow::Owned(readings)))
                .collect(),
        }
    }
}

/// Enough actions to serve all that is `answered`. Neighbours, such as a DAC's codes, tend to serve
/// the same readings, so they are taken from coarse to fine.
fn useful_actions(allowed: &[BitSet], answered: &BitSet) -> Vec<usize> {
    let mut actions: Vec<usize> = (0..allowed.len()).collect();
    actions.sort_by_key(|action| action.reverse_bits());
    actions.retain(|&action| !allowed[action].is_empty());
    if actions.len() > FREE_ACTIONS {
        let mut unserved = answered.clone();
        let (mut left, mut taken) = (unserved.count(), 0);
        actions.retain(|&action| {
            let before = left;
            if left > 0 {
                unserved.subtract(&allowed[action]);
                left = unserved.count();
            }
            taken += 1;
            taken <= FREE_ACTIONS || left < before
        });
    }
    actions.sort_unstable();
    actions
}
