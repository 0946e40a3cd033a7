//! What a result claims, against the oracle's steps.

use fastrand::Rng;
use qks_core::internals::Outcome;

use super::mix::{Aim, Band, Mix, STATES, State};
use super::oracle::{Ball, Blocked, Oracle, Step, Truth};
use super::syntax::Var;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::Finding;

const NEAR: f64 = 1.0 / 1024.0;
/// Where a cell is tried: on and beside its edges and its middle, where guards and limits lie.
const OFFSETS: [f64; 8] = [
    0.0,
    NEAR,
    0.25,
    0.5 - NEAR,
    0.5,
    0.5 + NEAR,
    0.75,
    1.0 - NEAR,
];
/// A state is cut to multiples of this before its next step, to keep the arithmetic exact.
const GRAIN: f64 = 1.0 / (1 << 20) as f64;
const RUNS: usize = 3;
const LONGEST_RUN: u64 = 30;
/// The search for a path that refutes `no-solution` visits at most this many states.
const VISITS: usize = 24;

pub struct Referee<'a> {
    pub mix: &'a Mix,
    pub oracle: &'a Oracle<'a>,
    pub outcome: &'a Outcome,
}

fn holds(band: Band, state: State) -> bool {
    (band.ends[0]..=band.ends[1]).contains(&state[band.axis])
}

/// Whether a value can pass through an interval on its way between two extremes.
fn crosses([least, most]: [Ball; 2], [lo, hi]: [f64; 2]) -> Truth {
    (least.within([f64::MIN, hi])).min(most.within([lo, f64::MAX]))
}

