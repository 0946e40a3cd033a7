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

pub fn all(view: &View, trajectories: &[Trajectory]) -> Vec<Figure> {
    let scale = |at: usize| {
        view.axes
            .get(at)
            .map_or_else(Scale::blank, |&axis| Scale::of(&view.model.states[axis]))
    };
    let rows = view
        .axes
        .get(1)
        .map_or(1, |&axis| view.model.states[axis].codes());
    let chart = Chart {
        x: scale(0),
        y: scale(1),
        top: TOP,
        bottom: TOP + (80 + 40 * rows as i32).min(440),
    };
    let figure = |layer: Layer| {
        map(
            view,
            &chart,
            &layer,
            if layer.has_trajectories {
                trajectories
            } else {
                &[]
            },
        )
    };
    layers::all(view).into_iter().map(figure).collect()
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
    let others = [
        (!sets.avoid.is_empty(), Key::Fill(AVOIDED), "avoided"),
        (true, Key::Line(INITIAL), "initial set"),
        (!sets.goal.is_empty(), Key::Line(GOAL), "goal"),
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
        drawing: chart.axes(false) + &runs(view, chart, trajectories) + &legend(TOP, &keys),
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
    let outline = |(set, pen): &(&BitSet, Pen)| {
        pen.draw(
            &view
                .raster(slice, &|cell| set.contains(cell).into())
                .outline(),
        )
    };
    format!(
        "<g transform=\"translate({LEFT} {}) scale({:.6} {:.6})\"><image width=\"{}\" height=\"{}\" \
         preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\" href=\"{}\"/>{}</g>",
        chart.top,
        f64::from(RIGHT - LEFT) / raster.width as f64,
        f64::from(chart.bottom - chart.top) / raster.height as f64,
        raster.width,
        raster.height,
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
        lines += &chart.path(steps.map(|step| step.map(place)));
        starts.push(chart.pixel(place(0)));
    }
    for (index, &(x, y)) in starts.iter().enumerate() {
        let overlaps = |&&(a, b): &&(f64, f64)| (x - a).hypot(y - b) < 10.0;
        if starts[..index].iter().find(overlaps).is_none() {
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
