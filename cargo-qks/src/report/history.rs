//! The sample runs, and their plots over time.

use qks_core::internals::{Model, Variable, to_f64};

use super::chart::{Chart, Colour, Key, LEFT, Pen, RIGHT, Scale, Ticks, hex, legend};
use super::colours::KINDS;
use super::markup::Figure;
use super::view::View;
use crate::simulator::{Run, Simulator, Start, Uncertainty};
use crate::words;

/// The plots go on for this many times the longest way to the goal, within these limits.
const OVERRUN: f64 = 2.2;
const STEPS: std::ops::RangeInclusive<u64> = 20..=100_000;
/// The steps that are shown where there is no goal, or no run arrived.
const AIMLESS_STEPS: u64 = 200;
/// A line over time has at most this many points, taken evenly.
const POINTS: usize = 2000;
const GOAL: Colour = [0xd4; 3];
/// The slowest run of each of these groups is shown.
const GROUPS: [&[Uncertainty]; 3] = [
    &[Uncertainty::Nominal],
    &[Uncertainty::Random],
    &[
        Uncertainty::Extreme,
        Uncertainty::Held,
        Uncertainty::Hostile,
    ],
];
const DASHES: [&str; 3] = ["none", "7 3", "2 2"];

pub struct Trajectory {
    pub start: Start,
    pub arrival: Option<u64>,
    /// The values at each step. The last one may have no inputs.
    pub states: Vec<Vec<f64>>,
    inputs: Vec<Vec<f64>>,
}

impl Trajectory {
    /// Repeats the slowest run of each group, and records it.
    pub fn samples(simulator: &Simulator, starts: &[Start], runs: &[Run]) -> Vec<Self> {
        let slowest = |kinds: &&[Uncertainty]| {
            let own = starts
                .iter()
                .zip(runs)
                .filter(|(start, _)| kinds.contains(&start.uncertainty));
            own.rev().max_by_key(|(_, run)| run.arrival)
        };
        let shown: Vec<_> = GROUPS.iter().filter_map(slowest).collect();
        let longest = shown.iter().filter_map(|(_, run)| run.arrival).max();
        let steps = longest
            .filter(|&steps| steps > 0)
            .map_or(AIMLESS_STEPS, |steps| (steps as f64 * OVERRUN) as u64);
        let steps = steps.clamp(*STEPS.start(), *STEPS.end());
        let record = |(start, run): (&Start, &Run)| {
            let (mut states, mut inputs) = (Vec::new(), Vec::new());
            simulator.run(start, Some(steps), &mut |sample| {
                states.push(sample.state.to_vec());
                let values = |codes: &[u32]| {
                    simulator
                        .plant
                        .inputs
                        .iter()
                        .zip(codes)
                        .map(|(axis, &code)| axis.centre(code))
                        .collect()
                };
                inputs.extend(sample.inputs.map(values));
            });
            Self {
                start: start.clone(),
                arrival: run.arrival,
                states,
                inputs,
            }
        };
        shown.into_iter().map(record).collect()
    }

    /// The steps to draw, with `None` where one of `axes` crosses its seam.
    pub fn strokes(
        &self,
        model: &Model,
        axes: &[usize],
    ) -> impl Iterator<Item = Option<usize>> + use<'_> {
        let half_turn = |&axis: &usize| {
            let real = model.states[axis].real().filter(|real| real.wrap)?;
            Some((axis, to_f64(&real.range.width()) / 2.0))
        };
        let seams: Vec<_> = axes.iter().filter_map(half_turn).collect();
        let stride = self.states.len().div_ceil(POINTS);
        (0..self.states.len())
            .step_by(stride)
            .flat_map(move |step| {
                let (now, before) = (
                    &self.states[step],
                    &self.states[step.saturating_sub(stride)],
                );
                let jumps = seams
                    .iter()
                    .any(|&(axis, half)| (now[axis] - before[axis]).abs() > half);
                jumps.then_some(None).into_iter().chain([Some(step)])
            })
    }
}

fn pen(run: usize) -> Pen {
    Pen {
        colour: KINDS[run],
        width: 1.6,
        dashes: DASHES[run],
        is_cased: false,
    }
}

