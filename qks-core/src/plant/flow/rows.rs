//! An image as rows in small integers. Every rounding moves a plane outward.

use super::equation::Equation;
use super::patches::Part;
use crate::enclosure::ode::Image;
use crate::enclosure::{Interval, exponent, floor_to, two_to};
use crate::number::Int;
use crate::plant::behaviour::Patch;
use crate::polyhedra::{Dim, Rel, Row};

/// `None` if the part has no image, or one too far away to write down.
pub fn patch(equation: &Equation, part: &Part) -> Option<Patch> {
    let (image, starts) = (part.image.as_ref().ok()?, equation.starts(&part.cells));
    let mut rows = Vec::new();
    for (i, tolerance) in part.tolerance.iter().enumerate() {
        let widths: f64 = starts.iter().map(|side| side.width()).sum();
        let places = (-exponent(tolerance / 16.0 / widths)).clamp(0, 48);
        let writer = Writer {
            equation,
            i,
            places,
        };
        writer.write(image, &starts, &mut rows)?;
    }
    Some(Patch {
        cells: part.cells.clone(),
        rows,
    })
}

/// Writes the rows of moving axis `i`, in multiples of `2^-places`.
struct Writer<'a> {
    equation: &'a Equation<'a>,
    i: usize,
    places: i32,
}

impl Writer<'_> {
    fn write(&self, image: &Image, starts: &[Interval], rows: &mut Vec<Row>) -> Option<()> {
        let (planes, i, point) = (&image.planes, self.i, Interval::point);
        let own: Vec<f64> = (0..starts.len()).map(|j| f64::from(i == j)).collect();
        let (quantum, radius) = (two_to(-self.places), planes.radius[i]);
        let mut offset = point(planes.centre[i]) + Interval::new(-radius, radius);
        let (mut slopes, mut next, mut rise) = (Vec::new(), Interval::ZERO, Interval::ZERO);
        for (j, &start) in starts.iter().enumerate() {
            let (exact, origin) = (planes.slopes[i * starts.len() + j], point(planes.origin[j]));
            let slope = point(floor_to(exact + quantum / 2.0, quantum));
            offset = offset + (point(exact) - slope) * (start - origin) - slope * origin;
            next = next + slope * start;
            rise = rise + (slope - point(own[j])) * start;
            slopes.push(slope.lo);
        }
        let (bounds, direct) = (image.bounds[i], image.rise[i]);
        if direct.width() <= offset.width() {
            (slopes, offset, next, rise) = (own.clone(), direct, starts[i], Interval::ZERO);
        }
        let offset = offset.coarsened(quantum);
        let (next, rise) = (next + offset, rise + offset);
        rows.push(self.row(&slopes, offset.lo, -1.0)?);
        rows.push(self.row(&slopes, offset.hi, 1.0)?);
        // The planes blur a level that solutions cannot cross, and the sign of a step that dies out.
        let ([floor, ceiling], bounds) = (image.confined[i], bounds.coarsened(quantum));
        if floor && bounds.lo > next.lo {
            rows.push(self.row(&[], bounds.lo, -1.0)?);
        }
        if ceiling && bounds.hi < next.hi {
            rows.push(self.row(&[], bounds.hi, 1.0)?);
        }
        let direct = direct.coarsened(quantum);
        if direct.lo >= 0.0 && rise.lo <= 0.0 && direct.lo > rise.lo {
            rows.push(self.row(&own, direct.lo, -1.0)?);
        }
        if direct.hi <= 0.0 && rise.hi >= 0.0 && direct.hi < rise.hi {
            rows.push(self.row(&own, direct.hi, 1.0)?);
        }
        Some(())
    }

    /// `sign·(next - Σ slopes·starts - offset) <= 0`
    fn row(&self, slopes: &[f64], offset: f64, sign: f64) -> Option<Row> {
        let whole = |value: f64| {
            let scaled = sign * value * two_to(self.places);
            (scaled.abs() < two_to(120)).then(|| Int::from(scaled as i128))
        };
        let states = &self.equation.states;
        let next = (self.equation.model.states.len() + states[self.i]) as Dim;
        let mut terms = vec![(next, whole(1.0)?)];
        for (&state, &slope) in states.iter().zip(slopes).filter(|it| *it.1 != 0.0) {
            terms.push((state as Dim, whole(-slope)?));
        }
        terms.sort_by_key(|term| term.0);
        Some(Row::new(terms, whole(-offset)?, Rel::AtMost))
    }
}