impl Referee<'_> {
    /// What `step` gives, or all that the shield passes. Empty outside the region.
    fn actions(&self, state: State) -> Vec<u32> {
        let codes = self.mix.codes(state);
        let limits = self
            .outcome
            .shield
            .as_ref()
            .and_then(|it| it.limits(&codes));
        match limits {
            Some(limits) => (limits[0][0]..=limits[0][1]).collect(),
            None => self.outcome.diagram.action(&codes).into_iter().collect(),
        }
    }

    /// Where a step ends, unless that is too near a boundary to tell. Fails if it is unsafe.
    fn land(&self, step: &Step) -> Finding<Option<State>> {
        let (mix, mut next, mut state) = (self.mix, step.next, [0.0; 3]);
        let mut is_clear = true;
        let mut demand = |truth: Truth, fault: &str| {
            is_clear &= truth == Truth::Yes;
            ensure!(truth != Truth::No, "{fault}");
            Ok(())
        };
        for (axis, range) in mix.axes() {
            if mix.wraps && axis == 0 {
                next[0] = next[0].wrapped(range);
            } else if mix.spec.between_samples && axis < 2 {
                for extreme in step.extents[axis] {
                    demand(extreme.within(range), "leaves the range between samples")?;
                }
            }
            demand(next[axis].within(range), "leaves the range")?;
        }
        if let Some(Band { axis, ends }) = mix.spec.avoid {
            demand(next[axis].within(ends).negated(), "enters `avoid`")?;
            if mix.spec.between_samples {
                let keeps_out = crosses(step.extents[axis], ends).negated();
                demand(keeps_out, "enters `avoid` between samples")?;
            }
        }
        for (axis, _) in mix.axes() {
            let Ball { middle, radius } = next[axis];
            state[axis] = (middle / GRAIN).round() * GRAIN;
            let clearance = (middle - (2.0 * middle).round() / 2.0).abs();
            is_clear &= (radius == 0.0 && state[axis] == middle) || clearance > radius + NEAR / 8.0;
        }
        Ok(is_clear.then_some(state))
    }

    fn has_arrived(&self, state: State) -> bool {
        matches!(self.mix.spec.goal, Some((Aim::Reach, goal)) if holds(goal, state))
    }

    /// Some states that follow one of the region. Fails if a step from it breaks the promise.
    fn successors(&self, state: State, rng: &mut Rng, tally: &mut Tally) -> Finding<Vec<State>> {
        let mut successors = Vec::new();
        for action in self.actions(state) {
            let from = || format!("from {} with u = {action}", self.mix.point(state));
            let steps = self.oracle.steps(state, action, rng);
            let steps = steps.map_err(|Blocked(why)| format!("[blocked] {}, {why}", from()))?;
            tally.add_if(!steps.is_empty(), "actions with a step");
            tally.add_if(steps.is_empty(), "actions left open");
            for step in steps {
                let blame = |fault: &str| {
                    let to = self.mix.point(step.next.map(|ball| ball.middle));
                    format!("[unsafe] {}, the step to {to} {fault}", from())
                };
                let Some(next) = self.land(&step).map_err(|fault| blame(&fault))? else {
                    continue;
                };
                if !successors.contains(&next) {
                    let goes_on = self.has_arrived(next) || !self.actions(next).is_empty();
                    ensure!(goes_on, "{}", blame("leaves the region"));
                    successors.push(next);
                }
            }
        }
        Ok(successors)
    }

    /// States of the region: each value of `x` that is tried, with a few of the other states.
    fn points(&self, rng: &mut Rng) -> Vec<State> {
        let values = |axis: usize| match self.mix.ranges[axis] {
            None => vec![0.0],
            Some(_) if STATES[axis] == Var::Flag => vec![0.0, 1.0],
            Some([lo, hi]) => (lo as i32..hi as i32)
                .flat_map(|cell| OFFSETS.map(|offset| f64::from(cell) + offset))
                .chain((axis > 0 || !self.mix.wraps).then_some(hi))
                .collect(),
        };
        let [xs, ys, flags] = [0, 1, 2].map(values);
        let mut points = Vec::new();
        for x in xs {
            let mut pick = |values: &[f64]| values[rng.usize(..values.len())];
            let tries = [(); 4].map(|()| [x, pick(&ys), pick(&flags)]);
            let is_proved = |&state: &State| !self.actions(state).is_empty();
            points.extend(tries.into_iter().find(is_proved));
        }
        points
    }

    /// No state of the region is blocked, or has a step that is unsafe or leaves the region.
    pub fn region(&self, rng: &mut Rng, tally: &mut Tally) -> Finding {
        let mut points = self.points(rng);
        for &state in &points {
            let is_avoided = self.mix.spec.avoid.is_some_and(|avoid| holds(avoid, state));
            ensure!(
                !is_avoided,
                "[unsafe] the region holds {}",
                self.mix.point(state)
            );
            self.successors(state, rng, tally)?;
        }
        if let Some(start) = self.mix.spec.start {
            points = vec![start; RUNS];
            points.retain(|&start| !self.actions(start).is_empty());
        }
        let starts = rng.choose_multiple(points, RUNS);
        (starts.into_iter()).try_for_each(|start| self.progress(start, rng, tally))
    }

    /// A run that mostly takes the step furthest from the goal gets there in the proved time.
    fn progress(&self, start: State, rng: &mut Rng, tally: &mut Tally) -> Finding {
        let bound = self.outcome.summary.max_steps_to_goal;
        let (Some((aim, goal)), Some(bound @ ..=LONGEST_RUN)) = (self.mix.spec.goal, bound) else {
            return Ok(());
        };
        let distance = |state: &State| {
            let value = state[goal.axis];
            (goal.ends[0] - value).max(value - goal.ends[1])
        };
        let mut state = start;
        for sample in 0..=bound + 2 {
            let is_met = holds(goal, state) && (sample > 0 || aim != Aim::Reach);
            ensure!(
                is_met || sample < bound,
                "[late] a run from {} is at {} after {sample} samples, and the bound is {bound}",
                self.mix.point(start),
                self.mix.point(state),
            );
            if is_met && (aim != Aim::Stay || sample == bound + 2) {
                tally.add("runs that arrive");
                break;
            }
            let successors = self.successors(state, rng, tally)?.into_iter();
            let next = match rng.u8(0..4) {
                0 => rng.choice(successors),
                _ => successors.max_by(|a, b| distance(a).total_cmp(&distance(b))),
            };
            let Some(next) = next else { break };
            state = next;
        }
        Ok(())
    }

    /// `no-solution` is proved by showing that not even a willing plant has a path from the start:
    /// to the goal, or under `safe` back to a state that it has passed.
    pub fn hopelessness(&self, rng: &mut Rng, tally: &mut Tally) -> Finding {
        let spec = &self.mix.spec;
        let is_avoided = |&start: &State| spec.avoid.is_some_and(|avoid| holds(avoid, start));
        let Some(start) = spec.start.filter(|start| !is_avoided(start)) else {
            return Ok(());
        };
        tally.add("no-solution put to the test");
        let (mut paths, mut seen) = (vec![vec![start]], vec![start]);
        for _ in 0..VISITS {
            let Some(path) = paths.pop() else { break };
            let state = path[path.len() - 1];
            let actions = 0..=self.mix.top_input;
            let steps = actions.flat_map(|action| self.oracle.steps(state, action, rng));
            let mut ends: Vec<State> = (steps.flatten())
                .filter_map(|step| self.land(&step).ok()?)
                .collect();
            rng.shuffle(&mut ends);
            for next in ends {
                let longer = [&path[..], &[next]].concat();
                if spec
                    .goal
                    .map_or(path.contains(&next), |(_, goal)| holds(goal, next))
                {
                    let states: Vec<_> = longer.iter().map(|&at| self.mix.point(at)).collect();
                    return Err(format!(
                        "[no-solution] there is the path {}",
                        states.join(", ")
                    ));
                }
                if !seen.contains(&next) {
                    seen.push(next);
                    paths.push(longer);
                }
            }
        }
        Ok(())
    }
}
