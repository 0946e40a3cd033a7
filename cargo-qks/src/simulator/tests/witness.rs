//! False claims, made by hand, that the runs must expose. None needs a synthesis.

use qks_core::Verdict;
use qks_core::internals::{Diagram, Edge, Outcome, Shield, Test};

use super::model;
use crate::simulator::{End, Plan, Proposals, Run, Simulator, Uncertainty, Violation};

/// `solved`, by one action everywhere.
fn always(action: u32) -> Outcome {
    let mut outcome = Outcome::EMPTY;
    (outcome.summary.verdict, outcome.diagram.root) = (Verdict::Solved, Edge::Action(action));
    outcome
}

/// A diagram that tests one bit of one state.
fn by_bit(axis: u8, bit: u8, clear: Edge, set: Edge) -> Diagram {
    Diagram {
        tests: vec![Test {
            axis,
            bit,
            clear,
            set,
        }],
        root: Edge::Test(0),
    }
}

const PLAN: Plan = Plan {
    from: None,
    runs: 20,
    seed: 1,
    uncertainty: None,
    proposals: None,
};

fn runs(text: &str, outcome: &Outcome, plan: &Plan) -> Vec<Run> {
    let model = model(text);
    let simulator = Simulator::new(&model, outcome);
    let starts = simulator.starts(plan).unwrap().starts;
    starts
        .iter()
        .map(|start| simulator.run(start, Some(100), &mut |_| {}))
        .collect()
}

/// How the runs end that end badly, each way once.
fn faults(text: &str, outcome: &Outcome) -> Vec<End> {
    let mut ends: Vec<End> = runs(text, outcome, &PLAN)
        .iter()
        .map(|run| run.end)
        .collect();
    ends.retain(|&end| end != End::Finished);
    ends.dedup();
    ends
}

#[test]
fn an_auxiliary_that_follows_the_state_is_not_held() {
    // Each is der(x) = x, which ends at 2.718. Held, the rate would end at 2.
    let plants = [
        (
            "v = 'real', i.range = [-99, 99]",
            "v = 2*i && (x > 0 -> v = 2*x) && (x <= 0 -> v = 0) && on'",
        ),
        (
            "i = 'real'",
            "(x > 0 -> i = x && on') && (x <= 0 -> i = 0 && !on')",
        ),
        (
            "i = 'real', d = 'real'",
            "-0.01 <= d <= 0.01 && x + d = i && on'",
        ),
        (
            "i = 'real', d.range = [-0.01, 0.01]",
            "max(i, 2*i) = 2*x + d && on'",
        ),
    ];
    for (aux, law) in plants {
        let text = |goal: &str, avoid: &str| {
            format!(
                "period = 1\nstate = {{ x = {{ range = [-4, 4], cells = 400 }}, on = 'bool' }}\n\
                 aux = {{ {aux} }}\nplant.constraints = ['der(x) = i', {law:?}]\n\
                 spec = {{ objective = 'reach', initial = 'x = 1', goal = '{goal}', avoid = '{avoid}' }}"
            )
        };
        let found = faults(&text("1.9 <= x <= 2.1", "x >= 2.5"), &always(0));
        assert_eq!(found, [End::Violated(Violation::Avoid)], "{law}");
        assert_eq!(
            faults(&text("2.6 <= x <= 2.8", "x >= 3"), &always(0)),
            [],
            "{law}"
        );
    }
}

#[test]
fn a_missing_step_and_an_escape_are_found() {
    let found = |parts: &str, constraints: &str| {
        let spec = "spec = { objective = 'safe', initial = 'true' }";
        faults(
            &format!("{parts}\nplant.constraints = [{constraints:?}]\n{spec}"),
            &always(0),
        )
    };
    let (x, blocked) = (
        "state.x = { range = [-1, 4], cells = 5 }",
        [End::Violated(Violation::Blocked)],
    );
    assert_eq!(
        found(
            &format!("params.a = [1, 3]\n{x}"),
            "a*x' = 3 && (x' <= 1.2 || x' >= 2.8)"
        ),
        blocked
    );
    let singular = format!("params.a = [0.5, 1.5]\naux.y = 'real'\n{x}");
    assert_eq!(
        found(&singular, "a*y = y + 1 && x' = max(-0.5, min(0.5, y))"),
        blocked
    );
    assert_eq!(
        found("state.b = 'bool'", "b' = b + 1 || b' = b"),
        [End::Violated(Violation::Range(0))]
    );
}

