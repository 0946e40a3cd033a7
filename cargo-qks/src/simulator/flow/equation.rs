//! A model's differential equation, and the surfaces on which it switches.

use qks_core::internals::{Cond, Model, Var, to_f64};

use super::implicit::Implicit;
use super::laws::{self, Clauses};
use crate::simulator::layout::{Layout, ends};
use crate::simulator::solver::{Compiler, Ends, Relation, Term};

pub struct Equation {
    pub period: f64,
    pub coordinates: Vec<Coordinate>,
    pub laws: Laws,
    pub surfaces: Vec<Surface>,
    /// Whether the rate is one affine function of the states, for as long as the draws stay the same.
    pub is_affine: bool,
    /// Whether a limit or a range may end a mode.
    pub has_limited_modes: bool,
    /// The number of variables, which are the slots that all problems share, and of all slots.
    pub variables: usize,
    pub slots: usize,
    /// The slot and the range of each parameter in the laws that is not held.
    pub gusts: Vec<(usize, Ends)>,
    /// The slots whose draws may change within a period.
    pub varying: Vec<usize>,
}

/// A state that has a derivative.
pub struct Coordinate {
    pub state: usize,
    pub rate_slot: usize,
    pub next_slot: usize,
    /// A power of two near its largest value, so that dividing by it is exact.
    pub scale: f64,
    /// Its range, if it wraps and its value matters during the period.
    pub turn: Option<Ends>,
}

pub enum Laws {
    /// Each rate, with its slot. No equation determines an auxiliary, so all are held.
    Explicit(Vec<(usize, Term)>),
    Implicit(Box<Implicit>),
}

/// Where the integration has to stop.
#[derive(PartialEq)]
pub enum Surface {
    /// The zeros of a term in the states and in what is held.
    Known(Term),
    /// The same for a term that needs the laws solved.
    Solved(Term),
    /// The seam of this coordinate.
    Seam(usize),
}

impl Equation {
    /// `None` if no state has a derivative.
    pub fn new(model: &Model, layout: &Layout) -> Option<Self> {
        let clauses = Clauses::new(model);
        let laws = compiled(model, &clauses, layout);
        let has_limits = !clauses.limits.is_empty();
        let mut conds = [clauses.laws, clauses.limits].concat();
        let gusts = gusts(model, layout, &conds);
        let mut varying: Vec<usize> = gusts.iter().map(|gust| gust.0).collect();
        let (variables, mut slots) = (layout.vars.len(), layout.vars.len());
        let (mut ranges, mut has_limited_modes) = (Vec::new(), false);
        if let Laws::Implicit(laws) = &laws {
            varying.extend(&laws.open);
            slots = laws.problem.slots.len();
            if !laws.open.is_empty() {
                ranges = laws.faces();
                has_limited_modes = has_limits || !ranges.is_empty();
            }
        }
        let is_watched = model.spec.between_samples;
        let avoid = model.spec.avoid.as_ref().filter(|_| is_watched);
        conds.extend(avoid.map(|set| set.cond.clone()));
        let coordinates = coordinates(model, layout, &conds);
        let mut equation = Self {
            period: to_f64(model.period.as_ref().filter(|_| !coordinates.is_empty())?),
            coordinates,
            laws,
            surfaces: Vec::new(),
            is_affine: false,
            has_limited_modes,
            variables,
            slots,
            gusts,
            varying,
        };

        let (terms, mut borders) = equation.terms();
        borders.extend(ranges);
        if is_watched {
            borders.extend(equation.limits(model, layout));
        }
        terms
            .iter()
            .chain(&borders.clone())
            .for_each(|term| term.corners(&mut borders));
        borders
            .into_iter()
            .for_each(|term| equation.add_surface(term));
        equation
            .surfaces
            .sort_by_key(|it| matches!(it, Surface::Solved(_)));
        let seams = equation.coordinates.iter().enumerate();
        let seams = seams.filter_map(|(at, own)| own.turn.map(|_| Surface::Seam(at)));
        equation.surfaces.extend(seams);
        let is_affine = |term: &Term| term.is_affine(&|slot| equation.may_move(slot));
        equation.is_affine = equation.surfaces.is_empty() && terms.iter().all(is_affine);
        Some(equation)
    }

    /// Whether there may be states in which the laws have no solution.
    pub fn has_edges(&self) -> bool {
        matches!(self.laws, Laws::Implicit(_)) && !self.surfaces.is_empty()
    }

