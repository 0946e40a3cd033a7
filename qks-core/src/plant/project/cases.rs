//! Splits formulas into convex cases, and prunes the empty ones as early as it can.

use std::cell::Cell;
use std::collections::BTreeSet;

use dashu_int::ops::BitTest;

use crate::error::Diagnostic;
use crate::limits;
use crate::number::Int;
use crate::plant::relation::{Formula, Relation};
use crate::polyhedra::{Dim, Linear, Row, Simplex, TooManyRows, mentioned};

/// Why a search for cases ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The caller has seen enough.
    Done,
    TooManyModes,
    TooManyRows,
}

impl From<TooManyRows> for Stop {
    fn from(_: TooManyRows) -> Self {
        Self::TooManyRows
    }
}

impl From<TooManyRows> for Diagnostic {
    fn from(_: TooManyRows) -> Self {
        Diagnostic::new(format!(
            "too many rows during elimination: the limit is {} in one step, and {} units of work for one polyhedron",
 limits::ROWS, limits::ELIMINATION_WORK
        ))
        .help("use fewer inequalities that tie the same variables together, or merge uncertain terms into one disturbance")
    }
}

impl Stop {
    pub fn diagnostic(self, relation: &Relation) -> Diagnostic {
        if self == Self::TooManyRows {
            return TooManyRows.into();
        }
        Diagnostic::new(format!("too many modes: the limit is {} for each action and value of the discrete states, and less if they have many rows", relation.max_modes))
            .help("use fewer Booleans and integers in [aux] and fewer alternatives, or choose `engine = \"milp\"` (`--engine milp`), which does not list modes")
    }
}

/// A polyhedron that is not empty: some rows, within a context.
#[derive(Clone, Debug)]
pub struct Case {
    pub rows: Vec<Row>,
    /// The rows and the context.
    pub simplex: Simplex,
    /// The terms whose cases are among the rows.
    pub expanded: BTreeSet<Dim>,
    /// The bits of the rows' numbers, beyond those that any number may have.
    long_bits: usize,
}

impl Case {
    pub fn whole(context: Simplex) -> Self {
        Self {
            rows: Vec::new(),
            simplex: context,
            expanded: BTreeSet::new(),
            long_bits: 0,
        }
    }

    pub fn and(&self, rows: &[Row]) -> Option<Self> {
        // An equation that comes first removes a dim; one that comes later costs two rows.
        let (equations, others) = (
            rows.iter().filter(|row| row.is_equation()),
            rows.iter().filter(|row| !row.is_equation()),
        );
        let simplex = self.simplex.and(equations.chain(others))?;
        let numbers = rows.iter().flat_map(|row| row.terms());
        let long_bits =
            numbers.map(|(_, number)| number.bit_len().saturating_sub(limits::SHORT_BITS));
        Some(Self {
            long_bits: self.long_bits + long_bits.sum::<usize>(),
            rows: [&self.rows, rows].concat(),
            simplex,
            expanded: self.expanded.clone(),
        })
    }
}

pub type Visit<'a> = &'a mut dyn FnMut(Case) -> Result<(), Stop>;

/// Lists cases, within a budget that also counts the dead ends.
pub struct Splitter<'a> {
    pub relation: &'a Relation,
    steps: Cell<usize>,
}

impl<'a> Splitter<'a> {
    pub fn new(relation: &'a Relation) -> Self {
        Self {
            relation,
            steps: Cell::new(
                limits::STEPS_FOR_EACH_MODE * relation.max_modes.max(limits::MODES / 8),
            ),
        }
    }

    /// Pays for one attempt to add to `case`, which takes time and memory in step with its rows.
    pub fn step(&self, case: &Case) -> Result<(), Stop> {
        // The cases on the stack hold the square of their rows.
        let rows = case.rows.len();
        let cost = 1
            + rows / limits::ROWS_FOR_EACH_STEP
            + (rows / limits::MANY_ROWS).pow(3)
            + case.long_bits / limits::BITS_FOR_EACH_STEP;
        self.steps.set(
            self.steps
                .get()
                .checked_sub(cost)
                .ok_or(Stop::TooManyModes)?,
        );
        Ok(())
    }

    /// Visits polyhedra whose union is the part of `case` where `formula` holds.
    pub fn split(&self, case: &Case, formula: &Formula, visit: Visit) -> Result<(), Stop> {
        self.choose(case, formula, &[], visit)
    }

    fn choose(
        &self,
        case: &Case,
        formula: &Formula,
        later: &[&[Formula]],
        visit: Visit,
    ) -> Result<(), Stop> {
        self.step(case)?;
        let (mut rows, mut choices) = (Vec::new(), Vec::new());
        formula.flatten(&mut rows, &mut choices);
        choices.extend(later);
        let Some(mut case) = case.and(&rows) else {
            return Ok(());
        };
        let Some((first, later)) = choices.split_first() else {
            return visit(case);
        };
        for (index, choice) in first.iter().enumerate() {
            self.choose(&case, choice, later, visit)?;
            // The other choices need not cover this half-space again.
            if let Formula::Row(row) = choice
                && !row.is_equation()
                && index + 1 < first.len()
            {
                let Some(rest) = case.and(&row.negations()) else {
                    break;
                };
                case = rest;
            }
        }
        Ok(())
    }

    /// The terms that `case` names but has not expanded, innermost first.
    pub fn open_terms(&self, case: &Case) -> Vec<Dim> {
        mentioned(&case.rows)
            .into_iter()
            .filter(|dim| self.relation.term(*dim).is_some() && !case.expanded.contains(dim))
            .collect()
    }

    /// Splits until every term that occurs is tied to its inputs.
    pub fn expand(&self, mut case: Case, visit: Visit) -> Result<(), Stop> {
        let next = self
            .open_terms(&case)
            .into_iter()
            .find_map(|dim| Some((dim, self.relation.term(dim)?)));
        let Some((dim, term)) = next else {
            return visit(case);
        };
        case.expanded.insert(dim);
        self.split(&case, &term.cases, &mut |case| self.expand(case, visit))
    }

    /// Splits until each of these integers, which `case` must bound, has one value.
    pub fn fix_integers(&self, case: Case, dims: &[Dim], visit: Visit) -> Result<(), Stop> {
        let Some((&dim, rest)) = dims.split_first() else {
            return visit(case);
        };
        let form = Linear::dim(dim);
        let (lo, hi) = case
            .simplex
            .infimum(&form)
            .zip(case.simplex.supremum(&form))
            .ok_or(Stop::TooManyModes)?;
        let (mut value, last) = (lo.ceil(), hi.floor());
        while value <= last {
            self.step(&case)?;
            if let Some(case) = case.and(&[form.equals(&Linear::constant(value.clone()))]) {
                self.fix_integers(case, rest, visit)?;
            }
            value += Int::ONE;
        }
        Ok(())
    }
}
