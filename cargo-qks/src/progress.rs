//! A progress bar on standard error, if that is a terminal and the user wants one.

use std::env;
use std::io::{IsTerminal, stderr};
use std::sync::Once;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use qks_core::internals::{CargoConfig, PROGRESS_DELAY, Progress, Stage};

const STEPS: u64 = 1000;
const TEMPLATE: &str = "{prefix}: {msg} [{wide_bar}] {percent:>3}% {elapsed:>4}";

/// It appears if the work takes long, and is gone afterwards.
pub struct Bar {
    pub label: String,
    pub is_quiet: bool,
}

impl Bar {
    /// Runs a synthesis under the bar.
    pub fn around<T>(self, work: impl FnOnce(Progress) -> T) -> T {
        self.meter(|meter| work(&|stage: Stage, share| meter(stage.activity(), share)))
    }

    /// The same for any work, which tells what it is doing and the share of that which is done.
    pub fn meter<T>(self, work: impl FnOnce(&(dyn Fn(&'static str, f64) + Sync)) -> T) -> T {
        if self.is_quiet || !stderr().is_terminal() || !cargo_shows_progress() {
            return work(&|_, _| {});
        }
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_prefix(self.label);
        let (start, appear) = (Instant::now(), Once::new());
        let result = work(&|activity, share| {
            bar.set_message(activity);
            bar.set_position((share * STEPS as f64) as u64);
            if start.elapsed() >= PROGRESS_DELAY {
                appear.call_once(|| {
                    // `ProgressDrawTarget::stderr` would draw nothing where `TERM` is not set.
                    let terminal = Box::new(console::Term::buffered_stderr());
                    bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(terminal, 10));
                    bar.enable_steady_tick(Duration::from_millis(100));
                });
            }
        });
        bar.finish_and_clear();
        result
    }
}

/// Cargo leaves it to a subcommand to read its settings.
fn cargo_shows_progress() -> bool {
    let config = CargoConfig::new(&env::current_dir().unwrap_or_default(), &[]);
    let is = |key, value: &str| config.get(key).is_some_and(|own| own == value);
    !is("term.quiet", "true") && !is("term.progress.when", "never")
}
