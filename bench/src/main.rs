//! The benchmark: `cargo run --release -p qks-bench`. `docs/performance.md` has its results.

mod builds;
mod process;
mod stages;
mod versus;
mod work;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

/// A failure, in words.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Table {
    /// Time and peak memory of each stage, on each benchmark model
    Stages,
    /// The same for many states, actions, successors or cells
    Large,
    /// Whole commands: against SCOTS, against the MILP engine, and `simulate`
    Commands,
    /// What the attribute costs in a new crate with no profile settings
    Builds,
}

/// Measures the time and memory of qks, and prints Markdown tables.
#[derive(Parser)]
struct Arguments {
    #[arg(default_values = ["stages", "large", "commands", "builds"])]
    tables: Vec<Table>,
    /// A folder with the SCOTS binaries `dcdc`, `vehicle` and `ten-rooms`, or some of them
    #[arg(long, value_name = "FOLDER")]
    scots: Option<PathBuf>,
    /// Runs of each measurement, of which the median is shown
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the benchmark is in the workspace")
}

/// An empty folder outside the workspace, so that its profile does not apply.
fn scratch() -> Result<PathBuf> {
    let folder = std::env::temp_dir().join(format!("qks-bench-{}", std::process::id()));
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn print(arguments: &Arguments) -> Result<()> {
    if cfg!(debug_assertions) {
        return Err("the benchmark needs `--release`".into());
    }
    let (runs, scratch) = (usize::from(arguments.runs), scratch()?);
    let table = |table: &Table| match table {
        Table::Stages => stages::print(work::QUICK, runs),
        Table::Large => stages::print(work::LARGE, runs.min(3)),
        Table::Commands => versus::print(arguments.scots.as_deref(), &scratch, runs),
        Table::Builds => builds::print(&scratch, runs),
    };
    // One table's failure does not cost the others.
    let printed: Vec<Result<()>> = arguments.tables.iter().map(table).collect();
    std::fs::remove_dir_all(scratch)?;
    printed.into_iter().collect()
}

fn main() -> ExitCode {
    // Each measurement gets a fresh process, which is this program again.
    let words: Vec<String> = std::env::args().skip(1).collect();
    let result = match words.split_first() {
        Some((first, _)) if first == "qks" => return cargo_qks::run(words),
        Some((first, work)) if first == stages::CHILD => stages::measure(work),
        _ => print(&Arguments::parse()),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