/// A plot of each state and each input, one above the other.
pub fn figure(view: &View, trajectories: &[Trajectory]) -> Option<Figure> {
    let model = view.model;
    let steps = trajectories
        .iter()
        .map(|own| own.states.len() - 1)
        .max()?
        .max(1);
    let (time, tick) = time_scale(model, steps);
    let (mut drawing, mut top) = (String::new(), 12);
    let mut count = model.states.len() + model.inputs.len();
    let mut chart = |y: Scale| {
        count -= 1;
        let label = if count == 0 {
            time.label.clone()
        } else {
            String::new()
        };
        let bottom = top + if y.ticks == Ticks::Any { 150 } else { 80 };
        let chart = Chart {
            x: Scale {
                label,
                ..time.clone()
            },
            y,
            top,
            bottom,
        };
        top = bottom + 34;
        chart
    };

    let mut has_band = false;
    for (axis, state) in model.states.iter().enumerate() {
        let values = trajectories
            .iter()
            .flat_map(|own| &own.states)
            .map(|values| values[axis]);
        let chart = chart(fitted(state, values));
        let band = goal_band(view, &chart, axis);
        has_band |= band.is_some();
        drawing += &(band.unwrap_or_default() + &chart.axes(true));
        for (run, own) in trajectories.iter().enumerate() {
            let points = own
                .strokes(model, &[axis])
                .map(|step| Some((step? as f64 * tick, own.states[step?][axis])));
            drawing += &pen(run).draw(&if state.real().is_some() {
                chart.path(points)
            } else {
                chart.path(held(points))
            });
        }
    }
    for (axis, input) in model.inputs.iter().enumerate() {
        let (chart, inputs) = (chart(Scale::of(input)), &trajectories[0].inputs);
        let steps = (0..inputs.len()).step_by(inputs.len().div_ceil(POINTS).max(1));
        let points = steps.map(|step| Some((step as f64 * tick, inputs[step][axis])));
        drawing += &(chart.axes(true)
            + &Pen {
                width: 1.0,
                ..pen(0)
            }
            .draw(&chart.path(held(points))));
    }

    let key = |(run, own): (usize, &Trajectory)| {
        (
            Key::Line(pen(run)),
            format!("run {}, {}", run + 1, words::choice(own.start.uncertainty)),
        )
    };
    let mut keys: Vec<_> = trajectories.iter().enumerate().map(key).collect();
    keys.extend(has_band.then(|| (Key::Fill(GOAL), "extent of the goal".to_owned())));
    Some(Figure {
        name: "runs".to_owned(),
        title: "The sample runs over time".to_owned(),
        caption: "The slowest nominal run, the slowest random one, and the slowest of the others. The inputs are those of run 1.".to_owned(),
        height: top as u32 + 16,
        layers: Vec::new(),
        first: 0,
        drawing: drawing + &legend(12, &keys),
    })
}

/// The axis of time, and the length of a step on it.
fn time_scale(model: &Model, steps: usize) -> (Scale, f64) {
    let (label, tick, ticks) = match model.period.as_ref().map(to_f64) {
        Some(period) => {
            let (unit, length) = words::time_unit(period * steps as f64);
            (format!("time ({unit})"), period / length, Ticks::Any)
        }
        None => ("step".to_owned(), 1.0, Ticks::Whole),
    };
    (
        Scale {
            range: 0.0..steps as f64 * tick,
            label,
            ticks,
        },
        tick,
    )
}

/// A state's scale, narrowed to the values that it takes.
fn fitted(state: &Variable, values: impl Iterator<Item = f64>) -> Scale {
    let scale = Scale::of(state);
    let Some(real) = state.real() else {
        return scale;
    };
    let (lo, hi) = values.fold((f64::MAX, f64::MIN), |(lo, hi), value| {
        (lo.min(value), hi.max(value))
    });
    let margin = (0.08 * (hi - lo)).max(to_f64(&real.step()) / 2.0);
    Scale {
        range: lo - margin..hi + margin,
        ..scale
    }
}

/// Each value lasts until the next.
fn held(
    points: impl Iterator<Item = Option<(f64, f64)>>,
) -> impl Iterator<Item = Option<(f64, f64)>> {
    let mut before = None;
    points.flatten().flat_map(move |(time, value)| {
        [
            Some((time, before.replace(value).unwrap_or(value))),
            Some((time, value)),
        ]
    })
}

/// Shades the values that a state has in the goal, unless that is all of them.
fn goal_band(view: &View, chart: &Chart, axis: usize) -> Option<String> {
    let (state, synthesis) = (&view.synthesis.proof.states[axis], view.synthesis);
    let mut is_met = vec![false; state.codes() as usize];
    synthesis
        .sets
        .goal
        .iter()
        .for_each(|cell| is_met[synthesis.grid.code(cell, axis) as usize] = true);
    let whole = Scale::of(state).range;
    let row = |code: usize| {
        let value = whole.start + (whole.end - whole.start) * code as f64 / is_met.len() as f64;
        chart.pixel((0.0, value)).1
    };
    let (mut bands, mut code) = (String::new(), 0);
    for stretch in is_met
        .chunk_by(|a, b| a == b)
        .filter(|own| own.len() < is_met.len())
    {
        let (bottom, top) = (row(code), row(code + stretch.len()));
        code += stretch.len();
        if stretch[0] && top < bottom {
            let height = (bottom - top).max(3.0);
            let place = format!("x=\"{LEFT}\" y=\"{:.1}\"", (top + bottom - height) / 2.0);
            bands += &format!(
                "<rect {place} width=\"{}\" height=\"{height:.1}\" fill=\"{}\"/>",
                RIGHT - LEFT,
                hex(GOAL)
            );
        }
    }
    (!bands.is_empty()).then_some(bands)
}
