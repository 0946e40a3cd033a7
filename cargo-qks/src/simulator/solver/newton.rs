//! The reals that linear equations do not determine: free ones, and roots of nonlinear equations.

use super::search::Search;
use super::{Atom, Formula, ROUNDING, Relation, Row, between};

const ITERATIONS: u32 = 200;
/// A step is halved at most this often before its starting point is given up.
const HALVINGS: i32 = 40;

impl<'a> Search<'a> {
    /// Goes on once only reals are open, and only atoms are left in the agenda.
    pub fn choose_reals(&mut self, agenda: &[&'a Formula]) -> bool {
        let atoms = agenda.iter().filter_map(|formula| match formula {
            Formula::Atom(atom) => Some(atom),
            _ => None,
        });
        let (mut equations, others): (Vec<_>, Vec<_>) =
            atoms.partition(|atom| atom.relation == Relation::Equal);
        // Draws may never hit a small curved set, so some late attempts head for its boundary.
        let is_curved = |atom: &&Atom| atom.linear(&self.system.values).is_none();
        if self.attempt >= 3
            && self.attempt % 2 == 1
            && let Some(boundary) = others.into_iter().find(is_curved)
        {
            equations.push(boundary);
            return self.solve_together(agenda, &equations);
        }
        match self.undetermined(&equations) {
            Some(slot) => self.choose_real(agenda, slot),
            None => self.solve_together(agenda, &equations),
        }
    }

    fn free_slots(&self) -> Vec<usize> {
        self.open()
            .filter(|&slot| self.system.is_free(slot))
            .collect()
    }

    /// A slot that the equations leave free, judging by their slopes at an arbitrary point.
    fn undetermined(&mut self, equations: &[&Atom]) -> Option<usize> {
        let mark = self.system.mark();
        if !equations.is_empty() {
            let free = self.free_slots();
            let guess = self.guess(&free, false);
            let point = self.point(&free, &guess);
            self.add_tangents(equations, &point, true);
        }
        let free = self.open().filter(|&slot| self.system.is_free(slot));
        let slot = free.min_by_key(|&slot| self.problem.slots[slot].rank());
        self.system.undo(mark);
        slot
    }

    fn solve_together(&mut self, agenda: &[&'a Formula], equations: &[&Atom]) -> bool {
        if self.range(agenda, Row::default()).is_none() {
            return false;
        }
        let free = self.free_slots();
        for start in 0..3 + self.attempt {
            let guess = self.guess(&free, start == 0);
            if let Some(root) = self.newton(equations, &free, guess) {
                let is_solved = |formula: &&Formula| {
                    matches!(formula, Formula::Atom(atom)
                        if equations.iter().any(|&own| std::ptr::eq(own, atom)))
                };
                let rest = agenda.iter().copied().filter(|own| !is_solved(own));
                let fixed: Vec<_> = free.iter().copied().zip(root).collect();
                if self.explore_with(rest.collect(), &fixed) {
                    return true;
                }
            }
        }
        self.is_exhaustive = false;
        false
    }

    fn guess(&mut self, free: &[usize], is_central: bool) -> Vec<f64> {
        let guess = |&slot: &usize| {
            let about = &self.problem.slots[slot];
            let share = if is_central { 0.5 } else { self.chance.fresh() };
            let reach = if about.is_bounded() {
                1.0
            } else {
                4_f64.powi(self.attempt as i32 / 2)
            };
            between(about.likely, 0.5 + (share - 0.5) * reach)
        };
        free.iter().map(guess).collect()
    }

    /// The value of every slot, given those of the free ones.
    fn point(&mut self, free: &[usize], values: &[f64]) -> Vec<f64> {
        let mark = self.system.mark();
        for (&slot, &value) in free.iter().zip(values) {
            self.system.learn(slot, value);
        }
        let point = self.system.values.clone();
        self.system.undo(mark);
        point
    }

    /// Adds each equation as it is near `point`. With `shape_only`, slopes that are not finite count
    /// as 1, and the constants are left out.
    fn add_tangents(&mut self, equations: &[&Atom], point: &[f64], shape_only: bool) {
        let tangent = |atom: &&Atom| {
            let mut row = Row::default();
            atom.term.slopes(1.0, point, &mut |slot, slope| {
                if self.system.is_known(slot) {
                } else if shape_only {
                    row.add(slot, if slope.is_normal() { slope } else { 1.0 });
                } else {
                    row.add_row(&Row::offset(slot, point[slot]), slope);
                }
            });
            if !shape_only {
                row.add_constant(atom.term.value(point));
            }
            row
        };
        let rows: Vec<Row> = equations.iter().map(tangent).collect();
        for (row, atom) in rows.into_iter().zip(equations) {
            let slots = &self.problem.slots;
            // A Newton step takes the largest pivot, whatever its slot.
            let rank = |slot: usize| {
                let rank = 2 * slots[slot].rank() + u8::from(atom.subjects.contains(&slot));
                rank * u8::from(shape_only)
            };
            self.system.equate(row, rank);
        }
    }

    /// Values of the free slots at which the equations hold, by Newton's method with damping.
    fn newton(
        &mut self,
        equations: &[&Atom],
        free: &[usize],
        mut at: Vec<f64>,
    ) -> Option<Vec<f64>> {
        let error = |point: &[f64]| -> f64 {
            equations
                .iter()
                .map(|atom| atom.term.value(point).abs())
                .sum()
        };
        let is_root = |point: &[f64], tolerance: f64| {
            equations.iter().all(|atom| {
                let (value, size) = atom.term.measure(point);
                value.is_finite() && value.abs() <= tolerance * size + 1e-40
            })
        };
        let mut point = self.point(free, &at);
        for _ in 0..ITERATIONS {
            if is_root(&point, ROUNDING / 100.0) {
                break;
            }
            let mark = self.system.mark();
            self.add_tangents(equations, &point, false);
            for (&slot, &value) in free.iter().zip(&at) {
                if self.system.is_free(slot) {
                    self.system.learn(slot, value);
                }
            }
            let target: Vec<f64> = free.iter().map(|&slot| self.system.values[slot]).collect();
            self.system.undo(mark);
            let better = (0..HALVINGS).find_map(|halvings| {
                let share = 0.5_f64.powi(halvings);
                let next = at
                    .iter()
                    .zip(&target)
                    .map(|(&a, &b)| between([a, b], share));
                let next: Vec<f64> = next.collect();
                let next_point = self.point(free, &next);
                (error(&next_point) < error(&point)).then_some((next, next_point))
            });
            let Some(better) = better else { break };
            (at, point) = better;
        }
        is_root(&point, 100.0 * self.system.tolerance).then_some(at)
    }
}
