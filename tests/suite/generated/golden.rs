//! The generated files that the manual links to. With `QKS_BLESS=1` the test rewrites them.

use std::{env, fs};

use crate::support::{Run, folder, qks, root};

#[test]
fn the_golden_files_are_what_their_model_gives() {
    let (golden, folder) = (root().join("docs/golden"), folder("golden"));
    let mut synth = qks(&folder, "synth --rust thermostat.rs --c thermostat.c");
    Run::of(synth.arg(golden.join("thermostat.toml"))).exits(0);
    for file in ["thermostat.rs", "thermostat.c", "thermostat.h"] {
        if env::var_os("QKS_BLESS").is_some() {
            fs::copy(folder.join(file), golden.join(file)).unwrap();
        }
        let [made, kept] = [&folder, &golden].map(|at| fs::read_to_string(at.join(file)).unwrap());
        assert!(
            made == kept.replace('\r', ""),
            "docs/golden/{file} differs from the one in {}; if that is meant, run\n\
             QKS_BLESS=1 cargo test --workspace --test suite golden",
            folder.display()
        );
    }
}
