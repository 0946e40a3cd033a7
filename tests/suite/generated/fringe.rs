//! What compiled `controllable_region`, `step` and `shield` promise behind a noisy sensor.
//!
//! The cart's equations keep multiples of a quarter, so every run on those points can be followed.

use std::collections::BTreeMap;

use super::compiled::Answers;
use super::probes::probes;
use super::*;

const CART: &str = r#"[params]
    wind = [-0.25, 0.25]
    [state]
    x = { range = [-32, 32], bits = 6, noise = 0.5 }
    v = { range = [-8, 8], bits = 5, noise = 0.25 }
    [input]
    push = { int = [-2, 2] }
    [plant]
    constraints = ["x' = x + v", "v' = v + push/2 + wind"]
    [spec]
    objective = "stay"
    initial = "abs(x) <= 18 && abs(v) <= 2.5"
    goal = "abs(x) <= 12""#;

/// Position and speed, in quarters.
type Point = [i32; 2];

const ENDS: Point = [128, 32];
const CELL: Point = [4, 2];
const NOISE: Point = [2, 1];
/// The goal, with one cell and twice the noise.
const GOAL: i32 = 48 + CELL[0] + 2 * NOISE[0];

fn points() -> impl Iterator<Item = Point> {
    (-ENDS[0]..=ENDS[0]).flat_map(|x| (-ENDS[1]..=ENDS[1]).map(move |v| [x, v]))
}

/// Its place among the `points`, if it is within range.
fn index([x, v]: Point) -> Option<usize> {
    let within = x.abs() <= ENDS[0] && v.abs() <= ENDS[1];
    within.then(|| ((x + ENDS[0]) * (2 * ENDS[1] + 1) + v + ENDS[1]) as usize)
}

fn readings(point: Point) -> impl Iterator<Item = [i32; 2]> {
    let codes = move |axis: usize| {
        let code = |error: i32| {
            (point[axis] + error + ENDS[axis]).clamp(0, 2 * ENDS[axis] - 1) / CELL[axis]
        };
        code(-NOISE[axis])..=code(NOISE[axis])
    };
    codes(0).flat_map(move |x| codes(1).map(move |v| [x, v]))
}

/// What the compiled functions gave at one reading.
#[derive(Default)]
struct Seen {
    controllable: bool,
    /// Those of `step` and of `shield`, for any proposal.
    pushes: Vec<i32>,
}

/// The points that can follow, or `None` if there may be no action or the cart may leave its ranges.
fn successors([x, v]: Point, seen: &BTreeMap<[i32; 2], Seen>) -> Option<Vec<usize>> {
    let mut next = Vec::new();
    for reading in readings([x, v]) {
        seen[&reading].pushes.first()?;
        for push in &seen[&reading].pushes {
            for wind in -1..=1 {
                next.push(index([x + v, v + 2 * push + wind])?);
            }
        }
    }
    next.sort_unstable();
    next.dedup();
    Some(next)
}

#[test]
fn a_plant_that_starts_in_the_region_keeps_the_promise_on_the_fringe() {
    let (model, solved) = shielded(CART.to_owned());
    let summary = &solved.outcome.summary;
    let probes = probes(&model);
    let answers = Answers::of("fringe", &model, &solved.outcome, &probes);
    let mut seen = BTreeMap::<_, Seen>::new();
    for (probe, answer) in probes.iter().zip(answers.iter()) {
        assert!(answer.step.is_none_or(|action| action == answer.law));
        assert_eq!(answer.step.is_some(), answer.shield.is_some());
        let entry = seen.entry([probe[0], probe[1]]).or_default();
        entry.controllable = answer.controllable;
        entry
            .pushes
            .extend(answer.step.into_iter().chain(answer.shield).flatten());
    }
    let points: Vec<_> = points().collect();
    let next: Vec<_> = points.iter().map(|&p| successors(p, &seen)).collect();

    // The points that the cart can be at after each sample, until they no longer change.
    let follow = |start: &dyn Fn(Point) -> bool| {
        let mut samples = vec![Vec::from_iter(
            (0..points.len()).filter(|&i| start(points[i])),
        )];
        loop {
            let mut reached = vec![false; points.len()];
            for &at in &samples[samples.len() - 1] {
                let next = next[at].as_ref();
                let next = next.unwrap_or_else(|| panic!("a fault at {:?}", points[at]));
                next.iter().for_each(|&next| reached[next] = true);
            }
            let reached = Vec::from_iter((0..points.len()).filter(|&i| reached[i]));
            if samples.last() == Some(&reached) {
                return samples;
            }
            samples.push(reached);
            assert!(samples.len() < 1000);
        }
    };
    let in_goal = |sample: &Vec<usize>| sample.iter().all(|&at| points[at][0].abs() <= GOAL);
    let on_fringe = |reading| !seen[&reading].controllable && !seen[&reading].pushes.is_empty();

    let handed_over = follow(&|point| readings(point).any(|r| seen[&r].controllable));
    assert!(in_goal(handed_over.last().unwrap()));
    let from_initial = follow(&|[x, v]| x.abs() <= 72 && v.abs() <= 10);
    let bound = summary.max_steps_to_goal.unwrap() as usize;
    assert!(
        from_initial[bound.min(from_initial.len() - 1)..]
            .iter()
            .all(in_goal)
    );

    // The two sets must differ: runs need `step` on the fringe, and a start there can fail.
    assert!(
        handed_over[1]
            .iter()
            .any(|&at| readings(points[at]).any(on_fringe))
    );
    assert!((0..points.len()).any(|at| next[at].is_none() && readings(points[at]).any(on_fringe)));
}
