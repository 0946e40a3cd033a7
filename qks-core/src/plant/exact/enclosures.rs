//! Ways to write each increment as products of uncertain gains and forms.
//!
//! The first keeps `x' − x = Φ·f` factored, so every error vanishes where `f` does. It loses where
//! one parameter moves both `Φ` and `f`, as in a stiff equation, and then two others may help.

use std::collections::{BTreeMap, BTreeSet};

use super::system::System;
use crate::algebra::{Polynomial, sum};
use crate::enclosure::{Column, Domain, Gains, Integrals, Undefined};
use crate::model::{Expr, Var};
use crate::number::Rat;
use crate::plant::dependency::{Expansion, Gain, Horner, WidthEstimate, nested, shortest};
use crate::polyhedra::Linear;

/// With a smaller share of its width in doubt, the factored way stands alone.
const OVERLAP: f64 = 1.0 / 32.0;
/// Another way is added if it narrows the step by this share on average.
const HELP: f64 = 1.0 / 32.0;
/// The factored way is dropped if another is narrower by this share.
const LEAD: f64 = 0.75;

/// The increment of one state.
pub struct Increment {
    pub factored: Horner,
    /// Each of these holds it. There is at least one, and the narrowest is first.
    pub ways: Vec<Horner>,
}

/// Finds the gains of one system.
pub struct Integrator<'a> {
    pub integrals: &'a Integrals,
    pub period: &'a Rat,
    pub domain: Domain<'a>,
}

impl<'a> Integrator<'a> {
    pub fn increments(&self, system: &System) -> Result<Vec<Increment>, Undefined> {
        let (a, sizes) = (matrix(system), |dim| system.size(dim));
        let (mut increments, mut expanded) = (Vec::new(), None);
        let (columns, inner) = self.factored(system)?;
        let gains = self
            .integrals
            .gains(&a, &columns, self.period, self.domain)?;
        for row in 0..a.len() {
            let factored = products(&gains, row, &names(&a, &columns), inner.clone());
            let mut ways = vec![factored.clone()];
            let estimate = WidthEstimate::new(&factored, &sizes);
            if estimate.overlap(&factored) > OVERLAP {
                let expanded = expanded.get_or_insert_with(|| self.expanded(system, &a));
                let others = expanded.iter().flat_map(|it| it.ways(row, self.domain));
                ways = best(&estimate, factored.clone(), others);
            }
            increments.push(Increment { factored, ways });
        }
        Ok(increments)
    }

    /// Each rate as one factor times the rest. Rates with the same rest share a column.
    fn factored(&self, system: &System) -> Result<(Vec<Column>, Vec<Horner>), Undefined> {
        let named: BTreeSet<Var> = system
            .rates
            .iter()
            .flatten()
            .flat_map(|(by, _)| by.vars())
            .collect();
        let dims = system.dims.iter();
        let params =
            dims.filter_map(|(dim, it)| Some((*dim, it.param.filter(|var| named.contains(var))?)));
        let params = params.collect();
        let mut vectors: BTreeMap<Expansion, Vec<Polynomial>> = BTreeMap::new();
        for (row, rate) in system.rates.iter().enumerate() {
            let (factor, rest) = shortest(Expansion::new(rate, &params)).factored();
            if !rest.is_empty() {
                vectors.entry(rest).or_insert_with(|| zeros(system))[row] = factor;
            }
        }
        let column = |(rest, vector): (Expansion, Vec<Polynomial>)| {
            let inner = nested(rest).bounded(self.domain)?;
            Ok((column(&vector, inner.dims().is_empty()), inner))
        };
        vectors.into_iter().map(column).collect()
    }

    /// A column for each form with an uncertain coefficient, and for each dim of the other forms.
    fn expanded(&self, system: &System, a: &[Vec<Expr>]) -> Option<Expanded<'a>> {
        let mut vectors: BTreeMap<Linear, Vec<Polynomial>> = BTreeMap::new();
        for (row, rate) in system.rates.iter().enumerate() {
            for (by, form) in rate {
                let mut forms = vec![form.clone()];
                if by.as_number().is_some() {
                    let dims = form.terms.iter().map(|(dim, x)| &Linear::dim(*dim) * x);
                    forms = dims
                        .chain([Linear::constant(form.constant.clone())])
                        .collect();
                }
                for (factor, form) in forms
                    .iter()
                    .filter(|it| !it.is_zero())
                    .map(Linear::normalized)
                {
                    let entry = &mut vectors.entry(form).or_insert_with(|| zeros(system))[row];
                    *entry = Polynomial::of(by).scaled(&factor).plus(entry);
                }
            }
        }
        let columns = vectors
            .iter()
            .map(|(form, vector)| column(vector, form.terms.is_empty()));
        let columns: Vec<Column> = columns.collect();
        Some(Expanded {
            gains: self
                .integrals
                .gains(a, &columns, self.period, self.domain)
                .ok()?,
            names: names(a, &columns),
            forms: vectors.into_keys().collect(),
        })
    }
}

