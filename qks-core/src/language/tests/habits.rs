//! What engineers type out of habit gets the hint that fits it, and never one with another value.

use super::*;

/// Each row edits [`BASE`], and gives what the one error must say.
#[track_caller]
fn hints(old: &str, rows: &[(&str, &str)]) {
    for (new, hint) in rows {
        let message = refusal(&edited(&[(old, new)]), &Options::default());
        assert_eq!(error_count(&message), 1, "{message}");
        let said = message
            .lines()
            .filter(|line| line.starts_with("error") || line.contains("= help"));
        assert!(
            said.collect::<String>().contains(hint),
            "no `{hint}` in\n{message}"
        );
    }
}

#[test]
fn next_values() {
    let names = [
        "x_next =",
        "xnext =",
        "next_x =",
        "x_new =",
        "x_kp1 =",
        "next(x) =",
    ];
    hints("x' =", &names.map(|name| (name, "`x'`")));
    let indices = [
        "x[k+1] =",
        "x[ n + 1 ] =",
        "x(k+1) =",
        "x(t + 1) =",
        "x_{k+1} =",
    ];
    hints("x' =", &indices.map(|index| (index, "`x'` at the next")));
}

#[test]
fn derivatives_and_the_sampling_time() {
    let rates = [
        "dx/dt =",
        "dx / dt =",
        "xdot =",
        "x_dot =",
        "dxdt =",
        "dx_dt =",
        "d/dt(x) =",
        "d/dt x =",
        "diff(x) =",
    ];
    hints("x' =", &rates.map(|rate| (rate, "`der(x)`")));
    hints("period*", &[("dt*", "`period`"), ("Ts*", "`period`")]);
}

#[test]
fn intervals() {
    hints(
        "abs(x) <= 3",
        &[
            ("x in [1.5, 2.5]", "`1.5 <= x <= 2.5`"),
            ("on && x + 1 IN (0,2]", "`0 < x + 1 <= 2`"),
            ("x in [0, max(1, 2)]", "`low <= x <= high`"),
            ("x ∈ [1, 2]", "<= x <="),
            ("x = [1, 2]", "<= x <="),
        ],
    );
    hints(
        "[-1, 1]",
        &[
            ("{ min = 4465, max = 4935 }", "`drift = [4465, 4935]`"),
            ("{ nominal = 1, Lo = 0, Hi = 'pi' }", "`drift = [0, 'pi']`"),
            ("[-1 1]", "`[-1, 1]`"),
            ("'[-1, 1]'", "without quotes"),
            ("'1 +/- 0.1'", "`[low, high]`"),
        ],
    );
    hints(
        "range = [-4, 4]",
        &[
            ("range = [-4 4]", "`[-4, 4]`"),
            ("range = [-4.5; 4]", "`[-4.5, 4]`"),
            ("range = [0..4]", "comma"),
            ("range = [-pi pi]", "comma"),
            ("range = 0:4", "`[low, high]`"),
            ("min = -4, max = 4", "`range = [-4, 4]`"),
        ],
    );
}

#[test]
fn matrices() {
    let values = [
        "[0.9 0.1; 0 0.8]",
        "[0.9, 0.1; 0, 0.8];",
        "[0; 0.1]",
        "[1 2 3]",
        "[1, 2, 3]",
        "[[1, 2], [3, 4]]",
        "'[1 2; 3 4]'",
    ];
    hints("[-1, 1]", &values.map(|value| (value, "matri")));
    hints("gain*u", &[("x[0]", "matri"), ("gain.*u", "scalar")]);
}

#[test]
fn comments_and_quotes() {
    let lines = [
        "% RC filter",
        "%% 2 = two",
        "// gain",
        "k = 2 % in volts",
        "k = 2 // V",
        "k = 'pi' % 'half'",
    ];
    for line in lines {
        hints("[params]", &[(&format!("[params]\n{line}"), "`#`")]);
    }
    hints("0.25", &[("25 %", "fraction"), ("25%", "fraction")]);
    let constraints = ["'on' = u'", "'on' = u && x' <= 9'", "'u -> on''"];
    hints(
        "\"on' = u\"",
        &constraints.map(|text| (text, "double quotes")),
    );
}

#[test]
fn numbers() {
    for (typed, hint) in [
        ("4k7", "`4.7e3`"),
        ("2u2F", "`2.2e-6`"),
        ("4R7", "`4.7`"),
        ("1meg", "`1e6`"),
        ("100nF", "`100e-9`"),
        ("4,700", "`4700` for the one, or `4.700`"),
        ("1,200,000", "write `1200000`;"),
        ("4,700.5", "write `4700.5`;"),
        ("0,125", "write `0.125`;"),
    ] {
        hints(
            "gain = 2",
            &[
                (&format!("gain = {typed}"), hint),
                (&format!("gain = '{typed}'"), hint),
            ],
        );
    }
    for typed in ["5min", "5kg", "5mil", "5percent", "5mm2", "5.5k5"] {
        let message = refusal(&edited(&[("0.25", typed)]), &Options::default());
        assert!(!message.contains("5e"), "{message}");
    }
}

#[test]
fn a_function_is_never_taken_for_another() {
    for name in [
        "asinh", "atanh", "cot", "sinc", "exp2", "cbrt", "erf", "sqr", "log10", "sind",
    ] {
        let message = refusal(
            &edited(&[("abs(x)", &format!("{name}(x)"))]),
            &Options::default(),
        );
        assert!(!message.contains("did you mean"), "{message}");
    }
    hints(
        "abs(x)",
        &[
            ("sqtr(x)", "`sqrt`"),
            ("sat(x,0,1)", "`clamp("),
            ("arcsin(x)", "`asin("),
        ],
    );
}

#[test]
fn a_no_break_space_stays_in_a_unit() {
    let model = model(&edited(&[(
        "unit = \"°C\"",
        "unit\u{a0}=\u{a0}\"N\u{a0}m\"",
    )]));
    assert_eq!(model.states[0].real().unwrap().unit, "N\u{a0}m");
}
