//! Closed loops, with synthesized controllers and with corrupted ones.

use qks_core::internals::{Diagram, Edge, Model, Options, Outcome, synthesize};

use super::model;
use crate::simulator::{End, Plan, Run, Simulator, Violation};

const CART: &str = include_str!("../../../../models/cart.toml");
const HEATER: &str = include_str!("../../../../models/heater.toml");

fn solved(text: &str) -> (Model, Outcome) {
    let model = model(text);
    let outcome = synthesize(&model, &Options::default(), &|_, _| {})
        .unwrap()
        .outcome;
    assert_eq!(
        outcome.summary.uncovered_cells, 0,
        "{}",
        outcome.explanation
    );
    (model, outcome)
}

/// A plant of one state `x` with ten cells over [0, 1], and one Boolean input `u`.
fn line(options: &str, constraint: &str, spec: &str) -> (Model, Outcome) {
    solved(&format!(
        "state.x = {{ range = [0, 1], cells = 10{options} }}\ninput.u = 'bool'\n\
         plant.constraints = [{constraint:?}]\n[spec]\n{spec}"
    ))
}

fn plan(from: &[f64], runs: usize) -> Plan {
    let from = (!from.is_empty()).then(|| from.to_vec());
    Plan {
        from,
        runs,
        seed: 1,
        uncertainty: None,
        proposals: None,
    }
}

fn runs((model, outcome): &(Model, Outcome), from: &[f64], steps: Option<u64>) -> Vec<Run> {
    let simulator = Simulator::new(model, outcome);
    let starts = simulator.starts(&plan(from, 30)).unwrap().starts;
    starts
        .iter()
        .map(|start| simulator.run(start, steps, &mut |_| {}))
        .collect()
}

fn violations(runs: &[Run]) -> Vec<Violation> {
    let violation = |run: &Run| match run.end {
        End::Violated(violation) | End::ViolatedBetween(violation) => Some(violation),
        End::Finished => None,
        End::Unsolved => panic!("no step from {:?}", run.last),
    };
    runs.iter().filter_map(violation).collect()
}

/// One action everywhere, with no claim on how it settles.
fn always(action: u32, (model, outcome): &(Model, Outcome)) -> (Model, Outcome) {
    let mut outcome = outcome.clone();
    outcome.diagram = Diagram {
        tests: Vec::new(),
        root: Edge::Action(action),
    };
    (outcome.summary.max_steps_to_goal, outcome.summary.settled) = (None, Vec::new());
    (model.clone(), outcome)
}

#[test]
fn a_controller_with_its_actions_exchanged_is_caught() {
    for (text, actions) in [(CART, 3), (HEATER, 2)] {
        let mut system = solved(text);
        assert_eq!(violations(&runs(&system, &[], None)), []);
        for test in &mut system.1.diagram.tests {
            for edge in [&mut test.clear, &mut test.set] {
                if let Edge::Action(action) = edge {
                    *action = actions - 1 - *action;
                }
            }
        }
        assert_eq!(violations(&runs(&system, &[], None)).len(), 30);
    }
}

#[test]
fn each_kind_of_violation_is_named() {
    let (cart, heater) = (solved(CART), solved(HEATER));
    let first = |system, from: &[f64]| violations(&runs(&system, from, None))[0];
    assert_eq!(first(always(0, &cart), &[-7.0, 0.0]), Violation::Range(0));
    assert_eq!(first(always(2, &cart), &[0.0, 0.0]), Violation::Avoid);
    assert_eq!(first(always(1, &cart), &[5.0, 0.0]), Violation::Circle(0));
    assert_eq!(
        first(always(1, &heater), &[20.0, 0.0, 0.0]),
        Violation::Blocked
    );
    let mut nowhere = cart.clone();
    nowhere.1.diagram.root = Edge::Outside;
    assert_eq!(first(nowhere, &[]), Violation::Region);
}

#[test]
fn a_circle_is_caught_though_no_state_repeats() {
    let spec = "initial = 'x >= 0'\ngoal = 'y'";
    let system = solved(&format!(
        "state.x = {{ range = [0, 1], cells = 10, wrap = true }}\nstate.y = 'bool'\n\
         input.u = 'bool'\nplant.constraints = [\"x' = x + sqrt(0.05)\", \"y' = u\"]\n[spec]\n{spec}"
    ));
    assert_eq!(violations(&runs(&system, &[], None)), []);
    let found = violations(&runs(&always(0, &system), &[0.0, 0.0], Some(20)));
    assert!(
        found.len() == 30 && matches!(found[0], Violation::Circle(_)),
        "{found:?}"
    );
}

