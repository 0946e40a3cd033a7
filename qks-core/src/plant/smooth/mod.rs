//! Encloses each smooth term between parallel planes, piece by piece.
//!
//! After it, the cases of every term of a relation hold its true value.

mod arguments;
mod domain;
mod formulas;
mod overlay;
mod tolerance;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use self::arguments::Argument;
use self::domain::{Extent, Function, extent_rows, relaxation};
use self::tolerance::tolerances;
use super::lower::Lowering;
use super::relation::{Formula, Relation, Role, Witness};
use crate::enclosure::{self, Enclosure, Request, Undefined};
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::number::{Bounds, to_f64};
use crate::polyhedra::{Linear, Simplex};

type Key = (Expr, Vec<Bounds>, u64, usize, bool);

/// Enclosures found so far. Most actions ask for the same ones.
#[derive(Default)]
pub struct Enclosures(Mutex<BTreeMap<Key, Arc<Enclosure>>>);

/// A term, and how it is to be enclosed.
struct Task<'a> {
    function: &'a Function,
    arguments: Vec<Argument>,
    gap: f64,
}

impl Enclosures {
    fn get(
        &self,
        task: &Task,
        max_pieces: usize,
        overlap: bool,
    ) -> Result<Arc<Enclosure>, Undefined> {
        let (body, gap) = (&task.function.body, task.gap);
        let bounds: Vec<Bounds> = task
            .arguments
            .iter()
            .map(|argument| argument.bounds.clone())
            .collect();
        let axes: Vec<_> = (0..).map(Var::Argument).zip(bounds.clone()).collect();
        let key = (body.clone(), bounds, gap.to_bits(), max_pieces, overlap);
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(enclosure) = known().get(&key) {
            return Ok(enclosure.clone());
        }
        let enclosure = Arc::new(enclosure::enclose(
            body,
            &Request {
                axes: &axes,
                gap,
                max_pieces,
                overlap,
            },
        )?);
        known().insert(key, enclosure.clone());
        Ok(enclosure)
    }

    /// The most pieces for each term with which all of them together make at most `pieces`.
    fn share(&self, tasks: &[Task], pieces: usize) -> Result<usize, Undefined> {
        let mut each = pieces;
        while each > 1 {
            let enclosures = tasks
                .iter()
                .map(|task| self.get(task, each, false))
                .collect::<Result<Vec<_>, _>>()?;
            let terms: Vec<_> = tasks
                .iter()
                .zip(&enclosures)
                .map(|(task, enclosure)| (task.function, &**enclosure))
                .collect();
            if overlay::fits(&terms, pieces) {
                break;
            }
            each /= 2;
        }
        Ok(each)
    }
}

impl Lowering<'_> {
    /// Fills in the cases of the smooth terms, with about `pieces` combinations of them at most.
    pub(super) fn enclose(
        &mut self,
        relation: &mut Relation,
        enclosures: &Enclosures,
        pieces: usize,
    ) -> Result<(), Diagnostic> {
        let terms = std::mem::take(&mut self.smooth);
        if terms.is_empty() {
            return Ok(());
        }
        let functions: Vec<Function> = terms
            .iter()
            .map(|(dim, expr)| self.function(*dim, expr))
            .collect();
        let mut implied = Simplex::default();
        let mut vars = terms.iter().flat_map(|(_, expr)| expr.vars());
        if vars.any(|var| matches!(var, Var::Next(_) | Var::Der(_) | Var::Aux(_))) {
            let Some(simplex) = relaxation(relation, &functions) else {
                relation.formula = Formula::FALSE;
                return Ok(());
            };
            implied = simplex;
        }
        let (tolerances, mut tasks) = (tolerances(relation), Vec::new());
        for (function, (_, expr)) in functions.iter().zip(&terms) {
            self.check_defined(expr, &implied)?;
            let arguments = function
                .forms
                .iter()
                .map(|form| self.argument(form, &implied, expr))
                .collect::<Result<Vec<_>, _>>()?;
            let gap = tolerances[function.dim as usize]
                .unwrap_or_else(|| default_gap(function, &arguments));
            tasks.push(Task {
                function,
                arguments,
                gap,
            });
        }
        self.fill_in(relation, &tasks, enclosures, pieces)
            .map_err(|undefined| undefined.diagnostic(self.model))
    }

    fn fill_in(
        &mut self,
        relation: &mut Relation,
        tasks: &[Task],
        enclosures: &Enclosures,
        pieces: usize,
    ) -> Result<(), Undefined> {
        let (each, (settled, _)) = (enclosures.share(tasks, pieces)?, relation.settled());
        let is_spread = relation.is_in_doubt();
        let mut required = vec![relation.formula.clone()];
        for task @ Task {
            function,
            arguments,
            ..
        } in tasks
        {
            let mut cases =
                formulas::cases(&*enclosures.get(task, each, false)?, function, arguments);
            let (mut witness, extents) = (Formula::FALSE, closed_extents(arguments));
            if function.may_jump(&extents) {
                // A plane through a jump is steep. And no step can be proved by continuity.
                let is_closed = arguments.iter().all(|argument| !argument.open);
                let values = if is_closed {
                    function.rough_extent(&extents)
                } else {
                    (None, None)
                };
                cases = Formula::All(vec![
                    cases,
                    Formula::rows(extent_rows(&Linear::dim(function.dim), values)),
                ]);
            } else if !settled[function.dim as usize] {
                let error = self.new_dim(Role::Error, None);
                relation.dims.push(self.dims[error as usize].clone());
                // The values of an uncertain coefficient may spread a step over several fine bands.
                let coarse = [1, 4, 16]
                    .into_iter()
                    .filter(|&count| is_spread && count < each);
                let mut ways = Vec::new();
                for count in coarse.chain([each]) {
                    ways.push(formulas::witness(
                        &*enclosures.get(task, count, true)?,
                        function,
                        error,
                    ));
                }
                witness = Formula::any(ways);
            }
            if let Role::Term(term) = &mut relation.dims[function.dim as usize].role {
                (term.cases, term.witness) = (cases, Witness::Cases(witness));
            }
            // The bands say nothing beyond the bounds. Those follow from the true constraints, but
            // must now be said.
            let derived = function
                .forms
                .iter()
                .zip(arguments)
                .filter(|(form, argument)| self.has_unknown(form) && !argument.open);
            required.extend(
                derived.map(|(form, argument)| Formula::rows(form.within(&argument.bounds))),
            );
        }
        relation.formula = Formula::All(required);
        Ok(())
    }
}

/// For a term that no row ties to a state: a small share of its own range.
fn default_gap(function: &Function, arguments: &[Argument]) -> f64 {
    match function.rough_extent(&closed_extents(arguments)) {
        (Some(lo), Some(hi)) => to_f64(&(hi - lo)) / 4096.0,
        _ => 0.0,
    }
}

fn closed_extents(arguments: &[Argument]) -> Vec<Extent> {
    let extent = |a: &Argument| (Some(a.bounds.lo.clone()), Some(a.bounds.hi.clone()));
    arguments.iter().map(extent).collect()
}
