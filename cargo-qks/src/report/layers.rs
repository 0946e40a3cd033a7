//! What each map says about a cell.

use qks_core::internals::{Edge, Grid, Objective, Synthesis, TIMELESS, to_f64};

use super::chart::Colour;
use super::colours::{
    ACTIONS, BANDS, CAUSES, COVERED, HELD, SKY, VERMILION, YELLOW, bands, cause_colour,
};
use super::view::View;
use crate::words;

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

pub fn all<'a>(view: &'a View) -> Vec<Layer<'a>> {
    let (model, synthesis) = (view.model, view.synthesis);
    let mut layers = Vec::from_iter((!synthesis.losses.is_empty()).then(|| losses(synthesis)));
    if synthesis.strategy.region.is_empty() {
        return layers;
    }
    layers.extend(actions(view));
    layers.extend(synthesis.outcome.diagram.has_fringe().then(|| fringe(view)));
    layers.extend(freedom(view));
    layers.extend((model.spec.objective != Objective::Safe).then(|| steps(view)));
    layers
}

/// The maps of what the generated code does.
pub fn actions<'a>(view: &'a View) -> Vec<Layer<'a>> {
    let actions = Grid::new(&view.model.inputs);
    if actions.count() <= ACTIONS.len() {
        return vec![whole_action(view, &actions)];
    }
    let inputs = 0..view.model.inputs.len();
    inputs
        .map(|axis| one_input(view, axis, actions.clone()))
        .collect()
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

fn action(view: &View, cell: usize) -> Option<usize> {
    let diagram = &view.synthesis.outcome.diagram;
    Some(diagram.action(&view.reading(cell))? as usize)
}

fn whole_action<'a>(view: &'a View, actions: &Grid) -> Layer<'a> {
    let inputs = &view.model.inputs;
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
            "What the generated code does in each cell. It gives no action where there is no colour."
                .to_owned(),
        heading: names.join(", "),
        classes: (0..actions.count())
            .map(|action| (colours[action], label(action)))
            .collect(),
        class: Box::new(|cell| action(view, cell)),
        has_trajectories: true,
    }
}

fn one_input<'a>(view: &'a View, axis: usize, actions: Grid) -> Layer<'a> {
    let input = &view.model.inputs[axis];
    let width = input.codes().div_ceil(BANDS);
    let show = |code| words::value(input, words::centre(input, code));
    Layer {
        name: format!("region-{}", input.name),
        title: format!("The region, coloured by {}", input.name),
        caption: format!(
            "What the generated code sets `{}` to in each cell. It gives no action where there is no colour.",
            input.name
        ),
        heading: input.name.clone(),
        classes: bands(0, input.codes() - 1, width, &show),
        class: Box::new(move |cell| {
            Some((actions.code(action(view, cell)?, axis) / width) as usize)
        }),
        has_trajectories: axis == 0,
    }
}

fn fringe<'a>(view: &'a View) -> Layer<'a> {
    let class = |cell| match view.synthesis.outcome.diagram.leaf(&view.reading(cell)) {
        Edge::Action(_) => Some(0),
        Edge::Fringe(_) => Some(1),
        Edge::Outside | Edge::Test(_) => None,
    };
    Layer {
        name: "fringe".to_owned(),
        title: "The region and its fringe".to_owned(),
        caption:
            "Hand a running plant to the controller only where `controllable_region` is true. \
                  A reading on the fringe may come from a proved state, so `step` answers it, but \
                  from other states too."
                .to_owned(),
        heading: "readings".to_owned(),
        classes: vec![
            (COVERED, "controllable".to_owned()),
            (VERMILION, "fringe".to_owned()),
        ],
        class: Box::new(class),
        has_trajectories: false,
    }
}

pub fn freedom<'a>(view: &'a View) -> Option<Layer<'a>> {
    let (shield, inputs) = (view.synthesis.outcome.shield.as_ref()?, &view.model.inputs);
    let class = move |cell| {
        let limits = inputs.iter().zip(shield.limits(&view.reading(cell))?);
        let (mut passed, mut proved, mut all) = (1.0, 1.0, 1.0);
        for (input, [lo, hi]) in limits {
            passed *= f64::from(hi - lo + 1);
            proved *= f64::from((input.codes() / input.proof_cells()).max(1));
            all *= f64::from(input.codes());
        }
        let steps = [
            passed > proved,
            passed > proved && 2.0 * passed >= all,
            passed > proved && passed == all,
        ];
        Some(steps.into_iter().filter(|&is_met| is_met).count())
    };
    let labels = ["the proved one", "under half", "half or more", "all"];
    let colours = bands(0, 3, 1, &|_| String::new())
        .into_iter()
        .rev()
        .map(|band| band.0);
    Some(Layer {
        name: "shield".to_owned(),
        title: "Where your own loop is free".to_owned(),
        caption: "How many of the actions `shield` passes unchanged. It clamps any other to the \
                  nearest of those."
            .to_owned(),
        heading: "actions that pass".to_owned(),
        classes: colours.zip(labels.map(str::to_owned)).collect(),
        class: Box::new(class),
        has_trajectories: false,
    })
}

fn steps<'a>(view: &'a View) -> Layer<'a> {
    let strategy = &view.synthesis.strategy;
    let ranks = || strategy.region.iter().map(|cell| strategy.rank[cell]);
    let most = ranks().filter(|&rank| rank < TIMELESS).max().unwrap_or(0);
    let round = (0..10)
        .flat_map(|power| [1, 2, 3, 5].map(|digit: u32| digit.saturating_mul(10_u32.pow(power))));
    let width = round
        .into_iter()
        .find(|width| most.div_ceil(*width) <= BANDS)
        .unwrap_or(most);
    let mut classes = bands(1, most, width, &|rank| rank.to_string());
    let mut extra = |is_needed: bool, colour, label: &str| {
        classes.extend(is_needed.then(|| (colour, label.to_owned())));
        classes.len().saturating_sub(1)
    };
    let timeless = extra(
        ranks().any(|rank| rank >= TIMELESS),
        VERMILION,
        "no bound was found",
    );
    let held = extra(ranks().any(|rank| rank == 0), HELD, "0: held in the goal");
    let class = move |cell: usize| {
        strategy
            .region
            .contains(cell)
            .then(|| match strategy.rank[cell] {
                0 => held,
                TIMELESS.. => timeless,
                rank => ((rank - 1) / width) as usize,
            })
    };
    let period = view.model.period.as_ref();
    let each = period.map(|period| format!(" A step is {}.", words::duration(to_f64(period))));
    Layer {
        name: "steps".to_owned(),
        title: "Steps to the goal".to_owned(),
        caption: "The worst case that was proved.".to_owned() + &each.unwrap_or_default(),
        heading: "steps, at worst".to_owned(),
        classes,
        class: Box::new(class),
        has_trajectories: false,
    }
}
