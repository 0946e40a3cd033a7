//! What the motion of a state may be written with.

use super::Draft;
use super::spelling::{scaled, shifted};
use crate::mixes::mix::Freedom;
use crate::mixes::syntax::{Condition, Operator, Relation, Term, Var};

impl Draft {
    pub(super) fn auxiliaries(&mut self) {
        self.uncertainty(0.25);
        if self.chance(30) {
            self.mode(0.25);
        }
        if self.sees_x() && self.chance(50) {
            self.alias();
        }
        if self.has(Var::Mode) && self.sees_x() && self.chance(45) {
            self.tie_mode();
        }
    }

    /// Perhaps a parameter and a disturbance, of about this size.
    pub(super) fn uncertainty(&mut self, size: f64) {
        let ranges = [[-size, size], [0.0, size], [-size / 2.0, size / 2.0]];
        if self.chance(18) {
            self.mix.parameter_varies = self.flows() && self.chance(40);
            self.note(match self.mix.parameter_varies {
                true => "a varying parameter",
                false => "a held parameter",
            });
            self.mix.parameter = self.pick(&ranges);
            self.loads.push(Term::Var(Var::Parameter));
        }
        if self.chance(15) {
            self.note("a disturbance");
            let ([lo, hi], own) = (self.pick(&ranges), Term::Var(Var::Disturbance));
            let freedom = Freedom::Between(Term::Amount(lo), Term::Amount(hi));
            let is_declared = self.chance(60);
            self.declare(Var::Disturbance, freedom, is_declared.then_some([lo, hi]));
            if !is_declared {
                let below = self.pick(&[Relation::AtMost, Relation::Less]);
                let bounds = vec![
                    own.clone().is(Relation::AtLeast, lo),
                    own.clone().is(below, hi),
                ];
                self.add(Condition::All(bounds), false);
            }
            self.loads.push(own);
        }
    }

    pub(super) fn mode(&mut self, size: f64) {
        let top = self.pick(&[1, 1, 1, 2]);
        self.note("a mode");
        self.declare(Var::Mode, Freedom::UpTo(top), None);
        let size = size * self.pick(&[-1.0, 1.0, 2.0]);
        self.loads.push(Term::Amount(size) * Term::Var(Var::Mode));
    }

    fn tie_mode(&mut self) {
        self.note("a compared mode");
        let (high, mark) = (self.mode_is_high().unwrap(), self.pick(&self.marks.clone()));
        match self.rng.u8(0..4) {
            0 => {
                let threshold = self.threshold();
                self.add(high.implies(threshold), true);
            }
            1 => {
                let above = self.position(Relation::AtLeast, mark);
                let overlap = self.pick(&[0.0, 0.0, 1.0, -0.5]);
                let below = self.position(Relation::AtMost, mark + overlap);
                self.add(high.clone().implies(above), true);
                self.add((!high).implies(below), true);
            }
            _ => {
                let truth = Term::Truth(self.threshold().into());
                self.add(
                    Condition::Compare(Term::Var(Var::Mode), Relation::Equal, truth),
                    true,
                );
            }
        }
    }

    fn alias(&mut self) {
        self.note("an alias");
        let (x, marks) = (Term::Var(Var::X), self.marks);
        let (mut factor, mut offset) = (1.0, 0.0);
        let term = match self.rng.u8(0..10) {
            0..5 => x,
            5..7 => {
                (factor, offset) = (self.pick(&[2.0, 0.5, -1.0]), self.pick(&[0.0, 1.0, -0.5]));
                shifted(scaled(factor, x), offset)
            }
            7 => x.with(Operator::Max, Term::Amount(self.pick(&marks[..2]))),
            8 => x.with(Operator::Min, Term::Amount(self.pick(&marks[1..]))),
            _ if self.loads.is_empty() => Term::Abs(x.into()),
            _ => x + self.pick(&self.loads.clone()),
        };
        let range = self.chance(20).then(|| {
            self.note("a bounded auxiliary");
            let [lo, hi] = self.range();
            let ends = self.pick(&[[lo, hi], [marks[0], marks[2]], [lo - 8.0, hi + 8.0]]);
            let [first, second] = ends.map(|end| factor * end + offset);
            [first.min(second), first.max(second)]
        });
        self.declare(Var::Alias, Freedom::Determined, range);
        let equation = self.equation(Var::Alias, term);
        self.add(equation, false);
        self.alias = Some([factor, offset]);
    }
}
