//! Holds the abstraction against the model's own constraints, at some points of the region.
//!
//! The abstraction claims that from each point of a cell, under each action that is admissible
//! there, a step exists and every step ends in a successor. A point fails only if that is *certainly*
//! false. Whatever is not decided within the budget passes, so this can refute a proof but is none.
//!
//! The constraints are evaluated and solved here, without the passes that made the abstraction.
//! It takes from them only which uses of an angle's next value are wrapped.

mod dice;
mod number;
mod points;
mod run;
mod solve;
#[cfg(test)]
mod tests;
mod values;

use std::cell::Cell;

use self::dice::{Dice, hair};
use self::number::{Linear, NEGATIVE, Number, ZERO};
use self::points::{Axis, Point};
use self::run::Rate;
use self::solve::{Found, Solver};
use self::values::{Formula, Values};
use super::{Claim, Fault};
use crate::abstraction::Abstraction;
use crate::bitset::{BitSet, ones};
use crate::grid::{ActionId, CellId, Grid};
use crate::model::{Expr, Model, Var, Variable};
use crate::number::{Rat, to_f64};
use crate::plant::wrapped_constraints;

/// Arithmetic operations in all, and for one point under one action.
const WORK: usize = 60_000;
const WORK_FOR_EACH_STEP: usize = 6_000;
/// Cells that are visited, if the work lasts.
const VISITS: usize = 96;
/// Comparisons whose edge is looked for from one cell.
const EDGES: usize = 3;
/// Actions at one point. If more can be applied there, these are spread from the first to the last.
const ACTIONS: usize = 8;
/// An integer auxiliary with no more values than this is split into cases.
const FEW_VALUES: i32 = 8;

pub struct Witnesses<'a> {
    model: &'a Model,
    game: &'a Abstraction,
    region: &'a BitSet,
    /// For each action, the cells in which it may be applied or passed.
    pairs: &'a [BitSet],
    axes: Vec<Axis>,
    actions: Grid,
    /// With the auxiliaries' ranges.
    constraints: Formula,
    comparisons: Vec<(Expr, Expr)>,
    unknowns: Vec<Var>,
    rates: Vec<Rate>,
    /// What is left of the work in all, and of that for the step at hand.
    work: Cell<usize>,
    step_work: Cell<usize>,
}

impl<'a> Witnesses<'a> {
    pub fn new(claim: &Claim<'a>) -> Result<Self, Fault> {
        let model = claim.source;
        let constraints = &match model.states.iter().any(Variable::wraps) {
            true => wrapped_constraints(model).map_err(|fault| Fault::new(0, fault.message))?,
            false => model.constraints.clone(),
        };
        let (mut parts, mut comparisons) = (Vec::new(), Vec::new());
        for (index, aux) in model.aux.iter().enumerate() {
            let Some(range) = &aux.bounds else { continue };
            let var = Expr::var(Var::Aux(index));
            let [lo, hi] = [&range.lo, &range.hi].map(|end| Expr::number(end.clone()));
            if aux.integer && range.width() < FEW_VALUES.into() {
                let values = (0..FEW_VALUES).map(|more| &range.lo + Rat::from(more));
                let is = |value| Formula::Compare(var.clone(), Expr::number(value), ZERO);
                let cases = values.filter(|value| *value <= range.hi).map(is);
                parts.push(Formula::Any(cases.collect()));
                continue;
            }
            for (a, b) in [(lo, var.clone()), (var, hi)] {
                comparisons.push((a.clone(), b.clone()));
                parts.push(Formula::Compare(a, b, NEGATIVE | ZERO));
            }
        }
        for cond in constraints {
            parts.push(Formula::new(cond, true));
            cond.each_comparison(&mut |a, b| comparisons.push((a.clone(), b.clone())));
        }
        let axes = 0..model.states.len();
        let rates = Vec::from_iter(axes.clone().filter_map(|axis| Rate::new(axis, constraints)));
        let unknowns = (axes.map(Var::Next))
            .chain(rates.iter().map(|rate| Var::Der(rate.axis)))
            .chain((0..model.aux.len()).map(Var::Aux));
        Ok(Self {
            model,
            game: claim.abstraction,
            region: claim.region,
            pairs: claim.emitted.possible(),
            axes: model.states.iter().map(Axis::new).collect(),
            actions: Grid::new(&model.inputs),
            constraints: Formula::All(parts),
            comparisons,
            unknowns: unknowns.collect(),
            rates,
            work: Cell::new(WORK),
            step_work: Cell::new(0),
        })
    }

