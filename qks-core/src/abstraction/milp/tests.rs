//! The search against a list of all the modes, and what it does when the solver gives up.

use fastrand::Rng;

use super::program::{Program, meet};
use super::search::{Reading, Search};
use super::solver::Effort;
use crate::number::{Bounds, Rat, from_f64};
use crate::plant::Formula;
use crate::polyhedra::{Dim, Linear, Rel, Row, Simplex};

const DIMS: usize = 4;

fn within(dim: usize, lo: impl Into<Rat>, hi: impl Into<Rat>) -> [Row; 2] {
    Linear::dim(dim as Dim).within(&Bounds::new(lo.into(), hi.into()))
}

/// Small numbers, so that rows often touch, on dims of very different sizes.
fn random_row(rng: &mut Rng, units: &[Rat]) -> Row {
    let mut form = Linear::constant(rng.i32(-4..=4));
    for _ in 0..rng.usize(1..=3) {
        let dim = rng.usize(..DIMS);
        let weight = [1, -1, 1, -1, 2, -3, 10_000, -100_000_000][rng.usize(..8)];
        form = &form + &(&Linear::dim(dim as Dim) * &(Rat::from(weight) / &units[dim]));
    }
    form.row([Rel::Equal, Rel::AtMost, Rel::AtMost, Rel::Below][rng.usize(..4)])
}

#[test]
fn the_search_agrees_with_a_list_of_all_modes() {
    let (mut possible, mut impossible, mut doubts) = (0, 0, 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let unit = |_| Rat::from(10).pow(rng.u8(..14).into()) / Rat::from(1_000_000);
        let units: Vec<Rat> = (0..DIMS).map(unit).collect();
        let mut program = Program::new(vec![false; DIMS]);
        let mut modes = vec![Simplex::default()];
        let mut require = |alternatives: Vec<Vec<Row>>| {
            let extended = |mode| alternatives.iter().filter_map(move |rows| meet(mode, rows));
            modes = modes.iter().flat_map(extended).collect();
            program.require(&Formula::any(alternatives.into_iter().map(Formula::rows)));
        };
        // The last dim has no bounds of its own.
        for (dim, unit) in units.iter().enumerate().take(DIMS - 1) {
            let size = unit * Rat::from([2, 4, 1_000_000][rng.usize(..3)]);
            require(vec![within(dim, -&size, size).to_vec()]);
        }
        let mut rows = || vec![random_row(rng, &units), random_row(rng, &units)];
        (0..3).for_each(|_| require(vec![rows(), rows(), rows()]));

        let mut search = Search::new(&program, Reading::AsWritten);
        for _ in 0..4 {
            let question = rows();
            let solutions: Vec<_> = modes.iter().filter_map(|it| it.and(&question)).collect();
            match (search.is_possible(&question), solutions.is_empty()) {
                (true, false) => possible += 1,
                (false, true) => impossible += 1,
                (true, true) => doubts += 1,
                (false, false) => panic!("seed {seed} lost a solution"),
            }
            let range = search.range(&question, 0);
            for solution in solutions {
                let (range, form) = (range.unwrap(), Linear::dim(0));
                assert!(from_f64(range.lo) <= solution.infimum(&form), "seed {seed}");
                assert!(
                    from_f64(range.hi) >= solution.supremum(&form),
                    "seed {seed}"
                );
            }
        }
    }
    let counts = (possible, impossible, doubts);
    assert!(
        possible > 400 && impossible > 400 && doubts < 10,
        "{counts:?}"
    );
}

#[test]
fn a_solver_that_gives_up_proves_nothing() {
    // No sum of 3s and 5s is 7, which neither intervals nor the relaxation can see.
    let weights = [3, 3, 3, 5, 5];
    let mut program = Program::new([[true; 5].as_slice(), &[false]].concat());
    let mut sum = Linear::default();
    for (dim, weight) in weights.into_iter().enumerate() {
        program.require(&Formula::rows(within(dim, 0, 1)));
        sum = &sum + &(&Linear::dim(dim as Dim) * &Rat::from(weight));
    }
    program.require(&Formula::Row(sum.equals(&Linear::dim(5))));
    let (seven, up_to_seven) = (within(5, 7, 7), within(5, 0, 7));

    let mut search = Search::new(&program, Reading::AsWritten);
    assert!(!search.is_possible(&seven));
    assert!(search.range(&up_to_seven, 5).unwrap().hi < 6.1);

    // HiGHS refuses a negative limit, which stands for any failure.
    for (nodes, seconds) in [(10_000, 0.0), (0, 60.0), (-1, 60.0)] {
        let mut search = Search::new(&program, Reading::AsWritten);
        search.effort = Effort { nodes, seconds };
        assert!(search.is_possible(&seven), "{nodes} nodes, {seconds} s");
        assert!(search.range(&up_to_seven, 5).unwrap().hi >= 7.0);
    }
}
