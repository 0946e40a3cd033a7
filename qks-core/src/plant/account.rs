//! How a model was read, for `cargo qks explain`. It asks the passes, and no result rests on it.

use std::collections::{BTreeSet, HashSet};

use super::decide::decide;
use super::derivative::{Guard, Test};
use super::explicit::{self, Explicit};
use super::next::wrapped_constraints;
use super::setting::Combinations;
use super::symbolic::{Cases, Mode, Modes, Nnf, Scope, Signs, Stance, causality};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Kind, Model, Real, Var};
use crate::number::Rat;

/// How many settings are written out.
const SETTINGS: usize = 256;

/// What each part of a model was taken for.
#[derive(Default)]
pub struct Account {
    /// The auxiliaries that an equation determines somewhere.
    pub determined: BTreeSet<Var>,
    /// What is held for the period somewhere.
    pub held: BTreeSet<Var>,
    /// What is taken to vary within it somewhere.
    pub varying: BTreeSet<Var>,
    /// One for each constraint.
    pub uses: Vec<Uses>,
    pub settings: Vec<Equations>,
    /// Further settings with other constraints.
    pub left_out: usize,
}

/// What a constraint does, under any setting.
#[derive(Clone, Default)]
pub struct Uses {
    pub defines: BTreeSet<Var>,
    /// It chooses the value of a Boolean or integer auxiliary, or ties one to what moves.
    pub is_guard: bool,
    pub is_stop: bool,
    /// It, or a part, holds at every instant.
    pub is_law: bool,
    /// The angles that it reads wrapped.
    pub wrapped: BTreeSet<usize>,
}

/// The explicit form under one setting.
#[derive(Default)]
pub struct Equations {
    /// The discrete states and inputs that the constraints name.
    pub setting: Vec<(Var, Expr)>,
    /// A rate or a next value, what it is if an equation says, and where.
    pub values: Vec<(Var, Option<Expr>, Vec<Cond>)>,
    pub stops: Vec<Cond>,
    /// Where there is no rate.
    pub gaps: Vec<Vec<Cond>>,
    /// Where there is no step. `None` if the equations could not be solved for that.
    pub blocked: Option<Vec<Vec<Cond>>>,
}

pub fn account(model: &Model) -> Result<Account, Diagnostic> {
    // The limit on settings counts the proof's actions.
    let model = &mut model.clone();
    for input in &mut model.inputs {
        if let Kind::Real(real) = &mut input.kind {
            real.cells = real.proof_cells.unwrap_or(real.cells);
        }
    }
    let (constraints, combinations) = (wrapped_constraints(model)?, Combinations::new(model)?);
    let named: BTreeSet<Var> = constraints.iter().flat_map(Cond::vars).collect();
    let mut account = Account::default();
    for cond in &constraints {
        let wrapped = |var| {
            if let Var::Wrapped(axis) = var {
                Some(axis)
            } else {
                None
            }
        };
        let wrapped = cond.vars().into_iter().filter_map(wrapped).collect();
        account.uses.push(Uses {
            wrapped,
            ..Uses::default()
        });
    }
    // Taken as reals, the discrete next values are solved for, and show even beyond their ranges.
    let mut relaxed = model.clone();
    for state in relaxed
        .states
        .iter_mut()
        .filter(|state| state.real().is_none())
    {
        state.kind = Kind::Real(Real {
            range: state.bounds(),
            cells: 1,
            proof_cells: None,
            unit: String::new(),
            wrap: false,
            noise: Rat::ZERO,
        });
    }
    let mut seen = HashSet::new();
    for index in 0..combinations.count() {
        let setting = combinations.get(index);
        let value = |var| setting.value(model, var);
        let values: Vec<_> = named
            .iter()
            .filter_map(|&var| Some((var, value(var)?)))
            .collect();
        if !seen.insert(values.clone()) {
            continue;
        }
        let scope = || Scope::new(model, Some((&setting, combinations.count())));
        let decided: Vec<Cond> = constraints
            .iter()
            .map(|cond| decide(cond, &value))
            .collect();
        let whole = setting.decide(model, &constraints);
        let explicit = explicit::solve(scope(), &whole)?.unwrap_or(Explicit {
            constraints: whole,
            ..Explicit::default()
        });
        // What is too intricate to list is left unsaid.
        _ = account.add_uses(&scope(), &decided, &explicit);
        match account.settings.len() < SETTINGS {
            true => account.settings.push(Equations::new(
                &Scope::new(&relaxed, Some((&setting, combinations.count()))),
                values,
                &explicit,
            )),
            false => account.left_out += 1,
        }
    }
    Ok(account)
}

