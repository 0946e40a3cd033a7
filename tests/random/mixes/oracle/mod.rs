//! The steps of a mix, by `docs/meaning.md` and from the constraints as they are written.
//!
//! It claims only what is certain: that a step exists, or that none does. It shares nothing with
//! qks. Which unknown an equation is there for, and where an angle is read wrapped, it takes from
//! the generator.

mod evaluate;
mod laws;
mod run;
mod system;

use std::rc::Rc;

use fastrand::Rng;

pub use self::evaluate::{Ball, Truth};

use self::evaluate::Values;
use self::laws::{Halt, Laws, PRIMED, split};
use self::run::Run;
use self::system::{Solution, System};
use super::mix::{Freedom, Mix, NEXT, State, Unknown};
use super::syntax::{Condition, Relation, Term, VARS, Var};

/// A period is followed in so many parts, between which modes may switch.
const PARTS: u32 = 4;

pub struct Oracle<'a> {
    mix: &'a Mix,
    whole: System,
    /// What the sample asks of the unknowns without a prime.
    sample: System,
    /// For each input, and each value of the flag.
    laws: Vec<[Laws; 2]>,
    parameters: Vec<f64>,
    /// Whether `y` has a rate too.
    swings: bool,
    /// Whether a rate may depend on a real auxiliary that is only tried at some values.
    is_sampled: bool,
    /// Whether the rates may have a choice to make.
    may_switch: bool,
}

pub struct Step {
    /// Not yet wrapped.
    pub next: [Ball; 3],
    /// The least and the greatest value of `x` and of `y` before the next sample.
    pub extents: [[Ball; 2]; 2],
}

