//! The dims of one translation: the model's variables, and terms that stand for what is not linear.

use std::collections::{BTreeMap, BTreeSet};

use crate::enclosure;
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Expr, Model, Var};
use crate::number::{Bounds, Rat};
use crate::plant::relation::{DimInfo, Formula, Relation, Role, Term, Witness};
use crate::plant::setting::Setting;
use crate::polyhedra::{Dim, Linear, Rel, Row};

/// How many turns an angle is followed either way, where its next value is read wrapped.
const TURNS: i32 = 4;

/// What a dim was made for. Equal terms share a dim, and so have equal values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TermKey {
    Exact(Expr),
    Smooth(Expr),
    Product(Expr, Linear),
}

/// The state of one translation.
pub struct Lowering<'a> {
    pub model: &'a Model,
    setting: Option<&'a Setting>,
    pub dims: Vec<DimInfo>,
    pub dim_of: BTreeMap<Var, Dim>,
    pub term_of: BTreeMap<TermKey, Dim>,
    /// Smooth terms, which are enclosed once the whole formula shows how much each matters.
    pub smooth: Vec<(Dim, Expr)>,
    /// Never hide a product with an uncertain coefficient inside another.
    pub distribute: bool,
    work: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(model: &'a Model, setting: Option<&'a Setting>) -> Self {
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

    pub fn new_dim(&mut self, role: Role, bounds: Option<Bounds>) -> Dim {
        self.dims.push(DimInfo {
            role,
            bounds,
            integer: false,
            var: None,
        });
        self.dims.len() as Dim - 1
    }

    pub fn dim(&mut self, var: Var) -> Dim {
        if let Some(&dim) = self.dim_of.get(&var) {
            return dim;
        }
        if let Var::Wrapped(axis) = var {
            return self.wrapped_next(axis);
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

    /// The next value of an angle within its range, which `Var::Wrapped(axis)` stands for.
    fn wrapped_next(&mut self, axis: usize) -> Dim {
        let (var, next) = (Var::Wrapped(axis), Linear::dim(self.dim(Var::Next(axis))));
        let cells = Rat::from(self.model.states[axis].codes());
        let turns = |count: i32| Linear::constant(&cells * Rat::from(count));
        let key = TermKey::Exact(Expr::var(var));
        self.add_term(key, BTreeSet::new(), |t| {
            let in_range = || [turns(0).at_most(t), t.below(&turns(1))].into_iter();
            let turn = |count| Formula::rows(in_range().chain([next.equals(&(t + &turns(count)))]));
            let near: Vec<Formula> = (-TURNS..=TURNS).map(turn).collect();
            let far = [next.below(&turns(-TURNS)), turns(TURNS + 1).at_most(&next)];
            let far = far.map(|row| Formula::rows(in_range().chain([row])));
            let cases = Formula::Any(near.iter().cloned().chain(far).collect());
            (cases, Witness::Cases(Formula::Any(near)))
        });
        let dim = self.dims.len() as Dim - 1;
        self.dims[dim as usize].bounds = Some(Bounds::new(Rat::ZERO, cells));
        self.dim_of.insert(var, dim);
        dim
    }

    /// A variable's value in its own units.
    pub fn variable(&mut self, var: Var) -> Linear {
        let dim = Linear::dim(self.dim(var));
        let (Var::State(i) | Var::Next(i) | Var::Wrapped(i)) = var else {
            return dim;
        };
        let state = &self.model.states[i];
        &(&dim * &state.step()) + &Linear::constant(state.bounds().lo)
    }

    pub fn relation(&self, formula: Formula) -> Relation {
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
            } else if state.wraps() {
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
            flowing: Vec::new(),
            has_exact_step: false,
            max_modes: limits::MODES,
        }
    }

    pub fn add_term(
        &mut self,
        key: TermKey,
        mut inputs: BTreeSet<Dim>,
        cases: impl FnOnce(&Linear) -> (Formula, Witness),
    ) -> Linear {
        let dim = self.dims.len() as Dim;
        let (cases, witness) = cases(&Linear::dim(dim));
        cases.each_row(&mut |row| inputs.extend(row.dims().filter(|&other| other != dim)));
        for input in inputs.clone() {
            if let Role::Term(inner) = &self.dims[input as usize].role {
                inputs.extend(&inner.inputs);
            }
        }
        self.new_dim(
            Role::Term(Term {
                inputs,
                cases,
                witness,
            }),
            None,
        );
        self.term_of.insert(key, dim);
        Linear::dim(dim)
    }

    pub fn known(&self, key: &TermKey) -> Option<Linear> {
        self.term_of.get(key).map(|&dim| Linear::dim(dim))
    }

    pub fn spend(&mut self, work: usize, on: &Expr) -> Result<(), Diagnostic> {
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

    /// The range of a form over the declared bounds of its dims.
    pub fn size(&self, form: &Linear) -> Option<Bounds> {
        form.bounds(|dim| self.dims[dim as usize].bounds.clone())
    }

    pub fn param_bounds(&self, var: Var) -> Bounds {
        self.model.bounds(var).expect("a parameter is bounded")
    }

    pub fn coefficient_bounds(&self, coefficient: &Expr) -> Result<Bounds, Diagnostic> {
        let domain = |var| self.param_bounds(var);
        let bounds = enclosure::check_defined(coefficient, &domain)
            .and_then(|()| enclosure::range(coefficient, &domain));
        bounds.map_err(|undefined| undefined.diagnostic(self.model))
    }

    /// Whether the plant chooses a part of this form.
    pub fn has_unknown(&self, form: &Linear) -> bool {
        form.dims()
            .any(|dim| matches!(self.dims[dim as usize].role, Role::Next | Role::Unknown))
    }
}
