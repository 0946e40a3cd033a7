//! The simulator against closed forms, and against controllers that are wrong on purpose.

mod flows;
mod loops;
mod meaning;
mod steps;
mod witness;

use qks_core::internals::{Model, Options, Source};

fn model(text: &str) -> Model {
    Model::parse(Source::new("test.toml", text), &Options::default()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    let is_near = (found - expected).abs() <= 1e-10 * (1.0 + expected.abs());
    assert!(is_near, "found {found}, expected {expected}");
}
