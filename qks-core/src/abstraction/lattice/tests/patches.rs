//! Patches with a motion of their own each, against points that are stepped one by one.

use fastrand::Rng;

use crate::abstraction::lattice::{LatticeEngine, layout};
use crate::abstraction::{Abstraction, Course, Hazard, Oracle, Scope, Side};
use crate::bitset::BitSet;
use crate::grid::{ActionId, CellId};
use crate::model::{Model, Source};
use crate::number::{Bounds, from_f64};
use crate::options::Options;
use crate::parallel::Threads;
use crate::plant::{Behaviour, CellBox, Patch};
use crate::polyhedra::{Dim, Linear};

const SIZES: [u32; 2] = [23, 70];

/// In its box, increment `k` is `slopes[k]·(x - corner) + shifts[k] ± width`. All are short in binary.
struct Band {
    cells: CellBox,
    slopes: [[f64; 2]; 2],
    shifts: [f64; 2],
    width: f64,
}

impl Band {
    fn patch(&self) -> Patch {
        let number = |value: f64| from_f64(value).unwrap();
        let rows = (0..2).flat_map(|k| {
            let mut rest = &Linear::dim(2 + k as Dim) - &Linear::dim(k as Dim);
            for j in 0..2 {
                let offset = &Linear::dim(j as Dim) - &Linear::constant(self.cells[j].0);
                rest = &rest - &(&offset * &number(self.slopes[k][j]));
            }
            let [lo, hi] = [-self.width, self.width].map(|it| number(self.shifts[k] + it));
            rest.within(&Bounds::new(lo, hi))
        });
        Patch {
            cells: self.cells.clone(),
            rows: rows.collect(),
        }
    }

    fn increment(&self, k: usize, point: [f64; 2]) -> f64 {
        let term = |j: usize| self.slopes[k][j] * (point[j] - f64::from(self.cells[j].0));
        term(0) + term(1) + self.shifts[k]
    }
}

fn bands(rng: &mut Rng, cells: CellBox) -> Vec<Band> {
    let axis = rng.usize(..2);
    let (first, last) = cells[axis];
    if last - first > rng.u32(..12) {
        let middle = rng.u32(first..last);
        let half = |range| {
            let mut cells = cells.clone();
            cells[axis] = range;
            bands(rng, cells)
        };
        let halves = [(first, middle), (middle + 1, last)];
        return halves.into_iter().flat_map(half).collect();
    }
    let scale = [1.0, 8.0, 32.0][rng.usize(..3)] / 256.0;
    let mut number = |size: i32| f64::from(rng.i32(-size..=size)) * scale;
    vec![Band {
        cells,
        slopes: [(); 2].map(|()| [(); 2].map(|()| number(4) / 8.0)),
        shifts: [(); 2].map(|()| number(20)),
        width: number(2).abs(),
    }]
}

fn engine(noise: f64, behaviour: Behaviour) -> (Model, LatticeEngine) {
    let text = format!(
        "state.a = {{ range = [0, 23], cells = 23, noise = {noise} }}\n\
         state.b = {{ range = [0, 70], cells = 70 }}\ninput.u = 'bool'\n\
         plant.constraints = [\"a' = a\", \"b' = b\"]\nspec = {{ objective = 'safe', initial = 'a = 1' }}"
    );
    let model = Model::parse(Source::new("model.toml", text), &Options::default()).unwrap();
    let plant = vec![behaviour; 2];
    let grid = layout(&model, &plant);
    let engine = LatticeEngine::new(&model, plant, grid, Threads::new(Some(1)), &|_| {});
    (model, engine)
}