    /// Visits each action about as often, however few cells it has.
    pub fn check(&self) -> Result<(), Fault> {
        let (region, mut dice) = (self.region.words(), Dice::default());
        let cells = |action: usize, word: usize| self.pairs[action].words()[word] & region[word];
        let mut used = Vec::from_iter(0..self.pairs.len());
        used.retain(|&action| (0..region.len()).any(|word| cells(action, word) != 0));
        for _ in 0..VISITS {
            if used.is_empty() || self.work.get() == 0 {
                break;
            }
            let (action, from) = (used[dice.below(used.len())], dice.below(region.len()));
            let mut words = (from..region.len()).chain(0..from);
            let word = words.find(|&word| cells(action, word) != 0).unwrap_or(from);
            let bits = Vec::from_iter(ones(cells(action, word)));
            self.visit(word * 64 + bits[dice.below(bits.len())], action, &mut dice)?;
        }
        Ok(())
    }

    fn applies(&self, cell: usize, action: usize) -> bool {
        self.region.contains(cell) && self.pairs[action].contains(cell)
    }

    /// Tries two points that differ in one variable, and then the points on and beside the edges of
    /// comparisons along that line. The secant finds an edge exactly where all is affine.
    fn visit(&self, cell: usize, action: usize, dice: &mut Dice) -> Result<(), Fault> {
        let codes = self.toward_rim(cell, action, dice);
        let mut point = Point::new(self.model, &self.axes, &codes, dice);
        let mut vars = Vec::from_iter(point.places.keys().copied());
        let only_states = dice.below(4) > 0;
        vars.retain(|&var| {
            Point::can_move(self.model, var) && (matches!(var, Var::State(_)) || !only_states)
        });
        let first = self.try_point(&point, action)?;
        let Some(&var) = vars.get(dice.below(vars.len())) else {
            return Ok(());
        };
        let (code, end) = match var {
            Var::State(axis) => (codes[axis], self.axes[axis].cells),
            _ => (0, 1),
        };
        let near = Rat::from(3 * code + 1) / Rat::from(3);
        let mut try_at = |place: Rat| match Rat::ZERO <= place && place <= end.into() {
            true => {
                let before = point.places.insert(var, place);
                self.try_point(&point, action).map(|it| it.zip(before))
            }
            false => Ok(None),
        };
        let (Some(first), Some((second, from))) = (first, try_at(near.clone())?) else {
            return Ok(());
        };
        let edge = |(a, b): &(Expr, Expr)| {
            let gap = |values: &Values| Some(values.difference(a, b)?.constant.bounds()?.lo);
            let (here, there) = (gap(&first)?, gap(&second)?);
            (here != there).then(|| (&near - &from) * &here / (&here - there) + &from)
        };
        let mut edges = self.counted(|| Vec::from_iter(self.comparisons.iter().filter_map(edge)));
        edges.retain(|edge| Rat::ZERO <= *edge && *edge <= end.into());
        edges.sort();
        edges.dedup();
        for _ in 0..EDGES.min(edges.len()) {
            let edge = edges.swap_remove(dice.below(edges.len()));
            for place in [edge.clone(), &edge - hair(), edge + hair()] {
                try_at(place)?;
            }
        }
        Ok(())
    }

    /// The codes of a cell with this action, which on some axes lies at the rim of such cells.
    fn toward_rim(&self, cell: usize, action: usize, dice: &mut Dice) -> Vec<u32> {
        let grid = &self.game.grid;
        let mut codes = grid.codes(cell);
        for (index, axis) in self.axes.iter().enumerate() {
            let mut jump = axis.cells.next_power_of_two() as i32 * (dice.below(3) as i32 - 1);
            while jump != 0 {
                let code = codes[index];
                codes[index] = code.wrapping_add_signed(jump);
                if codes[index] >= axis.cells || !self.applies(grid.index(&codes), action) {
                    (codes[index], jump) = (code, jump / 2);
                }
            }
        }
        codes
    }

