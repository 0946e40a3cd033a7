//! How the constraints are read: what moves, what is held, and where no step exists.

mod angles;
mod existence;
mod first_lines;
mod functions;
mod laws;
mod many;
mod narrowed;

mod switched;
