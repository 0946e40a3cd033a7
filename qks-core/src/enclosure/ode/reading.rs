//! The values that the rates take on a box, limits from outside it included.

use std::f64::consts::PI;

use super::float::{join, larger, smaller};
use super::line::{Validity, validity};
use super::system::{Instruction, Program, System, bit};
use crate::enclosure::interval::Interval;
use crate::enclosure::op::{Function, Op};
use crate::periodic::arcs;

/// No value yet. It breaks the invariant of an interval, so it takes no part in arithmetic.
const NOTHING: Interval = Interval::new(f64::INFINITY, f64::NEG_INFINITY);

/// A step that is known to be strictly above zero, or else strictly below.
pub type Side = (usize, bool);

/// What a box may hold, besides smooth rates.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// A jump or an infinite slope.
    pub rough: bool,
    /// A point without a rate.
    pub no_rate: bool,
    /// A point outside a domain. The rates are those of a continuous extension.
    pub outside: bool,
    /// After either of these the rates are not bounded.
    pub pole: bool,
    pub overflow: bool,
    /// The variables of the terms and tests at fault.
    pub culprits: u64,
}

impl Facts {
    pub fn is_bounded(self) -> bool {
        !self.pole && !self.overflow
    }

    pub fn is_defined(self) -> bool {
        !self.no_rate && !self.outside && !self.pole && !self.overflow
    }
}

/// One mode on the part of a box where it may apply.
pub struct Case<'a> {
    pub program: &'a Program,
    pub values: &'a [Interval],
    /// The variables, as the rates read them.
    pub part: &'a [Interval],
    /// What each variable is above that, or `None` after too many turns to tell.
    pub shifts: &'a [Option<f64>],
}

pub struct Reader<'a> {
    system: &'a System,
    values: Vec<Interval>,
    turned: Vec<Interval>,
    part: Vec<Interval>,
    shifts: Vec<Option<f64>>,
    /// The wrapping axes that a rate names.
    angles: Vec<usize>,
    facts: Facts,
    /// For each moving axis, after [`Self::read`].
    pub rates: Vec<Interval>,
}

impl<'a> Reader<'a> {
    pub fn new(system: &'a System) -> Self {
        let is_angle = |&axis: &usize| system.axes[axis].wraps && system.named & bit(axis) != 0;
        let values = system.fixed.iter().map(|it| it.unwrap_or(Interval::ZERO));
        Self {
            system,
            values: values.collect(),
            turned: vec![Interval::ZERO; system.variables()],
            part: vec![Interval::ZERO; system.variables()],
            shifts: vec![Some(0.0); system.variables()],
            angles: (0..system.axes.len()).filter(is_angle).collect(),
            facts: Facts::default(),
            rates: vec![NOTHING; system.moving],
        }
    }

    /// Bounds the rates on `whole`, and shows `visit` each case while all is defined.
    pub fn read(
        &mut self,
        whole: &[Interval],
        sides: &[Side],
        visit: &mut dyn FnMut(&Case),
    ) -> Facts {
        self.facts = Facts::default();
        self.rates.fill(NOTHING);
        self.turned.copy_from_slice(whole);
        self.each_turn(0, whole, sides, visit);
        let (rates, mut axis) = (&self.rates[..], 0);
        while axis < rates.len() {
            if rates[axis].lo > rates[axis].hi && self.facts.is_defined() {
                (self.facts.no_rate, self.facts.culprits) = (true, self.system.named);
            }
            axis += 1;
        }
        self.facts
    }

    fn each_turn(
        &mut self,
        done: usize,
        whole: &[Interval],
        sides: &[Side],
        visit: &mut dyn FnMut(&Case),
    ) {
        if done == self.angles.len() {
            return self.each_mode(sides, visit);
        }
        let axis = self.angles[done];
        let (side, length) = (whole[axis], self.system.axes[axis].length);
        if side.lo > 0.0 && side.hi < length {
            (self.turned[axis], self.shifts[axis]) = (side, Some(0.0));
            return self.each_turn(done + 1, whole, sides, visit);
        }
        let Some(arcs) = arcs(side, length) else {
            (self.turned[axis], self.shifts[axis]) = (Interval::new(0.0, length), None);
            self.facts.rough = true;
            return self.each_turn(done + 1, whole, sides, visit);
        };
        for (shift, part) in arcs {
            self.facts.rough |= shift >= side.lo;
            (self.turned[axis], self.shifts[axis]) = (part, Some(shift));
            self.each_turn(done + 1, whole, sides, visit);
        }
    }