#[test]
fn each_cell_moves_as_its_own_patch_says() {
    let (rng, threads) = (&mut Rng::with_seed(1), Threads::new(Some(1)));
    let (mut dropped, mut timed) = (0, 0);
    for noise in [0.0, 0.25, 0.0] {
        let bands = bands(rng, SIZES.map(|size| (0, size - 1)).to_vec());
        let behaviour = Behaviour {
            patches: bands.iter().map(Band::patch).collect(),
            ..Behaviour::default()
        };
        let (model, engine) = engine(noise, behaviour);
        let (grid, margins) = (engine.grid(), [noise, 0.0]);
        let nothing = BitSet::empty(grid.count());
        let game = Abstraction::new(&model, &engine, &nothing, threads, &|_| {}).unwrap();
        let advances = game.advances(&model, &engine, threads).unwrap();
        dropped += game.returns[0].without(&game.loops[0]).count();
        for band in &bands {
            let ends: Vec<[u32; 2]> = band.cells.iter().map(|&ends| ends.into()).collect();
            for cell in grid.within(&ends) {
                let codes = grid.codes(cell);
                let side = |k: usize, code: u32, share: f64| {
                    f64::from(code) - margins[k] + share * (1.0 + 2.0 * margins[k])
                };
                let at = |shares: [f64; 2]| [0, 1].map(|k| side(k, codes[k], shares[k]));
                let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(at);
                // The least and the greatest of `weight·x + increment` on one axis.
                let extremes = |k: usize, weight: f64| {
                    let values = corners.map(|it| weight * it[k] + band.increment(k, it));
                    let (lo, hi) = (
                        values.into_iter().reduce(f64::min),
                        values.into_iter().reduce(f64::max),
                    );
                    (lo.unwrap() - band.width, hi.unwrap() + band.width)
                };
                let image = [0, 1].map(|k| extremes(k, 1.0));
                let room = |k: usize| image[k].0.min(f64::from(SIZES[k]) - image[k].1);
                let room = room(0).min(room(1));
                assert!(room == 0.0 || game.admissible[0].contains(cell) == (room > 0.0));
                if !game.admissible[0].contains(cell) {
                    continue;
                }
                let mut successors: Vec<usize> =
                    game.successors(CellId(cell), ActionId(0)).collect();
                successors.extend(game.returns[0].contains(cell).then_some(cell));
                for (next, k) in successors.iter().flat_map(|&it| [(it, 0), (it, 1)]) {
                    let code = grid.code(next, k);
                    assert!(side(k, code, 0.0) <= image[k].1 && image[k].0 <= side(k, code, 1.0));
                }
                for _ in 0..8 {
                    let point = at([(); 2].map(|()| [0.0, 0.999, rng.f64()][rng.usize(..3)]));
                    let end = |k: usize| {
                        let error = if rng.bool() { band.width } else { -band.width };
                        ((point[k] + band.increment(k, point) + error) as u32).min(SIZES[k] - 1)
                    };
                    assert!(successors.contains(&grid.index(&[0, 1].map(end))));
                }
                for advance in advances.iter().filter(|it| it.cells[0].contains(cell)) {
                    let (axis, side) = (advance.axis, advance.side);
                    let (lo, hi) = extremes(axis, 0.0);
                    let least = if side == Side::Up { lo } else { -hi };
                    let exit_times = engine.exit_times(
                        ActionId(0),
                        Course::new(axis, side, Scope::Slab),
                        cell / 64,
                        1 << (cell % 64),
                    );
                    let exit_time = f64::from(exit_times.unwrap()[cell % 64]);
                    let steps = (1.0 + 2.0 * margins[axis]) / least;
                    assert!(least > 0.0 && steps < exit_time && exit_time <= steps * 1.001 + 1.0);
                    timed += 1;
                }
            }
        }
    }
    assert!(dropped > 1000 && timed > 3000, "{dropped} {timed}");
}

#[test]
fn a_patch_without_rows_steps_anywhere_and_violations_are_marked() {
    let behaviour = Behaviour {
        patches: vec![Patch {
            cells: vec![(3, 4), (60, 66)],
            rows: Vec::new(),
        }],
        violations: vec![vec![(0, 1), (0, 69)], vec![(5, 5), (7, 9)]],
        ..Behaviour::default()
    };
    let (_, engine) = engine(0.0, behaviour);
    let (grid, all) = (engine.grid(), BitSet::full(23 * 70));
    let marked = |hazard| engine.hazard(ActionId(0), hazard, &all).unwrap();
    let is_violation = |cell| matches!(grid.codes(cell)[..], [0..=1, _] | [5, 7..=9]);
    let is_loose = |cell| matches!(grid.codes(cell)[..], [3..=4, 60..=66]);
    let (violations, escapes) = (
        marked(Hazard::BetweenSamples),
        marked(Hazard::Escape(1, Side::Up)),
    );
    let game = Abstraction::optimistic(&engine, &all, Threads::new(Some(1))).unwrap();
    for cell in all.iter() {
        assert_eq!(violations.contains(cell), is_violation(cell));
        assert_eq!(escapes.contains(cell), is_loose(cell));
        let expected = if is_loose(cell) { grid.count() } else { 0 };
        assert_eq!(game.successors(CellId(cell), ActionId(0)).count(), expected);
    }
}
