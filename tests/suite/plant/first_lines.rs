//! Models that once got a false verdict. The first line of each says what is right.

use crate::support::{Run, qks, root};

fn check(name: &str) {
    let folder = root().join("tests/suite/plant/cases");
    let text = std::fs::read_to_string(folder.join(format!("{name}.toml"))).unwrap();
    let claim = text.strip_prefix("# ").unwrap().split(':').next().unwrap();
    let words: Vec<&str> = claim.split('"').skip(1).step_by(2).collect();
    let run = Run::of(&mut qks(
        &folder,
        &format!("synth --no-cache --json {name}.toml"),
    ));
    match claim.split(" \"").next().unwrap() {
        "error" => _ = run.exits(2).says(&words),
        "warning" => _ = run.exits(0).says(&["warning"]).says(&words),
        "solved" => assert_eq!(run.exits(0).json()["verdict"], "solved"),
        _ if run.code == Some(2) => _ = run.says(&[".toml:"]).never_says("bug in qks"),
        other => assert_ne!(run.json()["verdict"], other.strip_prefix("not ").unwrap()),
    }
}

macro_rules! cases {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        }
    )*};
}

cases! {
    angle_bound_beside_a_guard
    angle_bound_by_a_margin
    angle_bound_by_a_next_value
    angle_given_by_bounds
    angle_slew_limit_by_aux
    angle_step_aux_bounded_by_guards
    angle_step_read_wrapped
    avoid_names_a_delayed_input
    beyond_a_stop
    beyond_a_stop_check
    boolean_between_by_its_change
    boolean_between_two_entries
    boolean_copies_a_bounded_next
    boolean_copies_a_limited_name
    boolean_escape
    boolean_escape_in_a_guard
    boolean_given_by_another
    coefficient_on_next
    dead_end_of_an_unread_law
    der_false_no_solution
    der_guard_through_equation
    der_guard_with_prime
    der_sides_of_equation
    der_solved_for_disturbance
    disturbance_narrowed
    exclusive_six
    free_rate_below_a_level
    friction_limit
    fuse
    guard_on_dac
    held_rate_bound_by_aux
    held_rate_bound_by_hypot
    held_rate_bound_in_alternatives
    initial_beyond_integer
    limit_on_a_power
    mode_behind_named_terms
    mode_sampled_by_a_fixed_next
    narrow_range_beside_mode
    narrow_range_beside_varying_parameter
    narrowed_integer
    narrowed_rate
    noise_of_many_turns
    noise_swallows_goal
    ohms_law_limit
    patrol_stalls
    pinch_across_modes
    pinch_through_aux
    pinch_with_changing_sign
    power_limit_on_diode
    rate_within_bounds
    rectified_current_limit
    redundant_bound
    run_into_a_hole
    saturating_uptake
    shared_budget_runs_out
    singular_coefficient
    squared_current_limit
    strict_limit
    strict_limit_in_a_switch
    switching_load
    tie_to_switched_constant
    true_as_number
    varies_within_period
    wall
    wrapped_next
}
