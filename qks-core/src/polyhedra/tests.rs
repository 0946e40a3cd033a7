//! Random small systems, against plain Fourier–Motzkin without any pruning.

use fastrand::Rng;

use super::eliminate::project;
use super::*;
use crate::number::Rat;

const DIMS: Dim = 3;

fn random_form(rng: &mut Rng) -> Linear {
    let constant = Linear::constant(rng.i32(-4..=3));
    (0..DIMS).fold(constant, |sum, dim| {
        &sum + &(&Linear::dim(dim) * &Rat::from(rng.i32(-2..=2)))
    })
}

fn random_rows(rng: &mut Rng) -> Vec<Row> {
    let rels = [
        Rel::Equal,
        Rel::AtMost,
        Rel::AtMost,
        Rel::AtMost,
        Rel::Below,
        Rel::Below,
    ];
    (0..rng.usize(1..7))
        .map(|_| random_form(rng).row(rels[rng.usize(..rels.len())]))
        .collect()
}

fn has_point(parts: &[&[Row]]) -> bool {
    let constants = (0..DIMS).fold(parts.concat(), |rows, dim| project(&rows, dim).unwrap());
    constants.iter().all(|row| row.truth().unwrap())
}

/// Sides on a coarse lattice, so that many of them touch the polyhedron exactly.
fn random_box(rng: &mut Rng) -> Vec<Row> {
    let mut sides = Vec::new();
    for dim in 0..DIMS {
        let lo = rng.i32(-2..2);
        let (x, lo, hi) = (
            Linear::dim(dim),
            Linear::constant(lo),
            Linear::constant(lo + 1),
        );
        sides.extend([Some(lo.at_most(&x)), Some(lo.below(&x)), None][rng.usize(..3)].clone());
        sides.extend([Some(x.at_most(&hi)), Some(x.below(&hi)), None][rng.usize(..3)].clone());
    }
    sides
}

#[test]
fn the_simplex_finds_emptiness_and_bounds() {
    let mut rng = Rng::with_seed(1);
    let (mut empty, mut bounded) = (0, 0);
    for _ in 0..2000 {
        let (rows, form) = (random_rows(&mut rng), random_form(&mut rng));
        let simplex = Simplex::default().and(&rows);
        assert_eq!(simplex.is_some(), has_point(&[&rows]), "{rows:?}");
        let exceeds = |value: Rat| has_point(&[&rows, &[Linear::constant(value).below(&form)]]);
        match simplex.map(|simplex| simplex.supremum(&form)) {
            None => empty += 1,
            Some(None) => assert!(exceeds(Rat::from(1_000_000))),
            Some(Some(bound)) => {
                assert!(
                    !exceeds(bound.clone()) && exceeds(bound - Rat::ONE / Rat::from(1_000_000))
                );
                bounded += 1;
            }
        }
    }
    assert!(empty > 100 && bounded > 100);
}

#[test]
fn a_projection_keeps_exactly_the_points_that_lift() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let rows = random_rows(&mut rng);
        let shadow = eliminate(&rows, |dim| dim > 0, &Simplex::default()).unwrap();
        assert!(mentioned(&shadow).iter().all(|&dim| dim == 0));
        for twice in -6..=6 {
            let point = [Linear::dim(0).equals(&Linear::constant(Rat::from(twice) / Rat::from(2)))];
            assert_eq!(
                has_point(&[&shadow, &point]),
                has_point(&[&rows, &point]),
                "{rows:?}"
            );
        }
    }
}

#[test]
fn separators_decide_every_box() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let rows = random_rows(&mut rng);
        let separators = separators(&rows, Budget::full()).unwrap();
        for _ in 0..10 {
            let sides = random_box(&mut rng);
            let each = separators
                .iter()
                .all(|row| has_point(&[&sides, std::slice::from_ref(row)]));
            assert_eq!(each, has_point(&[&rows, &sides]), "{rows:?} {sides:?}");
        }
    }
}
