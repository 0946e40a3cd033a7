//! However a plant is written, it is refused or its game holds the plant's own steps.

mod rewrite;
mod sites;

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use qks_core::internals::{ErrorKind, Model, Options, Source, oracle, synthesize};
use qks_core::{Engine, Error, Verdict};

use self::rewrite::REWRITINGS;
use crate::ensure;
use crate::generate::{Family, draw};
use crate::hunt::hunt;
use crate::plant::{Plant, Text};
use crate::properties::steps;
use crate::tally::Tally;
use crate::trial::{Finding, Trial, one_thread};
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

fn unless_refused<T>(result: Result<T, Error>) -> Finding<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Bug => Err(error.to_string()),
        result => Ok(result.ok()),
    }
}

/// The verdict, or `None` if the form is refused.
fn check_form(
    plant: &Plant,
    text: &Text,
    witnesses: &[Witness],
    tally: &mut Tally,
) -> Finding<Option<Verdict>> {
    let options = Options {
        threads: Some(1),
        ..Options::default()
    };
    let source = Source::new("random.toml", text.to_string());
    let Some(model) = unless_refused(Model::parse(source, &options))? else {
        return Ok(None);
    };
    let Some(whole) = unless_refused(synthesize(&model, &options, &|_, _| {}))? else {
        return Ok(None);
    };
    let oracle = oracle(&model, Engine::Lattice, one_thread(), &|_| {});
    let oracle = oracle.map_err(|fault| fault.message)?;
    let trial = Trial::new(plant, &model, &*oracle).map_err(|fault| fault.message)?;
    let reordered = |witness: &Witness| witness.reordered(plant, text);
    steps::check_all(&trial, witnesses.iter().map(reordered), tally)?;
    Ok(Some(whole.outcome.summary.verdict))
}

fn check(Drawn { family, plant }: &Drawn, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let witnesses: Vec<Witness> = (0..WITNESSES)
        .filter_map(|_| Witness::anywhere(plant, rng))
        .collect();
    let mut verdicts = vec![check_form(plant, &Text::new(plant), &witnesses, tally)?];
    tally.add_if(verdicts[0].is_some(), format!("{family:?} accepted"));
    tally.add_if(
        verdicts[0] == Some(Verdict::Solved),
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
        let verdict = check_form(plant, &text, &witnesses, tally).map_err(|fault| fault + &form)?;
        for name in names {
            tally.add_if(verdict.is_some(), format!("accepted after {name}"));
        }
        verdicts.push(verdict);
        forms += &form;
    }
    let has = |verdict| verdicts.contains(&Some(verdict));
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
    hunt(200, plant, check, &[]);
}