#[test]
fn a_wrapping_next_value_is_wrapped_where_it_is_used() {
    let found = |step: &str, usage: &str| {
        let text = format!(
            "period = 1\nstate.a = {{ range = [0, 1], cells = 10, wrap = true }}\n\
             state.y = {{ range = [0, 2], cells = 20 }}\naux.w = 'real'\n\
             plant.constraints = [{step:?}, {usage:?}]\n\
             spec = {{ objective = 'safe', initial = 'y = 0.5', avoid = 'y < 0.2' }}"
        );
        faults(&text, &always(0))
    };
    // Unwrapped, the next value is never below 0.3.
    for step in [
        "a' = a + 0.3",
        "0.3 <= a' - a <= 0.31",
        "a + 0.3 <= a' <= a + 0.31",
        "der(a) = 0.3",
    ] {
        for usage in [
            "y' = 1 - (a' < 0.2) && w = 0",
            "a' = y' && w = 0",
            "w = a' && y' = w^2 + 0.15",
        ] {
            assert_eq!(
                found(step, usage),
                [End::Violated(Violation::Avoid)],
                "{step}, {usage}"
            );
        }
        assert_eq!(
            found(step, "y' = 0.5 && w = 0 && a' - a >= 0.2"),
            [],
            "{step}"
        );
    }
    // From the corners it lands on the seam, but for rounding.
    assert_eq!(found("a' = a + y'", "y' = 0.7 && w = a'"), []);
    assert_eq!(found("a' = a + 0.7", "w = 0 && y' = 0.1 + (a' >= 0)"), []);
    // A bound on the next value reads it before it is wrapped.
    let bounded = |bound| found("a' = a + 0.3", &format!("y' = 0.5 && w = 0 && {bound}"));
    assert_eq!(bounded("a' >= 0.25"), []);
    assert_eq!(bounded("a' < 1"), [End::Violated(Violation::Blocked)]);
}

#[test]
fn the_way_between_samples_is_judged_only_if_asked() {
    let found = |rates: &str, avoid: &str, between: bool| {
        let text = format!(
            "period = 1\nbits = 4\nstate = {{ x.range = [0, 8], v.range = [-99, 99] }}\n\
             plant.constraints = ['der(x) = v', '{rates}']\n[spec]\nobjective = 'reach'\n\
             initial = 'x = 1 && v = 6'\ngoal = 'x >= 0.5'\navoid = '{avoid}'\nbetween_samples = {between}"
        );
        faults(&text, &always(0))
    };
    let avoided = [End::ViolatedBetween(Violation::Avoid)];
    assert_eq!(found("der(v) = 0", "3.9 <= x <= 3.9001", true), avoided);
    assert_eq!(found("der(v) = 0", "3.9 <= x <= 3.9001", false), []);
    assert_eq!(found("der(v) = 0", "x > 7", true), []);
    // Thrown up, it peaks at 2.636.
    assert_eq!(found("der(v) = -11", "x >= 2.636", true), avoided);
    assert_eq!(found("der(v) = -11", "x >= 2.637", true), []);
    let dips = "der(v) = -39.4784*(x - 0.5)";
    assert_eq!(
        found(dips, "v > 98", true),
        [End::ViolatedBetween(Violation::Range(0))]
    );
    assert_eq!(found(dips, "v > 98", false), []);
}

/// `u` moves `x` down by `step` and else up. The top bit of `x` is set from 4 on.
fn walk(options: &str, step: f64, spec: &str) -> String {
    format!(
        "state.x = {{ range = [0, 8], bits = 3{options} }}\ninput.u = 'bool'\n\
         plant.constraints = [\"x' = x + {step}*(1 - 2*u)\"]\n[spec]\n{spec}"
    )
}

fn toward_four() -> Outcome {
    let diagram = by_bit(0, 2, Edge::Action(0), Edge::Action(1));
    Outcome {
        diagram,
        ..always(0)
    }
}

