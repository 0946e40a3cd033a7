//! Piecewise linear conditions, exactly.

use crate::abstraction::lattice::{Rounding, Windows};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::limits;
use crate::model::{Cond, Model};
use crate::plant::{Case, Relation, Splitter, Stop, lower_condition};
use crate::polyhedra::{Simplex, eliminate};

/// The convex parts of a condition within `context`.
pub fn cases(relation: &Relation, context: Simplex) -> Result<Vec<Case>, Diagnostic> {
    let (splitter, mut cases) = (Splitter::new(relation), Vec::new());
    let mut keep = |case| {
        cases.push(case);
        if cases.len() > limits::SET_PARTS {
            Err(Stop::TooManyModes)
        } else {
            Ok(())
        }
    };
    let listed = splitter.split(&Case::whole(context), &relation.formula, &mut |case| {
        splitter.expand(case, &mut keep)
    });
    listed.map(|()| cases).map_err(|_| {
        Diagnostic::new(format!(
            "this set passes the limit of {} convex parts",
            limits::SET_PARTS
        ))
        .help("write it as a list of simpler conditions, which means their union")
    })
}

/// The cells that touch the condition, or `None` if it is not piecewise linear.
pub fn touching(
    model: &Model,
    grid: &Grid,
    cond: &Cond,
    rounding: Rounding,
) -> Result<Option<BitSet>, Diagnostic> {
    let Some(relation) = lower_condition(model, cond)? else {
        return Ok(None);
    };
    let (windows, context) = (Windows::new(model), relation.context());
    let mut cells = BitSet::empty(grid.count());
    for case in cases(&relation, context.clone())? {
        let rows = eliminate(&case.rows, |dim| dim as usize >= relation.states, &context)?;
        windows.paint_touching(
            &[rows.as_slice(), &relation.state_rows].concat(),
            grid,
            rounding,
            &mut cells,
        )?;
    }
    Ok(Some(cells))
}
