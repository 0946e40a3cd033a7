//! A user's crate, built by real cargo.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Run, folder, qks, root};

/// A crate in a workspace of its own, which may use `qks-macros` and `qks-build`.
pub struct Scratch {
    pub folder: PathBuf,
}

impl Scratch {
    /// All of them have the same dependencies, so that the shared target directory builds them
    /// once, and this workspace's lock file, so that nothing has to be downloaded.
    pub fn new(name: &str) -> Self {
        let scratch = Self {
            folder: folder(name),
        };
        let path = |member| root().join(member);
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = \"2024\"\n\n[workspace]\n\n\
             [dependencies]\nqks-macros.path = {:?}\n\n\
             [build-dependencies]\nqks-build.path = {:?}\n",
            path("qks-macros"),
            path("qks-build"),
        );
        fs::copy(path("Cargo.lock"), scratch.folder.join("Cargo.lock")).unwrap();
        scratch.write("Cargo.toml", manifest);
        scratch
    }

    pub fn target_directory() -> PathBuf {
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch target")
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.folder.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Replaces text that the file must hold.
    pub fn edit(&self, file: &str, old: &str, new: &str) -> &Self {
        let text = fs::read_to_string(self.folder.join(file)).unwrap();
        assert!(text.contains(old), "no {old:?} in {file}");
        self.write(file, text.replace(old, new))
    }

    /// `cargo ARGUMENTS`, with the same cache as [`qks`] in this folder.
    pub fn command(&self, arguments: &str) -> Command {
        self.command_of(Path::new(env!("CARGO")), arguments)
    }

    /// The same for a cargo at another path.
    pub fn command_of(&self, cargo: &Path, arguments: &str) -> Command {
        let mut command = Command::new(cargo);
        command.arg("--offline").args(arguments.split_whitespace());
        command
            .current_dir(&self.folder)
            .env("QKS_CACHE_DIR", self.folder.join("cache"))
            .env("CARGO_TARGET_DIR", Self::target_directory())
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TERM_COLOR", "never")
            .env_remove("CARGO_TERM_QUIET")
            .env_remove("CARGO_TERM_PROGRESS_WHEN");
        command
    }

    pub fn cargo(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn qks(&self, arguments: &str) -> Run {
        Run::of(&mut qks(&self.folder, arguments))
    }
}
