//! A plant built in code means what the same plant in a file means.

#[path = "../../../examples/multi-buck/plant.rs"]
mod multi_buck;

use std::fs;

use qks_build::{Controller, ErrorKind, Model, Objective, Variable};
use qks_core::internals::{Job, Key, Options, Source, to_f64};

use super::FENCE;
use crate::support::{folder, model_text};

fn job(text: &str, bits: Option<u32>) -> Job {
    let options = Options {
        bits,
        ..Options::default()
    };
    Job::new(Source::new("plant", text), &options).unwrap()
}

fn meaning(text: &str) -> Key {
    let job = job(text, None);
    job.key()
}

#[test]
fn the_builder_says_all_that_a_file_can() {
    let built = Model::new()
        .period(0.1)
        .bits(4)
        .proof_bits(3)
        .param("k", 1e-7)
        .param("twice", "2*k")
        .interval("wind", -1, 0.3_f32)
        .tolerance("mass", 5, 0.25)
        .varying_interval("gust", -2, "k")
        .varying_tolerance("mains", 230, 0.1)
        .define("force", "u/mass + wind")
        .state(
            "θ",
            Variable::range("-pi", "pi")
                .wrap(true)
                .unit("\"rad\"\\\n[é]"),
        )
        .state(
            "v",
            Variable::range(-2, 2).cells(10).proof_cells(30).noise(0.01),
        )
        .state("gear", Variable::int(-1, 1))
        .input("u", Variable::range(-1, 1).bits(2).proof_bits(1))
        .input("on", Variable::bool().delay(1))
        .aux("slip", Variable::real())
        .constraint("der(θ) = v")
        .constraint("v' = v + force + slip && slip = twice && gear' = on")
        .objective(Objective::Stay)
        .initial("v < 0")
        .initial("gear = 1")
        .goal("abs(v) < 1")
        .avoid("v > 1.9 && gear = 0")
        .between_samples(true)
        .within(2.5)
        .exact_goal(true);
    let file = r#"
        period = 0.1
        bits = 4
        proof_bits = 3
        params = { k = 0.0000001, twice = "2*k", wind = [-1, 0.3], mass = { nominal = 5, tolerance = 0.25 }, gust = { range = [-2, "k"], held = false }, mains = { nominal = 230, tolerance = 0.1, held = false } }
        define.force = "u/mass + wind"
        input = { u = { range = [-1, 1], bits = 2, proof_bits = 1 }, on = { bool = true, delay = 1 } }
        aux.slip = "real"
        plant.constraints = ["der(θ) = v", "v' = v + force + slip && slip = twice && gear' = on"]
        [state]
        "θ" = { range = ["-pi", "pi"], wrap = true, unit = "\"rad\"\\\n[é]" }
        v = { range = [-2, 2], cells = 10, proof_cells = 30, noise = 0.01 }
        gear = { int = [-1, 1] }
        [spec]
        objective = "stay"
        initial = ["v < 0", "gear = 1"]
        goal = ["abs(v) < 1"]
        avoid = ["v > 1.9 && gear = 0"]
        exact_goal = true
        between_samples = true
    "#;
    assert_eq!(meaning(&built.to_string()), meaning(file));
    let deadline = job(&built.to_string(), None).model.spec.within.unwrap();
    assert_eq!(to_f64(&deadline.time), 2.5);
    assert_ne!(meaning(&built.exact_goal(false).to_string()), meaning(file));
}

#[test]
fn the_loop_of_the_example_builds_buck3() {
    let outcome = |text: &str| job(text, Some(7)).synthesize(&|_, _| {}).unwrap().outcome;
    let built = outcome(&multi_buck::converter(&[10.0, 20.0, 30.0]).to_string());
    let read = outcome(&model_text("buck3"));
    assert!(read.summary.transitions > 0);
    assert_eq!((built.summary, built.diagram), (read.summary, read.diagram));
}

