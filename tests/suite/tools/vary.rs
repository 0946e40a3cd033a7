//! `sweep --vary`.

use serde_json::Value;

use super::Desk;

/// The input outweighs a wind below 1, and the plant must not step over its goal.
const MODEL: &str = r#"
    period = 0.1
    params.wind = 0.5
    state.x = { range = [0, 4], bits = 7 }
    input.u.int = [-1, 1]
    plant.constraints = ["x' = x + period*(u + wind)"]
    spec = { objective = "stay", initial = "1 <= x <= 3", goal = "abs(x - 2) <= 0.5" }
"#;

#[test]
fn it_finds_the_limit_from_either_side() {
    let desk = Desk::new("vary", &[]);
    desk.write("m.toml", MODEL);
    let spans = [
        ("wind", "0..3", 0.98..=1.0),
        ("wind", "0.2..-7", -1.0..=-0.98),
        ("period", "50..1e-2", 0.9..=2.2),
    ];
    for (name, span, expected) in spans {
        let found = desk
            .run(&format!("sweep m.toml --vary {name}={span} --json"))
            .exits(0)
            .json();
        let [good, bad] = ["value", "fails_at"].map(|key| found[key].as_f64().unwrap());
        assert!(
            expected.contains(&good) && (good - bad).abs() < 0.006 * good.abs(),
            "{found}"
        );
        desk.run(&format!("synth m.toml --no-cache --set {name}={good}"))
            .exits(0);
        desk.run(&format!("synth m.toml --no-cache --set {name}={bad}"))
            .exits(1);
    }
}

#[test]
fn it_needs_one_end_of_each_kind() {
    let desk = Desk::new("vary-ends", &[]);
    desk.write("m.toml", MODEL);
    let run = |options| desk.run(&format!("sweep m.toml --json --vary {options}"));
    assert_eq!(run("wind=0..0.1").exits(0).json()["fails_at"], Value::Null);
    assert_eq!(
        run("wind=2..3").exits(1).says(&["neither 2 nor 3"]).json()["value"],
        Value::Null
    );
    run("wnid=0..1").exits(2).says(&["`wnid`"]);
    run("wind=0..1 --set wind=2").exits(2).says(&["both"]);
    for malformed in [
        "wind",
        "wind=1",
        "wind=1..1",
        "wind=1...5",
        "wind=0..inf",
        "=0..1",
    ] {
        run(malformed).exits(2).says(&["two different numbers"]);
    }
}
