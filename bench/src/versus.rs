//! Whole commands, each alternating with the peer that it is compared to.

use std::path::Path;
use std::process::Command;

use crate::process::{Cost, metered, run};
use crate::{Result, root};

/// A verdict other than `solved` exits with 1, and so does SCOTS when it succeeds.
const FINISHED: &[i32] = &[0, 1];

fn qks(arguments: &str) -> Result<Command> {
    let mut command = metered(&std::env::current_exe()?);
    command
        .arg("qks")
        .args(arguments.split(' '))
        .current_dir(root().join("models"));
    Ok(command)
}

pub fn print(scots: Option<&Path>, scratch: &Path, runs: usize) -> Result<()> {
    println!(
        "| Work | qks | Peer | Its cost | Times faster | Share of its memory |\n|---|---|---|---|---|---|"
    );
    let scots = scots.map(std::path::absolute).transpose()?;
    for (model, example) in [
        ("boost", "dcdc"),
        ("vehicle", "vehicle"),
        ("odes/vehicle-ode", "vehicle"),
        ("odes/ten-rooms", "ten-rooms"),
    ] {
        let program = scots.as_ref().map(|folder| folder.join(example));
        let peer = program.filter(|it| it.exists()).map(|program| {
            let mut command = metered(&program);
            command.current_dir(scratch);
            (format!("SCOTS `{example}`"), command)
        });
        row(&format!("synth {model}.toml --no-cache"), peer, runs)?;
    }
    let buck = "synth buck.toml --bits 6 --no-cache";
    let milp = cfg!(feature = "milp")
        .then(|| qks(&format!("{buck} --engine milp")))
        .transpose()?;
    row(
        buck,
        milp.map(|command| ("`--engine milp`".to_owned(), command)),
        runs.min(3),
    )?;
    let mut simulate = qks("simulate buck.toml --bits 10 --runs 1000")?;
    simulate.env("QKS_CACHE_DIR", scratch.join("cache"));
    println!(
        "| `simulate buck.toml --bits 10 --runs 1000` | {} | | | | |\n",
        run(&mut simulate, &[0])?.0
    );
    Ok(())
}

fn row(arguments: &str, mut peer: Option<(String, Command)>, runs: usize) -> Result<()> {
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        ours.push(run(&mut qks(arguments)?, FINISHED)?.0);
        if let Some((_, command)) = &mut peer {
            theirs.push(run(command, FINISHED)?.0);
        }
    }
    let ours = Cost::median(&ours);
    let comparison = peer.map_or_else(
        || "| | |".to_owned(),
        |(name, _)| {
            let theirs = Cost::median(&theirs);
            let share = if theirs.kib > 0.0 {
                format!("{:.0} %", 100.0 * ours.kib / theirs.kib)
            } else {
                String::new()
            };
            format!(
                "{name} | {theirs} | {:.1} | {share}",
                theirs.seconds / ours.seconds
            )
        },
    );
    println!("| `{arguments}` | {ours} | {comparison} |");
    Ok(())
}
