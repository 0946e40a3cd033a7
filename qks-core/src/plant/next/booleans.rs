//! The next value of a Boolean that is tested.
//!
//! A next value is unbounded, so that an escape from its range shows. But where a Boolean one
//! stands as a condition, as in `!on'`, "not 1" has to mean 0. So it is 0 or 1, except in a case that
//! gives it another value, as `b' = b + 1` does. In doubt such an escape is kept.

use std::collections::{BTreeSet, HashSet};

use super::{is_flowing, with_wrapped_tests};
use crate::algebra::alone;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Kind, Model, Node, Var};
use crate::number::Rat;
use crate::plant::decide::decide;
use crate::plant::derivative::Test;
use crate::plant::symbolic::{
    Case, Cases, Literal, Need, Nnf, Region, Scope, Signs, Stance, causality, confines, linked,
};

/// An escape in more cases than this is taken to be open in all.
const CASES: usize = 8;

/// The constraints that confine the tested Booleans of `model`.
pub fn confinement(model: &Model) -> Vec<Cond> {
    let mut uses = Uses::default();
    model
        .constraints
        .iter()
        .for_each(|cond| uses.add(model, cond, false));
    let confined = uses.tested.iter().map(|&next| {
        let is = |value| Cond::Compare(at(model, next), Comparison::Equal, number(value));
        Cond::Any(vec![is(0), is(1)])
    });
    let mut escapes = Vec::new();
    if !uses.tested.is_disjoint(&uses.computed) {
        let (scope, constraints) = with_wrapped_tests(model);
        let conds = Nnf::each(&scope, &constraints);
        for &next in uses.tested.intersection(&uses.computed) {
            let found = conds
                .as_ref()
                .ok()
                .and_then(|conds| escapes_of(&scope, conds, &uses.tested, next).ok());
            escapes.extend(found.unwrap_or_else(|| {
                vec![beyond(model, next, 0).cond(), beyond(model, next, 1).cond()]
            }));
        }
    }
    if escapes.is_empty() {
        return confined.collect();
    }
    // One escape frees them all, as another Boolean may copy the value that is out of range.
    escapes.insert(0, Cond::All(confined.collect()));
    vec![Cond::Any(escapes)]
}

/// Next values of Booleans.
#[derive(Default)]
struct Uses {
    /// Compared with a plain value, somewhere other than in an unconditional constraint.
    tested: BTreeSet<Var>,
    /// Named by a comparison that may hold beyond 0 and 1.
    computed: BTreeSet<Var>,
}

impl Uses {
    fn add(&mut self, model: &Model, cond: &Cond, is_test: bool) {
        match cond {
            Cond::Compare(a, comparison, b) => {
                let is_plain = a.operands().is_empty() && b.operands().is_empty();
                let is_truth = |side: &Expr| match alone(side) {
                    Some(var) => model
                        .bounds(var)
                        .is_some_and(|it| it.lo >= Rat::ZERO && it.hi <= Rat::ONE),
                    None => side
                        .as_number()
                        .is_some_and(|it| it.is_zero() || it.is_one()),
                };
                let is_copy =
                    is_plain && *comparison == Comparison::Equal && (is_truth(a) || is_truth(b));
                let nexts = cond.vars().into_iter();
                for next in
                    nexts.filter(|&var| matches!(var, Var::Next(_)) && is_boolean(model, var))
                {
                    self.tested.extend((is_test && is_plain).then_some(next));
                    self.computed.extend((!is_copy).then_some(next));
                }
            }
            Cond::Not(inner) => self.add(model, inner, true),
            Cond::All(parts) => parts.iter().for_each(|it| self.add(model, it, is_test)),
            Cond::Any(parts) => parts.iter().for_each(|it| self.add(model, it, true)),
            Cond::Implies(guard, body) => [guard, body]
                .iter()
                .for_each(|it| self.add(model, it, true)),
        }
    }
}

