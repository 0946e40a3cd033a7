//! Draws a mix from the grammar.
//!
//! The oracle relies on what is drawn here: the unknown that each equation is there for, and where
//! `x'` is read wrapped. So where a limit or a spelling would change those by the rules of
//! `docs/meaning.md`, it is not drawn.

mod auxiliaries;
mod limits;
mod motion;
mod readers;
mod spec;
mod spelling;

use fastrand::Rng;

use super::mix::{Constraint, Freedom, Mix, Unknown};
use super::syntax::{Condition, Relation, Term, Var};

/// Each part of the grammar, and how many of a hundred mixes at least give a controller with it.
pub const KINDS: [(&str, u64); 34] = [
    ("rates", 25),
    ("steps", 12),
    ("wrapping", 4),
    ("an oscillator", 2),
    ("a goal", 15),
    ("between_samples", 4),
    ("a held parameter", 4),
    ("a varying parameter", 1),
    ("a disturbance", 4),
    ("a mode", 12),
    ("a compared mode", 3),
    ("an alias", 16),
    ("a bounded auxiliary", 4),
    ("an auxiliary left open", 2),
    ("an auxiliary tied to a rate", 4),
    ("an auxiliary of a next value", 1),
    ("a motion through an auxiliary", 9),
    ("a step within bounds", 1),
    ("guards on the state", 7),
    ("guards on the input", 3),
    ("guards on a Boolean", 3),
    ("alternatives", 2),
    ("a stop", 2),
    ("a guard like a stop", 2),
    ("a limit on a state", 9),
    ("a limit on an auxiliary", 12),
    ("a limit on a rate", 4),
    ("a limit on a next value", 14),
    ("a limit under an input", 16),
    ("a strict limit", 18),
    ("a second state", 9),
    ("a second state that reads the change", 2),
    ("a Boolean state", 5),
    ("a next Boolean in an equation", 1),
];

const ORDERS: [Relation; 4] = [
    Relation::Less,
    Relation::AtMost,
    Relation::AtLeast,
    Relation::Greater,
];

struct Draft {
    rng: Rng,
    mix: Mix,
    /// A low, a middle and a high value of `x`. Guards, stops and limits share them, so as to meet.
    marks: [f64; 3],
    /// The factor and the offset that take a value of `x` to about that of its alias.
    alias: Option<[f64; 2]>,
    /// Small terms that a rate may add.
    loads: Vec<Term>,
    /// 1 if the input pushes `x` up, or -1.
    polarity: f64,
    /// Whether `x'` has only bounds in some case.
    is_loose: bool,
}

pub fn generate(seed: u64) -> Mix {
    let mut draft = Draft::new(seed);
    if draft.chance(6) {
        draft.oscillator();
    } else {
        draft.line();
    }
    draft.spec();
    if draft.chance(if draft.mix.wraps { 70 } else { 25 }) {
        draft.mix.redundant = Some(draft.redundant());
    }
    draft.rng.shuffle(&mut draft.mix.constraints);
    draft.mix
}

