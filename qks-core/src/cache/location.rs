//! Where the cache lives.

use std::env;
use std::path::{Path, PathBuf};

use super::Cache;

/// What cargo keeps in the folder of a profile, such as `target/debug`.
const PROFILE_MARKS: [&str; 3] = [".fingerprint", ".cargo-lock", ".cargo-build-lock"];

impl Cache {
    /// `QKS_CACHE_DIR` if it is set, else `qks` under the folder that `parent` finds, else nowhere.
    pub fn locate(parent: impl FnOnce() -> Option<PathBuf>) -> Self {
        let chosen = env::var_os("QKS_CACHE_DIR").filter(|folder| !folder.is_empty());
        let folder = chosen
            .map(PathBuf::from)
            .or_else(|| Some(parent()?.join("qks")));
        Self { folder }
    }

    /// The cache of the running build. `artifact` is something that it compiled for the host, and
    /// so lies at the same depth with and without `--target`.
    ///
    /// An editor's macro server knows no artifact. There, the place where this crate was compiled
    /// serves; it comes second because it is stale once a target directory has been moved.
    pub fn of_build(artifact: Option<&Path>) -> Self {
        let compiled_in = || target_directory(Path::new(env!("OUT_DIR")));
        Self::locate(|| artifact.and_then(target_directory).or_else(compiled_in))
    }
}

fn target_directory(artifact: &Path) -> Option<PathBuf> {
    let is_profile = |folder: &&Path| PROFILE_MARKS.iter().any(|mark| folder.join(mark).exists());
    Some(artifact.ancestors().find(is_profile)?.parent()?.to_owned())
}
