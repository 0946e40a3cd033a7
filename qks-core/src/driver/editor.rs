//! What an editor gets.
