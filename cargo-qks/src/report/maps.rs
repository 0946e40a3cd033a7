//! The state space as maps: coloured cells, the outlines of the sets, and the sample runs.

use qks_core::internals::BitSet;

use super::chart::{
    Chart, Colour, INK, Key, LEFT, LEGEND_ROW, PAPER, Pen, RIGHT, Scale, hex, legend,
};
use super::history::Trajectory;
use super::layers::{self, Layer};
use super::markup::{FONT, Figure};
use super::view::View;

const OUTSIDE: Colour = [0xf2; 3];
const AVOIDED: Colour = [0xbb; 3];
const TOP: i32 = 12;

const fn cased(width: f64, dashes: &'static str) -> Pen {
    Pen {
        colour: INK,
        width,
        dashes,
        is_cased: true,
    }
}

const INITIAL: Pen = cased(1.5, "7 4");
const GOAL: Pen = cased(2.5, "none");
const AVOID: Pen = Pen {
    is_cased: false,
    ..cased(1.0, "none")
};
const RUN: Pen = Pen {
    colour: [0xb0, 0x10, 0x50],
    ..cased(1.5, "none")
};

const BAND: Pen = Pen {
    colour: [0x00, 0x3c, 0x78],
    ..cased(2.0, "2 3")
};

pub fn all(view: &View, trajectories: &[Trajectory]) -> Vec<Figure> {
    let figure = |view: &View, layer: Layer| {
        let runs = if layer.has_trajectories {
            trajectories
        } else {
            &[]
        };
        map(view, &chart(view), &layer, runs)
    };
    let mut figures: Vec<_> = layers::all(view)
        .into_iter()
        .map(|layer| figure(view, layer))
        .collect();
    let has_region = !view.synthesis.strategy.region.is_empty();
    if let Some(close) = view.close().filter(|_| has_region) {
        let maps = [
            (
                layers::actions(&close).into_iter().next(),
                "goal",
                "The goal, up close",
            ),
            (
                layers::freedom(&close),
                "goal-shield",
                "Where your own loop is free, up close",
            ),
        ];
        figures.extend(maps.into_iter().filter_map(|(layer, name, title)| {
            Some(Figure {
                name: name.to_owned(),
                title: title.to_owned(),
                ..figure(&close, layer?)
            })
        }));
    }
    figures
}

fn chart(view: &View) -> Chart {
    let scale = |at: usize| {
        let (state, cells) = (
            &view.synthesis.proof.states[*view.axes.get(at)?],
            &view.window[at],
        );
        let whole = Scale::of(state);
        let step = (whole.range.end - whole.range.start) / f64::from(state.codes());
        let edge = |cell: usize| whole.range.start + step * cell as f64;
        let range = edge(cells.start)..edge(cells.end);
        Some(Scale { range, ..whole })
    };
    let rows = view.window.get(1).map_or(1, |cells| cells.len());
    Chart {
        x: scale(0).unwrap_or_else(Scale::blank),
        y: scale(1).unwrap_or_else(Scale::blank),
        top: TOP,
        bottom: TOP + (80 + 40 * rows as i32).min(440),
    }
}

/// Path data along those sides of the proved band that are in view.
fn band(view: &View, chart: &Chart) -> String {
    let ends = [0, 1].map(|at| view.axes.get(at).and_then(|&axis| view.band(axis)));
    let [[left, right], [low, high]] = ends.map(|own| own.unwrap_or([f64::MIN, f64::MAX]));
    let is_shown = |scale: &Scale, value: f64| scale.range.start < value && value < scale.range.end;
    let upright = [left, right].into_iter().filter(|&x| is_shown(&chart.x, x));
    let level = [low, high].into_iter().filter(|&y| is_shown(&chart.y, y));
    let upright = upright.flat_map(|x| [Some((x, low)), Some((x, high)), None]);
    let level = level.flat_map(|y| [Some((left, y)), Some((right, y)), None]);
    chart.path(upright.chain(level))
}

