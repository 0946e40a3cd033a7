//! Generated files.

use std::fs;
use std::path::Path;

use crate::error::{Error, ErrorKind};

/// Writes a file and the folders above it. One that already holds `text` is left untouched, so
/// that nothing is rebuilt because of it.
pub fn write_if_changed(path: &Path, text: &str) -> Result<(), Error> {
    if path.is_file() && fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    // If this fails, so does the write, with the better message.
    _ = path.parent().map(fs::create_dir_all);
    fs::write(path, text).map_err(|cause| {
        let message = format!("cannot write `{}`: {cause}", path.display());
        Error::new(ErrorKind::Input, message)
    })
}
