//! Models and outcomes that no synthesis gave, to reach every shape of generated code.

use fastrand::Rng;
use qks_core::internals::{Diagram, Edge, Grid, Model, Options, Outcome, Shield, Test, Variable};

use super::parse;

pub const FLAG: &str = "\"bool\"";

/// A model that is of interest only for its variables, each given as a name and a declaration.
pub fn with_variables(states: &[(&str, &str)], inputs: &[(&str, &str)]) -> Model {
    let table = |variables: &[(&str, &str)]| -> String {
        let line = |(name, kind): &(&str, &str)| format!("\"{name}\" = {kind}\n");
        variables.iter().map(line).collect()
    };
    let still = |(name, _): &(&str, &str)| format!("\"{name}' = {name}\",");
    let text = format!(
        "period = 0.001\n[state]\n{}[input]\n{}[plant]\nconstraints = [{}]\n\
         [spec]\ninitial = \"{first} = {first}\"\ngoal = \"{first} = {first}\"\n",
        table(states),
        table(inputs),
        states.iter().map(still).collect::<String>(),
        first = states[0].0,
    );
    parse(text, &Options::default())
}

/// How many codes one cell, or one action, of the proof covers.
fn run_length(variable: &Variable) -> u32 {
    (variable.codes() / variable.proof_cells()).max(1)
}

/// A law with a fringe, a shield and a bound on the steps, with up to `width` nodes for each bit.
pub fn invented(model: &Model, width: usize) -> Outcome {
    let mut rng = Rng::with_seed(model.states.len() as u64);
    let actions = Grid::new(&model.inputs).count() as u32;
    let mut leaves = vec![Edge::Action(actions - 1), Edge::Outside, Edge::Fringe(0)];
    for _ in 0..width.min(20) {
        let leaf = [Edge::Action, Edge::Action, Edge::Fringe][rng.usize(..3)];
        leaves.push(leaf(rng.u32(..actions)));
    }
    let mut outcome = Outcome::EMPTY;
    outcome.diagram = diagram(&model.states, leaves, width, &mut rng);
    outcome.shield = Some(shield(model, &outcome.diagram, &mut rng));
    outcome.summary.max_steps_to_goal = Some(u64::MAX);
    outcome
}

/// The states' bits take turns, from the highest to the lowest that the proof has.
fn diagram(states: &[Variable], leaves: Vec<Edge>, width: usize, rng: &mut Rng) -> Diagram {
    let mut levels = Vec::new();
    for bit in 0..16 {
        let has = |state: &Variable| (run_length(state)..state.codes()).contains(&(1 << bit));
        let axes = (0..states.len()).filter(|&axis| has(&states[axis]));
        levels.extend(axes.map(|axis| (axis as u8, bit)));
    }
    let (mut tests, mut below) = (Vec::new(), leaves.clone());
    for (done, &(axis, bit)) in levels.iter().enumerate() {
        let count = width.min(1 << (levels.len() - 1 - done).min(20));
        let mut edges: Vec<_> = below.iter().copied().cycle().take(2 * count).collect();
        if count > 2 {
            edges[2 * count - 1] = leaves[rng.usize(..leaves.len())];
        }
        rng.shuffle(&mut edges);
        below.clear();
        for &[clear, set] in edges.as_chunks().0 {
            below.push(Edge::Test(tests.len() as u32));
            tests.push(Test {
                axis,
                bit,
                clear,
                set,
            });
        }
    }
    let root = below[0];
    reachable(&Diagram { tests, root })
}

/// Without the tests that nothing leads to.
fn reachable(diagram: &Diagram) -> Diagram {
    fn copy(edge: Edge, from: &[Test], to: &mut Vec<Test>, known: &mut [Option<Edge>]) -> Edge {
        let Edge::Test(index) = edge else { return edge };
        known[index as usize].unwrap_or_else(|| {
            let mut test = from[index as usize];
            [test.clear, test.set] = [test.clear, test.set].map(|e| copy(e, from, to, known));
            to.push(test);
            *known[index as usize].insert(Edge::Test(to.len() as u32 - 1))
        })
    }
    let (mut tests, mut known) = (Vec::new(), vec![None; diagram.tests.len()]);
    let root = copy(diagram.root, &diagram.tests, &mut tests, &mut known);
    Diagram { tests, root }
}

/// A box of its own around each action of the law.
fn shield(model: &Model, law: &Diagram, rng: &mut Rng) -> Shield {
    let (actions, mut boxes, mut diagram) = (Grid::new(&model.inputs), Vec::new(), law.clone());
    let edges = diagram
        .tests
        .iter_mut()
        .flat_map(|t| [&mut t.clear, &mut t.set]);
    for edge in edges.chain([&mut diagram.root]) {
        if let Edge::Action(action) | Edge::Fringe(action) = *edge {
            let around = |(input, code): (&Variable, u32)| {
                let run = run_length(input);
                let (first, last) = (
                    rng.u32(..=code / run),
                    rng.u32(code / run..input.codes() / run),
                );
                [first * run, last * run + run - 1]
            };
            let codes = model.inputs.iter().zip(actions.codes(action as usize));
            *edge = Edge::Action(boxes.len() as u32);
            boxes.push(codes.map(around).collect());
        }
    }
    Shield { diagram, boxes }
}
