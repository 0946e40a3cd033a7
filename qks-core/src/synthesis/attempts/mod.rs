//! Goes down a list of configurations, and keeps the best proved result.

use super::configurations::{Configuration, Level};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::outcome::{Outcome, Summary, Verdict};
use crate::shortcuts::{Shortcut, Shortcuts};

/// Why an attempt ended without a result.
pub enum Stop {
    /// Its region is too small to be worth proving, with more left to try.
    GaveUp,
    /// A fault with a place in the model.
    Model(Diagnostic),
    Other(Error),
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Model(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// An attempt that has been made.
struct Tried {
    configuration: Configuration,
    taken: Vec<Shortcut>,
    has_failed: bool,
}

impl Tried {
    /// Whether `next` would end the same way, since it drops only shortcuts that were not taken.
    /// What one method cannot afford, the other cannot either.
    fn predicts(&self, next: &Configuration) -> bool {
        let own = &self.configuration;
        let is_within = |few: &[Shortcut], all: &[Shortcut]| few.iter().all(|it| all.contains(it));
        is_within(&self.taken, next.shortcuts)
            && is_within(next.shortcuts, own.shortcuts)
            && (self.has_failed || (next.method, next.demand) == (own.method, own.demand))
    }
}

fn level(summary: &Summary) -> Level {
    match (summary.verdict, summary.region_cells) {
        (Verdict::Unknown, 0) => Level::Verdict,
        (Verdict::Unknown, _) => Level::Region,
        _ => Level::Decided,
    }
}

fn merit(summary: &Summary) -> (Level, u64, u64) {
    let covered = summary.initial_cells - summary.uncovered_cells;
    (level(summary), covered, summary.region_cells)
}

/// The best result, and of equal ones the last. Without any, the last failure.
pub fn best_of<T: AsMut<Outcome>>(
    configurations: &[Configuration],
    mut attempt: impl FnMut(&Configuration, &Shortcuts) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (mut best, mut failure, mut tried) = (None::<T>, None, Vec::<Tried>::new());
    for &configuration in configurations {
        let held = best.as_mut().map(|best| merit(&best.as_mut().summary));
        if held.is_some_and(|(level, ..)| level >= configuration.until)
            || tried.iter().any(|it| it.predicts(&configuration))
        {
            continue;
        }
        let (shortcuts, mut has_failed) = (Shortcuts::new(configuration.shortcuts), false);
        match attempt(&configuration, &shortcuts) {
            Ok(mut found) => {
                if Some(merit(&found.as_mut().summary)) >= held {
                    best = Some(found);
                }
            }
            Err(Stop::GaveUp) => {}
            Err(Stop::Other(bug)) if bug.kind() == ErrorKind::Bug => return Err(bug.into()),
            Err(stop) => (failure, has_failed) = (Some(stop), true),
        }
        let mut taken = shortcuts.taken();
        // A flow can fail where the exact step does not. The other shortcuts only save work.
        taken.retain(|&it| !has_failed || it == Shortcut::FastEnclosure);
        tried.push(Tried {
            configuration,
            taken,
            has_failed,
        });
    }
    let Some(mut best) = best else {
        return Err(failure.unwrap_or(Stop::GaveUp));
    };
    if let (
        Outcome {
            summary,
            explanation,
            ..
        },
        Some(Stop::Model(fault)),
    ) = (best.as_mut(), failure)
        && summary.verdict == Verdict::Unknown
    {
        *explanation += &format!("\nnote: another attempt failed: {}", fault.message);
    }
    Ok(best)
}

#[cfg(test)]
mod tests;
