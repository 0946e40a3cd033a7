//! Conditions over slots, and how the model's conditions become them.

use std::collections::BTreeMap;

use qks_core::internals::{Comparison, Cond, Expr, Function, Node, Var, to_f64};

use super::term::{Operator, Term};
use super::{Problem, ROUNDING, Row, Slot};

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
    fn new(left: Term, relation: Relation, right: Term) -> Self {
        let alone = |side: &Term| match side {
            Term::Slot(slot) => Some(*slot),
            _ => None,
        };
        Self {
            subjects: [&left, &right].into_iter().filter_map(alone).collect(),
            term: Term::Sum(vec![left, right.negated()]),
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

    /// The same, with each atom that uses one of some slots taken as true.
    pub fn ignoring(&self, is_ignored: &dyn Fn(usize) -> bool) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.ignoring(is_ignored)).collect();
        match self {
            Self::Atom(atom) if atom.term.uses(is_ignored) => Self::All(Vec::new()),
            Self::Atom(_) => self.clone(),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(slot, parts) => Self::Any(*slot, each(parts)),
        }
    }
}

/// Turns conditions into a [`Problem`]. Each `abs`, `min` or `max` of an unknown becomes a new
/// unknown with two linear cases.
pub struct Compiler<'a> {
    slot_of: &'a dyn Fn(Var) -> usize,
    slots: Vec<Slot>,
    unknowns: Vec<usize>,
    kinks: BTreeMap<Expr, usize>,
    definitions: Vec<Formula>,
}

impl<'a> Compiler<'a> {
    pub fn compile(
        conds: &[Cond],
        slot_of: &'a dyn Fn(Var) -> usize,
        slots: Vec<Slot>,
        unknowns: Vec<usize>,
    ) -> Problem {
        let mut compiler = Self {
            slot_of,
            slots,
            unknowns,
            kinks: BTreeMap::new(),
            definitions: Vec::new(),
        };
        let parts = conds.iter().map(|cond| compiler.formula(cond, true));
        let mut parts: Vec<_> = parts.collect();
        parts.append(&mut compiler.definitions);
        Problem {
            formula: Formula::All(parts),
            slots: compiler.slots,
            unknowns: compiler.unknowns,
        }
    }

    /// `cond` if it `holds`, and else its negation.
    fn formula(&mut self, cond: &Cond, holds: bool) -> Formula {
        let (parts, is_all) = match cond {
            Cond::Not(inner) => return self.formula(inner, !holds),
            Cond::Compare(left, comparison, right) => {
                let (left, right) = (self.term(left), self.term(right));
                return Formula::Atom(match (comparison, holds) {
                    (Comparison::Less, true) => Atom::new(left, Relation::Less, right),
                    (Comparison::Less, false) => Atom::new(right, Relation::LessOrEqual, left),
                    (Comparison::LessOrEqual, true) => {
                        Atom::new(left, Relation::LessOrEqual, right)
                    }
                    (Comparison::LessOrEqual, false) => Atom::new(right, Relation::Less, left),
                    (Comparison::Equal, true) => Atom::new(left, Relation::Equal, right),
                    (Comparison::Equal, false) => Atom::new(left, Relation::Unequal, right),
                });
            }
            Cond::All(parts) | Cond::Any(parts) => (
                parts.iter().map(|part| self.formula(part, holds)).collect(),
                matches!(cond, Cond::All(_)) == holds,
            ),
            Cond::Implies(guard, body) => (
                vec![self.formula(guard, !holds), self.formula(body, holds)],
                !holds,
            ),
        };
        if is_all {
            Formula::All(parts)
        } else {
            Formula::Any(self.fresh(), parts)
        }
    }

    fn fresh(&mut self) -> usize {
        self.slots.push(Slot::UNBOUNDED);
        self.slots.len() - 1
    }

    fn term(&mut self, expr: &Expr) -> Term {
        if let Some(&slot) = self.kinks.get(expr) {
            return Term::Slot(slot);
        }
        let (operator, a, b) = match expr.node() {
            Node::Number(number) => return Term::Number(to_f64(number)),
            Node::Var(var) => return Term::Slot((self.slot_of)(*var)),
            Node::Sum(terms) => return Term::Sum(terms.iter().map(|t| self.term(t)).collect()),
            Node::Call(function, x) => {
                let x = self.term(x);
                if *function == Function::Abs && self.is_unknown(&x) {
                    return self.kink(expr, Operator::Max, x.clone(), x.negated());
                }
                return Term::Call(*function, Box::new(x));
            }
            Node::Mul(a, b) => (Operator::Mul, a, b),
            Node::Div(a, b) => (Operator::Div, a, b),
            Node::Pow(a, b) => (Operator::Pow, a, b),
            Node::Min(a, b) => (Operator::Min, a, b),
            Node::Max(a, b) => (Operator::Max, a, b),
            Node::Atan2(..) => return Term::Number(f64::NAN),
        };
        let (a, b) = (self.term(a), self.term(b));
        match operator {
            Operator::Min | Operator::Max if self.is_unknown(&a) || self.is_unknown(&b) => {
                self.kink(expr, operator, a, b)
            }
            // With the known factor first, it is not evaluated twice.
            Operator::Mul if self.is_unknown(&a) => operator.of(b, a),
            _ => operator.of(a, b),
        }
    }

    fn is_unknown(&self, term: &Term) -> bool {
        term.uses(&|slot| self.unknowns.contains(&slot))
    }

    fn kink(&mut self, expr: &Expr, operator: Operator, a: Term, b: Term) -> Term {
        let slot = self.fresh();
        self.unknowns.push(slot);
        self.kinks.insert(expr.clone(), slot);
        let case = |taken: &Term, other: &Term| {
            let (less, more) = match operator {
                Operator::Min => (taken, other),
                _ => (other, taken),
            };
            let atoms = [
                Atom::new(less.clone(), Relation::LessOrEqual, more.clone()),
                Atom::new(Term::Slot(slot), Relation::Equal, taken.clone()),
            ];
            Formula::All(atoms.map(Formula::Atom).into())
        };
        let cases = Formula::Any(self.fresh(), vec![case(&a, &b), case(&b, &a)]);
        self.definitions.push(cases);
        Term::Slot(slot)
    }
}
