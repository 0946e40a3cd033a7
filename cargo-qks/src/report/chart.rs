//! Axes, lines and legends.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use qks_core::internals::{Kind, Variable, show, to_f64};

use super::markup::{FONT, WIDTH, escape};
use crate::words;

pub type Colour = [u8; 3];
pub const INK: Colour = [0x1a, 0x1a, 0x1a];
pub const PAPER: Colour = [0xff; 3];

/// The columns between which every plot lies. The legend is on its right.
pub const LEFT: i32 = 84;
pub const RIGHT: i32 = 640;
const TEXT: u32 = 17;

pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// One axis of a plot.
#[derive(Clone)]
pub struct Scale {
    pub range: Range<f64>,
    pub label: String,
    pub ticks: Ticks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ticks {
    None,
    Truth,
    Whole,
    Any,
}

impl Scale {
    /// Over all values of a variable. A whole number lies in the middle of its cell.
    pub fn of(variable: &Variable) -> Self {
        let (bounds, unit) = (variable.bounds(), words::unit(variable));
        let (ticks, margin) = match variable.kind {
            Kind::Bool => (Ticks::Truth, 0.5),
            Kind::Int { .. } => (Ticks::Whole, 0.5),
            Kind::Real(_) => (Ticks::Any, 0.0),
        };
        Self {
            range: to_f64(&bounds.lo) - margin..to_f64(&bounds.hi) + margin,
            label: match unit.is_empty() {
                true => variable.name.clone(),
                false => format!("{} ({unit})", variable.name),
            },
            ticks,
        }
    }

    pub fn blank() -> Self {
        Self {
            range: 0.0..1.0,
            label: String::new(),
            ticks: Ticks::None,
        }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.range.start) / (self.range.end - self.range.start)).clamp(0.0, 1.0)
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.range;
        // The search for round numbers needs an axis that is wider than its rounding.
        if end - start <= 1e-12 * start.abs().max(end.abs()) || hint.max_num_points() == 0 {
            return Vec::new();
        }
        let mut points = RangedCoordf64::from(start..end).key_points(hint);
        match self.ticks {
            Ticks::None => points.clear(),
            Ticks::Truth => points = vec![0.0, 1.0],
            Ticks::Whole => points.retain(|point| (point - point.round()).abs() < 1e-6),
            Ticks::Any => {}
        }
        points
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let width = self.range.end - self.range.start;
        let decimals = (3.0 - width.log10()).max(0.0) as usize;
        let value: f64 = format!("{value:.decimals$}").parse().unwrap_or(*value);
        match self.ticks {
            Ticks::Truth => (value > 0.5).to_string(),
            _ if show(value).parse() == Ok(value) => show(value),
            _ => value.to_string(),
        }
    }
}

/// A plot between two rows of a figure.
pub struct Chart {
    pub x: Scale,
    pub y: Scale,
    pub top: i32,
    pub bottom: i32,
}

