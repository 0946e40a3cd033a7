//! Synthesizes the controller, which `src/main.rs` includes.

fn main() {
    qks_build::Controller::from_file("../../models/pendulum.toml")
        .bits(9)
        .generate("pendulum");
}
