//! Finds the cache that a build in the current folder would use.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use qks_core::internals::Cache;

/// `QKS_CACHE_DIR`, else under the crate's target directory, else under the user's cache folder.
pub fn shared() -> Cache {
    Cache::locate(|| target_directory().or_else(user_folder))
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
