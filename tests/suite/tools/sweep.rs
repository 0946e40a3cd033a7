//! `sweep`.

use serde_json::Value;

use super::Desk;
use crate::support::model_text;

#[test]
fn it_finds_the_fewest_bits() {
    let desk = Desk::new("sweep", &["buck", "pendulum"]);
    for (model, bits) in [("buck", 9), ("pendulum", 8)] {
        let sweep = desk
            .run(&format!("sweep {model}.toml --json"))
            .exits(0)
            .json();
        assert_eq!(sweep["bits"], bits);
        assert_eq!(sweep["rows"].as_array().unwrap().len(), bits);
        assert_eq!(sweep["rows"][bits - 1]["coverage"], 1.0);
    }
    let short = desk.run("sweep buck.toml --max-bits 8 --json").exits(1);
    assert_eq!(short.json()["bits"], Value::Null);
    assert_eq!(short.json()["rows"][7]["goal_within"]["v_o"], 8.0 / 256.0);
    short.says(&["no width up to 8 bits", "uncovered"]);
    desk.run("sweep buck.toml --bits 8 --partial").exits(0);
    desk.run("sweep buck.toml --branch-ns 1000")
        .exits(1)
        .says(&["WCET_NS"]);
    desk.run("sweep buck.toml --max-bits 17")
        .exits(2)
        .says(&["1 to 16"]);
    desk.run("sweep buck.toml --set Q=1")
        .exits(2)
        .says(&["`Q`"]);
}

#[test]
fn it_stops_at_no_solution() {
    let desk = Desk::new("sweep-hopeless", &[]);
    desk.write(
        "m.toml",
        &model_text("halving-unsolvable").replace(", cells = 4", ""),
    );
    let sweep = desk
        .run("sweep m.toml --json")
        .exits(1)
        .says(&["no width solves it"])
        .json();
    assert_eq!(
        (&sweep["bits"], &sweep["verdict"]),
        (&Value::Null, &"no-solution".into())
    );
    assert!(sweep["rows"].as_array().unwrap().len() <= 2);
}

#[test]
fn a_model_with_its_own_bits_gets_one_row() {
    let desk = Desk::new("sweep-own", &["heater", "halving-unsolvable"]);
    let table = desk.run("sweep heater.toml").exits(0).stdout;
    assert_eq!(table.lines().count(), 3, "{table}");
    assert!(
        table.contains(" own  solved") && table.contains("no width to vary"),
        "{table}"
    );
    desk.run("sweep halving-unsolvable.toml")
        .exits(1)
        .says(&["no-solution"]);
}

#[test]
fn a_limit_on_the_way_ends_it_with_the_rows_so_far() {
    let desk = Desk::new("sweep-limit", &[]);
    // Sixteen states make 2^16 cells at one bit, and too many at two.
    let each = |pattern: &str| {
        (0..16)
            .map(|k| pattern.replace('#', &k.to_string()))
            .collect::<String>()
    };
    let model = format!(
        "input.u = 'bool'\n{}plant.constraints = [{}]\n\
         spec = {{ objective = 'safe', initial = 'x0 < 0.1', avoid = 'x0 > 0.4' }}",
        each("state.x#.range = [0, 1]\n"),
        each("\"x#' = 0\",")
    );
    desk.write("m.toml", &model);
    let run = desk
        .run("sweep m.toml --json")
        .exits(1)
        .says(&["stopped at 2 bits", "the limit is"]);
    assert_eq!(run.json()["rows"][0]["verdict"], "unknown");
}

/// A step is a twelfth of the range. A finer grid gives a tighter bound.
const WALK: &str = r#"
    state.x.range = [0, 12]
    input.u.int = [-1, 1]
    plant.constraints = ["x' = x + u"]
    [spec]
    objective = "stay"
    initial = "1 <= x <= 11"
    goal = "abs(x - 5.3) <= 1"
    exact_goal = true
"#;

#[test]
fn it_stops_where_the_proof_would_ignore_further_bits() {
    let desk = Desk::new("sweep-proof", &[]);
    desk.write("m.toml", WALK);
    let run = |bits| desk.run(&format!("sweep m.toml --json --proof-bits {bits}"));
    let coarse = run(2).exits(1).says(&["raise `--proof-bits`"]).json();
    assert_eq!(coarse["rows"].as_array().unwrap().len(), 2);
    let fine = run(7).exits(0).json();
    let rows = fine["rows"].as_array().unwrap();
    assert!(rows.iter().all(|row| row["cells"] == 128), "{fine}");
}

#[test]
fn it_goes_on_until_the_deadline_is_met() {
    let desk = Desk::new("sweep-deadline", &[]);
    desk.write("m.toml", WALK);
    let first = desk.run("sweep m.toml --json").exits(0).json();
    let rows = first["rows"].as_array().unwrap();
    let bound = rows.last().unwrap()["max_steps_to_goal"].as_u64().unwrap();

    desk.write("m.toml", &format!("{WALK}within = {}", bound - 1));
    let tight = desk.run("sweep m.toml --json").exits(0).json();
    assert!(tight["bits"].as_u64() > first["bits"].as_u64(), "{tight}");
    // From 11 it takes five steps.
    desk.write("m.toml", &format!("{WALK}within = 4"));
    let never = desk.run("sweep m.toml --json --max-bits 8").exits(1);
    assert_eq!(never.says(&["deadline"]).json()["bits"], Value::Null);
}
