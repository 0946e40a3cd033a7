//! The finite game, against the plant's own steps.
