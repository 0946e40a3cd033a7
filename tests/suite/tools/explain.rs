//! `explain`.

use serde_json::{Value, json};

use super::Desk;

const HEAD: &str = r#"
    period = 0.5
    params = { r = [1, 2], gust = { range = [-0.01, 0.01], held = false }, spare = [0, 1] }
    state.x = { range = [0, 4], cells = 16 }
    state.t = { range = [0, 1], cells = 4, wrap = true }
    state.y = { range = [-4, 4], cells = 8 }
    input.u = "bool"
    spec = { objective = "safe", initial = "x = 1 && y = 0" }
"#;

const CIRCUIT: &str = r#"
    aux = { v = "real", q = "bool", d = { range = [-0.1, 0.1] }, power = "real" }
    plant.constraints = [
        "der(x) = 2*u - 0.5 - v + d + gust",
        "q -> v = 0",
        "q -> x >= 0",
        "!q -> v <= 0 && x = 0",
        "power = r*x*u",
        "power <= 5",
        "t' = t + 0.25",
        "y' = t' - power/2",
    ]
"#;

fn column(list: &Value, key: &str) -> Vec<Value> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it[key].clone())
        .collect()
}

#[test]
fn it_gives_each_variable_and_constraint_its_role() {
    let desk = Desk::new("explain", &[]);
    desk.write("m.toml", &format!("{HEAD}{CIRCUIT}"));
    let found = desk.run("explain m.toml --json").exits(0).json();
    let roles = [
        ("x", "continuous state"),
        ("t", "stepped state"),
        ("y", "stepped state"),
        ("u", "input"),
        ("r", "held disturbance"),
        ("gust", "varying disturbance"),
        ("spare", "unused"),
        ("v", "determined"),
        ("q", "mode"),
        ("d", "held disturbance"),
        ("power", "determined"),
    ];
    assert_eq!(
        found["variables"],
        json!(roles.map(|(name, role)| json!({ "name": name, "role": role })))
    );
    let constraints = &found["constraints"];
    let [defines, guard] = ["definition", "guard"];
    assert_eq!(
        column(constraints, "role"),
        [
            defines,
            defines,
            guard,
            "stop",
            defines,
            "condition",
            defines,
            defines
        ]
    );
    assert_eq!(
        column(constraints, "between_samples"),
        [true, true, true, true, false, false, false, false]
    );
    assert_eq!(constraints[7]["reads_wrapped"], json!(["t'"]));
    assert_eq!(
        (&constraints[5]["line"], &constraints[5]["text"]),
        (&json!(17), &json!("power <= 5"))
    );
    let text = desk.run("explain m.toml").exits(0).stdout.clone();
    for words in [
        "Equations for u = 1",
        "a stop keeps x >= 0",
        "blocked where r*x > 5",
        "y' = wrap(t')",
    ] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_equations_that_it_prints_are_the_same_plant() {
    let desk = Desk::new("explain-again", &[]);
    let hidden = r#"
        aux = { i = "real", v = "real", q = "bool" }
        plant.constraints = [
            "x - y/2 - 1 = 2*i + v", "q -> v = 0 && i >= 0", "!q -> v <= 0 && v = 6*i",
            "4*(x' - x) = 3*u - i", "-(y' - y/(1 + 1)) = -max(i, 0.25)/2", "t' = t", "u -> i <= 1",
        ]"#;
    desk.write("m.toml", &format!("{HEAD}{hidden}"));
    let mut constraints = Vec::new();
    let all = |list: &Value| -> String {
        let parts = list
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_str().unwrap());
        parts.chain(["true"]).collect::<Vec<_>>().join(" && ")
    };
    for setting in desk.run("explain m.toml --json").exits(0).json()["settings"]
        .as_array()
        .unwrap()
    {
        let when = all(&setting["when"]);
        for it in setting["equations"].as_array().unwrap() {
            let [name, value] = ["name", "value"].map(|key| it[key].as_str().unwrap());
            constraints.push(format!(
                "{when} && {} -> {name} = {value}",
                all(&it["where"])
            ));
        }
        for guard in setting["blocked"].as_array().unwrap() {
            constraints.push(format!("!({when} && {})", all(guard)));
        }
    }
    desk.write(
        "again.toml",
        &format!("{HEAD}plant.constraints = {constraints:?}"),
    );
    let [first, second] = ["m", "again"].map(|name| {
        let found = desk
            .run(&format!("synth {name}.toml --stats --json --partial"))
            .json();
        ["admissible_pairs", "transitions", "region_cells"].map(|key| found[key].as_u64().unwrap())
    });
    assert!(
        first == second && first[2] > 0,
        "{first:?} and {second:?} for {constraints:#?}"
    );
}

#[test]
fn it_shows_a_step_that_leaves_the_range() {
    let desk = Desk::new("explain-escape", &[]);
    let model = "state.b = 'bool'\nplant.constraints = [\"b' = b + 1 || b' = 0\"]\nspec = { objective = 'safe', initial = 'b' }";
    desk.write("m.toml", model);
    let found = desk.run("explain m.toml --json").exits(0).json();
    assert_eq!(
        column(&found["settings"][1]["equations"], "value"),
        ["2", "0"]
    );
}

#[test]
fn it_refuses_what_synthesis_refuses() {
    let desk = Desk::new("explain-refusal", &[]);
    let plant = r#"plant.constraints = ["-1 <= der(x) <= 1", "t' = t", "y' = y"]"#;
    desk.write("m.toml", &format!("{HEAD}{plant}"));
    desk.run("explain m.toml").exits(2).says(&[
        "no equation determines `der(x)`",
        "m.toml:9",
        "held = false",
    ]);
}
