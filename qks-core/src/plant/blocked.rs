//! The states from which the constraints may allow no step.
//!
//! Each mode *covers* the states, parameter values and term values for which it certainly has a
//! step. What no mode covers is blocked. Covers may only shrink.

use std::collections::BTreeSet;

use super::Polyhedron;
use super::cases::{Case, Splitter, Stop};
use super::relation::{Formula, Relation, Role};
use crate::number::Int;
use crate::polyhedra::{Dim, Linear, Row, eliminate, mentioned};

/// Polyhedra over the state that hold every state that may have no successor.
pub fn blocked(relation: &Relation) -> Result<Vec<Polyhedron>, Stop> {
    let coverage = Coverage::new(relation);
    let mut covers = Vec::new();
    let search = coverage
        .splitter
        .split(&coverage.space, &coverage.requirement(), &mut |mode| {
            coverage.cover(mode, &mut covers)
        });
    match search {
        Err(Stop::Done) => Ok(Vec::new()),
        _ => search.and_then(|()| coverage.uncovered(&covers)),
    }
}

/// Finds and subtracts the covers of one relation.
pub struct Coverage<'a> {
    pub splitter: Splitter<'a>,
    /// All values of what the plant cannot choose. Its rows are in the context.
    pub space: Case,
    space_rows: Vec<Row>,
    settled: Vec<bool>,
}

impl<'a> Coverage<'a> {
    pub fn new(relation: &'a Relation) -> Self {
        let (settled, mut space_rows) = relation.settled();
        space_rows.extend(relation.bound_rows(|dim| matches!(relation.role(dim), Role::Given)));
        let space = relation
            .context()
            .and(&space_rows)
            .expect("each equation settles a dim of its own");
        Self {
            splitter: Splitter::new(relation),
            space: Case::whole(space),
            space_rows,
            settled,
        }
    }

    /// What a successor must satisfy. A discrete one is sought within its range: if there is only
    /// one beyond it, the action is refused anyway.
    pub fn requirement(&self) -> Formula {
        let relation = self.splitter.relation;
        let mut rows = relation.bound_rows(|dim| !matches!(relation.role(dim), Role::Given));
        for (axis, state) in relation.dims[..relation.states]
            .iter()
            .enumerate()
            .filter(|(_, state)| state.integer)
        {
            rows.extend(
                state
                    .bounds
                    .iter()
                    .flat_map(|bounds| Linear::dim((relation.states + axis) as Dim).within(bounds)),
            );
        }
        Formula::All(vec![relation.formula.clone(), Formula::rows(rows)])
    }

    /// Adds the covers of one mode. Stops with [`Stop::Done`] if one of them is the whole space.
    ///
    /// Terms are expanded last. Most of them vanish first, with an equation that only defines the
    /// next state.
    pub fn cover(&self, mode: Case, covers: &mut Vec<Polyhedron>) -> Result<(), Stop> {
        let relation = self.splitter.relation;
        let is_free =
            |dim: Dim| !self.settled[dim as usize] && !matches!(relation.role(dim), Role::Error);
        let is_integer = |dim: Dim| relation.dims[dim as usize].integer;
        let open: Vec<Dim> = self
            .splitter
            .open_terms(&mode)
            .into_iter()
            .filter(|&dim| is_free(dim))
            .collect();
        let inputs = open
            .iter()
            .filter_map(|&dim| relation.term(dim))
            .flat_map(|term| &term.inputs);
        let needed: BTreeSet<Dim> = inputs.chain(&open).copied().collect();
        let is_spare = |dim: Dim| is_free(dim) && !is_integer(dim) && !needed.contains(&dim);
        let dims = mentioned(&mode.rows);
        if dims.iter().any(|&dim| is_spare(dim)) {
            let rows = eliminate(&mode.rows, is_spare, &self.space.simplex)?;
            return self.space.and(&rows).map_or(Ok(()), |case| {
                self.cover(
                    Case {
                        expanded: mode.expanded,
                        ..case
                    },
                    covers,
                )
            });
        }
        if let Some((dim, term)) = open
            .last()
            .and_then(|&dim| Some((dim, relation.term(dim)?)))
        {
            let mut mode = mode;
            mode.expanded.insert(dim);
            return self.splitter.split(
                &mode,
                term.witness.as_ref().unwrap_or(&term.cases),
                &mut |case| self.cover(case, covers),
            );
        }
        let integers: Vec<Dim> = dims.into_iter().filter(|&dim| is_free(dim)).collect();
        self.splitter.fix_integers(mode, &integers, &mut |case| {
            let rows = self.for_every_error(eliminate(&case.rows, is_free, &self.space.simplex)?);
            if rows.iter().all(|row| self.space.simplex.implies(row)) {
                return Err(Stop::Done);
            }
            covers.push(rows);
            Ok(())
        })
    }

    /// Keeps the points at which the mode has a step wherever each term lies in its band. The mode
    /// is convex, so such a step can be chosen continuously in those places, and by Brouwer's
    /// theorem one of them is where the term's true value lies.
    fn for_every_error(&self, rows: Vec<Row>) -> Vec<Row> {
        let is_error = |dim: Dim| matches!(self.splitter.relation.role(dim), Role::Error);
        let worst = |row: Row| {
            let (errors, terms): (Vec<_>, Vec<_>) = row
                .terms()
                .iter()
                .cloned()
                .partition(|(dim, _)| is_error(*dim));
            let constant = errors
                .into_iter()
                .fold(row.constant().clone(), |sum, (_, value)| {
                    sum + value.max(Int::ZERO)
                });
            Row::new(terms, constant, row.rel)
        };
        rows.iter().flat_map(Row::inequalities).map(worst).collect()
    }

    /// The space less the covers, as polyhedra over the state.
    pub fn uncovered(&self, covers: &[Polyhedron]) -> Result<Vec<Polyhedron>, Stop> {
        let relation = self.splitter.relation;
        let context = relation.context();
        let mut blocked = Vec::new();
        self.subtract(covers, &mut |mut rest| {
            rest.rows.extend(self.space_rows.iter().cloned());
            self.splitter.expand(rest, &mut |case| {
                let rows = eliminate(&case.rows, |dim| dim as usize >= relation.states, &context)?;
                blocked.push([rows.as_slice(), &relation.state_rows].concat());
                Ok(())
            })
        })?;
        Ok(blocked)
    }

    /// Visits disjoint polyhedra whose union is the space less the covers.
    pub fn subtract(&self, covers: &[Polyhedron], visit: super::cases::Visit) -> Result<(), Stop> {
        let mut todo = vec![(self.space.clone(), covers)];
        while let Some((mut part, covers)) = todo.pop() {
            let Some(first) = covers
                .iter()
                .position(|cover| part.simplex.and(cover).is_some())
            else {
                visit(part)?;
                continue;
            };
            for row in &covers[first] {
                self.splitter.step(&part)?;
                let Some(outside) = part.and(&row.negations()) else {
                    continue;
                };
                todo.push((outside, &covers[first + 1..]));
                part = part
                    .and(std::slice::from_ref(row))
                    .expect("the cover meets this part");
            }
        }
        Ok(())
    }
}
