//! Field names that both Rust and C accept.

use super::spelling::spell;
use crate::error::{Diagnostic, Error};
use crate::model::{Model, Variable};

/// Strict and reserved, up to edition 2024.
const RUST_KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate \
    do dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut \
    override priv pub ref return self static struct super trait true try type typeof unsafe \
    unsized use virtual where while yield";

/// Up to C23, without those that Rust has too.
const C_KEYWORDS: &str = "_Alignas _Alignof _Atomic _BitInt _Bool _Complex _Decimal128 _Decimal32 \
    _Decimal64 _Generic _Imaginary _Noreturn _Static_assert _Thread_local alignas alignof asm auto \
    bool case char constexpr default double float goto inline int long nullptr register restrict \
    short signed sizeof static_assert switch thread_local typedef typeof_unqual union unsigned \
    void volatile";

/// `word`, with a trailing `_` if it is a keyword of either language.
pub fn identifier(word: &str) -> String {
    let mut keywords = RUST_KEYWORDS.split(' ').chain(C_KEYWORDS.split(' '));
    let mark = if keywords.any(|k| k == word) { "_" } else { "" };
    format!("{word}{mark}")
}

/// Refuses states and inputs that cannot be fields of the generated structs.
pub fn check_names(model: &Model) -> Result<(), Error> {
    spellings(model).map(drop)
}

/// The ASCII spellings of the states and of the inputs.
pub fn spellings(model: &Model) -> Result<[Vec<String>; 2], Error> {
    let mut faults = Vec::new();
    let spelt = [&model.states, &model.inputs].map(|list| spell_all(list, &mut faults));
    if faults.is_empty() {
        Ok(spelt)
    } else {
        Err(Error::in_model(&model.source, &faults))
    }
}

fn spell_all(variables: &[Variable], faults: &mut Vec<Diagnostic>) -> Vec<String> {
    let mut spelt: Vec<(String, &str)> = Vec::new();
    for Variable { name, span, .. } in variables {
        let word = match spell_name(name) {
            Ok(word) => word,
            Err(cause) => {
                let message =
                    format!("`{name}` cannot name a field of the generated code: {cause}");
                let help = "rename it with Latin or Greek letters, digits and `_`";
                faults.push(Diagnostic::new(message).at(*span).help(help));
                continue;
            }
        };
        let field = identifier(&word);
        if let Some((_, other)) = spelt.iter().find(|(word, _)| identifier(word) == field) {
            let message = format!(
                "`{other}` and `{name}` collide: both become the field `{field}` in the generated code"
            );
            faults.push(
                Diagnostic::new(message)
                    .at(*span)
                    .help("rename one of them"),
            );
        }
        spelt.push((word, name));
    }
    spelt.into_iter().map(|(word, _)| word).collect()
}

/// The spelling of a name, or why it has none.
pub fn spell_name(name: &str) -> Result<String, String> {
    let word = spell(name).map_err(|letter| format!("{letter:?} has no ASCII spelling"))?;
    if word.starts_with(|first: char| !first.is_ascii_digit()) {
        Ok(word)
    } else {
        Err("it does not start with a letter".to_owned())
    }
}
