//! Which tests can hold together. Each monomial counts as a variable of its own, so a region that
//! is found empty is empty, and one that is not may still be.

use std::collections::{BTreeMap, BTreeSet};

use super::fraction::numerator;
use super::scope::Scope;
use crate::algebra::{Monomial, Polynomial, Sum, alone, is_coefficient, negative};
use crate::error::Diagnostic;
use crate::model::{Comparison, Expr, Function, Node, Var};
use crate::number::{Bounds, Rat};
use crate::plant::derivative::{Guard, Test};
use crate::polyhedra::{Dim, Linear, Rel, Row, Simplex};

/// What one question to the simplex costs, besides a unit for each test of its region.
const WORK: usize = 8;

/// Where some tests all hold. The default is everywhere.
#[derive(Clone, Default)]
pub struct Region {
    /// None of them follows from those before it.
    pub tests: Guard,
    simplex: Simplex,
}

pub struct Signs<'a> {
    pub scope: &'a Scope<'a>,
    /// The dim of each monomial, and the rows that bound it if it is constant within a period.
    dims: BTreeMap<Monomial, Dim>,
    bounds: Vec<Vec<Row>>,
    /// The dims of Booleans and integers.
    whole: BTreeSet<Dim>,
    /// Polynomials with their positive leading coefficient, and a form of the same sign.
    surfaces: Vec<(Polynomial, Polynomial, Linear)>,
    forms: BTreeMap<Expr, Linear>,
}

