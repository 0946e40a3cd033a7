//! The exact step of the states that have a derivative.
//!
//! The derivative `f` is affine in those states while all else is held. With `A` its matrix of
//! slopes, one period `T` takes `x` to `x + Φ·f`, where `Φ` is the integral of `exp(A·s)` up to `T`.

use qks_core::internals::{Model, Var, to_f64};

use super::solver::{Atom, Formula, Problem, ROUNDING, Relation, Row, System};

/// Terms of the series, enough for a double once the matrix has a norm below a half.
const TERMS: u32 = 15;

pub struct Flow {
    period: f64,
    states: usize,
    /// The states that have a derivative.
    continuous: Vec<usize>,
    /// The variable in each of the first slots.
    vars: Vec<Var>,
    is_discrete: Vec<bool>,
}

impl Flow {
    pub fn new(model: &Model, vars: &[Var], continuous: Vec<usize>) -> Self {
        Self {
            period: to_f64(model.period.as_ref().expect("`der` needs a period")),
            states: model.states.len(),
            continuous,
            vars: vars.to_vec(),
            is_discrete: vars.iter().map(|&var| model.is_discrete(var)).collect(),
        }
    }

    /// Adds the next values to a solution at the sample. Returns their slots, and those of the
    /// derivatives that led there.
    pub fn advance(&self, problem: &Problem, values: &mut [f64]) -> Vec<usize> {
        let (next, der) = (self.states, 2 * self.states);
        let integral = integral(&self.slopes(problem, values), self.period);
        for (&state, row) in self.continuous.iter().zip(integral.rows()) {
            let rates = self.continuous.iter().map(|other| values[der + other]);
            let change: f64 = row.iter().zip(rates).map(|(gain, rate)| gain * rate).sum();
            values[next + state] = values[state] + change;
        }
        let slots = self
            .continuous
            .iter()
            .flat_map(|state| [next + state, der + state]);
        slots.collect()
    }

    /// How the derivatives change with the states, when each real that the equations determine
    /// follows, and each one that they leave free is held.
    fn slopes(&self, problem: &Problem, values: &[f64]) -> Matrix {
        let mut modes = vec![f64::NAN; values.len()];
        for slot in (0..self.vars.len()).filter(|&slot| self.is_discrete[slot]) {
            modes[slot] = values[slot];
        }
        let mut equations = Vec::new();
        in_force(&problem.formula, &modes, &mut equations);

        let is_next = |slot| matches!(self.vars.get(slot), Some(Var::Next(_)));
        let mut changes = System::new(vec![f64::NAN; values.len()], ROUNDING);
        for atom in equations.iter().filter(|atom| !atom.term.uses(&is_next)) {
            let rank = |slot: usize| match self.vars.get(slot) {
                Some(Var::Der(_)) => 5,
                Some(Var::Aux(_)) if self.is_discrete[slot] => 0,
                Some(Var::Aux(_)) if !problem.slots[slot].is_bounded() => 4,
                Some(Var::Aux(_)) => 2 + u8::from(atom.subjects.contains(&slot)),
                Some(Var::State(state)) => u8::from(self.continuous.contains(state)),
                _ => 0,
            };
            let mut row = Row::default();
            atom.term.slopes(1.0, values, &mut |slot, slope| {
                if rank(slot) > 0 && slope.is_finite() {
                    row.add(slot, slope);
                }
            });
            let row = changes.reduce(row);
            if row.terms.iter().any(|term| rank(term.0) > 1) {
                changes.equate(row, rank);
            }
        }
        let row = |state: &usize| {
            let row = changes.reduce(Row::offset(2 * self.states + state, 0.0));
            self.continuous
                .iter()
                .map(move |&other| row.coefficient(other))
        };
        Matrix {
            size: self.continuous.len(),
            entries: self.continuous.iter().flat_map(row).collect(),
        }
    }
}

/// The equations that the discrete values alone put in force.
fn in_force<'a>(formula: &'a Formula, modes: &[f64], equations: &mut Vec<&'a Atom>) {
    match formula {
        Formula::Atom(atom) => equations.extend((atom.relation == Relation::Equal).then_some(atom)),
        Formula::All(parts) => parts
            .iter()
            .for_each(|part| in_force(part, modes, equations)),
        Formula::Any(_, cases) => {
            let mut left = cases
                .iter()
                .filter(|case| case.truth(modes, ROUNDING) != Some(false));
            if let (Some(only), None) = (left.next(), left.next()) {
                in_force(only, modes, equations);
            }
        }
    }
}

#[derive(Clone)]
struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.size)
    }

    /// `gain·self·other + weight·base`, where no `base` is the identity.
    fn product(&self, gain: f64, other: &Self, weight: f64, base: Option<&Self>) -> Self {
        let size = self.size;
        let mut entries = Vec::with_capacity(size * size);
        for (i, row) in self.rows().enumerate() {
            for j in 0..size {
                let dot: f64 = (0..size)
                    .map(|k| row[k] * other.entries[k * size + j])
                    .sum();
                let base = base.map_or(f64::from(i == j), |base| base.entries[i * size + j]);
                entries.push(gain * dot + weight * base);
            }
        }
        Self { size, entries }
    }
}

/// `Φ`, by a series over a short time that is then doubled. The doubling works on `exp(A·t) - 1`,
/// in which the slow modes of a stiff system keep their digits.
fn integral(a: &Matrix, period: f64) -> Matrix {
    let norm: f64 = a.entries.iter().map(|entry| entry.abs()).sum();
    let doublings = ((norm * period).log2().ceil() + 1.0).clamp(0.0, 1000.0) as i32;
    let time = period * 0.5_f64.powi(doublings);
    let mut integral = a.product(0.0, a, time, None);
    for k in (2..=TERMS).rev() {
        integral = a.product(time / f64::from(k), &integral, time, None);
    }
    let mut growth = a.product(1.0, &integral, 0.0, None);
    for _ in 0..doublings {
        integral = growth.product(1.0, &integral, 2.0, Some(&integral));
        growth = growth.product(1.0, &growth, 2.0, Some(&growth));
    }
    integral
}
