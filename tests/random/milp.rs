//! The MILP engine as a second opinion on the lattice engine, and the plant as one on both.

use std::collections::BTreeSet;

use fastrand::Rng;
use qks_core::Engine;
use qks_core::internals::{Abstraction, ActionId, BitSet, CellId, Oracle, oracle};

use crate::ensure;
use crate::generate::{Family, generate_such};
use crate::hunt::hunt;
use crate::plant::{Plant, ratio};
use crate::properties::steps;
use crate::tally::Tally;
use crate::trial::{Finding, Trial, one_thread, parse};

/// The solver is asked about each pair.
const PAIRS: u32 = 120;

fn tiny(seed: u64) -> Plant {
    use Family::{Continuous, Creeping, Demanding, Plain, Wild};
    let family = [Plain, Wild, Demanding, Wild, Creeping, Continuous][seed as usize % 6];
    generate_such(seed, family, |plant| {
        let axes = plant.states.iter().chain(&plant.inputs);
        axes.map(|axis| axis.cells).product::<u32>() <= PAIRS
    })
}

/// The successors of a pair as codes, since the engines number the cells differently.
fn targets(game: &Abstraction, codes: &[u32], action: usize) -> BTreeSet<Vec<u32>> {
    let successors = game.successors(CellId(game.grid.index(codes)), ActionId(action));
    successors.map(|next| game.grid.codes(next)).collect()
}

fn all_steps(oracle: &dyn Oracle) -> Abstraction {
    let everywhere = BitSet::full(oracle.grid().count());
    Abstraction::optimistic(oracle, &everywhere, one_thread()).unwrap()
}

/// The lattice engine's steps between cells that are a hundredth wider. `None` if the plant has a
/// guard or a demand, whose boundary the solver may take for both sides.
fn nearby_steps(plant: &Plant) -> Option<Abstraction> {
    if !plant.demands.is_empty() || plant.rules.iter().any(|rule| rule.cases.len() > 1) {
        return None;
    }
    let mut wider = plant.clone();
    for state in wider.states.iter_mut().filter(|state| state.is_real()) {
        state.noise += &state.step * ratio(1, 100);
    }
    let model = parse(&wider).unwrap();
    Some(all_steps(
        &*oracle(&model, Engine::Lattice, one_thread(), &|_| {}).unwrap(),
    ))
}

/// The solver's steps between cells that are wider by what the lattice engine adds when it rounds
/// a long row to machine integers.
fn steps_within_rounding(plant: &Plant) -> Abstraction {
    let mut wider = plant.clone();
    for state in wider.states.iter_mut().filter(|state| state.is_real()) {
        state.noise += &state.step * ratio(1, 1_000_000_000).pow(2);
    }
    let model = parse(&wider).unwrap();
    all_steps(&*oracle(&model, Engine::Milp, one_thread(), &|_| {}).unwrap())
}

fn compare(lattice: &Trial, milp: &Trial, tally: &mut Tally) -> Finding {
    let nearby = nearby_steps(lattice.plant);
    for (action, admitted) in lattice.game.admissible.iter().enumerate() {
        for codes in admitted.iter().map(|cell| lattice.grid().codes(cell)) {
            if !milp.game.admissible[action].contains(milp.grid().index(&codes)) {
                tally.add("pairs that only the lattice engine admits");
                continue;
            }
            tally.add("pairs that both admit");
            let [exact, found] = [lattice, milp].map(|trial| targets(&trial.game, &codes, action));
            let place = format!("action {action} in {codes:?}");
            let rounded = || targets(&steps_within_rounding(lattice.plant), &codes, action);
            ensure!(
                exact.is_subset(&found) || exact.is_subset(&rounded()),
                "{place}: the solver has {found:?}, not {exact:?}"
            );
            if let Some(nearby) = &nearby {
                tally.add("pairs held to the tolerance");
                let near = targets(nearby, &codes, action);
                ensure!(
                    found.is_subset(&near),
                    "{place}: the solver has {found:?}, beyond {near:?}"
                );
            }
        }
    }
    Ok(())
}

fn check(plant: &Plant, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let model = parse(plant)?;
    let [lattice, milp] =
        [Engine::Lattice, Engine::Milp].map(|engine| oracle(&model, engine, one_thread(), &|_| {}));
    let milp = match milp {
        // Some plants leave a next value free, and the solver needs a bound on it.
        Err(fault) if fault.message.contains("needs a bound") => {
            tally.add("plants without a bound");
            return Ok(());
        }
        other => other.map_err(|fault| fault.message)?,
    };
    let lattice = lattice.map_err(|fault| fault.message)?;
    let trial = |oracle| Trial::new(plant, &model, oracle).map_err(|fault| fault.message);
    let (lattice, milp) = (trial(&*lattice)?, trial(&*milp)?);
    tally.add("plants compared");
    steps::check(&milp, rng, tally)?;
    compare(&lattice, &milp, tally)
}

#[test]
fn the_solver_finds_the_lattice_engines_transitions_and_only_nearby_ones() {
    let least = [
        ("plants compared", 85),
        ("pairs that both admit", 1_000),
        ("pairs held to the tolerance", 400),
        ("steps on a dropped loop", 500),
    ];
    hunt(60, tiny, check, &least);
}
