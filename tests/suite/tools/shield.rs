//! The shield and delayed inputs, through `simulate` and `report`.

use super::Desk;

/// A fine valve that acts a sample late.
const TANK: &str = r#"
    period = 1
    params.drain = [0.4, 0.6]
    state.level = { range = [0, 32], bits = 10, proof_bits = 7 }
    input.valve = { range = [0, 1], bits = 8, proof_bits = 3, delay = 1 }
    plant.constraints = ["der(level) = valve - drain"]
    spec = { objective = "stay", initial = "4 <= level <= 28", goal = "12 <= level <= 20" }
"#;

#[test]
fn hostile_proposals_are_overridden_and_counted() {
    let desk = Desk::new("shield", &[]);
    desk.write("m.toml", TANK);
    let run = |options: &str| {
        let arguments = format!("simulate m.toml --json --runs 10 {options}");
        desk.run(&arguments).exits(0).json()
    };
    assert!(run("")["overridden"].is_null());
    desk.run("simulate m.toml --proposals low").exits(2);

    // The trace tells which proposals were changed, and where each kind drives the level.
    for (kind, code, edge) in [("low", 0.5, 12.0), ("high", 255.5, 20.0)] {
        let found = run(&format!(
            "--shield --proposals {kind} --steps 300 --csv t.csv"
        ));
        let trace = desk.numbers("t.csv", 1);
        let changed = trace.iter().filter(|line| line[5] != code / 256.0).count();
        assert_eq!(found["overridden"], changed as f64 / trace.len() as f64);
        assert!(0 < changed && changed < trace.len());
        assert!((trace[300][3] - edge).abs() < 2.0, "{:?}", trace[300]);
    }
    let share = |kind| run(&format!("--shield --proposals {kind}"))["overridden"].as_f64();
    assert!(share("last") < share("low") && share("random") < share("low"));
}

#[test]
fn a_delayed_input_acts_at_the_next_sample() {
    let desk = Desk::new("delay", &[]);
    desk.write("m.toml", TANK);
    desk.run("simulate m.toml --from level=5,valve=0.3 --steps 60 --csv t.csv")
        .exits(0);
    let header = "run,step,time,level,valve_pending,valve,in_goal\n";
    assert!(desk.read("t.csv").starts_with(header));
    for pair in desk.numbers("t.csv", 1).windows(2) {
        assert!((pair[1][4] - pair[0][5]).abs() < 1e-9);
        assert!((pair[1][3] - pair[0][3] - (pair[0][4] - 0.5)).abs() < 1e-9);
    }
}

#[test]
fn the_report_maps_where_the_loop_is_free() {
    let desk = Desk::new("shield-report", &[]);
    desk.write("m.toml", TANK);
    for (option, is_mapped) in [("", false), ("--shield", true)] {
        desk.run(&format!("report m.toml -o m.html {option}"))
            .exits(0);
        let page = desk.read("m.html");
        for part in ["Where your own loop is free", "overridden"] {
            assert_eq!(page.contains(part), is_mapped, "{part}");
        }
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_pwm_buck_survives_a_thousand_runs() {
    Desk::new("pwm-buck", &[]).keeps_promise("loops/pwm-buck", "--shield", 1000);
}
