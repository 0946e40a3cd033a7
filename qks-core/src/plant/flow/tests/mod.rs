//! Flows against known solutions, and against a fine integration in plain doubles.

mod known;
mod random;
mod reference;
mod refusals;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Task, flows};
use crate::error::Diagnostic;
use crate::model::{Cond, Expr, Model, Node, Source, Span, Var};
use crate::number::{Rat, to_f64};
use crate::options::Options;
use crate::parallel::Threads;
use crate::plant::behaviour::{CellBox, Flow, Patch};
use crate::plant::derivative::{Branch, Derivative, Rate, Test};

/// A model whose constraints are each `der(x) = f` or `tests -> der(x) = f`, or a gap `!(tests)`.
struct Trial {
    model: Model,
    derivative: Derivative,
    flow: Flow,
}

/// `states` and `constraints` are TOML. The period is 1, and `p` and `q` are uncertain.
fn text(states: &str, constraints: &[&str], avoid: &str) -> String {
    format!(
        "period = 1\n[params]\np = [0.9, 1.1]\nq = [-0.1, 0.1]\n\
         g = {{ range = [0.6, 1.4], held = false }}\nd = {{ range = [-0.3, 0.3], held = false }}\n[state]\n{states}\n[plant]\n\
         constraints = {constraints:?}\n[spec]\nobjective = 'safe'\ninitial = 'x < 1e9'\n\
         between_samples = true\n{avoid}"
    )
}

fn tests(cond: &Cond) -> Vec<Test> {
    match cond {
        Cond::All(parts) => parts.iter().flat_map(tests).collect(),
        Cond::Compare(left, comparison, right) => {
            let new = |node| Expr::new(node, Span::default());
            let minus = new(Node::Mul(Expr::number(-Rat::ONE), right.clone()));
            vec![Test {
                value: new(Node::Sum(vec![left.clone(), minus])),
                comparison: *comparison,
            }]
        }
        _ => panic!("not a guard: {cond:?}"),
    }
}

fn derivative(model: &Model) -> Derivative {
    let (mut rates, mut gaps) = (BTreeMap::new(), Vec::new());
    for constraint in &model.constraints {
        let (guard, equation) = match constraint {
            Cond::Implies(guard, body) => (tests(guard), &**body),
            Cond::Not(gap) => {
                gaps.push(tests(gap));
                continue;
            }
            equation => (Vec::new(), equation),
        };
        let Cond::Compare(left, _, value) = equation else {
            panic!("not an equation: {equation:?}");
        };
        if let Node::Var(Var::Der(axis)) = *left.node() {
            let rate = rates.entry(axis).or_insert(Rate {
                axis,
                branches: Vec::new(),
                span: left.span,
            });
            let value = value.clone();
            rate.branches.push(Branch { guard, value });
        }
    }
    let params = model.params.iter().enumerate();
    Derivative {
        varying: params
            .clone()
            .filter(|it| !it.1.held)
            .map(|it| Var::Param(it.0))
            .collect(),
        has_free_rate: false,
        rates: rates.into_values().collect(),
        gaps,
        stops: Vec::new(),
        held: params
            .map(|(k, it)| (Var::Param(k), it.bounds.clone()))
            .collect(),
    }
}

fn holds(cells: &CellBox, cell: &[u32]) -> bool {
    cells
        .iter()
        .zip(cell)
        .all(|(side, code)| (side.0..=side.1).contains(code))
}

/// An end or a point inside, so that corners and edges come up often.
fn share(rng: &mut Rng) -> f64 {
    [0.0, 1.0, rng.f64()][rng.usize(..3)]
}

impl Trial {
    fn new(states: &str, constraints: &[&str], avoid: &str) -> Result<Self, Diagnostic> {
        let source = Source::new("m.toml", text(states, constraints, avoid));
        let model = Model::parse(source, &Options::default()).unwrap_or_else(|it| panic!("{it}"));
        let derivative = derivative(&model);
        let task = Task {
            derivative: &derivative,
            steps: true,
        };
        let flow = flows(&model, &[task], Threads::new(Some(1)), &|_| {})?.remove(0);
        Ok(Self {
            model,
            derivative,
            flow,
        })
    }

    /// The lower end of a state's range, and the width of its cells.
    fn scale(&self, state: usize) -> (f64, f64) {
        let real = self.model.states[state].real().unwrap();
        (to_f64(&real.range.lo), to_f64(&real.step()))
    }

    /// A cell, often at the edge of its patch, a state that it stands for, and the parameters.
    fn draw(&self, rng: &mut Rng) -> (Vec<u32>, Vec<f64>, Vec<f64>) {
        let patch = &self.flow.steps[rng.usize(..self.flow.steps.len())];
        let (mut cell, mut state) = (Vec::new(), Vec::new());
        for (k, &(first, last)) in patch.cells.iter().enumerate() {
            let (real, (lo, step)) = (self.model.states[k].real().unwrap(), self.scale(k));
            let (noise, share) = (to_f64(&real.noise), share(rng));
            let code = first + (share * f64::from(last - first)).round() as u32;
            let value = lo + (f64::from(code) + share) * step + (2.0 * share - 1.0) * noise;
            cell.push(code);
            state.push(if real.wrap {
                value
            } else {
                value.clamp(lo, to_f64(&real.range.hi))
            });
        }
        let params = self.model.params.iter();
        let params =
            params.map(|it| to_f64(&it.bounds.lo) + share(rng) * to_f64(&it.bounds.width()));
        (cell, state, params.collect())
    }

    fn patch(&self, cell: &[u32]) -> Option<&Patch> {
        let mut patches = self.flow.steps.iter().filter(|it| holds(&it.cells, cell));
        let (patch, is_lost) = (
            patches.next(),
            self.flow.unenclosed.iter().any(|it| holds(it, cell)),
        );
        assert!(patches.next().is_none() && patch.is_some() != is_lost);
        patch
    }

    fn violates(&self, cell: &[u32]) -> bool {
        self.flow.violations.iter().any(|cells| holds(cells, cell))
    }

    /// The least and the greatest next value of a state that the rows allow.
    fn next(&self, cell: &[u32], start: &[f64], state: usize) -> (f64, f64) {
        let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
        let (dim, (lo, step)) = ((start.len() + state) as u32, self.scale(state));
        for row in &self.patch(cell).unwrap().rows {
            let Some(own) = row.coefficient(dim).map(|it| it.to_f64().value()) else {
                continue;
            };
            let others = row
                .terms()
                .iter()
                .filter(|term| term.0 != dim)
                .map(|(k, factor)| {
                    let (lo, step) = self.scale(*k as usize);
                    factor.to_f64().value() * (start[*k as usize] - lo) / step
                });
            let end = lo - step * (others.sum::<f64>() + row.constant().to_f64().value()) / own;
            (least, most) = if own > 0.0 {
                (least, most.min(end))
            } else {
                (least.max(end), most)
            };
        }
        (least, most)
    }
}
