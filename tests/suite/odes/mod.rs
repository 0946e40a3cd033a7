//! Nonlinear and switched differential equations.
