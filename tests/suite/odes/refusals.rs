//! Equations that cannot be enclosed.

use super::run;

fn model(constraints: &str) -> String {
    format!(
        "period = 1\nbits = 4\n[state]\nx = {{ range = [-1, 3] }}\nv = {{ range = [-1, 3] }}\n\
         [plant]\nconstraints = [{constraints}]\n\
         [spec]\nobjective = 'safe'\ninitial = 'x = 0 && v = 0'\n"
    )
}

#[test]
fn an_escape_is_an_error_at_its_equation() {
    run(
        "escape",
        &model("'der(x) = -x',\n'der(v) = 2*v^2'"),
        "synth",
    )
    .exits(2)
    .says(&[
        "`v` escapes within one period",
        "v = 1",
        "model.toml:8",
        "shorten `period`",
    ])
    .never_says("Euler");
}

#[test]
fn an_equation_that_is_too_stiff_is_an_error() {
    run(
        "stiff",
        &model("'der(x) = 1e6*(v - 1)', 'der(v) = 1e6*sin(0.5 - x)'"),
        "synth",
    )
    .exits(2)
    .says(&[
        "is too stiff to enclose near x = 1, v = 1",
        "model.toml:7",
        "shorten `period`",
    ])
    .never_says("Euler");
}
