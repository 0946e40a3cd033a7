//! How the constraints are read: what moves, what is held, and where no step exists.

mod first_lines;
