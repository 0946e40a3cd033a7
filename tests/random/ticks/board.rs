//! All the points of a plant, and the steps between them.

use super::plant::{FIRST_INPUT, FIRST_STATE, Plant, Point, STRENGTH, STRENGTHS};
use crate::plant::doubles::{self, Frame, Term, Test};
use crate::plant::product;

pub struct Board<'a> {
    pub plant: &'a Plant,
    /// In the order of their indices.
    pub points: Vec<Point>,
    /// A code for each input, in the order of the actions' numbers.
    pub actions: Vec<Vec<u32>>,
    /// The number of values of each coordinate.
    sizes: Vec<i64>,
    /// Doubles are exact here, as every number is a few sixteenths.
    changes: Vec<Term>,
    forbidden: Option<Test>,
}

/// What an action may do at a point.
#[derive(Default)]
pub struct Steps {
    /// Those successors that are points, and are not avoided.
    pub targets: Vec<usize>,
    /// Why the action must not be taken, if so.
    pub hazard: Option<&'static str>,
}

impl<'a> Board<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let delayed = plant.inputs.iter().filter(|input| input.is_delayed);
        let sizes: Vec<i64> = (plant.states.iter().map(|state| state.gauge.last() + 1))
            .chain(delayed.map(|input| input.codes))
            .collect();
        let changes = plant.states.iter().map(|state| &state.change);
        Self {
            plant,
            points: product(sizes.iter().map(|&size| (0..size).collect())),
            actions: product(
                plant
                    .inputs
                    .iter()
                    .map(|input| (0..input.codes as u32).collect()),
            ),
            sizes,
            changes: changes.map(doubles::term).collect(),
            forbidden: plant.forbidden.as_ref().map(doubles::test),
        }
    }

    /// Every `State` that the firmware may pass at a point.
    pub fn readings(&self, point: &[i64]) -> Vec<Vec<u32>> {
        let read = |(axis, &at): (usize, &i64)| match self.plant.states.get(axis) {
            Some(state) => state.gauge.readings(at),
            None => vec![at as u32],
        };
        product(point.iter().enumerate().map(read))
    }

    pub fn steps(&self, point: &[i64], action: &[u32]) -> Steps {
        let (now, pending) = point.split_at(self.plant.states.len());
        let (mut pending, mut latched, mut values) = (pending.iter(), Vec::new(), Vec::new());
        for (input, &code) in self.plant.inputs.iter().zip(action) {
            latched.extend(input.is_delayed.then_some(i64::from(code)));
            values.push(input.values(match input.is_delayed {
                true => *pending.next().unwrap(),
                false => code.into(),
            }));
        }
        let mut frame = Frame {
            values: vec![0.0; FIRST_STATE],
            branches: 0,
        };
        frame.values.extend(now.iter().map(|&at| at as f64));
        let mut steps = Steps::default();
        for applied in product(values) {
            for (input, value) in applied.into_iter().enumerate() {
                frame.values[FIRST_INPUT + input] = value as f64;
            }
            for strength in STRENGTHS {
                frame.values[STRENGTH] = strength as f64;
                self.add_steps(&mut frame, &latched, &mut steps);
            }
        }
        steps.targets.sort_unstable();
        steps.targets.dedup();
        let count = steps.targets.len();
        (steps.targets).retain(|&target| !self.plant.is_avoided(&self.points[target]));
        if steps.targets.len() < count {
            steps.hazard = Some("may enter `avoid`");
        }
        steps
    }

    fn add_steps(&self, frame: &mut Frame, latched: &[i64], steps: &mut Steps) {
        if self.forbidden.as_ref().is_some_and(|holds| holds(frame)) {
            steps.hazard = Some("is forbidden");
            return;
        }
        let mut targets = vec![0];
        for (axis, state) in self.plant.states.iter().enumerate() {
            let (middle, size) = (frame.values[FIRST_STATE + axis], self.sizes[axis]);
            let middle = middle + self.changes[axis](frame);
            let [mut lo, mut hi] = state.spread.map(|more| middle + more as f64);
            let last = state.gauge.last() as f64;
            if !state.gauge.wrap && (lo < 0.0 || hi > last) {
                steps.hazard = Some("may leave the range");
                (lo, hi) = (lo.max(0.0), hi.min(last));
            }
            let mut longer = Vec::new();
            for at in lo.ceil() as i64..=hi.floor() as i64 {
                longer.extend(
                    targets
                        .iter()
                        .map(|start| start * size + at.rem_euclid(size)),
                );
            }
            targets = longer;
        }
        for mut target in targets {
            for (code, size) in latched.iter().zip(&self.sizes[self.changes.len()..]) {
                target = target * size + code;
            }
            steps.targets.push(target as usize);
        }
    }
}
