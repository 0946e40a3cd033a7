//! Each kind of mistake gives one error, with the right text underlined and its cause named.

use super::*;

/// `name: old => new, underlined, words`: a test that edits [`BASE`].
macro_rules! mistakes {
    ($($name:ident: $old:literal => $new:literal, $marked:literal, $($word:literal),+;)*) => {$(
        #[test]
        fn $name() {
            let message = refusal(&edited(&[($old, $new)]), &Options::default());
            assert_one_error(&message, $marked, &[$($word),+]);
        }
    )*};
}

mistakes! {
    misspelt_section: "[params]" => "[parameters]", "parameters", "did you mean `params`";
    misspelt_top_key: "period =" => "peroid =", "peroid", "m.toml:1:1", "did you mean `period`";
    misspelt_option: "cells" => "cels", "cels", "m.toml:9:24", "did you mean `cells`";
    misspelt_range: "range" => "rnage", "rnage", "did you mean `range`";
    misspelt_spec_key: "goal" => "gaol", "gaol", "did you mean `goal`";
    misspelt_kind: "\"bool\"" => "\"boolean\"", "\"boolean\"", "did you mean `bool`";
    misspelt_objective: "[spec]" => "[spec]\nobjective = 'saef'", "'saef'", "did you mean `safe`";
    misspelt_name: "*gain" => "*gian", "gian", "m.toml:17:20", "did you mean `gain`";
    misspelt_state: "on' =" => "onn' =", "onn'", "did you mean `on`";
    misspelt_function: "abs(x)" => "abss(x)", "abss", "did you mean `abs`";
    name_in_wrong_case: "*gain" => "*Gain", "Gain", "did you mean `gain`";
    foreign_function: "abs(x)" => "log(x)", "log", "`ln`";
    unknown_section: "[params]" => "[constants]", "constants", "expected one of", "`params`";
    key_under_wrong_heading: "[spec]" => "[spec]\nbits = 8", "bits", "top of the file";
    keyword_twice: "[spec]" => "[spec]\nGoal = 'on'", "goal", "declared twice";

    unconstrained_state: "\"on' = u\"," => "", "on", "nothing constrains", "`on' = on`";
    prime_on_input: "= u\"" => "= u'\"", "u'", "prime on an input";
    prime_on_parameter: "*gain" => "*gain'", "gain'", "prime on a parameter";
    two_primes: "x' =" => "x'' =", "'", "only once";
    parameter_cycle: "gain = 2" => "gain = 'k'\nk = '2*gain'", "gain", "`gain` -> `k` -> `gain`";
    definition_cycle: "x - 1" => "error - 1", "error", "cycle";
    name_in_two_tables: "gain = 2" => "gain = 2\nu = 1", "u", "twice", "a parameter and as an input";
    name_twice_in_a_table: "gain = 2" => "gain = 2\ngain = 3", "gain", "m.toml:4:1", "twice";
    built_in_name: "gain = 2" => "gain = 2\npi = 3.14", "pi", "built in";
    invalid_name: "gain = 2" => "gain = 2\nv-in = 3", "v-in", "not a valid name";
    parameter_names_variable: "gain = 2" => "gain = '2*x'", "x", "state `x`", "[define]";
    bound_names_uncertain: "[-4, 4]" => "[-4, 'load']", "load", "uncertain parameter `load`";

    division_by_interval: "*gain*u" => "*(u/drift)", "(u/drift)", "division by zero", "drift = 0";
    division_in_unused_parameter: "gain = 2" => "gain = 2\nk = '1/drift*3'", "1/drift", "division";
    division_by_zero: "gain = 2" => "gain = '1/(2 - 2)'", "1/(2 - 2)", "division by zero";
    division_in_bound: "[-4, 4]" => "[-4, '1/0']", "1/0", "division by zero";
    division_by_disturbance: "*gain*u" => "*exp(1/d)", "1/d", "d = 0";
    root_of_negative_state: "*gain*u" => "*sqrt(x)", "sqrt(x)", "square root";
    undefined_in_spec: "abs(x) <=" => "ln(x) <=", "ln(x)", "logarithm";

    reversed_range: "[-4, 4]" => "[4, -4]", "4, -4", "reversed", "`[-4, 4]`";
    reversed_interval: "[-1, 1]" => "[1, -1]", "1, -1", "reversed";
    reversed_integers: "u = \"bool\"" => "u = { int = [1, 0] }", "[1, 0]", "reversed";
    empty_range: "[-4, 4]" => "[4, 4]", "[4, 4]", "empty";
    range_without_ends: "[-4, 4]" => "[]", "[]", "empty";
    range_of_three: "[-4, 4]" => "[-4, 0, 4]", "[-4, 0, 4]", "two ends";
    fractional_integer: "u = \"bool\"" => "u = { int = [0, 1.5] }", "1.5", "whole number";
    not_a_number: "gain = 2" => "gain = nan", "nan", "not a finite";
    infinite_bound: "[-4, 4]" => "[-inf, 4]", "-inf", "not a finite";
    infinity_in_a_string: "<= 3" => "<= inf", "inf", "not a finite";
    no_bits: "cells = 8, " => "", "x", "no `bits`", "--bits";
    bits_and_cells: "cells = 8" => "bits = 3, cells = 8", "cells", "both";
    zero_cells: "cells = 8" => "cells = 0", "0", "1 to 65536";
    real_input_without_bits: "u = \"bool\"" => "u = { range = [0, 1] }", "u", "its own `bits`";
    unbounded_state: "on = \"bool\"" => "on = \"real\"", "\"real\"", "needs a range";
    negative_noise: "cells = 8" => "cells = 8, noise = -1", "-1", "negative";
    negative_tolerance: "0.25" => "-0.25", "-0.25", "negative";
    no_nominal: "nominal = 5, " => "", "{ tolerance = 0.25 }", "no `nominal`";
    held_alone: "[-1, 1]" => "{ held = false }", "{ held = false }", "no `range`";
    range_and_nominal: "[-1, 1]" => "{ range = [-1, 1], nominal = 0 }", "nominal", "both `range`";
    range_of_one_number: "[-1, 1]" => "{ range = 1 }", "1", "a list";
    held_as_number: "[-1, 1]" => "{ range = [-1, 1], held = 0 }", "0", "true or false";
    held_on_auxiliary: "[-1, 2]" => "[-1, 2], held = false", "held", "under `[params]`";
    no_tolerance: ", tolerance = 0.25" => "", "{ nominal = 5 }", "no `tolerance`";
    zero_period: "0.5" => "0", "0", "positive";
    no_period: "period = 0.5" => "", "period", "has none";

    noise_on_input: "u = \"bool\"" => "u = { range = [0, 1], bits = 1, noise = 1 }", "noise", "an input";
    wrap_on_integer: "u = \"bool\"" => "u = { int = [0, 1], wrap = true }", "wrap", "an integer";
    bits_on_auxiliary: "[-1, 2]" => "[-1, 2], bits = 3", "bits", "auxiliary";
    goal_with_safe: "[spec]" => "[spec]\nobjective = 'safe'", "goal", "`safe`";
    no_goal: "goal =" => "avoid =", "spec", "no `goal`";
    no_initial: "initial =" => "avoid =", "spec", "no `initial`";
    input_in_spec: "<= 3" => "<= 3 && u", "u", "the input `u`";
    next_value_in_spec: "abs(x)" => "abs(x')", "x'", "next value";
    uncertain_in_spec: "x - 1" => "x - load", "error", "`load`, as `error` does";

    proof_that_does_not_divide: "cells = 8" => "cells = 8, proof_cells = 12", "12", "8 codes", "`proof_cells = 8` or `proof_cells = 16`";
    proof_that_joins_three_codes: "cells = 8" => "cells = 12, proof_bits = 2", "2", "power of two", "`proof_cells = 3` or `proof_cells = 6`";
    proof_bits_and_cells: "cells = 8" => "cells = 8, proof_bits = 2, proof_cells = 4", "proof_cells", "both";
    proof_too_fine: "cells = 8" => "cells = 8, proof_bits = 17", "17", "`proof_bits` is 17";
    proof_on_integer: "u = \"bool\"" => "u = { int = [0, 1], proof_bits = 1 }", "proof_bits", "an integer";
    proof_on_auxiliary: "[-1, 2]" => "[-1, 2], proof_cells = 3", "proof_cells", "auxiliary";
    input_proof_finer: "u = \"bool\"" => "u = { range = [0, 1], bits = 2, proof_bits = 3 }", "3", "never finer";
    input_proof_uneven: "u = \"bool\"" => "u = { range = [0, 1], cells = 10, proof_cells = 4 }", "4", "divide";
    pending_proof_joins_five: "u = \"bool\"" => "u = { range = [0, 1], cells = 10, proof_cells = 2, delay = 1 }", "2", "power of two";
    delay_of_two: "u = \"bool\"" => "u = { bool = true, delay = 2 }", "2", "`delay`", "only be 1";
    delay_of_zero: "u = \"bool\"" => "u = { bool = true, delay = 0 }", "0", "acts at once";
    delay_in_seconds: "u = \"bool\"" => "u = { bool = true, delay = 'period' }", "'period'", "not seconds";
    delay_as_flag: "u = \"bool\"" => "u = { bool = true, delay = true }", "true", "`delay = 1`";
    delay_without_kind: "u = \"bool\"" => "u = { delay = 1 }", "{ delay = 1 }", "bool = true";
    delay_on_state: "cells = 8" => "cells = 8, delay = 1", "delay", "a state";
    between_steps: "[spec]" => "[spec]\nbetween_samples = true", "between_samples", "`der`";
    no_time_at_all: "[spec]" => "[spec]\nwithin = 0", "0", "positive";
    deadline_with_safe: "goal = \"abs(error) <= 1\"" => "objective = 'safe'\nwithin = 3", "within", "`safe`";
    reversed_clamp: "abs(x)" => "clamp(x, 1, 0)", "clamp(x, 1, 0)", "reversed";
    short_clamp: "abs(x)" => "clamp(x, 1)", "clamp(x, 1)", "three arguments";
    decimal_comma_in_clamp: "abs(x)" => "clamp(x, 0,5, 1)", "0,5", "decimal comma";

    derivative_of_discrete_state: "on' =" => "der(on) =", "der(on)", "discrete";
    derivative_of_input: "= u\"" => "= der(u)\"", "der(u)", "an input";
    derivative_of_expression: "x' =" => "der(2*x) =", "der(2*x)", "name of one state";
    next_value_and_derivative: "\"on'" => "\"der(x) = 1 && on'", "x'", "both `x'` and `der(x)`";

    number_as_condition: "abs(x) <= 3" => "x + 3", "x + 3", "expected a condition";
    arrow_for_at_least: "abs(x) <= 3" => "x => 3", "=>", "`>=`";
    ambiguous_chain: "on' = u" => "on' = x > 0", "on' = x > 0", "`b = (x > 0)`";
    too_few_arguments: "abs(x)" => "max(x)", "max(x)", "two or more";
    too_many_arguments: "abs(x)" => "abs(x, 1)", "abs(x, 1)", "one argument";
    unclosed_parenthesis: "abs(x)" => "abs(x", "(", "never closed";
    unfinished_expression: "<= 3" => "<=", "<=", "ends after";
    foreign_power: "abs(x)" => "x**2", "**", "`^`";
    product_without_sign: "*gain*u" => "*2x", "2x", "ambiguous", "`2*x`";
    product_of_parentheses: "gain*u" => "gain(u)", "gain", "needs a `*`";
    prefix_in_string: "<= 3" => "<= 200u", "200u", "`200e-6`";
    prefix_in_toml: "gain = 2" => "gain = 200u", "200u", "`200e-6`";
    decimal_comma_in_string: "<= 3" => "<= 0,5", "0,5", "decimal comma";
    decimal_comma_in_call: "abs(x)" => "max(x, 0,5)", "0,5", "decimal comma";
    decimal_comma_in_toml: "0.5" => "0,5", "0,5", "decimal comma", "`0.5`";
    decimal_comma_in_table: "0.25" => "0,25", "0,25", "decimal comma";
    decimal_comma_in_range: "[-4, 4]" => "[-4,5, 4,5]", "4,5", "decimal comma";
    curly_quotes: "\"abs(x) <= 3\"" => "“abs(x) <= 3”", "“", "curly quote";
    curly_quotes_in_list: "\"on' = u\"" => "“on' = u”", "“", "curly quote";
    typographic_minus_in_toml: "[-4, 4]" => "[−4, 4]", "−", "minus";

    bare_greek_key: "gain = 2" => "gain = 2\nθ = 1", "θ", "quotes", "`\"θ\"`";
    bare_expression: "[-4, 4]" => "[-pi, 4]", "-pi", "needs quotes";
    missing_comma: "*u\"," => "*u\"", "\"", "missing comma";
    markdown_fence: "period" => "```toml\nperiod", "```toml", "Markdown";
}

