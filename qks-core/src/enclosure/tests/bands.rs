use super::super::{Band, Enclosure, Request, Undefined, check_defined, enclose};
use super::*;
use crate::number::bits;

/// The bands, after checking that they tile the box as promised.
fn bands(
    text: &str,
    sides: &[Bounds],
    (gap, max_pieces, overlap): (f64, usize, bool),
) -> Result<Vec<Band>, Undefined> {
    let axes: Vec<_> = (0..).map(Var::State).zip(sides.iter().cloned()).collect();
    let request = Request {
        axes: &axes,
        gap,
        max_pieces,
        overlap,
    };
    let mut open = vec![(enclose(&parse(text), &request)?, sides.to_vec())];
    let mut bands = Vec::new();
    while let Some((enclosure, piece)) = open.pop() {
        match enclosure {
            Enclosure::Leaf(band) => {
                for ((region, side), whole) in band.region.iter().zip(&piece).zip(sides) {
                    let margin = side.width() * Rat::from(u8::from(overlap)) / Rat::from(2);
                    assert_eq!(region.lo, (&side.lo - &margin).max(whole.lo.clone()));
                    assert_eq!(region.hi, (&side.hi + &margin).min(whole.hi.clone()));
                }
                bands.push(band);
            }
            Enclosure::Cut {
                axis,
                at,
                below,
                above,
            } => {
                assert_eq!(at, piece[axis].middle());
                let (mut low, mut high) = (piece.clone(), piece);
                (low[axis].hi, high[axis].lo) = (at.clone(), at);
                open.extend([(*above, high), (*below, low)]);
            }
        }
    }
    assert!(bands.len() <= max_pieces.max(1));
    Ok(bands)
}

/// Checks a band at its corners and `count` more points. Returns the spread of the offsets there.
fn check(text: &str, band: &Band, count: usize, rng: &mut Rng) -> f64 {
    let (expr, mut lo, mut hi) = (parse(text), f64::INFINITY, f64::NEG_INFINITY);
    for point in points(&band.region, count, rng) {
        if let Some((value, error)) = truth(&expr, &point) {
            let plane = band.slopes.iter().zip(&point);
            let rest = plane.fold(value, |rest, (slope, x)| rest - slope * x);
            assert!(holds(&band.offset, &rest, &error), "{text} at {point:?}");
            (lo, hi) = (lo.min(to_f64(&rest)), hi.max(to_f64(&rest)));
        }
    }
    hi - lo
}

#[test]
fn terms_meet_the_gap_with_few_tight_short_bands() {
    let rng = &mut Rng::with_seed(6);
    for (text, bounds, gap, most) in [
        ("sin(x)", "-3.141592653589793..3.141592653589793", 0.002, 64),
        ("cos(x + 0.3)", "-20..20", 0.05, 80),
        ("tan(x)", "-1.5..1.5", 0.05, 48),
        ("atan(x)", "-50..50", 0.01, 40),
        ("tanh(3*x)", "-4..4", 0.01, 28),
        ("exp(x)", "-5..5", 0.1, 48),
        ("ln(x)", "0.001..10", 0.01, 64),
        ("sqrt(x)", "0..4", 0.005, 30),
        ("x^0.3", "0..1", 0.01, 30),
        ("sqrt(1 - x^2)", "-1..1", 0.01, 40),
        ("x*abs(x)", "-1..2", 0.01, 20),
        ("1/(1 - x + x^2)", "-5..5", 0.01, 32),
        ("x*y", "-1..1, 0..3", 0.05, 80),
        ("x/y", "-1..1, 1..3", 0.05, 28),
        ("sin(x) + y", "-3..3, -100..100", 0.01, 32),
        ("sqrt(x) + y^2", "0..1, -1..1", 0.05, 100),
        ("sqrt(x*x + y*y)", "-1..1, -1..1", 0.05, 80),
        ("x*cos(y)", "0..2, -3..3", 0.05, 128),
        ("sqrt(max(x - y, 0))", "0..1, 0..1", 0.2, 72),
    ] {
        let bands = bands(text, &sides(bounds), (gap, 4096, false)).unwrap();
        assert!(bands.len() <= most, "{text}: {} pieces", bands.len());
        for band in &bands {
            let (width, spread) = (to_f64(&band.offset.width()), check(text, band, 40, rng));
            assert!(width <= gap, "{text}: {band:?}");
            assert!(
                width <= 1.6 * spread + gap / 16.0,
                "{text}: {band:?} {spread}"
            );
            let numbers = band.slopes.iter().chain([&band.offset.lo, &band.offset.hi]);
            for number in numbers {
                let is_dyadic = number.denominator().count_ones() == 1;
                assert!(is_dyadic && bits(number) <= 26, "{text}: {band:?}");
            }
        }
    }
}

#[test]
fn one_band_is_near_the_best_possible() {
    for (text, bounds, best) in [
        ("x^2", "1..3", 1.0),
        ("sqrt(x)", "0..1", 0.25),
        ("x^3", "-1..1", 0.5),
        ("x*y", "1..3, 5..7", 2.0),
        ("abs(x)", "-1..1", 1.0),
    ] {
        let band = &bands(text, &sides(bounds), (0.0, 1, false)).unwrap()[0];
        let ratio = to_f64(&band.offset.width()) / best;
        assert!((1.0..1.8).contains(&ratio), "{text}: {ratio}");
    }
}

#[test]
fn the_widest_gap_is_cut_first() {
    let bands = bands("exp(x)", &sides("0..8"), (0.0, 50, false)).unwrap();
    let widths = || bands.iter().map(|band| to_f64(&band.offset.width()));
    assert_eq!(bands.len(), 50);
    assert!(widths().fold(0.0, f64::max) < 10.0 * widths().fold(f64::MAX, f64::min));
}

#[test]
fn odd_requests_end() {
    let count = |text, bounds, gap| Some(bands(text, &sides(bounds), (gap, 99, true)).ok()?.len());
    assert_eq!(count("sqrt(2)", "", 0.0), Some(1));
    assert_eq!(count("sin(x)", "1..1", 0.0), Some(1));
    assert_eq!(count("2*x + y", "0..1, 0..1", 0.0), Some(1));
    assert_eq!(count("sin(x)", "0..9", f64::INFINITY), Some(1));
    assert_eq!(count("sin(x)", "0..10^300", 0.1), Some(99));
    assert_eq!(count("x*y", "0..10^150, 0..10^150", 0.1), Some(99));
    assert_eq!(count("1/x", "-1..2", 0.1), None);
}

#[test]
fn random_bands_hold_every_defined_point() {
    let (rng, mut checked) = (&mut Rng::with_seed(7), 0);
    for (text, sides) in random_cases(7, 800) {
        let request = (0.1f64.powi(rng.i32(0..5)), rng.usize(1..12), rng.bool());
        let Ok(bands) = bands(&text, &sides, request) else {
            assert!(
                check_defined(&parse(&text), &over(&sides)).is_err(),
                "{text}"
            );
            continue;
        };
        for band in &bands {
            checked += usize::from(check(&text, band, 8, rng) >= 0.0);
        }
    }
    assert!(checked > 1500, "{checked}");
}
