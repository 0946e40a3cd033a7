//! A switched equation, laid out for evaluation.

use std::collections::BTreeSet;

use super::line::{Validity, validity};
use crate::enclosure::elementary::as_integer;
use crate::enclosure::interval::Interval;
use crate::enclosure::op::{Function, Op};
use crate::enclosure::tape::Tape;

/// A coordinate that a solution starts from. It is meant to lie between zero and `length`.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub length: f64,
    /// The rates read it modulo `length`.
    pub wraps: bool,
}

/// A value that the rates read, and that is only known to stay within its bounds.
#[derive(Clone, Copy, Debug)]
pub struct Disturbance {
    pub bounds: Interval,
    /// It may change at any instant. Otherwise it is held for the period.
    pub varies: bool,
}

/// The signs that a step of the tape may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    pub step: usize,
    pub below: bool,
    pub zero: bool,
    pub above: bool,
}

/// Rates that apply where all the tests hold, and need be defined only there.
#[derive(Clone, Debug, Default)]
pub struct Mode {
    pub tests: Vec<Test>,
    /// An axis, and the step that gives its rate.
    pub rates: Vec<(usize, usize)>,
}

/// A step that is not a constant, with what a mode's tests ask of it.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub step: usize,
    pub op: Op,
    pub a: usize,
    pub b: usize,
    pub test: Option<Test>,
    /// It changes during the period, so its limits from outside a box count too.
    pub moves: bool,
    /// The second operand is one number.
    pub is_unary: bool,
}

pub(super) struct Program {
    pub code: Vec<Instruction>,
    /// The constants that the code or the rates read.
    pub constants: Vec<usize>,
    /// The tests that compare one axis with a number.
    pub thresholds: Vec<(usize, Interval, Test)>,
    pub rates: Vec<(usize, usize)>,
}

/// A value of one moving axis that solutions may be unable to cross.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub axis: usize,
    pub at: Interval,
    /// The step that is the axis less this value.
    pub step: Option<usize>,
    /// A rate may jump there.
    pub switches: bool,
}

/// The tape's variables are the moving axes, then the other axes, and then the disturbances.
pub struct System {
    pub axes: Vec<Axis>,
    pub moving: usize,
    pub(super) disturbances: Vec<Interval>,
    /// The variables that are varying disturbances.
    pub(super) varying: Vec<usize>,
    pub(super) modes: Vec<Program>,
    pub(super) undefined: Vec<Program>,
    /// Whether a solution may move at any rate where none is defined.
    pub has_free_rate: bool,
    /// In rising order on each axis.
    pub(super) levels: Vec<Level>,
    pub(super) numbers: Vec<Interval>,
    /// The value of each step that is a constant.
    pub(super) fixed: Vec<Option<Interval>>,
    /// For each step, the [`bit`] of each variable that it depends on.
    pub(super) depends: Vec<u64>,
    /// The same for all rates and tests together.
    pub(super) named: u64,
}

/// Late variables share a bit, which only makes more of them seem named.
#[inline(always)]
pub(super) fn bit(variable: usize) -> u64 {
    1 << if variable < 63 { variable } else { 63 }
}

impl System {
    /// Where the tests of one of `undefined` hold there may be no rate. Elsewhere each moving axis
    /// has one.
    pub fn new(
        tape: &Tape,
        (axes, moving): (Vec<Axis>, usize),
        disturbances: &[Disturbance],
        modes: &[Mode],
        undefined: &[Mode],
    ) -> Self {
        let (mut fixed, mut depends) = (Vec::<Option<Interval>>::new(), Vec::<u64>::new());
        let tests = || modes.iter().chain(undefined).flat_map(|mode| &mode.tests);
        let tested: BTreeSet<usize> = tests().map(|test| test.step).collect();
        for (index, step) in tape.steps.iter().enumerate() {
            let (value, mask) = match step.op {
                Op::Number(index) => (Some(tape.numbers[index].1), 0),
                Op::Axis(axis) => (None, bit(axis)),
                op => {
                    let value = fixed[step.a].zip(fixed[step.b]).and_then(|(a, b)| {
                        let value = op.value(a, b);
                        (validity(op, a, b, value) <= Validity::Rough).then_some(value)
                    });
                    (value, depends[step.a] | depends[step.b])
                }
            };
            // A test narrows the value of its step, so each mode must compute that anew.
            fixed.push(value.filter(|_| !tested.contains(&index)));
            depends.push(mask);
        }
        let numbered = (axes.len()..).zip(disturbances);
        let mut system = Self {
            axes,
            moving,
            disturbances: disturbances.iter().map(|it| it.bounds).collect(),
            varying: numbered.filter(|it| it.1.varies).map(|it| it.0).collect(),
            modes: Vec::new(),
            undefined: Vec::new(),
            has_free_rate: true,
            levels: Vec::new(),
            numbers: tape.numbers.iter().map(|number| number.1).collect(),
            fixed,
            depends,
            named: 0,
        };
        let compile = |modes: &[Mode]| -> Vec<_> {
            modes.iter().map(|it| system.program(tape, it)).collect()
        };
        (system.modes, system.undefined) = (compile(modes), compile(undefined));
        system.named = (system.code()).fold(0, |mask, it| mask | system.depends[it.step]);
        system.levels = system.find_levels(tape);
        system
    }

