//! Numbers as people write them.

use crate::number::{Rat, show, to_f64};

/// The decimal that a user would type for `value`, so that ten branches of 0.1 ns take 1 ns.
pub fn shortest_decimal(value: f64) -> Option<Rat> {
    let text = value.to_string();
    let decimals = text.split_once('.').map_or(0, |(_, tail)| tail.len());
    let fraction = format!("{}/1{}", text.replace('.', ""), "0".repeat(decimals));
    fraction.parse().ok()
}

/// An upper bound, to six digits. They are rounded up, so that it stays one.
pub fn at_least(value: &Rat) -> String {
    show(to_f64(&round_up(value)))
}

pub fn at_most(value: &Rat) -> String {
    show(to_f64(&-round_up(&-value)))
}

/// To six digits.
pub fn round_up(value: &Rat) -> Rat {
    let digits = |number: String| number.trim_start_matches('-').len() as isize;
    let (above, below) = (
        value.numerator().to_string(),
        value.denominator().to_string(),
    );
    // A power of ten that leaves seven digits or more, and then one that leaves six.
    let ten = Rat::from(10);
    let mut unit = ten.pow(digits(above) - digits(below) - 7);
    while digits((value / &unit).trunc().to_string()) > 6 {
        unit *= &ten;
    }
    Rat::from((value / &unit).ceil()) * unit
}

#[test]
fn a_bound_is_shown_on_its_safe_side() {
    let shown = |fraction: &str| {
        let value = fraction.parse().unwrap();
        [at_most(&value), at_least(&value)]
    };
    assert_eq!(shown("1/3"), ["0.333333", "0.333334"]);
    assert_eq!(shown("-2000/3"), ["-666.667", "-666.666"]);
    assert_eq!(shown("27/10"), ["2.7", "2.7"]);
    assert_eq!(shown("9999995"), ["9999990", "1e7"]);
    assert_eq!(shown("0"), ["0", "0"]);
}
