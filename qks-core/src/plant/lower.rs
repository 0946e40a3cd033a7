//! Conditions to formulas, and expressions to affine forms.

use std::collections::BTreeMap;

use super::Setting;
use super::affine::{Affine, is_coefficient, mul, one, split_factors, sum};
use super::relation::{DimInfo, Formula, Relation, Role};
use super::terms::TermKey;
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Comparison, Cond, Expr, Function, Model, Node, Var};
use crate::number::{Bounds, Int, Rat};
use crate::polyhedra::{Dim, Linear, Rel, Row};

/// The state of one translation.
pub struct Lowering<'a> {
    pub(super) model: &'a Model,
    setting: Option<&'a Setting>,
    pub(super) dims: Vec<DimInfo>,
    pub(super) dim_of: BTreeMap<Var, Dim>,
    pub(super) term_of: BTreeMap<TermKey, Dim>,
    /// Smooth terms, which are enclosed once the whole formula shows how much each matters.
    pub(super) smooth: Vec<(Dim, Expr)>,
    /// Never hide a product with an uncertain coefficient inside another.
    pub(super) distribute: bool,
    work: usize,
}

/// A condition on the state, or `None` if it is not piecewise linear with rational numbers.
/// Discrete states stay dims.
pub fn lower_condition(model: &Model, cond: &Cond) -> Result<Option<Relation>, Diagnostic> {
    let mut lowering = Lowering::new(model, None);
    let formula = lowering.formula(cond, true)?;
    let exact = lowering
        .term_of
        .keys()
        .all(|key| matches!(key, TermKey::Exact(_)));
    Ok(exact.then(|| lowering.relation(formula)))
}

impl<'a> Lowering<'a> {
    pub(super) fn new(model: &'a Model, setting: Option<&'a Setting>) -> Self {
        let mut this = Self {
            model,
            setting,
            dims: Vec::new(),
            dim_of: BTreeMap::new(),
            term_of: BTreeMap::new(),
            smooth: Vec::new(),
            distribute: false,
            work: 0,
        };
        let axes = 0..model.states.len();
        for var in axes.clone().map(Var::State).chain(axes.map(Var::Next)) {
            this.dim(var);
        }
        this
    }

    pub(super) fn new_dim(&mut self, role: Role, bounds: Option<Bounds>) -> Dim {
        self.dims.push(DimInfo {
            role,
            bounds,
            integer: false,
            var: None,
        });
        self.dims.len() as Dim - 1
    }

    pub(super) fn dim(&mut self, var: Var) -> Dim {
        if let Some(&dim) = self.dim_of.get(&var) {
            return dim;
        }
        let model = self.model;
        let codes = |i: usize| {
            let state = &model.states[i];
            Bounds::new(
                Rat::ZERO,
                Rat::from(state.codes() - u32::from(state.real().is_none())),
            )
        };
        let (role, bounds) = match (var, self.setting) {
            (Var::State(i), _) => (Role::State, Some(codes(i))),
            (Var::Next(_), _) => (Role::Next, None),
            (Var::Input(i), Some(setting)) => {
                (Role::Given, Some(model.inputs[i].cell(setting.inputs[i])))
            }
            (Var::Input(_) | Var::Param(_), _) => (Role::Given, model.bounds(var)),
            _ => (Role::Unknown, model.bounds(var)),
        };
        let dim = self.new_dim(role, bounds);
        self.dims[dim as usize].integer = model.is_discrete(var);
        self.dims[dim as usize].var = Some(var);
        self.dim_of.insert(var, dim);
        dim
    }

    /// A variable's value in its own units.
    pub(super) fn variable(&mut self, var: Var) -> Linear {
        let dim = Linear::dim(self.dim(var));
        let (Var::State(i) | Var::Next(i)) = var else {
            return dim;
        };
        let state = &self.model.states[i];
        &(&dim * &state.real().map_or(Rat::ONE, |real| real.step()))
            + &Linear::constant(state.bounds().lo)
    }

