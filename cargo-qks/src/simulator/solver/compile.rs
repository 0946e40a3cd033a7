//! How the model's conditions become formulas.

use std::collections::BTreeMap;

use qks_core::internals::{Comparison, Cond, Expr, Function, Node, Var, to_f64};

use super::function::Operator;
use super::{Atom, Formula, Problem, Relation, Slot, Term};

/// Turns conditions into a [`Problem`]. Each `abs`, `min`, `max` or `sign` of an unknown becomes a
/// new unknown with linear cases.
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
        let mut compiler = Self::new(slot_of, slots, unknowns);
        let parts = conds.iter().map(|cond| compiler.formula(cond, true));
        let mut parts: Vec<_> = parts.collect();
        parts.append(&mut compiler.definitions);
        Problem {
            formula: Formula::All(parts),
            slots: compiler.slots,
            unknowns: compiler.unknowns,
        }
    }

    /// An expression all of whose variables will be known.
    pub fn known(expr: &Expr, slot_of: &'a dyn Fn(Var) -> usize) -> Term {
        Self::new(slot_of, Vec::new(), Vec::new()).term(expr)
    }

    fn new(slot_of: &'a dyn Fn(Var) -> usize, slots: Vec<Slot>, unknowns: Vec<usize>) -> Self {
        Self {
            slot_of,
            slots,
            unknowns,
            kinks: BTreeMap::new(),
            definitions: Vec::new(),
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
                return match function {
                    Function::Abs if self.is_unknown(&x) => {
                        self.kink(expr, Operator::Max, x.clone(), x.negated())
                    }
                    Function::Sign if self.is_unknown(&x) => self.sign(expr, x),
                    _ => Term::Call(*function, Box::new(x)),
                };
            }
            Node::Mul(a, b) => (Operator::Mul, a, b),
            Node::Div(a, b) => (Operator::Div, a, b),
            Node::Pow(a, b) => (Operator::Pow, a, b),
            Node::Min(a, b) => (Operator::Min, a, b),
            Node::Max(a, b) => (Operator::Max, a, b),
            Node::Atan2(y, x) => (Operator::Atan2, y, x),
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
        let case = |taken: &Term, other: &Term| {
            let (less, more) = match operator {
                Operator::Min => (taken, other),
                _ => (other, taken),
            };
            let test = Atom::new(less.clone(), Relation::LessOrEqual, more.clone());
            (test, taken.clone())
        };
        self.by_cases(expr, vec![case(&a, &b), case(&b, &a)])
    }

    fn sign(&mut self, expr: &Expr, x: Term) -> Term {
        let zero = || Term::Number(0.0);
        let cases = vec![
            (
                Atom::new(zero(), Relation::Less, x.clone()),
                Term::Number(1.0),
            ),
            (
                Atom::new(x.clone(), Relation::Less, zero()),
                Term::Number(-1.0),
            ),
            (Atom::new(x, Relation::Equal, zero()), zero()),
        ];
        self.by_cases(expr, cases)
    }

    /// A new unknown for `expr`, which has the value of a case whose test holds.
    fn by_cases(&mut self, expr: &Expr, cases: Vec<(Atom, Term)>) -> Term {
        let slot = self.fresh();
        self.unknowns.push(slot);
        self.kinks.insert(expr.clone(), slot);
        let case = |(test, value)| {
            let atoms = [test, Atom::new(Term::Slot(slot), Relation::Equal, value)];
            Formula::All(atoms.map(Formula::Atom).into())
        };
        let cases = Formula::Any(self.fresh(), cases.into_iter().map(case).collect());
        self.definitions.push(cases);
        Term::Slot(slot)
    }
}
