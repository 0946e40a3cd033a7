//! Files that are written as a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use qks_core::Error;

use crate::output::bad_input;
use crate::target;

/// Finds before the work that `path` is a folder, or would replace the model.
pub fn check(path: &Path, model: &Path) -> Result<(), Error> {
    let is_model =
        fs::canonicalize(path).is_ok_and(|own| fs::canonicalize(model).is_ok_and(|its| own == its));
    let cause = match (is_model, path.is_dir() || path.file_name().is_none()) {
        (true, _) => "it is the model",
        (_, true) => "it is a folder",
        _ => return Ok(()),
    };
    Err(bad_input(format!(
        "cannot write `{}`: {cause}\nhelp: give the file a name of its own",
        path.display()
    )))
}

/// Creates `path` and the folders above it, for `fill`. A pipe whose reader has gone is no error.
pub fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    path.parent().into_iter().for_each(target::prepare);
    // If this fails, so does the creation, with the better message.
    _ = path.parent().map(fs::create_dir_all);
    let written = File::create(path).map(BufWriter::new).and_then(|mut file| {
        fill(&mut file)?;
        file.flush()
    });
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(bad_input(format!(
            "cannot write `{}`: {cause}",
            path.display()
        ))),
        _ => Ok(()),
    }
}