#[test]
fn derivative_without_period() {
    let text = edited(&[("period = 0.5", ""), ("x' = x + period*", "der(x) = ")]);
    assert_one_error(
        &refusal(&text, &Options::default()),
        "der(x)",
        &["`period`"],
    );
}

#[test]
fn wrong_options() {
    let cases = [
        (setting("gian", "1"), "", "did you mean `gain`"),
        (setting("drift", "1"), "drift", "an interval"),
        (setting("x", "1"), "x", "a state, not a parameter"),
        (setting("gain", "1,5"), "gain", "in `set` `gain = 1,5`"),
        (setting("gain", "NaN"), "gain", "not a finite"),
        (setting("period", "-1"), "period", "positive"),
        (with_bits(17), "", "1 to 16"),
        (with_bits(0), "", "1 to 16"),
    ];
    for (options, marked, words) in cases {
        assert_one_error(&refusal(BASE, &options), marked, &[words]);
    }
}

#[test]
fn all_errors_come_at_once_in_the_order_of_the_file() {
    let text = edited(&[
        ("gain = 2", "gain = 2,5"),
        ("x - 1", "x - 1/drift"),
        ("cells = 8", "cells = 8, wrapp = true"),
        ("[input]", "idle = 'bool'\n[input]"),
        ("= u\"", "= u'\""),
        ("abs(x)", "abs(y)"),
    ]);
    let message = refusal(&text, &Options::default());
    let places: Vec<&str> = message
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--> m.toml:"))
        .collect();
    assert_eq!(
        places,
        ["3:8", "7:14", "9:35", "11:1", "19:10", "22:16", "23:13"],
        "{message}"
    );
}

#[test]
fn an_empty_file_says_what_it_lacks() {
    let message = refusal("", &Options::default());
    for part in ["no state", "no `constraints`", "no `[spec]`"] {
        assert!(message.contains(part), "{message}");
    }
}