    /// Whether the laws name a slot.
    pub fn names(&self, slot: usize) -> bool {
        match &self.laws {
            Laws::Explicit(rates) => rates.iter().any(|rate| rate.1.uses(&|own| own == slot)),
            Laws::Implicit(laws) => laws.names(slot),
        }
    }

    fn is_unknown_real(&self, slot: usize) -> bool {
        matches!(&self.laws, Laws::Implicit(laws) if laws.roles.is_unknown_real(slot))
    }

    fn may_move(&self, slot: usize) -> bool {
        self.is_unknown_real(slot) || self.coordinates.iter().any(|own| own.state == slot)
    }

    /// The terms of the laws that determine values, and those that test them.
    fn terms(&self) -> (Vec<Term>, Vec<Term>) {
        let atoms = match &self.laws {
            Laws::Explicit(rates) => {
                return (
                    rates.iter().map(|rate| rate.1.clone()).collect(),
                    Vec::new(),
                );
            }
            Laws::Implicit(laws) => laws.problem.formula.atoms(),
        };
        let (mut equations, mut tests) = (Vec::new(), Vec::new());
        for atom in atoms {
            let has_unknown = atom.term.uses(&|slot| self.is_unknown_real(slot));
            match atom.relation {
                Relation::Equal if has_unknown => equations.push(atom.term.clone()),
                _ => tests.push(atom.term.clone()),
            }
        }
        (equations, tests)
    }

    /// The borders of the ranges and of `avoid`. A path that stops at each misses no wall.
    fn limits(&self, model: &Model, layout: &Layout) -> Vec<Term> {
        let faces = |own: &Coordinate| {
            let range = ends(&model.states[own.state].bounds());
            range.map(|end| Term::Slot(own.state).minus(Term::Number(end)))
        };
        let mut limits: Vec<Term> = self.coordinates.iter().flat_map(faces).collect();
        if let Some(set) = &model.spec.avoid {
            let formula = layout
                .problem(std::slice::from_ref(&set.cond), |_| false)
                .formula;
            limits.extend(formula.atoms().iter().map(|atom| atom.term.clone()));
        }
        limits
    }

    fn add_surface(&mut self, term: Term) {
        if !term.uses(&|slot| self.may_move(slot)) {
            return;
        }
        let surface = match &self.laws {
            Laws::Implicit(laws) if term.uses(&|slot| laws.problem.unknowns.contains(&slot)) => {
                Surface::Solved(term)
            }
            _ => Surface::Known(term),
        };
        if !self.surfaces.contains(&surface) {
            self.surfaces.push(surface);
        }
    }
}

fn gusts(model: &Model, layout: &Layout, conds: &[Cond]) -> Vec<(usize, Ends)> {
    let is_named = |at: usize| conds.iter().any(|own| own.vars().contains(&Var::Param(at)));
    let params = model.params.iter().enumerate();
    params
        .filter(|&(at, param)| !param.held && is_named(at))
        .map(|(at, param)| (layout.slot(Var::Param(at)), ends(&param.bounds)))
        .collect()
}

fn compiled(model: &Model, clauses: &Clauses, layout: &Layout) -> Laws {
    let Some(rates) = laws::explicit(model, &clauses.laws) else {
        return Laws::Implicit(Box::new(Implicit::new(model, clauses, layout)));
    };
    let slot = |var| layout.slot(var);
    let term = |(state, rate)| (slot(Var::Der(state)), Compiler::known(rate, &slot));
    Laws::Explicit(rates.into_iter().map(term).collect())
}

fn coordinates(model: &Model, layout: &Layout, conds: &[Cond]) -> Vec<Coordinate> {
    let vars = |conds: &[Cond]| conds.iter().flat_map(Cond::vars).collect::<Vec<_>>();
    let (used, stated) = (vars(conds), vars(&model.constraints));
    let coordinate = |state: usize| {
        let real = model.states[state].real()?;
        let matters = real.wrap && used.contains(&Var::State(state));
        stated.contains(&Var::Der(state)).then(|| Coordinate {
            state,
            rate_slot: layout.slot(Var::Der(state)),
            next_slot: layout.slot(Var::Next(state)),
            scale: to_f64(&real.range.magnitude()).log2().floor().exp2(),
            turn: matters.then(|| ends(&real.range)),
        })
    };
    (0..model.states.len()).filter_map(coordinate).collect()
}
