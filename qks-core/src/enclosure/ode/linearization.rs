//! The rates on a box, as an affine part plus an interval.
//!
//! Each step is a line in its operands, give or take a rest. Going backward, each rate becomes a
//! line in the variables, give or take the rests, each weighed by how much its step bears on it.

use super::float::{
    EPSILON, HUGE, TINY, around, ball, clear, join, larger, meet, rounding, size, smaller,
};
use super::line::line;
use super::reading::{Case, Facts, Reader, Side};
use super::system::{Instruction, System, bit};
use crate::enclosure::interval::Interval;
use crate::enclosure::op::Op;

/// On its box, rate `i` is within `spread[i]` of row `i` times `(x - centre, 1)`.
#[derive(Clone)]
pub struct Linearization {
    pub centre: Vec<f64>,
    pub rows: Vec<f64>,
    pub spread: Vec<f64>,
    pub rates: Vec<Interval>,
    /// By rate and variable, how much of twice the spread comes from the width of that variable.
    /// It only steers.
    pub blame: Vec<f64>,
}

impl Linearization {
    pub fn new(system: &System) -> Self {
        let (n, m) = (system.moving, system.variables());
        Self {
            centre: vec![0.0; m],
            rows: vec![0.0; n * (m + 1)],
            spread: vec![0.0; n],
            rates: vec![Interval::ZERO; n],
            blame: vec![0.0; n * m],
        }
    }

    /// Rate `i` by its row alone, on a part of the box.
    pub fn rate(&self, i: usize, part: &[Interval]) -> Interval {
        self.rate_with(i, part, part[i])
    }

    /// The same with `own` in place of the side of axis `i`.
    pub fn rate_with(&self, i: usize, part: &[Interval], own: Interval) -> Interval {
        let (centre, m) = (&self.centre[..], part.len());
        let row = &self.rows[i * (m + 1)..];
        let (mut sum, mut radius, mut sizes, mut j) = (row[m], self.spread[i], size(row[m]), 0);
        while j < m {
            if row[j] != 0.0 {
                let (at, reach) = ball(if j == i { own } else { part[j] });
                let term = row[j] * (at - centre[j]);
                (sum, sizes) = (sum + term, sizes + size(term));
                radius += size(row[j]) * reach;
            }
            j += 1;
        }
        around(sum, radius + rounding(m) * (sizes + radius))
    }

    /// Moves the other rates' slopes in an axis into their spreads, given that it stays in `side`.
    /// An axis that sticks has a wide spread, which would else pass to them through those slopes.
    pub fn release(&mut self, axis: usize, side: Interval, m: usize) {
        let reach = (side - Interval::point(self.centre[axis])).magnitude();
        for (i, spread) in self.spread.iter_mut().enumerate() {
            if i != axis {
                let slope = std::mem::take(&mut self.rows[i * (m + 1) + axis]);
                *spread = (*spread + size(slope) * reach) * (1.0 + rounding(0));
            }
        }
    }
}

/// A step is within `error` of `at + shift + first·(a - a.at) + second·(b - b.at)`.
#[derive(Clone, Copy, Default)]
struct Node {
    at: f64,
    radius: f64,
    first: f64,
    second: f64,
    shift: f64,
    error: f64,
    /// The slope of the rate at hand in this step.
    weight: f64,
    blame: f64,
}

/// One rate in one case. `numbers` holds its slopes, centres and radii from `start` on.
#[derive(Clone, Copy)]
struct AffineBound {
    axis: usize,
    value: f64,
    spread: f64,
    /// The share of the box that the case covers.
    share: f64,
    start: usize,
    /// The variables that decide whether the case applies.
    deciders: u64,
}

/// Makes linearizations, and keeps its buffers between them.
pub struct Linearizer<'a> {
    system: &'a System,
    nodes: Vec<Node>,
    bounds: Vec<AffineBound>,
    numbers: Vec<f64>,
}

