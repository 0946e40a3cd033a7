//! Joins a flow with what the constraints say at the sample.

use super::behaviour::{Behaviour, CellBox, Flow, Patch, Polyhedron};
use super::derivative::Derivative;
use super::lower::Lowering;
use super::project::{Stop, wrapped};
use super::relation::Relation;
use crate::error::Diagnostic;
use crate::model::Model;
use crate::number::{Bounds, Rat};
use crate::periodic::{Overhang, shifts};
use crate::polyhedra::{Dim, Linear, Row, Simplex, eliminate};

/// The sample's part of a step, where a flow gives some of the next values.
pub struct Remainder {
    pub relation: Relation,
    /// Not yet wrapped.
    pieces: Vec<Polyhedron>,
    /// Over the state and the flowing next values.
    blocked: Vec<Polyhedron>,
    /// Rows that the end of a solution keeps, unless its start is blocked whatever the end.
    stops: Vec<Row>,
}

impl Remainder {
    pub fn new(
        model: &Model,
        (relation, derivative): (Relation, &Derivative),
        pieces: Vec<Polyhedron>,
        mut blocked: Vec<Polyhedron>,
    ) -> Result<Self, Diagnostic> {
        let mut stops = Vec::new();
        for stop in &derivative.stops {
            for row in Lowering::new(model, None)
                .all(&[stop.cond()])?
                .certain_rows()
            {
                if let [(dim, factor)] = row.terms()
                    && relation.flowing.contains(&(dim + relation.states as Dim))
                {
                    let end = vec![(dim + relation.states as Dim, factor.clone())];
                    stops.push(Row::new(end, row.constant().clone(), row.rel));
                    blocked.push([row.negations(), relation.state_rows.clone()].concat());
                }
            }
        }
        Ok(Self {
            relation,
            pieces,
            blocked,
            stops,
        })
    }
}

struct Join<'a> {
    model: &'a Model,
    rest: &'a Remainder,
    joined: Behaviour,
}

/// The steps and the blocked states. Nothing in them restricts a discrete state.
pub fn join(model: &Model, rest: &Remainder, flow: &Flow) -> Result<Behaviour, Stop> {
    let states = model.states.len();
    let is_of_state = |rows: &&Polyhedron| {
        rows.iter()
            .flat_map(Row::dims)
            .all(|dim| (dim as usize) < states)
    };
    let (blocked, by_flow): (Vec<_>, Vec<_>) = rest.blocked.iter().partition(is_of_state);
    let mut join = Join {
        model,
        rest,
        joined: Behaviour::default(),
    };
    join.joined.blocked.extend(blocked.into_iter().cloned());
    for patch in &flow.steps {
        for (patch, start) in join.within_ranges(patch) {
            join.add(&patch, &start, &by_flow)?;
        }
    }
    for cells in &flow.unenclosed {
        // Without rows it may go anywhere. That is an escape, unless every state wraps.
        if rest.relation.angles.len() == states {
            let half = Rat::ONE / Rat::from(2);
            let middles = cells
                .iter()
                .map(|&(lo, hi)| Bounds::new(&half + Rat::from(lo), &half + Rat::from(hi)));
            let rows = (0..)
                .zip(middles)
                .flat_map(|(dim, middles)| Linear::dim(dim).within(&middles));
            join.joined.blocked.push(rows.collect());
        }
        join.joined.patches.push(Patch {
            cells: cells.clone(),
            rows: Vec::new(),
        });
    }
    Ok(join.joined)
}

impl Join<'_> {
    /// The values that a box stands for on one axis, unwrapped.
    fn extent(&self, cells: &CellBox, axis: usize) -> Bounds {
        let ((lo, hi), noise) = (cells[axis], self.model.states[axis].noise_in_cells());
        Bounds::new(Rat::from(lo) - &noise, Rat::from(hi + 1) + noise)
    }

    /// A patch for start values within range, with what each copy starts from. Noise may carry a
    /// cell across the wrap point of an angle, and that part is a copy, one turn further.
    fn within_ranges(&self, patch: &Patch) -> Vec<(Patch, Vec<Bounds>)> {
        let states = self.model.states.len();
        let start = (0..states).map(|axis| self.extent(&patch.cells, axis));
        let mut copies = vec![(patch.clone(), start.collect::<Vec<_>>())];
        for &(axis, cells, _) in self.rest.relation.angles.iter().filter(|it| it.2) {
            let (whole, mut turned) = (self.extent(&patch.cells, axis), Vec::new());
            for shift in shifts(&whole, cells) {
                let near = i64::try_from(&shift).expect("noise is at most a range");
                let (first, last) = Overhang::of(&self.model.states[axis]).codes(near);
                for (mut patch, mut start) in copies.iter().cloned() {
                    let (lo, hi) = patch.cells[axis];
                    patch.cells[axis] = (lo.max(first as u32), hi.min(last as u32));
                    start[axis] = Bounds::new(&whole.lo - &shift, &whole.hi - &shift);
                    for row in &mut patch.rows {
                        *row = (row.shifted(axis as Dim, &shift))
                            .shifted((states + axis) as Dim, &shift);
                    }
                    patch
                        .rows
                        .extend(Linear::dim(axis as Dim).within(&start[axis]));
                    turned.push((patch, start));
                }
            }
            copies = turned;
        }
        copies
    }

    fn add(
        &mut self,
        patch: &Patch,
        start: &[Bounds],
        blocked: &[&Polyhedron],
    ) -> Result<(), Stop> {
        let Remainder {
            relation,
            pieces,
            stops,
            ..
        } = self.rest;
        let states = relation.states as Dim;
        let is_explicit = |row: &Row| row.dims().filter(|&dim| dim >= states).count() <= 1;
        // Most plants need no geometry here, and have many patches.
        if let ([piece], [], []) = (pieces.as_slice(), relation.angles.as_slice(), blocked)
            && piece.iter().all(is_explicit)
        {
            let rows = [patch.rows.as_slice(), piece, stops, &relation.state_rows].concat();
            self.joined.patches.push(Patch {
                cells: patch.cells.clone(),
                rows,
            });
            return Ok(());
        }
        let real = (0..states).filter(|&dim| !relation.dims[dim as usize].integer);
        let inside: Vec<Row> = real
            .flat_map(|dim| Linear::dim(dim).within(&start[dim as usize]))
            .collect();
        let Some(context): Option<Simplex> = relation.context().and(&inside) else {
            return Ok(());
        };
        let with_flow = |rows: &Polyhedron| {
            let rows = [patch.rows.as_slice(), rows, stops].concat();
            context.and(&rows).is_some().then_some(rows)
        };
        for rows in blocked.iter().copied().filter_map(with_flow) {
            let rows = eliminate(&rows, |dim| dim >= states, &context)?;
            self.joined
                .blocked
                .push([rows.as_slice(), &inside, &relation.state_rows].concat());
        }
        for rows in pieces.iter().filter_map(with_flow) {
            for mut rows in wrapped(rows, relation, &context)? {
                rows.extend(relation.state_rows.iter().cloned());
                match rows.iter().all(is_explicit) {
                    true => self.joined.patches.push(Patch {
                        cells: patch.cells.clone(),
                        rows,
                    }),
                    false => self.joined.pieces.push([rows, inside.clone()].concat()),
                }
            }
        }
        Ok(())
    }
}
