//! The constraints that move `x`: by its rate, or with the same grammar by its step.

use super::Draft;
use super::spelling::{scaled, shifted};
use crate::mixes::mix::Freedom;
use crate::mixes::syntax::{Condition, Operator, Relation, Term, Var};

impl Draft {
    pub(super) fn motion(&mut self) {
        let own = if self.flows() { Var::RateX } else { Var::NextX };
        match self.rng.u8(0..100) {
            0..30 => self.through_drive(own),
            30..45 if !self.flows() => self.within_bounds(),
            _ => self.cases(own),
        }
        if !self.has(own) {
            self.declare(own, Freedom::Determined, None);
        }
        if self.flows() && self.chance(15) {
            self.note("an auxiliary tied to a rate");
            let range = self.chance(25).then_some([-1.0, 1.0]);
            self.declare(Var::Speed, Freedom::Determined, range);
            let term = scaled(self.pick(&[1.0, 1.0, -0.5]), Term::Var(Var::RateX));
            let equation = self.equation(Var::Speed, term);
            self.add(equation, false);
        }
    }

    /// The equation by which `var` is, or for `x'` makes, this change.
    fn moves(&mut self, var: Var, change: Term) -> Condition {
        let may_read_flag = var == Var::NextX && self.has(Var::NextFlag) && !self.mix.wraps;
        let term = match change {
            _ if may_read_flag && self.chance(40) => {
                self.note("a next Boolean in an equation");
                Term::Var(Var::X) + change + Term::Amount(0.5) * Term::Var(Var::NextFlag)
            }
            Term::Amount(amount) if var == Var::NextX => shifted(Term::Var(Var::X), amount),
            _ if var == Var::NextX => Term::Var(Var::X) + change,
            _ => change,
        };
        self.equation(var, term)
    }

    /// A change that mostly has this sign, or with none one that the input turns around.
    fn change(&mut self, var: Var, sign: Option<f64>) -> Term {
        let size = self.pick(&[0.25, 0.5, 0.5, 0.75, 1.0]);
        let gain =
            self.polarity * size * self.pick(&[2.0, 2.0, 3.0]) / f64::from(self.mix.top_input);
        let push = Term::Amount(gain) * Term::Var(Var::Input);
        let change = match sign {
            Some(sign) => Term::Amount(sign * size),
            None if var == Var::Drive && self.chance(60) => return push,
            None => shifted(push, -self.polarity * size),
        };
        self.loaded(change, if var == Var::Drive { 25 } else { 70 })
    }

    /// Adds each load with this chance, and perhaps a term in the state.
    fn loaded(&mut self, mut change: Term, percent: u8) -> Term {
        for load in self.loads.clone() {
            if self.chance(percent) {
                change = change + load;
            }
        }
        if !self.sees_x() {
            return change;
        }
        let offset = shifted(Term::Var(Var::X), -self.marks[1]);
        match (self.rng.u8(0..100), self.alias) {
            (0..6, Some([factor, shift])) => {
                let offset = shifted(Term::Var(Var::Alias), -factor * self.marks[1] - shift);
                change + scaled(-0.25 / factor, offset)
            }
            (0..18, _) => change + scaled(self.pick(&[-0.125, -0.25, -0.5, 0.125]), offset),
            (18..28, _) => change + Term::Amount(0.25) * Term::Truth(self.threshold().into()),
            (28..31, _) => change + Term::Amount(-0.25) * Term::Sign(offset.into()),
            _ => change,
        }
    }

    fn drawn(&mut self, var: Var, sign: Option<f64>) -> Condition {
        let change = self.change(var, sign);
        self.moves(var, change)
    }

