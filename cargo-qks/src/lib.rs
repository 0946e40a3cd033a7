//! `cargo qks`: synthesizes and examines controllers from the command line.
//!
//! ```text
//! cargo qks synth buck.toml --bits 10 --rust src/buck.rs --c c/buck.c
//! cargo qks synth buck.toml --bits 10 --rust src/buck.rs --check
//! cargo qks synth buck.toml --bits 8 --json --stats
//! cargo qks explain buck.toml --bits 8
//! cargo qks sweep buck.toml
//! cargo qks why buck.toml --bits 8
//! cargo qks simulate buck.toml --bits 10 --from i_l=0,v_o=0 --csv startup.csv
//! cargo qks report buck.toml --bits 10 -o buck.html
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

mod assignment;
mod cache;
mod destination;
mod explain;
mod options;
mod output;
mod progress;
mod report;
mod rewrite;
mod simulate;
mod simulator;
mod sweep;
mod synth;
mod target;
mod trial;
mod why;
mod words;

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
    /// Show how a model is read: the role of each variable and constraint, and the equations
    Explain(explain::Explain),
    /// Find the fewest ADC bits that solve a model, or how far a parameter can go
    Sweep(sweep::Sweep),
    /// Find what keeps a model from being solved, by changing one thing at a time
    Why(why::Why),
    /// Run the controller against the model's own equations, and check its promise
    Simulate(simulate::Simulate),
    /// Write one HTML page with the verdict, maps of the region, and sample runs
    Report(report::Report),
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
        Command::Explain(explain) => explain.run(),
        Command::Sweep(sweep) => sweep.run(),
        Command::Why(why) => why.run(),
        Command::Simulate(simulate) => simulate.run(),
        Command::Report(report) => report.run(),
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell(format!("error: {}", without_label(&error)));
            ExitCode::from(match error.kind() {
                ErrorKind::Input => 2,
                _ => 1,
            })
        }
    }
}
