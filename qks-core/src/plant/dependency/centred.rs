//! The centred form, for coefficients that share no factor: each as a multiple of something common,
//! plus a small rest.

use super::expansion::Expansion;
use super::horner::Horner;
use super::width::WidthEstimate;
use crate::algebra::{Monomial, Polynomial};
use crate::enclosure::{Domain, Linearized, floor_to, linearize};
use crate::model::Expr;
use crate::number::{Rat, from_f64, to_f64};
use crate::polyhedra::Linear;

type Term = (Expr, Linearized, Linear);

/// The same value with the parameters themselves as what is common, and with its widest coefficient.
pub fn centred(value: &Expansion, estimate: &WidthEstimate, domain: Domain) -> Vec<Horner> {
    let mut value = value.clone();
    let exact = value.remove(&Monomial::default()).unwrap_or_default();
    let term =
        |(form, by): (Linear, Polynomial)| Some((by.expr(), linearize(&by.expr(), domain)?, form));
    let Some(terms) = value
        .by_form()
        .into_iter()
        .map(term)
        .collect::<Option<Vec<Term>>>()
    else {
        return Vec::new();
    };
    let mut ways = Vec::from_iter(by_widest(&terms, estimate, domain));
    ways.push(Horner::linearized(terms, domain));
    ways.iter_mut()
        .for_each(|way| way.add(exact.clone().into()));
    ways
}

/// Two functions of one parameter often bend alike, so they are nearer to each other than to a line.
fn by_widest(terms: &[Term], estimate: &WidthEstimate, domain: Domain) -> Option<Horner> {
    let dot = |a: &Linearized, b: &Linearized| {
        let mut sum = 0.0;
        for (var, own) in &a.slopes {
            for (_, other) in b.slopes.iter().filter(|(other, _)| other == var) {
                let width = domain(*var).width();
                sum += to_f64(&(own * other * &width * &width));
            }
        }
        sum
    };
    let width = |(_, by, form): &&Term| {
        dot(by, by).sqrt() * estimate.span(&form.clone().into()).magnitude()
    };
    let (pivot, line, _) = terms.iter().max_by(|a, b| width(a).total_cmp(&width(b)))?;
    let (mut horner, mut common) = (Horner::<Expr>::default(), Linear::default());
    for (name, by, form) in terms {
        let share = dot(by, line) / dot(line, line);
        let share = from_f64(floor_to(share, share.abs() / 65536.0))?;
        common = &common + &(form * &share);
        let rest = Polynomial::of(pivot)
            .scaled(&(Rat::ZERO - share))
            .plus(&Polynomial::of(name));
        horner.products.push((rest.expr(), form.clone().into()));
    }
    horner.products.push((pivot.clone(), common.into()));
    horner.bounded(domain).ok()
}