    /// Equations that give `var` a value wherever one of their cases holds.
    fn cases(&mut self, var: Var) {
        let least = if var == Var::Drive { 16 } else { 0 };
        match self.rng.u8(least..100) {
            20..38 if self.sees_x() => {
                self.note("guards on the state");
                let guard = self.threshold();
                let signs = self.pick(&[
                    [None; 2],
                    [None; 2],
                    [Some(1.0), Some(-1.0)],
                    [Some(-1.0), None],
                ]);
                let equations = signs.map(|sign| self.drawn(var, sign));
                self.branch(guard, equations);
            }
            38..66 if self.sees_x() => self.stop(var),
            66..76 => {
                self.note("guards on the input");
                let guard = self.input_is_high();
                let equations = [1.0, -1.0].map(|sign| self.drawn(var, Some(sign * self.polarity)));
                self.branch(guard, equations);
            }
            76..84 => {
                self.note("alternatives");
                let equations = [(); 2].map(|()| self.drawn(var, None));
                self.add(Condition::Any(equations.into()), false);
            }
            8..20 | 84.. if let Some(guard) = self.discrete_guard() => {
                self.note("guards on a Boolean");
                let equations = [(); 2].map(|()| self.drawn(var, None));
                self.branch(guard, equations);
            }
            _ => {
                let equation = self.drawn(var, None);
                self.add(equation, false);
            }
        }
    }

    fn discrete_guard(&mut self) -> Option<Condition> {
        let flag = self.mix.ranges[2].map(|_| Condition::Is(Var::Flag));
        self.mode_is_high().or(flag)
    }

    /// Something that ends the motion toward one side, or only seems to.
    fn stop(&mut self, var: Var) {
        let side = self.pick(&[1.0, -1.0]);
        let mark = self.marks[if side > 0.0 { 2 } else { 0 }];
        let by_alias = self.chance(80);
        let at = |draft: &mut Self, relation: Relation| {
            let by_alias = by_alias != draft.chance(8);
            draft.position_by(by_alias, relation.times(side), mark)
        };
        let latch = self.chance(45).then(|| {
            let high = self.input_is_high();
            self.either_way(high)
        });
        let sign = (latch.is_some() || self.chance(30)).then_some(side);
        let change = self.change(var, sign);
        let away = if side > 0.0 {
            Operator::Min
        } else {
            Operator::Max
        };
        let rest = match self.chance(25) {
            true => change.clone().with(away, Term::Amount(0.0)),
            false => Term::Amount(0.0),
        };
        let (free, stopped) = (self.moves(var, change), self.moves(var, rest));
        let mut parts = if self.chance(55) {
            self.note("a stop");
            let guards = self.pick(&[
                [Relation::Less, Relation::Equal],
                [Relation::Less, Relation::Equal],
                [Relation::AtMost, Relation::Equal],
                [Relation::Less, Relation::AtLeast],
                [Relation::Less, Relation::Greater],
                [Relation::Unequal, Relation::Equal],
            ]);
            let [before, there] = guards.map(|relation| at(self, relation));
            let cases = [vec![before, free], vec![there, stopped]];
            vec![Condition::Any(cases.map(Condition::All).into())]
        } else {
            self.note("a guard like a stop");
            let relation = self.pick(&[Relation::Equal, Relation::Equal, Relation::AtLeast]);
            let there = at(self, relation);
            if self.chance(75) {
                let limit = at(self, Relation::AtMost);
                self.add(limit, true);
            }
            vec![(!there.clone()).implies(free), there.implies(stopped)]
        };
        if let Some(latch) = latch {
            let guarded = |part| latch.clone().implies(part);
            parts = parts.into_iter().map(guarded).collect();
            let sign = self.pick(&[side, -side, -side]);
            parts.push((!latch).implies(self.drawn(var, Some(sign))));
        }
        parts.into_iter().for_each(|part| self.add(part, false));
    }

    fn through_drive(&mut self, var: Var) {
        self.note("a motion through an auxiliary");
        let drive = Term::Var(Var::Drive);
        let change = if self.chance(20) {
            self.friction();
            self.change(var, None) + drive
        } else {
            let range = self.chance(20).then(|| {
                self.note("a bounded auxiliary");
                self.pick(&[[-1.0, 1.0], [-0.5, 2.0], [-2.0, 0.5], [-8.0, 8.0]])
            });
            self.declare(Var::Drive, Freedom::Determined, range);
            self.cases(Var::Drive);
            let drain = -self.polarity * self.pick(&[0.0, 0.25, 0.5]);
            self.loaded(shifted(drive, drain), 60)
        };
        let equation = self.moves(var, change);
        self.add(equation, false);
    }

