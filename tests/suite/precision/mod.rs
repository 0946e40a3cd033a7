//! Models that are solved only if their parameters, and their roundings, move together.

use crate::support::{Run, qks, root};

/// The model is solved, and the simulator, which integrates on its own, finds no violation.
fn check(name: &str) {
    let folder = root().join("tests/suite/precision/cases");
    let run = |command: &str| {
        Run::of(&mut qks(
            &folder,
            &format!("{command} --no-cache --json {name}.toml"),
        ))
        .exits(0)
    };
    assert_eq!(run("synth").json()["verdict"], "solved");
    run("simulate --runs 20 --steps 300 --uncertainty hostile");
}

macro_rules! cases {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        }
    )*};
}

cases! {
    backward_euler
    decay
    filter
    lc_filter
    oven
    shared_push
    state_space
    two_rates
    two_tanks
}
