//! What is printed computes the diagrams, for all codes within range.
//!
//! It walks a diagram beside the nodes or the table as the generated code reads them. Both must test
//! the same bit of the same state at each step, and the answer must unpack to the diagram's leaf.

#[cfg(test)]
mod tests;

use super::failed_check;
use crate::diagram::{Diagram, Edge};
use crate::emit::{Controller, Lookup, Packing, Slot, Table, Target};
use crate::error::Error;
use crate::model::{Kind, Model, Variable};
use crate::outcome::Outcome;

/// It needs no abstraction, so a result from the cache gets it too.
pub fn check_printed(model: &Model, outcome: &Outcome, printed: &Controller) -> Result<(), Error> {
    let (law, inputs) = (&printed.law, &model.inputs);
    let means = |answer: u64, leaf| {
        let flags = [1, law.word.region].map(|flag| answer & flag != 0);
        let (Edge::Action(mut rest) | Edge::Fringe(mut rest)) = leaf else {
            return flags == [false; 2];
        };
        let holds_action = inputs
            .iter()
            .zip(&law.word.inputs)
            .rev()
            .all(|(input, slot)| {
                let code = rest % input.codes();
                rest /= input.codes();
                holds(answer, slot, input, code)
            });
        flags == [true, matches!(leaf, Edge::Action(_))] && holds_action && rest == 0
    };
    let law = computes(
        model,
        &outcome.diagram,
        (&law.lookup, law.word.width),
        &means,
    );
    let shield = match (&outcome.shield, &printed.shield) {
        (Some(shield), Some(limits)) => {
            let means = |answer: u64, leaf| {
                let Edge::Action(index) = leaf else {
                    return answer & 1 == 0 && leaf == Edge::Outside;
                };
                let slots = inputs.iter().zip(&limits.word.inputs);
                let mut all = slots.zip(&shield.boxes[index as usize]);
                answer & 1 == 1
                    && all.all(|((input, slots), ends)| {
                        (0..2).all(|end| holds(answer, &slots[end], input, ends[end]))
                    })
            };
            computes(
                model,
                &shield.diagram,
                (&limits.lookup, limits.word.width),
                &means,
            )
        }
        (shield, limits) => shield.is_none() && limits.is_none(),
    };
    if law && shield {
        return Ok(());
    }
    let function = if law { "shield" } else { "step" };
    let cause = format!("the code of `{function}` differs from what was proved");
    Err(failed_check(model, &cause))
}

/// Whether a slot of the answer unpacks to this code of the input.
fn holds(answer: u64, slot: &Slot, input: &Variable, code: u32) -> bool {
    let zero = match input.kind {
        Kind::Int { lo, .. } => lo,
        _ => 0,
    };
    let value = i128::from(answer >> slot.shift & slot.mask) * i128::from(slot.stride);
    value + i128::from(slot.base) == i128::from(zero) + i128::from(code)
}

/// `means` says whether an answer, of this width, stands for a leaf.
fn computes(
    model: &Model,
    diagram: &Diagram,
    (lookup, width): (&Lookup, u32),
    means: &dyn Fn(u64, Edge) -> bool,
) -> bool {
    let width = (lookup.table.as_ref()).map_or(width, |table| table.answer_width().min(width));
    let mut walk = Walk {
        model,
        diagram,
        lookup,
        feeds: vec![Vec::new(); lookup.key.width as usize],
        means: &|answer, leaf| fits(answer, width) && means(answer, leaf),
        done: vec![None; diagram.tests.len()],
    };
    for (axis, (state, part)) in model.states.iter().zip(&lookup.key.parts).enumerate() {
        let Some(part) = part else { continue };
        for bit in (part.ignored..u32::BITS).take_while(|bit| 1 << bit < state.codes()) {
            if let Some(feeds) = walk
                .feeds
                .get_mut((bit - part.ignored + part.shift) as usize)
            {
                feeds.push((axis, bit));
            }
        }
    }
    // A code that is out of range starts at row 0 of a table.
    let [root, outside] = match &lookup.table {
        Some(table) => [table.root, 0].map(|row| Target::Node(row as usize)),
        None => [lookup.root, Target::Answer(lookup.outside)],
    };
    let depth = walk.depth(diagram.root, root);
    depth.is_some_and(|depth| depth <= lookup.depth) && walk.depth(Edge::Outside, outside).is_some()
}

