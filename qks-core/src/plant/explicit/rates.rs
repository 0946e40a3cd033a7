//! The branches, gaps and stops of a subsystem. Everything here may only add motion.

use std::collections::BTreeSet;

use super::faults;
use super::sample::Unmet;
use super::stops::{along_surface, closed, extend_beyond_stops};
use super::subsystem::Subsystem;
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::plant::derivative::{Branch, Derivative, Guard, Rate, Test};
use crate::plant::symbolic::{Cases, Mode, Modes, Need, Region, Stance, causality};

impl Subsystem<'_> {
    /// Adds its part of the derivative. Gives where it has no solution at a sample, if that is known.
    pub fn add_rates(
        &self,
        search: &mut Modes,
        derivative: &mut Derivative,
    ) -> Result<Option<Unmet>, Diagnostic> {
        if self.is_plain {
            derivative
                .rates
                .extend(self.ders.iter().map(|&der| self.rate(der, &self.modes)));
            return Ok(None);
        }
        let moves = |var: Var| self.moving.contains(&var);
        let names_moving = |limit: &&usize| {
            !self.clauses.between[**limit]
                .vars()
                .is_disjoint(&self.moving)
        };
        let mut limits: Vec<usize> = self.limits.iter().filter(names_moving).copied().collect();
        if !limits.is_empty() {
            // Beyond the states' ranges these may fail too, and then none of them chooses.
            limits.extend(self.redundant.iter().filter(names_moving));
        }
        let listed = [self.laws.as_slice(), &limits].concat();
        let mut modes = match limits.is_empty() {
            true => self.modes.clone(),
            false => search.list(&self.between(&listed), &moves)?,
        };
        let unmet = search.uncovered(modes.clone(), &moves)?;

        // Where the limits cannot be met, the laws go on alone. If it is unknown where that is, those
        // places are left as gaps in which anything may happen.
        for guard in unmet.iter().flatten().filter(|_| !limits.is_empty()) {
            modes.extend(self.modes.iter().cloned().map(|mut mode| {
                mode.tests.extend(guard.iter().cloned());
                mode
            }));
        }
        let void = match limits.is_empty() {
            true => unmet.clone(),
            false => search.uncovered(self.modes.clone(), &moves)?,
        };
        let is_whole = unmet.is_some() || limits.is_empty();
        self.add_modes(
            search,
            modes,
            is_whole,
            &void.unwrap_or_default(),
            derivative,
        )?;
        Ok(unmet.map(|guards| Unmet {
            clauses: listed,
            guards,
        }))
    }

    /// `is_whole` if `modes` apply wherever the laws have a solution. In the `void` they have none.
    fn add_modes(
        &self,
        search: &mut Modes,
        modes: Vec<Mode>,
        is_whole: bool,
        void: &[Guard],
        derivative: &mut Derivative,
    ) -> Result<(), Diagnostic> {
        let (mut complete, mut open) = (Vec::new(), Vec::new());
        for mode in modes {
            for mut mode in along_surface(search, mode, self)? {
                mode.system.solved.retain(|var, _| self.ders.contains(var));
                match self.without_free(search, mode.clone())? {
                    Some(modes) => complete.extend(modes),
                    None => open.push(mode),
                }
            }
        }
        faults::check_determined(self, &open, complete.is_empty())?;
        let guards = |modes: &[Mode]| -> Vec<Guard> {
            modes
                .iter()
                .map(|it| closed(self.scope, &it.tests))
                .collect()
        };
        let mut gaps = search
            .signs
            .subtract(&Region::default(), &guards(&complete))?;
        let mut stops = Vec::new();
        if !gaps.is_empty() {
            let firm = self.firm_laws(search)?;
            let is_void = is_whole && firm.len() == self.laws.len();
            let firm = if is_void {
                Vec::new()
            } else {
                search.list(&self.between(&firm), &|_| true)?
            };
            let dead_ends;
            (stops, dead_ends) = extend_beyond_stops(search, &mut complete, &firm)?;
            if !stops.is_empty() {
                gaps = [
                    dead_ends,
                    search
                        .signs
                        .subtract(&Region::default(), &guards(&complete))?,
                ]
                .concat();
            }
            derivative.has_free_rate |= !is_void;
        }
        // Closing the guards has covered what is void on a surface alone.
        for guard in void {
            if let Some(region) = search
                .signs
                .all(&Region::default(), &[&stops[..], guard].concat())?
            {
                gaps.extend(search.signs.subtract(&region, &gaps.clone())?);
            }
        }
        derivative.stops.extend(stops);
        // Where a mode leaves a rate open, the plant may do anything, even if another mode applies too.
        derivative.has_free_rate |= !open.is_empty();
        let is_known = |test: &Test| test.value.vars().is_disjoint(&self.moving);
        gaps.extend(
            open.into_iter()
                .map(|mode| mode.tests.into_iter().filter(is_known).collect()),
        );
        derivative.gaps.extend(gaps);
        derivative
            .rates
            .extend(self.ders.iter().map(|&der| self.rate(der, &complete)));
        Ok(())
    }

    /// The laws without those whose equations only ever repeat or contradict the others. Such a one
    /// may be a limit in disguise, as `a = 0 || a > 0` is, so it makes no stop.
    fn firm_laws(&self, search: &mut Modes) -> Result<Vec<usize>, Diagnostic> {
        let is_tie = |&law: &usize| self.clauses.equations(self.scope, law).is_empty();
        let mut firm: BTreeSet<usize> = self.laws.iter().copied().filter(is_tie).collect();
        let mut cases = Cases::new(self.between(&self.laws));
        while firm.len() < self.laws.len()
            && let Some(case) = cases.next(&mut search.signs)?
        {
            let equations: Vec<_> = case
                .stated(Stance::Denied)
                .filter(|it| it.is_equation())
                .collect();
            let need = |var| {
                Need::of(var, false)
                    .filter(|_| self.moving.contains(&var) && !self.scope.model.is_discrete(var))
            };
            let surplus = causality(&equations, &need).surplus();
            let needed = equations
                .iter()
                .enumerate()
                .filter(|it| !surplus.contains(&it.0));
            firm.extend(needed.map(|it| it.1.source));
        }
        Ok(firm.into_iter().collect())
    }

    /// Replaces what moves and is free in this mode by its extremes. `None` if a rate stays open.
    fn without_free(
        &self,
        search: &mut Modes,
        mode: Mode,
    ) -> Result<Option<Vec<Mode>>, Diagnostic> {
        if !self
            .ders
            .iter()
            .all(|der| mode.system.solved.contains_key(der))
        {
            return Ok(None);
        }
        let (mut todo, mut modes) = (search.solve(mode, &|_| false)?, Vec::new());
        while let Some(mode) = todo.pop() {
            let values = mode.system.solved.values().map(|solved| &solved.value);
            let exprs = values.chain(mode.tests.iter().map(|test| &test.value));
            let Some(var) = exprs
                .flat_map(Expr::vars)
                .find(|var| self.moving.contains(var))
            else {
                modes.push(mode);
                continue;
            };
            let Some(mut ends) = search.without(mode, var)? else {
                return Ok(None);
            };
            ends.iter_mut()
                .for_each(|end| _ = end.system.solved.remove(&var));
            todo.extend(ends);
        }
        Ok(Some(modes))
    }

    fn rate(&self, der: Var, modes: &[Mode]) -> Rate {
        let Var::Der(axis) = der else {
            unreachable!("only derivatives have rates")
        };
        let mut branches: Vec<Branch> = Vec::new();
        for mode in modes {
            let (guard, value) = (closed(self.scope, &mode.tests), mode.system.value(der));
            let branch = Branch { guard, value };
            if !branches.contains(&branch) {
                branches.push(branch);
            }
        }
        // The gaps say where no guard holds, so a rate with one value needs none.
        if branches.iter().all(|it| it.value == branches[0].value) {
            let value = branches.pop().map_or(Expr::number(0.into()), |it| it.value);
            branches = vec![Branch {
                guard: Vec::new(),
                value,
            }];
        }
        let mut spans = modes.iter().map(|mode| mode.system.solved[&der].span);
        let written = spans.find(|span| span.end > span.start);
        let span = written.unwrap_or(self.scope.model.states[axis].span);
        Rate {
            axis,
            branches,
            span,
        }
    }
}
