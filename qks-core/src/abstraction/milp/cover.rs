//! The states without a successor, found without listing the modes.
//!
//! The solver is asked for a mode in each part of the space that is not yet covered, and only that
//! mode is projected. Whatever it fails to cover stays blocked.

use super::program::{Pick, Program};
use super::search::{Reading, Search};
use super::solver::Answer;
use crate::error::Diagnostic;
use crate::plant::{Case, Coverage, Polyhedron, Relation, Role, Stop};

/// Modes that may be tried in vain on one part.
const TRIES: usize = 32;

struct Cover<'a> {
    relation: &'a Relation,
    program: &'a Program,
    /// The nodes below this are the formula's. The others are the cases of terms.
    own_nodes: usize,
    search: Search<'a>,
    covers: Vec<Polyhedron>,
}

/// Polyhedra over the state that hold every state that may have no successor.
pub fn blocked(
    relation: &Relation,
    program: &Program,
    own_nodes: usize,
) -> Result<Vec<Polyhedron>, Diagnostic> {
    let mut cover = Cover {
        relation,
        program,
        own_nodes,
        search: Search::new(program, Reading::AsWritten),
        covers: Vec::new(),
    };
    match cover.complete() {
        Ok(blocked) => Ok(blocked),
        Err(Stop::Done) => Ok(Vec::new()),
        Err(Stop::TooManyModes) => Err(Diagnostic::new(format!(
            "showing that each state has a next state takes too many cases: the limit is {} for each action and value of the discrete states",
            relation.max_modes
        ))
        .help("use fewer guards that name different states, parameters or real inputs")),
        Err(stop) => Err(stop.diagnostic(relation)),
    }
}

impl Cover<'_> {
    fn complete(&mut self) -> Result<Vec<Polyhedron>, Stop> {
        loop {
            let known = self.covers.clone();
            Coverage::new(self.relation).subtract(&known, &mut |part| {
                // A cover from this round may have made the part smaller.
                match self.meets(&part, known.len()) {
                    true => Ok(()),
                    false => self.extend_into(&part),
                }
            })?;
            if self.covers.len() == known.len() {
                return Coverage::new(self.relation).uncovered(&known);
            } else if self.covers.len() > self.relation.max_modes {
                return Err(Stop::TooManyModes);
            }
        }
    }

    /// Whether a cover from the `first` on meets the part.
    fn meets(&self, part: &Case, first: usize) -> bool {
        let mut covers = self.covers[first..].iter();
        covers.any(|cover| part.simplex.and(cover).is_some())
    }

    /// Adds the covers of one mode that covers some of the part, if the solver finds one.
    fn extend_into(&mut self, part: &Case) -> Result<(), Stop> {
        let coverage = Coverage::new(self.relation);
        let required = coverage.requirement().certain_rows();
        let question = [part.rows.as_slice(), &required].concat();
        let (mut tried, first) = (Vec::new(), self.covers.len());
        while tried.len() < TRIES {
            let Answer::Mode(mut picks, _) = self.search.find(&question, None, &tried) else {
                break;
            };
            // The terms are left to the projection, which knows which of them the plant can choose.
            picks.retain(|pick| match *pick {
                Pick::Node(node) => node < self.own_nodes,
                Pick::Value(dim, _) => (self.relation.dims.get(dim as usize))
                    .is_some_and(|dim| matches!(dim.role, Role::Unknown)),
            });
            let mut rows = required.clone();
            rows.extend(picks.iter().flat_map(|&pick| self.program.rows(pick)));
            if let Some(mode) = coverage.space.and(&rows) {
                coverage.cover(mode, &mut self.covers)?;
            }
            if self.meets(part, first) {
                break;
            }
            self.covers.truncate(first);
            tried.push(picks);
        }
        Ok(())
    }
}
