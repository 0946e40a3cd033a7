//! Conditions over slots.

use super::term::Term;
use super::{ROUNDING, Row};

/// A condition whose negations are all inside its atoms.
#[derive(Clone)]
pub enum Formula {
    Atom(Atom),
    All(Vec<Formula>),
    /// With a slot of its own, for the draws that choose among the cases.
    Any(usize, Vec<Formula>),
}

/// `term relation 0`.
#[derive(Clone)]
pub struct Atom {
    pub term: Term,
    pub relation: Relation,
    /// The slots that were written alone on one side.
    pub subjects: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    Unequal,
}

impl Relation {
    /// A value within `margin` of zero counts as zero.
    pub fn holds(self, value: f64, margin: f64) -> bool {
        match self {
            Self::Less => value < -margin,
            Self::LessOrEqual => value <= margin,
            Self::Equal => value.abs() <= margin,
            Self::Unequal => value.abs() > margin,
        }
    }
}

impl Atom {
    pub fn new(left: Term, relation: Relation, right: Term) -> Self {
        let alone = |side: &Term| match side {
            Term::Slot(slot) => Some(*slot),
            _ => None,
        };
        Self {
            subjects: [&left, &right].into_iter().filter_map(alone).collect(),
            term: left.minus(right),
            relation,
        }
    }

    /// The term as a row, if it is linear in the unknown slots.
    pub fn linear(&self, values: &[f64]) -> Option<Row> {
        let mut row = Row::default();
        self.term.add_to(&mut row, 1.0, values).then_some(row)
    }
}

impl Formula {
    /// Three-valued logic over the truth of the atoms.
    pub fn judge(&self, atom: &impl Fn(&Atom) -> Option<bool>) -> Option<bool> {
        let (parts, decisive) = match self {
            Self::Atom(own) => return atom(own),
            Self::All(parts) => (parts, false),
            Self::Any(_, parts) => (parts, true),
        };
        let mut truth = Some(!decisive);
        for part in parts {
            match part.judge(atom) {
                Some(own) if own == decisive => return Some(decisive),
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }

    /// `None` if that depends on slots that are not known.
    pub fn truth(&self, values: &[f64], tolerance: f64) -> Option<bool> {
        self.judge(&|atom| {
            let (value, size) = atom.term.measure(values);
            let margin = (tolerance * size).min(f64::MAX);
            (!value.is_nan()).then(|| atom.relation.holds(value, margin))
        })
    }

    pub fn holds(&self, values: &[f64]) -> bool {
        self.truth(values, ROUNDING) == Some(true)
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::All(parts) | Self::Any(_, parts) => parts.iter().flat_map(Self::atoms).collect(),
        }
    }

    /// The same, with each atom that uses one of some slots taken as true.
    pub fn ignoring(&self, is_ignored: &dyn Fn(usize) -> bool) -> Self {
        self.replacing(&|atom| atom.term.uses(is_ignored).then(|| Self::All(Vec::new())))
    }

    /// The same, with each atom replaced for which there is something `other`.
    pub fn replacing(&self, other: &dyn Fn(&Atom) -> Option<Self>) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.replacing(other)).collect();
        match self {
            Self::Atom(atom) => other(atom).unwrap_or_else(|| self.clone()),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(slot, parts) => Self::Any(*slot, each(parts)),
        }
    }
}