fn map(view: &View, chart: &Chart, layer: &Layer, trajectories: &[Trajectory]) -> Figure {
    let sets = &view.synthesis.sets;
    let outlines = [
        (&sets.avoid, AVOID),
        (&sets.initial, INITIAL),
        (&sets.goal, GOAL),
    ];
    let slices = view.slices();
    let is_first = |slice: &Vec<u32>| {
        view.cuts
            .iter()
            .zip(slice)
            .all(|(cut, &at)| cut.first == at as usize)
    };
    let draw = |slice: &Vec<u32>| {
        let key: Vec<_> = slice.iter().map(u32::to_string).collect();
        (key.join(" "), picture(view, chart, layer, slice, &outlines))
    };

    let mut keys = vec![(Key::Heading, layer.heading.clone())];
    keys.extend(
        layer
            .classes
            .iter()
            .map(|(colour, label)| (Key::Fill(*colour), label.clone())),
    );
    keys.extend([
        (Key::Heading, String::new()),
        (Key::Fill(OUTSIDE), "outside the region".to_owned()),
    ]);
    let band = if layer.has_trajectories {
        band(view, chart)
    } else {
        String::new()
    };
    let others = [
        (!sets.avoid.is_empty(), Key::Fill(AVOIDED), "avoided"),
        (true, Key::Line(INITIAL), "initial set"),
        (!sets.goal.is_empty(), Key::Line(GOAL), "goal"),
        (!band.is_empty(), Key::Line(BAND), "proved band"),
        (!trajectories.is_empty(), Key::Line(RUN), "sample run"),
    ];
    keys.extend(
        others
            .into_iter()
            .filter(|other| other.0)
            .map(|(_, key, label)| (key, label.to_owned())),
    );

    let mut caption = layer.caption.clone();
    if !trajectories.is_empty() && !view.cuts.is_empty() {
        caption += " The sample runs are drawn whole, though they pass through other slices.";
    }
    Figure {
        name: layer.name.clone(),
        title: layer.title.clone(),
        caption,
        height: (chart.bottom + 50).max(TOP + LEGEND_ROW * keys.len() as i32) as u32,
        layers: slices.iter().map(draw).collect(),
        first: slices.iter().position(is_first).unwrap_or(0),
        drawing: chart.axes(false)
            + &runs(view, chart, trajectories)
            + &BAND.draw(&band)
            + &legend(TOP, &keys),
    }
}

/// One slice, drawn in its own pixels and stretched over the chart.
fn picture(
    view: &View,
    chart: &Chart,
    layer: &Layer,
    slice: &[u32],
    outlines: &[(&BitSet, Pen)],
) -> String {
    let avoid = &view.synthesis.sets.avoid;
    let class =
        |cell| (layer.class)(cell).map_or(u8::from(avoid.contains(cell)), |class| 2 + class as u8);
    let raster = view.raster(slice, &class);
    let mut palette = vec![OUTSIDE, AVOIDED];
    palette.extend(layer.classes.iter().map(|class| class.0));
    let size @ [width, height] = [RIGHT - LEFT, chart.bottom - chart.top];
    let outline = |(set, pen): &(&BitSet, Pen)| {
        let raster = view.raster(slice, &|cell| set.contains(cell).into());
        pen.draw(&raster.outline(size, view.cropped()))
    };
    format!(
        "<g transform=\"translate({LEFT} {})\"><image width=\"{width}\" height=\"{height}\" \
         preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\" href=\"{}\"/>{}</g>",
        chart.top,
        raster.url(&palette),
        outlines.iter().map(outline).collect::<String>(),
    )
}

fn runs(view: &View, chart: &Chart, trajectories: &[Trajectory]) -> String {
    let (mut lines, mut marks, mut starts) = (String::new(), String::new(), Vec::new());
    for (index, trajectory) in trajectories.iter().enumerate() {
        // With one state, each run has a lane of its own.
        let lane = 1.0 - (index + 1) as f64 / (trajectories.len() + 1) as f64;
        let place = |step: usize| {
            let state = &trajectory.states[step];
            (
                state[view.axes[0]],
                view.axes.get(1).map_or(lane, |&axis| state[axis]),
            )
        };
        let steps = trajectory.strokes(view.model, &view.axes);
        lines += &chart.path(steps.map(|step| step.map(place).filter(|&point| chart.shows(point))));
        starts.extend(
            chart
                .shows(place(0))
                .then(|| (index, chart.pixel(place(0)))),
        );
    }
    for (earlier, &(index, (x, y))) in starts.iter().enumerate() {
        let overlaps = |&&(_, (a, b)): &&(usize, (f64, f64))| (x - a).hypot(y - b) < 10.0;
        if starts[..earlier].iter().find(overlaps).is_none() {
            let label = match starts.iter().filter(overlaps).count() {
                1 => (index + 1).to_string(),
                _ => "•".to_owned(),
            };
            let (ink, paper) = (hex(RUN.colour), hex(PAPER));
            marks += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8\" fill=\"{paper}\" stroke=\"{ink}\"/>\
                 <text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"middle\" font-family=\"{FONT}\" \
                 font-size=\"11\">{label}</text>\n"
            );
        }
    }
    RUN.draw(&lines) + &marks
}
