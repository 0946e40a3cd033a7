//! Tightens the range of each dim for one question, and rules out alternatives.

use super::program::Program;
use super::ranges::{Inequality, Range};

/// Passes over the whole program. Ranges are valid after any number of them.
const PASSES: usize = 12;

/// What is left of a program under one question.
pub struct Domain {
    pub ranges: Vec<Range>,
    /// The nodes that cannot hold.
    pub dead: Vec<bool>,
}

impl Domain {
    /// `None` if the program and the question certainly have no solution.
    pub fn new(program: &Program, question: &[Inequality]) -> Option<Self> {
        let (mut ranges, mut dead) = (program.ranges.clone(), vec![false; program.nodes.len()]);
        for _ in 0..PASSES {
            let before = ranges.clone();
            for inequality in question {
                inequality.tighten(&mut ranges, &program.integer)?;
            }
            tighten(program, 0, &mut ranges, &mut dead)?;
            if ranges == before {
                break;
            }
        }
        Some(Self { ranges, dead })
    }
}

/// Tightens by a node's rows, and then to the hull of the alternatives of each of its choices.
fn tighten(program: &Program, node: usize, ranges: &mut [Range], dead: &mut [bool]) -> Option<()> {
    for inequality in &program.nodes[node].inequalities {
        inequality.tighten(ranges, &program.integer)?;
    }
    for choice in &program.nodes[node].choices {
        let mut hull: Option<Vec<Range>> = None;
        for &alternative in choice {
            if dead[alternative] {
                continue;
            }
            let mut own = ranges.to_vec();
            if tighten(program, alternative, &mut own, dead).is_none() {
                dead[alternative] = true;
                continue;
            }
            for (own, other) in own.iter_mut().zip(hull.iter().flatten()) {
                (own.lo, own.hi) = (own.lo.min(other.lo), own.hi.max(other.hi));
            }
            hull = Some(own);
        }
        ranges.copy_from_slice(&hull?);
    }
    Some(())
}
