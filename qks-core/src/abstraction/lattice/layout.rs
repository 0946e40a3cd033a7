//! Chooses the order of the cells in memory. It changes the speed, never a result.

use crate::grid::Grid;
use crate::model::Model;
use crate::number::Int;
use crate::plant::{Patch, Plant};
use crate::polyhedra::{Dim, Row};

/// About this many patches stand for all.
const SAMPLE: usize = 512;

/// Lays the grid's lines along the real axis on which the steps change most slowly.
pub fn layout(model: &Model, plant: &Plant) -> Grid {
    let states = model.states.len();
    let sizes: Vec<usize> = model
        .states
        .iter()
        .map(|state| state.codes() as usize)
        .collect();
    let changes = |rows: &[Row], axis: usize, length: usize| {
        let changes = rows.iter().map(|row| change(row, axis, states));
        2.0 / length as f64 + changes.sum::<f64>()
    };
    let pieces = || plant.iter().flat_map(|behaviour| &behaviour.pieces);
    let patches = || plant.iter().flat_map(|behaviour| &behaviour.patches);
    let stride = (patches().count() / SAMPLE) | 1;
    let cost = |axis: usize| {
        let of_patch = |Patch { cells, rows }: &Patch| {
            let length = |axis: usize| (cells[axis].1 - cells[axis].0) as usize + 1;
            let shares = (0..states).map(|axis| length(axis) as f64 / sizes[axis] as f64);
            stride as f64 * shares.product::<f64>() * changes(rows, axis, length(axis))
        };
        let pieces = pieces().map(|rows| changes(rows, axis, sizes[axis]));
        pieces
            .chain(patches().step_by(stride).map(of_patch))
            .sum::<f64>()
    };
    let (mut order, reals): (Vec<usize>, Vec<usize>) =
        (0..states).partition(|&axis| model.states[axis].real().is_none());
    let fastest = reals
        .iter()
        .rev()
        .map(|&axis| (cost(axis), axis))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, axis)| axis);
    order.extend(
        reals
            .into_iter()
            .filter(|&axis| Some(axis) != fastest)
            .chain(fastest),
    );
    Grid::with_order(&sizes, &order)
}

/// By what share of a cell the row moves the step when the state moves one cell along `axis`.
fn change(row: &Row, axis: usize, states: usize) -> f64 {
    let value = |dim: usize| {
        row.coefficient(dim as Dim)
            .map_or(0.0, |a: &Int| a.to_f64().value())
    };
    let weight = (states..2 * states)
        .map(|dim| value(dim).abs())
        .fold(0.0, f64::max);
    let sides = if row.is_equation() { 2.0 } else { 1.0 };
    if weight == 0.0 {
        0.0
    } else {
        sides * ((value(axis) + value(states + axis)).abs() / weight).min(1.0)
    }
}
