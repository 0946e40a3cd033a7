//! The constraints under one setting, as a formula over linear rows. Both engines start from it.

use std::collections::BTreeSet;

use crate::model::Var;
use crate::number::Bounds;
use crate::polyhedra::{Dim, Linear, Row, Simplex};

/// A condition without negation.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Row(Row),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// What a dim stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    State,
    Next,
    /// A value that the plant cannot choose to get a successor: a parameter or a real input.
    Given,
    /// An auxiliary variable or a derivative.
    Unknown,
    /// The place of a term's true value within its band, from 0 to 1. Only in a [`Witness`].
    Error,
    Term(Term),
}

/// A dim that stands for a term that is not linear.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// The dims that the value depends on, directly or through other terms.
    pub inputs: BTreeSet<Dim>,
    /// Holds for the true value, and can be satisfied whatever the inputs are.
    pub cases: Formula,
    pub witness: Witness,
}

/// What stands in for a term's cases when a successor must be shown to exist, and the term's
/// inputs are still to be solved for.
#[derive(Clone, Debug, PartialEq)]
pub enum Witness {
    /// The cases hold for the true value alone.
    Exact,
    /// Each of these gives the true value, for some place in its band if it names a [`Role::Error`].
    Cases(Formula),
    /// In each convex region the true value is between a lower and an upper plane. The regions
    /// cover all inputs, and the true value is continuous in them.
    Between(Vec<(Formula, [Linear; 2])>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct DimInfo {
    pub role: Role,
    /// Declared bounds. They are not part of the formula.
    pub bounds: Option<Bounds>,
    pub integer: bool,
    /// The model's variable, if it is one.
    pub var: Option<Var>,
}

/// A step is possible if the formula, the bounds and the cases of each term hold together.
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    /// How many states there are; the first dims are the states and then their next values.
    pub states: usize,
    pub dims: Vec<DimInfo>,
    pub formula: Formula,
    /// The states' ranges, and the values of the discrete ones.
    pub state_box: Vec<Row>,
    /// Those rows of `state_box` that a cell's index does not imply.
    pub state_rows: Vec<Row>,
    /// For each state that wraps, its axis and its number of cells, and whether it is noisy.
    pub angles: Vec<(usize, u32, bool)>,
    /// The next values that a flow gives. The formula may read them, and cannot choose them.
    pub flowing: Vec<Dim>,
    /// Whether it holds the step of an affine `der`.
    pub has_exact_step: bool,
    /// The most modes that may be listed.
    pub max_modes: usize,
}

impl Formula {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn rows(rows: impl IntoIterator<Item = Row>) -> Self {
        Self::All(rows.into_iter().map(Self::Row).collect())
    }

    /// A disjunction with no other directly inside it.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = |part| {
            if let Self::Any(inner) = part {
                inner
            } else {
                vec![part]
            }
        };
        let mut parts: Vec<Self> = parts.into_iter().flat_map(flat).collect();
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Any(parts)
        }
    }

    /// Sorts the top-level conjuncts into rows and choices.
    pub fn flatten<'a>(&'a self, rows: &mut Vec<Row>, choices: &mut Vec<&'a [Formula]>) {
        match self {
            Self::Row(row) => rows.push(row.clone()),
            Self::Any(parts) if parts.len() != 1 => choices.push(parts),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.flatten(rows, choices))
            }
        }
    }

    /// The rows that hold whatever is chosen.
    pub fn certain_rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        self.flatten(&mut rows, &mut Vec::new());
        rows
    }

    pub fn each_row<'a>(&'a self, f: &mut dyn FnMut(&'a Row)) {
        match self {
            Self::Row(row) => f(row),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.each_row(f)),
        }
    }
}

impl Relation {
    pub fn role(&self, dim: Dim) -> &Role {
        &self.dims[dim as usize].role
    }

    pub fn term(&self, dim: Dim) -> Option<&Term> {
        match self.role(dim) {
            Role::Term(term) => Some(term),
            _ => None,
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = (Dim, &Term)> {
        self.all_dims()
            .filter_map(|dim| Some((dim, self.term(dim)?)))
    }

    pub fn all_dims(&self) -> impl Iterator<Item = Dim> + use<> {
        0..self.dims.len() as Dim
    }

    /// The declared bounds of the chosen dims, the states' aside.
    pub fn bound_rows(&self, chosen: impl Fn(Dim) -> bool) -> Vec<Row> {
        let dims = self.all_dims().skip(self.states).filter(|&dim| chosen(dim));
        dims.filter_map(|dim| {
            Some(Linear::dim(dim).within(self.dims[dim as usize].bounds.as_ref()?))
        })
        .flatten()
        .collect()
    }

    /// Whether a constraint names a next value that a flow gives.
    pub fn reads_flow(&self) -> bool {
        let is_flowing = |dim: Dim| self.flowing.contains(&dim);
        let mut inputs = self.terms().flat_map(|(_, term)| &term.inputs);
        let mut is_read = inputs.any(|&dim| is_flowing(dim));
        (self.formula).each_row(&mut |row| is_read |= row.dims().any(is_flowing));
        is_read
    }

    /// Whether an uncertain coefficient multiplies something that is still to be solved for.
    pub fn is_in_doubt(&self) -> bool {
        let (settled, _) = self.settled();
        let is_product = |term: &Term| matches!(term.witness, Witness::Between(_));
        (self.terms()).any(|(dim, term)| is_product(term) && !settled[dim as usize])
    }

    /// The states in range.
    pub fn context(&self) -> Simplex {
        Simplex::default()
            .and(&self.state_box)
            .expect("no range is empty")
    }

    /// Which dims are settled before the plant chooses anything, and the equations that settle
    /// those of them that are unknowns. An unknown counts only if a term depends on it.
    pub fn settled(&self) -> (Vec<bool>, Vec<Row>) {
        let mut settled: Vec<bool> = self
            .dims
            .iter()
            .map(|dim| matches!(dim.role, Role::State | Role::Given))
            .collect();
        for &dim in &self.flowing {
            settled[dim as usize] = true;
        }
        let feeds_term = |dim: Dim| self.terms().any(|(_, term)| term.inputs.contains(&dim));
        let (rows, mut equations) = (self.formula.certain_rows(), Vec::new());
        loop {
            for (dim, term) in self.terms() {
                settled[dim as usize] = term.inputs.iter().all(|&input| settled[input as usize]);
            }
            let solves = |row: &Row| match row
                .dims()
                .filter(|&dim| !settled[dim as usize])
                .collect::<Vec<_>>()[..]
            {
                [dim]
                    if row.is_equation()
                        && self.term(dim).is_none()
                        && !self.dims[dim as usize].integer
                        && feeds_term(dim) =>
                {
                    Some(dim)
                }
                _ => None,
            };
            let Some((dim, row)) = rows.iter().find_map(|row| Some((solves(row)?, row))) else {
                return (settled, equations);
            };
            settled[dim as usize] = true;
            equations.push(row.clone());
        }
    }
}