/// The conditions under which `next` takes a value beyond its range.
fn escapes_of(
    scope: &Scope,
    conds: &[Nnf],
    tested: &BTreeSet<Var>,
    next: Var,
) -> Result<Vec<Cond>, Diagnostic> {
    let (model, mut conds) = (scope.model, linked(conds, next));
    // What only tests the unknowns gives none a value, and leaving it out only adds escapes.
    let states =
        |it: &&Literal| it.stance != Stance::Tested && it.vars().into_iter().any(Scope::is_unknown);
    conds.retain(|cond| cond.literals().iter().any(states));
    let is_certain = |it: &Literal| {
        conds
            .iter()
            .any(|cond| matches!(cond, Nnf::Literal(own) if own.source == it.source))
    };
    let (mut signs, mut cases, mut escapes) =
        (Signs::new(scope), Cases::new(conds.clone()), Vec::new());
    while let Some(case) = cases.next(&mut signs)? {
        let Some(Freedom { forcing, confined }) = Freedom::new(&mut signs, &case, tested, next)?
        else {
            continue;
        };
        for end in [0, 1] {
            let mut tests: Vec<Test> = confined
                .iter()
                .flat_map(|&other| within(model, other))
                .collect();
            tests.push(beyond(model, next, end));
            // One bound alone takes it beyond an end only where that end breaks it.
            let at_end = |var| (var == next).then(|| number(end));
            let breaks = |it: &&Literal| decide(&it.cond(), &at_end).signed(false);
            let is_outward = |it: &&&Literal| !it.bounds(scope, next, end == 1);
            let forced: Option<Vec<Cond>> = forcing
                .as_ref()
                .map(|it| it.iter().filter(is_outward).map(breaks).collect());
            if forced.as_ref().is_some_and(Vec::is_empty)
                || signs.all(&case.region, &tests)?.is_none()
            {
                continue;
            }
            // How an angle is read is not settled yet, and leaving that out only adds escapes.
            let is_angle =
                |var: &Var| matches!(var, Var::Wrapped(_)) || scope.unclear.contains(var);
            let is_settled = |it: &Cond| !it.vars().iter().any(is_angle);
            let own = tests
                .iter()
                .map(Test::cond)
                .chain(forced.map(Cond::Any))
                .filter(is_settled);
            let context = case
                .literals
                .iter()
                .filter(|it| !is_certain(it))
                .map(|it| it.cond())
                .filter(is_settled);
            scope.spend(16 * case.literals.len())?;
            escapes.push([Cond::All(own.collect()), Cond::All(context.collect())]);
        }
    }
    let (kept, mut seen) = (if escapes.len() > CASES { 1 } else { 2 }, HashSet::new());
    let escapes = escapes
        .iter()
        .map(|parts| Cond::All(parts[..kept].to_vec()));
    Ok(escapes.filter(|it| seen.insert(it.clone())).collect())
}

/// How a case gives a Boolean its value.
struct Freedom<'a> {
    /// The bounds that may force it out of range. `None` if the case gives it a value outright.
    forcing: Option<Vec<&'a Literal>>,
    /// The other tested Booleans that it depends on, and that no equation determines.
    confined: Vec<Var>,
}

impl<'a> Freedom<'a> {
    /// `None` if nothing gives it a value.
    fn new(
        signs: &mut Signs,
        case: &Case<'a>,
        tested: &BTreeSet<Var>,
        next: Var,
    ) -> Result<Option<Self>, Diagnostic> {
        let (scope, equations) = (signs.scope, case.equations(Stance::Denied));
        // What is limited in a way that 0 and 1 may not suit passes that limit on.
        let ranges = tested.iter().flat_map(|&var| within(scope.model, var));
        let usual: Vec<Test> = equations
            .iter()
            .map(|it| it.test.clone())
            .chain(ranges)
            .collect();
        let (usual, mut limited) = (signs.all(&Region::default(), &usual)?, tested.clone());
        for literal in case.stated(Stance::Asserted).filter(|it| !it.is_equation()) {
            if !usual
                .as_ref()
                .map_or(Ok(false), |usual| signs.implies(usual, &literal.test))?
            {
                limited.extend(literal.vars());
            }
        }
        let need = |var| match limited.contains(&var) {
            _ if is_flowing(scope.model, var) => None,
            true => Need::of(var, true),
            false => case.need(scope, var),
        };
        let causality = causality(&equations, &need).leaning(next, |_| true);
        let mut bounds: Vec<_> = case
            .stated(Stance::Denied)
            .filter(|it| !it.is_equation())
            .collect();
        let is_open = |var: &Var| *var != next && causality.source(*var).is_none();
        let is_for_another = |var: Var| {
            is_open(&var)
                && matches!(var, Var::Next(_))
                && need(var).is_some()
                && !tested.contains(&var)
        };
        bounds.retain(|it| it.vars().contains(&next) && !it.vars().into_iter().any(is_for_another));
        let named = bounds
            .iter()
            .flat_map(|it| it.vars())
            .chain(causality.upstream(next));
        let confined = named
            .filter(|var| is_open(var) && tested.contains(var))
            .collect();
        if causality.source(next).is_some() || confines(scope, bounds.iter().copied(), next) {
            return Ok(Some(Self {
                forcing: None,
                confined,
            }));
        }
        // `on' > on` asks a question, where `on' >= on + 1` counts.
        let is_question = |it: &Literal| {
            it.subjects()
                .iter()
                .filter(|&&var| is_boolean(scope.model, var))
                .count()
                == 2
        };
        bounds.retain(|it| !is_question(it));
        Ok((!bounds.is_empty()).then_some(Self {
            forcing: Some(bounds),
            confined,
        }))
    }
}

fn is_boolean(model: &Model, var: Var) -> bool {
    matches!(var, Var::State(axis) | Var::Next(axis) if model.states[axis].kind == Kind::Bool)
}

fn number(value: u8) -> Expr {
    Expr::number(value.into())
}

/// The next value, at the place where its state is declared.
fn at(model: &Model, next: Var) -> Expr {
    let Var::Next(axis) = next else {
        unreachable!("only next values are tested")
    };
    Expr::new(Node::Var(next), model.states[axis].span)
}

/// That `next` is below 0, or above 1.
fn beyond(model: &Model, next: Var, end: u8) -> Test {
    match end {
        0 => Test::new(&at(model, next), Comparison::Less, &number(0)),
        _ => Test::new(&number(1), Comparison::Less, &at(model, next)),
    }
}

fn within(model: &Model, next: Var) -> [Test; 2] {
    [0, 1].map(|end| beyond(model, next, end).flipped(Comparison::LessOrEqual))
}
