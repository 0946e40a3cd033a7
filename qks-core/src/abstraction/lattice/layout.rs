//! Chooses the order of the cells in memory. It changes the speed, never a result.

use crate::grid::Grid;
use crate::model::Model;
use crate::number::Int;
use crate::plant::Plant;
use crate::polyhedra::{Dim, Row};

/// Lays the grid's lines along the real axis on which the steps change most slowly.
pub fn layout(model: &Model, plant: &Plant) -> Grid {
    let states = model.states.len();
    let sizes: Vec<usize> = model
        .states
        .iter()
        .map(|state| state.codes() as usize)
        .collect();
    let pieces = || plant.iter().flat_map(|behaviour| &behaviour.pieces);
    let cost = |axis: usize| {
        pieces()
            .map(|rows| {
                2.0 / sizes[axis] as f64
                    + rows
                        .iter()
                        .map(|row| change(row, axis, states))
                        .sum::<f64>()
            })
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
