//! Constraints that tie a held auxiliary to something that moves, so that it may be meant to move too.

use std::collections::{BTreeMap, BTreeSet};

use super::clauses::{is_aux, is_prime};
use super::faults;
use super::subsystem::Subsystem;
use crate::algebra::{find, is_curved, isolate};
use crate::error::Diagnostic;
use crate::model::{Expr, Node, Var};
use crate::plant::symbolic::{
    Cases, Causality, Literal, Modes, Nnf, Scope, Stance, System, confines, incidence, linked,
};

/// The limits that bound one disturbance by way of what it moves.
#[derive(Default)]
struct Pinch {
    limits: Vec<usize>,
    /// For each, whether it bounds it from above, if that is the same everywhere.
    sides: Vec<Option<bool>>,
}

impl Subsystem<'_> {
    fn moves(&self, var: Var) -> bool {
        match var {
            Var::Next(axis) | Var::Wrapped(axis) => self.scope.varies(Var::State(axis)),
            _ => self.scope.varies(var) || self.moving.contains(&var),
        }
    }

    /// The limits that tie a disturbance. With only one solution of the laws they cannot be there
    /// to choose, and are refused.
    pub fn ties(&self) -> Result<Vec<usize>, Diagnostic> {
        let mut ties = BTreeMap::new();
        for mode in &self.modes {
            ties.append(&mut self.ties_in(&mode.system)?);
        }
        match ties.iter().find(|_| self.modes.len() == 1) {
            Some((&limit, &var)) => Err(faults::tied(
                self.scope,
                var,
                faults::place(&self.between(&[limit]), None),
            )),
            None => Ok(ties.into_keys().collect()),
        }
    }

    fn ties_in(&self, system: &System) -> Result<BTreeMap<usize, Var>, Diagnostic> {
        let limits = self.limits.iter().filter(|&&it| !self.always(system, it));
        let limits: Vec<(usize, BTreeSet<Var>)> =
            limits.map(|&it| (it, self.reach(system, it))).collect();
        let in_laws: BTreeSet<Var> = self
            .between(&self.laws)
            .iter()
            .flat_map(|it| it.vars())
            .collect();
        // An auxiliary that only limits name passes a tie on.
        let moves = |var: Var| self.moves(var) && (!is_aux(&var) || in_laws.contains(&var));
        let mut ties = BTreeMap::new();
        for disturbance in self.disturbances() {
            let (mut todo, mut seen) = (vec![disturbance], BTreeSet::from([disturbance]));
            while let Some(var) = todo.pop() {
                let mut pinch = Pinch::default();
                for (limit, reach) in limits.iter().filter(|it| it.1.contains(&var)) {
                    if !reach.iter().copied().any(moves) {
                        todo.extend(reach.iter().filter(|it| is_aux(it) && seen.insert(**it)));
                        continue;
                    }
                    let clause = &self.clauses.between[*limit];
                    let is_alias = |own: &Var| {
                        let vars = system.value(*own).vars();
                        vars.contains(&var) && !vars.into_iter().any(moves)
                    };
                    // One plain limit on what it determines only narrows it.
                    let is_plain =
                        matches!(clause, Nnf::Literal(_)) && !clause.vars().contains(&var);
                    if !is_plain && clause.vars().iter().any(is_alias) {
                        ties.insert(*limit, disturbance);
                    }
                    pinch.limits.push(*limit);
                    for literal in clause.literals() {
                        pinch.add(
                            self.scope,
                            &system.apply(self.scope, &literal.test.value)?,
                            var,
                        );
                    }
                }
                if pinch.is_two_sided() && !self.is_range(system, &pinch.limits, var) {
                    ties.extend(pinch.limits.into_iter().map(|limit| (limit, disturbance)));
                }
            }
        }
        Ok(ties)
    }

    /// Whether the limits are no more than the range of one auxiliary that is affine in `disturbance`.
    /// Then `faults::check_room` has shown that they leave it room.
    fn is_range(&self, system: &System, limits: &[usize], disturbance: Var) -> bool {
        let limits = self.between(limits);
        let vars = limits
            .iter()
            .flat_map(|it| it.vars())
            .filter(|var| !matches!(var, Var::Param(_)));
        let [var] = Vec::from_iter(vars.collect::<BTreeSet<_>>())[..] else {
            return false;
        };
        // The bounds take no account of what is not linear in pieces.
        let is_product = |term: &Expr| match term.node() {
            Node::Mul(a, b) => a.vars().contains(&var) && b.vars().contains(&var),
            Node::Div(_, divisor) => divisor.vars().contains(&var),
            _ => false,
        };
        let is_exact = |limit: &&Nnf| matches!(limit, Nnf::Literal(it) if !is_curved(&it.test.value, var) && find(&it.test.value, &is_product).is_none());
        self.scope.bounds(var).is_some()
            && limits.iter().all(is_exact)
            && isolate(&system.value(var), disturbance).is_some()
    }

    /// A comparison with a prime holds at the samples only, so it must not be what gives a
    /// disturbance its value from something that moves.
    pub fn check_primes(&self, search: &mut Modes) -> Result<(), Diagnostic> {
        let (scope, clauses) = (self.scope, self.clauses);
        let members = [self.laws.as_slice(), &self.limits, &self.redundant].concat();
        let reach = |literal: &Literal| -> BTreeSet<Var> {
            let values = |var| self.modes.iter().map(move |mode| mode.system.value(var));
            literal
                .vars()
                .into_iter()
                .flat_map(values)
                .flat_map(|value| value.vars())
                .collect()
        };
        let moves = |literal: &Literal| {
            let switches = self.modes.len() > 1 && !literal.vars().is_disjoint(&self.moving);
            switches || reach(literal).into_iter().any(|var| self.moves(var))
        };
        let has_prime = |literal: &Literal| literal.vars().iter().any(is_prime);
        let counts = |literal: &&Literal| has_prime(literal) || !members.contains(&literal.source);
        for var in self.disturbances() {
            let mut conds = linked(&clauses.whole, var);
            conds.retain(|cond| cond.literals().iter().any(counts));
            if !conds.iter().flat_map(|cond| cond.literals()).any(moves) {
                continue;
            }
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
                let sources = causality
                    .upstream(var)
                    .into_iter()
                    .filter_map(|own| causality.source(own));
                if let Some(equation) = sources.map(|it| equations[it]).find(|it| moves(it)) {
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
        }
        Ok(())
    }
}

impl Pinch {
    fn add(&mut self, scope: &Scope, value: &Expr, var: Var) {
        match isolate(value, var) {
            _ if !value.vars().contains(&var) => {}
            Some((coefficient, _)) => self.sides.push(scope.is_positive(&coefficient)),
            None => self.sides.extend([Some(false), Some(true)]),
        }
    }

    fn is_two_sided(&self) -> bool {
        self.sides.len() > 1
            && self
                .sides
                .iter()
                .any(|side| side.is_none() || *side != self.sides[0])
    }
}
