//! What each map says about a cell, and in which colour.
//!
//! The colours are Okabe and Ito's for kinds, and run from dark to light for amounts, so that they
//! can be told apart without red or green vision.

use qks_core::internals::{Grid, Objective, Synthesis, Variable};

use super::chart::Colour;
use super::view::View;
use crate::words;

const BLUE: Colour = [0x00, 0x72, 0xb2];
const SKY: Colour = [0x56, 0xb4, 0xe9];
const ORANGE: Colour = [0xe6, 0x9f, 0x00];
const VERMILION: Colour = [0xd5, 0x5e, 0x00];
const GREEN: Colour = [0x00, 0x9e, 0x73];
const YELLOW: Colour = [0xf0, 0xe4, 0x42];
const PURPLE: Colour = [0xcc, 0x79, 0xa7];
const INDIGO: Colour = [0x33, 0x22, 0x88];
pub const KINDS: [Colour; 8] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW, INDIGO];
const ACTIONS: [Colour; 8] = [SKY, ORANGE, BLUE, YELLOW, GREEN, VERMILION, PURPLE, INDIGO];
const CAUSES: [Colour; 7] = [VERMILION, INDIGO, ORANGE, GREEN, PURPLE, BLUE, YELLOW];
const COVERED: Colour = [0xcf, 0xe5, 0xf5];
/// Stops of the viridis scale.
const RAMP: [Colour; 5] = [
    [253, 231, 37],
    [94, 201, 98],
    [33, 145, 140],
    [59, 82, 139],
    [68, 1, 84],
];
/// The most colours for an amount.
const BANDS: u32 = 9;

pub struct Layer<'a> {
    pub name: String,
    pub title: String,
    pub caption: String,
    pub heading: String,
    pub classes: Vec<(Colour, String)>,
    /// The position in `classes` of a cell, if it has one.
    pub class: Box<dyn Fn(usize) -> Option<usize> + 'a>,
    pub has_trajectories: bool,
}

pub fn all<'a>(view: &View<'a>) -> Vec<Layer<'a>> {
    let (model, synthesis) = (view.model, view.synthesis);
    let mut layers = Vec::from_iter((!synthesis.losses.is_empty()).then(|| losses(synthesis)));
    if synthesis.strategy.region.is_empty() {
        return layers;
    }
    let actions = Grid::new(&model.inputs);
    if actions.count() <= ACTIONS.len() {
        layers.push(whole_action(&model.inputs, &actions, synthesis));
    } else {
        let inputs = model.inputs.iter().enumerate();
        layers
            .extend(inputs.map(|(axis, input)| one_input(input, axis, actions.clone(), synthesis)));
    }
    layers.extend((model.spec.objective != Objective::Safe).then(|| steps(synthesis)));
    layers
}

/// The colour of the cells that were lost to the cause at this position. Rare causes share the last.
pub fn cause_colour(position: usize) -> Colour {
    CAUSES[position.min(CAUSES.len() - 1)]
}

fn losses(synthesis: &Synthesis) -> Layer<'_> {
    let count = synthesis.losses.len();
    let cause = |position: usize| {
        let rest = if position + 1 == CAUSES.len() && count > CAUSES.len() {
            " or later"
        } else {
            ""
        };
        (
            cause_colour(position),
            format!("uncovered: cause {}{rest}", position + 1),
        )
    };
    let mut classes = vec![(COVERED, "in the region".to_owned())];
    classes.extend((0..count.min(CAUSES.len())).map(cause));
    let class = |cell| match synthesis
        .losses
        .iter()
        .position(|loss| loss.cells.contains(cell))
    {
        Some(position) => Some(1 + position.min(CAUSES.len() - 1)),
        None => synthesis.strategy.region.contains(cell).then_some(0),
    };
    Layer {
        name: "uncovered".to_owned(),
        title: "The uncovered cells".to_owned(),
        caption:
            "Initial cells from which no controller was found, coloured by the causes listed above."
                .to_owned(),
        heading: "cells".to_owned(),
        classes,
        class: Box::new(class),
        has_trajectories: false,
    }
}

fn action(synthesis: &Synthesis, cell: usize) -> Option<usize> {
    let diagram = &synthesis.outcome.diagram;
    diagram
        .action(&synthesis.grid.codes(cell))
        .map(|action| action as usize)
}

