//! Noise and proof grids, through `simulate`, `report` and the export.

use std::collections::BTreeMap;

use super::Desk;

const MODELS: [&str; 5] = [
    "hot-end",
    "fridge",
    "positioner",
    "buck-noisy",
    "pendulum-noisy",
];

#[test]
fn a_hostile_sensor_breaks_no_promise() {
    let desk = Desk::new("sensors", &[]);
    for model in &MODELS[..3] {
        desk.keeps_promise(&format!("sensors/{model}"), "", 20);
    }
}

#[test]
#[ignore = "takes minutes"]
fn nor_in_a_thousand_runs() {
    let desk = Desk::new("sensors-all", &[]);
    for model in MODELS {
        for kind in ["held", "hostile"] {
            let options = format!("--uncertainty {kind}");
            desk.keeps_promise(&format!("sensors/{model}"), &options, 1000);
        }
    }
}

/// A step is smaller than the noise, so only a proof that follows the true state solves it.
fn creeping(grid: &str) -> String {
    format!(
        "state.x = {{ range = [0, 16], noise = 0.5, {grid} }}\ninput.u.int = [-2, 2]\n\
         plant.constraints = [\"x' = x + u/8\"]\n[spec]\nobjective = 'stay'\n\
         initial = '2 <= x <= 12'\ngoal = '6 <= x <= 10'\nexact_goal = true\navoid = 'x >= 14'\n"
    )
}

#[test]
fn any_choice_from_the_export_works_under_any_bias() {
    let desk = Desk::new("sensors-export", &[]);
    // Each grid, with the width of what the controller reads alike.
    let grids = [
        ("bits = 7", 0.125),
        ("bits = 12, proof_bits = 7", 0.125),
        ("bits = 4, proof_bits = 7", 1.0),
    ];
    for (grid, width) in grids {
        desk.write("m.toml", &creeping(grid));
        desk.run("synth m.toml --csv m.csv").exits(0);
        let mut table: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
        for line in desk.numbers("m.csv", 2) {
            assert_eq!((line[0] / width).fract(), 0.5, "{grid}");
            table
                .entry((line[0] / width) as u32)
                .or_default()
                .push(line[1]);
        }
        for (choice, bias) in (0..5).flat_map(|choice| [-0.5, 0.0, 0.5].map(|bias| (choice, bias)))
        {
            for mut x in [2.0, 7.3, 12.0] {
                for step in 0..400 {
                    let actions = &table[&(((x + bias) / width) as u32)];
                    x += actions[choice % actions.len()] / 8.0;
                    assert!(
                        x < 14.0 && (step < 200 || (6.0..=10.0).contains(&x)),
                        "{grid}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_report_shows_a_fringe_only_where_there_is_one() {
    let desk = Desk::new("sensors-report", &[]);
    let noisy = creeping("bits = 12, proof_bits = 7");
    for (model, has_fringe) in [(noisy.replace("0.5", "0"), false), (noisy, true)] {
        desk.write("m.toml", &model);
        desk.run("report m.toml -o m.html").exits(0);
        let page = desk.read("m.html");
        assert_eq!(page.contains("The region and its fringe"), has_fringe);
        assert!(page.contains("4,096 codes") && page.contains("the proof has 128 cells"));
    }
}
