//! The states without a successor, from equations that are solved for all parameters at once.
//!
//! Where an uncertain coefficient multiplies an unknown, the mode may depend on its value, and the
//! geometry of `project` proves no step near that change. Solving the equations does.

use super::derivative::Guard;
use super::symbolic::{Mode, Modes, Region, Scope, normal};
use crate::error::Diagnostic;
use crate::model::{Cond, Var};

/// A condition on the state, the parameters and the inputs, outside which `constraints` have a
/// solution. `None` if some equation cannot be solved.
pub fn condition(scope: &Scope, constraints: &[Cond]) -> Result<Option<Cond>, Diagnostic> {
    let mut vars = constraints.iter().flat_map(Cond::vars);
    if vars.any(|var| matches!(var, Var::Wrapped(_))) {
        return Ok(None);
    }
    let conds = constraints.iter().map(|cond| normal(scope, cond, true));
    let mut search = Modes::new(scope);
    let mut todo = search.list(conds.collect::<Result<_, _>>()?)?;
    let mut covers: Vec<Guard> = Vec::new();
    while let Some(Mode { system, mut tests }) = todo.pop() {
        if !system.open.is_empty() {
            return Ok(None);
        }
        for (&var, solved) in &system.solved {
            let range = search.range_tests(var, &solved.value).into_iter();
            tests.extend(range.filter(|test| scope.rough(&test.value).1 > 0.0));
        }
        let mut vars = tests.iter().flat_map(|test| test.value.vars());
        let Some(var) = vars.find(|&var| Scope::is_unknown(var)) else {
            covers.push(tests);
            continue;
        };
        match search.without(
            Mode {
                tests,
                ..Mode::default()
            },
            var,
        )? {
            Some(modes) => todo.extend(modes),
            None => return Ok(None),
        }
    }
    let gaps = search.signs.subtract(&Region::default(), &covers)?;
    let gap = |tests: &Guard| Cond::All(tests.iter().map(|test| test.cond()).collect());
    Ok(Some(Cond::Any(gaps.iter().map(gap).collect())))
}
