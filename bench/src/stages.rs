//! Time and peak memory of each stage of a synthesis.

use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

use qks_core::internals::{Job, Options, Source, Stage};

use crate::process::{Cost, run};
use crate::{Result, root};

/// The first argument of a process that measures one synthesis.
pub const CHILD: &str = "measure-stages";

/// Each is a model's name, then its bits and its overrides.
pub const MODELS: &[&str] = &[
    "halving",
    "halving-unsolvable",
    "cart",
    "heater",
    "buck 8",
    "buck 9",
    "buck 10",
    "buck 11",
    "buck3 8",
    "buck3 9",
    "pendulum 8",
    "pendulum 9",
    "pendulum 10",
    "pendulum 11",
    "pendulum 11 period=0.01 rho=0.05",
    "boost",
    "vehicle",
];
pub const LARGE_MODELS: &[&str] = &["buck 12", "buck 13"];

const STAGES: [Stage; 6] = [
    Stage::Plant,
    Stage::Abstraction,
    Stage::Game,
    Stage::Explanation,
    Stage::Diagram,
    Stage::Check,
];

pub fn print(models: &[&str], runs: usize) -> Result<()> {
    println!(
        "| Model, bits | {} | Whole process |",
        STAGES.map(|stage| format!("{stage:?}")).join(" | ")
    );
    println!("{}|", "|---".repeat(STAGES.len() + 2));
    for model in models {
        let all = (0..runs)
            .map(|_| costs(model))
            .collect::<Result<Vec<_>>>()?;
        let column = |i: usize| Cost::median(&all.iter().map(|costs| costs[i]).collect::<Vec<_>>());
        let cells: Vec<String> = (0..=STAGES.len())
            .map(column)
            .map(|cost| {
                if cost.seconds > 0.0 {
                    cost.to_string()
                } else {
                    String::new()
                }
            })
            .collect();
        println!("| {model} | {} |", cells.join(" | "));
    }
    println!();
    Ok(())
}

/// The cost of each stage, and then of the whole process.
fn costs(model: &str) -> Result<Vec<Cost>> {
    let (whole, output) = run(
        Command::new(std::env::current_exe()?)
            .arg(CHILD)
            .args(model.split(' ')),
        &[0],
    )?;
    let numbers = output
        .split_whitespace()
        .map(str::parse)
        .collect::<std::result::Result<Vec<f64>, _>>()?;
    let mut costs: Vec<Cost> = numbers
        .chunks(2)
        .map(|pair| Cost {
            seconds: pair[0],
            kib: pair[1],
        })
        .collect();
    costs.push(Cost {
        kib: costs.iter().map(|cost| cost.kib).fold(0.0, f64::max),
        ..whole
    });
    Ok(costs)
}

/// The peak memory since the last call, where Linux's process files tell.
fn take_peak() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    _ = std::fs::write("/proc/self/clear_refs", "5");
    status
        .lines()
        .find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim_end_matches("kB")
                .trim()
                .parse()
                .ok()
        })
        .unwrap_or(0.0)
}

/// Does all that `cargo qks synth --no-cache` does, and prints the seconds and KiB of each stage.
pub fn measure(work: &[String]) -> Result<()> {
    let (name, settings) = work.split_first().ok_or("no model")?;
    let mut options = Options::default();
    for setting in settings {
        match setting.split_once('=') {
            Some((name, value)) => options.set.push((name.to_owned(), value.to_owned())),
            None => options.bits = Some(setting.parse()?),
        }
    }
    let job = Job::new(
        Source::read(&root().join(format!("models/{name}.toml")), name)?,
        &options,
    )?;
    let marks = Mutex::new(Vec::new());
    let mark = |stage: Option<Stage>| {
        marks
            .lock()
            .expect("no thread panics")
            .push((stage, Instant::now(), take_peak()))
    };
    let synthesis = job.synthesize(&|stage, share| {
        if share == 0.0 {
            mark(Some(stage));
        }
    })?;
    mark(None);
    _ = std::hint::black_box(job.finish(&synthesis.outcome, None));
    let marks = marks.into_inner()?;
    for stage in STAGES {
        let span = marks.windows(2).find(|pair| pair[0].0 == Some(stage));
        let (seconds, kib) = span.map_or((0.0, 0.0), |pair| {
            ((pair[1].1 - pair[0].1).as_secs_f64(), pair[1].2)
        });
        println!("{seconds} {kib}");
    }
    Ok(())
}
