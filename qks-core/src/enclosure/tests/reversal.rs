//! The excess of a varying input, against a fine integration of the impulse response.

use fastrand::Rng;

use crate::enclosure::excess;
use crate::model::{Expr, Node, Span, Var};
use crate::number::{Bounds, Rat, from_f64, to_f64};

/// For each state, the areas of its response above and below zero, by the midpoint rule.
fn areas(a: &[Vec<f64>], b: &[f64]) -> Vec<[f64; 2]> {
    const STEP: f64 = 1.0 / 2000.0;
    let ahead = |from: &[f64], at: &[f64], time: f64| -> Vec<f64> {
        let rate = |row: &Vec<f64>| row.iter().zip(at).map(|(a, x)| a * x).sum::<f64>();
        let rows = a.iter().zip(from);
        rows.map(|(row, x)| x + time * rate(row)).collect()
    };
    let (mut x, mut areas) = (b.to_vec(), vec![[0.0; 2]; b.len()]);
    for _ in 0..2000 {
        let middle = ahead(&x, &x, STEP / 2.0);
        for (area, height) in areas.iter_mut().zip(&middle) {
            area[usize::from(*height < 0.0)] += height.abs() * STEP;
        }
        x = ahead(&x, &middle, STEP);
    }
    areas
}

/// The first entry of `a` is multiplied by a parameter within `doubt` of one.
fn bound(a: &[Vec<f64>], b: &[f64], doubt: f64) -> Option<Vec<f64>> {
    let numbers =
        |row: &[f64]| Vec::from_iter(row.iter().map(|x| Expr::number(from_f64(*x).unwrap())));
    let mut a: Vec<_> = a.iter().map(|row| numbers(row)).collect();
    let scaled = Node::Mul(a[0][0].clone(), Expr::var(Var::Param(0)));
    a[0][0] = Expr::new(scaled, Span::default());
    let [lo, hi] = [1.0 - doubt, 1.0 + doubt].map(|end| from_f64(end).unwrap());
    let domain = &|_| Bounds::new(lo.clone(), hi.clone());
    let found = excess(&a, &numbers(b), &Rat::ONE, domain)?;
    Some(found.iter().map(to_f64).collect())
}

#[test]
fn it_holds_the_true_excess_and_is_near_it() {
    let (rng, mut reversed) = (&mut Rng::with_seed(1), 0);
    for round in 0..60 {
        let (n, doubt) = (2 + round % 2, [0.0, 0.0, 0.2][round % 3]);
        let mut row = |size: f64| -> Vec<f64> {
            let entry = |_| f64::from(rng.u8(..4).min(1)) * size * (2.0 * rng.f64() - 1.0);
            (0..n).map(entry).collect()
        };
        let (b, a) = (row(1.0), Vec::from_iter((0..n).map(|_| row(5.0))));
        let found = bound(&a, &b, doubt).unwrap();
        for factor in [1.0 - doubt, 1.0 + doubt] {
            let mut a = a.clone();
            a[0][0] *= factor;
            for ([above, below], found) in areas(&a, &b).into_iter().zip(&found) {
                let (truth, whole) = (2.0 * above.min(below), above + below);
                assert!(truth <= found + 1e-4 * whole, "{a:?} {b:?}");
                assert!(
                    doubt > 0.0 || *found <= truth + 0.05 * whole + 1e-9,
                    "{a:?} {b:?}"
                );
                reversed += usize::from(truth > 0.05 * whole);
            }
        }
    }
    assert!(reversed > 40, "{reversed}");
}

#[test]
fn a_response_that_keeps_its_sign_has_none() {
    assert_eq!(bound(&[vec![-1e9]], &[-3.0], 0.5), Some(vec![0.0]));
    let tanks = [vec![-1e6, 1e6], vec![1e6, -1e6]];
    assert_eq!(bound(&tanks, &[1.0, 0.0], 0.3), Some(vec![0.0; 2]));
}

#[test]
fn a_bound_that_the_parameters_blow_up_is_refused() {
    let spring = [vec![-20.0, 200.0], vec![-200.0, 19.0]];
    assert!(bound(&spring, &[0.0, 1.0], 0.0).is_some());
    assert_eq!(bound(&spring, &[0.0, 1.0], 0.9), None);
}
