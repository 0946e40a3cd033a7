//! How far a goal may be missed, and when that gets a warning.

use qks_core::internals::{Cache, Options, Source, compile, to_f64};

use super::{Solved, model, solve};

fn slack_of(solved: &Solved, name: &str) -> Option<f64> {
    let mut slacks = solved.summary().goal_slack.iter();
    slacks.find(|own| own.0 == name).map(|own| own.1)
}

/// Both states span 0 to 4. Gives the greatest share of the slack that a state of a goal cell needs
/// to reach one of `goal`, which lists points of the goal.
fn share_needed(solved: &Solved, goal: &[[f64; 2]]) -> f64 {
    let synthesis = &solved.synthesis;
    let reals = [0, 1].map(|axis| synthesis.proof.states[axis].real().unwrap());
    let slacks = ["x", "y"].map(|name| slack_of(solved, name).unwrap_or(f64::INFINITY));
    let values = |cell: usize, axis: usize| {
        let (real, code) = (reals[axis], synthesis.grid.code(cell, axis));
        // The proof's model has noise only if its cells stand for readings.
        let [lo, hi] = [
            real.edge(code) - &real.noise,
            real.edge(code + 1) + &real.noise,
        ]
        .map(|end| to_f64(&end));
        [lo, lo.midpoint(hi), hi].map(|x| if real.wrap { x } else { x.clamp(0.0, 4.0) })
    };
    let share = |axis: usize, apart: f64| {
        let turns = f64::from(reals[axis].wrap) * (apart / 4.0).round();
        (apart - 4.0 * turns).abs() / slacks[axis]
    };
    let mut most = 0.0_f64;
    for cell in synthesis.sets.goal.iter() {
        for (x, y) in values(cell, 0)
            .into_iter()
            .flat_map(|x| values(cell, 1).map(|y| (x, y)))
        {
            let shares = goal
                .iter()
                .map(|[a, b]| share(0, x - a).max(share(1, y - b)));
            most = most.max(shares.fold(f64::INFINITY, f64::min));
        }
    }
    most
}

#[test]
fn every_state_of_a_goal_cell_is_within_the_slack_of_the_goal() {
    type Holds = fn(f64, f64) -> bool;
    let goals: [(&str, Holds); 5] = [
        ("1 <= x <= 2 && 1.5 <= y <= 2", |x, y| {
            (1.0..=2.0).contains(&x) && (1.5..=2.0).contains(&y)
        }),
        ("x + y <= 1", |x, y| x + y <= 1.0),
        ("x = y", |x, y| x == y),
        ("(x - 2)^2 + (y - 2)^2 <= 0.3", |x, y| {
            (x - 2.0).powi(2) + (y - 2.0).powi(2) <= 0.3
        }),
        ("x <= 0.25 && y >= 3.5", |x, y| x <= 0.25 && y >= 3.5),
    ];
    // A plant that halves its distance is solved from readings. One that stands still is not.
    let (halving, still) = (["x' = x/2 + 1", "y' = y/2 + 1"], ["x' = x", "y' = y"]);
    let sensors = [
        ("cells = 8", halving),
        ("cells = 8, wrap = true", halving),
        ("cells = 32, proof_cells = 8", halving),
        ("cells = 8, noise = 0.25", halving),
        ("cells = 8, noise = 0.25", still),
        ("cells = 8, noise = 0.25, wrap = true", halving),
        ("cells = 8, noise = 0.25, wrap = true", still),
        ("cells = 4, proof_cells = 16, noise = 0.125", halving),
    ];
    let mut methods = [0; 2];
    for (sensor, plant) in sensors {
        let mut most = 0.0_f64;
        for (goal, holds) in goals {
            let head = format!(
                "state.x = {{ range = [0, 4], {sensor} }}\n\
                 state.y = {{ range = [0, 4], cells = 8, noise = {} }}",
                if sensor.contains("noise") { 0.125 } else { 0.0 }
            );
            let spec = format!("initial = 'x = 2 && y = 2', goal = '{goal}'");
            let solved = solve(&model(&head, &plant, &spec));
            let points = (0..65 * 65).map(|at| [at / 65, at % 65].map(|k| f64::from(k) / 16.0));
            let points: Vec<_> = points.filter(|&[x, y]| holds(x, y)).collect();
            let share = share_needed(&solved, &points);
            // The listed points stop short of a curved edge.
            let allowed = if goal.contains('^') { 1.125 } else { 1.0 };
            assert!(share <= allowed, "{sensor}; {goal}: {share}");
            most = most.max(share);
            if sensor.contains("noise") {
                let noise = &solved.synthesis.proof.states[0].real().unwrap().noise;
                methods[usize::from(noise.is_zero())] += 1;
            }
        }
        assert!(most >= 1.0, "{sensor}: the slack is needlessly large");
    }
    assert!(methods[0] > 0 && methods[1] > 0, "{methods:?}");
}

