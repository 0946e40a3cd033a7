//! A progress bar on standard error, if that is a terminal.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use qks_core::internals::{PROGRESS_DELAY, Progress, Stage};

const STEPS: u64 = 1000;
const TEMPLATE: &str = "{prefix}: {msg} [{wide_bar}] {percent:>3}% {elapsed:>4}";

/// Runs `work` under a bar called `label`, which appears if it takes long and is gone afterwards.
pub fn with_bar<T>(label: &str, work: impl FnOnce(Progress) -> T) -> T {
    with_meter(label, |meter| {
        work(&|stage: Stage, share| meter(stage.activity(), share))
    })
}

/// The same for any work, which tells what it is doing and the share of that which is done.
pub fn with_meter<T>(
    label: &str,
    work: impl FnOnce(&(dyn Fn(&'static str, f64) + Sync)) -> T,
) -> T {
    if !stderr().is_terminal() {
        return work(&|_, _| {});
    }
    let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
    let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
        .with_style(style.progress_chars("=> "))
        .with_prefix(label.to_owned());
    let (start, appear) = (Instant::now(), std::sync::Once::new());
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
