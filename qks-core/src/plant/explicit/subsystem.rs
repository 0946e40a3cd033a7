//! The clauses that shared unknowns link to a rate, and the solutions of their laws.

use std::collections::BTreeSet;

use super::clauses::{Clauses, is_aux};
use crate::algebra::isolate;
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::plant::derivative::Test;
use crate::plant::symbolic::{
    Equation, Literal, Mode, Modes, Nnf, Scope, System, linked, vanishes,
};

pub struct Subsystem<'a> {
    pub scope: &'a Scope<'a>,
    pub clauses: &'a Clauses,
    pub ders: Vec<Var>,
    pub laws: Vec<usize>,
    /// Those that may fail.
    pub limits: Vec<usize>,
    /// The others, which say nothing that the laws and the ranges do not.
    pub redundant: Vec<usize>,
    /// The unconditional equations.
    pub definitions: System,
    /// Whether those alone give the rates, so that there is nothing to choose.
    pub is_plain: bool,
    /// The solutions of the laws. If it is plain, a Boolean or an integer may be left in them.
    pub modes: Vec<Mode>,
    /// The rates, the modes and the determined auxiliaries. Any other auxiliary is held.
    pub moving: BTreeSet<Var>,
    /// The held auxiliaries that are taken to vary all the same.
    pub varying: BTreeSet<Var>,
}

impl<'a> Subsystem<'a> {
    pub fn new(search: &mut Modes<'a>, clauses: &'a Clauses, der: Var) -> Result<Self, Diagnostic> {
        let (scope, members) = (search.scope, linked(&clauses.between, der));
        let mut vars: BTreeSet<Var> = members.iter().flat_map(|it| it.vars()).collect();
        vars.insert(der);
        let members: Vec<usize> = members.iter().map(|it| it.literals()[0].source).collect();
        let (laws, limits) = clauses.laws_and_limits(scope, &members);
        let mut definitions = System::default();
        for &law in &laws {
            if let Nnf::Literal(it) = &clauses.between[law]
                && it.is_equation()
            {
                definitions
                    .open
                    .push(Equation::new(&it.sides[0], &it.sides[1], law));
            }
        }
        let mut this = Self {
            scope,
            clauses,
            ders: vars
                .iter()
                .copied()
                .filter(|var| matches!(var, Var::Der(_)))
                .collect(),
            laws,
            limits,
            redundant: Vec::new(),
            definitions,
            is_plain: false,
            modes: Vec::new(),
            moving: BTreeSet::new(),
            varying: BTreeSet::new(),
        };
        this.definitions.solve(scope, &|_| true)?;
        this.is_plain = this.has_plain_rates();
        this.modes = match this.is_plain {
            true => {
                let system = System {
                    open: Vec::new(),
                    ..this.definitions.clone()
                };
                vec![Mode {
                    system,
                    ..Mode::default()
                }]
            }
            false => search.list(&this.between(&this.laws), &|_| true)?,
        };
        let determined = this
            .modes
            .iter()
            .flat_map(|mode| mode.system.solved.keys().copied());
        let discrete = vars.into_iter().filter(|&var| scope.model.is_discrete(var));
        this.moving = determined
            .chain(discrete)
            .chain(this.ders.clone())
            .collect();
        let is_redundant = |&limit: &usize| {
            this.modes
                .iter()
                .all(|mode| this.always(&mode.system, limit))
        };
        (this.redundant, this.limits) = this.limits.iter().partition(|it| is_redundant(it));
        Ok(this)
    }

    pub fn between(&self, clauses: &[usize]) -> Vec<&'a Nnf> {
        clauses
            .iter()
            .map(|&clause| &self.clauses.between[clause])
            .collect()
    }

    /// Whether a clause is shown to hold at every sample, given these equations.
    fn always(&self, system: &System, clause: usize) -> bool {
        self.clauses.between[clause].follows(&|Literal { test, .. }| {
            let value = system.apply(self.scope, &test.value);
            value.is_ok_and(|value| self.scope.always(&Test { value, ..*test }))
        })
    }

    /// The variables of a clause, with the value of each that `system` determines put in.
    fn reach(&self, system: &System, clause: usize) -> BTreeSet<Var> {
        let vars = self.clauses.between[clause].vars().into_iter();
        vars.flat_map(|var| system.value(var).vars()).collect()
    }

    /// The held auxiliaries that the rates or the guards read.
    pub fn disturbances(&self) -> BTreeSet<Var> {
        let read = self.modes.iter().flat_map(|mode| {
            let rates = self.ders.iter().map(|&der| mode.system.value(der));
            rates.chain(mode.tests.iter().map(|test| test.value.clone()))
        });
        let vars = read.flat_map(|value| value.vars());
        vars.filter(|var| is_aux(var) && !self.moving.contains(var))
            .collect()
    }

    /// Whether every law is a definition, and those give each rate. A Boolean or an integer that
    /// nothing else names is then a mere disturbance that varies, provided that its values between
    /// the whole ones are blends of those.
    fn has_plain_rates(&self) -> bool {
        let Self {
            scope, definitions, ..
        } = self;
        let rates: Vec<Expr> = self
            .ders
            .iter()
            .map(|&der| definitions.value(der))
            .collect();
        let mut read: BTreeSet<Var> = rates.iter().flat_map(Expr::vars).collect();
        read.retain(|&var| Scope::is_unknown(var));
        let is_definition = |&law: &usize| matches!(&self.clauses.between[law], Nnf::Literal(it) if it.is_equation());
        let is_idle = |equation: &Equation| {
            let vars = equation.value.vars();
            let is_implicit =
                !equation.candidates(scope, &|_| true).is_empty() && vars.is_disjoint(&read);
            is_implicit || vanishes(scope, &equation.value)
        };
        if !self.laws.iter().all(is_definition) || !definitions.open.iter().all(is_idle) {
            return false;
        }
        let is_bare = |var: Var| {
            let is_free = |&limit: &usize| {
                !self.reach(definitions, limit).contains(&var) || self.always(definitions, limit)
            };
            self.limits.iter().all(is_free) && rates.iter().all(|rate| isolate(rate, var).is_some())
        };
        read.into_iter()
            .all(|var| is_aux(&var) && (!scope.model.is_discrete(var) || is_bare(var)))
    }
}