const PLANE: &str = "state.x = { range = [0, 100], cells = 100 }\n\
    state.y = { range = [0, 100], cells = 100 }\nstate.on = 'bool'";

/// The plant jumps to `x = at`, `y = 50.5` and `on`.
fn jumping(head: &str, at: &str, spec: &str) -> String {
    let spec = format!("initial = 'x = 5 && y = 5', {spec}");
    model(head, &[&format!("x' = {at}"), "y' = 50.5", "on'"], &spec)
}

#[test]
fn the_slack_is_of_the_real_states_that_the_goal_names() {
    let slacks = |spec| {
        solve(&jumping(PLANE, "50.5", spec))
            .summary()
            .goal_slack
            .clone()
    };
    let x = |slack| [("x".to_owned(), slack)];
    assert_eq!(slacks("goal = 'on && 40 <= x <= 60'"), x(1.0));
    assert_eq!(slacks("goal = '40 <= x <= 60', exact_goal = false"), x(1.0));
    assert_eq!(slacks("goal = '40 <= x <= 60', exact_goal = true"), x(0.0));
    assert_eq!(slacks("goal = '40 <= x < 60'"), x(0.0));
    assert_eq!(slacks("goal = 'on'"), []);
    assert_eq!(slacks("objective = 'safe'"), []);
}

#[test]
fn a_pending_action_has_a_slack_too() {
    let head = "state.x = { range = [0, 1], cells = 4 }\n\
        input.u = { range = [0, 1], bits = 6, proof_bits = 2, delay = 1 }";
    let spec = "initial = 'x = 0', goal = '0.3 <= u <= 0.5'";
    let slack = slack_of(&solve(&model(head, &["x' = x/2"], spec)), "u").unwrap();
    assert!((0.25..0.2501).contains(&slack), "{slack}");
}

#[test]
fn a_goal_gets_a_warning_only_if_its_slack_may_surprise() {
    let warnings = |text: &str| {
        let source = Source::new("m.toml", text);
        let compiled = compile(source, &Options::default(), &Cache::OFF, None);
        compiled.unwrap().warnings.concat()
    };
    let (tenth, band, never) = (
        "a tenth of its extent in `x`",
        "band lies partly",
        "no state",
    );
    let angle = PLANE.replacen("cells = 100", "cells = 100, wrap = true", 1);
    let cases = [
        (PLANE, "50.5", "45 <= x <= 55", ""),
        (PLANE, "50.5", "45.01 <= x <= 55", tenth),
        (PLANE, "50.5", "50 <= x < 51", ""),
        (PLANE, "50.5", "(x - 50)^2 + (y - 50)^2 <= 5.05^2", ""),
        (PLANE, "50.5", "(x - 50)^2 + (y - 50)^2 <= 4.95^2", tenth),
        (PLANE, "50.5", "abs(x - 50) <= 2 || abs(x - 90) <= 2", tenth),
        (&angle, "1.5", "x <= 4 || x >= 96", tenth),
        (&angle, "1.5", "cos(pi*x/50) >= 0.97", tenth),
        (&angle, "1.5", "x <= 6 || x >= 94", ""),
        (PLANE, "70.5", "x >= 60.5", ""),
        (PLANE, "60.2 + 3*on", "x >= 60.5", ""),
        (PLANE, "60.2 + 3*w", "x >= 60.5", band),
        (PLANE, "60.7 - 3*w", "x <= 60.5", band),
        (PLANE, "60.2 + 5*w", "x + y >= 111.5", band),
        (PLANE, "60.2 + 3*w", "60.5 <= x <= 90", ""),
        (PLANE, "60.2", "60.5 <= x <= 90", never),
        (PLANE, "50.5", "x = y", never),
    ];
    for (head, at, goal, reason) in cases {
        let head = format!("{head}\nparams.w = [0, 1]");
        let spec = format!("objective = 'stay', goal = '{goal}'");
        let told = warnings(&jumping(&head, at, &spec));
        assert_eq!(told.is_empty(), reason.is_empty(), "{goal}: {told}");
        if !told.is_empty() {
            for part in [reason, "`exact_goal = true`", "`exact_goal = false`"] {
                assert!(told.contains(part), "{goal}: {told}");
            }
            assert_eq!(
                warnings(&jumping(&head, at, &(spec + ", exact_goal = false"))),
                ""
            );
        }
    }
    let told = warnings(&jumping(PLANE, "50.5", "goal = 'abs(x - 50) <= 2.5'"));
    assert!(told.contains("proved spans `x` in [47, 53]"), "{told}");
}
