//! One call of HiGHS, on a relaxation that is scaled to be easy on floating point.
//!
//! Every column is bounded, so the status "unbounded or infeasible", which `good_lp` reports as
//! infeasible, can mean nothing else. Every row is widened by far more than the solver's
//! tolerances, so a true solution is never a borderline case.

use good_lp::solvers::highs::{HighsProblem, highs};
use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus,
    SolverModel, Variable, variable,
};

use super::domain::Domain;
use super::program::{Pick, Program};
use super::ranges::{Inequality, Range};
use crate::abstraction::Side;
use crate::polyhedra::Dim;

/// How far each row is widened, as a share of the range of its widest term.
const SLACK: f64 = 1e-5;
/// A term with a smaller coefficient is replaced by its least value. HiGHS would drop it, and
/// that may err either way.
const NEGLIGIBLE: f64 = 1e-7;
/// How far an optimum is moved outward, as a share of the objective's range.
const MARGIN: f64 = 1e-4;
/// An integer that may be larger than this is relaxed to a real.
const LARGEST_INTEGER: f64 = 1e12;
/// So is one that has more values than this.
const WIDEST_INTEGER: f64 = 1e5;

/// How long the solver may try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Of the search tree. Unlike seconds, they are the same on every machine.
    pub nodes: i32,
    pub seconds: f64,
}

impl Effort {
    pub const FULL: Self = Self {
        nodes: 10_000,
        seconds: 60.0,
    };
}

pub enum Answer {
    Infeasible,
    /// A mode that may have a solution, and a bound on the [`Range::reach`] of the objective in
    /// all the modes.
    Mode(Vec<Pick>, f64),
    /// The solver failed or gave up.
    Unknown,
}

/// A dim is `origin + unit·variable`.
#[derive(Clone, Copy)]
struct Column {
    variable: Variable,
    origin: f64,
    unit: f64,
}

/// The program under one question, as the solver gets it.
pub struct Problem<'a> {
    program: &'a Program,
    domain: &'a Domain,
    variables: ProblemVariables,
    constraints: Vec<Constraint>,
    /// `None` for a dim that is fixed or endless.
    columns: Vec<Option<Column>>,
    /// For each node that may hold, 1 if it is chosen and else 0.
    chosen: Vec<Option<Expression>>,
    /// A cut leaves no mode.
    exhausted: bool,
}

fn is_countable(range: Range) -> bool {
    range.width() <= WIDEST_INTEGER && range.lo.abs() <= LARGEST_INTEGER
}

impl<'a> Problem<'a> {
    pub fn new(program: &'a Program, domain: &'a Domain, question: &[Inequality]) -> Self {
        let mut variables = ProblemVariables::new();
        let column = |(range, &integer): (&Range, &bool)| {
            let width = range.width();
            (width > 0.0 && width.is_finite()).then(|| {
                let (definition, unit) = match integer && is_countable(*range) {
                    true => (variable().integer().clamp(0, width), 1.0),
                    false => (variable().clamp(0, 1), width),
                };
                Column {
                    variable: variables.add(definition),
                    origin: range.lo,
                    unit,
                }
            })
        };
        let columns = domain.ranges.iter().zip(&program.integer);
        let mut this = Self {
            program,
            domain,
            columns: columns.map(column).collect(),
            variables,
            constraints: Vec::new(),
            chosen: vec![None; program.nodes.len()],
            exhausted: false,
        };
        let always = Expression::from(1);
        question.iter().for_each(|row| this.add_row(row, &always));
        this.add_node(0, always);
        this
    }

    fn binary(&mut self) -> Expression {
        self.variables.add(variable().binary()).into()
    }

    fn add_node(&mut self, index: usize, chosen: Expression) {
        let node = &self.program.nodes[index];
        for row in &node.inequalities {
            self.add_row(row, &chosen);
        }
        for choice in &node.choices {
            let dead = &self.domain.dead;
            let alive: Vec<usize> = choice.iter().copied().filter(|&n| !dead[n]).collect();
            if let [only] = alive[..] {
                self.add_node(only, chosen.clone());
                continue;
            }
            let mut sum = Expression::default();
            for alternative in alive {
                let binary = self.binary();
                sum += binary.clone();
                self.add_node(alternative, binary);
            }
            self.constraints.push(sum.eq(chosen.clone()));
        }
        self.chosen[index] = Some(chosen);
    }

    /// Requires the row where `guard` is 1. Its big-M is the most by which the ranges let it fail.
    /// A row that has no least value is left out: the exact check of each mode enforces it.
    fn add_row(&mut self, row: &Inequality, guard: &Expression) {
        let ranges = &self.domain.ranges;
        let (least, 0) = row.least(ranges) else {
            return;
        };
        let terms = row.terms.iter().filter_map(|&(dim, factor)| {
            let span = factor.abs() * ranges[dim].width();
            Some((self.columns[dim]?, factor, span))
        });
        let scale = terms.clone().map(|(.., span)| span).fold(0.0, f64::max);
        // How far the terms are above their least values, and how far they can be.
        let (mut excess, mut most) = (Expression::default(), 0.0);
        for (column, factor, span) in terms {
            let coefficient = factor * column.unit / scale;
            if coefficient.abs() < NEGLIGIBLE {
                continue;
            }
            excess.add_mul(coefficient, column.variable);
            excess += if factor < 0.0 { span / scale } else { 0.0 };
            most += span / scale;
        }
        let room = (-least / scale).max(-1.0) + SLACK;
        if scale > 0.0 && most - room > SLACK {
            let big_m = most - room;
            let row = excess + big_m * guard.clone();
            self.constraints.push(row.leq(room + big_m));
        }
    }