    /// Tries the actions that can be applied at a point, and gives the values found for `wanted`.
    fn try_point(&self, point: &Point, wanted: usize) -> Result<Option<Values<'_>>, Fault> {
        let (cell, mut found) = (point.cell(&self.axes, &self.game.grid), None);
        let all = Vec::from_iter((0..self.pairs.len()).filter(|&it| self.applies(cell, it)));
        self.work
            .set(self.work.get().saturating_sub(self.pairs.len() / 32));
        let spread = |nth: usize| all.get(nth * all.len().saturating_sub(1) / (ACTIONS - 1));
        let mut actions = Vec::from_iter((0..ACTIONS).filter_map(spread).copied());
        actions.dedup();
        actions.extend((all.contains(&wanted) && !actions.contains(&wanted)).then_some(wanted));
        for action in actions {
            if self.work.get() > 0 {
                let values = self.counted(|| self.try_step(point, cell, action))?;
                found = if action == wanted {
                    Some(values)
                } else {
                    found
                };
            }
        }
        Ok(found)
    }

    fn counted<T>(&self, job: impl FnOnce() -> T) -> T {
        self.step_work.set(WORK_FOR_EACH_STEP);
        let (result, left) = (job(), self.work.get() + self.step_work.get());
        self.work.set(left.saturating_sub(WORK_FOR_EACH_STEP));
        result
    }

    fn try_step(&self, point: &Point, cell: usize, action: usize) -> Result<Values<'_>, Fault> {
        let start = Values {
            model: self.model,
            known: point.values(self.model, &self.axes, &self.actions.codes(action)),
            work: &self.step_work,
        };
        start.spend(8 * start.known.len());
        let mut values = start.clone();
        for (axis, end) in run::ends(&self.rates, &start).unwrap_or_default() {
            values.define(Var::Next(axis), Number::Within(end).into());
        }
        let mut solver = Solver {
            unknowns: &self.unknowns,
            may_land: &|values| self.may_land(values, point, cell, action),
            flows: !self.rates.is_empty(),
            dice: point.dice,
        };
        let (what, values) = match solver.search(values, vec![&self.constraints]) {
            Found::Perhaps(values) => return Ok(values),
            Found::Nothing => ("no step that the proof foresaw", start),
            Found::Astray(values) => ("a step that the proof missed", values),
        };
        let shown = |(&var, value): (&Var, &Linear)| {
            let near = value.constant.interval().middle();
            let value = value.constant.exact().map_or(near, to_f64);
            format!("{} = {value}", self.model.name(var))
        };
        let place = Vec::from_iter(values.known.iter().map(shown)).join(", ");
        let reason = format!("the constraints allow {what}, with {place}");
        Err(Fault::new(cell, reason))
    }

    /// Whether the next values may lie in a successor. A dropped loop counts: it is only not endless.
    fn may_land(&self, values: &Values, point: &Point, cell: usize, action: usize) -> bool {
        values.spend(8 * self.axes.len());
        let codes = |(index, axis): (usize, &Axis)| {
            axis.codes(values.number(Var::Next(index)), &point.errors[index][1])
        };
        let ends: Option<Vec<[u32; 2]>> = self.axes.iter().enumerate().map(codes).collect();
        let (Some(ends), grid) = (ends, &self.game.grid) else {
            return false;
        };
        let is_inside = |next: usize| {
            let holds =
                |(axis, &[lo, hi]): (usize, &[u32; 2])| (lo..=hi).contains(&grid.code(next, axis));
            values.spend(1).is_none() || ends.iter().enumerate().all(holds)
        };
        let corner = |side: usize| grid.index(&Vec::from_iter(ends.iter().map(|it| it[side])));
        let (first, last) = (corner(0), corner(1));
        let (base, runs, _) = self.game.transitions.runs(CellId(cell), ActionId(action));
        let mut runs = runs.iter().map(|run| run.cells(base));
        (self.game.returns[action].contains(cell) && is_inside(cell))
            || runs.any(|run| (run.start.max(first)..run.end.min(last + 1)).any(is_inside))
    }
}
