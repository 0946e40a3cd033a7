//! Exit times, against runs of the plant's own equations. Every range here counts cells.

use qks_core::internals::{ActionId, Course, Model, Scope, Side, to_f64};

use super::{ENGINES, abstraction, parse};
use crate::engine::model;

const SAFE: &str = "objective = 'safe', initial = 'x = 1'";

/// The exit time of a pair that advances, and the longest that a run from it took.
struct Stay {
    codes: Vec<u32>,
    side: Side,
    exit_time: u32,
    longest: u32,
}

/// Whether a value can be read as this code.
fn reads(model: &Model, axis: usize, code: u32, value: f64) -> bool {
    let real = model.states[axis].real().unwrap();
    let distance = (value - f64::from(code) - 0.5).abs();
    let around = f64::from(real.cells) - distance;
    let distance = distance.min(if real.wrap { around } else { distance });
    distance <= 0.5 + to_f64(&real.noise)
}

/// The corners of a closed cell, and some points between them.
fn starts(model: &Model, codes: &[u32]) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new()];
    for (state, &code) in model.states.iter().zip(codes) {
        let real = state.real().unwrap();
        let (noise, end) = (to_f64(&real.noise), f64::from(real.cells));
        let values = (0..=16).map(|i| {
            let value = f64::from(code) - noise + f64::from(i) / 16.0 * (1.0 + 2.0 * noise);
            match real.wrap {
                true => value.rem_euclid(end),
                false => value.clamp(0.0, end),
            }
        });
        let extend = |point: &Vec<f64>, value| [point.as_slice(), &[value]].concat();
        points = values
            .flat_map(|value| points.iter().map(move |point| extend(point, value)))
            .collect();
    }
    points
}

/// Runs one action from each pair that advances the first state, and asserts that no run
/// outlasts its exit time. `slowest` is the step that takes longest.
fn stays(text: &str, scope: Scope, slowest: fn(&[f64]) -> Vec<f64>) -> Vec<Stay> {
    let (model, mut stays) = (parse(text), Vec::new());
    for &engine in ENGINES {
        let (oracle, game) = abstraction(&model, engine);
        for side in Side::BOTH {
            let (cells, kept) = (&game.admissible[0], [model.states.len(), 1][scope as usize]);
            let against = oracle
                .drifts(ActionId(0), Course::new(0, side.opposite(), scope), cells)
                .unwrap();
            for word in cells.occupied_words() {
                let asked = cells.words()[word];
                let exit_times = oracle
                    .exit_times(ActionId(0), Course::new(0, side, scope), word, asked)
                    .unwrap();
                for bit in (0..64).filter(|bit| asked >> bit & 1 != 0) {
                    assert_eq!(
                        exit_times[bit] == u32::MAX,
                        against.contains(word * 64 + bit)
                    );
                    if exit_times[bit] == u32::MAX {
                        continue;
                    }
                    let codes = game.grid.codes(word * 64 + bit);
                    let is_inside = |state: &Vec<f64>| {
                        (0..kept).all(|axis| reads(&model, axis, codes[axis], state[axis]))
                    };
                    let run = |start| {
                        let states =
                            std::iter::successors(Some(start), |it: &Vec<f64>| Some(slowest(it)));
                        states.take(10_000).take_while(is_inside).count() as u32
                    };
                    let longest = starts(&model, &codes).into_iter().map(run).max().unwrap();
                    let exit_time = exit_times[bit];
                    assert!(longest <= exit_time, "{longest} > {exit_time} at {codes:?}");
                    stays.push(Stay {
                        codes,
                        side,
                        exit_time,
                        longest,
                    });
                }
            }
        }
    }
    assert!(!stays.is_empty());
    stays
}

#[track_caller]
fn assert_near<'a>(stays: impl IntoIterator<Item = &'a Stay>) {
    for stay in stays {
        let (exit_time, longest) = (f64::from(stay.exit_time), f64::from(stay.longest));
        assert!(
            exit_time <= 1.1 * longest + 1.0,
            "{exit_time} for {longest} at {:?}",
            stay.codes
        );
    }
}

#[test]
fn a_step_that_divides_the_cell_counts_both_faces() {
    let head = "state.x = { range = [0, 8], cells = 8 }\ninput.u = 'bool'";
    let text = model(head, &["x' = x + 0.25"], SAFE);
    let stays = stays(&text, Scope::Cell, |s| vec![s[0] + 0.25]);
    assert!(stays.iter().all(|it| (it.exit_time, it.longest) == (5, 5)));
}

#[test]
fn an_exit_time_follows_the_cell_the_slowest_parameter_and_the_noise() {
    let head = "params.a = [0.001, 0.003]\ninput.u = 'bool'\n\
                state.x = { range = [0, 100], cells = 100, noise = 0.3 }";
    let text = model(head, &["x' = x + a*(50.5 - x)"], SAFE);
    let stays = stays(&text, Scope::Cell, |s| vec![s[0] + 0.001 * (50.5 - s[0])]);
    assert!(stays.iter().all(|it| it.codes[0] != 50));
    assert!((stays.iter()).all(|it| (it.side == Side::Up) == (it.codes[0] < 50)));
    let is_far = |it: &&Stay| (20..50).contains(&it.codes[0].abs_diff(50)) && it.codes[0] < 99;
    assert_near(stays.iter().filter(is_far));
}

#[test]
fn a_slab_is_crossed_whatever_the_other_state_does() {
    let head = "input.u = 'bool'\nstate.x = { range = [0, 6], cells = 6 }\n\
                state.y = { range = [0, 13], cells = 13 }";
    let text = model(head, &["x' = x - 0.011*(y - 3)", "y' = y"], SAFE);
    let step = |s: &[f64]| vec![s[0] - 0.011 * (s[1] - 3.0), s[1]];
    assert_near(&stays(&text, Scope::Slab, step));
    assert_near(&stays(&text, Scope::Cell, step));
}

#[test]
fn a_cell_that_the_wrap_point_splits_may_take_a_step_more() {
    // The jump from the lower part of the first cell to its upper part is a rise of 7 or more.
    let head =
        "input.u = 'bool'\nstate.x = { range = [0, 8], cells = 8, wrap = true, noise = 0.5 }";
    let text = model(
        head,
        &["x < 0.5 -> x' = 7.75", "x >= 0.5 -> x' = 4.5"],
        SAFE,
    );
    let step = |s: &[f64]| vec![if s[0] < 0.5 { 7.75 } else { 4.5 }];
    let stays = stays(&text, Scope::Slab, step);
    assert!(stays.iter().any(|it| it.codes == [0] && it.longest == 2));
}
