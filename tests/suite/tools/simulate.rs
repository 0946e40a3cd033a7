//! `simulate`.

use super::Desk;
use crate::support::{Run, model_text, qks};

#[test]
fn no_solved_model_breaks_its_promise() {
    let desk = Desk::new("simulate", &[]);
    let models = [
        ("halving", ""),
        ("cart", ""),
        ("heater", ""),
        ("boost", ""),
        ("vehicle", ""),
        ("buck", "--bits 9"),
        ("buck3", "--bits 8"),
        ("pendulum", "--bits 8"),
        ("buck-delayed", ""),
        ("fishery", ""),
        ("servo", ""),
        ("tank", ""),
    ];
    for (model, options) in models {
        desk.keeps_promise(model, options, 40);
    }
}

#[test]
fn the_bound_is_near_the_slowest_hostile_run() {
    let desk = Desk::new("tight", &[]);
    let models = [
        ("buck", "--bits 10"),
        ("loops/charger", ""),
        ("vehicle", ""),
        ("sensors/hot-end", ""),
    ];
    for (model, options) in models {
        let found = desk.keeps_promise(model, &format!("{options} --uncertainty hostile"), 20);
        let (bound, slowest) = (&found["max_steps_to_goal"], &found["steps_to_goal"]["max"]);
        assert!(
            bound.as_u64().unwrap() <= 3 * slowest.as_u64().unwrap(),
            "{model}: {found}"
        );
    }
}

#[test]
fn the_bound_and_the_band_are_given_in_units() {
    let desk = Desk::new("units", &[]);
    // It moves by one cell a step, and takes 1,001 steps from the first cell.
    let model = r#"
        period = 1e-3
        state.x = { range = [0, 1024], bits = 10, unit = "mm" }
        input.u.int = [0, 1]
        plant.constraints = ["x' = x + u"]
        spec = { objective = "stay", initial = "x = 0", goal = "1001 <= x < 1002" }
    "#;
    desk.write("m.toml", model);
    for command in ["synth", "simulate --runs 1"] {
        let text = desk.run(&format!("{command} m.toml")).exits(0).stdout;
        for part in ["at most 1,001 steps (1.01 s)", "x from 1001 to 1002 mm"] {
            assert!(text.contains(part) && !text.contains("optimal"), "{text}");
        }
    }
}

#[test]
fn the_buck_starts_up_within_0_3_ms_and_the_figures_match_the_trace() {
    let desk = Desk::new("startup", &["buck"]);
    let arguments =
        "simulate buck.toml --bits 10 --from v_o=0,i_l=0 --steps 900 --json --csv t.csv";
    let found = desk.run(arguments).exits(0).json();
    assert!(
        desk.read("t.csv")
            .starts_with("run,step,time,i_l,v_o,u,in_goal\n1,0,0,0,0,1,0\n")
    );
    let trace = desk.numbers("t.csv", 1);
    assert_eq!(trace.len(), 901);

    let arrival = trace.iter().position(|line| line[6] == 1.0).unwrap();
    assert!((trace[arrival][4] - 5.0).abs() <= 0.01 + 8.0 / 1024.0);
    assert!((1e-4..3e-4).contains(&trace[arrival][2]));
    assert_eq!(found["steps_to_goal"]["max"], arrival);

    let steady = &trace[arrival.midpoint(900)..];
    let [lo, hi] =
        [f64::min, f64::max].map(|pick| steady.iter().map(|line| line[4]).reduce(pick).unwrap());
    assert!((found["ripple"]["v_o"].as_f64().unwrap() - (hi - lo)).abs() < 1e-12);
    let switches = steady
        .windows(2)
        .filter(|pair| pair[0][5] != pair[1][5])
        .count();
    let rate = switches as f64 / (steady.len() - 1) as f64 * 1e6;
    assert!((found["switches_per_second"]["u"].as_f64().unwrap() - rate).abs() < 1e-3);
}

#[test]
fn the_seed_alone_decides_the_runs() {
    let desk = Desk::new("seed", &["heater"]);
    let run = |options: &str, threads| {
        let mut command = qks(
            &desk.0,
            &format!("simulate heater.toml --json --steps 50 {options}"),
        );
        Run::of(command.env("NUM_JOBS", threads)).exits(0).stdout
    };
    assert_eq!(run("--seed 7", "1"), run("--seed 7", "2"));
    assert_eq!(run("--seed 7", "2"), run("--seed 7 --csv t.csv", "2"));
    assert_ne!(run("--seed 7", "2"), run("--seed 8", "2"));
}

#[test]
fn a_short_run_is_under_way_and_no_violation() {
    let desk = Desk::new("short", &["cart"]);
    let found = desk
        .run("simulate cart.toml --from x=-6,v=0 --steps 3 --json")
        .exits(0)
        .json();
    assert_eq!(
        ["reached_goal", "under_way", "violations"].map(|key| &found[key]),
        [0, 1, 0]
    );
}

