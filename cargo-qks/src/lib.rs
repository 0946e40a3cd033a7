//! `cargo qks`: synthesizes and examines controllers from the command line.
//!
//! ```text
//! cargo qks synth buck.toml --bits 10 --rust src/buck.rs --c c/buck.c
//! cargo qks synth buck.toml --bits 10 --rust src/buck.rs --check
//! cargo qks synth buck.toml --bits 8 --json --stats
//! ```
//!
//! It shares its options, its messages and its cache with `qks-macros` and `qks-build`. Results go
//! to standard output; progress and errors go to standard error.
//!
//! | Exit code | Meaning |
//! |---|---|
//! | 0 | solved, or accepted by `--partial` |
//! | 1 | any other verdict, or a failed check |
//! | 2 | bad input |
//!
//! [`run`] is the same command, for a project's own tools:
//!
//! ```
//! use std::process::ExitCode;
//!
//! let code = cargo_qks::run(["synth", "missing.toml", "--bits", "10"]);
//! assert_eq!(code, ExitCode::from(2));
//! ```

mod cache;
mod options;
mod output;
mod progress;
mod synth;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;
use qks_core::internals::{ErrorKind, guarded, without_label};

/// Synthesizes proved controllers from plant models.
#[derive(Parser)]
#[command(
    name = "cargo-qks",
    bin_name = "cargo qks",
    version,
    no_binary_name = true
)]
#[command(after_help = "Exit code: 0 if solved or accepted by --partial, \
                        1 for any other verdict or a failed check, 2 for bad input.")]
enum Command {
    /// Synthesize a controller, print its statistics, and write it as Rust or C
    Synth(synth::Synth),
}

/// Runs the command with the arguments that follow `cargo qks`, and gives its exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let mut arguments = arguments.into_iter().map(Into::into).peekable();
    // Cargo passes the name of the subcommand on.
    arguments.next_if(|first| first == "qks");
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(message) => {
            _ = message.print();
            return ExitCode::from(if message.use_stderr() { 2 } else { 0 });
        }
    };
    let result = guarded(|| match command {
        Command::Synth(synth) => synth.run(),
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell(format!("error: {}", without_label(&error)));
            ExitCode::from(match error.kind() {
                ErrorKind::Refused | ErrorKind::Bug => 1,
                ErrorKind::Input => 2,
            })
        }
    }
}
