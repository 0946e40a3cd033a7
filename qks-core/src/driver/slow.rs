//! Tells a user who has waited for an unoptimized synthesis how to make the next one fast.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A synthesis that takes longer than this is worth a longer first build.
const SLOW: Duration = Duration::from_secs(2);

/// The advice, if this run calls for it and no other in this process has given it.
pub fn advice(name: &str, cached: bool, took: Duration) -> Option<String> {
    static WAS_GIVEN: AtomicBool = AtomicBool::new(false);
    advice_at(env!("QKS_OPT_LEVEL"), name, cached, took)
        .filter(|_| !WAS_GIVEN.swap(true, Ordering::Relaxed))
}

fn advice_at(opt_level: &str, name: &str, cached: bool, took: Duration) -> Option<String> {
    (opt_level == "0" && !cached && took > SLOW).then(|| {
        format!(
            "{name}: synthesis took {:.0} s, since cargo builds qks unoptimized\n\
             help: to make it several times faster, put `opt-level = 2` under \
             `[profile.dev.build-override]` and its `release` twin in the root Cargo.toml",
            took.as_secs_f64()
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slow_unoptimized_synthesis_gets_advice() {
        let advice = |level, seconds, cached| {
            advice_at(level, "buck.toml", cached, Duration::from_secs_f64(seconds))
        };
        assert!(advice("0", 9.0, false).unwrap().contains("build-override"));
        assert_eq!(advice("2", 9.0, false), None);
        assert_eq!(advice("0", 0.5, false), None);
        assert_eq!(advice("0", 9.0, true), None);
    }
}
