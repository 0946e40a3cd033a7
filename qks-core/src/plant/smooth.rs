//! Encloses each smooth term between parallel planes, piece by piece.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use super::affine::{mul, sum};
use super::domain::{Function, extent, extent_rows, relaxation};
use super::lower::Lowering;
use super::relation::{Formula, Relation, Role};
use super::tolerance::tolerances;
use crate::enclosure::{self, Band, Enclosure, Request};
use crate::error::Diagnostic;
use crate::model::{Expr, Node, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::polyhedra::{Dim, Linear, Simplex};

type Key = (Expr, Vec<(Var, Bounds)>, u64, usize, bool);

/// Enclosures found so far. Most actions ask for the same ones.
#[derive(Default)]
pub struct Enclosures(Mutex<BTreeMap<Key, Arc<Enclosure>>>);

impl Enclosures {
    fn get(&self, body: &Expr, request: &Request) -> Result<Arc<Enclosure>, enclosure::Undefined> {
        let key = (
            body.clone(),
            request.axes.to_vec(),
            request.gap.to_bits(),
            request.max_pieces,
            request.overlap,
        );
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(enclosure) = known().get(&key) {
            return Ok(enclosure.clone());
        }
        let enclosure = Arc::new(enclosure::enclose(body, request)?);
        known().insert(key, enclosure.clone());
        Ok(enclosure)
    }
}

/// The range over which an argument is enclosed.
struct Argument {
    bounds: Bounds,
    /// Whether steps may take it beyond `bounds`.
    open: bool,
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
        let independent = functions
            .iter()
            .map(|function| &function.forms)
            .collect::<BTreeSet<_>>()
            .len() as u32;
        let max_pieces = (2..=pieces)
            .take_while(|n| n.checked_pow(independent).is_some_and(|all| all <= pieces))
            .last()
            .unwrap_or(1);
        let (tolerances, (settled, _)) = (tolerances(relation), relation.settled());
        let mut required = vec![relation.formula.clone()];
        for (function, (_, expr)) in functions.iter().zip(&terms) {
            self.check_defined(expr, &implied)?;
            let arguments = function
                .forms
                .iter()
                .map(|form| self.argument(form, &implied, expr))
                .collect::<Result<Vec<_>, _>>()?;
            let axes: Vec<_> = arguments
                .iter()
                .enumerate()
                .map(|(k, argument)| (Var::Local(k), argument.bounds.clone()))
                .collect();
            let gap = tolerances[function.dim as usize]
                .unwrap_or_else(|| default_gap(function, &arguments));
            let get = |overlap| {
                enclosures
                    .get(
                        &function.body,
                        &Request {
                            axes: &axes,
                            gap,
                            max_pieces,
                            overlap,
                        },
                    )
                    .map_err(|e| e.diagnostic(self.model))
            };

            let cases = with_outside(function, &arguments, tree(&*get(false)?, function));
            let witness = if settled[function.dim as usize] {
                None
            } else {
                Some(get(true)?)
            };
            let witness = witness.map(|enclosure| {
                let error = self.new_dim(Role::Error, None);
                relation.dims.push(self.dims[error as usize].clone());
                Formula::Any(
                    bands(&enclosure)
                        .into_iter()
                        .map(|band| witness_band(band, function, error))
                        .collect(),
                )
            });
            if let Role::Term(term) = &mut relation.dims[function.dim as usize].role {
                (term.cases, term.witness) = (cases, witness);
            }
            // The bands say nothing beyond the bounds. Those follow from the true constraints, but
            // must now be said.
            let derived = function
                .forms
                .iter()
                .zip(&arguments)
                .filter(|(form, argument)| self.has_unknown(form) && !argument.open);
            required.extend(
                derived.map(|(form, argument)| Formula::rows(form.within(&argument.bounds))),
            );
        }
        relation.formula = Formula::All(required);
        Ok(())
    }

    pub(super) fn has_unknown(&self, form: &Linear) -> bool {
        form.dims()
            .any(|dim| matches!(self.dims[dim as usize].role, Role::Next | Role::Unknown))
    }

    fn check_defined(&mut self, expr: &Expr, implied: &Simplex) -> Result<(), Diagnostic> {
        let mut domain = BTreeMap::new();
        for var in expr.vars() {
            let form = self.variable(var);
            domain.insert(var, self.argument(&form, implied, expr)?.bounds);
        }
        enclosure::check_defined(expr, &|var| domain[&var].clone())
            .map_err(|undefined| undefined.diagnostic(self.model))
    }

    fn argument(
        &self,
        form: &Linear,
        implied: &Simplex,
        term: &Expr,
    ) -> Result<Argument, Diagnostic> {
        if let (true, (Some(lo), Some(hi))) = (self.has_unknown(form), extent(implied, form)) {
            return Ok(Argument {
                bounds: Bounds::new(lo, hi),
                open: false,
            });
        }
        let states = self.model.states.len();
        let of = |dim: Dim| match &self.dims[dim as usize].role {
            // A little beyond the range, so that a step is seen to stay inside it.
            Role::Next => self.dims[dim as usize - states]
                .bounds
                .as_ref()
                .map(|range| {
                    let margin = range.width() / Rat::from(16);
                    Bounds::new(&range.lo - &margin, &range.hi + &margin)
                }),
            _ => self.dims[dim as usize].bounds.clone(),
        };
        let bounds = form.bounds(of).ok_or_else(|| {
            let unbounded = self
                .dim_of
                .iter()
                .find(|(_, dim)| form.terms.contains_key(dim) && of(**dim).is_none());
            let name = unbounded
                .map(|(var, _)| self.model.name(*var))
                .unwrap_or_default();
            Diagnostic::new(format!(
                "this term is not linear, and nothing bounds `{name}` in it"
            ))
            .at(term.span)
            .help(format!(
                "give `{name}` a range in [aux], such as `{{ range = [-100, 100] }}`"
            ))
        })?;
        Ok(Argument {
            bounds,
            open: self.has_unknown(form),
        })
    }

    /// Takes whole linear forms as the arguments if they are fewer than the variables, so that
    /// `sin(a - b)` is cut along one axis.
    fn function(&mut self, dim: Dim, expr: &Expr) -> Function {
        let mut forms = Vec::new();
        let mut body = self.abstracted(expr, true, &mut forms);
        if forms.len() >= expr.vars().len() {
            forms.clear();
            body = self.abstracted(expr, false, &mut forms);
        }
        Function { dim, body, forms }
    }

    fn abstracted(&mut self, expr: &Expr, whole_forms: bool, forms: &mut Vec<Linear>) -> Expr {
        let addends = match expr.node() {
            Node::Sum(parts) if whole_forms => parts.as_slice(),
            _ => std::slice::from_ref(expr),
        };
        let (mut linear, mut parts) = (Linear::default(), Vec::new());
        for addend in addends {
            match self
                .as_linear(addend)
                .filter(|_| whole_forms || addend.operands().is_empty())
            {
                Some(form) => linear = &linear + &form,
                None => parts.push(
                    addend.map_operands(|operand| self.abstracted(operand, whole_forms, forms)),
                ),
            }
        }
        let constant = std::mem::take(&mut linear.constant);
        if !linear.is_zero() {
            let (factor, form) = linear.normalized();
            let k = forms
                .iter()
                .position(|known| *known == form)
                .unwrap_or_else(|| {
                    forms.push(form);
                    forms.len() - 1
                });
            parts.push(mul(&Expr::number(factor), &Expr::var(Var::Local(k))));
        }
        parts.extend((!constant.is_zero()).then(|| Expr::number(constant)));
        let mut result = sum(parts);
        result.span = expr.span;
        result
    }

    fn as_linear(&mut self, expr: &Expr) -> Option<Linear> {
        match expr.node() {
            Node::Number(value) => Some(Linear::constant(value.clone())),
            Node::Var(var) => Some(self.variable(*var)),
            Node::Sum(parts) => parts.iter().try_fold(Linear::default(), |total, part| {
                Some(&total + &self.as_linear(part)?)
            }),
            Node::Mul(a, b) => {
                let (factor, other) = a
                    .as_number()
                    .map(|factor| (factor, b))
                    .or_else(|| Some((b.as_number()?, a)))?;
                Some(&self.as_linear(other)? * factor)
            }
            Node::Div(a, b) => {
                Some(&self.as_linear(a)? * &(Rat::ONE / b.as_number().filter(|b| !b.is_zero())?))
            }
            _ => None,
        }
    }
}

