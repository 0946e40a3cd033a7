//! A file to a [`Source`].

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::encoding::decode;
use crate::error::{Diagnostic, Error, Source, nearest, quote};
use crate::limits::FILE_BYTES;

impl Source {
    /// Reads the file at `path`, which messages will call `name`.
    pub fn read(path: &Path, name: &str) -> Result<Self, Error> {
        let fail = |fault| Error::in_model(&Self::new(name, ""), &[fault]);
        let bytes = read_bounded(path).map_err(|error| fail(unreadable(path, &error)))?;
        if bytes.len() > FILE_BYTES {
            return Err(fail(too_large()));
        }
        Self::from_bytes(name, &bytes)
    }

    /// Decodes the contents of a file.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        decode(name, bytes)
    }
}

/// Stops just past the limit, since a device or a pipe may never end.
fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let shown = path.display().to_string().replace('\n', "\\n");
    if path.is_dir() {
        return Diagnostic::new(format!(
            "cannot read the model `{shown}`: it is a directory"
        ))
        .help("name the `.toml` file inside it");
    }
    let help = similar_file(path).map_or_else(
        || "check the path, and that the file may be read".to_owned(),
        |name| format!("did you mean {}?", quote(&name)),
    );
    Diagnostic::new(format!("cannot read the model `{shown}`: {error}")).help(help)
}

/// A model beside the missing `path` with nearly its name.
fn similar_file(path: &Path) -> Option<String> {
    const SEARCHED: usize = 1000;
    let wanted = path.file_name().filter(|_| !path.exists())?.to_str()?;
    let mut names: Vec<String> = (Path::new(".").join(path).parent()?.read_dir().ok()?)
        .take(SEARCHED)
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter_map(|name| name.strip_suffix(".toml").map(str::to_owned))
        .collect();
    names.sort();
    let stem = wanted.strip_suffix(".toml").unwrap_or(wanted);
    nearest(stem, names.iter().map(String::as_str)).map(|stem| format!("{stem}.toml"))
}

pub fn too_large() -> Diagnostic {
    Diagnostic::new(format!(
        "the model file is too large: the limit on file size is {} MiB",
        FILE_BYTES >> 20
    ))
    .help("check that this is the right file; shorten it by naming repeated terms in `[define]`")
}
