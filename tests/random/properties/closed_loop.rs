//! The final diagram keeps its promise against a plant, and a sensor, that work against it.

use fastrand::Rng;
use qks_core::internals::{Diagram, Int, Objective, Rat};

use crate::ensure;
use crate::plant::Point;
use crate::tally::Tally;
use crate::trial::{Finding, Trial, show};

const RUNS: usize = 3;
const STEPS: usize = 20;
/// The plant takes the worst of this many steps.
const TRIES: usize = 3;

/// A state, and the cell that it was read as.
type Sample = (Point, usize);

/// Exact numbers grow with every step, and a run ends once they are slow.
pub fn is_unwieldy(state: &[Rat]) -> bool {
    let limit = Int::ONE << 300;
    state
        .iter()
        .any(|value| *value.denominator().as_ibig() > limit)
}

pub fn check(trial: &Trial, diagram: &Diagram, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let region: Vec<usize> = trial.strategy.region.iter().collect();
    for cell in rng.choose_multiple(region, RUNS) {
        let start = trial.plant.sample_state(&trial.grid().codes(cell), rng);
        let mut path = vec![(start, cell)];
        run(trial, diagram, &mut path, rng, tally).map_err(|fault| {
            let states: Vec<_> = path.iter().map(|(state, _)| show(state)).collect();
            format!("{fault}, after {}", states.join(", "))
        })?;
    }
    Ok(())
}

fn run(
    trial: &Trial,
    diagram: &Diagram,
    path: &mut Vec<Sample>,
    rng: &mut Rng,
    tally: &mut Tally,
) -> Finding {
    let (spec, ranks) = (&trial.plant.spec, &trial.strategy.rank);
    // Where the plant last was as the objective wants it, and its changes of cell since then.
    let (mut since, mut changes) = (0, 0);
    while path.len() <= STEPS && !is_unwieldy(&path[path.len() - 1].0) {
        let before = path[path.len() - 1].1;
        let (state, cell) = hostile_step(trial, diagram, &path[path.len() - 1], rng)?;
        path.push((state.clone(), cell));
        tally.add("steps in closed loop");
        let in_goal = trial.sets.goal.contains(cell);
        let is_met = spec.goal.as_ref().is_none_or(|goal| goal.holds(&state));
        ensure!(
            is_met || !in_goal || !spec.exact_goal,
            "it misses the exact goal"
        );
        let has_arrived = match spec.objective {
            Objective::Safe => true,
            Objective::Stay => trial.strategy.region.contains(cell) && ranks[cell] == 0,
            Objective::Reach | Objective::Recur => in_goal,
        };
        if spec.objective == Objective::Stay && ranks[before] == 0 {
            ensure!(has_arrived && in_goal, "it leaves the goal after settling");
        }
        changes += u32::from(cell != before);
        if has_arrived {
            tally.add_if(path.len() - since > 2, "arrivals from afar");
            if spec.objective == Objective::Reach {
                break;
            }
            (since, changes) = (path.len() - 1, 0);
            continue;
        }
        let repeats = path[since..path.len() - 1].contains(&(state, cell));
        ensure!(!repeats, "it can circle for ever outside the goal");
        let is_late = trial.slabs.rounds.is_empty() && changes >= ranks[path[since].1];
        ensure!(!is_late, "it changes cell more often than its rank allows");
    }
    Ok(())
}

/// Tries a few steps, and every reading of each. Takes the one that seems farthest from the goal.
fn hostile_step(
    trial: &Trial,
    diagram: &Diagram,
    (state, cell): &Sample,
    rng: &mut Rng,
) -> Finding<Sample> {
    let plant = trial.plant;
    let action = diagram.action(&trial.grid().codes(*cell));
    let action = action.ok_or("it leaves the region")? as usize;
    let mut options = Vec::new();
    for _ in 0..TRIES {
        let next = plant
            .step(state, action, rng)
            .ok_or("it has no successor")?;
        let next = plant.land(&next).ok_or("it leaves the range")?;
        let is_avoided = plant
            .spec
            .avoid
            .as_ref()
            .is_some_and(|set| set.holds(&next));
        ensure!(!is_avoided, "it enters `avoid` at {}", show(&next));
        let cells = trial.cells_of(&next);
        options.extend(cells.into_iter().map(|cell| (next.clone(), cell)));
    }
    let harm = |&(_, cell): &Sample| {
        let (region, goal) = (&trial.strategy.region, &trial.sets.goal);
        (
            !goal.contains(cell),
            !region.contains(cell),
            trial.strategy.rank[cell],
        )
    };
    Ok(options.into_iter().max_by_key(harm).unwrap())
}
