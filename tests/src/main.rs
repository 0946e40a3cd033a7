//! `cargo qks`, built in this package so that its tests always find it fresh.

fn main() -> std::process::ExitCode {
    cargo_qks::run(std::env::args_os().skip(1))
}
