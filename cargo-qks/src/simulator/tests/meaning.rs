//! Stops, limits, modes, varying parameters and angles, as `docs/meaning.md` defines them.

use fastrand::Rng;

use super::model;
use crate::simulator::Uncertainty::{self, Extreme, Held, Hostile, Nominal, Random};
use crate::simulator::chance::Chance;
use crate::simulator::plant::Plant;
use crate::simulator::solver::Failure;

const KINDS: [Uncertainty; 5] = [Nominal, Random, Extreme, Held, Hostile];

/// One second from `start`, for several draws. `x` and `y` are in [-8, 8].
fn steps(
    extra: &str,
    constraints: &[&str],
    start: [f64; 2],
    how: Uncertainty,
) -> Vec<Result<[f64; 2], Failure>> {
    let plant = Plant::new(&model(&format!(
        "period = 1\nbits = 4\nstate.x.range = [-8, 8]\nstate.y.range = [-8, 8]\n{extra}\n\
         plant.constraints = {constraints:?}\nspec = {{ objective = 'safe', initial = 'x = 0' }}"
    )));
    let step = |seed| {
        let mut chance = Chance::new(how, plant.slots(), Rng::with_seed(seed));
        let next = plant.step(&start, &[], &mut chance)?.next;
        Ok([next[0], next[1]])
    };
    (0..6).map(step).collect()
}

#[track_caller]
fn ends(extra: &str, constraints: &[&str], start: [f64; 2], how: Uncertainty) -> Vec<[f64; 2]> {
    let steps = steps(extra, constraints, start, how).into_iter();
    let ends: Result<_, _> = steps.collect();
    ends.unwrap_or_else(|failure| panic!("{failure:?}, {how:?}: {constraints:?} from {start:?}"))
}

/// Asserts that `x` and `y` always end there.
#[track_caller]
fn assert_end(extra: &str, constraints: &[&str], start: [f64; 2], expected: [f64; 2]) {
    for how in KINDS {
        for end in ends(extra, constraints, start, how) {
            let error = (end[0] - expected[0]).hypot(end[1] - expected[1]);
            assert!(
                error < 4e-9,
                "{end:?}, {how:?}: {constraints:?} from {start:?}"
            );
        }
    }
}

#[track_caller]
fn assert_blocked(extra: &str, constraints: &[&str], start: [f64; 2]) {
    for step in KINDS
        .into_iter()
        .flat_map(|how| steps(extra, constraints, start, how))
    {
        assert_eq!(step, Err(Failure::Contradiction), "{constraints:?}");
    }
}

#[test]
fn a_run_rests_on_a_stop_however_it_is_written() {
    let forms = [
        "(x > @ && der(x) = -1) || (x = @ && der(x) = 0)",
        "(x >= @ && der(x) = -1) || (x = @ && der(x) = 0)",
        "(x > @ && der(x) = -1) || (x >= @ && x <= @ && der(x) = 0)",
        "(x > @ && der(x) = -1) || (x = @ && der(x) = 2)",
        "(x >= @ && der(x) = -1) || (x = @ && der(x) = 2)",
        "a = x && ((a > @ && der(x) = -1) || (a = @ && der(x) = 0))",
        "2*a = x && ((2*a > @ && der(x) = -1) || (2*a = @ && der(x) = 0))",
        "(q -> x > @ && der(x) = -1) && (!q -> x = @ && der(x) = 0)",
        "der(x) = a - 1 && ((x > @ && a = 0) || (x = @ && a >= 0))",
    ];
    for (form, stop) in forms.iter().flat_map(|form| [(form, 0.0), (form, 0.3)]) {
        let law = form.replace('@', &stop.to_string());
        let (aux, constraints) = ("aux = { a = 'real', q = 'bool' }", [&law, "der(y) = x"]);
        let mut rests = Vec::new();
        for how in KINDS {
            for [x, y] in ends(aux, &constraints, [stop + 0.5, 0.0], how) {
                let error = (x - stop).hypot(y - stop - 0.125);
                assert!(error < 4e-9, "{law}, {how:?}: {x}, {y}");
                rests.push(x);
            }
        }
        rests.dedup();
        for x in rests {
            assert_end(aux, &constraints, [x, 0.0], [stop, stop]);
        }
        assert_blocked(aux, &constraints, [stop - 0.01, 0.0]);
    }
}

#[test]
fn a_run_into_a_dead_end_is_blocked() {
    for law in [
        "(x >= 0.3 && der(x) = -1) || (x <= -1 && der(x) = 0)",
        "(x > 0.3 && der(x) = -1) || (x = -1 && der(x) = 0)",
    ] {
        assert_blocked("", &[law, "y' = y"], [0.8, 0.0]);
        assert_end("", &[law, "y' = y"], [1.8, 0.0], [0.8, 0.0]);
    }
}

