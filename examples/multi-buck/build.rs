//! Synthesizes the controller for a plant that is built in code.

mod plant;

fn main() {
    let plant = plant::converter(&[10.0, 20.0, 30.0]);
    qks_build::Controller::new(plant)
        .bits(9)
        .generate("converter");
}
