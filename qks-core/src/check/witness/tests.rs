//! A misread model is played by a proof for one plant, checked against the constraints of another.

use crate::abstraction::Abstraction;
use crate::check::{Claim, Emitted};
use crate::game::Certificate;
use crate::model::{Model, Source};
use crate::options::{Engine, Options};
use crate::parallel::Threads;
use crate::proof::{Actuator, Method, Proof, Sensor};
use crate::synthesis::{oracle, synthesize};

const BLOCKED: &str = "the constraints allow no step that the proof foresaw";
const MISSED: &str = "the constraints allow a step that the proof missed";

/// `text` has `<<as it was read|as it was written>>` where the two differ. The proof must pass
/// against the first, and fail against the second with this reason.
fn refutes(text: &str, method: Method, reason: &str) {
    let (head, rest) = text.split_once("<<").unwrap();
    let (middle, tail) = rest.split_once(">>").unwrap();
    let (read, written) = middle.split_once('|').unwrap();
    let [read, written] = [read, written].map(|middle| {
        let source = Source::new("plant.toml", [head, middle, tail].concat());
        Model::parse(source, &Options::default()).unwrap()
    });
    let options = Options {
        shield: true,
        ..Options::default()
    };
    let (whole, threads) = (
        synthesize(&read, &options, &|_, _| {}).unwrap(),
        Threads::new(Some(1)),
    );
    let proof = Proof::new(&read, method);
    let oracle = oracle(&proof.plant, Engine::Lattice, threads, &|_| {}).unwrap();
    let game = Abstraction::new(&proof.plant, &*oracle, &whole.sets.avoid, threads, &|_| {});
    let (game, sensor) = (game.unwrap(), Sensor::new(&read, method, oracle.grid()));
    let actuator = Actuator::new(&read, &proof.model);
    for shield in [None, whole.outcome.shield.as_ref()] {
        let mut emitted =
            Emitted::new(&whole.outcome.diagram, &sensor, &actuator, threads).unwrap();
        if let Some(shield) = shield {
            (emitted.add_shield(shield, &sensor, &actuator, threads)).unwrap();
        }
        let check = |source: &Model| {
            let claim = Claim {
                source: &Proof::new(source, method).model,
                plant: &proof.plant,
                abstraction: &game,
                oracle: &*oracle,
                advances: &[],
                sets: &whole.sets,
                sensor: &sensor,
                region: &whole.strategy.region,
                certificate: &Certificate::new(whole.strategy.rank.clone()),
                emitted: &emitted,
            };
            claim.check(threads, &|_| {}).err().map(|it| it.reason)
        };
        assert_eq!(check(&read), None, "{text}");
        let found = check(&written).unwrap_or_default();
        let is_due = shield.is_some() || !text.contains("# only the shield");
        assert_eq!(found.starts_with(reason), is_due, "{text}\n{found}");
    }
}

/// On three grids for `x`, alone and beside a second state.
fn refutes_on_grids(variables: &str, constraints: &str, spec: &str) {
    let second = ("y = { range = [-1, 1], cells = 6 }", "\"y' = y/2\",");
    for cells in [4, 50, 1024] {
        for (y, step) in [("", ""), second] {
            let text = format!(
                "period = 1\n[state]\nx = {{ range = [0, 1], cells = {cells} }}\n{y}\n{variables}\n\
                 [plant]\nconstraints = [{step} {constraints}]\n[spec]\n{spec}"
            );
            refutes(&text, Method::Readings, BLOCKED);
        }
    }
}

#[test]
fn a_dropped_limit_on_an_auxiliary() {
    refutes_on_grids(
        "[input]\ngear = { int = [0, 2] }\n[aux]\npower = 'real'",
        "'x < 0.5 -> power = 0.3*gear', 'x >= 0.5 -> power = 0.25*gear', \
         'der(x) = power - 0.5*x', <<|'power <= 0.4'>>",
        "objective = 'reach'\ninitial = 'x = 0.2'\ngoal = 'x >= 0.7'",
    );
}

#[test]
fn states_beyond_a_stop() {
    refutes_on_grids(
        "[input]\nlatch = 'bool'",
        "<<'latch -> der(x) = 0'|'latch -> (x > 0.2 && der(x) = -0.1) || (x = 0.2 && der(x) = 0)'>>, \
         '!latch -> der(x) = -1.1'",
        "objective = 'safe'\ninitial = 'x = 0.1'",
    );
}