#[test]
fn a_limit_is_no_stop() {
    let rates = "(a = 0 -> der(x) = 0) && (a != 0 -> der(x) = -1)";
    for limit in [
        "x >= 0",
        "a >= 0",
        "a > 0",
        "a >= 0 || a <= -5",
        "q = (a < 0) && !q",
    ] {
        for copy in ["a = x", "2*a = x"] {
            let constraints = [copy, rates, limit, "y' = y"];
            let aux = "aux = { a = 'real', q = 'bool' }";
            assert_end(aux, &constraints, [0.3, 0.0], [-0.7, 0.0]);
            assert_blocked(aux, &constraints, [-0.7, 0.0]);
        }
    }
}

#[test]
fn the_boundary_of_a_strict_limit_is_blocked() {
    for limit in ["a != 0", "y = 0 -> a != 0", "a > 0 || a < -1", "x' > 1"] {
        let constraints = ["a = x", "der(x) = 1", "y' = y", limit];
        assert_blocked("aux.a = 'real'", &constraints, [0.0; 2]);
        assert_end("aux.a = 'real'", &constraints, [0.5, 0.0], [1.5, 0.0]);
    }
}

#[test]
fn friction_that_guards_set_sticks_and_lets_go() {
    let laws = [
        "der(x) = y - f",
        "x > 0.3 -> f = 1",
        "x < 0.3 -> f = -1",
        "der(y) = 1",
    ];
    for aux in ["aux.f.range = [-1, 1]", "aux.f.range = [-2, 2]"] {
        assert_end(aux, &laws, [0.3, -0.5], [0.3, 0.5]);
        assert_end(aux, &laws, [0.4, -0.5], [0.3, 0.5]);
        assert_end(aux, &laws, [0.3, 0.5], [0.425, 1.5]);
    }
}

#[test]
fn what_may_vary_does_so_within_the_period_and_its_bounds() {
    let forms = [
        ("aux.q = 'bool'", "der(x) = q"),
        ("aux.q.int = [-3, 3]", "der(x) = q && 0 <= q <= 1"),
        ("aux.q = 'bool'", "(q -> der(x) = 1) && (!q -> der(x) = 0)"),
        ("", "der(x) = 0 || der(x) = 1"),
        ("aux.f.range = [0, 1]", "der(x) = f && (x > 7 -> f = 0)"),
        ("params.d = { range = [0, 1], held = false }", "der(x) = d"),
    ];
    for (extra, law) in forms {
        // A rate that is held makes `y` half of `x`.
        let lags = |how| {
            let ends = ends(extra, &[law, "der(y) = x"], [0.0; 2], how);
            let is_possible = |&[x, y]: &[f64; 2]| {
                (-1e-9..1.0 + 1e-9).contains(&x) && (y - x / 2.0).abs() <= (x - x * x) / 2.0 + 1e-9
            };
            assert!(ends.iter().all(is_possible), "{law}: {ends:?}");
            ends.iter().any(|[x, y]| (y - x / 2.0).abs() > 1e-3)
        };
        assert_eq!(
            KINDS[..4].iter().map(|&how| lags(how)).collect::<Vec<_>>(),
            [false, true, true, false],
            "{law}"
        );
        lags(Hostile);
    }
    for extra in ["params.d = [0, 1]", "aux.d.range = [0, 1]"] {
        for how in KINDS {
            let ends = ends(extra, &["der(x) = d", "der(y) = x"], [0.0; 2], how);
            assert!(ends.iter().all(|[x, y]| (y - x / 2.0).abs() < 1e-9));
        }
    }
}

#[test]
fn a_limit_chooses_among_the_modes() {
    // The higher gear is only allowed while x <= 1, so the fastest run ends at 1.5.
    for (aux, limit) in [("'real'", "a <= 2"), ("{ range = [0, 2] }", "y' = 0")] {
        let aux = format!("aux = {{ gear.int = [1, 2], a = {aux} }}");
        let constraints = ["der(x) = gear", "a = gear*x", limit, "y' = 0"];
        let all = KINDS.map(|how| ends(&aux, &constraints, [0.0; 2], how));
        let farthest = all.concat().iter().fold(0.0, |most, end| end[0].max(most));
        assert!((1.4..1.5 + 1e-8).contains(&farthest), "{aux}: {farthest}");
    }
}

#[test]
fn the_run_and_the_sample_share_a_disturbance() {
    // At the sample the rate is zero, whatever `w` is.
    let constraints = ["der(x) = 1 + w*x", "y' = w", "x' <= 1.2"];
    for how in KINDS {
        for [x, w] in ends("aux.w.range = [-1, 2]", &constraints, [0.0; 2], how) {
            assert!(x <= 1.2 && (x * w - w.exp_m1()).abs() < 1e-9, "{x}, {w}");
        }
    }
}