    pub(super) fn variables(&self) -> usize {
        self.axes.len() + self.disturbances.len()
    }

    /// About how many operations one substep takes.
    pub fn cost(&self) -> usize {
        let products = self.moving * self.moving * self.variables();
        16 + self.code().count() + products / 8
    }

    fn code(&self) -> impl Iterator<Item = &Instruction> {
        self.modes
            .iter()
            .chain(&self.undefined)
            .flat_map(|it| &it.code)
    }

    fn program(&self, tape: &Tape, mode: &Mode) -> Program {
        let moving = (0..self.moving).chain(self.varying.iter().copied());
        let moving = moving.fold(0, |mask, variable| mask | bit(variable));
        let mut needed = vec![false; tape.steps.len()];
        mode.rates.iter().for_each(|rate| needed[rate.1] = true);
        mode.tests.iter().for_each(|test| needed[test.step] = true);
        let (mut code, mut constants) = (Vec::new(), Vec::new());
        for (index, step) in tape.steps.iter().enumerate().rev() {
            if !needed[index] {
                continue;
            }
            let tests = mode.tests.iter().filter(|test| test.step == index);
            let test = tests.copied().reduce(|a, b| Test {
                step: index,
                below: a.below && b.below,
                zero: a.zero && b.zero,
                above: a.above && b.above,
            });
            if self.fixed[index].is_some() {
                constants.push(index);
                continue;
            }
            if !matches!(step.op, Op::Axis(_) | Op::Number(_)) {
                (needed[step.a], needed[step.b]) = (true, true);
            }
            code.push(Instruction {
                step: index,
                op: step.op,
                a: step.a,
                b: step.b,
                test,
                moves: self.depends[index] & moving != 0,
                is_unary: matches!(step.op, Op::Call(_)) || self.fixed[step.b].is_some(),
            });
        }
        code.reverse();
        let threshold = |test: &Test| level_of(tape, test.step).map(|(axis, at)| (axis, at, *test));
        Program {
            code,
            constants,
            thresholds: mode.tests.iter().filter_map(threshold).collect(),
            rates: mode.rates.clone(),
        }
    }

    /// Where rates jump, the ends of the ranges, and what may be the edge of a domain or a kink.
    fn find_levels(&self, tape: &Tape) -> Vec<Level> {
        let has_edges = self.code().any(|it| match it.op {
            Op::Pow => self.fixed[it.b].and_then(as_integer).is_none(),
            op => matches!(op, Op::Min | Op::Max | Op::Call(Function::Sqrt)),
        });
        let is_free = |axis: usize| {
            axis < self.moving && !self.axes[axis].wraps && self.named & bit(axis) != 0
        };
        let mut levels = Vec::new();
        for step in 0..tape.steps.len() {
            let Some((axis, at)) = level_of(tape, step).filter(|it| is_free(it.0)) else {
                continue;
            };
            let switches = self.code().any(|it| {
                (it.step == step && it.test.is_some())
                    || (it.a == step && it.op == Op::Call(Function::Sign))
            });
            if switches || has_edges {
                levels.push(Level {
                    axis,
                    at,
                    step: Some(step),
                    switches,
                });
            }
        }
        for axis in (0..self.moving).filter(|&axis| is_free(axis)) {
            for at in [0.0, self.axes[axis].length].map(Interval::point) {
                if !levels.iter().any(|it| it.axis == axis && it.at == at) {
                    levels.push(Level {
                        axis,
                        at,
                        step: None,
                        switches: false,
                    });
                }
            }
        }
        levels.sort_by(|a, b| a.axis.cmp(&b.axis).then(a.at.lo.total_cmp(&b.at.lo)));
        levels
    }
}

/// The variable and the number, if a step is the one less the other.
fn level_of(tape: &Tape, step: usize) -> Option<(usize, Interval)> {
    let step = tape.steps[step];
    match (step.op, tape.steps[step.a].op, tape.steps[step.b].op) {
        (Op::Axis(axis), ..) => Some((axis, Interval::ZERO)),
        (Op::Add, Op::Axis(axis), Op::Number(index)) => Some((axis, -tape.numbers[index].1)),
        _ => None,
    }
}
