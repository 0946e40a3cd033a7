//! Ends a synthesis that takes too long.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use qks_core::internals::Progress;

/// The result of `work`, unless it is still reporting progress after `time`.
///
/// The pipeline cannot be asked to stop, so the report unwinds it. That prints nothing, joins its
/// threads and frees the cache's lock, and nothing half done is kept.
pub fn within<T>(
    time: Duration,
    progress: Progress,
    work: impl FnOnce(Progress) -> T,
) -> Option<T> {
    let (start, is_stopped) = (Instant::now(), AtomicBool::new(false));
    let report = |stage, share| {
        if start.elapsed() >= time {
            is_stopped.store(true, Ordering::Relaxed);
            resume_unwind(Box::new(()));
        }
        progress(stage, share);
    };
    match catch_unwind(AssertUnwindSafe(|| work(&report))) {
        Ok(result) => Some(result),
        Err(_) if is_stopped.load(Ordering::Relaxed) => None,
        Err(panic) => resume_unwind(panic),
    }
}
