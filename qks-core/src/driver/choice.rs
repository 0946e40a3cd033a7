//! Options whose value is one of a few words.

use crate::error::nearest;
use crate::options::{Engine, Form};

/// An option as the attribute and the command spell it.
pub trait Choice: Copy + 'static {
    const WORDS: &[(&str, Self)];

    /// The value that `word` names, in any letter case, or a message that lists the words.
    fn from_word(word: &str) -> Result<Self, String> {
        let found = Self::WORDS
            .iter()
            .find(|(w, _)| w.eq_ignore_ascii_case(word));
        found.map(|&(_, value)| value).ok_or_else(|| {
            let words: Vec<_> = Self::WORDS.iter().map(|&(word, _)| word).collect();
            let expected = format!("expected \"{}\"", words.join("\" or \""));
            match nearest(word, words.iter().copied()) {
                Some(near) => format!("{expected}; did you mean \"{near}\"?"),
                None => expected,
            }
        })
    }
}

impl Choice for Engine {
    const WORDS: &[(&str, Self)] = &[("lattice", Self::Lattice), ("milp", Self::Milp)];
}

impl Choice for Form {
    const WORDS: &[(&str, Self)] = &[("branches", Self::Branches), ("table", Self::Table)];
}