impl Draft {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mix = Mix {
            seed,
            unit: rng.choice([10.0, 2.5, 1.0, 3.0, 70.0]).unwrap(),
            top_input: rng.u32(1..=2),
            has_shield: rng.u8(0..4) > 0,
            is_simulated: rng.u8(0..4) == 0,
            ..Mix::default()
        };
        Self {
            polarity: rng.choice([1.0, -1.0]).unwrap(),
            rng,
            mix,
            marks: [0.0; 3],
            alias: None,
            loads: Vec::new(),
            is_loose: false,
        }
    }

    /// One state that moves, and perhaps others that step on what it does.
    fn line(&mut self) {
        let cells = self.pick(&[4.0, 6.0, 6.0, 8.0]);
        let lo = self.pick(&[0.0, -cells / 2.0]);
        self.set_range([lo, lo + cells]);
        self.mix.wraps = self.chance(15);
        if self.chance(if self.mix.wraps { 30 } else { 72 }) {
            self.mix.period = Some(self.pick(&[1.0, 1.0, 0.5, 2.0]));
        }
        self.note(if self.flows() { "rates" } else { "steps" });
        if self.mix.wraps {
            self.note("wrapping");
        }
        let reading = self.declare_readers();
        self.auxiliaries();
        self.motion();
        self.readers(reading);
        // Limits are likeliest to be misread beside these.
        if self.mix.kinds.contains("a stop") && self.chance(40) {
            self.limit_on(Var::NextX);
        }
        if self.has(Var::Drive) && self.chance(40) {
            self.limit_on(Var::Drive);
        }
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2, 2, 3]) {
            self.limit();
        }
    }

    fn set_range(&mut self, [lo, hi]: [f64; 2]) {
        self.mix.ranges[0] = Some([lo, hi]);
        let [low, high] = [(); 2].map(|()| self.pick(&[0.0, 0.5, 0.5, 1.0, 1.5]));
        let middle = (lo + hi) / 2.0 + self.pick(&[-0.5, 0.0, 0.5]);
        self.marks = [lo + low, middle, hi - high];
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(0..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn note(&mut self, kind: &'static str) {
        self.mix.kinds.insert(kind);
    }

    fn range(&self) -> [f64; 2] {
        self.mix.ranges[0].unwrap()
    }

    fn flows(&self) -> bool {
        self.mix.period.is_some()
    }

    /// Whether constraints without a prime may name `x`. Within a period an angle has two values.
    fn sees_x(&self) -> bool {
        !(self.flows() && self.mix.wraps)
    }

    fn unknown(&self, var: Var) -> Option<&Unknown> {
        self.mix.unknowns.iter().find(|each| each.var == var)
    }

    fn has(&self, var: Var) -> bool {
        self.unknown(var).is_some()
    }

    fn declare(&mut self, var: Var, freedom: Freedom, range: Option<[f64; 2]>) {
        let unknowns = &mut self.mix.unknowns;
        let place = unknowns.iter().position(|each| each.var > var);
        let unknown = Unknown {
            var,
            freedom,
            range,
        };
        unknowns.insert(place.unwrap_or(unknowns.len()), unknown);
    }

    fn add(&mut self, condition: Condition, is_optional: bool) {
        let condition = self.respelt(condition);
        (self.mix.constraints).push(Constraint {
            condition,
            is_optional,
        });
    }

    /// Compares `x` with a value, perhaps by way of its alias.
    fn position(&mut self, relation: Relation, mark: f64) -> Condition {
        let by_alias = self.chance(65);
        self.position_by(by_alias, relation, mark)
    }

    fn position_by(&self, by_alias: bool, relation: Relation, mark: f64) -> Condition {
        match self.alias.filter(|_| by_alias) {
            Some([factor, offset]) => {
                Term::Var(Var::Alias).is(relation.times(factor), factor * mark + offset)
            }
            _ => Term::Var(Var::X).is(relation, mark),
        }
    }

    fn threshold(&mut self) -> Condition {
        let (relation, mark) = (self.pick(&ORDERS), self.pick(&self.marks.clone()));
        self.position(relation, mark)
    }

    /// Holds for the higher values of a Boolean or an integer.
    fn is_high(&mut self, var: Var, top: u32) -> Condition {
        let (relation, value) = match top {
            1 => return Condition::Is(var),
            _ => self.pick(&[
                (Relation::AtLeast, 1.0),
                (Relation::Greater, 1.0),
                (Relation::Unequal, 0.0),
            ]),
        };
        Condition::Compare(Term::Var(var), relation, Term::Factor(value))
    }

    fn input_is_high(&mut self) -> Condition {
        self.is_high(Var::Input, self.mix.top_input)
    }

    fn mode_is_high(&mut self) -> Option<Condition> {
        match self.unknown(Var::Mode)?.freedom {
            Freedom::UpTo(top) => Some(self.is_high(Var::Mode, top)),
            _ => None,
        }
    }

    fn either_way(&mut self, condition: Condition) -> Condition {
        if self.chance(50) {
            condition
        } else {
            !condition
        }
    }
}
