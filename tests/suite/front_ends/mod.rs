//! The attribute, the build API and the command, as users meet them.

mod attribute;
mod builder;
mod causes;
mod command;
mod compatibility;
mod compile_fail;
mod editor;
#[cfg(target_os = "linux")]
mod progress;
mod rebuilds;
mod schema;
mod sharing;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Scratch;

/// A model whose region is plain to see: the `limit` cells below the avoided set. A `push` beyond
/// the range leaves it no controller.
const FENCE: &str = r#"
[params]
limit = 5
push = 0

[state]
x = { range = [0, 16], cells = 16, unit = "m" }

[input]
u = "bool"

[plant]
constraints = ["x' = x/2 + u/4 + push"]

[spec]
objective = "safe"
initial = "x <= 1.5"
avoid = "x >= limit"
"#;

/// Prints how many cells the region of the module `plant` has.
const PRINT_REGION: &str = r#"
fn main() {
    print!("{}", (0..99).filter(|&x| plant::controllable_region(plant::State { x })).count());
}
"#;

/// The two ways to have a controller made during a build.
#[derive(Clone, Copy, Debug)]
enum Way {
    Attribute,
    Script,
}

impl Way {
    const BOTH: [Self; 2] = [Self::Attribute, Self::Script];

    /// A crate that makes the module `plant` of `plant.toml`, and prints the size of its region.
    fn scratch(self, name: &str, model: &str) -> Scratch {
        self.scratch_with(name, model, ["", ""])
    }

    /// `options` are as the attribute and as the builder write them.
    fn scratch_with(self, name: &str, model: &str, options: [&str; 2]) -> Scratch {
        let scratch = Scratch::new(&format!("{name}-{self:?}").to_lowercase());
        let [arguments, calls] = options;
        let module = match self {
            Self::Attribute => format!(
                "#[qks_macros::controller(model = \"plant.toml\", {arguments})]\npub mod plant {{}}"
            ),
            Self::Script => {
                let controller = "qks_build::Controller::from_file(\"plant.toml\")";
                scratch.write(
                    "build.rs",
                    format!("fn main() {{ {controller}{calls}.generate(\"plant\"); }}"),
                );
                r#"pub mod plant { include!(concat!(env!("OUT_DIR"), "/plant.rs")); }"#.to_owned()
            }
        };
        scratch.write("plant.toml", model);
        scratch.write("src/main.rs", module + PRINT_REGION);
        scratch
    }
}

/// Builds and runs a crate of [`Way::scratch`].
#[track_caller]
fn region(scratch: &Scratch) -> u32 {
    scratch.cargo("run").exits(0).stdout.parse().unwrap()
}

/// The files of a cache with this extension.
fn files(cache: &Path, extension: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(cache).into_iter().flatten();
    all.map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|its| its == extension))
        .collect()
}

/// The one entry in the cache of this folder.
#[track_caller]
fn only_entry(folder: &Path) -> PathBuf {
    let [entry] = files(&folder.join("cache"), "entry").try_into().unwrap();
    entry
}

/// Takes the place of a process that is still synthesizing the one entry of this folder's cache.
fn hold_lock(folder: &Path) -> fs::File {
    let entry = only_entry(folder);
    fs::remove_file(&entry).unwrap();
    let lock = fs::File::create(entry.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    lock
}