#[test]
fn a_bound_one_too_small_is_found() {
    for objective in ["reach", "recur", "stay"] {
        let spec =
            format!("objective = '{objective}'\ninitial = '0.1 <= x <= 1'\ngoal = '3 <= x < 5'");
        let (text, mut outcome) = (walk("", 0.5, &spec), toward_four());
        outcome.summary.max_steps_to_goal = Some(6);
        assert_eq!(faults(&text, &outcome), []);
        outcome.summary.max_steps_to_goal = Some(5);
        assert_eq!(faults(&text, &outcome), [End::Violated(Violation::Late)]);
        // It says nothing of a start outside the initial set.
        let plan = Plan {
            from: Some(vec![0.0]),
            ..PLAN
        };
        assert!(
            runs(&text, &outcome, &plan)
                .iter()
                .all(|run| run.end == End::Finished)
        );
    }
}

#[test]
fn the_band_is_judged_only_once_a_run_has_settled() {
    // It is in the goal at once, and in the band only after many steps.
    let text = walk(
        "",
        0.07,
        "objective = 'stay'\ninitial = '1 <= x <= 2'\ngoal = '1 <= x < 7'",
    );
    let mut outcome = toward_four();
    outcome.summary.settled = vec![("x".to_owned(), [3.93, 4.07])];
    assert_eq!(faults(&text, &outcome), []);
    outcome.summary.settled[0].1 = [3.93, 4.03];
    assert_eq!(faults(&text, &outcome), [End::Violated(Violation::Band(0))]);
}

#[test]
fn a_biased_and_a_hostile_sensor_use_all_of_the_noise() {
    let violations = |limit: f64, uncertainty| {
        let spec = format!(
            "objective = 'safe'\ninitial = '3.9 <= x <= 4'\navoid = 'abs(x - 4) > {limit}'"
        );
        let plan = Plan {
            uncertainty: Some(uncertainty),
            ..PLAN
        };
        let runs = runs(&walk(", noise = 0.9", 0.05, &spec), &toward_four(), &plan);
        runs.iter().filter(|run| run.end != End::Finished).count()
    };
    assert_eq!(violations(0.89, Uncertainty::Random), 0);
    for kind in [Uncertainty::Held, Uncertainty::Hostile] {
        assert_eq!([violations(0.89, kind), violations(0.96, kind)], [20, 0]);
    }
}

#[test]
fn the_goal_is_judged_on_the_grid_of_the_proof() {
    let arrival = |options: &str| {
        let text = walk(
            options,
            0.125,
            "objective = 'reach'\ninitial = 'x = 0'\ngoal = 'x >= 3.9'",
        );
        runs(&text, &always(0), &PLAN)[0].arrival.unwrap()
    };
    let options = [
        "",
        ", proof_bits = 5",
        ", proof_bits = 2",
        ", proof_bits = 5, noise = 0.2",
    ];
    // At 3, 3.75, 2, and 3.9 - 0.25 - 0.4.
    assert_eq!(options.map(arrival), [24, 30, 16, 26]);
}

#[test]
fn no_run_starts_on_the_fringe_unless_it_is_initial() {
    let model = model(&walk("", 0.5, "objective = 'safe'\ninitial = 'x <= 6'"));
    let mut outcome = toward_four();
    outcome.diagram.tests[0].set = Edge::Fringe(1);
    let highest = |outcome: &Outcome, from: Option<f64>| {
        let plan = Plan {
            from: from.map(|x| vec![x]),
            ..PLAN
        };
        let starts = Simulator::new(&model, outcome).starts(&plan).ok()?.starts;
        starts.iter().map(|start| start.state[0] as u32).max()
    };
    assert!(highest(&outcome, None) >= Some(5));
    assert_eq!(
        [5.0, 7.0].map(|x| highest(&outcome, Some(x))),
        [Some(5), None]
    );
    outcome.summary.verdict = Verdict::Unknown;
    assert_eq!(
        [None, Some(5.0)].map(|x| highest(&outcome, x)),
        [Some(3), None]
    );
}

