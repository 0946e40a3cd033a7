//! Constraints mixed at random, and what qks makes of them, against the constraints themselves.
//!
//! The other plants are built from a meaning and then spelt, so they only use idioms that someone
//! thought of. A mix is written first. qks may refuse it, but what it does claim must hold.
//!
//! `QKS_MIXES=FOLDER` also writes each mix there, as `SEED.toml` and `SEED-redundant.toml`, and
//! the least of it that fails as `SEED-fails.toml`.

mod generate;
mod mix;
mod oracle;
mod promises;
mod simulate;
mod syntax;
mod text;

use std::fmt::Display;
use std::fs;
use std::path::Path;

use fastrand::Rng;
use qks_core::internals::{Model, Options, Outcome, Source, synthesize};
use qks_core::{ErrorKind, Verdict};

use self::generate::{KINDS, generate};
use self::mix::Mix;
use self::oracle::Oracle;
use self::promises::Referee;
use crate::ensure;
use crate::hunt::hunt;
use crate::tally::Tally;
use crate::trial::Finding;

/// `None` if the model is refused.
fn outcome(mix: &Mix) -> Finding<Option<Outcome>> {
    let options = Options {
        shield: mix.has_shield,
        partial: true,
        threads: Some(1),
        ..Options::default()
    };
    let model = Model::parse(Source::new("mix.toml", mix.to_string()), &options);
    match model.and_then(|model| synthesize(&model, &options, &|_, _| {})) {
        Ok(synthesis) => Ok(Some(synthesis.outcome)),
        Err(error) if error.kind() == ErrorKind::Bug => Err(format!("[bug] {error}")),
        Err(_) => Ok(None),
    }
}

/// Holds one way to write a plant against that plant's oracle.
fn judge(mix: &Mix, oracle: &Oracle, rng: &mut Rng, tally: &mut Tally) -> Finding<Option<Outcome>> {
    let Some(outcome) = outcome(mix)? else {
        return Ok(None);
    };
    let referee = Referee {
        mix,
        oracle,
        outcome: &outcome,
    };
    if outcome.summary.region_cells > 0 {
        referee.region(rng, tally)?;
    }
    if outcome.summary.verdict == Verdict::NoSolution {
        referee.hopelessness(rng, tally)?;
    }
    Ok(Some(outcome))
}

fn examine(mix: &Mix, mut rng: Rng, tally: &mut Tally) -> Finding {
    let oracle = Oracle::new(mix);
    let plain = judge(mix, &oracle, &mut rng, tally)?.map(|outcome| outcome.summary);
    if let Some(padded) = mix.padded() {
        let other = judge(&padded, &oracle, &mut rng, tally);
        let other = other.map_err(|fault| format!("[redundant] {fault}"))?;
        if let (Some(plain), Some(Outcome { summary, .. })) = (&plain, other) {
            let verdicts = [plain.verdict, summary.verdict];
            ensure!(
                !verdicts.contains(&Verdict::Solved) || !verdicts.contains(&Verdict::NoSolution),
                "[redundant] the verdicts without it and with it are {verdicts:?}"
            );
            let is_same = plain.region_cells == summary.region_cells;
            tally.add_if(is_same, "the same with a redundant constraint");
            tally.add_if(!is_same, "changed by a redundant constraint");
        }
    }
    let Some(summary) = plain else {
        tally.add("refused");
        return Ok(());
    };
    tally.add("accepted");
    tally.add_if(true, summary.verdict.to_string());
    if summary.region_cells > 0 {
        tally.add("a controller");
        for kind in &mix.kinds {
            tally.add_if(true, format!("a controller with {kind}"));
        }
        if mix.is_simulated && summary.uncovered_cells < summary.initial_cells {
            simulate::check(mix, tally)?;
        }
    }
    Ok(())
}

/// The mix without each constraint that the failure does not need, under a comment with the fault.
fn shrunk(mut mix: Mix, mut fault: String, rng: &Rng) -> String {
    let kind = |fault: &str| fault.split(']').next().map(str::to_owned);
    for index in (0..mix.constraints.len()).rev() {
        let mut smaller = mix.clone();
        let dropped = smaller.constraints.remove(index);
        // A copy of it would no longer be redundant.
        if dropped.is_optional
            && Some(dropped.condition) != mix.redundant
            && let Err(other) = examine(&smaller, rng.clone(), &mut Tally::default())
            && kind(&other) == kind(&fault)
        {
            (mix, fault) = (smaller, other);
        }
    }
    let padded = mix.padded().filter(|_| fault.starts_with("[redundant]"));
    let comment = fault.trim().replace('\n', "\n# ");
    format!("# {comment}\n{}", padded.unwrap_or(mix))
}

fn check(mix: &Mix, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let save = |suffix: &str, text: &dyn Display| {
        if let Some(folder) = std::env::var_os("QKS_MIXES") {
            fs::create_dir_all(&folder).unwrap();
            let path = Path::new(&folder).join(format!("{}{suffix}.toml", mix.seed));
            fs::write(path, text.to_string()).unwrap();
        }
    };
    save("", mix);
    if let Some(padded) = mix.padded() {
        save("-redundant", &padded);
    }
    let finding = examine(mix, rng.clone(), tally);
    finding
        .map_err(|fault| shrunk(mix.clone(), fault, rng))
        .inspect_err(|report| save("-fails", report))
}

#[test]
fn every_mix_is_refused_or_sound() {
    // A product that refused everything would be sound too.
    let overall = [
        ("accepted", 80),
        ("a controller", 45),
        ("solved", 25),
        ("no-solution put to the test", 3),
        ("actions with a step", 3_000),
        ("runs that arrive", 40),
        ("simulated", 7),
        ("the same with a redundant constraint", 15),
    ];
    let kinds = KINDS.map(|(kind, rate)| (format!("a controller with {kind}"), rate));
    let kinds = kinds.iter().map(|(what, rate)| (what.as_str(), *rate));
    let least: Vec<_> = kinds.chain(overall).collect();
    hunt(1500, generate, check, &least);
}
