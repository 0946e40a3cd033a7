//! The builder, as version 0.1 offered it.

mod plant;

use qks_build::{Controller, Engine, Error, Form, Model, Objective, Summary, Variable, Verdict};

fn main() -> Result<(), Error> {
    Controller::from_file("models/pendulum.toml")
        .bits(8)
        .generate("pendulum");
    Controller::new(plant::converter(&[10.0, 20.0, 30.0]))
        .bits(8)
        .generate("converter");

    let tank = Model::new()
        .bits(5)
        .param("gain", 1)
        .interval("drain", 0.02, 0.04)
        .state("level", Variable::range(0, 1).cells(64).wrap(false).noise(0))
        .input("pumps", Variable::int(0, 2))
        .aux("ripple", Variable::range(0, "1/1000"))
        .constraint("level' = level + gain*pumps - drain + ripple")
        .objective(Objective::Stay)
        .initial("level <= 0.8")
        .goal("0.3 <= level <= 0.7")
        .avoid("level >= 0.95")
        .exact_goal(true);
    let summary: Summary = Controller::new(tank)
        .set("gain", 0.04)
        .partial(false)
        .engine(Engine::Lattice)
        .branch_ns(25)
        .form(Form::Table)
        .emit_c(true)
        .out_dir(std::env::var("OUT_DIR").unwrap())
        .try_generate("tank")?;
    assert_eq!((summary.verdict, summary.cells), (Verdict::Solved, 64));
    Ok(())
}