    fn each_mode(&mut self, sides: &[Side], visit: &mut dyn FnMut(&Case)) {
        let system = self.system;
        for region in &system.undefined {
            if self.run(region, sides, true) {
                self.facts.no_rate = true;
                (region.code.iter()).for_each(|it| self.facts.culprits |= system.depends[it.step]);
            }
        }
        for program in &system.modes {
            if !self.run(program, sides, false) {
                continue;
            }
            for &(axis, step) in &program.rates {
                self.rates[axis] = join(self.rates[axis], self.values[step]);
            }
            if self.facts.is_defined() {
                visit(&Case {
                    program,
                    values: &self.values,
                    part: &self.part,
                    shifts: &self.shifts,
                });
            }
        }
    }

    /// Evaluates a program where its tests may hold, and says whether they may. Unless `strictly`,
    /// it is enough that they hold arbitrarily near.
    fn run(&mut self, program: &Program, sides: &[Side], strictly: bool) -> bool {
        let (part, values) = (&mut self.part[..], &mut self.values[..]);
        part.copy_from_slice(&self.turned);
        for &(axis, at, test) in &program.thresholds {
            if !test.below {
                part[axis].lo = larger(part[axis].lo, at.lo);
            }
            if !test.above {
                part[axis].hi = smaller(part[axis].hi, at.hi);
            }
            if part[axis].lo > part[axis].hi {
                return false;
            }
        }
        let (code, mut facts, mut next) = (&program.code[..], self.facts, 0);
        while next < code.len() {
            let it = &code[next];
            next += 1;
            let (a, b) = (values[it.a], values[it.b]);
            let mut value = match it.op {
                Op::Axis(axis) => part[axis],
                Op::Add => a + b,
                Op::Mul => a * b,
                Op::Number(index) => self.system.numbers[index],
                _ => with_limits(it, a, b, sides, &mut facts),
            };
            match validity(it.op, a, b, value) {
                Validity::Lipschitz => {}
                Validity::Rough => facts.rough = true,
                fault => {
                    facts.rough = true;
                    facts.outside |= matches!(fault, Validity::Outside);
                    facts.pole |= matches!(fault, Validity::Pole);
                    facts.overflow |= matches!(fault, Validity::Overflow) && !facts.pole;
                    facts.culprits |= self.system.depends[it.step];
                    if !facts.is_bounded() {
                        value = Interval::WHOLE;
                    }
                }
            }
            let (mut below, mut zero, mut above) = (true, true, true);
            if let Some(is_above) = side_of(it.step, sides) {
                (below, zero, above) = (!is_above, false, is_above);
            }
            if let Some(test) = it.test {
                let is_open = zero && value.holds(0.0);
                (below, above) = (below && test.below, above && test.above);
                let is_near = it.moves && !strictly && (below || above);
                let touches = is_open && (test.zero || is_near);
                if !(touches || (below && value.lo < 0.0) || (above && value.hi > 0.0)) {
                    return false;
                }
                facts.rough |= is_open && it.moves;
            }
            if !below {
                value = value.max(Interval::ZERO);
            }
            if !above {
                value = value.min(Interval::ZERO);
            }
            values[it.step] = value;
        }
        self.facts = facts;
        true
    }
}

#[inline(always)]
fn side_of(step: usize, sides: &[Side]) -> Option<bool> {
    let mut i = 0;
    while i < sides.len() {
        if sides[i].0 == step {
            return Some(sides[i].1);
        }
        i += 1;
    }
    None
}

/// An operation's values, and its limits where the operands touch a jump.
fn with_limits(
    it: &Instruction,
    a: Interval,
    b: Interval,
    sides: &[Side],
    facts: &mut Facts,
) -> Interval {
    match it.op {
        Op::Call(Function::Sign) if it.moves && a.holds(0.0) => match side_of(it.a, sides) {
            Some(is_above) => Interval::point(if is_above { 1.0 } else { -1.0 }),
            None => {
                facts.rough = true;
                Interval::new(-1.0, 1.0)
            }
        },
        Op::Atan2 if it.moves && a.holds(0.0) && b.lo <= 0.0 => {
            facts.rough = true;
            Interval::new(-PI.next_up(), PI.next_up())
        }
        op => op.value(a, b),
    }
}