impl<'a> Signs<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        Self {
            scope,
            dims: BTreeMap::new(),
            bounds: Vec::new(),
            whole: BTreeSet::new(),
            surfaces: Vec::new(),
            forms: BTreeMap::new(),
        }
    }

    /// The part of `region` where `test` holds, unless that is empty.
    pub fn and(&mut self, region: &Region, test: &Test) -> Result<Option<Region>, Diagnostic> {
        let (simplex, row) = self.question(region, test)?;
        let Some(simplex) = simplex.filter(|simplex| !simplex.implies(&row)) else {
            return Ok(Some(region.clone()));
        };
        Ok(simplex.and([&row]).map(|simplex| Region {
            tests: [region.tests.as_slice(), std::slice::from_ref(test)].concat(),
            simplex,
        }))
    }

    pub fn all(&mut self, region: &Region, tests: &[Test]) -> Result<Option<Region>, Diagnostic> {
        let mut region = region.clone();
        for test in tests {
            match self.and(&region, test)? {
                Some(smaller) => region = smaller,
                None => return Ok(None),
            }
        }
        Ok(Some(region))
    }

    pub fn implies(&mut self, region: &Region, test: &Test) -> Result<bool, Diagnostic> {
        let (simplex, row) = self.question(region, test)?;
        Ok(simplex.is_none_or(|simplex| simplex.implies(&row)))
    }

    /// Disjoint guards whose union is `region` less the `covers`.
    pub fn subtract(
        &mut self,
        region: &Region,
        covers: &[Guard],
    ) -> Result<Vec<Guard>, Diagnostic> {
        let (mut todo, mut rest) = (vec![(region.clone(), covers)], Vec::new());
        while let Some((mut part, covers)) = todo.pop() {
            let Some((cover, covers)) = covers.split_first() else {
                rest.extend(self.all(&Region::default(), &reversed(part.tests))?);
                continue;
            };
            if self.all(&part, cover)?.is_none() {
                todo.push((part, covers));
                continue;
            }
            for test in cover {
                for negation in test.negations() {
                    todo.extend(self.and(&part, &negation)?.map(|outside| (outside, covers)));
                }
                match self.and(&part, test)? {
                    Some(inside) => part = inside,
                    None => break,
                }
            }
        }
        Ok(rest.into_iter().map(|region| region.tests).collect())
    }

    /// The test's row, and the region with the bounds of that row's dims.
    fn question(
        &mut self,
        region: &Region,
        test: &Test,
    ) -> Result<(Option<Simplex>, Row), Diagnostic> {
        self.scope.spend(WORK + region.tests.len())?;
        let form = match self.forms.get(&test.value) {
            Some(form) => form.clone(),
            None => {
                self.scope.spend(test.value.size())?;
                let form = self.form(&test.value);
                self.forms.insert(test.value.clone(), form.clone());
                form
            }
        };
        let bounds = form.dims().flat_map(|dim| &self.bounds[dim as usize]);
        let simplex = (region.simplex).and(bounds.filter(|row| !region.simplex.implies(row)));
        let rel = match test.comparison {
            Comparison::Less => Rel::Below,
            Comparison::LessOrEqual => Rel::AtMost,
            Comparison::Equal => Rel::Equal,
        };
        // Between whole numbers, less is less by one.
        let row = match form.row(rel) {
            row if rel == Rel::Below && row.dims().all(|dim| self.whole.contains(&dim)) => {
                Row::new(row.terms().to_vec(), row.constant() + 1, Rel::AtMost)
            }
            row => row,
        };
        Ok((simplex, row))
    }

    /// A form with the sign of `value`. Values that differ by a factor of one sign that names only
    /// parameters, as the current and the voltage of a resistor do, get the same form.
    fn form(&mut self, value: &Expr) -> Linear {
        let mut whole = numerator(self.scope, &self.without_sure_abs(value));
        let mut groups: Sum<Monomial, Polynomial> = Sum::default();
        for (monomial, factor) in &whole {
            let part = |is_param| {
                let powers = monomial.clone().into_iter();
                powers
                    .filter(|it| is_coefficient(&it.0) == is_param)
                    .collect()
            };
            groups.add(part(false), Polynomial::term(part(true), factor.clone()));
        }
        let Some((_, lead)) = groups.last_key_value() else {
            return Linear::default();
        };
        let Some(is_positive) = self.scope.is_positive(&lead.expr()) else {
            return self.linear(&whole);
        };
        let sign = if is_positive { Rat::ONE } else { Rat::NEG_ONE };
        let lead = lead.scaled(&sign);
        if let Some(quotient) = divided(&groups, &lead) {
            return self.linear(&quotient);
        }
        whole = whole.scaled(&sign);
        let known = self.surfaces.iter().find(|(other, its_lead, _)| {
            (whole.product(its_lead)).is_some_and(|product| Some(product) == other.product(&lead))
        });
        if let Some((.., form)) = known {
            return form * &sign;
        }
        let form = self.linear(&whole);
        self.surfaces.push((whole, lead, form.clone()));
        &form * &sign
    }

    /// The same value, with each `abs` taken of parameters whose sign is known.
    fn without_sure_abs(&self, value: &Expr) -> Expr {
        let value = value.map_operands(|part| self.without_sure_abs(part));
        let Node::Call(Function::Abs, inner) = value.node() else {
            return value;
        };
        match is_coefficient(inner).then(|| self.scope.range(inner)) {
            Some(Some(range)) if range.lo >= Rat::ZERO => inner.clone(),
            Some(Some(range)) if range.hi <= Rat::ZERO => negative(inner),
            _ => value,
        }
    }

    fn linear(&mut self, polynomial: &Polynomial) -> Linear {
        let mut form = Linear::default();
        for (monomial, factor) in polynomial {
            match monomial.is_empty() {
                true => form.constant = factor.clone(),
                false => form.terms.add(self.dim(monomial), factor.clone()),
            }
        }
        form
    }

    fn dim(&mut self, monomial: &Monomial) -> Dim {
        if let Some(&dim) = self.dims.get(monomial) {
            return dim;
        }
        let (dim, term) = (self.bounds.len() as Dim, monomial.expr(&Rat::ONE));
        let is_whole = alone(&term).is_some_and(|var| self.scope.model.is_discrete(var));
        self.whole.extend(is_whole.then_some(dim));
        let is_kept = |var: &Var| {
            is_whole || !Scope::is_unknown(*var) && !self.scope.continuous.contains(var)
        };
        let bounds = term
            .vars()
            .iter()
            .all(is_kept)
            .then(|| self.scope.range(&term));
        let rows = |bounds: Bounds| Linear::dim(dim).within(&bounds).to_vec();
        self.bounds
            .push(bounds.flatten().map(rows).unwrap_or_default());
        self.dims.insert(monomial.clone(), dim);
        dim
    }
}

/// The sum of the groups over `by`, if each is an exact multiple of it.
fn divided(groups: &Sum<Monomial, Polynomial>, by: &Polynomial) -> Option<Polynomial> {
    let (first, its_factor) = by.first_key_value()?;
    let mut quotient = Polynomial::default();
    for (monomial, group) in groups {
        let ratio = group.get(first)? / its_factor;
        (by.scaled(&ratio) == *group).then_some(())?;
        quotient.add(monomial.clone(), ratio);
    }
    Some(quotient)
}

/// Later tests often imply earlier ones, which drop out if they come last.
pub fn reversed(mut tests: Guard) -> Guard {
    tests.reverse();
    tests
}
