//! Work on several cores, with results that do not depend on how many. No thread outlives a call.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{Builder, scope};

/// Room for the deepest recursion that the limits allow, in an unoptimized build.
pub(crate) const STACK_BYTES: usize = 32 << 20;

/// How many threads may work at once.
#[derive(Clone, Copy, Debug)]
pub struct Threads(usize);

impl Threads {
    /// `count`, else the machine's cores as far as cargo's `NUM_JOBS` allows.
    pub fn new(count: Option<usize>) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = std::env::var("NUM_JOBS")
            .ok()
            .and_then(|jobs| jobs.parse().ok());
        Self(count.unwrap_or(cores.min(jobs.unwrap_or(cores))).max(1))
    }

    pub fn count(self) -> usize {
        self.0
    }

    /// `f(0), f(1), …, f(jobs - 1)`. If the system refuses a thread, the others do its share.
    pub fn map<T: Send>(self, jobs: usize, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let next = AtomicUsize::new(0);
        let work = || {
            let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < jobs);
            std::iter::from_fn(claim)
                .map(|job| (job, f(job)))
                .collect::<Vec<_>>()
        };
        let mut results = scope(|scope| {
            let spawn = |_| {
                Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, work)
                    .ok()
            };
            let helpers: Vec<_> = (1..self.0.min(jobs)).filter_map(spawn).collect();
            let mut results = work();
            for helper in helpers {
                results.extend(
                    helper
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                );
            }
            results
        });
        results.sort_unstable_by_key(|(job, _)| *job);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// `f` of each item, in order.
    pub fn map_each<I: Send, T: Send>(self, items: Vec<I>, f: impl Fn(I) -> T + Sync) -> Vec<T> {
        let items: Vec<_> = items.into_iter().map(|it| Mutex::new(Some(it))).collect();
        let take = |job: usize| items[job].lock().ok().and_then(|mut item| item.take());
        self.map(items.len(), |job| f(take(job).expect("a job runs once")))
    }

    /// Like [`Self::map`], but gives the error of the first job that fails, and skips later jobs.
    pub fn try_map<T: Send, E: Send>(
        self,
        jobs: usize,
        f: impl Fn(usize) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let failed = AtomicUsize::new(usize::MAX);
        let attempt = |job| {
            let note = |_: &E| _ = failed.fetch_min(job, Ordering::Relaxed);
            (job < failed.load(Ordering::Relaxed)).then(|| f(job).inspect_err(note))
        };
        self.map(jobs, attempt).into_iter().flatten().collect()
    }
}
