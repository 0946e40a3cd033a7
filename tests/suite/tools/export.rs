//! `synth --csv`.

use std::collections::BTreeSet;

use super::Desk;

#[test]
fn it_lists_every_allowed_action_at_the_centre_of_its_cell() {
    let desk = Desk::new("export", &[]);
    let model = r#"
        state = { x = { range = [0, 3], cells = 3 }, on = "bool" }
        input = { push = { int = [-1, 1] } }
        plant.constraints = ["x' = x + push", "on' = on", "on -> push != 0"]
        spec = { objective = "safe", initial = "x < 2", avoid = "x >= 2" }
    "#;
    desk.write("line.toml", model);
    desk.run("synth line.toml --csv out/line.csv").exits(0);
    let lines = "0.5,0,0\n0.5,0,1\n0.5,1,1\n1.5,0,-1\n1.5,0,0\n1.5,1,-1\n";
    assert_eq!(
        desk.read("out/line.csv"),
        format!("#PERMISSIVE\n#BEGIN 2 1\n{lines}")
    );
}

#[test]
fn it_covers_the_region_after_a_cached_run_and_only_for_an_accepted_verdict() {
    let desk = Desk::new("export-region", &["heater", "halving-unsolvable"]);
    let summary = desk.run("synth heater.toml --json").exits(0).json();
    desk.run("synth heater.toml --csv heater.csv").exits(0);
    let lines = desk.numbers("heater.csv", 2);
    let cells: BTreeSet<_> = lines
        .iter()
        .map(|line| format!("{:?}", &line[..3]))
        .collect();
    assert_eq!(summary["region_cells"], cells.len());
    // The relay may switch only once it has rested.
    assert!(lines.iter().all(|line| line[3] == 0.0 || line[2] == 0.0));

    desk.run("synth halving-unsolvable.toml --csv none.csv")
        .exits(1);
    assert!(!desk.0.join("none.csv").exists());
}