#[test]
fn a_partial_controller_runs_only_from_its_region() {
    let desk = Desk::new("partial", &["halving-unsolvable"]);
    let run = |options| {
        desk.run(&format!(
            "simulate halving-unsolvable.toml --json {options}"
        ))
    };
    assert_eq!(
        run("").exits(1).says(&["no-solution", "partial"]).json()["runs"],
        0
    );
    let found = run("--partial").exits(0).json();
    assert_eq!(
        ["runs", "reached_goal", "violations"].map(|key| &found[key]),
        [100, 100, 0]
    );
    assert!(found["skipped_starts"].as_u64().unwrap() > 50);
    run("--partial --from x=-1")
        .exits(1)
        .says(&["x = -1 is outside the controller's region"]);
}

#[test]
fn a_bad_start_says_what_is_wrong() {
    let desk = Desk::new("from", &["heater"]);
    let cases = [
        ("temp=20", "no value for `on`, `rest`"),
        ("tmp=20", "did you mean `temp`?"),
        ("toggle=1", "the states are `temp`, `on`, `rest`"),
        ("20", "`--from temp=20,on=false,rest=1`"),
        ("temp=31", "within its range, 10 to 30 °C"),
        ("temp=NaN", "within its range"),
        ("on=2", "`true` or `false`"),
        ("rest=0.5", "a whole number"),
        ("rest=1,rest=2", "twice"),
    ];
    for (from, message) in cases {
        let run = desk.run(&format!("simulate heater.toml --json --from {from}"));
        assert_eq!(run.exits(2).says(&[message]).stdout, "");
    }
    desk.run("simulate heater.toml --runs 0").exits(2);
}

#[test]
fn a_variable_keeps_its_name_in_the_trace() {
    let desk = Desk::new("columns", &[]);
    let model = model_text("halving")
        .replace("u = ", "step = ")
        .replace("u -> ", "step -> ");
    desk.write(
        "m.toml",
        &model.replace("cells = 3", "cells = 3, unit = '=1,\"2'"),
    );
    desk.run("simulate m.toml --from x=2 --steps 1 --csv t.csv")
        .exits(0);
    assert_eq!(
        desk.read("t.csv"),
        "run,step_,x,step,in_goal\n1,0,2,0,0\n1,1,1,0,0\n"
    );
}

#[test]
fn a_run_that_stalls_beside_the_goal_has_not_met_it() {
    let desk = Desk::new("stalls", &[]);
    // It passes through the goal at 5.25, and comes to rest in the same cell, just beyond it.
    let model = |objective: &str, goal: &str| {
        format!(
            "state.x = {{ range = [0, 8], cells = 8 }}\n\
             plant.constraints = [\"x' = min(x + 5, 5.75)\"]\n\
             spec = {{ objective = '{objective}', initial = 'x = 0.25', goal = '{goal}' }}"
        )
    };
    let cases = [
        ("recur", "5 <= x <= 5.5", 0),
        ("stay", "5 <= x <= 5.5", 0),
        ("reach", "5 <= x <= 5.5", 4),
        ("recur", "5.5 <= x < 6", 4),
        ("stay", "5.5 <= x < 6", 4),
        ("reach", "5.5 <= x < 6", 0),
    ];
    for (objective, goal, met) in cases {
        desk.write("m.toml", &model(objective, goal));
        let found = desk.run("simulate m.toml --runs 4 --json").exits(0).json();
        let counts = ["met_goal", "within_slack", "reached_goal"].map(|key| &found[key]);
        assert_eq!(counts, [met, 4 - met, 4], "{objective}, {goal}");
        assert_eq!(found["goal_slack"]["x"], 1.0);
        let text = desk.run("simulate m.toml --runs 4").stdout;
        assert!(
            text.contains(&format!("reached the goal  {met}\n")),
            "{text}"
        );
        assert_eq!(text.contains("only within slack 4 (of 1 in x)"), met == 0);
    }
}

#[test]
fn an_auxiliary_that_jumps_or_is_left_open_raises_no_false_alarm() {
    let desk = Desk::new("jumps", &[]);
    let models = [
        (include_str!("cases/slides-beside-a-limit.toml"), "--shield"),
        (include_str!("cases/level-jumps-with-a-guard.toml"), ""),
        (
            include_str!("cases/open-value-beside-a-hole.toml"),
            "--shield",
        ),
        (include_str!("cases/follows-an-open-value.toml"), "--shield"),
    ];
    for (model, shield) in models {
        desk.write("m.toml", model);
        let run = desk.run(&format!(
            "simulate m.toml --partial {shield} --runs 10 --steps 8 --json"
        ));
        assert_eq!(run.exits(0).json()["steps"], 80);
    }
}

#[test]
fn a_plant_that_stops_or_sticks_raises_no_false_alarm() {
    let desk = Desk::new("stops", &[]);
    let models = [
        include_str!("cases/runs-through-a-stop.toml"),
        include_str!("cases/sticks.toml"),
    ];
    for model in models {
        desk.write("m.toml", model);
        let run = desk.run("simulate m.toml --partial --runs 10 --steps 30 --json");
        assert_eq!(run.exits(0).json()["steps"], 300);
    }
}
