//! What the attribute costs a new crate, which has no profile settings and so runs qks unoptimized.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::process::{Cost, run};
use crate::{Result, root, work};

const WITH: &str = r#"#[qks_macros::controller(model = "buck.toml", bits = 10)]
pub mod buck {}

fn main() {
    let state = std::hint::black_box(buck::State { i_l: 512, v_o: 128 });
    println!("{:?}", buck::step(state));
}
"#;
const WITHOUT: &str = "fn main() {}\n";

pub fn print(scratch: &Path, runs: usize) -> Result<()> {
    let (folder, cache) = (scratch.join("user"), scratch.join("user-cache"));
    fs::create_dir_all(folder.join("src"))?;
    let macros = root().join("qks-macros");
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\nqks-macros.path = '{}'\n",
        macros.display()
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("models/buck.toml"), folder.join("buck.toml"))?;
    let cargo = |verb: &str, source: &str| -> Result<Cost> {
        fs::write(folder.join("src/main.rs"), source)?;
        let mut command = Command::new(env!("CARGO"));
        command
            .arg(verb)
            .current_dir(&folder)
            .env("QKS_CACHE_DIR", &cache)
            .env("CARGO_TARGET_DIR", folder.join("target"));
        Ok(run(&mut command, &[0])?.0)
    };
    cargo("fetch", WITH)?;
    let first = cargo("build", WITH)?;
    let mut rows: [Vec<Cost>; 3] = Default::default();
    for _ in 0..runs {
        rows[0].push(cargo("build", WITHOUT)?);
        fs::remove_dir_all(&cache)?;
        rows[1].push(cargo("build", WITH)?);
        rows[2].push(cargo("build", WITH)?);
    }
    let [empty, miss, hit] = rows.map(|costs| Cost::median(&costs));
    println!("| `cargo build` of a new crate with the 10-bit buck | Time |\n|---|---|");
    println!("| The first, with all dependencies | {first} |");
    println!(
        "| After a change to the model: synthesis, expansion and compiling the controller | {miss} |"
    );
    println!("| After a change to other source: a cache hit | {hit} |");
    println!("| The same crate without the attribute | {empty} |\n");
    println!("| `cargo build` after a change to this model | Time |\n|---|---|");
    for (model, options) in work::BUILT {
        fs::copy(
            root().join(format!("{model}.toml")),
            folder.join("model.toml"),
        )?;
        let source = format!(
            "#[qks_macros::controller(model = \"model.toml\", {options})]\npub mod controller {{}}\n\n{WITHOUT}"
        );
        let miss = |_| {
            fs::remove_dir_all(&cache)?;
            cargo("build", &source)
        };
        let costs = (0..runs.min(3)).map(miss).collect::<Result<Vec<_>>>()?;
        println!("| {model} {options} | {} |", Cost::median(&costs));
    }
    println!();
    Ok(())
}