/// What the code does at a node or a row.
enum Step {
    Answer(u64),
    /// By its position in the key, with where a clear and a set bit lead.
    Test(usize, [Target; 2]),
}

struct Walk<'a> {
    model: &'a Model,
    diagram: &'a Diagram,
    lookup: &'a Lookup,
    /// For each bit of the key, the states and the bits of their codes that can set it.
    feeds: Vec<Vec<(usize, u32)>>,
    means: &'a dyn Fn(u64, Edge) -> bool,
    /// For each test of the diagram, a place that computes it, and in how many steps.
    done: Vec<Option<(Target, u32)>>,
}

impl Walk<'_> {
    /// The most steps from `place` to an answer. `None` unless it computes `edge`.
    fn depth(&mut self, edge: Edge, place: Target) -> Option<u32> {
        let (index, position, [clear, set]) = match (edge, self.step(place)?) {
            (Edge::Test(index), Step::Test(position, next)) => (index as usize, position, next),
            (Edge::Test(_), _) | (_, Step::Test(..)) => return None,
            (leaf, Step::Answer(answer)) => return (self.means)(answer, leaf).then_some(0),
        };
        if let Some((_, depth)) = self.done[index].filter(|done| done.0 == place) {
            return Some(depth);
        }
        let test = self.diagram.tests[index];
        let (axis, bit) = (usize::from(test.axis), u32::from(test.bit));
        let feeds = (1 << bit < self.model.states[axis].codes()).then_some((axis, bit));
        if self.feeds.get(position)? != feeds.as_slice() {
            return None;
        }
        let depth = 1 + (self.depth(test.clear, clear)?).max(self.depth(test.set, set)?);
        self.done[index] = Some((place, depth));
        Some(depth)
    }

    fn step(&self, place: Target) -> Option<Step> {
        match (place, &self.lookup.table) {
            (Target::Answer(answer), _) => Some(Step::Answer(answer)),
            (Target::Node(row), Some(table)) => self.row(table, row),
            (Target::Node(node), None) => (self.lookup.nodes.get(node))
                .map(|node| Step::Test(node.position as usize, [node.clear, node.set])),
        }
    }

    /// Every walk takes the same number of steps, so a leaf is a row that leads only to itself.
    /// `None` if the code would read beyond an array or the key, or cut a number short.
    fn row(&self, table: &Table, row: usize) -> Option<Step> {
        if self.lookup.depth > 0 {
            let position = *table.positions.get(row >> table.page_bits)? as usize;
            let edge = |bit: usize| {
                let index = match table.packing {
                    Packing::Apart => 2 * row + bit,
                    Packing::Overlapping => row / 2 + ((row ^ bit) & 1),
                };
                table.edges.get(index).map(|&next| next as usize)
            };
            let (next, last) = ([edge(0)?, edge(1)?], table.last_row());
            if row as u64 > last || !fits(last, table.edge_width()) || position >= self.feeds.len()
            {
                return None;
            } else if next != [row; 2] {
                return Some(Step::Test(position, next.map(Target::Node)));
            }
        }
        // Rust masks the index, and C does not.
        let index = row >> table.packing.leaf_bits();
        let answer = *table.answers.get(index)?;
        (index & (table.answers.len() - 1) == index).then_some(Step::Answer(answer))
    }
}

fn fits(value: u64, width: u32) -> bool {
    u128::from(value) >> width == 0
}
