//! The names that C and C++ keep for themselves.

use crate::emit::layout::{Field, Layout};
use crate::emit::names::spell_name;
use crate::error::{Error, ErrorKind};

/// The keywords up to C++26 that neither C nor Rust has, and the types of the fields, which a
/// member must not hide in C++.
const CPP_WORDS: &str = "and and_eq bitand bitor catch char8_t char16_t char32_t class co_await \
    co_return co_yield compl concept const_cast consteval constinit contract_assert decltype delete \
    dynamic_cast explicit export friend mutable namespace new noexcept not not_eq operator or or_eq \
    private protected public reinterpret_cast requires static_cast template this throw typeid \
    typename using wchar_t xor xor_eq int32_t uint16_t";

/// What GCC and Clang define for some target, unless they are held to the standard.
const SYSTEM_MACROS: &str = "AVR MIPSEB MIPSEL MSP430 PPC WIN32 WIN64 WINNT i386 linux mc68000 \
    mips powerpc sparc sun unix";

/// What starts every name that is made for the files `stem`, if they can hold these fields.
pub fn prefix(stem: &str, layout: &Layout) -> Result<String, Error> {
    let refuse = |message| Error::new(ErrorKind::Input, message);
    let prefix = spell_name(&stem.replace(['-', '.', ' ', '+'], "_")).map_err(|cause| {
        refuse(format!(
            "error: the C file's stem {stem:?} cannot start the names of its functions: {cause}\n\
             help: name the file like a C identifier, as in `buck.c`"
        ))
    })?;
    match field_names(layout).find(|name| is_macro(name, &prefix)) {
        Some(name) => Err(refuse(format!(
            "error: `{name}` cannot name a field in C, where that name is kept for a macro\n\
             help: rename the variable"
        ))),
        None => Ok(prefix),
    }
}

pub fn field_names(layout: &Layout) -> impl Iterator<Item = &str> {
    let fields = layout.states.iter().chain(&layout.inputs);
    fields.map(|field| field.name.as_str())
}

/// Whether the compiler, `<stdint.h>` or our own files may define `name`.
fn is_macro(name: &str, prefix: &str) -> bool {
    let own = name.strip_prefix(&prefix.to_uppercase());
    let types = "INT UINT SIZE_ PTRDIFF_ SIG_ATOMIC_ WCHAR_ WINT_";
    let of_a_type = types.split(' ').any(|start| name.starts_with(start));
    let limit = ["_MIN", "_MAX", "_WIDTH"].map(|end| name.ends_with(end));
    matches!(
        own,
        Some("_QKS_H" | "_WCET_BRANCHES" | "_WCET_NS" | "_PERIOD")
    ) || name == "QKS_NODE"
        || (name.starts_with("__") && name.len() > 2)
        || (of_a_type && limit.contains(&true))
}

/// The macros that must go, so that these fields have one name in every dialect.
pub fn system_macros(layout: &Layout) -> impl Iterator<Item = &'static str> {
    let macros = SYSTEM_MACROS.split(' ');
    macros.filter(|name| field_names(layout).any(|field| field == *name))
}

/// The name of one of the `fields` in C++, if it cannot keep its own there.
pub fn cpp_name(field: &Field, fields: &[Field]) -> Option<String> {
    // g++ defines `_GNU_SOURCE`, and the C library then all of its kin.
    let selects_features = field.name.starts_with('_') && field.name.ends_with("_SOURCE");
    if !selects_features && !CPP_WORDS.split(' ').any(|word| word == field.name) {
        return None;
    }
    let mut name = field.name.clone();
    while fields.iter().any(|other| other.name == name) {
        name.push('_');
    }
    Some(name)
}