#[test]
fn a_shield_that_passes_too_much_is_found() {
    let text = walk("", 0.5, "objective = 'safe'\ninitial = '3 <= x <= 5'");
    let run = |boxes: [[u32; 2]; 2], proposals| {
        let (diagram, boxes) = (toward_four().diagram, boxes.map(|own| vec![own]).into());
        let outcome = Outcome {
            shield: Some(Shield { diagram, boxes }),
            ..toward_four()
        };
        let plan = Plan {
            from: Some(vec![3.7]),
            proposals: Some(proposals),
            ..PLAN
        };
        let run = runs(&text, &outcome, &plan).swap_remove(0);
        (run.end, run.overridden)
    };
    let (tight, loose) = ([[0, 0], [1, 1]], [[0, 0], [0, 1]]);
    assert_eq!(run(tight, Proposals::Low), (End::Finished, 50));
    assert_eq!(run(loose, Proposals::High), (End::Finished, 51));
    for proposals in [Proposals::Low, Proposals::Last] {
        assert_eq!(run(loose, proposals).0, End::Violated(Violation::Range(0)));
    }
}

#[test]
fn a_pending_action_is_read_as_its_code_and_acts_a_sample_late() {
    let model = model(
        "state.x = { range = [0, 8], bits = 3 }\ninput.u = { range = [0, 2], bits = 1, delay = 1 }\n\
         plant.constraints = [\"x' = u\"]\nspec = { objective = 'safe', initial = 'u < 1' }",
    );
    // Each action is the other one than the last.
    let diagram = by_bit(1, 0, Edge::Action(1), Edge::Action(0));
    let outcome = Outcome {
        diagram,
        ..always(0)
    };
    let simulator = Simulator::new(&model, &outcome);
    for start in simulator.starts(&PLAN).unwrap().starts {
        simulator.run(&start, Some(20), &mut |sample| {
            let is_even = sample.step % 2 == 0;
            assert_eq!(sample.inputs, Some(&[u32::from(is_even)][..]));
            let range = if is_even { 1.0..=2.0 } else { 0.0..=1.0 };
            assert!(sample.step == 0 || range.contains(&sample.state[0]));
        });
    }
}

#[test]
fn a_hostile_plant_is_the_slowest() {
    let text = "params = { a = [1, 2], b = [1, 2], c = [1, 2] }\nstate.x = { range = [0, 99], cells = 99 }\n\
                plant.constraints = [\"x' = x + (a + b + c)/3\"]\n\
                spec = { objective = 'reach', initial = 'x = 0', goal = 'x >= 90' }";
    let plan = Plan {
        uncertainty: Some(Uncertainty::Hostile),
        ..PLAN
    };
    let arrivals = runs(text, &always(0), &plan)
        .into_iter()
        .map(|run| run.arrival);
    // At the middle it takes 60 steps, and at worst 90.
    assert!(arrivals.min().flatten() > Some(80));
}

#[test]
fn a_swing_that_is_fed_within_the_period_is_found() {
    let load = |load: &str| {
        format!(
            "period = 6\nbits = 4\nstate = {{ i.range = [-1, 1], v.range = [4, 6] }}\n{load}\n\
             plant.constraints = ['der(i) = 5 - v', 'der(v) = i - 0.3*(v - 5) - 0.05*load*v']\n\
             spec = {{ objective = 'safe', initial = 'i = 0 && v = 5', avoid = 'abs(v - 5) >= 0.4' }}"
        )
    };
    // The second range has its middle far from the swing.
    let gust = |held: bool, top: u32| {
        format!(
            "period = 6\nbits = 4\nstate = {{ x.range = [-1, 1], v.range = [-1, {top}] }}\n\
             params.d = {{ range = [-0.07, 0.07], held = {held} }}\n\
             plant.constraints = ['der(x) = v', 'der(v) = -x - 0.15*v + d']\n[spec]\nobjective = 'safe'\n\
             initial = 'x = 0 && v = 0'\navoid = 'abs(x) >= 0.5'\nbetween_samples = true"
        )
    };
    let found = |text: String| {
        let plan = Plan {
            runs: 3,
            uncertainty: Some(Uncertainty::Hostile),
            ..PLAN
        };
        Vec::from_iter(runs(&text, &always(0), &plan).iter().map(|run| run.end))
    };
    assert!(found(load("aux.load = 'bool'")).contains(&End::Violated(Violation::Avoid)));
    assert_eq!(found(load("params.load = [0, 1]")), [End::Finished; 3]);
    for top in [1, 9] {
        assert!(found(gust(false, top)).contains(&End::ViolatedBetween(Violation::Avoid)));
    }
    assert_eq!(found(gust(true, 1)), [End::Finished; 3]);
}