#[test]
fn mistakes_in_code_are_shown_like_those_in_a_file() {
    let sound = Model::new()
        .state("x", Variable::range(0, 1).bits(2))
        .input("u", Variable::bool())
        .constraint("x' = x/2")
        .initial("x < 1")
        .goal("x < 0.1");
    let folder = folder("builder-mistakes");
    let generate = |model| {
        Controller::new(model)
            .out_dir(&folder)
            .try_generate("plant")
    };
    generate(sound.clone()).unwrap();
    for (model, shown) in [
        (sound.clone().param("k", f64::NAN), "k = nan"),
        (sound.clone().param("k", f64::NEG_INFINITY), "k = -inf"),
        (sound.clone().input("u", Variable::bool()), "u = \"bool\""),
        (sound.clone().param("a = 1\nb", 2), r#""a = 1\nb" = 2"#),
        (
            sound.clone().avoid("x > 2\", \"x > 3"),
            r#"x > 2\", \"x > 3"#,
        ),
    ] {
        let message = generate(model).unwrap_err().to_string();
        assert!(message.contains("plant (built in code):"), "{message}");
        assert!(message.contains(shown), "{message}");
    }
    let misplaced = sound.input("w", Variable::bool().bits(3));
    let message = generate(misplaced).unwrap_err().to_string();
    assert!(message.starts_with("`w` is a `Variable::bool()`, which cannot have `bits`"));
}

#[test]
fn files_are_written_for_a_controller_and_removed_for_a_failure() {
    let folder = folder("builder-files");
    fs::write(folder.join("plant.toml"), FENCE).unwrap();
    let controller = Controller::from_file(folder.join("plant.toml"))
        .emit_c(true)
        .out_dir(folder.join("out"));
    let read = |file| fs::read_to_string(folder.join("out").join(file));

    let summary = controller
        .clone()
        .set("limit", 3)
        .set("limit", "2*4")
        .try_generate("fence");
    assert_eq!(summary.unwrap().region_cells, 8);
    assert!(read("fence.rs").unwrap().contains("pub const fn step"));
    assert!(read("fence.c").unwrap().contains("#include \"fence.h\""));
    assert!(read("fence.h").unwrap().contains("fence_step"));

    for name in ["", "fence.rs", "../fence"] {
        let error = controller.try_generate(name).unwrap_err();
        assert!(error.to_string().contains("cannot name a controller"));
    }
    controller
        .set("push", 99)
        .try_generate("fence")
        .unwrap_err();
    assert_eq!(fs::read_dir(folder.join("out")).unwrap().count(), 0);
}

#[test]
fn a_caller_tells_a_failed_verdict_from_a_bad_model_and_gets_the_proved_figures() {
    let folder = folder("builder-kinds");
    let halving = Model::new()
        .param("push", 0)
        .state("x", Variable::range(0, 16).bits(6))
        .input("u", Variable::bool())
        .constraint("x' = x/2 + u/4 + push")
        .objective(Objective::Stay)
        .initial("x >= 15")
        .goal("x < 1");
    let of = |model: &Model| Controller::new(model.clone()).out_dir(&folder);
    let kind = |controller: Controller| controller.try_generate("plant").unwrap_err().kind();
    assert_eq!(kind(of(&halving).set("push", 4)), ErrorKind::Refused);
    assert_eq!(kind(of(&halving.clone().within(3))), ErrorKind::Refused);
    assert_eq!(kind(of(&halving).set("psuh", 4)), ErrorKind::Input);

    let summary = of(&halving)
        .proof_bits(5)
        .shield(true)
        .try_generate("plant")
        .unwrap();
    assert_eq!(summary.cells, 32);
    // From 16, the fifth halving is the first below 1.
    assert!(
        summary
            .max_steps_to_goal
            .is_some_and(|steps| (5..=10).contains(&steps))
    );
    let (name, [lo, hi]) = &summary.settled[0];
    assert!(name == "x" && *lo == 0.0 && *hi <= 1.0, "{summary:?}");
    assert!(summary.shield_nodes.is_some() && summary.wcet_shield_branches.is_some());
    assert!(
        fs::read_to_string(folder.join("plant.rs"))
            .unwrap()
            .contains("pub const fn shield")
    );
}
