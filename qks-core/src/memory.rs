//! Allocations that grow with the grid. Failing one is an error, not an abort.

use crate::error::Diagnostic;

const HELP: &str = "use fewer bits or fewer actions, or let the build have more memory";

pub fn exhausted() -> Diagnostic {
    Diagnostic::new("the grid cannot be allocated: there is not enough memory").help(HELP)
}

/// A size as messages show it.
pub fn amount(bytes: u64) -> String {
    match bytes >> 20 {
        mebibytes @ ..1024 => format!("{} MiB", mebibytes.max(1)),
        mebibytes => format!("{:.1} GiB", mebibytes as f64 / 1024.0),
    }
}

pub fn reserve<T>(vec: &mut Vec<T>, more: usize) -> Result<(), Diagnostic> {
    vec.try_reserve(more).map_err(|_| exhausted())
}

/// Whether `bytes` could be had now.
pub fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let reserved = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve(bytes).is_ok());
    // An allocation that nothing uses may be optimized away.
    std::hint::black_box(&mut trial);
    reserved
}

/// Fails unless `bytes` could be had now.
pub fn probe(bytes: u64) -> Result<(), Diagnostic> {
    if is_available(bytes) {
        return Ok(());
    }
    let more = amount(bytes);
    let message = format!("the grid cannot be allocated: it needs at least {more} more memory");
    Err(Diagnostic::new(message).help(HELP))
}

/// Probes first and then asks for zeroed memory, whose pages cost nothing until they are written.
pub fn zeros(len: usize) -> Result<Vec<u32>, Diagnostic> {
    probe(4 * len as u64).map(|()| vec![0; len])
}