/// For a term that no row ties to a state: a small share of its own range.
fn default_gap(function: &Function, arguments: &[Argument]) -> f64 {
    let extents: Vec<_> = arguments
        .iter()
        .map(|a| (Some(a.bounds.lo.clone()), Some(a.bounds.hi.clone())))
        .collect();
    match function.rough_extent(&extents) {
        (Some(lo), Some(hi)) => to_f64(&(hi - lo)) / 4096.0,
        _ => 0.0,
    }
}

/// The term less the band's plane.
fn residual(band: &Band, function: &Function) -> Linear {
    function
        .forms
        .iter()
        .zip(&band.slopes)
        .fold(Linear::dim(function.dim), |rest, (form, slope)| {
            &rest - &(form * slope)
        })
}

fn tree(enclosure: &Enclosure, function: &Function) -> Formula {
    match enclosure {
        Enclosure::Leaf(band) => Formula::rows(residual(band, function).within(&band.offset)),
        Enclosure::Cut {
            axis,
            at,
            below,
            above,
        } => {
            let (form, at) = (&function.forms[*axis], Linear::constant(at.clone()));
            let side = |row, part| Formula::All(vec![Formula::Row(row), tree(part, function)]);
            Formula::Any(vec![
                side(form.below(&at), below),
                side(at.at_most(form), above),
            ])
        }
    }
}

