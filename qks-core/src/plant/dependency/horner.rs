//! The Horner form of a value: nested products, each of which is bounded on its own.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use crate::algebra::Sum;
use crate::enclosure::{self, Domain, Linearized, Undefined};
use crate::model::{Expr, Node};
use crate::number::{Bounds, Rat, to_f64};
use crate::polyhedra::{Dim, Linear};

/// `exact + Σ gain·inner`. Bounding it loses nothing if no two gains share a parameter.
#[derive(Clone, Debug)]
pub struct Horner<G = Gain> {
    pub exact: Linear,
    pub products: Vec<(G, Horner<G>)>,
}

/// An uncertain factor.
#[derive(Clone, Debug)]
pub struct Gain {
    /// It names the parameters that the gain depends on.
    pub name: Expr,
    pub bounds: Bounds,
}

impl<G> Default for Horner<G> {
    fn default() -> Self {
        Linear::default().into()
    }
}

impl<G> From<Linear> for Horner<G> {
    fn from(exact: Linear) -> Self {
        Self {
            exact,
            products: Vec::new(),
        }
    }
}

impl<G> Horner<G> {
    pub fn add(&mut self, other: Self) {
        self.exact += &other.exact;
        self.products.extend(other.products);
    }

    pub fn times(self, factor: &Rat) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        let products = self.products.into_iter();
        Self {
            exact: &self.exact * factor,
            products: products
                .map(|(gain, inner)| (gain, inner.times(factor)))
                .collect(),
        }
    }

    pub fn dims(&self) -> BTreeSet<Dim> {
        let inner = self.products.iter().flat_map(|(_, inner)| inner.dims());
        self.exact.dims().chain(inner).collect()
    }

    /// All its gains, the inner ones too.
    pub fn gains(&self) -> Vec<&G> {
        let products = self.products.iter();
        products
            .flat_map(|(gain, inner)| [vec![gain], inner.gains()].concat())
            .collect()
    }
}

impl Horner<Expr> {
    pub fn bounded(self, domain: Domain) -> Result<Horner, Undefined> {
        let mut horner = Horner::from(self.exact);
        for (name, inner) in self.products {
            let bounds = enclosure::range(&name, domain)?;
            horner.add_product(Gain { name, bounds }, inner.bounded(domain)?);
        }
        Ok(horner)
    }
}

impl Horner {
    pub fn add_product(&mut self, gain: Gain, inner: Self) {
        if gain.bounds.lo == gain.bounds.hi {
            self.add(inner.times(&gain.bounds.lo));
        } else {
            self.products.push((gain, inner));
        }
    }

    /// Adds `factor` times a number within `bounds` that nothing else depends on.
    pub fn add_interval(&mut self, bounds: Bounds, factor: Rat) {
        let name = Expr::number(Rat::ZERO);
        self.add_product(Gain { name, bounds }, Linear::constant(factor).into());
    }

    /// Whether it lies between parallel planes.
    pub fn is_flat(&self) -> bool {
        self.products
            .iter()
            .all(|(_, inner)| inner.dims().is_empty())
    }

    /// `Σ gain·form`, with one product for each parameter and a small one for what is left of each
    /// gain. To first order that is exact, however the gains depend on the parameters.
    pub fn linearized(terms: Vec<(Expr, Linearized, Linear)>, domain: Domain) -> Self {
        let (mut horner, mut forms) = (Self::default(), Sum::<_, Linear>::default());
        for (name, Linearized { slopes, rest }, form) in terms {
            let mut parts = vec![name.clone()];
            for (var, slope) in slopes {
                parts.push(Expr::new(
                    Node::Mul(Expr::number(-&slope), Expr::var(var)),
                    name.span,
                ));
                forms.add(var, &form * &slope);
            }
            let name = Expr::new(Node::Sum(parts), name.span);
            horner.add_product(Gain { name, bounds: rest }, form.into());
        }
        for (var, form) in forms {
            let gain = Gain {
                name: Expr::var(var),
                bounds: domain(var),
            };
            horner.add_product(gain, form.into());
        }
        horner
    }

    /// Its value with each gain at its middle, and how far its uncertain constants move that.
    pub fn nominal(&self) -> (Linear, Rat) {
        if let Some(bounds) = self.bounds(&|_| None) {
            return (
                Linear::constant(bounds.middle()),
                bounds.width() / Rat::from(2),
            );
        }
        let (mut form, mut radius) = (self.exact.clone(), Rat::ZERO);
        for (gain, inner) in &self.products {
            let (middle, (own, spread)) = (gain.bounds.middle(), inner.nominal());
            form = &form + &(&own * &middle);
            radius += (&spread * middle).abs();
            if own.terms.is_empty() {
                radius += gain.bounds.width() / Rat::from(2) * (own.constant.abs() + spread);
            }
        }
        (form, radius)
    }

    /// Bounds on its value over a box, if all its dims are bounded.
    pub fn bounds(&self, sizes: &dyn Fn(Dim) -> Option<Bounds>) -> Option<Bounds> {
        let add = |sum: Bounds, (gain, inner): &(Gain, Self)| {
            let (gain, inner) = (&gain.bounds, inner.bounds(sizes)?);
            let ends = [&gain.lo, &gain.hi].map(|end| [end * &inner.lo, end * &inner.hi]);
            let ends = ends.as_flattened().iter();
            Some(Bounds::new(
                sum.lo + ends.clone().min()?,
                sum.hi + ends.max()?,
            ))
        };
        self.products
            .iter()
            .try_fold(self.exact.bounds(sizes)?, add)
    }

    /// Calls `f` with each product, and with how much at most the gains around it magnify it.
    pub fn each<'a>(&'a self, weight: f64, f: &mut dyn FnMut(f64, &'a Gain, &'a Self)) {
        for (gain, inner) in &self.products {
            f(weight, gain, inner);
            inner.each(weight * to_f64(&gain.bounds.magnitude()), f);
        }
    }
}
