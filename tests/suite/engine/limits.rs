//! Plants past the engine's limits.

use super::{model, refuses};

const X: &str = "state.x = { range = [-4, 4], bits = 4 }";
const SAFE: &str = "objective = 'safe', initial = 'abs(x) <= 1'";

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn too_many_modes_point_to_the_other_engine() {
    let head = format!("{X}\n{}", list(20, "\n", |i| format!("aux.q{i} = 'bool'")));
    let step = format!(
        "x' = x/2 + {}",
        list(20, " + ", |i| format!("q{i}/{}", 100 + i))
    );
    refuses(
        &model(&head, &[&step], SAFE),
        &["too many modes", "8192", "engine = \"milp\""],
    );
}

#[test]
fn large_modes_count_for_more() {
    let head = format!(
        "{X}\n{}",
        list(400, "\n", |i| format!("aux.w{i} = {{ range = [-1, 1] }}"))
    );
    let choices = list(12, " && ", |i| format!("(w{i} < 0 || w{i} > 0.5)"));
    let bounds = list(400, " && ", |i| format!("w{i} <= 0.9"));
    refuses(
        &model(&head, &["x' = x/2", &choices, &bounds], SAFE),
        &["too many modes", "many rows"],
    );
}

#[test]
fn too_many_settings() {
    let head = format!("{X}\nstate.n = {{ int = [0, 59999] }}\ninput.u = {{ int = [0, 2] }}");
    refuses(
        &model(&head, &["x' = x", "n' = n"], SAFE),
        &["180000 combinations", "give `n` fewer values"],
    );
}

#[test]
fn too_many_rows() {
    let mut rng = fastrand::Rng::with_seed(1);
    let head = format!("{X}\n{}", list(10, "\n", |i| format!("aux.w{i} = 'real'")));
    let mut row = || {
        format!(
            "{} <= 1",
            (0..10)
                .map(|i| format!("{}*w{i}", rng.i32(-9..=9)))
                .collect::<Vec<_>>()
                .join(" + ")
        )
    };
    let rows: Vec<String> = std::iter::repeat_with(&mut row)
        .take(40)
        .chain(["x' = x + w0".to_owned()])
        .collect();
    refuses(
        &model(
            &head,
            &rows.iter().map(String::as_str).collect::<Vec<_>>(),
            SAFE,
        ),
        &["too many rows", "the limit", "fewer inequalities"],
    );
}

#[test]
fn too_many_terms_in_a_product_of_integers() {
    let head = format!(
        "{X}\n{}",
        list(3, "\n", |i| format!("aux.n{i} = {{ int = [0, 999] }}"))
    );
    refuses(
        &model(&head, &["x' = sin(n0 + 1001*n1 + n2*x)"], SAFE),
        &["limit of", "terms", "narrow the integers"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_grid_that_cannot_be_allocated_is_an_error() {
    use crate::support::{Run, model_path};

    let mut command = std::process::Command::new("sh");
    command.args([
        "-c",
        "ulimit -v 2000000 && exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_qks-under-test"),
    ]);
    command
        .args(["synth", "--no-cache", "--bits", "14"])
        .arg(model_path("buck"));
    Run::of(&mut command)
        .exits(2)
        .says(&["cannot be allocated", "fewer bits"]);
}
