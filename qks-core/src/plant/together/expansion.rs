//! A value as `Σ monomial·form`, and the factors that all its terms share. Every step is an identity.

use std::collections::{BTreeMap, BTreeSet};

use super::polynomial::{Monomial, Polynomial};
use crate::model::{Expr, Var};
use crate::number::Rat;
use crate::polyhedra::{Dim, Linear};

/// How many terms may be rewritten as partial fractions.
const REWRITES: usize = 16;

/// `Σ monomial·form`, with no zero form.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expansion(pub BTreeMap<Monomial, Linear>);

impl Expansion {
    /// `Σ coefficient·form`. The dims in `params` move from the forms into the monomials.
    pub fn new(terms: &[(Expr, Linear)], params: &BTreeMap<Dim, Var>) -> Self {
        let mut this = Self::default();
        for (coefficient, form) in terms {
            let mut form = form.clone();
            let take = |(dim, var): (&Dim, &Var)| {
                let factor = Linear::constant(form.terms.remove(dim)?);
                Some((Monomial::of(&Expr::var(*var), 1), factor))
            };
            let mut parts: Vec<_> = params.iter().filter_map(take).collect();
            parts.push((Monomial::default(), form));
            for (monomial, number) in &Polynomial::of(coefficient).0 {
                for (param, form) in &parts {
                    this.add(monomial.times(param), &(form * number));
                }
            }
        }
        this
    }

    fn add(&mut self, monomial: Monomial, form: &Linear) {
        let sum = &self.0.remove(&monomial).unwrap_or_default() + form;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn atoms(&self) -> BTreeSet<Expr> {
        self.0.keys().flat_map(|m| m.0.keys().cloned()).collect()
    }

    /// The coefficient of each form, with proportional forms as one.
    pub fn by_form(&self) -> BTreeMap<Linear, Polynomial> {
        let mut forms: BTreeMap<Linear, Polynomial> = BTreeMap::new();
        for (monomial, form) in &self.0 {
            let (number, form) = form.normalized();
            forms
                .entry(form)
                .or_default()
                .add(monomial.clone(), &number);
        }
        forms
    }

    /// A factor, and a rest whose first number is 1.
    fn normalized(self) -> (Rat, Self) {
        let lead = self
            .0
            .values()
            .next()
            .map_or(Rat::ONE, |form| form.normalized().0);
        let inverse = Rat::ONE / &lead;
        let terms = self.0.into_iter().map(|(m, form)| (m, &form * &inverse));
        (lead, Self(terms.collect()))
    }

    fn over(self, divisor: &Monomial) -> Self {
        let inverse = divisor.inverse();
        Self(
            self.0
                .into_iter()
                .map(|(m, form)| (m.times(&inverse), form))
                .collect(),
        )
    }

    /// What multiplies every term, and a rest that is the same for all multiples of this value.
    pub fn factored(mut self) -> (Polynomial, Self) {
        let mut forms = self.by_form();
        if let (Some((form, factor)), true) = (forms.pop_first(), forms.is_empty()) {
            return (factor, Self(BTreeMap::from([(Monomial::default(), form)])));
        }
        let mut factor = Polynomial::number(Rat::ONE);
        for atom in self.atoms() {
            let (own, rest) = self.without(&atom);
            (factor, self) = (factor.times(&own), rest);
        }
        let (lead, rest) = self.normalized();
        (factor.scaled(&lead), rest)
    }

    /// Takes out all of one atom if its powers multiply the same thing, and else its lowest power.
    fn without(self, atom: &Expr) -> (Polynomial, Self) {
        let mut by_power: BTreeMap<i32, Self> = BTreeMap::new();
        for (monomial, form) in &self.0 {
            let group = by_power.entry(monomial.power(atom)).or_default();
            group.add(monomial.clone(), form);
        }
        let (mut factor, mut rests) = (Polynomial::default(), BTreeSet::new());
        let lowest = by_power.keys().copied().reduce(|a, b| 0.clamp(a, b));
        for (power, group) in by_power {
            let monomial = Monomial::of(atom, power);
            let (lead, rest) = group.over(&monomial).normalized();
            factor.add(monomial, &lead);
            rests.insert(rest);
        }
        if let (Some(rest), true) = (rests.pop_first(), rests.is_empty()) {
            return (factor, rest);
        }
        let lowest = Monomial::of(atom, lowest.unwrap_or(0));
        (
            Polynomial::term(lowest.clone(), Rat::ONE),
            self.over(&lowest),
        )
    }

    /// With `p/(p + q)` written as `1 − q/(p + q)`, which shows that the two move together.
    pub fn in_partial_fractions(&self) -> Self {
        let mut this = self.clone();
        for _ in 0..REWRITES {
            let found = this
                .0
                .keys()
                .find_map(|m| Some((m.clone(), partial_fractions(m)?)));
            let Some((monomial, sum)) = found else { break };
            let form = this.0.remove(&monomial).unwrap_or_default();
            for (monomial, number) in sum.0 {
                this.add(monomial, &(&form * &number));
            }
        }
        this
    }
}

/// Replaces the last term of a sum that divides this monomial, by that sum less its other terms.
fn partial_fractions(monomial: &Monomial) -> Option<Polynomial> {
    let divisors = monomial.0.iter().filter(|(_, power)| **power < 0);
    divisors.into_iter().find_map(|(atom, _)| {
        let mut others = Polynomial::of(atom);
        let (last, number) = others.0.pop_last()?;
        (!others.0.is_empty() && last.divides(monomial)).then(|| {
            let whole = Polynomial::term(Monomial::of(atom, 1), Rat::ONE);
            let rest = Polynomial::term(monomial.times(&last.inverse()), Rat::ONE / number);
            whole.plus(&others.scaled(&Rat::NEG_ONE)).times(&rest)
        })
    })
}