/// The state is certainly blocked.
pub struct Blocked(pub &'static str);

fn step(solution: &Values, run: &Run) -> Step {
    Step {
        next: NEXT.map(|var| solution[var as usize]),
        extents: run.extents,
    }
}

impl<'a> Oracle<'a> {
    pub fn new(mix: &'a Mix) -> Self {
        let named = mix.unknowns.iter().filter(|each| mix.names(each.var));
        let unknowns: Vec<Unknown> = named.cloned().collect();
        let mut constraints: Vec<Condition> = mix.conditions().flat_map(split).collect();
        for Unknown { var, range, .. } in &unknowns {
            let ends = range
                .iter()
                .flatten()
                .zip([Relation::AtLeast, Relation::AtMost]);
            constraints.extend(ends.map(|(&end, relation)| Term::Var(*var).is(relation, end)));
        }
        let is_open = |each: &Unknown| matches!(each.freedom, Freedom::Between(..));
        let is_sampled = (unknowns.iter()).any(|each| each.var < Var::RateX && is_open(each));
        let has_alternatives = constraints.iter().any(|each| {
            let is_choice = matches!(each, Condition::Any(_) | Condition::If(..));
            is_choice
                && [Var::Drive, Var::RateX, Var::RateY]
                    .iter()
                    .any(|&var| each.gives(var))
        });
        let constraints: Vec<_> = constraints.into_iter().map(Rc::new).collect();
        let laws = |input: u32| {
            [0.0, 1.0].map(|flag| {
                let mut setting = [Ball::UNSET; VARS];
                setting[Var::Input as usize] = Ball::exact(input.into());
                setting[Var::Flag as usize] = Ball::exact(flag);
                Laws::new(&unknowns, &constraints, &setting)
            })
        };
        let unprimed = unknowns.iter().filter(|each| !PRIMED.contains(&each.var));
        let [lo, hi] = mix.parameter;
        Self {
            mix,
            sample: System::new(unprimed.cloned().collect(), &constraints),
            laws: (0..=mix.top_input).map(laws).collect(),
            whole: System::new(unknowns, &constraints),
            parameters: if mix.names(Var::Parameter) {
                vec![lo, hi]
            } else {
                vec![lo]
            },
            swings: mix.names(Var::RateY),
            is_sampled,
            may_switch: has_alternatives || mix.names(Var::Mode) || mix.parameter_varies,
        }
    }

    /// Some of the steps from a state.
    pub fn steps(&self, state: State, input: u32, rng: &mut Rng) -> Result<Vec<Step>, Blocked> {
        let mut given = [Ball::UNSET; VARS];
        given[..3].copy_from_slice(&state.map(Ball::exact));
        given[Var::Input as usize] = Ball::exact(input.into());
        let mut steps = Vec::new();
        for &parameter in &self.parameters {
            given[Var::Parameter as usize] = Ball::exact(parameter);
            let (before, mut roughly) = (steps.len(), given);
            if self.mix.period.is_some() {
                let ends = self.flow(&given, &mut steps, rng)?;
                self.set_ends(&mut roughly, ends);
            } else {
                let (solutions, run) =
                    (self.whole.solutions(&given), Run::new([given[0], given[1]]));
                steps.extend(solutions.iter().map(|each| step(&each.values, &run)));
            }
            if steps.len() == before && self.whole.is_certainly_unsolvable(&roughly) {
                return Err(Blocked("no choice of the unknowns meets the constraints"));
            }
        }
        Ok(steps)
    }

    fn laws(&self, given: &Values) -> &Laws {
        let [input, flag] = [Var::Input, Var::Flag].map(|var| given[var as usize].middle as usize);
        &self.laws[input][flag]
    }

    fn set_ends(&self, values: &mut Values, [x, y]: [Ball; 2]) {
        values[Var::NextX as usize] = x;
        if self.swings {
            values[Var::NextY as usize] = y;
        }
    }

    /// Adds the steps that some runs give. Returns a box around the ends of all runs.
    fn flow(
        &self,
        given: &Values,
        steps: &mut Vec<Step>,
        rng: &mut Rng,
    ) -> Result<[Ball; 2], Blocked> {
        let samples = self.sample.solutions(given);
        let laws = self.laws(given);
        let hold = |sample: &Solution| {
            let mut given = *given;
            for &var in &laws.held {
                given[var as usize] = sample.values[var as usize];
            }
            given
        };
        let mut held: Vec<Values> = samples
            .first()
            .into_iter()
            .chain(samples.last())
            .map(hold)
            .collect();
        held.dedup_by_key(|values| values.map(|ball| ball.middle.to_bits()));

        // Each bit gives the side that one part of the period leans to.
        let all = (1 << PARTS) - 1;
        let mut plans = vec![0, all];
        if self.may_switch {
            plans.push(rng.u32(1..all));
            // Half a swing each way gives resonance.
            plans.extend(self.swings.then(|| rng.choice([3, 6, 9, 12]).unwrap()));
        }
        let mut outermost = Vec::new();
        for given in held {
            let mut seen = Vec::new();
            for &plan in &plans {
                let run = match self.run(&given, plan, plan % all != 0) {
                    Ok(run) => run,
                    Err(Halt::Unclear) => continue,
                    Err(Halt::DeadEnd) => return Err(Blocked("a run comes to a dead end")),
                };
                outermost.extend((run.is_outermost && plan % all == 0).then_some(run.state));
                if !seen.contains(&run.state) {
                    seen.push(run.state);
                    let mut ended = given;
                    self.set_ends(&mut ended, run.state);
                    let solutions = self.whole.solutions(&ended);
                    steps.extend(solutions.iter().map(|each| step(&each.values, &run)));
                }
            }
        }
        Ok(match outermost[..] {
            [low, high] if !self.is_sampled => {
                [0, 1].map(|i| Ball::between(low[i].lo(), high[i].hi()))
            }
            _ => [Ball::ANY; 2],
        })
    }

    fn run(&self, given: &Values, plan: u32, is_mixed: bool) -> Result<Run, Halt> {
        let (mut given, mut run) = (*given, Run::new([given[0], given[1]]));
        let laws = self.laws(&given);
        let parts = if is_mixed { PARTS } else { 1 };
        let time = self.mix.period.unwrap() / f64::from(parts);
        for part in 0..parts {
            let bit = (plan >> part & 1) as usize;
            if is_mixed && self.mix.parameter_varies {
                given[Var::Parameter as usize] = Ball::exact(self.mix.parameter[bit]);
            }
            let follow = if self.swings { Run::swing } else { Run::slide };
            follow(&mut run, laws, &given, [-1.0, 1.0][bit], time)?;
        }
        Ok(run)
    }
}
