//! Constraints that give nothing a value.

use super::Draft;
use crate::mixes::syntax::{Condition, Relation, Term, Var};

/// Beyond every value that a mix can give.
const FAR: f64 = 1000.0;

impl Draft {
    /// With bounds on both sides a reader of a loose angle would tie with it for their equation.
    fn may_bound(&self, var: Var) -> bool {
        !(self.is_loose && self.mix.wraps && matches!(var, Var::Late | Var::NextY))
    }

    /// Mostly one that cuts off a little of one side.
    fn relation(&mut self) -> (Relation, f64) {
        let side = self.pick(&[1.0, -1.0]);
        let relation = self.pick(&[
            Relation::AtMost,
            Relation::AtMost,
            Relation::Less,
            Relation::Unequal,
        ]);
        if relation != Relation::AtMost {
            self.note("a strict limit");
        }
        (relation.times(side), side)
    }

    fn bound(&mut self, var: Var) -> Condition {
        let (relation, side) = self.relation();
        let outer = self.marks[if side > 0.0 { 2 } else { 0 }];
        let mark = self.pick(&[outer, outer, outer, self.marks[1]]);
        let size = side * self.pick(&[0.0, 0.25, 0.5, 0.5, 0.75, 1.0, 1.0, 1.5]);
        let own = match var {
            Var::NextX if relation == Relation::Unequal => self.landed(),
            _ => Term::Var(var),
        };
        self.note(match var {
            Var::X | Var::Y => "a limit on a state",
            Var::RateX => "a limit on a rate",
            Var::NextX | Var::NextY | Var::NextFlag => "a limit on a next value",
            _ => "a limit on an auxiliary",
        });
        let is_position = self.mix.ranges[1] == self.mix.ranges[0];
        match var {
            Var::Alias => self.position(relation, mark),
            Var::Mode | Var::NextFlag => {
                let high = self.mode_is_high().filter(|_| var == Var::Mode);
                self.either_way(high.unwrap_or(Condition::Is(var)))
            }
            Var::NextX if self.chance(25) => (own - Term::Var(Var::X)).is(relation, size),
            Var::X | Var::NextX => own.is(relation, mark),
            Var::Y | Var::NextY | Var::Late if is_position => own.is(relation, mark),
            Var::Disturbance => own.is(relation, size / 4.0),
            Var::Drive | Var::RateX | Var::Speed if size != 0.0 && self.chance(20) => {
                Term::Abs(own.into()).is(relation.times(side), size.abs())
            }
            _ => own.is(relation, size),
        }
    }

    pub(super) fn limit(&mut self) {
        let mut subjects = vec![Var::NextX, Var::NextX];
        subjects.extend(self.sees_x().then_some(Var::X));
        subjects.extend(self.mix.ranges[1].map(|_| Var::Y));
        for var in self.mix.unknowns.iter().map(|each| each.var) {
            let weight = match var {
                Var::NextX => 0,
                Var::Alias | Var::Drive => 3,
                _ => usize::from(self.may_bound(var)),
            };
            subjects.extend([var].repeat(weight));
        }
        let var = self.pick(&subjects);
        self.limit_on(var);
    }

    pub(super) fn limit_on(&mut self, var: Var) {
        let mut limit = self.bound(var);
        if self.chance(10) {
            limit = Condition::All(vec![limit, self.bound(var)]);
        }
        // Beside anything but the input, a bound on an angle could be taken for a guard. And an
        // auxiliary of a next value is held, which the oracle does not follow.
        let is_plain = var == Var::Late || self.mix.wraps && var >= Var::NextFlag;
        let guard = match self.rng.u8(0..100) {
            0..45 if !matches!(var, Var::Mode | Var::NextFlag) => return self.add(limit, true),
            80..92
                if !is_plain
                    && var != Var::Mode
                    && let Some(high) = self.mode_is_high() =>
            {
                high
            }
            88.. if !is_plain && self.sees_x() => self.threshold(),
            _ => {
                self.note("a limit under an input");
                self.input_is_high()
            }
        };
        let guard = self.either_way(guard);
        // It may share its guard with an equation.
        let conditions = self
            .mix
            .constraints
            .iter_mut()
            .map(|each| &mut each.condition);
        for condition in conditions {
            if let Condition::If(other, then) = condition
                && **other == guard
                && self.rng.bool()
            {
                **then = Condition::All(vec![(**then).clone(), limit]);
                return;
            }
        }
        self.add(guard.implies(limit), true);
    }

    /// None that would make a case depend on the state.
    pub(super) fn limit_of_oscillator(&mut self) {
        let var = self.pick(&[Var::X, Var::Y, Var::NextX, Var::Mode]);
        if var != Var::Mode || self.has(var) {
            let (guard, limit) = (self.input_is_high(), self.bound(var));
            self.add(guard.implies(limit), true);
        }
    }

    pub(super) fn redundant(&mut self) -> Condition {
        let unknowns = self.mix.unknowns.iter().map(|each| each.var);
        let mut subjects: Vec<Var> = unknowns.filter(|&var| self.mix.names(var)).collect();
        subjects.extend([Var::X, Var::NextX]);
        subjects.extend(
            self.has(Var::NextY)
                .then_some([Var::NextY; 4])
                .iter()
                .flatten(),
        );
        let var = self.pick(&subjects);
        let [below, above] = [1.0, -1.0].map(|side| {
            let far = if matches!(var, Var::Mode | Var::NextFlag) {
                Term::Factor
            } else {
                Term::Amount
            };
            let relation = self.pick(&[Relation::AtMost, Relation::AtMost, Relation::Less]);
            Condition::Compare(Term::Var(var), relation.times(side), far(side * FAR))
        });
        match self.rng.u8(0..10) {
            0 | 1 => self.pick(&self.mix.constraints.clone()).condition,
            2 if self.sees_x() => {
                let guard = self.threshold();
                Condition::Any(vec![!guard.clone(), guard])
            }
            // Bounds on both sides of a next Boolean would let it leave its range.
            3 | 4 if self.may_bound(var) && var != Var::NextFlag => {
                Condition::All(vec![above, below])
            }
            5 => self.input_is_high().implies(below),
            _ => self.pick(&[below, above]),
        }
    }
}
