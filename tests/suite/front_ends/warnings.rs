//! Warnings reach the user through every front end, whatever the verdict and the cache.

use super::{FENCE, Way, only_entry};

/// One warning each from reading the model, from its sets and from its plant.
const DOUBTS: [&str; 3] = ["500 %", "`avoid` holds no state", "`gust`"];

fn doubtful() -> String {
    FENCE
        .replace("[state]", "spare = { nominal = 1, tolerance = 5 }\n[state]")
        .replace("x >= limit", "x < 1 && x > limit")
        .replace("[plant]", "[aux]\ngust = { range = [0, 1] }\n[plant]")
        .replace("+ push\"", "+ push + gust\", \"gust <= 0.5\"")
}

#[test]
fn a_build_warns_on_a_cache_hit_too() {
    for way in Way::BOTH {
        let scratch = way.scratch("warns", &doubtful());
        scratch.edit("src/main.rs", "pub mod", "#[deny(warnings)] pub mod");
        scratch
            .cargo("check")
            .exits(0)
            .says(&DOUBTS)
            .says(&["warning: ", "plant.toml:6:"]);
        let stored = || {
            only_entry(&scratch.folder)
                .metadata()
                .unwrap()
                .modified()
                .unwrap()
        };
        let before = stored();

        scratch.edit("plant.toml", "[params]", "\n[params]");
        scratch
            .cargo("check")
            .exits(0)
            .says(&DOUBTS)
            .says(&["plant.toml:7:"]);
        let synth = scratch
            .qks("synth plant.toml --json")
            .exits(0)
            .says(&DOUBTS);
        assert_eq!((stored(), &synth.json()["cached"]), (before, &true.into()));
    }
}

#[test]
fn a_failed_verdict_comes_with_the_warnings() {
    for way in Way::BOTH {
        let scratch = way.scratch(
            "warns-and-fails",
            &doubtful().replace("push = 0", "push = 99"),
        );
        scratch
            .cargo("check")
            .exits(101)
            .says(&["uncovered"])
            .says(&DOUBTS);
        scratch.qks("synth plant.toml").exits(1).says(&DOUBTS);
    }
}

#[test]
fn a_loose_goal_is_accepted_without_another_synthesis() {
    let loose = FENCE.replace("objective = \"safe\"", "goal = \"x <= 0.25\"");
    let parts = ["may be missed by 1 m in `x`", "`exact_goal = true`"];
    for way in Way::BOTH {
        let scratch = way.scratch("loose", &loose);
        scratch.cargo("check").exits(0).says(&parts);
        scratch.qks("synth plant.toml").exits(0).says(&parts);
        scratch.edit("plant.toml", "[spec]", "[spec]\nexact_goal = false");
        let synth = scratch.qks("synth plant.toml --json").exits(0);
        let found = synth.never_says("warning").json();
        assert!(found["cached"] == true && found["goal_slack"]["x"] == 1.0);
        scratch.cargo("check").exits(0).never_says("exact_goal");
    }
}