    /// Rules out every mode that has all of these picks.
    pub fn cut(&mut self, picks: &[Pick]) {
        let is_open = |pick: &Pick| match *pick {
            Pick::Node(node) => self.chosen[node].is_some(),
            Pick::Value(dim, value) => {
                let range = self.domain.ranges[dim as usize];
                is_countable(range) && (range.lo..=range.hi).contains(&(value as f64))
            }
        };
        if !picks.iter().all(is_open) {
            return;
        }
        let departures: Expression = picks.iter().map(|&pick| self.departure(pick)).sum();
        self.exhausted |= departures == Expression::default();
        self.constraints.push(departures.geq(1));
    }

    /// Can reach 1 if the pick is not taken, and is 0 if it is.
    fn departure(&mut self, pick: Pick) -> Expression {
        let (dim, value) = match pick {
            Pick::Node(node) => return 1 - self.chosen[node].clone().unwrap_or_default(),
            Pick::Value(dim, value) => (dim as usize, value as f64),
        };
        let Some(column) = self.columns[dim] else {
            return Expression::default();
        };
        let (x, at) = (Expression::from(column.variable), value - column.origin);
        let top = self.domain.ranges[dim].width();
        if at == 0.0 || at == top {
            return if at == 0.0 { x } else { top - x };
        }
        let (above, below) = (self.binary(), self.binary());
        self.constraints.extend([
            x.clone().geq((at + 1.0) * above.clone()),
            x.leq(top - (top - at + 1.0) * below.clone()),
        ]);
        above + below
    }

    /// Finds a mode, which goes farthest toward one side of a dim if there is an objective.
    pub fn solve(mut self, objective: Option<(Dim, Side)>, effort: Effort) -> Answer {
        if self.exhausted {
            return Answer::Infeasible;
        }
        let mut variables = std::mem::take(&mut self.variables);
        // HiGHS calls a problem without columns an error.
        let idle = variables.add(variable().clamp(0, 0));
        let goal = objective.and_then(|(dim, side)| {
            let sign = if side == Side::Up { 1.0 } else { -1.0 };
            let width = self.domain.ranges[dim as usize].width();
            Some((self.columns[dim as usize]?, sign, width))
        });
        let form = goal.map_or(idle.into(), |(column, sign, _)| sign * column.variable);
        let problem = configured(variables.maximise(form).using(highs), effort);
        let solution = match problem.with_all(self.constraints.drain(..)).solve() {
            Ok(solution) => solution,
            Err(ResolutionError::Infeasible) => return Answer::Infeasible,
            Err(_) => return Answer::Unknown,
        };
        let finished = !matches!(solution.status(), SolutionStatus::TimeLimit);
        let reach = goal.filter(|_| finished).map(|(column, sign, width)| {
            let value = column.origin + column.unit * solution.value(column.variable);
            (sign * value + MARGIN * width).next_up().next_up()
        });
        Answer::Mode(self.mode(&solution), reach.unwrap_or(f64::INFINITY))
    }

    fn mode(&self, solution: &impl Solution) -> Vec<Pick> {
        let mut picks = Vec::new();
        for (dim, range) in self.domain.ranges.iter().enumerate() {
            if self.program.integer[dim] && is_countable(*range) {
                let above = self.columns[dim].map_or(0.0, |it| solution.value(it.variable));
                picks.push(Pick::Value(dim as Dim, (range.lo + above.round()) as i64));
            }
        }
        let weight = |&node: &usize| Some((self.chosen[node].as_ref()?.eval_with(solution), node));
        let mut todo = vec![0];
        while let Some(node) = todo.pop() {
            for choice in &self.program.nodes[node].choices {
                let weights = choice.iter().filter_map(weight);
                let best = weights.max_by(|a, b| a.0.total_cmp(&b.0));
                picks.extend(best.map(|(_, node)| Pick::Node(node)));
                todo.extend(best.map(|(_, node)| node));
            }
        }
        picks
    }
}

fn configured(problem: HighsProblem, effort: Effort) -> HighsProblem {
    problem
        // Presolve has called feasible problems with big-M rows infeasible.
        .set_option("presolve", "off")
        .set_option("mip_rel_gap", 0.0)
        .set_option("mip_max_nodes", effort.nodes)
        .set_time_limit(effort.seconds)
        .set_threads(1)
        // On problems this small, these cost more than the search.
        .set_option("mip_detect_symmetry", false)
        .set_option("mip_heuristic_effort", 0.0)
        .set_option("mip_heuristic_run_feasibility_jump", false)
        .set_option("mip_heuristic_run_rens", false)
        .set_option("mip_heuristic_run_rins", false)
        .set_option("mip_heuristic_run_root_reduced_cost", false)
}
