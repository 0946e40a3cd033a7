//! Time and peak memory of each stage of a synthesis.

use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

use qks_core::internals::{Job, Options, Source, Stage};

use crate::process::{Cost, run};
use crate::{Result, root};

/// The first argument of a process that measures one synthesis.
pub const CHILD: &str = "measure-stages";

const STAGES: [Stage; 6] = [
    Stage::Plant,
    Stage::Abstraction,
    Stage::Game,
    Stage::Explanation,
    Stage::Diagram,
    Stage::Check,
];

/// One run: the cost of each stage and then of the whole process, and what it found.
struct Measured {
    costs: Vec<Cost>,
    result: String,
}

pub fn print(models: &[&str], runs: usize) -> Result<()> {
    println!(
        "| Model, bits | Verdict, region | {} | Whole process |",
        STAGES.map(|stage| format!("{stage:?}")).join(" | ")
    );
    println!("{}|", "|---".repeat(STAGES.len() + 3));
    for model in models {
        let all = (0..runs)
            .map(|_| measured(model))
            .collect::<Result<Vec<_>>>()?;
        let column = |i: usize| Cost::median(&all.iter().map(|it| it.costs[i]).collect::<Vec<_>>());
        let shown = |cost: Cost| match cost.seconds > 0.0 {
            true => cost.to_string(),
            false => String::new(),
        };
        let cells: Vec<String> = (0..=STAGES.len()).map(column).map(shown).collect();
        let name = model.rsplit('/').next().unwrap_or(model);
        println!("| {name} | {} | {} |", all[0].result, cells.join(" | "));
    }
    println!();
    Ok(())
}

fn measured(model: &str) -> Result<Measured> {
    let mut child = Command::new(std::env::current_exe()?);
    let (whole, output) = run(child.arg(CHILD).args(model.split(' ')), &[0])?;
    let (result, stages) = output.split_once('\n').ok_or("no result")?;
    let cost = |line: &str| -> Result<Cost> {
        let (seconds, kib) = line.split_once(' ').ok_or("no cost")?;
        Ok(Cost {
            seconds: seconds.parse()?,
            kib: kib.parse()?,
        })
    };
    let mut costs = stages.lines().map(cost).collect::<Result<Vec<_>>>()?;
    costs.push(Cost {
        kib: costs.iter().map(|cost| cost.kib).fold(0.0, f64::max),
        ..whole
    });
    let result = result.to_owned();
    Ok(Measured { costs, result })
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

/// Does all that `cargo qks synth --no-cache` does, and prints what it found and then the seconds and
/// KiB of each stage.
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
        Source::read(&root().join(format!("{name}.toml")), name)?,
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
    let (verdict, region) = (
        synthesis.outcome.summary.verdict,
        &synthesis.strategy.region,
    );
    println!("{verdict:?}, {}", region.count());
    for stage in STAGES {
        // With noise, a second method runs the first stages again.
        let spans = marks.windows(2).filter(|pair| pair[0].0 == Some(stage));
        let (seconds, kib) = spans.fold((0.0, 0.0), |(seconds, kib), pair| {
            (
                seconds + (pair[1].1 - pair[0].1).as_secs_f64(),
                pair[1].2.max(kib),
            )
        });
        println!("{seconds} {kib}");
    }
    Ok(())
}
