//! Cargo's target directory.
//!
//! Cargo tags only one that it creates itself, so the command must tag one that it creates. One that
//! is already there may be a folder of the user's, which backups must not skip.

use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n\
                   # This folder can be rebuilt, so backups may skip it: https://bford.info/cachedir/\n";

/// Where a build in the current folder works, and then where it leaves its results. The two differ
/// only under `build.build-dir`. Outside a crate there are none.
pub fn directories() -> Vec<PathBuf> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let arguments = ["metadata", "--format-version=1", "--no-deps", "--offline"];
    let output = Command::new(cargo).args(arguments).output().ok();
    let metadata = output.and_then(|output| serde_json::from_slice(&output.stdout).ok());
    let metadata: serde_json::Value = metadata.unwrap_or_default();
    let keys = ["build_directory", "target_directory"].into_iter();
    keys.filter_map(|key| Some(metadata[key].as_str()?.into()))
        .collect()
}

/// To be called before `folder` is created, since it may lie in a target directory that is not there.
pub fn prepare(folder: &Path) {
    if let Ok(folder) = path::absolute(folder)
        && !folder.exists()
    {
        for directory in directories() {
            let is_due = folder.starts_with(&directory) && !directory.exists();
            if is_due && fs::create_dir_all(&directory).is_ok() {
                _ = fs::write(directory.join("CACHEDIR.TAG"), TAG);
            }
        }
    }
}