impl<'a> Linearizer<'a> {
    pub fn new(system: &'a System) -> Self {
        let node = |fixed: &Option<Interval>| {
            let (at, radius) = ball(fixed.unwrap_or(Interval::ZERO));
            Node {
                at,
                radius,
                ..Node::default()
            }
        };
        Self {
            system,
            nodes: system.fixed.iter().map(node).collect(),
            bounds: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Fills `linearization`, if the facts say that all is defined.
    pub fn fit(
        &mut self,
        reader: &mut Reader,
        (whole, sides): (&[Interval], &[Side]),
        linearization: &mut Linearization,
    ) -> Facts {
        self.bounds.clear();
        self.numbers.clear();
        clear(&mut linearization.blame);
        let mut facts = reader.read(whole, sides, &mut |case| {
            self.add(case, whole, &mut linearization.blame)
        });
        let (centre, mut j) = (&mut linearization.centre[..], 0);
        while j < whole.len() {
            centre[j] = ball(whole[j]).0;
            j += 1;
        }
        let mut axis = 0;
        while axis < self.system.moving && facts.is_defined() {
            self.unite(axis, linearization);
            let rate = linearization.rate(axis, whole);
            facts.overflow = !(rate.lo > -HUGE && rate.hi < HUGE);
            linearization.rates[axis] = meet(rate, reader.rates[axis]);
            axis += 1;
        }
        facts
    }

    fn add(&mut self, case: &Case, whole: &[Interval], blame: &mut [f64]) {
        let (code, m) = (&case.program.code[..], whole.len());
        let (nodes, mut deciders, mut next) = (&mut self.nodes[..], 0, 0);
        while next < code.len() {
            let it = &code[next];
            nodes[it.step] = node(it, nodes, case.values);
            if it.test.is_some() && case.values[it.step].holds(0.0) {
                deciders |= self.system.depends[it.step];
            }
            next += 1;
        }
        let (mut share, mut j) = (1.0, 0);
        while j < m {
            let (part, whole) = (case.part[j].hi - case.part[j].lo, whole[j].hi - whole[j].lo);
            if part < 0.999 * whole {
                share *= part / whole;
                deciders |= bit(j);
            }
            j += 1;
        }
        for &(axis, root) in &case.program.rates {
            let start = self.numbers.len();
            self.numbers.resize(start + 3 * m, 0.0);
            let numbers = &mut self.numbers[start..];
            let blame = &mut blame[axis * m..][..m];
            let (value, mut spread) = backward(case, root, nodes, numbers, blame, whole);
            // A slope would be carried across time, as if the disturbance kept its value.
            for &j in &self.system.varying {
                let slope = std::mem::take(&mut numbers[j]);
                spread = (spread + size(slope) * numbers[2 * m + j]) * (1.0 + rounding(0));
            }
            self.bounds.push(AffineBound {
                axis,
                value,
                spread,
                share: share + 1e-9,
                start,
                deciders,
            });
        }
    }

    /// One row that holds all the affine bounds of an axis, and so their convex hull.
    fn unite(&self, axis: usize, linearization: &mut Linearization) {
        let (bounds, centre) = (&self.bounds[..], &linearization.centre[..]);
        let (m, all) = (centre.len(), &self.numbers[..]);
        let row = &mut linearization.rows[axis * (m + 1)..][..m + 1];
        let (mut total, mut k) = (0.0, 0);
        clear(row);
        while k < bounds.len() {
            if bounds[k].axis == axis {
                total += bounds[k].share;
                let (share, mut j) = (bounds[k].share / total, 0);
                while j < m {
                    row[j] += share * (all[bounds[k].start + j] - row[j]);
                    j += 1;
                }
            }
            k += 1;
        }
        let (mut hull, mut widest, mut deciders) = (Interval::new(HUGE, -HUGE), 0.0, 0);
        k = 0;
        while k < bounds.len() {
            let bound = &bounds[k];
            k += 1;
            if bound.axis != axis {
                continue;
            }
            let (mut value, mut spread, mut sizes) = (bound.value, bound.spread, size(bound.value));
            let mut j = 0;
            while j < m {
                let at = bound.start + j;
                let term = row[j] * (centre[j] - all[at + m]);
                value += term;
                spread += size(all[at] - row[j]) * all[at + 2 * m];
                sizes += size(term) + size(row[j] * all[at + m]);
                j += 1;
            }
            let spread = spread + rounding(m) * (sizes + spread) + TINY;
            let is_finite = size(value) + spread < HUGE;
            hull = join(hull, around(value, spread));
            if !is_finite {
                hull = Interval::new(-2.0 * HUGE, 2.0 * HUGE);
            }
            (widest, deciders) = (larger(widest, bound.spread), deciders | bound.deciders);
        }
        (row[m], linearization.spread[axis]) = ball(hull);
        let jump = 2.0 * larger(linearization.spread[axis] - widest, 0.0);
        let mut j = 0;
        while deciders != 0 && j < m {
            if deciders & bit(j) != 0 {
                linearization.blame[axis * m + j] += jump / deciders.count_ones() as f64;
            }
            j += 1;
        }
    }
}

#[inline(always)]
fn node(it: &Instruction, nodes: &[Node], values: &[Interval]) -> Node {
    let (a, b, (at, radius)) = (&nodes[it.a], &nodes[it.b], ball(values[it.step]));
    let (first, second, middle, error) = match it.op {
        Op::Axis(_) => (0.0, 0.0, at, 0.0),
        Op::Number(_) => (0.0, 0.0, at, radius),
        Op::Add => (1.0, 1.0, a.at + b.at, 0.0),
        Op::Mul => (b.at, a.at, a.at * b.at, a.radius * b.radius),
        op => {
            let line = line(op, it.is_unary, values[it.a], values[it.b], values[it.step]);
            let (middle, error) = ball(line.rest);
            (line.first, line.second, middle, error)
        }
    };
    Node {
        at,
        radius,
        first,
        second,
        shift: middle - at,
        error: error + EPSILON * (size(middle) + size(at)),
        weight: 0.0,
        blame: 0.0,
    }
}

/// The value and spread of the step `root`. Fills `numbers` with its slopes, and with the centres
/// and radii of the variables.
fn backward(
    case: &Case,
    root: usize,
    nodes: &mut [Node],
    numbers: &mut [f64],
    blames: &mut [f64],
    whole: &[Interval],
) -> (f64, f64) {
    let (code, constants, m) = (
        &case.program.code[..],
        &case.program.constants[..],
        blames.len(),
    );
    let (mut value, mut spread, mut sizes) = (nodes[root].at, 0.0, size(nodes[root].at));
    nodes[root].weight = 1.0;
    let mut next = code.len();
    while next > 0 {
        next -= 1;
        let it = &code[next];
        let node = nodes[it.step];
        if node.weight == 0.0 && node.blame == 0.0 {
            continue;
        }
        (nodes[it.step].weight, nodes[it.step].blame) = (0.0, 0.0);
        let (weight, own) = (size(node.weight), size(node.weight) * node.error);
        spread += own;
        if let Op::Axis(axis) = it.op {
            let term = node.weight * (ball(case.part[axis]).0 - node.at);
            (value, sizes) = (value + term, sizes + size(term));
            numbers[axis] = node.weight;
            blames[axis] = larger(blames[axis], node.blame);
            continue;
        }
        let by_a = size(node.first) * nodes[it.a].radius;
        let by_b = size(node.second) * nodes[it.b].radius;
        value += node.weight * node.shift;
        sizes += weight * (size(node.shift) + by_a + by_b);
        if matches!(it.op, Op::Number(_)) {
            continue;
        }
        nodes[it.a].weight += node.weight * node.first;
        nodes[it.b].weight += node.weight * node.second;
        let (to_a, to_b) = match it.op {
            Op::Add | Op::Mul => {
                let share = smaller(by_a / (by_a + by_b + TINY), 1.0);
                (own + share * node.blame, own + (1.0 - share) * node.blame)
            }
            _ if it.is_unary => (2.0 * own + node.blame, 0.0),
            _ => {
                let (a, b) = (nodes[it.a].radius, nodes[it.b].radius);
                let (share, all) = (a / (a + b + TINY), 2.0 * own + node.blame);
                (share * all, (1.0 - share) * all)
            }
        };
        nodes[it.a].blame += to_a;
        nodes[it.b].blame += to_b;
    }
    while next < constants.len() {
        let node = &mut nodes[constants[next]];
        spread += size(node.weight) * node.radius;
        (node.weight, node.blame) = (0.0, 0.0);
        next += 1;
    }
    let mut j = 0;
    while j < m {
        let (at, radius) = ball(case.part[j]);
        match case.shifts[j] {
            Some(shift) => (numbers[m + j], numbers[2 * m + j]) = (at + shift, radius),
            None => {
                // The reading and the variable are no longer tied, so the slope is lost.
                spread += size(numbers[j]) * radius;
                blames[j] += 2.0 * size(numbers[j]) * radius;
                numbers[j] = 0.0;
                (numbers[m + j], numbers[2 * m + j]) = ball(whole[j]);
            }
        }
        j += 1;
    }
    (value, spread + rounding(2 * code.len()) * (sizes + spread))
}