#[test]
fn a_single_forbidden_value() {
    for limit in ["a != 0", "a > 0", "a != 0.3771"] {
        refutes_on_grids(
            "[input]\nu = 'bool'\n[aux]\na = 'real'",
            &format!("'a = 3*x', 'der(x) = 0.3*u', <<|'u -> {limit}'>>"),
            "objective = 'reach'\ninitial = 'x = 0'\ngoal = 'x >= 0.25'\nexact_goal = true",
        );
    }
}

/// A plant that is kept in range.
fn plant(x: &str, variables: &str, constraints: &str) -> String {
    format!(
        "period = 1\n[state]\nx = {{ range = [0, 1], cells = 16, {x} }}\n{variables}\n\
         [plant]\nconstraints = [{constraints}]\n[spec]\nobjective = 'safe'\ninitial = 'x = 0.5'"
    )
}

const PLAIN: &str = "noise = 0";

#[test]
fn steps_that_the_proof_lacks() {
    let disturbed = "[aux]\nd = { range = [0, <<0.1|0.3>>] }";
    let counted = "[aux]\nd = { int = [0, <<10|30>>] }";
    for (text, reason) in [
        (plant(PLAIN, disturbed, "\"x' = x/2 + d\""), MISSED),
        (plant(PLAIN, counted, "\"x' = x/2 + d/100\""), MISSED),
        (
            plant(PLAIN, "", "\"x/2 <= x' <= x/2 + <<0.1|0.3>>\""),
            MISSED,
        ),
        (plant(PLAIN, "", "\"x' = <<1|1 + 1e-9>>\""), MISSED),
        (
            plant(PLAIN, "", "\"x' = 0.1 + sin(x) * <<0.5|0.8>>\""),
            MISSED,
        ),
        (plant(PLAIN, "", "\"x' = x/2 || <<false|x' = 1>>\""), MISSED),
        (plant("wrap = true", "", "\"x' = x + <<1.5|1.7>>\""), MISSED),
        (plant(PLAIN, "", "'der(x) = <<0.1|0.4>> - x/5'"), BLOCKED),
        (
            plant(PLAIN, "", "'der(x) = 0.1 - x/5', <<|\"x' >= 0.12\">>"),
            BLOCKED,
        ),
    ] {
        refutes(&text, Method::Readings, reason);
    }
}

#[test]
fn what_only_some_given_values_show() {
    let param = "[params]\np = [0, 0.1]";
    let dac = "[input]\nu = { range = [0, 0.1], cells = 2 }";
    let late = "[input]\nu = { range = [0, 0.1], cells = 2, delay = 1 }";
    let implicit = "[aux]\na = { range = [0, 1] }\nb = { range = [0, 1] }";
    for text in [
        plant(PLAIN, param, "\"x' = x/2 + p\", <<|'p < 0.1'>>"),
        plant(PLAIN, param, "\"x' = x/2 + p\", <<|'p != 0.037'>>"),
        plant(PLAIN, dac, "\"x' = x/2 + u\", <<|'u != 0.05'>>"),
        plant(PLAIN, late, "\"x' = x/2 + u\", <<|'u > 0'>>"),
        plant(PLAIN, implicit, "\"x' = x/2\", 'a + b >= <<2|2.01>>*x'"),
        plant(
            "wrap = true",
            "",
            "\"x' = x + 0.5\", <<|\"x' < 0.1 -> false\">>",
        ),
        plant(
            PLAIN,
            "[input]\nu = { int = [-2, 2] }",
            "\"x' = x/2 + abs(u)/4\", <<|'u != 2'>>",
        ) + "\n# only the shield",
    ] {
        refutes(&text, Method::Readings, BLOCKED);
    }
}

#[test]
fn cells_with_noise_or_on_a_proof_grid() {
    // The region is the cells from 5 to 10, which noise widens to `0.3025 <= x <= 0.6975`.
    let narrow = "\navoid = 'x < 0.3 || x > 0.7'";
    let noisy = plant("noise = 0.01", "", "\"x' = 0.5\", 'x >= <<0.3025|0.303>>'");
    refutes(&(noisy + narrow), Method::Readings, BLOCKED);
    let fine = plant(
        "proof_cells = 64, noise = 0.01",
        "",
        "\"x' = x/2 + <<0.2|0.22>>\"",
    );
    refutes(&fine, Method::TrueState, MISSED);
}
