//! Sums of cuts, against the exact separators.

use fastrand::Rng;

use crate::abstraction::Course;
use crate::abstraction::lattice::combine::Combiner;
use crate::abstraction::lattice::motion::{Motion, combiner};
use crate::abstraction::lattice::piece::Piece;
use crate::abstraction::lattice::steps::Lister;
use crate::abstraction::{Listing, Scope, Side};
use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::model::{Model, Source};
use crate::number::{Bounds, Rat};
use crate::options::Options;
use crate::parallel::Threads;
use crate::polyhedra::{Budget, Dim, Linear, Row};

const STATES: usize = 3;

fn model(noise: &str) -> Model {
    let text = format!(
        "state.a = {{ range = [0, 5], cells = 5, noise = {noise} }}\n\
         state.b = {{ range = [0, 4], cells = 4 }}\nstate.c = {{ range = [0, 12], cells = 12 }}\n\
         input.u = 'bool'\nplant.constraints = [\"a' = a\", \"b' = b\", \"c' = c\"]\n\
         spec = {{ objective = 'safe', initial = 'a = 1' }}"
    );
    Model::parse(Source::new("model.toml", text), &Options::default()).unwrap()
}

/// A band on each increment, and maybe a guard. Short numbers make many ties.
fn explicit(rng: &mut Rng, denominator: i64) -> Vec<Row> {
    let mut number = |size: i64| Rat::from(rng.i64(-size..=size)) / Rat::from(denominator);
    let mut form = || {
        let terms = (0..STATES as Dim)
            .map(|dim| &(&Linear::dim(dim) - &Linear::constant(2)) * &number(denominator / 2));
        terms.fold(Linear::default(), |sum, term| &sum + &term)
    };
    let mut rows = vec![form().below(&Linear::constant(1))];
    for axis in 0..STATES as Dim {
        let increment = &Linear::dim(STATES as Dim + axis) - &Linear::dim(axis);
        let width = Rat::from(axis) / Rat::from(8);
        rows.extend((&increment - &form()).within(&Bounds::new(-&width, width)));
    }
    rows
}

/// Each step as a zero, its cell and its offset.
fn steps(motion: &Motion) -> Vec<[i64; 3]> {
    let (grid, mut listing) = (&motion.grid, Listing::default());
    let all = BitSet::full(grid.count());
    let mut lister = Lister::new(motion, 0, &all);
    lister.list(0..grid.count(), &mut listing).unwrap();
    let mut steps = Vec::new();
    for band in listing.bands {
        let from = |cell: u32| (band.lo..=band.hi).map(move |to| [0, cell.into(), to.into()]);
        steps.extend((band.first..=band.last).flat_map(from));
    }
    for image in listing.images {
        let ends = grid.codes(image.form.extent as usize);
        let is_in_box = |&cell: &usize| grid.codes(cell).iter().zip(&ends).all(|(a, b)| a <= b);
        for (bit, offset) in (0..grid.count()).filter(is_in_box).enumerate() {
            let to = i64::from(image.corner) + offset as i64;
            let cells = (image.first..=image.last)
                .filter(|_| bit >= 128 || image.form.kept >> bit & 1 != 0);
            steps.extend(cells.map(|cell| [0, cell.into(), to]));
        }
    }
    steps.sort_unstable();
    steps.dedup();
    steps
}

/// Every step, escape and drift, each as a list of numbers.
fn answers(model: &Model, piece: Piece) -> Vec<[i64; 3]> {
    let grid = Grid::new(&model.states);
    let motion = Motion::new(model, grid, vec![vec![piece]], Threads::new(Some(1)));
    let mut answers = steps(&motion);
    for (axis, side) in (0..STATES).flat_map(|axis| Side::BOTH.map(|side| (axis, side))) {
        let all = BitSet::full(motion.grid.count());
        let drifts = |scope| Course::new(axis, side, scope).drifts(&motion, 0, &all);
        let mut escapes = BitSet::empty(motion.grid.count());
        motion.paint_escapes(0, axis, side, &mut escapes);
        for (kind, cells) in (1..).zip([escapes, drifts(Scope::Cell), drifts(Scope::Slab)]) {
            let way = 2 * axis as i64 + side as i64;
            answers.extend(cells.iter().map(|cell| [kind, cell as i64, way]));
        }
    }
    answers.sort_unstable();
    answers.dedup();
    answers
}

#[test]
fn sums_of_cuts_lose_nothing_and_add_next_to_nothing() {
    let rng = &mut Rng::with_seed(1);
    let (mut exact_count, mut summed_count, mut boxed_count) = (0, 0, 0);
    for trial in 0..60 {
        let model = model(["0", "0.25", "0.013"][trial % 3]);
        let rows = explicit(rng, [4, 1_000_000_000_000_037][trial % 2]);
        let [summed, boxed] = [512, 0].map(|most| Combiner {
            states: STATES,
            moving: None,
            most,
        });
        let exact = answers(&model, Piece::exact(&rows, summed, Budget::full()).unwrap());
        let [summed, boxed] = [summed, boxed].map(|it| answers(&model, Piece::outlined(&rows, it)));
        for answer in &exact {
            let is_kept =
                summed.binary_search(answer).is_ok() && boxed.binary_search(answer).is_ok();
            assert!(is_kept, "{answer:?} of {rows:?}");
        }
        exact_count += exact.len();
        summed_count += summed.len();
        boxed_count += boxed.len();
    }
    assert!(
        summed_count <= exact_count + exact_count / 200,
        "{summed_count} {exact_count}"
    );
    assert!(
        boxed_count >= exact_count + exact_count / 10,
        "{boxed_count} {exact_count}"
    );
}

#[test]
fn stencils_and_polygons_list_the_same_steps() {
    let rng = &mut Rng::with_seed(2);
    for trial in 0..40 {
        let model = model(["0", "0.25"][trial / 2 % 2]);
        let rows = explicit(rng, [4, 1_000_000_000_000_037][trial % 2]);
        // A piece that overlaps its own copy is left to the polygons.
        let [once, twice] = [1, 2].map(|copies| {
            let pieces = (0..copies).map(|_| Piece::outlined(&rows, combiner(&model)));
            let (grid, threads) = (Grid::new(&model.states), Threads::new(Some(1)));
            steps(&Motion::new(&model, grid, vec![pieces.collect()], threads))
        });
        assert!(once == twice, "{rows:?}");
    }
}
