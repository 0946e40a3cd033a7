//! The constants that a controller comes with.

use super::comment::Comment;
use super::controller::Controller;
use super::prose;
use crate::number::to_f64;

const STEPS_TO_GOAL: &str = "MAX_STEPS_TO_GOAL";

const BRANCHES: &str = "The most conditional branches in one call of any of the three control \
    functions. A step through a table counts as one.";
const SHIELD_BRANCHES: &str = "The most conditional branches in one call of the shield. A step \
    through a table counts as one.";
const NANOSECONDS: &str = "The longest that one call takes, in nanoseconds, if no branch with the \
    work around it takes longer than the `branch_ns` that was given.";
const PERIOD: &str = "The time between samples that the promise assumes, in seconds.";
const STAND_IN: &str = "Only a build knows this value. An editor shows a placeholder.";

pub struct Constant {
    pub name: &'static str,
    /// Its documentation.
    pub about: String,
    pub value: Value,
}

impl Constant {
    /// Whether something of the user's with this name must win. They did not ask for ours, and
    /// their code may be older than it.
    pub fn yields(&self) -> bool {
        self.name == STEPS_TO_GOAL
    }
}

#[derive(Clone, Copy)]
pub enum Value {
    U32(u32),
    U64(u64),
    /// Finite.
    F64(f64),
}

/// Those that this controller has.
pub fn constants(controller: &Controller, comment: Comment) -> Vec<Constant> {
    let mut all = Vec::new();
    let mut add = |name, about: &str, value: Option<Value>| {
        all.extend(value.map(|value| Constant {
            name,
            about: match value {
                Value::U32(_) | Value::U64(_) if controller.stand_in => {
                    format!("{about}\n{STAND_IN}")
                }
                _ => about.to_owned(),
            },
            value,
        }));
    };
    let (timing, steps) = (&controller.timing, controller.summary.max_steps_to_goal);
    let branches = Value::U32(controller.wcet_branches());
    let shield = controller.wcet_shield_branches().map(Value::U32);
    let period = timing.period.as_ref().map(to_f64).map(Value::F64);
    let settling = prose::steps_to_goal(controller, comment, "this many samples");
    add("WCET_BRANCHES", BRANCHES, Some(branches));
    add("WCET_SHIELD_BRANCHES", SHIELD_BRANCHES, shield);
    add("WCET_NS", NANOSECONDS, timing.nanoseconds.map(Value::U64));
    add("PERIOD", PERIOD, period);
    add(STEPS_TO_GOAL, &settling, steps.map(Value::U64));
    all
}
