//! Finds the cache that a build in the current folder would use.

use std::env;
use std::path::PathBuf;

use qks_core::internals::Cache;

use crate::target;

/// `QKS_CACHE_DIR`, else under the crate's target directory, else under the user's cache folder.
pub fn shared() -> Cache {
    let build = || target::directories().into_iter().next();
    let cache = Cache::locate(|| build().or_else(user_folder));
    cache.folder().into_iter().for_each(target::prepare);
    cache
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
