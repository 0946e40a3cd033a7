//! Whether the cargo that runs this build shows progress, and where. Only Linux tells.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::cargo_config::{BUILD_LOCKS, CargoConfig};

/// The terminal on which the user watches the build, if it is certain that there is one.
pub fn watched_terminal() -> Option<File> {
    let cargo = ancestors().find(|process| is_building(process))?;
    let device = fs::read_link(cargo.join("fd/2")).ok()?;
    let name = device.to_str()?;
    if !name.starts_with("/dev/pts/") && !name.starts_with("/dev/tty") {
        return None;
    }
    let line = fs::read(cargo.join("cmdline")).ok()?;
    let line = String::from_utf8_lossy(&line);
    let arguments: Vec<&str> = line.split('\0').skip(1).collect();
    let folder = fs::read_link(cargo.join("cwd")).ok()?;
    wants_progress(&folder, &arguments).then(|| File::options().write(true).open(device).ok())?
}

/// The folders in `/proc` of this process and those above it.
fn ancestors() -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(PathBuf::from("/proc/self")), |process| {
        let status = fs::read(process.join("status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        Some(Path::new("/proc").join(parent.trim()))
    })
}

/// Cargo may run under any name, but it alone holds the lock of a build.
fn is_building(process: &Path) -> bool {
    let open = fs::read_dir(process.join("fd")).into_iter().flatten();
    open.filter_map(|file| fs::read_link(file.ok()?.path()).ok())
        .any(|file| BUILD_LOCKS.iter().any(|lock| file.ends_with(lock)))
}

fn wants_progress(folder: &Path, arguments: &[&str]) -> bool {
    let own = |word: &&str| *word != "--";
    let mut words: Vec<String> = arguments
        .iter()
        .copied()
        .take_while(own)
        .map(String::from)
        .collect();
    // Any word may be the command, and so an alias. A wrong guess can only add a `-q`.
    let config = CargoConfig::new(folder, &[]);
    let mut next = 0;
    while let Some(word) = words.get(next) {
        if !words[..next].contains(word)
            && let Some(alias) = config.get(&format!("alias.{word}"))
        {
            words.extend(alias.split_whitespace().take_while(own).map(String::from));
        }
        next += 1;
    }
    let settings = words
        .iter()
        .enumerate()
        .filter_map(|(index, word)| match word.as_str() {
            "--config" => words.get(index + 1).map(String::as_str),
            word => word.strip_prefix("--config="),
        });
    let config = CargoConfig::new(folder, &settings.collect::<Vec<_>>());
    !words.iter().any(|word| is_quiet_flag(word))
        && config.get("term.quiet").is_none_or(|quiet| quiet != "true")
        && config
            .get("term.progress.when")
            .is_none_or(|when| when != "never")
}

/// Short flags may be joined, as in `-rq`.
fn is_quiet_flag(word: &str) -> bool {
    let short = word.strip_prefix('-').unwrap_or_default();
    word == "--quiet" || short.trim_start_matches(['r', 'v']).starts_with('q')
}
