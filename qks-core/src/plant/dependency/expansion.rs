//! A value as `Σ monomial·form`, and the factors that all its terms share. Every step is an identity.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Monomial, Polynomial, Sum};
use crate::model::{Expr, Var};
use crate::number::Rat;
use crate::polyhedra::{Dim, Linear};

/// How many terms may be rewritten as partial fractions.
const REWRITES: usize = 16;

/// `Σ monomial·form`.
pub type Expansion = Sum<Monomial, Linear>;

impl Expansion {
    /// `Σ coefficient·form`. The dims in `params` move from the forms into the monomials.
    pub fn new(terms: &[(Expr, Linear)], params: &BTreeMap<Dim, Var>) -> Self {
        let mut this = Self::default();
        for (coefficient, form) in terms {
            let mut form = form.clone();
            let take = |(dim, var): (&Dim, &Var)| {
                let factor = Linear::constant(form.terms.remove(dim)?);
                Some((Monomial::term(Expr::var(*var), 1), factor))
            };
            let mut parts: Vec<_> = params.iter().filter_map(take).collect();
            parts.push((Monomial::default(), form));
            for (monomial, number) in &Polynomial::of(coefficient) {
                for (param, form) in &parts {
                    this.add(monomial.times(param), form * number);
                }
            }
        }
        this
    }

    pub fn atoms(&self) -> BTreeSet<Expr> {
        self.keys().flat_map(|m| m.keys().cloned()).collect()
    }

    /// The coefficient of each form, with proportional forms as one.
    pub fn by_form(&self) -> Sum<Linear, Polynomial> {
        let term = |(monomial, form): (&Monomial, &Linear)| {
            let (number, form) = form.normalized();
            (form, Polynomial::term(monomial.clone(), number))
        };
        self.iter().map(term).collect()
    }

    /// A factor, and a rest whose first number is 1.
    fn normalized(self) -> (Rat, Self) {
        let lead = (self.values().next()).map_or(Rat::ONE, |form| form.normalized().0);
        let rest = self.scaled(&(Rat::ONE / &lead));
        (lead, rest)
    }

    fn over(self, divisor: &Monomial) -> Self {
        let (inverse, terms) = (divisor.inverse(), self.into_iter());
        terms.map(|(m, form)| (m.times(&inverse), form)).collect()
    }

    /// What multiplies every term, and a rest that is the same for all multiples of this value.
    pub fn factored(mut self) -> (Polynomial, Self) {
        let mut forms = self.by_form().into_iter();
        if let (Some((form, factor)), None) = (forms.next(), forms.next()) {
            return (factor, Self::term(Monomial::default(), form));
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
        for (monomial, form) in &self {
            let group = by_power.entry(monomial.power(atom)).or_default();
            group.add(monomial.clone(), form.clone());
        }
        let (mut factor, mut rests) = (Polynomial::default(), BTreeSet::new());
        let lowest = by_power.keys().copied().reduce(|a, b| 0.clamp(a, b));
        for (power, group) in by_power {
            let monomial = Monomial::term(atom.clone(), power);
            let (lead, rest) = group.over(&monomial).normalized();
            factor.add(monomial, lead);
            rests.insert(rest);
        }
        if let (Some(rest), true) = (rests.pop_first(), rests.is_empty()) {
            return (factor, rest);
        }
        let lowest = Monomial::term(atom.clone(), lowest.unwrap_or(0));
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
                .keys()
                .find_map(|m| Some((m.clone(), partial_fractions(m)?)));
            let Some((monomial, sum)) = found else { break };
            let form = this.remove(&monomial).unwrap_or_default();
            for (monomial, number) in sum {
                this.add(monomial, &form * &number);
            }
        }
        this
    }
}

/// Replaces the last term of a sum that divides this monomial, by that sum less its other terms.
fn partial_fractions(monomial: &Monomial) -> Option<Polynomial> {
    let divisors = monomial.iter().filter(|(_, power)| **power < 0);
    divisors.into_iter().find_map(|(atom, _)| {
        let mut others = Polynomial::of(atom);
        let last = others.keys().next_back()?.clone();
        let number = others.remove(&last)?;
        (!others.is_empty() && last.divides(monomial)).then(|| {
            let whole = Polynomial::term(Monomial::term(atom.clone(), 1), Rat::ONE);
            let rest = Polynomial::term(monomial.times(&last.inverse()), Rat::ONE / number);
            whole.plus(&others.scaled(&Rat::NEG_ONE)).times(&rest)
        })
    })
}
