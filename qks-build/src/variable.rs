//! The declaration of a variable.

use std::fmt;

use qks_core::internals::quote;

use crate::toml::{Number, pair, quoted, replace};

/// The kind of a state, an input or an auxiliary variable, and its options.
///
/// The options but [`delay`](Self::delay) are for a [`range`](Self::range). On another kind they
/// are an error when the controller is generated.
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

    /// Gives it `2^bits` cells in the proof, or that many actions if it is an input.
    pub fn proof_bits(self, bits: u32) -> Self {
        self.with("proof_bits", bits.to_string())
    }

    /// Gives it this many cells in the proof, or actions if it is an input.
    pub fn proof_cells(self, cells: u32) -> Self {
        self.with("proof_cells", cells.to_string())
    }

    /// Makes an input of any kind take effect at the next sample. `samples` must be 1.
    pub fn delay(self, samples: u32) -> Self {
        self.with("delay", samples.to_string())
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

    /// Names the call, where the reader could only show a line that the user never wrote.
    pub(crate) fn misplaced_option(&self, name: &str) -> Option<String> {
        let word = self.word?;
        let is_misplaced = |(key, _): &&(&str, String)| (word, *key) != ("bool", "delay");
        let (option, _) = self.keys.iter().find(is_misplaced)?;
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
        let word = self.word.map(|word| format!("{word} = true"));
        let keys = self
            .keys
            .iter()
            .map(|(key, value)| format!("{key} = {value}"));
        let keys: Vec<_> = word.into_iter().chain(keys).collect();
        write!(f, "{{ {} }}", keys.join(", "))
    }
}
