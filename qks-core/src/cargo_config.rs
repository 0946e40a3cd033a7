//! Cargo's settings.