fn whole_action<'a>(inputs: &[Variable], actions: &Grid, synthesis: &'a Synthesis) -> Layer<'a> {
    let label = |action: usize| {
        let codes = inputs.iter().zip(actions.codes(action));
        let values: Vec<_> = codes
            .map(|(input, code)| words::value(input, words::centre(input, code)))
            .collect();
        if values.is_empty() {
            "in the region".to_owned()
        } else {
            values.join(", ")
        }
    };
    // Three actions are most often less, none and more.
    let colours: &[Colour] = if actions.count() == 3 {
        &[SKY, YELLOW, VERMILION]
    } else {
        &ACTIONS
    };
    let names: Vec<_> = inputs.iter().map(|input| input.name.as_str()).collect();
    Layer {
        name: "region".to_owned(),
        title: "The region, coloured by action".to_owned(),
        caption:
            "What the generated code does in each cell. Outside the region it gives no action."
                .to_owned(),
        heading: names.join(", "),
        classes: (0..actions.count())
            .map(|action| (colours[action], label(action)))
            .collect(),
        class: Box::new(|cell| action(synthesis, cell)),
        has_trajectories: true,
    }
}

fn one_input<'a>(
    input: &Variable,
    axis: usize,
    actions: Grid,
    synthesis: &'a Synthesis,
) -> Layer<'a> {
    let width = input.codes().div_ceil(BANDS);
    let show = |code| words::value(input, words::centre(input, code));
    Layer {
        name: format!("region-{}", input.name),
        title: format!("The region, coloured by {}", input.name),
        caption: format!(
            "What the generated code sets `{}` to in each cell. Outside the region it gives no action.",
            input.name
        ),
        heading: input.name.clone(),
        classes: bands(0, input.codes() - 1, width, &show),
        class: Box::new(move |cell| {
            Some((actions.code(action(synthesis, cell)?, axis) / width) as usize)
        }),
        has_trajectories: axis == 0,
    }
}

fn steps(synthesis: &Synthesis) -> Layer<'_> {
    let strategy = &synthesis.strategy;
    let most = strategy
        .region
        .iter()
        .map(|cell| strategy.rank[cell])
        .max()
        .unwrap_or(0);
    let round = (0..10)
        .flat_map(|power| [1, 2, 3, 5].map(|digit: u32| digit.saturating_mul(10_u32.pow(power))));
    let width = round
        .into_iter()
        .find(|width| most.div_ceil(*width) <= BANDS)
        .unwrap_or(most);
    let mut classes = bands(1, most, width, &|rank| rank.to_string());
    let bands = classes.len();
    if strategy.region.iter().any(|cell| strategy.rank[cell] == 0) {
        classes.push(([0xff, 0xf8, 0xc8], "0: held in the goal".to_owned()));
    }
    let class = move |cell: usize| {
        let band = strategy.rank[cell]
            .checked_sub(1)
            .map_or(bands, |rank| (rank / width) as usize);
        strategy.region.contains(cell).then_some(band)
    };
    let (heading, caption) = match synthesis.outcome.summary.time_optimal {
        true => (
            "steps, at worst",
            "The worst case that was proved. A step that stays within its cell is not counted.",
        ),
        false => (
            "round",
            "On this grid a step may be too short to leave a row of cells, so the proof gives no \
             number of steps. The map shows the round in which each cell was won: the plant never \
             moves to a later one.",
        ),
    };
    Layer {
        name: "steps".to_owned(),
        title: "Steps to the goal".to_owned(),
        caption: caption.to_owned(),
        heading: heading.to_owned(),
        classes,
        class: Box::new(class),
        has_trajectories: false,
    }
}

/// Classes of `width` numbers each, from `first` to `last`.
fn bands(first: u32, last: u32, width: u32, show: &dyn Fn(u32) -> String) -> Vec<(Colour, String)> {
    let count = (last + 1 - first).div_ceil(width);
    let band = |band: u32| {
        let (lo, hi) = (
            first + band * width,
            last.min(first + band * width + width - 1),
        );
        let label = if lo == hi {
            show(lo)
        } else {
            format!("{} to {}", show(lo), show(hi))
        };
        (ramp(f64::from(band) / f64::from(count.max(2) - 1)), label)
    };
    (0..count).map(band).collect()
}

fn ramp(share: f64) -> Colour {
    let at = share * (RAMP.len() - 1) as f64;
    let stop = (at as usize).min(RAMP.len() - 2);
    let mix = |channel: usize| {
        let [from, to] = [stop, stop + 1].map(|stop| f64::from(RAMP[stop][channel]));
        (from + (to - from) * (at - stop as f64)).round() as u8
    };
    [0, 1, 2].map(mix)
}