impl Chart {
    pub fn pixel(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            f64::from(LEFT) + self.x.share(x) * f64::from(RIGHT - LEFT),
            f64::from(self.bottom) - self.y.share(y) * f64::from(self.bottom - self.top),
        )
    }

    pub fn shows(&self, (x, y): (f64, f64)) -> bool {
        let holds = |scale: &Scale, value| (scale.range.start..=scale.range.end).contains(&value);
        holds(&self.x, x) && holds(&self.y, y)
    }

    /// The frame, with its ticks and names, and a grid if it is wanted.
    pub fn axes(&self, has_grid: bool) -> String {
        const BELOW: i32 = 46;
        let mut svg = String::new();
        let draw = |svg: &mut String| -> Result<(), Box<dyn std::error::Error>> {
            let size = (WIDTH, (self.bottom + BELOW + 1) as u32);
            let area = SVGBackend::with_string(svg, size).into_drawing_area();
            let mut chart = ChartBuilder::on(&area)
                .margin_top(self.top)
                .margin_right(WIDTH as i32 - RIGHT - 1)
                .x_label_area_size(BELOW)
                .y_label_area_size(LEFT - 4)
                .margin_left(4)
                .build_cartesian_2d(self.x.clone(), self.y.clone())?;
            let mut mesh = chart.configure_mesh();
            if !has_grid {
                mesh.disable_mesh();
            }
            mesh.max_light_lines(0)
                .bold_line_style(BLACK.mix(0.1))
                .x_labels(10)
                .y_labels(((self.bottom - self.top) / 18).clamp(4, 10) as usize)
                .label_style((FONT, TEXT - 1))
                .axis_desc_style((FONT, TEXT + 1))
                .x_desc(&self.x.label)
                .y_desc(&self.y.label)
                .draw()?;
            Ok(area.present()?)
        };
        draw(&mut svg).expect("drawing into a string cannot fail");
        let inside = svg
            .split_once('>')
            .and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        format!(
            "{}<path d=\"M{LEFT} {}H{RIGHT}V{}\" fill=\"none\" stroke=\"#999\"/>\n",
            inside.map_or("", |(inside, _)| inside),
            self.top,
            self.bottom
        )
    }

    /// Path data through some points, lifted at each `None`. Points that would not show are left out.
    pub fn path(&self, points: impl Iterator<Item = Option<(f64, f64)>>) -> String {
        let (mut data, mut last) = (String::new(), None::<(f64, f64)>);
        for point in points.map(|point| point.map(|point| self.pixel(point))) {
            match (point, last) {
                (Some((x, y)), Some((a, b))) if (x - a).abs() + (y - b).abs() < 1.0 => continue,
                (Some((x, y)), Some(_)) => data += &format!(" {x:.1},{y:.1}"),
                // With a short dash, so that a lone point shows.
                (Some((x, y)), None) => data += &format!("M{x:.1},{y:.1}h1M{x:.1},{y:.1}"),
                (None, _) => {}
            }
            last = point;
        }
        data
    }
}

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashes: &'static str,
    /// A line on a map has a white casing, so that it shows on every colour.
    pub is_cased: bool,
}

impl Pen {
    pub fn draw(self, data: &str) -> String {
        let stroke = |colour, width: f64, dashes| {
            format!(
                "<path d=\"{data}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\" \
                 stroke-dasharray=\"{dashes}\"/>",
                hex(colour)
            )
        };
        let line = stroke(self.colour, self.width, self.dashes);
        match self.is_cased {
            _ if data.is_empty() => String::new(),
            true => stroke(PAPER, self.width + 2.0, "none") + &line,
            false => line,
        }
    }
}

/// What stands before a label in a legend.
pub enum Key {
    Heading,
    Fill(Colour),
    Line(Pen),
}

pub const LEGEND_ROW: i32 = 20;

/// A column of keys and labels, right of the plots.
pub fn legend(top: i32, entries: &[(Key, String)]) -> String {
    let left = RIGHT + 18;
    let entry = |(row, (key, label)): (i32, &(Key, String))| {
        let y = top + row * LEGEND_ROW;
        let (sample, indent, weight) = match key {
            Key::Heading => (String::new(), 0, "bold"),
            Key::Line(pen) => (pen.draw(&format!("M{left} {}h24", y + 7)), 32, "normal"),
            Key::Fill(colour) => {
                let place = format!("x=\"{left}\" y=\"{y}\" width=\"24\" height=\"14\"");
                (
                    format!("<rect {place} fill=\"{}\" stroke=\"#777\"/>", hex(*colour)),
                    32,
                    "normal",
                )
            }
        };
        // A long label is set smaller, so that it stays on the page.
        let room = f64::from(WIDTH as i32 - left - indent);
        let size = (1.8 * room / label.chars().count().max(1) as f64).clamp(7.0, 13.0);
        format!(
            "{sample}<text x=\"{}\" y=\"{}\" font-family=\"{FONT}\" font-size=\"{size:.0}\" \
             font-weight=\"{weight}\">{}</text>\n",
            left + indent,
            y + 12,
            escape(label)
        )
    };
    (0..).zip(entries).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_goes_through_its_points_in_absolute_pixels() {
        let chart = Chart {
            x: Scale::blank(),
            y: Scale::blank(),
            top: 10,
            bottom: 110,
        };
        let points = [
            Some((0.0, 0.0)),
            Some((0.0, 0.001)),
            Some((1.0, 0.5)),
            None,
            Some((0.0, 1.0)),
        ];
        assert_eq!(
            chart.path(points.into_iter()),
            "M84.0,110.0h1M84.0,110.0 640.0,60.0M84.0,10.0h1M84.0,10.0"
        );
    }
}
