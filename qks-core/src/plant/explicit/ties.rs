//! Constraints that tie a held auxiliary to something that moves, so that it may be meant to move too.
//!
//! Such a one is taken to vary, which covers both readings. Only a limit that bounds it from one side
//! leaves it held. The plainest ties are refused, since varying is seldom what they mean.

use std::collections::BTreeSet;

use super::clauses::{is_aux, is_prime};
use super::faults;
use super::subsystem::Subsystem;
use crate::algebra::isolate;
use crate::error::Diagnostic;
use crate::model::Var;
use crate::number::Rat;
use crate::plant::symbolic::{
    Cases, Causality, Literal, Modes, Need, Nnf, Stance, confines, incidence, linked,
};

impl Subsystem<'_> {
    fn moves(&self, var: Var) -> bool {
        match var {
            Var::Next(axis) | Var::Wrapped(axis) => self.scope.varies(Var::State(axis)),
            _ => self.scope.varies(var) || self.moving.contains(&var),
        }
    }

    /// The disturbances that are taken to vary.
    pub fn doubtful(&self, search: &mut Modes) -> Result<BTreeSet<Var>, Diagnostic> {
        let mut doubtful = BTreeSet::new();
        for var in self.disturbances() {
            if self.is_tied_by_primes(search, var)? | self.is_tied_by_limits(var)? {
                doubtful.insert(var);
            }
        }
        Ok(doubtful)
    }

    /// The variables that some depend on, in any mode. What switches with the mode counts itself.
    fn reach_in_any(&self, vars: BTreeSet<Var>) -> BTreeSet<Var> {
        let values = vars
            .iter()
            .flat_map(|&var| self.modes.iter().map(move |mode| mode.system.value(var)));
        let switched = vars
            .intersection(&self.moving)
            .filter(|_| self.modes.len() > 1);
        values
            .flat_map(|value| value.vars())
            .chain(switched.copied())
            .collect()
    }

    fn is_tied_by_limits(&self, disturbance: Var) -> Result<bool, Diagnostic> {
        let (scope, between) = (self.scope, &self.clauses.between);
        let in_laws: BTreeSet<Var> = self
            .between(&self.laws)
            .iter()
            .flat_map(|it| it.vars())
            .collect();
        // An auxiliary that only limits name passes a tie on, as a held one does.
        let moves = |var: &Var| self.moves(*var) && (!is_aux(var) || in_laws.contains(var));
        let reach = |limit: usize| self.reach_in_any(between[limit].vars());
        let (mut held, mut rest, mut ties) = (
            BTreeSet::from([disturbance]),
            self.limits.clone(),
            Vec::new(),
        );
        while let Some(at) = rest
            .iter()
            .position(|&limit| !reach(limit).is_disjoint(&held))
        {
            let limit = rest.remove(at);
            held.extend(
                reach(limit)
                    .into_iter()
                    .filter(|var| is_aux(var) && !moves(var)),
            );
            ties.extend(reach(limit).iter().any(moves).then_some(limit));
        }

        // Whether each comparison bounds it from above, if that is the same everywhere.
        let mut sides = BTreeSet::new();
        for (limit, mode) in ties
            .iter()
            .flat_map(|limit| self.modes.iter().map(move |mode| (*limit, mode)))
        {
            sides.extend((!reach(limit).contains(&disturbance)).then_some(None));
            for literal in between[limit].literals() {
                let value = mode.system.apply(scope, &literal.test.value)?;
                let slope = isolate(&value, disturbance).and_then(|(slope, _)| scope.range(&slope));
                let is_above = slope
                    .filter(|it| it.lo >= Rat::ZERO || it.hi <= Rat::ZERO)
                    .map(|it| it.hi > Rat::ZERO);
                sides.extend(value.vars().contains(&disturbance).then_some(is_above));
            }
        }
        let is_direct = |&&limit: &&usize| {
            let is_alias = |&var: &Var| {
                let reach = self.reach_in_any([var].into());
                !reach.is_disjoint(&held) && !reach.iter().any(moves)
            };
            let vars = between[limit].vars();
            !vars.is_disjoint(&held)
                || !matches!(between[limit], Nnf::Literal(_)) && vars.iter().any(is_alias)
        };
        let named: BTreeSet<Var> = ties
            .iter()
            .flat_map(|&limit| between[limit].vars())
            .filter(moves)
            .collect();
        let is_pinched =
            sides.contains(&Some(false)) && sides.contains(&Some(true)) && named.len() > 1;
        match ties
            .iter()
            .find(is_direct)
            .or(ties.first().filter(|_| is_pinched))
        {
            Some(&limit) if self.modes.len() == 1 => Err(faults::tied(
                scope,
                disturbance,
                faults::place(&[&between[limit]], None),
            )),
            tie => Ok(tie.is_some() || sides.len() > 1 || sides.contains(&None)),
        }
    }

    /// A comparison with a prime holds at the samples only, so it must not be what gives a
    /// disturbance its value from something that moves.
    fn is_tied_by_primes(&self, search: &mut Modes, var: Var) -> Result<bool, Diagnostic> {
        let (scope, clauses) = (self.scope, self.clauses);
        let members = [self.laws.as_slice(), &self.limits, &self.redundant].concat();
        let reach = |literal: &Literal| self.reach_in_any(literal.vars());
        let moves = |literal: &Literal| reach(literal).into_iter().any(|var| self.moves(var));
        let has_prime = |literal: &Literal| literal.vars().iter().any(is_prime);
        let counts = |literal: &&Literal| has_prime(literal) || !members.contains(&literal.source);
        let mut conds = linked(&clauses.whole, var);
        conds.retain(|cond| cond.literals().iter().any(counts));
        if !conds.iter().flat_map(|cond| cond.literals()).any(moves) {
            return Ok(false);
        }
        let mut is_tied = false;
        let mut cases = Cases::new(conds);
        while let Some(case) = cases.next(&mut search.signs)? {
            let mut equations = case.equations(Stance::Asserted);
            equations.retain(counts);
            let mut bounds: Vec<_> = case
                .stated(Stance::Asserted)
                .filter(|it| !it.is_equation())
                .collect();
            let need = |own| case.need(scope, own).filter(|_| !self.moves(own));
            let rows = equations
                .iter()
                .map(|it| incidence(&reach(it), &it.subjects(), &need));
            let causality = Causality::new(rows.collect()).leaning(var, |_| true);
            let moving_source = |of: Var| {
                let sources = causality
                    .upstream(of)
                    .into_iter()
                    .filter_map(|own| causality.source(own));
                sources.map(|it| equations[it]).find(|it| moves(it))
            };
            // Bounds on a next value that follows both may pinch it.
            let is_pinch = |&own: &Var| {
                need(own) == Some(Need::BoundedNext)
                    && causality.upstream(own).contains(&var)
                    && moving_source(own).is_some()
            };
            is_tied |= causality.determines.iter().flatten().any(is_pinch);
            if let Some(equation) = moving_source(var) {
                return Err(
                    match has_prime(equation) || !clauses.has_prime(equation.source) {
                        true => faults::tied(scope, var, equation.sides[0].span),
                        false => faults::behind_prime(scope, var, equation.sides[0].span),
                    },
                );
            }
            let is_stepped = |own: &Var| {
                is_prime(own) && need(*own).is_some() && causality.source(*own).is_none()
            };
            bounds.retain(|it| has_prime(it) && moves(it) && !it.vars().iter().any(is_stepped));
            if confines(scope, bounds.iter().copied(), var) {
                return Err(faults::tied(scope, var, bounds[0].sides[0].span));
            }
        }
        Ok(is_tied)
    }
}