    /// An auxiliary that some case leaves open.
    fn friction(&mut self) {
        self.note("an auxiliary left open");
        let size = self.pick(&[0.125, 0.25, 0.5]);
        let freedom = Freedom::Between(Term::Amount(-size), Term::Amount(size));
        self.declare(Var::Drive, freedom, Some([-size, size]));
        let (mark, width) = (self.marks[1], self.pick(&[0.0, 0.0, 0.5]));
        let guards = match self.sees_x() && self.chance(70) {
            true => vec![
                self.position(Relation::Greater, mark + width),
                self.position(Relation::Less, mark),
            ],
            false => vec![self.input_is_high()],
        };
        for (guard, value) in guards.into_iter().zip([-size, size]) {
            let equation = self.equation(Var::Drive, Term::Amount(value));
            self.add(guard.implies(equation), false);
        }
    }

    fn within_bounds(&mut self) {
        self.note("a step within bounds");
        self.is_loose = true;
        let (centre, next) = (
            Term::Var(Var::X) + self.change(Var::NextX, None),
            Term::Var(Var::NextX),
        );
        let (spread, below) = (
            self.pick(&[0.125, 0.25]),
            self.pick(&[Relation::AtMost, Relation::Less]),
        );
        let [lo, hi] = [-spread, spread].map(|end| shifted(centre.clone(), end));
        let bounds = match self.chance(30) {
            true => Term::Abs((next - centre).into()).is(below, spread),
            false => Condition::All(vec![
                Condition::Compare(lo.clone(), Relation::AtMost, next.clone()),
                Condition::Compare(next, below, hi.clone()),
            ]),
        };
        self.declare(Var::NextX, Freedom::Between(lo, hi), None);
        self.add(bounds, false);
    }

    /// Two states that swing about once or half in a period. A force that is held then nearly
    /// cancels itself, and one that switches does not.
    pub(super) fn oscillator(&mut self) {
        self.note("an oscillator");
        let range = self.pick(&[[-3.0, 3.0], [-4.0, 4.0]]);
        self.set_range(range);
        self.mix.ranges[1] = Some(range);
        self.mix.period = Some(self.pick(&[6.0, 6.0, 6.0, 3.0]));
        let size = self.pick(&[0.25, 0.5, 1.0]);
        self.uncertainty(size);
        let (x, y) = (Term::Var(Var::X), Term::Var(Var::Y));
        let mut force = scaled(self.pick(&[-0.375, -0.5]), y.clone()) - x;
        if self.chance(30) {
            force = force + Term::Amount(0.5) * Term::Var(Var::Input);
        }
        force = self.loads.drain(..).fold(force, |sum, load| sum + load);
        let target = self.pick(&[Var::RateY, Var::RateY, Var::Drive]);
        let form = self.rng.u8(0..10);
        if form < 8 {
            self.mode(size);
        }
        let load = self.loads.pop().unwrap_or(Term::Amount(size));
        let load = match form {
            0 => scaled(-0.125, Term::Var(Var::Mode)) * shifted(y.clone(), 8.0),
            6..8 => Term::Amount(size),
            _ => load,
        };
        let equations = [force.clone() + load, force].map(|term| self.equation(target, term));
        match form {
            0..6 => self.add(equations[0].clone(), false),
            6..8 if let Some(guard) = self.mode_is_high() => self.branch(guard, equations),
            _ => self.add(Condition::Any(equations.into()), false),
        }
        for (var, term) in [(Var::RateX, y), (Var::RateY, Term::Var(Var::Drive))] {
            if var != target {
                let equation = self.equation(var, term);
                self.add(equation, false);
            }
        }
        for var in [Var::Drive, Var::RateX, Var::RateY] {
            self.declare(var, Freedom::Determined, None);
        }
        if self.chance(35) {
            self.limit_of_oscillator();
        }
    }
}
