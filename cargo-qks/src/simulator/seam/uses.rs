//! The comparisons of a model, and where each stands.

use qks_core::internals::{Comparison, Cond, Expr, Function, Model, Node, Var};

use crate::simulator::layout::Layout;
use crate::simulator::solver::{Compiler, LENIENT, Relation, Term};

/// One place at which a comparison is written.
pub struct Use {
    pub unknowns: Vec<Var>,
    /// The variables inside a function, other than `abs`.
    pub curved: Vec<Var>,
    /// The unknowns that stand alone on a side.
    pub subjects: Vec<Var>,
    /// That of the left side to the right, once negations are applied.
    relation: Relation,
    difference: Term,
    /// It is a guard or a `!=`, or its constraint asks for it both to hold and to fail.
    pub is_test: bool,
    /// The unknowns of the alternatives and guards around it.
    pub neighbours: Vec<Var>,
    pub is_unconditional: bool,
}

/// Where a part of a constraint stands.
#[derive(Clone, Default)]
struct Position {
    is_guard: bool,
    is_negated: bool,
    neighbours: Vec<Var>,
    is_conditional: bool,
}

fn unknowns(cond: &Cond) -> Vec<Var> {
    let is_unknown = |var: &Var| matches!(var, Var::Next(_) | Var::Aux(_) | Var::Der(_));
    cond.vars().into_iter().filter(is_unknown).collect()
}

fn curved(term: &Expr) -> Vec<Var> {
    match term.node() {
        Node::Call(function, _) if *function != Function::Abs => term.vars().into_iter().collect(),
        Node::Pow(..) | Node::Atan2(..) => term.vars().into_iter().collect(),
        _ => term.operands().into_iter().flat_map(curved).collect(),
    }
}

/// The parts of a condition, each with whether it is negated, and whether one of them is enough.
fn parts(cond: &Cond, is_negated: bool) -> (Vec<(&Cond, bool)>, bool) {
    match cond {
        Cond::Compare(..) => (Vec::new(), false),
        Cond::Not(inner) => (vec![(inner, !is_negated)], false),
        Cond::All(inner) | Cond::Any(inner) => (
            inner.iter().map(|part| (part, is_negated)).collect(),
            matches!(cond, Cond::All(_)) == is_negated,
        ),
        Cond::Implies(guard, body) => (vec![(guard, !is_negated), (body, is_negated)], !is_negated),
    }
}

/// Whether `cond` has this comparison under an odd number of negations, or under an even one.
fn has(cond: (&Cond, bool), comparison: (&Cond, bool)) -> bool {
    let mut parts = parts(cond.0, cond.1).0.into_iter();
    cond == comparison || parts.any(|part| has(part, comparison))
}

impl Use {
    /// In the order in which they are written.
    pub fn all(model: &Model, layout: &Layout) -> Vec<Self> {
        let mut uses = Vec::new();
        for constraint in &model.constraints {
            Self::add(
                constraint,
                constraint,
                Position::default(),
                layout,
                &mut uses,
            );
        }
        uses
    }

    fn add(constraint: &Cond, cond: &Cond, at: Position, layout: &Layout, uses: &mut Vec<Self>) {
        let Cond::Compare(left, comparison, right) = cond else {
            let (parts, is_choice) = parts(cond, at.is_negated);
            for (index, (part, is_negated)) in parts.into_iter().enumerate() {
                let around = if is_choice {
                    unknowns(cond)
                } else {
                    Vec::new()
                };
                let inner = Position {
                    is_guard: at.is_guard || (index == 0 && matches!(cond, Cond::Implies(..))),
                    is_negated,
                    neighbours: [&at.neighbours[..], &around].concat(),
                    is_conditional: at.is_conditional || is_choice,
                };
                Self::add(constraint, part, inner, layout, uses);
            }
            return;
        };
        let [a, b] = [left, right].map(|side| Compiler::known(side, &|var| layout.slot(var)));
        let (relation, difference) = match (comparison, at.is_negated) {
            (Comparison::Equal, false) => (Relation::Equal, a.minus(b)),
            (Comparison::Equal, true) => (Relation::Unequal, a.minus(b)),
            (Comparison::Less, false) => (Relation::Less, a.minus(b)),
            (Comparison::Less, true) => (Relation::LessOrEqual, b.minus(a)),
            (Comparison::LessOrEqual, false) => (Relation::LessOrEqual, a.minus(b)),
            (Comparison::LessOrEqual, true) => (Relation::Less, b.minus(a)),
        };
        let is_alone = |&var: &Var| {
            [left, right]
                .iter()
                .any(|side| *side.node() == Node::Var(var))
        };
        uses.push(Self {
            unknowns: unknowns(cond),
            curved: [curved(left), curved(right)].concat(),
            subjects: unknowns(cond).into_iter().filter(is_alone).collect(),
            is_test: at.is_guard
                || relation == Relation::Unequal
                || has((constraint, false), (cond, !at.is_negated)),
            relation,
            difference,
            neighbours: at.neighbours,
            is_unconditional: !at.is_conditional,
        });
    }

    pub fn is_equation(&self) -> bool {
        self.relation == Relation::Equal
    }

    pub fn holds(&self, values: &[f64]) -> bool {
        let (value, size) = self.difference.measure(values);
        self.relation.holds(value, LENIENT * size)
    }
}

/// The uses on which a solution relies: those of the first alternative that holds, at each choice.
pub fn in_force(model: &Model, uses: &[Use], values: &[f64]) -> Vec<usize> {
    fn of(cond: (&Cond, bool), holds: &mut dyn FnMut() -> Option<usize>) -> Option<Vec<usize>> {
        if let Cond::Compare(..) = cond.0 {
            return holds().map(|at| vec![at]);
        }
        let (parts, is_choice) = parts(cond.0, cond.1);
        let parts: Vec<_> = parts.into_iter().map(|part| of(part, holds)).collect();
        match is_choice {
            true => parts.into_iter().flatten().next(),
            false => Some(parts.into_iter().collect::<Option<Vec<_>>>()?.concat()),
        }
    }
    let mut uses = uses.iter().enumerate();
    let mut holds = || {
        uses.next()
            .filter(|own| own.1.holds(values))
            .map(|own| own.0)
    };
    let constraints = model.constraints.iter();
    let found = constraints.filter_map(|constraint| of((constraint, false), &mut holds));
    found.flatten().collect()
}
