//! A build that must fail for each cause of a failed verdict, named after it.

use super::compile_fail::refused;

/// The message for a plant on sixteen cells of one metre gives these `parts` and a next step.
#[track_caller]
fn explains(name: &str, step: &str, spec: &str, parts: &[&str]) {
    let model = format!(
        "state.x = {{ range = [0, 16], cells = 16, unit = \"m\" }}\n\
         input.u = \"bool\"\naux.w = {{ range = [-1, 1] }}\n\
         plant.constraints = [\"{step}\"]\nspec = {{ {spec} }}\n"
    );
    refused(name, &model, 1, &[parts, &["try: "]].concat());
}

#[test]
fn every_action_may_leave_the_range() {
    let spec = "objective = 'safe', initial = 'x >= 12'";
    let cause = "every action may leave the range of `x`, above 16 m";
    explains(
        "leaves",
        "x' = x + 9 + u",
        spec,
        &[cause, "`no-solution`", "4 of 4", "x in [12, 16] m"],
    );
}

#[test]
fn the_constraints_allow_no_next_state() {
    let spec = "objective = 'safe', initial = 'x >= 6'";
    let cause = "the constraints allow no next state here";
    explains(
        "blocked",
        "x' = x/2 && x < 8",
        spec,
        &[cause, "8 of 10", "x in [8, 16] m"],
    );
}

#[test]
fn the_goal_can_be_reached_but_not_revisited() {
    let spec = "initial = 'x >= 12', goal = '6 <= x <= 8'";
    explains(
        "not-revisited",
        "x' = x/2",
        spec,
        &["reached but not held or revisited"],
    );
}

#[test]
fn the_goal_can_be_reached_but_not_held() {
    let spec = "objective = 'stay', initial = 'x >= 12', goal = '6 <= x <= 8'";
    explains("not-held", "x' = x/2", spec, &["reached but not held\n"]);
}

#[test]
fn no_path_leads_to_the_goal() {
    let spec = "initial = 'x < 4', goal = 'x >= 12'";
    let parts = [
        "no path leads to the goal",
        "`no-solution`",
        "more bits will not help",
    ];
    explains("no-path", "x' = x/2", spec, &parts);
}

#[test]
fn a_step_is_too_small_for_the_cell() {
    let step = "x' = x + 0.01*(8.5 - x)*u + 0.03*w*u";
    let spec = "initial = '4 <= x < 6', goal = '8.2 <= x <= 8.7'";
    let parts = [
        "a step is too small for the cell",
        "`unknown`",
        "a finer proof grid, with `proof_bits = 5`",
        "more bits or larger steps",
    ];
    explains("small-step", step, spec, &parts);
}

#[test]
fn the_initial_set_touches_avoid() {
    let spec = "objective = 'safe', initial = 'x <= 4.2', avoid = 'x >= 4.5'";
    explains(
        "touches",
        "x' = x/2",
        spec,
        &["touches `avoid`", "1 of 5", "x in [4, 5] m"],
    );
}

#[test]
fn no_cell_counts_as_goal() {
    let spec = "initial = 'x < 4', goal = '0.2 <= x <= 0.6', exact_goal = true";
    explains(
        "no-goal",
        "x' = x/2",
        spec,
        &["no cell wholly inside the goal"],
    );
}

#[test]
fn later_steps_may_leave_the_range() {
    let spec = "objective = 'safe', initial = 'x < 4'";
    explains(
        "later-leaves",
        "x' = x + 2 + u",
        spec,
        &["later steps may leave the range of `x`"],
    );
}

#[test]
fn later_steps_may_find_no_next_state() {
    let spec = "objective = 'safe', initial = 'x < 4'";
    let cause = "later steps may end where the constraints allow no next state";
    explains("later-blocked", "x' = x + 2 + u && x < 8", spec, &[cause]);
}

#[test]
fn later_steps_may_enter_avoid() {
    let spec = "objective = 'safe', initial = 'x >= 12', avoid = 'x < 2'";
    explains(
        "later-avoid",
        "x' = x/2",
        spec,
        &["later steps may enter `avoid`"],
    );
}

#[test]
fn steps_spread_too_widely_to_hit_the_goal() {
    let spec = "initial = 'x < 4', goal = '4.2 <= x <= 4.7'";
    let cause = "no choice of actions is sure to bring it to the goal";
    explains("spread", "x' = 4 + 8*u + 3*w", spec, &[cause, "`unknown`"]);
}
