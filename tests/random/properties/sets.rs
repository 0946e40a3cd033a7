//! The cells of the specification are exact for linear sets, and err the safe way for curved ones.

use fastrand::Rng;
use qks_core::internals::{BitSet, Bounds};

use crate::ensure;
use crate::plant::{Plant, Point, Set, product};
use crate::tally::Tally;
use crate::trial::{Finding, Trial};

const CELLS: usize = 12;

/// What the plant's own description says of one cell and one set.
#[derive(Clone, Copy)]
struct Truth {
    touches: bool,
    /// Exact for one shape. A union may also have a gap between the points that were tried.
    sticks_out: bool,
    is_linear: bool,
    is_simple: bool,
}

/// The corners of a cell, and its points nearest to the centres of the shapes.
fn witnesses(plant: &Plant, codes: &[u32], set: &Set) -> Vec<Point> {
    let axes = plant.states.iter().zip(codes);
    let mut points = Vec::new();
    for sides in product(axes.map(|(axis, &code)| axis.parts(code, &plant.hair))) {
        let ends = |side: &Bounds| vec![side.lo.clone(), side.hi.clone()];
        points.extend(product(sides.iter().map(ends)));
        for (_, centre) in &set.shapes {
            let nearest =
                (sides.iter().zip(centre)).map(|(side, at)| at.clamp(&side.lo, &side.hi).clone());
            points.push(nearest.collect());
        }
    }
    points
}

fn truth(plant: &Plant, codes: &[u32], set: &Set) -> Truth {
    let points = witnesses(plant, codes, set);
    let inside = points.iter().filter(|point| set.holds(point)).count();
    Truth {
        touches: inside > 0,
        sticks_out: inside < points.len(),
        is_linear: !set.is_curved,
        is_simple: !set.is_curved && set.shapes.len() == 1,
    }
}

/// Whether a set that may only grow is right about a cell.
fn holds_all(found: bool, truth: bool, is_exact: bool) -> bool {
    found == truth || (found && !is_exact)
}

fn holds_only(found: bool, truth: bool, is_exact: bool) -> bool {
    holds_all(!found, !truth, is_exact)
}

pub fn check(trial: &Trial, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (sets, count) = (&trial.sets, trial.grid().count());
    let all: [&BitSet; 3] = [&sets.initial, &sets.goal, &sets.avoid];
    let is_on_a_border = |&cell: &usize| {
        let neighbours = trial.grid().strides().iter();
        neighbours
            .flat_map(|stride| [(cell + stride) % count, (cell + count - stride) % count])
            .any(|other| {
                all.iter()
                    .any(|set| set.contains(cell) != set.contains(other))
            })
    };
    let mut cells = rng.choose_multiple((0..count).filter(is_on_a_border), CELLS);
    cells.push(rng.usize(..count));
    for cell in cells {
        tally.add("cells compared with the sets");
        check_cell(trial, cell)
            .map_err(|fault| format!("{fault} is wrong at {:?}", trial.grid().codes(cell)))?;
    }
    Ok(())
}

fn check_cell(trial: &Trial, cell: usize) -> Finding {
    let (spec, sets, optimistic_sets) = (&trial.plant.spec, &trial.sets, &trial.optimistic_sets);
    let codes = trial.grid().codes(cell);
    let (of, has) = (
        |set| truth(trial.plant, &codes, set),
        |set: &BitSet| set.contains(cell),
    );
    // Where a number does not fit machine integers, rounding may add or lose a cell.
    let fits = !trial.plant.has_near_misses;

    let initial = of(&spec.initial);
    let exact = initial.is_linear && fits;
    ensure!(
        holds_all(has(&sets.initial), initial.touches, exact),
        "initial"
    );
    ensure!(
        holds_only(has(&optimistic_sets.initial), initial.touches, exact),
        "certainly initial"
    );
    if let Some(avoid) = spec.avoid.as_ref().map(of) {
        let present = has(&optimistic_sets.present);
        ensure!(
            holds_all(has(&sets.avoid), avoid.touches, avoid.is_linear && fits),
            "avoid"
        );
        ensure!(
            holds_all(present, avoid.sticks_out, avoid.is_simple && fits),
            "wholly avoided"
        );
    }
    if let Some(goal) = spec.goal.as_ref().map(of) {
        let (counts, exact) = match spec.exact_goal {
            true => (!goal.sticks_out, goal.is_simple),
            false => (goal.touches, goal.is_linear),
        };
        let counts = counts && !has(&sets.avoid);
        ensure!(holds_only(has(&sets.goal), counts, exact && fits), "goal");
        let may_touch = has(optimistic_sets.goal.as_ref().unwrap());
        let touches = goal.touches && has(&optimistic_sets.present);
        ensure!(
            holds_all(may_touch, touches, goal.is_linear && fits),
            "possibly goal"
        );
    }
    Ok(())
}
