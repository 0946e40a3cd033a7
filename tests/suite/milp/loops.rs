//! Noise on a proof grid, the shield and the bound on settling, under both engines.

use qks_core::internals::{Model, Options, Source, Synthesis, synthesize};
use qks_core::{Engine, Verdict};

use super::compare::{cells, synthesis};

/// A slow lag behind a noisy converter.
fn lag(spec: &str) -> String {
    format!(
        "bits = 4\nproof_bits = 6\nparams.a = [0.018, 0.022]\ninput.u = {{ int = [0, 3] }}\n\
         state.x = {{ range = [0, 8], noise = 0.3 }}\nplant.constraints = [\"x' = x + a*(3*u - x)\"]\n\
         spec = {{ initial = '1 <= x <= 7', {spec} }}"
    )
}

fn both(text: &str) -> [Synthesis; 2] {
    let [lattice, milp] = [Engine::Lattice, Engine::Milp].map(|engine| {
        let options = Options {
            engine,
            shield: true,
            ..Options::default()
        };
        let model = Model::parse(Source::new("plant.toml", text), &options).unwrap();
        synthesize(&model, &options, &|_, _| {}).unwrap()
    });
    let region = |it: &Synthesis| cells(&it.grid, &it.strategy.region);
    assert_eq!(region(&milp), region(&lattice));
    assert_eq!(milp.outcome.summary.verdict, Verdict::Solved);
    [lattice, milp]
}

#[test]
fn a_safe_law_and_its_shield_are_the_same() {
    let [lattice, milp] = both(&lag("objective = 'safe', avoid = 'x <= 0.5'")).map(|it| {
        let shield = it.outcome.shield.unwrap();
        assert!(shield.boxes.len() > 1);
        (it.outcome.diagram, shield.diagram, shield.boxes)
    });
    assert_eq!(milp, lattice);
}

#[test]
fn the_bounds_on_settling_are_close() {
    let [lattice, milp] = both(&lag("objective = 'stay', goal = '3.5 <= x <= 5.5'"))
        .map(|it| it.outcome.summary.max_steps_to_goal.unwrap());
    // At full power and the slowest `a`, the plant takes 14 samples from 1 to near the goal.
    assert!(lattice >= 14 && milp >= 14, "{lattice} {milp}");
    assert!(milp.abs_diff(lattice) <= lattice / 10, "{lattice} {milp}");
}

#[test]
fn what_needs_a_flow_is_refused() {
    for (rate, spec, named) in [
        ("u - x^3", "", "der"),
        ("u - x", ", between_samples = true", "between_samples"),
    ] {
        let text = format!(
            "period = 0.1\nstate.x = {{ range = [-2, 2], cells = 8 }}\ninput.u = 'bool'\n\
             plant.constraints = ['der(x) = {rate}']\nspec = {{ objective = 'safe', initial = 'x = 0'{spec} }}"
        );
        assert!(synthesis(&text, None, Engine::Lattice).is_ok());
        let error = synthesis(&text, None, Engine::Milp)
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains("MILP") && error.contains(named), "{error}");
    }
}
