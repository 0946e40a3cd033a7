//! The process that has loaded this macro.

use std::env;
use std::path::PathBuf;

/// Whether it is rust-analyzer's macro server. Its name tells, where an environment variable would
/// also reach the real builds that an editor starts.
pub fn is_editor() -> bool {
    let program = env::current_exe().unwrap_or_default();
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.contains("rust-analyzer") || name.contains("proc-macro-srv")
}

/// The file of a macro crate, from the compiler's `--extern NAME=FILE`, or else the last folder of
/// dependencies, which is the host's. A macro has no other way to learn where the build works.
pub fn host_artifact() -> Option<PathBuf> {
    let arguments: Vec<String> = env::args_os()
        .filter_map(|word| word.into_string().ok())
        .collect();
    let mut named = arguments.iter().filter_map(|word| word.split_once('='));
    let library = named
        .clone()
        .find(|(_, file)| file.ends_with(env::consts::DLL_SUFFIX));
    let found = library.or_else(|| named.rfind(|(kind, _)| *kind == "dependency"));
    found.map(|(_, path)| path.into())
}
