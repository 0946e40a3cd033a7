//! Without the feature, asking for the engine is an error.

use crate::support::{Scratch, model_text};

const ADVICE: [&str; 3] = [
    "needs the cargo feature `milp`",
    "features = [\"milp\"]",
    "--features milp",
];

#[test]
fn every_front_end_says_how_to_turn_it_on_whatever_the_cache_holds() {
    let scratch = Scratch::new("milp-absent");
    scratch.write("plant.toml", model_text("halving"));
    scratch.qks("synth plant.toml").exits(0);
    let command = scratch.qks("synth plant.toml --engine milp");
    command.exits(2).says(&ADVICE);

    let attribute = r#"#[qks_macros::controller(model = "plant.toml", engine = "milp")] mod p {}"#;
    scratch.write("src/lib.rs", attribute);
    scratch.cargo("check").exits(101).says(&ADVICE);

    let script = r#"fn main() {
        let controller = qks_build::Controller::from_file("plant.toml");
        controller.engine(qks_build::Engine::Milp).generate("plant");
    }"#;
    scratch.write("src/lib.rs", "").write("build.rs", script);
    scratch.cargo("check").exits(101).says(&ADVICE);
}
