//! Runs a check on many seeds.

use std::fmt::Display;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use qks_core::internals::Threads;

use crate::tally::Tally;
use crate::trial::Finding;

/// Failures beyond this many are listed without their models.
const MODELS_SHOWN: usize = 3;

/// `QKS_PLANTS=COUNT` or `QKS_PLANTS=COUNT@FIRST` overrides `count` seeds from zero.
fn seeds(count: u64) -> Range<u64> {
    let Ok(setting) = std::env::var("QKS_PLANTS") else {
        return 0..count;
    };
    let (count, first) = setting.split_once('@').unwrap_or((&setting, "0"));
    let [count, first]: [u64; 2] =
        [count, first].map(|part| part.parse().expect("QKS_PLANTS is COUNT or COUNT@FIRST"));
    first..first + count
}

/// Checks the plant of each seed, and fails with the seeds and models at fault. It fails too if
/// something happens less often, for each hundred plants, than `least` says.
pub fn hunt<P: Display>(
    count: u64,
    plant: impl Fn(u64) -> P + Sync,
    check: impl Fn(&P, &mut Rng, &mut Tally) -> Finding + Sync,
    least: &[(&str, u64)],
) {
    let seeds: Vec<u64> = seeds(count).collect();
    let results = Threads::new(None).map(seeds.len(), |index| {
        let (seed, mut tally) = (seeds[index], Tally::default());
        let plant = plant(seed);
        let checked = || check(&plant, &mut Rng::with_seed(!seed), &mut tally);
        let finding = catch_unwind(AssertUnwindSafe(checked));
        let fault = finding.unwrap_or_else(|_| Err("panicked".to_owned())).err();
        let failure = fault.map(|fault| {
            let heading = format!("QKS_PLANTS=1@{seed} fails: {fault}");
            println!("{}", heading.lines().next().unwrap());
            format!("{heading}\n{plant}")
        });
        (tally, failure)
    });
    let (mut total, mut failures) = (Tally::default(), Vec::new());
    for (tally, failure) in results {
        total.merge(tally);
        failures.extend(failure);
    }
    let plants = seeds.len() as u64;
    println!("{plants} plants: {total:#?}");
    let shown = failures[..failures.len().min(MODELS_SHOWN)].join("\n");
    assert!(
        failures.is_empty(),
        "{shown}\n{} of {plants} plants fail",
        failures.len()
    );
    // A few plants, as when a failure is replayed, say nothing of rates.
    if plants >= count {
        total.assert_rates(least, plants);
    }
}
