//! Lowers a value whose coefficients share parameters in a better way, if its modes are affordable.

use super::affine::Affine;
use super::lowering::Lowering;
use crate::algebra::one;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::limits::REGROUPING_WORK;
use crate::model::{Var, Variable};
use crate::number::{Bounds, Rat};
use crate::plant::dependency::{Horner, regroup};
use crate::plant::relation::{Formula, Role};
use crate::polyhedra::Linear;

/// The terms with a split that a setting may then have, at least and at most.
const SPLITS: (u32, u32) = (3, 6);

impl Lowering<'_> {
    /// `None` if bounding each product of `value` on its own is about as good, or all that can be afforded.
    pub(super) fn regrouped(&mut self, value: &Affine) -> Result<Option<Linear>, Diagnostic> {
        if value.scaled.is_empty() {
            return Ok(None);
        }
        let terms = [&value.scaled[..], &[(one(), value.exact.clone())]].concat();
        let params = self
            .dim_of
            .iter()
            .filter(|(var, _)| matches!(var, Var::Param(_)));
        let params = params.map(|(var, dim)| (*dim, *var)).collect();
        let sizes = |dim| self.size(&Linear::dim(dim));
        let ways = regroup(&terms, &params, &sizes, &|var| self.param_bounds(var));
        if ways.is_empty() {
            return Ok(None);
        }
        let (dims, mut splits) = (self.dims.len(), self.splits());
        for (coefficient, form) in &value.scaled {
            // Multiplying out may have cancelled what is undefined.
            self.coefficient_bounds(coefficient)?;
            let has_one_sign = |size: Bounds| size.lo >= Rat::ZERO || size.hi <= Rat::ZERO;
            splits += usize::from(!self.size(form).is_some_and(has_one_sign));
        }
        for way in ways {
            let form = self.horner(&way);
            if self.splits() <= splits.max(self.affordable_splits()) {
                return Ok(Some(form));
            }
            self.dims.truncate(dims);
            self.term_of.retain(|_, dim| (*dim as usize) < dims);
        }
        Ok(None)
    }

    fn horner(&mut self, horner: &Horner) -> Linear {
        horner
            .products
            .iter()
            .fold(horner.exact.clone(), |sum, (gain, inner)| {
                let inner = self.horner(inner);
                &sum + &self.uncertain_product(&gain.name, &gain.bounds, &inner)
            })
    }

    /// How many terms have several cases.
    fn splits(&self) -> usize {
        let is_split =
            |role: &Role| matches!(role, Role::Term(term) if matches!(term.cases, Formula::Any(_)));
        self.dims.iter().filter(|dim| is_split(&dim.role)).count()
    }

    fn affordable_splits(&self) -> usize {
        let model = self.model;
        let discrete = model.states.iter().filter(|state| state.real().is_none());
        let discrete: Vec<Variable> = discrete.cloned().collect();
        let settings = Grid::new(&model.inputs).count() * Grid::new(&discrete).count();
        let modes = REGROUPING_WORK / (settings * model.states.len().pow(2)).max(1);
        // Hidden modes multiply these, and must not be pushed past their limit.
        let hidden = model.aux.iter().filter(|aux| aux.integer).count();
        let splits = modes.max(1).ilog2().clamp(SPLITS.0, SPLITS.1) as usize;
        splits.min((SPLITS.1 as usize + 1).saturating_sub(hidden))
    }
}
