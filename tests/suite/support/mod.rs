//! What the tests share.

mod run;
mod scratch;

use std::fs;
use std::path::{Path, PathBuf};

pub use run::{Run, qks};
pub use scratch::Scratch;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The path of `models/NAME.toml`.
pub fn model_path(name: &str) -> PathBuf {
    root().join("models").join(format!("{name}.toml"))
}

/// The text of `models/NAME.toml`.
pub fn model_text(name: &str) -> String {
    fs::read_to_string(model_path(name)).unwrap()
}

/// An empty folder for the one test that uses this name. It stays afterwards, to be looked at.
pub fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if path.exists() {
        fs::remove_dir_all(&path).unwrap();
    }
    fs::create_dir_all(&path).unwrap();
    path
}
