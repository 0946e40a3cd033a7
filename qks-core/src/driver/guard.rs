//! A safe place for the work, whoever calls.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{Builder, scope};

use crate::error::{Error, ErrorKind};
use crate::parallel::STACK_BYTES;

/// Runs `work` on a stack that is deep enough for any model within the limits, which the caller's
/// may not be, and turns a panic into an error. The thread has ended when this returns.
pub fn guarded<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let mut work = Some(work);
    let mut run = || attempt(work.take().expect("it runs once"));
    let on_thread = scope(|scope| {
        let thread = Builder::new().name("qks".into()).stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, &mut run).ok()?.join().ok()
    });
    // Where the system refuses a thread, the caller's stack is enough for most models.
    on_thread.unwrap_or_else(run).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        let message = format!(
            "qks failed inside: {}\n\
             help: this is a fault of qks and not of the model; please report it with the model",
            text.unwrap_or("a panic without a message")
        );
        Err(Error::new(ErrorKind::Bug, message))
    })
}

/// Inlined, the frames of `work` would become part of the caller's own.
#[inline(never)]
fn attempt<T>(work: impl FnOnce() -> T) -> std::thread::Result<T> {
    catch_unwind(AssertUnwindSafe(work))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let cell = std::hint::black_box(7);
        let error = guarded::<()>(|| panic!("cell {cell} is lost")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Bug);
        assert!(error.to_string().contains("cell 7 is lost"), "{error}");
    }

    #[test]
    fn deep_work_runs_for_a_caller_with_a_small_stack() {
        let deep = || Ok(std::hint::black_box(&[std::hint::black_box(1_u8); 4 << 20]).len());
        let caller = Builder::new().stack_size(128 << 10);
        let caller = caller.spawn(move || guarded(deep)).unwrap();
        assert_eq!(caller.join().unwrap(), Ok(4 << 20));
    }
}
