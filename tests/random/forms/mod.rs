//! However a plant is written, it is refused or its game holds the plant's own steps.

mod rewrite;
mod sites;

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use qks_core::internals::{check_sets, oracle};
use qks_core::{Engine, Verdict};

use self::rewrite::{REWRITINGS, Rewriting};
use crate::ensure;
use crate::generate::{Family, draw};
use crate::hunt::hunt;
use crate::plant::{Plant, Text};
use crate::properties::{steps, verdict};
use crate::tally::Tally;
use crate::trial::{Finding, Trial, one_thread, parse, synthesis};
use crate::witness::Witness;

/// Besides the plant as it was drawn.
const FORMS: usize = 2;
const WITNESSES: usize = 48;

const FAMILIES: [Family; 5] = [
    Family::Indirect,
    Family::Turning,
    Family::Circuit,
    Family::Switched,
    Family::Curved,
];

struct Drawn {
    family: Family,
    plant: Plant,
}

impl Display for Drawn {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "# As it was drawn\n{}", self.plant)
    }
}

/// The verdicts of one form: none if it is refused. The first is that of its game. The whole
/// pipeline, which would double the time, sometimes adds its own.
fn check_form(
    plant: &Plant,
    text: &Text,
    witnesses: &[Witness],
    rng: &mut Rng,
    tally: &mut Tally,
) -> Finding<Vec<Verdict>> {
    let Some(model) = parse(text)
        .ok()
        .filter(|model| check_sets(model).is_empty())
    else {
        return Ok(Vec::new());
    };
    let Ok(oracle) = oracle(&model, Engine::Lattice, one_thread(), &|_| {}) else {
        return Ok(Vec::new());
    };
    let trial = Trial::new(plant, &model, &*oracle).map_err(|fault| fault.message)?;
    let reordered = |witness: &Witness| witness.reordered(plant, text);
    steps::check_all(&trial, witnesses.iter().map(reordered), tally)?;
    let mut verdicts = vec![verdict::expected(&trial).0];
    if rng.u8(0..8) == 0 {
        verdicts.push(synthesis(&model, 1)?.outcome.summary.verdict);
    }
    Ok(verdicts)
}

fn check(Drawn { family, plant }: &Drawn, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let witnesses: Vec<Witness> = (0..WITNESSES)
        .filter_map(|_| Witness::anywhere(plant, rng))
        .collect();
    let mut verdicts = check_form(plant, &Text::new(plant), &witnesses, rng, tally)?;
    tally.add_if(!verdicts.is_empty(), format!("{family:?} accepted"));
    tally.add_if(
        verdicts.contains(&Verdict::Solved),
        format!("{family:?} solved"),
    );
    let mut forms = String::new();
    for _ in 0..FORMS {
        let (mut text, mut names) = (Text::new(plant), Vec::new());
        for _ in 0..rng.u8(1..=3) {
            let rewriting = rng.choice(REWRITINGS).unwrap();
            (rewriting.apply)(&mut text, rng);
            names.push(rewriting.name);
        }
        let form = format!("\nafter {names:?}:\n{text}");
        let own =
            check_form(plant, &text, &witnesses, rng, tally).map_err(|fault| fault + &form)?;
        for name in names {
            tally.add_if(!own.is_empty(), format!("accepted after {name}"));
        }
        verdicts.extend(own);
        forms += &form;
    }
    let has = |verdict| verdicts.contains(&verdict);
    tally.add_if(has(Verdict::NoSolution), "no-solution");
    ensure!(
        !has(Verdict::Solved) || !has(Verdict::NoSolution),
        "the verdicts are {verdicts:?}{forms}"
    );
    Ok(())
}

#[test]
fn every_form_of_a_plant_is_refused_or_sound() {
    let plant = |seed: u64| {
        let family = FAMILIES[seed as usize % FAMILIES.len()];
        let plant = draw(family, Rng::with_seed(seed));
        Drawn { family, plant }
    };
    // A product that refused everything would be sound too.
    let of_family = |family| {
        [
            (format!("{family:?} accepted"), 14),
            (format!("{family:?} solved"), 2),
        ]
    };
    let of_rewriting = |rewriting: &Rewriting| (format!("accepted after {}", rewriting.name), 8);
    let of_steps = [
        ("admitted steps", 4_000),
        ("escapes", 700),
        ("states without a successor", 50),
        ("steps that wrap", 300),
        ("steps on a dropped loop", 300),
        ("steps that stray between samples", 70),
        ("no-solution", 3),
    ];
    let named: Vec<_> = (FAMILIES.iter().flat_map(of_family))
        .chain(REWRITINGS.iter().map(of_rewriting))
        .collect();
    let named = named.iter().map(|(what, rate)| (what.as_str(), *rate));
    hunt(
        200,
        plant,
        check,
        &named.chain(of_steps).collect::<Vec<_>>(),
    );
}
