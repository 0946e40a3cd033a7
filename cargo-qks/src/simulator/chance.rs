//! The choices of the plant's environment, from a seed.

use fastrand::Rng;

/// The most steps for which a refused choice is not tried again.
const LONGEST_PAUSE: u32 = 15;

/// How parameters, disturbances, noise and DAC errors are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Uncertainty {
    /// The middle of each range
    Nominal,
    /// Uniform in each range, anew at every step
    Random,
    /// An end of each range, jumping to the other at random
    Extreme,
    /// One end of each range for the whole run, so that the sensors have a constant bias
    Held,
    /// The ends that lead away from the goal, and the readings that change the action
    Hostile,
}

/// One draw for each slot at each step.
#[derive(Clone)]
pub struct Chance {
    pub uncertainty: Uncertainty,
    rng: Rng,
    /// The probability that a slot gets a new draw at a step.
    renewal: f64,
    draws: Vec<f64>,
    habits: Vec<Habit>,
    /// Where a hostile run has lately been, on the axes that have a rate.
    pub mean: Vec<f64>,
}

/// A mode that the equations determine refuses most draws, so the search learns to begin with the
/// mode of the step before.
#[derive(Clone, Copy, Default)]
struct Habit {
    last: Option<i64>,
    pause: u32,
    wait: u32,
}

impl Chance {
    pub fn new(uncertainty: Uncertainty, slots: usize, mut rng: Rng) -> Self {
        // Extremes that change at every step average out, so most runs hold them for a while.
        let renewal = match uncertainty {
            Uncertainty::Extreme => [1.0, 0.1, 0.01][rng.usize(..3)],
            Uncertainty::Held | Uncertainty::Hostile => 0.0,
            Uncertainty::Nominal | Uncertainty::Random => 1.0,
        };
        Self {
            uncertainty,
            renewal,
            draws: (0..slots).map(|_| rng.f64()).collect(),
            habits: vec![Habit::default(); slots],
            mean: Vec::new(),
            rng,
        }
    }

    /// Draws that stay as they are. A mode or a case begins as `choices` or else its draw says, and
    /// keeps whatever it has last been.
    pub fn wishing(draws: Vec<f64>, choices: &[(usize, i64)]) -> Self {
        let lasting = Habit {
            wait: u32::MAX,
            ..Habit::default()
        };
        let mut habits = vec![lasting; draws.len()];
        for &(slot, value) in choices {
            habits[slot].last = Some(value);
        }
        Self {
            draws,
            habits,
            ..Self::new(Uncertainty::Random, 0, Rng::with_seed(0))
        }
    }

    /// The same, with about half of the draws made anew.
    pub fn variant(&mut self) -> Self {
        let mut other = Self {
            rng: self.rng.fork(),
            ..self.clone()
        };
        for draw in &mut other.draws {
            if other.rng.bool() {
                *draw = other.rng.f64();
            }
        }
        other
    }

    /// Other draws, for a step that has refused these. It may allow only an end of a range.
    pub fn at_random(&mut self) -> Self {
        let uncertainty = [Uncertainty::Random, Uncertainty::Extreme][self.rng.usize(..2)];
        Self::new(uncertainty, self.draws.len(), self.rng.fork())
    }

    pub fn next_step(&mut self) {
        for draw in &mut self.draws {
            let dice = self.rng.f64();
            if dice < self.renewal {
                *draw = dice / self.renewal;
            }
        }
    }

    /// A slot's number from 0 to 1, whatever the uncertainty.
    pub fn draw(&self, slot: usize) -> f64 {
        self.draws[slot]
    }

    /// Where in its range a slot is to lie at this step, from 0 to 1.
    pub fn share(&self, slot: usize) -> f64 {
        match self.uncertainty {
            Uncertainty::Nominal => 0.5,
            Uncertainty::Random => self.draws[slot],
            _ => self.draws[slot].round(),
        }
    }

    /// Which of `count` cases a disjunction is to take at this step.
    pub fn case(&self, slot: usize, count: usize) -> i64 {
        match self.uncertainty {
            Uncertainty::Nominal => 0,
            _ => (self.draws[slot] * count as f64) as i64,
        }
    }

    /// A number from 0 to 1 for a second try, whatever the uncertainty.
    pub fn fresh(&mut self) -> f64 {
        self.rng.f64()
    }

    /// Makes second tries repeat themselves, so that what they find does not flicker along a run.
    pub fn rewind(&mut self) {
        self.rng.seed(0);
    }

    /// Whether each mode and case was last taken as in `other`, as far as that has one.
    pub fn keeps_to(&self, other: &Self) -> bool {
        let mut pairs = self.habits.iter().zip(&other.habits);
        pairs.all(|(own, other)| other.last.is_none() || own.last == other.last)
    }

    pub fn first_try(&self, slot: usize, wish: i64) -> i64 {
        let habit = &self.habits[slot];
        habit.last.filter(|_| habit.wait > 0).unwrap_or(wish)
    }

    /// Records that `first` was tried first, and that `taken` worked.
    pub fn note(&mut self, slot: usize, first: i64, taken: i64) {
        let habit = &mut self.habits[slot];
        if habit.wait > 0 {
            habit.wait -= 1;
        } else if taken != first {
            habit.pause = (2 * habit.pause + 1).min(LONGEST_PAUSE);
            habit.wait = habit.pause;
        } else if taken != habit.last.unwrap_or(0) {
            habit.pause = 0;
        }
        habit.last = Some(taken);
    }
}
