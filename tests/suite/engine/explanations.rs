//! What a failed verdict blames.

use super::attempt;
use crate::support::model_text;

#[test]
fn a_grid_that_is_too_coarse_is_not_blamed_on_a_range() {
    for bits in [6, 7, 8] {
        let losses = attempt(&model_text("buck"), Some(bits))
            .unwrap()
            .synthesis
            .losses;
        assert!(
            losses[0].cause.contains("too small for the cell"),
            "{}",
            losses[0].cause
        );
        assert!(losses[0].advice.contains("more bits"));
    }
}

#[test]
fn a_start_that_is_too_fast_is_blamed_on_the_range() {
    let text = model_text("pendulum").replace("abs(omega) <= 3", "abs(omega) <= 4");
    let losses = attempt(&text, Some(9)).unwrap().synthesis.losses;
    assert!(
        losses
            .iter()
            .any(|loss| loss.cause.contains("leave the range of `omega`"))
    );
    assert!(losses.iter().all(|loss| !loss.cause.contains("too small")));
}
