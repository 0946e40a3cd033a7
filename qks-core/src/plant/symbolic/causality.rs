//! Which unknown each equation determines, by the rule of `docs/meaning.md`.
//!
//! That is the heaviest matching of equations with the unknowns that they name. Rates, angles,
//! Booleans and the warnings all ask here.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::model::Var;

/// How much an unknown needs an equation. The greater need is served first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    BoundedAuxiliary = 1,
    BoundedNext,
    Auxiliary,
    RateOrNext,
}

impl Need {
    /// `None` for what is given.
    pub fn of(var: Var, is_bounded: bool) -> Option<Self> {
        match var {
            Var::Aux(_) if is_bounded => Some(Self::BoundedAuxiliary),
            Var::Aux(_) => Some(Self::Auxiliary),
            Var::Next(_) if is_bounded => Some(Self::BoundedNext),
            Var::Next(_) | Var::Der(_) => Some(Self::RateOrNext),
            _ => None,
        }
    }
}

/// The unknowns of one equation, each with the weight of determining it.
pub type Incidence = BTreeMap<Var, i64>;

/// The `subjects` stand alone on a side. No sum of lesser weights reaches a greater one.
pub fn incidence(
    vars: &BTreeSet<Var>,
    subjects: &[Var],
    need: &dyn Fn(Var) -> Option<Need>,
) -> Incidence {
    let weight = |&var: &Var| {
        let is_subject = i64::from(subjects.contains(&var));
        let preference = match var {
            Var::Next(axis) => i64::from(vars.contains(&Var::State(axis))) << 30 | is_subject << 10,
            Var::Aux(_) => is_subject << 20,
            _ => 0,
        };
        Some((var, (need(var)? as i64) << 40 | preference))
    };
    vars.iter().filter_map(weight).collect()
}

/// Equations, and the unknown that each determines.
pub struct Causality {
    equations: Vec<Incidence>,
    /// `None` for an equation that the others leave nothing to determine.
    pub determines: Vec<Option<Var>>,
    sources: BTreeMap<Var, usize>,
}

impl Causality {
    pub fn new(equations: Vec<Incidence>) -> Self {
        let mut this = Self {
            determines: vec![None; equations.len()],
            sources: BTreeMap::new(),
            equations,
        };
        (0..this.equations.len()).for_each(|equation| this.augment(equation));
        this
    }

    /// Brings in one more equation, along the alternating path that gains most.
    fn augment(&mut self, start: usize) {
        // For each equation that the path may rob of its unknown, the gain and the robber.
        let mut robbed = BTreeMap::from([(start, (0, start))]);
        let (mut todo, mut best) = (VecDeque::from([start]), (0, start, None));
        while let Some(equation) = todo.pop_front() {
            let gain = robbed[&equation].0;
            if gain > best.0 {
                best = (gain, equation, None);
            }
            for (&var, weight) in &self.equations[equation] {
                match self.sources.get(&var) {
                    None if gain + weight > best.0 => best = (gain + weight, equation, Some(var)),
                    None => {}
                    Some(&other) => {
                        let gain = gain + weight - self.equations[other][&var];
                        if robbed.get(&other).is_none_or(|known| gain > known.0) {
                            robbed.insert(other, (gain, equation));
                            todo.push_back(other);
                        }
                    }
                }
            }
        }
        let (_, mut equation, mut var) = best;
        loop {
            self.sources.extend(var.map(|var| (var, equation)));
            var = std::mem::replace(&mut self.determines[equation], var);
            if equation == start {
                return;
            }
            equation = robbed[&equation].1;
        }
    }

    /// The same, with ties broken for `var` where `is_for` holds of an equation, and else against it.
    pub fn leaning(&self, var: Var, is_for: impl Fn(usize) -> bool) -> Self {
        let mut equations = self.equations.clone();
        for (index, equation) in equations.iter_mut().enumerate() {
            if let Some(weight) = equation.get_mut(&var) {
                *weight += if is_for(index) { 1 } else { -1 };
            }
        }
        Self::new(equations)
    }

    /// The equation that determines `var`.
    pub fn source(&self, var: Var) -> Option<usize> {
        self.sources.get(&var).copied()
    }

    /// The weight with which `var` is determined.
    pub fn weight(&self, var: Var) -> Option<i64> {
        Some(self.equations[self.source(var)?][&var])
    }

    /// Whether the rule might as well leave the determined `var` without an equation.
    pub fn is_tied(&self, var: Var) -> bool {
        let is_open = |var: &Var| self.source(*var).is_none();
        self.upstream(var).iter().any(is_open) && self.leaning(var, |_| false).source(var).is_none()
    }

    /// `var`, and the unknowns that its value depends on.
    pub fn upstream(&self, var: Var) -> BTreeSet<Var> {
        let (mut todo, mut found) = (vec![var], BTreeSet::from([var]));
        while let Some(var) = todo.pop() {
            let inputs = self.source(var).map(|source| self.equations[source].keys());
            todo.extend(
                inputs
                    .into_iter()
                    .flatten()
                    .filter(|var| found.insert(**var)),
            );
        }
        found
    }

    /// The equations that the others can stand in for: the overdetermined part of Dulmage and
    /// Mendelsohn's decomposition.
    pub fn surplus(&self) -> BTreeSet<usize> {
        let spare = (0..self.equations.len()).filter(|&index| self.determines[index].is_none());
        let vars = spare.clone().flat_map(|index| self.equations[index].keys());
        let vars = vars.flat_map(|&var| self.upstream(var));
        spare
            .chain(vars.filter_map(|var| self.source(var)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heaviest(equations: &[Incidence], taken: &mut Vec<Var>) -> i64 {
        let Some((first, rest)) = equations.split_first() else {
            return 0;
        };
        let mut best = heaviest(rest, taken);
        for (var, weight) in first {
            if !taken.contains(var) {
                taken.push(*var);
                best = best.max(weight + heaviest(rest, taken));
                taken.pop();
            }
        }
        best
    }

    #[test]
    fn the_matching_is_that_of_brute_force() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let needs = [(); 6].map(|()| 100 * rng.i64(1..4));
            let count = rng.usize(1..6);
            let mut equation = |_| {
                let vars = [(); 3].map(|()| rng.usize(..6));
                let vars = vars.into_iter().take(rng.usize(..4));
                vars.map(|aux| (Var::Aux(aux), needs[aux] + rng.i64(0..3)))
                    .collect()
            };
            let equations: Vec<Incidence> = (0..count).map(&mut equation).collect();
            let causality = Causality::new(equations.clone());
            let determined = || causality.determines.iter().flatten();
            let total: i64 = determined().filter_map(|&var| causality.weight(var)).sum();
            assert_eq!(
                total,
                heaviest(&equations, &mut Vec::new()),
                "{equations:?}"
            );
            for index in 0..count {
                let mut others = equations.clone();
                others.remove(index);
                let left = Causality::new(others).determines.iter().flatten().count();
                let is_surplus = causality.surplus().contains(&index);
                assert_eq!(is_surplus, left == determined().count(), "{equations:?}");
            }
        }
    }
}
