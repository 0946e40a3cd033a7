//! The states without a successor, from equations that are solved for all parameters at once.
//!
//! Where an uncertain coefficient multiplies an unknown, the mode may depend on its value, and the
//! geometry of `project` proves no step near that change. Solving the equations does.

use super::derivative::any_of;
use super::symbolic::{Modes, Nnf, Scope};
use crate::error::Diagnostic;
use crate::model::{Cond, Var};

/// A condition on the state, the parameters and the inputs, outside which `constraints` have a
/// solution. `None` if some equation cannot be solved.
pub fn condition(scope: &Scope, constraints: &[Cond]) -> Result<Option<Cond>, Diagnostic> {
    let mut vars = constraints.iter().flat_map(Cond::vars);
    if vars.any(|var| matches!(var, Var::Wrapped(_))) {
        return Ok(None);
    }
    let (conds, mut search) = (Nnf::each(scope, constraints)?, Modes::new(scope));
    let modes = search.list(&conds.iter().collect::<Vec<_>>(), &|_| true)?;
    Ok(search
        .uncovered(modes, &Scope::is_unknown)?
        .as_deref()
        .map(any_of))
}