impl Account {
    fn add_uses(
        &mut self,
        scope: &Scope,
        decided: &[Cond],
        explicit: &Explicit,
    ) -> Result<(), Diagnostic> {
        let conds = Nnf::each(scope, decided)?;
        let is_mode = |var: Var| matches!(var, Var::Aux(_)) && scope.model.is_discrete(var);
        self.determined
            .extend(explicit.moving.iter().filter(|&&var| !is_mode(var)));
        let is_held = |var: &&Var| !explicit.derivative.varying.contains(var);
        self.held
            .extend(explicit.derivative.held.keys().filter(is_held));
        self.varying.extend(&explicit.derivative.varying);
        for (cond, uses) in conds.iter().zip(&mut self.uses) {
            uses.is_law |= cond.literals().iter().any(|it| {
                explicit
                    .laws
                    .contains(&it.sides.each_ref().map(|side| side.span))
            });
        }
        let flows = |var: Var| {
            explicit
                .derivative
                .rates
                .iter()
                .any(|rate| var == Var::Next(rate.axis))
        };
        let (mut cases, mut signs) = (Cases::new(&conds), Signs::new(scope));
        while let Some(case) = cases.next(&mut signs)? {
            let equations = case.equations(Stance::Asserted);
            let is_open = |var: Var| {
                !flows(var) && !is_mode(var) && !explicit.derivative.held.contains_key(&var)
            };
            let causality = causality(&equations, &|var| {
                case.need(scope, var).filter(|_| is_open(var))
            });
            self.determined
                .extend(causality.determines.iter().flatten());
            for literal in case.stated(Stance::Asserted) {
                let (uses, vars) = (&mut self.uses[literal.source], literal.vars());
                let index = equations.iter().position(|&it| std::ptr::eq(it, literal));
                let is_bounded = |&var: &Var| {
                    matches!(var, Var::Next(_)) && is_open(var) && causality.source(var).is_none()
                };
                let defined = index.map_or_else(
                    || vars.iter().copied().find(is_bounded),
                    |it| causality.determines[it],
                );
                uses.defines.extend(defined);
                uses.is_guard |=
                    defined.is_none() && conds[literal.source].vars().into_iter().any(is_mode);
                uses.is_stop |= uses.is_law
                    && index.is_some()
                    && defined.is_none()
                    && !explicit.derivative.stops.is_empty();
            }
        }
        Ok(())
    }
}

impl Equations {
    fn new(scope: &Scope, setting: Vec<(Var, Expr)>, explicit: &Explicit) -> Self {
        let derivative = &explicit.derivative;
        let mut this = Self {
            setting,
            stops: derivative.stops.iter().map(Test::cond).collect(),
            gaps: derivative.gaps.iter().map(conds).collect(),
            ..Self::default()
        };
        for rate in &derivative.rates {
            let branches = rate.branches.iter();
            this.values.extend(branches.map(|it| {
                (
                    Var::Der(rate.axis),
                    Some(it.value.clone()),
                    conds(&it.guard),
                )
            }));
        }
        let flows = |var: Var| {
            derivative
                .rates
                .iter()
                .any(|rate| var == Var::Next(rate.axis))
        };
        this.blocked = this
            .add_steps(scope, &explicit.constraints, &flows)
            .ok()
            .flatten();
        this
    }

    /// Gives where there is none.
    fn add_steps(
        &mut self,
        scope: &Scope,
        constraints: &[Cond],
        flows: &dyn Fn(Var) -> bool,
    ) -> Result<Option<Vec<Vec<Cond>>>, Diagnostic> {
        let (whole, mut search) = (Nnf::each(scope, constraints)?, Modes::new(scope));
        let is_open = |var: Var| Scope::is_unknown(var) && !flows(var);
        let modes = search.list(&whole.iter().collect::<Vec<_>>(), &is_open)?;
        for next in (0..scope.model.states.len())
            .map(Var::Next)
            .filter(|&var| !flows(var))
        {
            let mut steps = Vec::new();
            for Mode { system, tests } in &modes {
                let value = system.solved.get(&next).map(|it| it.value.clone());
                let zero =
                    |value: &Expr| Test::new(value, Comparison::Equal, &Expr::number(0.into()));
                let open: Guard = system.open.iter().map(|it| zero(&it.value)).collect();
                let step = (next, value, conds(&[open, tests.clone()].concat()));
                steps.extend((!steps.contains(&step)).then_some(step));
            }
            // Where there is no step at all is said apart.
            if steps
                .iter()
                .all(|step| step.1.is_some() && step.1 == steps[0].1)
            {
                steps.truncate(1);
                steps.iter_mut().for_each(|step| step.2.clear());
            }
            self.values.extend(steps);
        }
        Ok(search
            .uncovered(modes, &is_open)?
            .map(|guards| guards.iter().map(conds).collect()))
    }
}

fn conds(guard: &Guard) -> Vec<Cond> {
    guard.iter().map(Test::cond).collect()
}
