//! A finite game and an objective to a [`Strategy`].

mod strategy;

pub use strategy::Strategy;