#[test]
fn leaving_the_goal_again_and_again_breaks_stay_but_not_recur() {
    for (objective, expected) in [("stay", 30), ("recur", 0)] {
        let spec = format!("objective = '{objective}'\ninitial = 'x >= 0'\ngoal = 'x < 0.5'");
        let system = line("", "(u -> x' = 1 - x) && (!u -> x' = x/4)", &spec);
        assert_eq!(
            violations(&runs(&always(1, &system), &[0.25], None)).len(),
            expected
        );
    }
}

#[test]
fn a_slow_run_is_no_violation_however_it_is_cut_short() {
    let system = line(
        "",
        "x' = x + (2*u - 1)/20000",
        "objective = 'reach'\ninitial = 'x >= 0'\ngoal = 'x < 0.1'",
    );
    let short = runs(&system, &[0.95], Some(5000));
    assert!(
        short
            .iter()
            .all(|run| run.end == End::Finished && run.arrival.is_none())
    );
    // 0.1 itself belongs to the cell above the goal.
    assert!(
        runs(&system, &[0.95], None)
            .iter()
            .all(|run| run.arrival == Some(17_001))
    );
}

#[test]
fn steps_of_a_tenth_land_on_the_edges() {
    let spec = "objective = 'reach'\ninitial = 'x >= 0'\ngoal = 'x >= 0.8'";
    let system = line("", "x' = x + 0.1*u", spec);
    // In doubles, eight tenths add up to less than 0.8.
    assert_eq!(runs(&system, &[0.0], None)[0].arrival, Some(8));
}

#[test]
fn a_state_that_tends_to_an_avoided_edge_never_enters() {
    for pull in ["(x + 0.7)/2", "0.7 + (x - 0.7)/1e9"] {
        let spec = "objective = 'safe'\ninitial = 'x < 0.7'\navoid = 'x >= 0.7'";
        let system = line("", &format!("x' = {pull}"), spec);
        assert_eq!(violations(&runs(&system, &[], None)), []);
    }
}

#[test]
fn noise_changes_the_reading_by_no_more_than_its_bound() {
    let (model, _) = line(
        ", noise = 0.03, wrap = true",
        "x' = x",
        "objective = 'safe'\ninitial = 'x >= 0'",
    );
    let axis = crate::simulator::Axis::new(&model.states[0]);
    let readings = |x| [0.0, 0.5, 1.0].map(|share| axis.read(x, share));
    assert_eq!(
        [0.25, 0.28, 0.01].map(readings),
        [[2, 2, 2], [2, 2, 3], [9, 0, 0]]
    );
}

#[test]
fn starts_cover_small_thin_and_split_initial_sets() {
    type Holds = fn(f64, f64) -> bool;
    let sets: [(&str, Holds); 4] = [
        ("(x - 3)^2 + y^2 <= 0.0001", |x, y| {
            (x - 3.0).hypot(y) <= 0.010_001
        }),
        ("x = 2*y && y > 0", |x, y| {
            (x - 2.0 * y).abs() < 1e-9 && y > 0.0
        }),
        ("x^2 + y^2 = 4", |x, y| (x.hypot(y) - 2.0).abs() < 1e-6),
        ("abs(x) >= 7.99 && abs(y) <= 0.01", |x, y| {
            x.abs() >= 7.99 && y.abs() <= 0.01
        }),
    ];
    for (set, holds) in sets {
        let (model, outcome) = solved(&format!(
            "bits = 3\nstate.x.range = [-8, 8]\nstate.y.range = [-8, 8]\ninput.u = 'bool'\n\
             plant.constraints = [\"x' = x/2\", \"y' = y/2\"]\n[spec]\nobjective = 'safe'\ninitial = '{set}'"
        ));
        let starts = Simulator::new(&model, &outcome)
            .starts(&plan(&[], 40))
            .unwrap()
            .starts;
        assert!(
            starts
                .iter()
                .all(|start| holds(start.state[0], start.state[1])),
            "{set}"
        );
        let distinct = starts
            .windows(2)
            .filter(|pair| pair[0].state != pair[1].state);
        assert!(distinct.count() > 30, "{set}");
    }
}