/// Adds a coarse case for each way in which an open argument may leave its bounds.
fn with_outside(function: &Function, arguments: &[Argument], inside: Formula) -> Formula {
    let closed = |argument: &Argument| {
        (
            Some(argument.bounds.lo.clone()),
            Some(argument.bounds.hi.clone()),
        )
    };
    let widest: Vec<_> = arguments
        .iter()
        .map(|argument| {
            if argument.open {
                (None, None)
            } else {
                closed(argument)
            }
        })
        .collect();
    let (mut inside, mut cases) = (vec![inside], Vec::new());
    for (k, (form, argument)) in function
        .forms
        .iter()
        .zip(arguments)
        .enumerate()
        .filter(|(_, (_, argument))| argument.open)
    {
        inside.push(Formula::rows(form.within(&argument.bounds)));
        let (lo, hi) = closed(argument);
        for beyond in [(None, lo), (hi, None)] {
            let mut extents = widest.clone();
            extents[k] = beyond.clone();
            let values = extent_rows(&Linear::dim(function.dim), function.rough_extent(&extents));
            cases.push(Formula::rows(
                extent_rows(form, beyond).into_iter().chain(values),
            ));
        }
    }
    cases.push(Formula::All(inside));
    Formula::Any(cases)
}

fn bands(enclosure: &Enclosure) -> Vec<&Band> {
    match enclosure {
        Enclosure::Leaf(band) => vec![band],
        Enclosure::Cut { below, above, .. } => [bands(below), bands(above)].concat(),
    }
}

/// The term as an exact function of its arguments and of its place in the band.
fn witness_band(band: &Band, function: &Function, error: Dim) -> Formula {
    let error = Linear::dim(error);
    let offset = &(&error * &band.offset.width()) + &Linear::constant(band.offset.lo.clone());
    let region = function
        .forms
        .iter()
        .zip(&band.region)
        .flat_map(|(form, bounds)| form.within(bounds));
    Formula::rows(
        region
            .chain(error.within(&Bounds::new(Rat::ZERO, Rat::ONE)))
            .chain([residual(band, function).equals(&offset)]),
    )
}
