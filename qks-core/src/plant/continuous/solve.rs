//! Solves the unguarded equations for the derivatives and the auxiliary variables.

use std::collections::{BTreeMap, BTreeSet};

use super::unsupported;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Node, Span, Var};
use crate::number::Rat;
use crate::plant::affine::Affine;
use crate::plant::lower::Lowering;
use crate::plant::relation::Role;
use crate::polyhedra::Dim;

/// The rank of a choice among bounded unknowns that nothing singles out.
const GUESS: u8 = 4;

/// An equation, as a value that is zero, that may determine a derivative or an auxiliary variable.
struct Equation {
    constraint: usize,
    value: Affine,
    /// The variables that stand alone on one side.
    subjects: Vec<Var>,
    source: Expr,
}

/// The result of solving the equations.
#[derive(Default)]
pub struct Solution {
    pub values: BTreeMap<Dim, (Affine, Span)>,
    /// For each constraint that was used, the dim that it was solved for.
    solved: BTreeMap<usize, Dim>,
    /// Dims that may change during the period.
    pub moving: BTreeSet<Dim>,
}

impl Lowering<'_> {
    pub(super) fn solve(&mut self, constraints: &[Cond]) -> Result<Solution, Diagnostic> {
        self.distribute = true;
        let equations = self.equations(constraints)?;
        self.distribute = false;
        let mut solution = self.substitute(equations)?;
        self.find_moving(constraints, &mut solution);
        Ok(solution)
    }

    fn equations(&mut self, constraints: &[Cond]) -> Result<Vec<Equation>, Diagnostic> {
        let mut equations = Vec::new();
        for (constraint, cond) in constraints.iter().enumerate() {
            let vars = cond.vars();
            let has_next = vars.iter().any(|var| matches!(var, Var::Next(_)));
            if let (Cond::Compare(left, Comparison::Equal, right), false) = (cond, has_next) {
                let difference = self.affine(left)?.minus(self.affine(right)?);
                let alone = |side: &Expr| {
                    if let Node::Var(var) = side.node() {
                        Some(*var)
                    } else {
                        None
                    }
                };
                let subjects = [left, right].into_iter().filter_map(alone).collect();
                equations.push(Equation {
                    constraint,
                    value: self.name_smooth(difference).collected(),
                    subjects,
                    source: right.clone(),
                });
            } else if let Some(&Var::Der(axis)) = vars.iter().find(|var| matches!(var, Var::Der(_)))
            {
                let mut span = Span::default();
                cond.each_comparison(&mut |left, right| {
                    span = [left, right]
                        .into_iter()
                        .find(|side| side.vars().contains(&Var::Der(axis)))
                        .map_or(span, |side| side.span);
                });
                let problem = "must be in an equation without primes, whose guards name only inputs and discrete states";
                return Err(unsupported(&self.model.states[axis].name, problem, span));
            }
        }
        Ok(equations)
    }

    /// The dims that `value` depends on through terms.
    pub(super) fn hidden_dims(&self, value: &Affine) -> BTreeSet<Dim> {
        let inputs = |dim: Dim| {
            if let Role::Term(term) = &self.dims[dim as usize].role {
                Some(&term.inputs)
            } else {
                None
            }
        };
        value.dims().filter_map(inputs).flatten().copied().collect()
    }

    /// The unknowns that an equation could be solved for, each with a rank: the lower, the surer it
    /// is that the equation defines it, and not a disturbance beside it.
    fn candidates(&self, equation: &Equation) -> Vec<(u8, Dim)> {
        let hidden = self.hidden_dims(&equation.value);
        let dims: BTreeSet<Dim> = equation.value.dims().collect();
        let is_unknown =
            |var: Var| matches!(var, Var::Der(_) | Var::Aux(_)) && !self.model.is_discrete(var);
        let unknowns: Vec<_> = self
            .dim_of
            .iter()
            .filter(|(var, dim)| is_unknown(**var) && dims.contains(dim) && !hidden.contains(dim))
            .collect();
        let rank = |var: Var| match var {
            Var::Der(_) => 0,
            _ if self.model.bounds(var).is_none() => 1,
            _ if unknowns.len() == 1 => 2,
            _ if equation.subjects.contains(&var) => 3,
            _ => GUESS,
        };
        let can_divide = |dim: Dim| {
            self.coefficient_bounds(&equation.value.coefficient(dim))
                .is_ok_and(|by| by.lo > Rat::ZERO || by.hi < Rat::ZERO)
        };
        unknowns
            .iter()
            .filter(|(_, dim)| can_divide(**dim))
            .map(|(var, dim)| (rank(**var), **dim))
            .collect()
    }

    /// Gauss–Jordan elimination, with coefficients that may be uncertain.
    fn substitute(&mut self, mut equations: Vec<Equation>) -> Result<Solution, Diagnostic> {
        let mut solution = Solution::default();
        loop {
            let choices = equations.iter().enumerate().flat_map(|(i, equation)| {
                self.candidates(equation)
                    .into_iter()
                    .map(move |(rank, dim)| (rank, i, dim))
            });
            let Some((rank, index, dim)) = choices.min() else {
                return Ok(solution);
            };
            let Equation {
                constraint,
                value,
                source,
                ..
            } = equations.remove(index);
            if rank == GUESS {
                solution.moving.extend(
                    value
                        .dims()
                        .filter(|&dim| matches!(self.dims[dim as usize].role, Role::Unknown)),
                );
            }
            let inverse = Expr::new(
                Node::Div(Expr::number(Rat::NEG_ONE), value.coefficient(dim)),
                source.span,
            );
            let value = value.without(dim).distribute(&inverse);
            let others = equations
                .iter_mut()
                .map(|equation| &mut equation.value)
                .chain(solution.values.values_mut().map(|(value, _)| value));
            for other in others.filter(|other| other.dims().any(|own| own == dim)) {
                let replacement = value.clone().distribute(&other.coefficient(dim));
                *other = std::mem::take(other)
                    .without(dim)
                    .plus(replacement)
                    .collected();
                self.spend(
                    other
                        .scaled
                        .iter()
                        .map(|(coefficient, _)| coefficient.size())
                        .sum(),
                    &source,
                )?;
            }
            solution.values.insert(dim, (value, source.span));
            solution.solved.insert(constraint, dim);
        }
    }

    pub(super) fn continuous_axes(&self) -> Vec<usize> {
        (0..self.model.states.len())
            .filter(|&axis| self.dim_of.contains_key(&Var::Der(axis)))
            .collect()
    }

    /// Marks the continuous states, and every unknown that a constraint ties to one.
    fn find_moving(&mut self, constraints: &[Cond], solution: &mut Solution) {
        solution.moving.extend(
            self.continuous_axes()
                .into_iter()
                .flat_map(|axis| [axis as Dim, self.dim_of[&Var::Der(axis)]]),
        );
        let unused = constraints
            .iter()
            .enumerate()
            .filter(|(index, _)| !solution.solved.contains_key(index));
        let ties: Vec<Vec<Dim>> = unused
            .map(|(_, cond)| cond.vars())
            .filter(|vars| !vars.iter().any(|var| matches!(var, Var::Next(_))))
            .map(|vars| vars.into_iter().map(|var| self.dim(var)).collect())
            .collect();
        let mut before = 0;
        while solution.moving.len() > before {
            before = solution.moving.len();
            for (dim, (value, _)) in &solution.values {
                if value
                    .dims()
                    .chain(self.hidden_dims(value))
                    .any(|dim| solution.moving.contains(&dim))
                {
                    solution.moving.insert(*dim);
                }
            }
            for tie in &ties {
                if tie.iter().any(|dim| solution.moving.contains(dim)) {
                    solution.moving.extend(
                        tie.iter()
                            .filter(|&&dim| matches!(self.dims[dim as usize].role, Role::Unknown)),
                    );
                }
            }
        }
    }

    /// The equations that only define an unbounded variable that nothing else needs any more.
    pub(super) fn spent(&self, constraints: &[Cond], solution: &Solution) -> BTreeSet<usize> {
        let uses: Vec<BTreeSet<Dim>> = constraints
            .iter()
            .map(|cond| {
                cond.vars()
                    .iter()
                    .filter_map(|var| self.dim_of.get(var).copied())
                    .collect()
            })
            .collect();
        // The solved equations can be met for any values of what they were not solved for. So all
        // may go unless another constraint, a term or a range needs what they define.
        let is_needed = |dim: &Dim| {
            let mut others = uses
                .iter()
                .enumerate()
                .filter(|(index, _)| !solution.solved.contains_key(index));
            let feeds_term = self
                .dims
                .iter()
                .any(|other| matches!(&other.role, Role::Term(term) if term.inputs.contains(dim)));
            feeds_term
                || self.dims[*dim as usize].bounds.is_some()
                || others.any(|(_, dims)| dims.contains(dim))
        };
        let mut needed: BTreeSet<Dim> = solution
            .solved
            .values()
            .copied()
            .filter(is_needed)
            .collect();
        let mut spent: BTreeSet<usize> = solution.solved.keys().copied().collect();
        while let Some(&index) = spent
            .iter()
            .find(|index| needed.contains(&solution.solved[index]))
        {
            spent.remove(&index);
            needed.extend(&uses[index]);
        }
        spent
    }
}
