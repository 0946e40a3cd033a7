//! Runs a process and measures it.

use std::fmt;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::Result;

/// GNU time, which reports the peak memory of a process that we did not write.
const TIME: &str = "/usr/bin/time";

/// What some work took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    /// Zero where the system does not tell.
    pub kib: f64,
}

impl Cost {
    /// The median time and the median memory.
    pub fn median(costs: &[Self]) -> Self {
        let median = |part: fn(&Self) -> f64| {
            let mut values: Vec<f64> = costs.iter().map(part).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        Self {
            seconds: median(|cost| cost.seconds),
            kib: median(|cost| cost.kib),
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:.*} s",
            if self.seconds < 1.0 { 3 } else { 2 },
            self.seconds
        )?;
        if self.kib > 0.0 {
            write!(f, ", {:.0} MiB", self.kib / 1024.0)
        } else {
            Ok(())
        }
    }
}

/// A command whose peak memory [`run`] can read.
pub fn metered(program: &Path) -> Command {
    if !cfg!(target_os = "linux") || !Path::new(TIME).exists() {
        return Command::new(program);
    }
    let mut command = Command::new(TIME);
    command.args(["-f", "\npeak %M"]).arg(program);
    command
}

/// Runs a command that must exit with one of `codes`, and gives its cost and its output.
pub fn run(command: &mut Command, codes: &[i32]) -> Result<(Cost, String)> {
    let start = Instant::now();
    let output = command
        .output()
        .map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let (seconds, errors) = (
        start.elapsed().as_secs_f64(),
        String::from_utf8_lossy(&output.stderr),
    );
    if !output
        .status
        .code()
        .is_some_and(|code| codes.contains(&code))
    {
        return Err(format!("{command:?} ended with {}:\n{errors}", output.status).into());
    }
    let kib = errors
        .lines()
        .last()
        .and_then(|line| line.strip_prefix("peak ")?.parse().ok())
        .unwrap_or(0.0);
    Ok((
        Cost { seconds, kib },
        String::from_utf8_lossy(&output.stdout).into_owned(),
    ))
}
