//! `cargo qks simulate` raises no alarm about a proved controller.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::mix::Mix;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::Finding;

/// A process of its own, since the command writes its findings straight to standard output.
pub fn check(mix: &Mix, tally: &mut Tally) -> Finding {
    let name = format!("mix-{}-{}.toml", std::process::id(), mix.seed);
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, mix.to_string()).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_qks-under-test"))
        .arg("simulate")
        .arg(&path)
        .args("--partial --no-cache --quiet --json --runs 10 --steps 8".split(' '))
        .args(mix.has_shield.then_some("--shield"))
        .output()
        .unwrap();
    fs::remove_file(&path).unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    let findings: Value = serde_json::from_slice(&output.stdout)
        .map_err(|_| format!("[simulate] it gives no findings: {message}"))?;
    let fault = &findings["faults"][0];
    ensure!(fault.is_null(), "[simulate] {fault}");
    // The region may hold no initial state that the command finds.
    let has_runs = findings["runs"] != 0;
    ensure!(output.status.success() || !has_runs, "[simulate] {message}");
    tally.add_if(has_runs, "simulated");
    Ok(())
}
