//! Numbers and strings, and how TOML writes them.

/// A number in a model: an integer, a float, or a constant expression such as `"-pi"`.
///
/// A float means its shortest decimal, so `0.1` is exactly 1/10.
#[derive(Clone, Debug)]
pub struct Number {
    pub(crate) text: String,
    is_literal: bool,
}

impl Number {
    pub(crate) fn toml(&self) -> String {
        if self.is_literal {
            // TOML's spelling of `NaN`. The reader refuses it, and shows where it is.
            self.text.to_ascii_lowercase()
        } else {
            quoted(&self.text)
        }
    }
}

macro_rules! literals {
    ($($number:ty),*) => {$(
        impl From<$number> for Number {
            fn from(number: $number) -> Self {
                Self { text: format!("{number:?}"), is_literal: true }
            }
        }
    )*};
}

literals!(f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

impl From<String> for Number {
    fn from(text: String) -> Self {
        Self {
            text,
            is_literal: false,
        }
    }
}

impl From<&String> for Number {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&str> for Number {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

pub(crate) fn pair(lo: impl Into<Number>, hi: impl Into<Number>) -> String {
    format!("[{}, {}]", lo.into().toml(), hi.into().toml())
}

pub(crate) fn tolerance_keys(nominal: impl Into<Number>, tolerance: impl Into<Number>) -> String {
    let (nominal, tolerance) = (nominal.into().toml(), tolerance.into().toml());
    format!("nominal = {nominal}, tolerance = {tolerance}")
}

pub(crate) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        c if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

pub(crate) fn key(name: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if !name.is_empty() && name.chars().all(bare) {
        name.to_owned()
    } else {
        quoted(name)
    }
}

/// Sets a key that has one value: a later call replaces an earlier one.
pub(crate) fn replace<K: PartialEq>(entries: &mut Vec<(K, String)>, key: K, value: String) {
    entries.retain(|(old, _)| *old != key);
    entries.push((key, value));
}