#[test]
fn an_angle_is_read_wrapped_by_what_does_not_give_or_bound_it() {
    let extra =
        "state.x.wrap = true\naux = { a = 'real', w.range = [-9, 9], d.range = [2, 2.0000000001] }";
    let turns = [
        "x' = x + 2",
        "x' - x = d",
        "der(x) = 2",
        "x' = x + a && 2 <= a <= 2",
        "x + 2 <= x' <= x + 2",
        "(y > 0 -> x' = x + 3) && (y <= 0 -> x' = x + 2)",
    ];
    // From 7 it turns to 9, which wraps to -7.
    let reads = [
        ("y' = x'", -7.0),
        ("x' = y'", -7.0),
        ("x' = x + y' && y' <= 100", -14.0),
        ("x' = x + y' && abs(y') <= 100", -14.0),
        ("w = x' && y' = w", -7.0),
        ("x' <= y' <= x'", -7.0),
        ("(x > 0 -> y' = x') && (x <= 0 -> y' = 0)", -7.0),
        ("y' = (x' < 0)", 1.0),
        ("y' = 1 && x' != 9", 1.0),
        ("y' = 1 && x' >= 0", 1.0),
        ("y' = 1 && x' >= y'", 1.0),
        ("y' = 1 && x'^2 <= 50", 1.0),
        ("y' = 1 && x' >= w && w >= 0", 1.0),
    ];
    for (turn, (read, y)) in turns.iter().flat_map(|turn| reads.map(|read| (turn, read))) {
        // An equation may serve an angle that has only bounds, before an unknown with bounds too.
        if !((read.contains("abs") || read.contains(['w', '^'])) && turn.contains("<= x'")) {
            let ends = ends(extra, &[turn, read], [7.0, 0.0], Random);
            let is_right = |end: &[f64; 2]| (end[0] - 9.0).hypot(end[1] - y) < 1e-8;
            assert!(ends.iter().all(is_right), "{turn}, {read}: {ends:?}");
        }
    }
}

#[test]
fn a_limit_on_the_end_of_a_run_may_leave_only_the_end_of_a_range() {
    let constraints = ["der(x) = w - 0.3*x^2 - 0.7", "x' >= 0", "y' = w"];
    assert_end("aux.w.range = [0, 0.7]", &constraints, [0.0; 2], [0.0, 0.7]);
}

#[test]
fn an_angle_that_is_kept_just_below_its_seam_is_read_there() {
    let below = 8.0 - 1.6e-11;
    assert_end(
        "state.x.wrap = true",
        &["x' = x", "y' = x'"],
        [below, 0.0],
        [8.0; 2],
    );
}

#[test]
fn a_run_slides_where_a_limit_ends_each_mode_in_turn() {
    let modes = "(q -> der(x) = 1 && a = x) && (!q -> der(x) = -3 && a = 0.6 - x)";
    for (aux, limit) in [("'real'", "a <= 0.3"), ("{ range = [-9, 0.3] }", "true")] {
        let aux = format!("aux = {{ q = 'bool', a = {aux} }}");
        assert_end(&aux, &[modes, limit, "der(y) = x"], [0.0; 2], [0.3, 0.255]);
    }
}

#[test]
fn a_step_that_reads_a_rate_does_not_hold_it() {
    let stop = "(x >= 0.3 && der(x) = -1) || (x = 0.3 && der(x) = 0)";
    assert_end("", &[stop, "y' = der(x)"], [0.8, 0.0], [0.3, -1.0]);
    let (aux, rate) = ("aux.w.range = [0, 1]", "der(x) = w - x");
    for how in KINDS {
        for [x, w] in ends(aux, &[rate, "y' = der(x)"], [0.0; 2], how) {
            assert!((x + w * (-1_f64).exp_m1()).abs() < 1e-9, "{x}, {w}");
        }
    }
}

#[test]
fn what_a_case_leaves_open_keeps_to_its_range() {
    let constraints = ["der(x) = 3 + w", "y = 0 || w = 1", "y' = y"];
    for how in KINDS {
        let ends = ends("aux.w.range = [0, 1]", &constraints, [0.0; 2], how);
        assert!(ends.iter().all(|end| (end[0] - 3.5).abs() < 0.5 + 1e-9));
    }
}

#[test]
fn a_step_just_short_of_a_strict_limit_is_not_blocked() {
    let constraints = ["x' = x/2 - 1", "x' != 3", "y' = (x' < 3)"];
    let start = [8.0 - 2e-12, 0.0];
    assert_end("state.x.wrap = true", &constraints, start, [3.0, 1.0]);
}

#[test]
fn an_auxiliary_that_only_another_setting_determines_is_held() {
    for law in ["k = 0 -> w = 1", "(k = 0 && w = 1) || (k > 0 && w >= 0)"] {
        let extra = "aux.w.range = [0, 1]\nparams.k = [1, 2]";
        for how in KINDS {
            let ends = ends(extra, &["der(x) = w", "der(y) = x", law], [0.0; 2], how);
            assert!(
                ends.iter().all(|[x, y]| (y - x / 2.0).abs() < 1e-9),
                "{law}"
            );
        }
    }
}

#[test]
fn a_limit_that_fails_frees_no_mode_of_another_rate() {
    let failing = "der(x) = a && 2*a = x + 1 && a <= 0.6";
    let other = "der(y) = b && b = q*(1 + y^2) && b <= 0.5";
    let aux = "aux = { a = 'real', b = 'real', q = 'bool' }";
    assert_end(aux, &[failing, other], [0.0; 2], [0.5_f64.exp_m1(), 0.0]);
}
