//! The states from which the constraints may allow no step.
//!
//! Each mode *covers* the states, parameter values and term values for which it certainly has a
//! step. What no mode covers is blocked. Covers may only shrink.

use std::collections::BTreeSet;

use super::cases::{Case, Splitter, Stop, Visit};
use super::relax::across_regions;
use crate::number::Int;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::{Formula, Relation, Role, Witness};
use crate::polyhedra::{Dim, Linear, Row, eliminate, mentioned};

/// The equations that put a term on its lower and on its upper plane.
type Band = [Row; 2];

/// Polyhedra over the state and the flowing next values, outside which there is a successor.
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
    pub fn cover(&self, mode: Case, covers: &mut Vec<Polyhedron>) -> Result<(), Stop> {
        self.cover_between(mode, &[], covers)
    }

    fn is_free(&self, dim: Dim) -> bool {
        !self.settled[dim as usize] && !matches!(self.splitter.relation.role(dim), Role::Error)
    }

    /// The same for a mode in which some terms are only known to be between planes.
    ///
    /// Terms are expanded last. Most of them vanish first, with an equation that only defines the
    /// next state.
    fn cover_between(
        &self,
        mode: Case,
        bands: &[Band],
        covers: &mut Vec<Polyhedron>,
    ) -> Result<(), Stop> {
        let relation = self.splitter.relation;
        let is_integer = |dim: Dim| relation.dims[dim as usize].integer;
        let mut dims = mentioned(&mode.rows);
        let in_bands = bands
            .iter()
            .flat_map(|band| band.iter().flat_map(Row::dims));
        let mut needed: BTreeSet<Dim> = in_bands.collect();
        dims.extend(&needed);
        let is_open = |dim: &Dim| self.is_free(*dim) && !mode.expanded.contains(dim);
        let open = dims.iter().copied().filter(is_open);
        let open: Vec<_> = open
            .filter_map(|dim| Some((dim, relation.term(dim)?)))
            .collect();
        needed.extend(
            open.iter()
                .flat_map(|(dim, term)| term.inputs.iter().chain([dim])),
        );

        let is_spare = |dim: Dim| self.is_free(dim) && !is_integer(dim) && !needed.contains(&dim);
        if dims.iter().any(|&dim| is_spare(dim)) {
            let rows = eliminate(&mode.rows, is_spare, &self.space.simplex)?;
            let expanded = mode.expanded;
            return self.space.and(&rows).map_or(Ok(()), |mut case| {
                case.expanded = expanded;
                self.cover_between(case, bands, covers)
            });
        }
        if let Some(&(dim, term)) = open.last() {
            let (mut mode, wide) = (mode, across_regions(relation, &term.witness));
            mode.expanded.insert(dim);
            let mut split = |cases, bands: &[Band]| {
                let visit = &mut |case| self.cover_between(case, bands, covers);
                self.splitter.split(&mode, cases, visit)
            };
            return match &term.witness {
                Witness::Exact => split(&term.cases, bands),
                Witness::Cases(cases) => split(cases, bands),
                Witness::Between(regions) => {
                    wide.iter().chain(regions).try_for_each(|(region, planes)| {
                        let band = planes
                            .each_ref()
                            .map(|plane| Linear::dim(dim).equals(plane));
                        split(region, &[bands, &[band]].concat())
                    })
                }
            };
        }
        let is_whole = |&dim: &Dim| self.is_free(dim) && is_integer(dim);
        let integers: Vec<Dim> = dims.into_iter().filter(is_whole).collect();
        self.splitter.fix_integers(mode, &integers, &mut |case| {
            let Some(rows) = self.at_every_corner(&case, bands)? else {
                return Ok(());
            };
            let rows = self.for_every_error(rows);
            if rows.iter().all(|row| self.space.simplex.implies(row)) {
                return Err(Stop::Done);
            }
            covers.push(rows);
            Ok(())
        })
    }

    /// The points at which the mode has a step with each term on either of its planes. The mode is
    /// convex, so it holds every blend of those steps. Along one term's blend, its dim passes from
    /// below the true value to above it, and by Miranda's theorem all are true at once somewhere.
    fn at_every_corner(&self, mode: &Case, bands: &[Band]) -> Result<Option<Vec<Row>>, Stop> {
        let Some((band, others)) = bands.split_first() else {
            let is_free = |dim| self.is_free(dim);
            return Ok(Some(eliminate(&mode.rows, is_free, &self.space.simplex)?));
        };
        let mut rows = Vec::new();
        for plane in band {
            self.splitter.step(mode)?;
            let corner = mode.and(std::slice::from_ref(plane));
            match corner
                .map(|corner| self.at_every_corner(&corner, others))
                .transpose()?
                .flatten()
            {
                Some(more) => rows.extend(more),
                None => return Ok(None),
            }
        }
        rows.sort();
        rows.dedup();
        Ok(Some(rows))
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
        let is_hidden = |dim| dim as usize >= relation.states && !relation.flowing.contains(&dim);
        let mut blocked = Vec::new();
        self.subtract(covers, &mut |mut rest| {
            rest.rows.extend(self.space_rows.iter().cloned());
            self.splitter.expand(rest, &mut |case| {
                let rows = eliminate(&case.rows, is_hidden, &context)?;
                blocked.push([rows.as_slice(), &relation.state_rows].concat());
                Ok(())
            })
        })?;
        Ok(blocked)
    }

    /// Visits disjoint polyhedra whose union is the space less the covers.
    pub fn subtract(&self, covers: &[Polyhedron], visit: Visit) -> Result<(), Stop> {
        self.subtract_from(self.space.clone(), covers, visit)
    }

    pub fn subtract_from(
        &self,
        whole: Case,
        covers: &[Polyhedron],
        visit: Visit,
    ) -> Result<(), Stop> {
        let mut todo = vec![(whole, covers)];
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
