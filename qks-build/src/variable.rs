//! The declaration of a variable.

use std::fmt;

use qks_core::internals::quote;

use crate::toml::{Number, pair, quoted, replace};

/// The kind of a state, an input or an auxiliary variable, and its options.
///
/// The options are for a [`range`](Self::range). On another kind they are an error when the
/// controller is generated.
#[derive(Clone, Debug)]
#[must_use]
pub struct Variable {
    word: Option<&'static str>,
    keys: Vec<(&'static str, String)>,
}

impl Variable {
    /// False or true. It counts as 0 or 1 in arithmetic.
    pub fn bool() -> Self {
        Self::new(Some("bool"))
    }

    /// An integer from `lo` to `hi`, both included.
    pub fn int(lo: impl Into<Number>, hi: impl Into<Number>) -> Self {
        Self::new(None).with("int", pair(lo, hi))
    }

    /// A real from `lo` to `hi`.
    pub fn range(lo: impl Into<Number>, hi: impl Into<Number>) -> Self {
        Self::new(None).with("range", pair(lo, hi))
    }

    /// An unbounded real. Only an auxiliary variable may be one.
    pub fn real() -> Self {
        Self::new(Some("real"))
    }

    /// Quantizes it to `2^bits` cells, whatever the model or the controller says.
    pub fn bits(self, bits: u32) -> Self {
        self.with("bits", bits.to_string())
    }

    /// Quantizes it to this many cells, whatever the model or the controller says.
    pub fn cells(self, cells: u32) -> Self {
        self.with("cells", cells.to_string())
    }

    /// Its unit, for documentation and messages.
    pub fn unit(self, unit: impl AsRef<str>) -> Self {
        self.with("unit", quoted(unit.as_ref()))
    }

    /// Makes it an angle: a state that leaves one end of its range enters at the other.
    pub fn wrap(self, wrap: bool) -> Self {
        self.with("wrap", wrap.to_string())
    }

    /// How far a state's reading may be off.
    pub fn noise(self, noise: impl Into<Number>) -> Self {
        self.with("noise", noise.into().toml())
    }

    /// A file has no way to make this mistake, so the reader has no message for it.
    pub(crate) fn misplaced_option(&self, name: &str) -> Option<String> {
        let (word, (option, _)) = (self.word?, self.keys.first()?);
        Some(format!(
            "{} is a `Variable::{word}()`, which cannot have `{option}`\n\
             help: remove the call of `{option}`, or declare it with `Variable::range`",
            quote(name)
        ))
    }

    fn new(word: Option<&'static str>) -> Self {
        Self {
            word,
            keys: Vec::new(),
        }
    }

    fn with(mut self, key: &'static str, value: String) -> Self {
        replace(&mut self.keys, key, value);
        self
    }
}

/// The declaration as a model file has it.
impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(word), []) = (self.word, &self.keys[..]) {
            return f.write_str(&quoted(word));
        }
        // A file cannot give options to a word. Writing both makes the reader refuse them, where
        // leaving one out would guess.
        let word = self.word.map(|word| format!("{word} = true"));
        let keys = self
            .keys
            .iter()
            .map(|(key, value)| format!("{key} = {value}"));
        let keys: Vec<_> = word.into_iter().chain(keys).collect();
        write!(f, "{{ {} }}", keys.join(", "))
    }
}
