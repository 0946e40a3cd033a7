//! Which equation is there for which unknown, in the cases that the plant is seen to take.

use fastrand::Rng;
use qks_core::internals::{Model, Var, Variable, to_f64};

use super::uses::{Use, in_force};
use crate::simulator::chance::{Chance, Uncertainty};
use crate::simulator::layout::{Layout, ends};
use crate::simulator::solver::between;

/// The states and actions at which the constraints are solved, to find their cases.
const PROBES: u32 = 200;
/// A value that no bound allows, unless it has none on that side.
const FAR: f64 = 1e100;

/// One choice among the alternatives and guards.
pub struct Case<'a> {
    uses: &'a [Use],
    layout: &'a Layout,
    /// The uses that are in force and no tests, with the simplest equations first.
    pub members: Vec<usize>,
    /// A solution.
    values: Vec<f64>,
    /// For each use, the unknown that it determines.
    pub pairs: Vec<Option<Var>>,
    /// The next values that a rate gives.
    flown: Vec<Var>,
}

impl<'a> Case<'a> {
    pub fn all(model: &Model, layout: &'a Layout, uses: &'a [Use]) -> Vec<Self> {
        let is_unknown = |var: &Var| matches!(var, Var::Next(_) | Var::Der(_) | Var::Aux(_));
        let problem = layout.problem(&model.constraints, is_unknown);
        let flown = uses.iter().flat_map(|own| &own.unknowns);
        let flown: Vec<Var> = flown
            .filter_map(|var| match *var {
                Var::Der(state) => Some(Var::Next(state)),
                _ => None,
            })
            .collect();
        let (mut rng, mut cases) = (Rng::with_seed(0), Vec::<Self>::new());
        for _ in 0..PROBES {
            let mut known = vec![f64::NAN; problem.slots.len()];
            for (value, &var) in known.iter_mut().zip(&layout.vars) {
                *value = match var {
                    Var::State(at) => anywhere(&model.states[at], &mut rng),
                    Var::Input(at) => anywhere(&model.inputs[at], &mut rng),
                    Var::Param(at) => between(ends(&model.params[at].bounds), rng.f64()),
                    _ => f64::NAN,
                };
            }
            let mut chance = Chance::new(Uncertainty::Random, known.len(), rng.fork());
            let Some(values) = problem.solve_firmly(&known, &mut chance) else {
                continue;
            };
            let mut members = in_force(model, uses, &values);
            members.retain(|&at| !uses[at].is_test);
            members.sort_by_key(|&at| (uses[at].unknowns.len(), !uses[at].is_unconditional));
            if cases.iter().all(|case| case.members != members) {
                let mut case = Self {
                    uses,
                    layout,
                    members,
                    values,
                    pairs: vec![None; uses.len()],
                    flown: flown.clone(),
                };
                case.pair(model);
                cases.push(case);
            }
        }
        cases
    }

    /// Serves the unknowns in the order that the definition of a model gives.
    fn pair(&mut self, model: &Model) {
        let equations = || {
            self.members
                .iter()
                .map(|&at| &self.uses[at])
                .filter(|own| own.is_equation())
        };
        let mut unknowns: Vec<Var> = equations().flat_map(|own| own.unknowns.clone()).collect();
        unknowns.retain(|var| !self.flown.contains(var));
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns.sort_by_cached_key(|&var| {
            let is_bounded = model.bounds(var).is_some() || self.is_bounded(var, &|_| true);
            let class = match (var, is_bounded) {
                _ if model.is_discrete(var) => 5,
                (Var::Der(_), _) | (Var::Next(_), false) => 1,
                (_, false) => 2,
                (Var::Next(_), true) => 3,
                (_, true) => 4,
            };
            (class, !equations().any(|own| own.subjects.contains(&var)))
        });
        for var in unknowns {
            self.serve(var, &mut vec![false; self.uses.len()]);
        }
    }

    /// Finds `var` an equation, if need be by moving others to theirs.
    fn serve(&mut self, var: Var, seen: &mut [bool]) -> bool {
        let mut equations = self.members.clone();
        equations
            .retain(|&at| self.uses[at].is_equation() && self.uses[at].unknowns.contains(&var));
        equations.sort_by_key(|&at| self.pairs[at].is_some());
        equations.into_iter().any(|at| {
            let is_won = !std::mem::replace(&mut seen[at], true)
                && self.pairs[at].is_none_or(|other| self.serve(other, seen));
            if is_won {
                self.pairs[at] = Some(var);
            }
            is_won
        })
    }

    pub fn has_range(&self, var: Var) -> bool {
        self.layout.has_range(var)
    }

    pub fn is_determined(&self, var: Var) -> bool {
        self.flown.contains(&var) || self.pairs.contains(&Some(var))
    }

    /// `var`, and the unknowns from which equations work it out.
    pub fn upstream(&self, var: Var) -> Vec<Var> {
        let (mut found, mut done) = (vec![var], 0);
        while let Some(&var) = found.get(done) {
            let source = self.pairs.iter().position(|&own| own == Some(var));
            for &other in source.iter().flat_map(|&at| &self.uses[at].unknowns) {
                found.extend((!found.contains(&other)).then_some(other));
            }
            done += 1;
        }
        found
    }

    /// Whether the inequalities that count bound it on both sides.
    pub fn is_bounded(&self, var: Var, counts: &dyn Fn(&Use) -> bool) -> bool {
        [-FAR, FAR].into_iter().all(|far| {
            let mut values = self.values.clone();
            values[self.layout.slot(var)] = far;
            self.members.iter().map(|&at| &self.uses[at]).any(|own| {
                let names = own.unknowns.contains(&var);
                names && !own.is_equation() && counts(own) && !own.holds(&values)
            })
        })
    }
}

/// Often on the edge of a cell, where a guard such as `x = 0` holds.
fn anywhere(variable: &Variable, rng: &mut Rng) -> f64 {
    let cell = variable.cell(rng.u32(..variable.codes()));
    to_f64(&cell.lo) + to_f64(&cell.width()) * rng.f64() * f64::from(rng.bool())
}