struct Expanded<'a> {
    gains: Gains<'a>,
    names: Vec<Expr>,
    forms: Vec<Linear>,
}

impl Expanded<'_> {
    /// With one product for each form, and with one for each parameter.
    fn ways(&self, row: usize, domain: Domain) -> Vec<Horner> {
        let forms = self.forms.iter().cloned();
        let apart = products(
            &self.gains,
            row,
            &self.names,
            forms.clone().map(Horner::from).collect(),
        );
        let term = |(column, form)| {
            Some((
                Clone::clone(&self.names[column]),
                self.gains.linearized(row, column)?,
                form,
            ))
        };
        let terms: Option<Vec<_>> = forms.enumerate().map(term).collect();
        let linearized = terms.map(|terms| Horner::linearized(terms, domain));
        [apart].into_iter().chain(linearized).collect()
    }
}

fn zeros(system: &System) -> Vec<Polynomial> {
    vec![Polynomial::default(); system.axes.len()]
}

fn matrix(system: &System) -> Vec<Vec<Expr>> {
    let entry = |rate: &[(Expr, Linear)], axis| {
        let parts = rate
            .iter()
            .filter_map(|(by, form)| Some(Polynomial::of(by).scaled(form.terms.get(axis)?)));
        parts.fold(Polynomial::default(), |a, b| a.plus(&b)).expr()
    };
    let row = |rate: &Vec<_>| system.axes.iter().map(|axis| entry(rate, axis)).collect();
    system.rates.iter().map(row).collect()
}

/// An action changes the numbers in a constant, so a constant goes term by term. The actions then
/// ask for the same vectors.
fn column(vector: &[Polynomial], is_constant: bool) -> Column {
    if !is_constant {
        let lead = vector
            .iter()
            .map(Polynomial::lead)
            .find(|lead| !lead.is_zero())
            .unwrap_or(Rat::ONE);
        let entries = vector
            .iter()
            .map(|entry| entry.scaled(&(Rat::ONE / &lead)).expr())
            .collect();
        return vec![(lead, entries)];
    }
    let mut column = Vec::new();
    for (row, entry) in vector.iter().enumerate() {
        for (monomial, number) in entry {
            let mut unit = vec![Expr::number(Rat::ZERO); vector.len()];
            unit[row] = monomial.expr(&Rat::ONE);
            column.push((number.clone(), unit));
        }
    }
    column
}

/// For each column, something that names what its gains depend on. The rounding of a matrix that
/// is not rational counts as one more parameter.
fn names(a: &[Vec<Expr>], columns: &[Column]) -> Vec<Expr> {
    let mut shared: Vec<Expr> = a
        .iter()
        .flatten()
        .filter(|entry| entry.as_number().is_none())
        .cloned()
        .collect();
    shared.extend((!shared.is_empty()).then(|| Expr::var(Var::Rounding)));
    let name = |column: &Column| {
        sum(column
            .iter()
            .flat_map(|(_, b)| b)
            .chain(&shared)
            .cloned()
            .collect())
    };
    columns.iter().map(name).collect()
}

fn products(gains: &Gains, row: usize, names: &[Expr], inner: Vec<Horner>) -> Horner {
    let mut horner = Horner::default();
    for ((name, bounds), inner) in names
        .iter()
        .cloned()
        .zip(gains.bounds[row].clone())
        .zip(inner)
    {
        horner.add_product(Gain { name, bounds }, inner);
    }
    horner
}

/// The narrowest way, and those that are clearly narrower somewhere. Few of the points at which
/// they are compared lie near an equilibrium, so the factored way gets the benefit of the doubt.
fn best(
    estimate: &WidthEstimate,
    factored: Horner,
    others: impl Iterator<Item = Horner>,
) -> Vec<Horner> {
    let mut widths = estimate.widths(&factored);
    let measured = |horner: Horner| {
        let own = estimate.widths(&horner);
        (own.lead(&widths), own, horner)
    };
    let mut others: Vec<_> = others.map(measured).collect();
    others.sort_by(|a, b| b.0.total_cmp(&a.0));
    let lead = others.first().map_or(0.0, |(lead, ..)| *lead);
    let mut ways = Vec::new();
    for (_, own, horner) in others {
        if own.help(&widths) > HELP {
            widths = widths.least(&own);
            ways.push(horner);
        }
    }
    if lead < LEAD || ways.is_empty() {
        ways.insert(if lead > LEAD / 3.0 { ways.len() } else { 0 }, factored);
    }
    // Each way adds rows to every piece.
    ways.truncate(2);
    ways
}
