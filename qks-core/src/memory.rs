//! Allocations that grow with the grid. Failing one is an error, not an abort.

use crate::error::Diagnostic;

pub fn exhausted() -> Diagnostic {
    Diagnostic::new("the grid cannot be allocated: there is not enough memory")
        .help("use fewer bits or fewer actions, or let the build have more memory")
}

pub fn reserve<T>(vec: &mut Vec<T>, more: usize) -> Result<(), Diagnostic> {
    vec.try_reserve(more).map_err(|_| exhausted())
}

/// Whether `bytes` could be had now.
pub fn probe(bytes: u64) -> Result<(), Diagnostic> {
    let mut trial = Vec::<u8>::new();
    reserve(&mut trial, usize::try_from(bytes).map_err(|_| exhausted())?)?;
    // An allocation that nothing uses may be optimized away.
    std::hint::black_box(&mut trial);
    Ok(())
}

/// Probes first and then asks for zeroed memory, whose pages cost nothing until they are written.
pub fn zeros(len: usize) -> Result<Vec<u32>, Diagnostic> {
    probe(4 * len as u64).map(|()| vec![0; len])
}
