//! The binary. The command is a library so that the workspace's tests can build it too.

fn main() -> std::process::ExitCode {
    cargo_qks::run(std::env::args_os().skip(1))
}
