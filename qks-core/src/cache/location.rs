//! Where the cache lives.

use std::env;
use std::path::{Path, PathBuf};

use super::Cache;
use crate::cargo_config::{BUILD_LOCKS, CargoConfig};

const VARIABLE: &str = "QKS_CACHE_DIR";

impl Cache {
    /// The cache of the command. Cargo hands its `[env]` to a build but not to a subcommand, so
    /// that is read here.
    pub fn locate(parent: impl FnOnce() -> Option<PathBuf>) -> Self {
        let config = CargoConfig::new(&env::current_dir().unwrap_or_default(), &[]);
        Self::chosen_or_under(config.path_variable(VARIABLE), parent)
    }

    /// The cache of the running build. `artifact` is something that it compiled for the host, and
    /// so lies at the same depth with and without `--target`. An editor's macro server knows none.
    pub fn of_build(artifact: Option<&Path>) -> Self {
        let parent = || artifact.and_then(holder).or_else(usual_target_directory);
        Self::chosen_or_under(env::var_os(VARIABLE).map(PathBuf::from), parent)
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// The `chosen` folder, else `qks` under the one that `parent` finds, else nowhere.
    fn chosen_or_under(chosen: Option<PathBuf>, parent: impl FnOnce() -> Option<PathBuf>) -> Self {
        let chosen = chosen.filter(|folder| !folder.as_os_str().is_empty());
        let folder = chosen.or_else(|| Some(parent()?.join("qks")));
        Self { folder }
    }
}

/// The target directory that holds `artifact`.
fn holder(artifact: &Path) -> Option<PathBuf> {
    let marks = || BUILD_LOCKS.iter().chain(&[".fingerprint"]);
    let is_profile = |folder: &&Path| marks().any(|mark| folder.join(mark).exists());
    Some(artifact.ancestors().find(is_profile)?.parent()?.to_owned())
}

/// Where a plain `cargo build` of the crate at hand has worked, if one has.
fn usual_target_directory() -> Option<PathBuf> {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR")?);
    let config = CargoConfig::new(&package, &[]);
    let name = (config.get("build.build-dir").map(PathBuf::from))
        .or_else(|| env::var_os("CARGO_TARGET_DIR").map(PathBuf::from))
        .or_else(|| config.get("build.target-dir").map(PathBuf::from))
        .unwrap_or_else(|| "target".into());
    let mut candidates = package.ancestors().map(|folder| folder.join(&name));
    candidates
        .find(|folder| folder.join(".rustc_info.json").exists() || folder.join("qks").is_dir())
}
