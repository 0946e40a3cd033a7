//! The engine on whole models: reference counts, single features, and closed loops.

mod closed_loop;
mod continuous;
mod explanations;
mod limits;
mod nonlinear;
mod reference;
mod sensors;
mod sets;
mod settling;
mod shield;
mod slabs;
mod slack;
mod varying;

use qks_core::Verdict;
use qks_core::internals::{
    ActionId, CellId, Grid, Job, Model, Options, Source, Synthesis, guarded, to_f64,
};

pub struct Solved {
    pub model: Model,
    pub synthesis: Synthesis,
}

pub fn attempt(text: &str, bits: Option<u32>) -> Result<Solved, String> {
    let options = Options {
        bits,
        ..Options::default()
    };
    attempt_with(text, &options)
}

pub fn attempt_with(text: &str, options: &Options) -> Result<Solved, String> {
    let solved = guarded(|| {
        let job = Job::new(Source::new("model.toml", text), options)?;
        Ok(Solved {
            synthesis: job.synthesize(&|_, _| {})?,
            model: job.model,
        })
    });
    solved.map_err(|error| error.to_string())
}

#[track_caller]
pub fn solve(text: &str) -> Solved {
    attempt(text, None).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn refuses(text: &str, parts: &[&str]) {
    let error = attempt(text, None).err().expect("the model was accepted");
    for part in parts {
        assert!(error.contains(part), "no {part:?} in:\n{error}");
    }
}

/// A model whose other tables are given as dotted keys in `head`.
pub fn model(head: &str, constraints: &[&str], spec: &str) -> String {
    format!("{head}\nplant.constraints = {constraints:?}\nspec = {{ {spec} }}\n")
}

impl Solved {
    pub fn verdict(&self) -> Verdict {
        self.synthesis.outcome.summary.verdict
    }

    pub fn summary(&self) -> &qks_core::Summary {
        &self.synthesis.outcome.summary
    }

    pub fn nodes(&self) -> usize {
        self.synthesis.outcome.diagram.tests.len()
    }

    /// The codes of a state, if it is in range.
    pub fn read(&self, state: &[f64]) -> Option<Vec<u32>> {
        let code = |(variable, &x): (&qks_core::internals::Variable, &f64)| {
            let bounds = variable.bounds();
            let (lo, hi) = (to_f64(&bounds.lo), to_f64(&bounds.hi));
            let code = match variable.real() {
                Some(real) => ((x - lo) / (hi - lo) * f64::from(real.cells)) as u32,
                None => (x - lo) as u32,
            };
            (lo <= x && x <= hi).then_some(code.min(variable.codes() - 1))
        };
        self.model.states.iter().zip(state).map(code).collect()
    }

    /// The inputs that the controller sets, at their nominal values.
    pub fn control(&self, state: &[f64]) -> Option<Vec<f64>> {
        let action = self.synthesis.outcome.diagram.action(&self.read(state)?)?;
        let codes = Grid::new(&self.model.inputs).codes(action as usize);
        Some(
            self.model
                .inputs
                .iter()
                .zip(codes)
                .map(|(input, code)| to_f64(&input.cell(code).middle()))
                .collect(),
        )
    }

    pub fn is_goal_cell(&self, state: &[f64]) -> bool {
        self.read(state).is_some_and(|codes| {
            self.synthesis
                .sets
                .goal
                .contains(self.synthesis.grid.index(&codes))
        })
    }

    /// A random state within range.
    pub fn anywhere(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let value = |state: &qks_core::internals::Variable| {
            let cell = state.cell(rng.u32(..state.codes()));
            to_f64(&cell.lo) + rng.f64() * to_f64(&cell.width())
        };
        self.model.states.iter().map(value).collect()
    }
}

/// The true step of a plant, from a state and the inputs.
pub type Step<'a> = &'a dyn Fn(&[f64], &[f64], &mut fastrand::Rng) -> Vec<f64>;

/// Asserts that the abstraction holds every true step of its admissible pairs, and gives the share
/// of the pairs that are admissible and how many successors they have on average.
#[track_caller]
pub fn holds_every_step(text: &str, step: Step) -> (f64, f64) {
    use qks_core::internals::{Abstraction, BitSet, Threads, oracle};

    let solved = solve(text);
    let (model, threads) = (&solved.model, Threads::new(None));
    let oracle = oracle(model, qks_core::Engine::Lattice, threads, &|_| {}).unwrap();
    let (grid, actions) = (oracle.grid(), Grid::new(&model.inputs));
    let game = Abstraction::new(
        model,
        &*oracle,
        &BitSet::empty(grid.count()),
        threads,
        &|_| {},
    )
    .unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let (state, action) = (solved.anywhere(&mut rng), rng.usize(..actions.count()));
        let cells = model
            .inputs
            .iter()
            .zip(actions.codes(action))
            .map(|(input, code)| input.cell(code));
        let inputs: Vec<f64> = cells
            .map(|cell| to_f64(&cell.lo) + rng.f64() * to_f64(&cell.width()))
            .collect();
        let cell = grid.index(&solved.read(&state).unwrap());
        if game.admissible[action].contains(cell) {
            let next = step(&state, &inputs, &mut rng);
            let target = grid.index(
                &solved
                    .read(&next)
                    .unwrap_or_else(|| panic!("{state:?} {inputs:?} escapes to {next:?}")),
            );
            assert!(
                target == cell
                    || game
                        .successors(CellId(cell), ActionId(action))
                        .any(|to| to == target),
                "{state:?} {inputs:?} goes to {next:?}"
            );
        }
    }
    let summary = &solved.synthesis.outcome.summary;
    let pairs = summary.admissible_pairs as f64;
    (
        pairs / (grid.count() * actions.count()) as f64,
        summary.transitions as f64 / pairs,
    )
}

/// Either end of an interval, or anywhere in it.
pub fn within(rng: &mut fastrand::Rng, lo: f64, hi: f64) -> f64 {
    [lo, hi, lo + rng.f64() * (hi - lo)][rng.usize(..3)]
}
