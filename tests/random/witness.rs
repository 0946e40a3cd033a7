//! One concrete step, in terms of codes, to hold against any game of the same plant.

use fastrand::Rng;
use qks_core::internals::Rat;

use crate::plant::{Axis, Motion, Plant, Point, Text, magnitude};

#[derive(Clone)]
pub struct Witness {
    pub codes: Vec<u32>,
    /// A code for each input.
    pub action: Vec<u32>,
    pub from: Point,
    pub end: End,
}

#[derive(Clone)]
pub enum End {
    Blocked,
    Escape(Point),
    Landing(Landing),
}

#[derive(Clone)]
pub struct Landing {
    pub at: Point,
    /// Every cell that it may be read as.
    pub readings: Vec<Vec<u32>>,
    /// How many cells each state moved, unless that is lost in the error.
    pub moves: Vec<Option<Rat>>,
    /// In cells.
    pub error: Rat,
    pub wraps: bool,
    /// It broke the specification between the samples.
    pub strays: bool,
}

/// Favours the end cells.
pub fn any_codes(axes: &[Axis], rng: &mut Rng) -> Vec<u32> {
    let code = |axis: &Axis| match rng.u8(0..10) {
        0 => 0,
        1 => axis.cells - 1,
        _ => rng.u32(..axis.cells),
    };
    axes.iter().map(code).collect()
}

impl Witness {
    /// `None` if the step ends too near the edge of a cell to tell on which side.
    pub fn new(plant: &Plant, codes: Vec<u32>, action: usize, rng: &mut Rng) -> Option<Self> {
        let from = plant.sample_state(&codes, rng);
        let end = match plant.motion(&from, action, rng) {
            Some(motion) => End::new(plant, &from, motion)?,
            None => End::Blocked,
        };
        Some(Self {
            codes,
            action: plant.input_codes(action),
            from,
            end,
        })
    }

    pub fn anywhere(plant: &Plant, rng: &mut Rng) -> Option<Self> {
        let actions: u32 = plant.inputs.iter().map(|input| input.cells).product();
        let (codes, action) = (any_codes(&plant.states, rng), rng.u32(..actions));
        Self::new(plant, codes, action as usize, rng)
    }

    /// The same step, with the variables in the order in which `text` declares them.
    pub fn reordered(&self, plant: &Plant, text: &Text) -> Self {
        let mut witness = Self {
            codes: arranged(&self.codes, &plant.states, &text.states),
            action: arranged(&self.action, &plant.inputs, &text.inputs),
            ..self.clone()
        };
        if let End::Landing(landing) = &mut witness.end {
            landing.moves = arranged(&landing.moves, &plant.states, &text.states);
            for codes in &mut landing.readings {
                *codes = arranged(codes, &plant.states, &text.states);
            }
        }
        witness
    }
}

fn arranged<T: Clone>(items: &[T], old: &[Axis], new: &[Axis]) -> Vec<T> {
    let place = |axis: &Axis| old.iter().position(|other| other.slot == axis.slot);
    let item = |axis| items[place(axis).unwrap()].clone();
    new.iter().map(item).collect()
}

impl End {
    fn new(plant: &Plant, from: &[Rat], motion: Motion) -> Option<Self> {
        let Motion { next, error, .. } = &motion;
        let is_clear = |(axis, value): (&Axis, &Rat)| {
            let margin = error * &axis.step;
            let read = |value: Rat| axis.land(&value).map(|value| axis.readings(&value));
            !axis.is_real() || read(value - &margin) == read(value + &margin)
        };
        if !error.is_zero() && !plant.states.iter().zip(next).all(is_clear) {
            return None;
        }
        let Some(at) = plant.land(next) else {
            return Some(Self::Escape(motion.next));
        };
        let moved = |axis: &Axis| {
            let cells = (&at[axis.slot] - &from[axis.slot]) / &axis.step;
            (magnitude(cells.clone()) >= *error).then_some(cells)
        };
        Some(Self::Landing(Landing {
            readings: plant.readings(&at),
            moves: plant.states.iter().map(moved).collect(),
            error: error.clone(),
            wraps: at != *next,
            strays: motion.strays,
            at,
        }))
    }
}
