//! What cannot be enclosed.

use super::Trial;

const WIDE: &str = "x = { range = [0, 10], cells = 100 }";

fn refusal(states: &str, constraints: &[&str]) -> String {
    let fault = Trial::new(states, constraints, "")
        .err()
        .expect("a refusal");
    assert!(fault.span.is_some() && fault.help.is_some());
    fault.message
}

#[test]
fn an_escape_names_the_state_and_the_place() {
    for rate in [
        "der(x) = x^2",
        "der(x) = 0.11*x^2",
        "der(x) = 1e4*x^3",
        "der(x) = exp(x)",
    ] {
        let message = refusal(WIDE, &[rate]);
        assert!(
            message.starts_with("`x` escapes within one period: from x = "),
            "{rate}: {message}"
        );
    }
    assert!(Trial::new(WIDE, &["der(x) = 0.095*x^2"], "").is_ok());
}

#[test]
fn an_equation_that_is_too_stiff_names_the_state_and_the_place() {
    let states = "x = { range = [-1, 2], cells = 30 }\ny = { range = [-1, 2], cells = 30 }";
    let message = refusal(states, &["der(x) = 1e6*y", "der(y) = -1e6*sin(x)"]);
    assert!(
        message.contains(")` is too stiff to enclose near x = "),
        "{message}"
    );
}

#[test]
fn cells_that_may_run_out_of_rates_are_unenclosed_and_the_others_are_not() {
    let cases: [&[&str]; 4] = [
        &["der(x) = -1.05 + 1e-3*sqrt(x)"],
        &["der(x) = -1.05 + 1e-6*ln(x + 1e-3)"],
        &["der(x) = -1.05 - 1e-6/(x + 1e-3)"],
        &["x >= 0 -> der(x) = -1.05", "!(x < 0)"],
    ];
    for constraints in cases {
        let trial = Trial::new(WIDE, constraints, "").unwrap();
        for code in 0..100 {
            assert_eq!(
                trial.patch(&[code]).is_none(),
                code <= 10,
                "{constraints:?} {code}"
            );
            assert_eq!(
                trial.violates(&[code]),
                code <= 10,
                "{constraints:?} {code}"
            );
        }
    }
}

#[test]
fn a_box_that_fails_as_a_whole_is_cut_until_only_the_guilty_cells_are_lost() {
    let states = "x = { range = [0, 2], cells = 32 }\ny = { range = [0, 2], cells = 32 }";
    let flow = "0.06*sign(x - y)*sqrt(abs(x - y))";
    let rates = [
        format!("der(x) = 0.03 - {flow}"),
        format!("der(y) = {flow} - 0.04*sqrt(y)"),
    ];
    let trial = Trial::new(states, &[&rates[0], &rates[1]], "").unwrap();
    assert!(trial.flow.unenclosed.is_empty());
    let trial = Trial::new(WIDE, &["der(x) = -x^3"], "").unwrap();
    assert!(trial.flow.unenclosed.is_empty());
}

#[test]
fn a_gap_that_no_solution_enters_does_no_harm() {
    let trial = Trial::new(WIDE, &["x >= 0 -> der(x) = 1 - x", "!(x < 0)"], "").unwrap();
    assert!(trial.flow.unenclosed.is_empty());
}
