//! What the final diagrams do, as sets of readings and of cells.

use std::collections::BTreeMap;

use super::Fault;
use super::readings::cells_giving;
use crate::bitset::BitSet;
use crate::diagram::{Diagram, Edge};
use crate::outcome::Shield;
use crate::parallel::Threads;
use crate::proof::{Actuator, Readings, Sensor};

const READINGS_FOR_EACH_JOB: usize = 1 << 14;

/// The behaviour of the emitted functions.
pub struct Emitted {
    /// For each action, the readings at which `step` gives it.
    pub answers: Vec<Readings>,
    /// Where `step` or the shield gives nothing.
    pub unanswered: Readings,
    /// Where `controllable_region` is true.
    pub controllable: Readings,
    /// For each action, the cells in which `step` may give it.
    pub applied: Vec<BitSet>,
    /// The same for the shield, whatever is proposed. Empty without one.
    pub passed: Vec<BitSet>,
}

fn fault(reason: &'static str) -> Fault {
    Fault::new(0, reason)
}

impl Emitted {
    pub fn new(
        diagram: &Diagram,
        sensor: &Sensor,
        actuator: &Actuator,
        threads: Threads,
    ) -> Result<Self, Fault> {
        let none = || sensor.no_readings();
        let mut answers: Vec<Readings> = (0..actuator.actions.count()).map(|_| none()).collect();
        let (mut unanswered, mut controllable) = (none(), none());
        for (leaf, readings) in leaves(diagram, sensor, threads)? {
            let (Edge::Action(raw) | Edge::Fringe(raw)) = leaf else {
                unanswered = readings;
                continue;
            };
            let codes = actuator.raw.codes(raw as usize).into_iter();
            let actions = covering(actuator, &Vec::from_iter(codes.map(|code| [code; 2])))
                .filter(|_| (raw as usize) < actuator.raw.count());
            answers[actions.ok_or(fault("the action does not exist"))?[0]].add(&readings);
            if leaf == Edge::Action(raw) {
                controllable.add(&readings);
            }
        }
        let applied = threads.map(answers.len(), |action| {
            cells_giving(sensor, &answers[action])
        });
        Ok(Self {
            answers,
            unanswered,
            controllable,
            applied,
            passed: Vec::new(),
        })
    }

    /// For each action, the cells in which it may reach the plant.
    pub fn possible(&self) -> &[BitSet] {
        match self.passed.is_empty() {
            true => &self.applied,
            false => &self.passed,
        }
    }

    pub fn add_shield(
        &mut self,
        shield: &Shield,
        sensor: &Sensor,
        actuator: &Actuator,
        threads: Threads,
    ) -> Result<(), Fault> {
        let mut passes: Vec<Readings> = self.answers.iter().map(|_| sensor.no_readings()).collect();
        let mut unanswered = sensor.no_readings();
        for (leaf, readings) in leaves(&shield.diagram, sensor, threads)? {
            let (Edge::Action(index) | Edge::Fringe(index)) = leaf else {
                unanswered = readings;
                continue;
            };
            let actions = shield
                .boxes
                .get(index as usize)
                .and_then(|limits| covering(actuator, limits));
            for action in actions.ok_or(fault("the shield's box does not exist"))? {
                passes[action].add(&readings);
            }
        }
        let holds_law = self
            .answers
            .iter()
            .zip(&passes)
            .all(|(law, passes)| law.0.is_subset(&passes.0));
        if unanswered != self.unanswered || !holds_law {
            return Err(fault("the shield does not pass what `step` gives"));
        }
        self.passed = threads.map(passes.len(), |action| cells_giving(sensor, &passes[action]));
        Ok(())
    }
}

/// The proof's actions that cover a box of raw codes. `None` if it is no such box.
fn covering(actuator: &Actuator, limits: &[[u32; 2]]) -> Option<Vec<usize>> {
    let (raw, grid) = (actuator.raw.sizes(), &actuator.actions);
    let mut actions = (limits.len() == raw.len()).then(|| vec![0])?;
    for (input, ends) in limits.iter().enumerate() {
        let [lo, hi] = ends.map(|code| code as usize / (raw[input] / grid.sizes()[input]));
        if ends[0] > ends[1] || hi >= grid.sizes()[input] {
            return None;
        }
        let along = |&action| (lo..=hi).map(move |code| action + code * grid.strides()[input]);
        actions = actions.iter().flat_map(along).collect();
    }
    Some(actions)
}

/// The readings that lead to each leaf.
fn leaves(
    diagram: &Diagram,
    sensor: &Sensor,
    threads: Threads,
) -> Result<BTreeMap<Edge, Readings>, Fault> {
    let (grid, ignored) = (&sensor.readings, &sensor.ignored_bits);
    if diagram
        .tests
        .iter()
        .any(|test| test.bit < ignored[test.axis as usize])
    {
        return Err(fault("the diagram tells apart codes that the proof joins"));
    }
    let fastest = grid.order()[grid.sizes().len() - 1];
    let length = grid.sizes()[fastest];
    let jobs = threads.map(grid.count().div_ceil(READINGS_FOR_EACH_JOB), |job| {
        let mut first = job * READINGS_FOR_EACH_JOB;
        let (end, mut codes, mut runs) = (
            grid.count().min(first + READINGS_FOR_EACH_JOB),
            grid.codes(first),
            Vec::new(),
        );
        while first < end {
            let (leaf, alike) = look_up(diagram, &codes, ignored, fastest);
            let count = alike.min(length - codes[fastest] as usize).min(end - first);
            first += count;
            match runs.last_mut() {
                Some((last, until)) if *last == leaf => *until = first,
                _ => runs.push((leaf, first)),
            }
            codes[fastest] += count as u32;
            if codes[fastest] as usize == length {
                codes = grid.codes(first);
            }
        }
        runs
    });
    let (mut leaves, mut first) = (BTreeMap::new(), 0);
    for (leaf, end) in jobs.into_iter().flatten() {
        leaves
            .entry(leaf)
            .or_insert_with(|| sensor.no_readings())
            .0
            .insert_range(first, end - 1);
        first = end;
    }
    Ok(leaves)
}

/// The diagram's leaf, and how many readings from here on along `axis` take the same path to it.
fn look_up(diagram: &Diagram, codes: &[u32], ignored: &[u8], axis: usize) -> (Edge, usize) {
    let (tests, mut edge, mut lowest) = (diagram.tests.as_slice(), diagram.root, u16::BITS as u8);
    while let Edge::Test(index) = edge {
        let test = &tests[index as usize];
        let bit = test.bit - ignored[test.axis as usize];
        if test.axis as usize == axis && bit < lowest {
            lowest = bit;
        }
        edge = if codes[test.axis as usize] >> bit & 1 == 0 {
            test.clear
        } else {
            test.set
        };
    }
    (edge, (1 << lowest) - codes[axis] as usize % (1 << lowest))
}
