//! A small plant for each thing that a model can say.

use qks_core::Engine;

use super::compare::{assert_same, pairs, plant, synthesis};

const LINE: &str = r#"
[state]
x = { range = [0, 8], cells = 8 }
[input]
u = "bool"
"#;

fn line(tables: &str, constraints: &[&str]) -> String {
    plant(&format!("{LINE}{tables}"), constraints)
}

#[test]
fn touching_a_cell_is_no_step_and_touching_the_end_of_the_range_no_escape() {
    let pairs = assert_same(&line("", &["x' = min(x + 2, 8)"]));
    assert_eq!(pairs.len(), 16);
    let successors = pairs[&(vec![1], 0)].successors.clone();
    assert!(successors.into_iter().eq([[3]]));
}

#[test]
fn no_step_slips_between_opposite_guards() {
    for guards in [
        ["x < 3.5", "x >= 3.5", "x < 0"],
        ["x < 3.5", "x = 3.5", "x > 3.5"],
        ["x != 3.5", "x = 3.5", "x > 8"],
    ] {
        let steps = ["x/3 + 0.1", "6.5", "x - 0.3 + 0.6*u"];
        let constraints = [0, 1, 2].map(|k| format!("{} -> x' = {}", guards[k], steps[k]));
        assert!(assert_same(&plant(LINE, &constraints)).contains_key(&(vec![3], 0)));
    }
}

#[test]
fn a_loop_is_tested_on_the_closure() {
    let text = line("", &["x < 3.5 -> x' = (x + 3.5)/2", "x >= 3.5 -> x' = 6.5"]);
    let pairs = pairs(&text, Engine::Milp);
    assert!(pairs[&(vec![3], 0)].successors.contains(&vec![3]));
    assert!(!pairs[&(vec![2], 0)].successors.contains(&vec![2]));
}

#[test]
fn states_without_a_successor_are_refused_for_the_worst_parameter() {
    let tables = "[params]\nlimit = [4.5, 6.5]\n[aux]\nq = \"bool\"";
    let guards = [
        "x' = x/3 + 0.1",
        "u -> x <= limit",
        "q -> x > 2.5",
        "!q -> x < 2.5",
    ];
    let pairs = assert_same(&line(tables, &guards));
    let admitted = |u| {
        (0..8)
            .filter(|&x| pairs.contains_key(&(vec![x], u)))
            .collect()
    };
    let admitted: [Vec<u32>; 2] = [0, 1].map(admitted);
    assert_eq!(admitted, [vec![0, 1, 3, 4, 5, 6, 7], vec![0, 1, 3]]);
}

#[test]
fn an_unbounded_next_state_escapes() {
    let guards = [
        "x > 5.5 -> x' >= x - 1.2",
        "1.5 < x <= 5.5 -> x' = x/3 + 0.1",
        "x <= 1.5 && u -> x' = 4.5",
    ];
    assert_eq!(assert_same(&line("", &guards)).len(), 8);
}

#[test]
fn integers_keep_their_gaps() {
    let tables = "[aux]\nn = { int = [-3, 3] }\nw = \"real\"";
    let guards = [
        "x' = x/11 + 3.52 + 2*n + w",
        "abs(2*n) <= 3",
        "n + u = 0 -> w = 0.3",
        "n + u != 0 -> w = -0.3",
    ];
    assert_same(&line(tables, &guards));
}

#[test]
fn a_guarded_variable_without_a_bound_asks_for_a_range() {
    let guards = ["x' = x/3 + 0.1", "x > 3.5 -> slip <= 1"];
    let text = line("[aux]\nslip = \"real\"", &guards);
    let Err(error) = synthesis(&text, None, Engine::Milp) else {
        panic!("no error");
    };
    for part in ["a bound on `slip`", "slip = \"real\"", "a range in [aux]"] {
        assert!(error.to_string().contains(part), "{error}");
    }
    assert_same(&text.replace("\"real\"", "{ range = [-1e9, 1e9] }"));
}

#[test]
fn angles_make_any_number_of_turns_with_noise_across_the_seam() {
    for noise in [0.0, 0.13] {
        let tables = format!(
            "[state]\nx = {{ range = [0, 8], cells = 8, wrap = true, noise = {noise} }}\n\
             [input]\nu = {{ int = [-1, 1] }}\n[aux]\nn = {{ int = [0, 5] }}"
        );
        for step in ["x + 0.3*u + 0.05", "1.01*x + 40.4*u + 8.3*n + 0.05"] {
            assert_same(&plant(&tables, &[format!("x' = {step}")]));
        }
        assert_same(&plant(&tables, &["x' >= x"]));
    }
}

#[test]
fn discrete_states_dac_inputs_and_uncertain_coefficients() {
    let tables = r#"
        [params]
        gain = [0.71, 0.83]
        [state]
        x = { range = [-4, 4], cells = 8, noise = 0.07 }
        gear = { int = [-1, 1] }
        on = "bool"
        [input]
        u = { range = [-1, 1], bits = 2 }
    "#;
    let constraints = [
        "x' = gain*x + 0.9*on'*u + 0.31*gear",
        "on -> gear' = gear + 1",
        "!on -> gear' = gear",
        "x > 0.5 -> on' = 1",
        "x <= 0.5 -> on' = 0",
    ];
    assert_same(&plant(tables, &constraints));
}

#[test]
fn smooth_terms_and_derivatives() {
    let implicit = "x' + 0.1*sin(x') = 0.53*x + 1.1 + 0.7*u";
    for step in ["x' = 0.07*x^2 + 0.41 + cos(x)/3 + u", implicit] {
        assert_same(&line("", &[step]));
    }
    let continuous = line("", &["der(x) = -x + 2.3 + 3.1*u"]);
    assert_same(&format!("period = 0.3\n{continuous}"));
}

#[test]
fn scales_far_apart() {
    let tables = r#"
        [state]
        x = { range = [0, 1e-6], cells = 5 }
        y = { range = [-1e7, 1e7], cells = 5 }
        [input]
        u = "bool"
        [aux]
        q = "bool"
        w = { range = [-1e15, 1e15] }
    "#;
    let constraints = [
        "x' = 0.53*x + 1.1e-14*y + 1.7e-7 + 1e-7*u",
        "y' = 0.37*y + 1e12*w",
        "q -> w = 1.3*x && y >= 1e5",
        "!q -> w = -2.9*x && y < 1e5",
    ];
    assert_same(&plant(tables, &constraints));
}
