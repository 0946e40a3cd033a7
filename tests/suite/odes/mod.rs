//! Nonlinear and switched differential equations, through the command. Each controller is run on
//! the simulator's own integration, which shares no code with the enclosures.

mod gallery;
mod refusals;
mod written;

use std::fs;

use serde_json::Value;

use crate::support::{Run, folder, qks};

fn run(name: &str, text: &str, arguments: &str) -> Run {
    let folder = folder(&format!("odes-{name}"));
    fs::write(folder.join("model.toml"), text).unwrap();
    Run::of(&mut qks(&folder, &format!("{arguments} model.toml")))
}

/// Asserts that the model is solved and that no run breaks the promise. Gives the region's size.
#[track_caller]
fn holds(name: &str, text: &str, runs: u32) -> u64 {
    let folder = folder(&format!("odes-{name}"));
    fs::write(folder.join("model.toml"), text).unwrap();
    let json = |arguments: &str| -> Value {
        let arguments = format!("{arguments} --json model.toml");
        Run::of(&mut qks(&folder, &arguments)).exits(0).json()
    };
    let (summary, simulation) = (json("synth"), json(&format!("simulate --runs {runs}")));
    assert_eq!(summary["verdict"], "solved", "{name}");
    assert_eq!(simulation["runs"], runs, "{name}");
    assert_eq!(simulation["violations"], 0, "{name}");
    assert_eq!(simulation["under_way"], 0, "{name}");
    summary["region_cells"].as_u64().unwrap()
}
