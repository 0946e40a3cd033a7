//! The rates that the unguarded equations give, whatever the other constraints choose.

use std::collections::BTreeSet;

use super::bounds::is_limit;
use super::parts::{Part, has_prime, linked};
use crate::algebra::isolate;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Var};
use crate::number::to_f64;
use crate::plant::derivative::Derivative;
use crate::plant::symbolic::{Equation, Scope, System, each_atom, vanishes};

pub struct Plain {
    pub system: System,
    /// The unknowns that may change within a period in a way that `system` does not show.
    loose: BTreeSet<Var>,
}

fn unknowns(vars: &BTreeSet<Var>) -> impl Iterator<Item = Var> + '_ {
    vars.iter().copied().filter(|&var| Scope::is_unknown(var))
}

fn is_der(var: &&Var) -> bool {
    matches!(var, Var::Der(_))
}

impl Plain {
    pub fn new(scope: &Scope, parts: &[Part]) -> Result<Self, Diagnostic> {
        let mut system = System::default();
        for (index, part) in parts.iter().enumerate() {
            if let (Cond::Compare(left, Comparison::Equal, right), false) =
                (&part.whole, has_prime(&part.whole))
            {
                system.open.push(Equation::new(left, right, index));
            }
        }
        system.solve(scope, &|_| true)?;
        let mut this = Self {
            system,
            loose: BTreeSet::new(),
        };
        this.find_loose(scope, parts);
        Ok(this)
    }

    /// Whether the equations give this rate in terms of the state and of disturbances.
    pub fn settles(&self, axis: usize) -> bool {
        let der = Var::Der(axis);
        let solved = self
            .system
            .solved
            .get(&der)
            .filter(|_| !self.loose.contains(&der));
        solved.is_some_and(|solved| solved.value.vars().is_disjoint(&self.loose))
    }

    /// The variables that may change within a period.
    pub fn moving(&self, scope: &Scope, derivative: &Derivative) -> BTreeSet<Var> {
        let mut moving = &self.loose | &scope.continuous;
        moving.retain(|var| !derivative.held.contains_key(var));
        let solved = self.system.solved.iter();
        let solved = solved.filter(|(_, solved)| !solved.value.vars().is_disjoint(&moving));
        &moving | &solved.map(|(var, _)| *var).collect()
    }

    fn find_loose(&mut self, scope: &Scope, parts: &[Part]) {
        let solved = &self.system.solved;
        let mut used: BTreeSet<usize> = solved.values().map(|solved| solved.source).collect();
        let redundant = self
            .system
            .open
            .iter()
            .filter(|equation| vanishes(scope, &equation.value));
        used.extend(redundant.map(|equation| equation.source));
        let ders = parts.iter().flat_map(|part| &part.vars).filter(is_der);
        let mut loose: BTreeSet<Var> = ders
            .filter(|var| !solved.contains_key(var))
            .copied()
            .collect();

        // Each tie is a set of variables that move together if one of them does.
        let guesses = solved.values().filter(|solved| solved.is_guess);
        let mut ties: Vec<BTreeSet<Var>> = guesses.map(|solved| solved.value.vars()).collect();
        let (mut limited, mut ranged) = (BTreeSet::new(), BTreeSet::new());
        // A limit on what is determined holds at the samples, as a range does. But it may select a
        // mode, and two with the same disturbance behind them may be an equation for that.
        let mut only_limits = |tie: &BTreeSet<Var>| {
            unknowns(tie).all(|var| !scope.model.is_discrete(var) && limited.insert(var))
        };
        for (_, part) in parts
            .iter()
            .enumerate()
            .filter(|(index, _)| !used.contains(index))
        {
            let free = |var: &Var| {
                solved
                    .get(var)
                    .map_or(BTreeSet::from([*var]), |solved| solved.value.vars())
            };
            let tie: BTreeSet<Var> = part.vars.iter().flat_map(free).collect();
            if let Some(var) = self.determined_again(part, !tie.is_disjoint(&scope.continuous)) {
                let vars = linked(parts, var)
                    .into_iter()
                    .flat_map(|index| &parts[index].vars);
                loose.extend(vars.filter(is_der));
            }
            if is_limit(scope, part) && unknowns(&part.vars).count() == 1 {
                ranged.extend(unknowns(&part.vars));
            } else if !(self.is_one_sided(part) && only_limits(&tie)) {
                ties.push(tie);
            }
        }
        ranged.extend(
            solved
                .keys()
                .filter(|&&var| self.may_leave_range(scope, var)),
        );
        let values = ranged
            .iter()
            .filter_map(|var| Some(&solved.get(var)?.value));
        let moving = values.filter(|value| scope.names_continuous(value));
        ties.extend(moving.map(Expr::vars).filter(|tie| !only_limits(tie)));
        let moves = |tie: &BTreeSet<Var>, loose: &BTreeSet<Var>| {
            !tie.is_disjoint(loose) || !tie.is_disjoint(&scope.continuous)
        };
        while let Some(index) = ties.iter().position(|tie| moves(tie, &loose)) {
            loose.extend(unknowns(&ties.swap_remove(index)));
        }
        self.loose = loose;
    }

    /// A variable of an equation in this part that contradicts the solved ones wherever it applies.
    fn determined_again(&self, part: &Part, moves: bool) -> Option<Var> {
        let mut found = None;
        each_atom(&part.between, &mut |atom| {
            if matches!(atom, Cond::Compare(_, Comparison::Equal, _)) {
                let vars = atom.vars();
                let is_spent =
                    moves && unknowns(&vars).all(|var| self.system.solved.contains_key(&var));
                found = found.or(unknowns(&vars).find(|var| is_spent || is_der(&var)));
            }
        });
        found
    }

    /// Whether a part is one inequality, linear in unknowns that are all determined.
    fn is_one_sided(&self, part: &Part) -> bool {
        let Cond::Compare(left, Comparison::Less | Comparison::LessOrEqual, right) = &part.between
        else {
            return false;
        };
        let is_linear = |var| isolate(left, var).is_some() && isolate(right, var).is_some();
        unknowns(&part.vars).all(|var| self.system.solved.contains_key(&var) && is_linear(var))
    }

    /// Whether the value of a determined variable may lie outside its declared range.
    fn may_leave_range(&self, scope: &Scope, var: Var) -> bool {
        scope.model.bounds(var).is_some_and(|range| {
            let (lo, hi) = scope.rough(&self.system.solved[&var].value);
            !(to_f64(&range.lo).next_up() <= lo && hi <= to_f64(&range.hi).next_down())
        })
    }

    /// The solved equations that the sample can do without. They can be met for any values of what
    /// they were not solved for, so each may go unless a constraint or a range needs its variable.
    pub fn spent(&self, scope: &Scope, parts: &[Part]) -> BTreeSet<usize> {
        let solved = &self.system.solved;
        let mut spent: BTreeSet<usize> = solved.values().map(|solved| solved.source).collect();
        spent.retain(|&index| !parts[index].is_primed);
        let others = parts
            .iter()
            .enumerate()
            .filter(|(index, _)| !spent.contains(index));
        let mut needed: Vec<Var> = others.flat_map(|(_, part)| part.whole.vars()).collect();
        needed.extend(
            solved
                .keys()
                .filter(|&&var| self.may_leave_range(scope, var)),
        );
        while let Some(var) = needed.pop() {
            if let Some(solved) = solved
                .get(&var)
                .filter(|solved| spent.remove(&solved.source))
            {
                needed.extend(&parts[solved.source].vars);
            }
        }
        spent
    }
}
