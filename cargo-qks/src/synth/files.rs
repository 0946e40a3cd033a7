//! The generated files: where they go, and whether committed ones are current.

use std::fs;
use std::path::{Path, PathBuf};

use qks_core::Error;
use qks_core::internals::{Compiled, write_if_changed};

use crate::output::{bad_input, failure};
use crate::target;

#[derive(clap::Args)]
pub struct Files {
    /// Write the controller as Rust
    #[arg(long, value_name = "FILE")]
    rust: Option<PathBuf>,
    /// Write the controller as C, with its header beside it and the file's stem as its prefix
    #[arg(long, value_name = "FILE")]
    c: Option<PathBuf>,
    /// Write every allowed action of every cell, in the CSV format that dtControl reads
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    pub csv: Option<PathBuf>,
    /// Write nothing, and fail unless the --rust and --c files are what the model gives now
    #[arg(long)]
    check: bool,
}

impl Files {
    pub fn c_stem(&self) -> Option<String> {
        Some(self.c.as_ref()?.file_stem()?.to_string_lossy().into_owned())
    }

    /// Finds before a long synthesis that a file would replace the model or another file.
    pub fn check_paths(&self, model: &Path) -> Result<(), Error> {
        let paths: Vec<_> = self.paths().into_iter().flatten().collect();
        if self.check && paths.is_empty() {
            return Err(bad_input(
                "`--check` needs a file to check: add `--rust FILE` or `--c FILE`",
            ));
        }
        let mut taken = vec![(identity(model), "it is the model")];
        for path in paths.into_iter().chain(self.csv.clone()) {
            let id = identity(&path);
            let clash = taken
                .iter()
                .find(|(other, _)| *other == id)
                .map(|&(_, cause)| cause);
            let is_folder = path.is_dir() || path.file_stem().is_none();
            if let Some(cause) = clash.or(is_folder.then_some("it is a folder")) {
                return Err(bad_input(format!(
                    "cannot write `{}`: {cause}\n\
                     help: give each file a name of its own, as in `--rust plant.rs --c plant.c`",
                    path.display()
                )));
            }
            taken.push((
                id,
                "two of the Rust, the C source, its header and the CSV would go there",
            ));
        }
        Ok(())
    }

    pub fn write_or_check(&self, compiled: &Compiled) -> Result<(), Error> {
        let c = compiled.c.as_ref();
        let texts = [
            Some(&compiled.rust),
            c.map(|c| &c.source),
            c.map(|c| &c.header),
        ];
        let files = self.paths().into_iter().zip(texts);
        let mut files = files.filter_map(|(path, text)| path.zip(text));
        if !self.check {
            return files.try_for_each(|(path, text)| {
                path.parent().into_iter().for_each(target::prepare);
                write_if_changed(&path, text)
            });
        }
        let faults: Vec<_> = files
            .filter_map(|(path, text)| fault(&path, text))
            .collect();
        if faults.is_empty() {
            return Ok(());
        }
        Err(failure(format!(
            "{}\nhelp: to bring the files up to date, run the same command without `--check`",
            faults.join("\nerror: ")
        )))
    }

    /// The Rust, the C source and the C header.
    fn paths(&self) -> [Option<PathBuf>; 3] {
        let header = self.c.as_ref().map(|source| source.with_extension("h"));
        [self.rust.clone(), self.c.clone(), header]
    }
}

/// The same for two spellings of one file.
fn identity(path: &Path) -> PathBuf {
    let resolved = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    resolved.unwrap_or_else(|_| path.to_owned())
}

/// Why the file does not hold `expected`. Line ends do not count, since git may convert them.
fn fault(path: &Path, expected: &str) -> Option<String> {
    let name = path.display();
    let found = match fs::read(path) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).replace("\r\n", "\n"),
        Err(cause) => return Some(format!("cannot read `{name}`: {cause}")),
    };
    (found != expected).then(|| {
        let same = found
            .lines()
            .zip(expected.lines())
            .take_while(|(a, b)| a == b);
        let line = same.count() + 1;
        format!("`{name}` is out of date: from line {line} it is not what the model gives now")
    })
}