    pub(super) fn relation(&self, formula: Formula) -> Relation {
        let (mut state_box, mut state_rows, mut angles) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, state) in self.model.states.iter().enumerate() {
            let x = Linear::dim(axis as Dim);
            let mut rows: Vec<Row> = self.dims[axis]
                .bounds
                .iter()
                .flat_map(|bounds| x.within(bounds))
                .collect();
            let code = self.setting.and_then(|setting| setting.states[axis]);
            let noisy = state.real().is_some_and(|real| !real.noise.is_zero());
            if let Some(code) = code {
                rows = vec![x.equals(&Linear::constant(code))];
            } else if state.real().is_some_and(|real| real.wrap) {
                rows[1].rel = Rel::Below;
                angles.push((axis, state.codes(), noisy));
            }
            if code.is_some() || noisy {
                state_rows.extend(rows.clone());
            }
            state_box.extend(rows);
        }
        Relation {
            states: self.model.states.len(),
            dims: self.dims.clone(),
            formula,
            state_box,
            state_rows,
            angles,
            max_modes: limits::MODES,
        }
    }

    /// `cond` if `holds`, else its negation.
    pub(super) fn formula(&mut self, cond: &Cond, holds: bool) -> Result<Formula, Diagnostic> {
        Ok(match cond {
            Cond::Compare(left, comparison, right) => {
                let difference = self.affine(left)?.minus(self.affine(right)?);
                let row = self.linear(difference)?.row(match comparison {
                    Comparison::Less => Rel::Below,
                    Comparison::LessOrEqual => Rel::AtMost,
                    Comparison::Equal => Rel::Equal,
                });
                let rows = if holds { vec![row] } else { row.negations() };
                Formula::any(rows.into_iter().filter_map(|row| self.atom(row)))
            }
            Cond::Not(inner) => self.formula(inner, !holds)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.formula(part, holds))
                    .collect::<Result<_, _>>()?;
                if matches!(cond, Cond::All(_)) == holds {
                    Formula::All(parts)
                } else {
                    Formula::any(parts)
                }
            }
            Cond::Implies(guard, body) => {
                // Repeating the guard keeps the two cases apart, so that no mode is listed twice.
                let applies =
                    Formula::All(vec![self.formula(guard, true)?, self.formula(body, holds)?]);
                if holds {
                    Formula::any([self.formula(guard, false)?, applies])
                } else {
                    applies
                }
            }
        })
    }

    /// A row, tightened if it is about one integer. `None` if nothing satisfies it.
    fn atom(&self, row: Row) -> Option<Formula> {
        let (dim, coefficient) = match row.terms() {
            [] => return row.truth()?.then_some(Formula::TRUE),
            [(dim, coefficient)] if self.dims[*dim as usize].integer && !row.is_equation() => {
                (*dim, coefficient)
            }
            _ => return Some(Formula::Row(row)),
        };
        // As `±dim <= limit`.
        let sign = Rat::from(coefficient.signum());
        let edge = -Rat::from(row.constant().clone()) / (&sign * Rat::from(coefficient.clone()));
        let limit = if row.rel == Rel::Below {
            edge.ceil() - Int::ONE
        } else {
            edge.floor()
        };
        let excess = &(&Linear::dim(dim) * &sign) - &Linear::constant(limit);
        match self.size(&excess) {
            Some(bounds) if bounds.lo > Rat::ZERO => None,
            Some(bounds) if bounds.lo.is_zero() => Some(Formula::Row(excess.row(Rel::Equal))),
            _ => Some(Formula::Row(excess.row(Rel::AtMost))),
        }
    }

    pub(super) fn spend(&mut self, work: usize, on: &Expr) -> Result<(), Diagnostic> {
        self.work = self.work.saturating_add(work);
        if self.work <= limits::EXPANDED_TERMS {
            return Ok(());
        }
        Err(Diagnostic::new(format!(
            "the constraints expand past the limit of {} terms",
            limits::EXPANDED_TERMS
        ))
        .at(on.span)
        .help("narrow the integers in this term, or give parts of it a name in [aux]"))
    }

    pub(super) fn affine(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        self.spend(1, expr)?;
        match expr.node() {
            Node::Number(value) => Ok(Linear::constant(value.clone()).into()),
            Node::Var(var) => Ok(self.variable(*var).into()),
            Node::Sum(parts) => parts.iter().try_fold(Affine::default(), |total, part| {
                Ok(total.plus(self.affine(part)?))
            }),
            Node::Mul(..) | Node::Div(..) => self.product(expr),
            Node::Pow(base, exponent) if *exponent == one() => self.affine(base),
            _ if is_coefficient(expr) => Ok(Affine::product(expr, &Linear::constant(1))),
            Node::Min(a, b) => self.extremum(expr, a, b, false),
            Node::Max(a, b) => self.extremum(expr, a, b, true),
            Node::Call(Function::Abs, a) => {
                self.extremum(expr, a, &mul(&Expr::number(Rat::NEG_ONE), a), true)
            }
            Node::Pow(..) | Node::Atan2(..) | Node::Call(..) => self.nonlinear(expr),
        }
    }

    fn product(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        let (number, rest) = split_factors(expr, &|factor| factor.as_number().is_some());
        match number.as_number() {
            Some(number) if number.is_zero() => return Ok(Affine::default()),
            Some(number) if !matches!(rest.node(), Node::Mul(..) | Node::Div(..)) => {
                return Ok(self.affine(&rest)?.times(number));
            }
            _ => {}
        }
        let (coefficient, rest) = split_factors(expr, &is_coefficient);
        let is_discrete =
            |factor: &Expr| factor.vars().iter().all(|&var| self.model.is_discrete(var));
        let (discrete, other) = split_factors(&rest, &is_discrete);
        let value = match (rest.node(), discrete.node()) {
            // One small choice for each addend, in place of one for each combination of them.
            (Node::Mul(..) | Node::Div(..), Node::Sum(parts)) => {
                self.affine(&sum(parts.iter().map(|part| mul(part, &other)).collect()))?
            }
            (Node::Mul(..) | Node::Div(..), _) => self.nonlinear(&rest)?,
            _ => self.affine(&rest)?,
        };
        self.scale(&coefficient, value)
    }

    /// `coefficient · value`, arranged so that bounding each product on its own loses little.
    fn scale(&mut self, coefficient: &Expr, mut value: Affine) -> Result<Affine, Diagnostic> {
        if let Some(number) = coefficient.as_number() {
            return Ok(value.times(number));
        }
        let params = coefficient.vars();
        if params.is_empty() {
            let smooth = std::mem::take(&mut value.smooth)
                .into_iter()
                .map(|(factor, term)| (factor, mul(coefficient, &term)));
            return Ok(Affine {
                smooth: smooth.collect(),
                ..value.distribute(coefficient)
            });
        }
        let value = self.name_smooth(value);
        let value = self.as_coefficients(value, &params).collected();
        let shares = value
            .scaled
            .iter()
            .any(|(own, _)| !own.vars().is_disjoint(&params));
        if shares
            || self.distribute
            || value.scaled.len() + usize::from(!value.exact.is_zero()) <= 1
        {
            Ok(value.distribute(coefficient))
        } else {
            // The factors vary independently, so nesting the products is exact.
            Ok(Affine::product(coefficient, &self.linear(value)?))
        }
    }
}
