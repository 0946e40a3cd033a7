//! Finds the cache that a build in the current folder would use.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use qks_core::internals::Cache;

const TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n\
                   # This folder can be rebuilt, so backups may skip it: https://bford.info/cachedir/\n";

/// `QKS_CACHE_DIR`, else under the crate's target directory, else under the user's cache folder.
pub fn shared() -> Cache {
    let target = || target_directory().inspect(|folder| create_tagged(folder));
    Cache::locate(|| target().or_else(user_folder))
}

/// Cargo tags only a target directory that it creates itself. One that is already there may be a
/// folder of the user's, which backups must not skip.
fn create_tagged(folder: &Path) {
    if !folder.exists() && fs::create_dir_all(folder).is_ok() {
        _ = fs::write(folder.join("CACHEDIR.TAG"), TAG);
    }
}

fn target_directory() -> Option<PathBuf> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let arguments = ["metadata", "--format-version=1", "--no-deps", "--offline"];
    let output = Command::new(cargo).args(arguments).output().ok()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
    // The two differ only under `build.build-dir`, and a build sees only the first.
    let keys = ["build_directory", "target_directory"];
    keys.iter()
        .find_map(|&key| Some(metadata[key].as_str()?.into()))
}

fn user_folder() -> Option<PathBuf> {
    let named =
        |variable| Some(PathBuf::from(env::var_os(variable)?)).filter(|path| path.is_absolute());
    if cfg!(windows) {
        named("LOCALAPPDATA")
    } else if cfg!(target_os = "macos") {
        Some(env::home_dir()?.join("Library/Caches"))
    } else {
        named("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")))
    }
}
