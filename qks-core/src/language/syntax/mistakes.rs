//! Messages for notation that is common elsewhere, but unclear or wrong here.

use crate::error::{Diagnostic, quote};

/// The length of another language's operator at the start of `rest`, and what to write instead.
pub fn foreign_operator(rest: &str) -> Option<(usize, &'static str)> {
    Some(match rest.as_bytes() {
        [b'<', b'-' | b'=', b'>', ..] => (3, "write an equivalence as `(a) = (b)`"),
        [b'*', b'*', ..] => (2, "write a power with `^`"),
        [b'=', b'<', ..] => (2, "write `<=`"),
        [b'<', b'>', ..] | [b'~' | b'/', b'=', ..] => (2, "write `!=`"),
        [b':', b'=', ..] => (2, "write `=`"),
        [b'+' | b'-', b'=', ..] => (2, "write the next value in full, as in `x' = x + 1`"),
        _ => return None,
    })
}

pub fn stray_character(c: char) -> Diagnostic {
    let shown = quote(&c.to_string());
    let help = match c {
        '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' => {
            return Diagnostic::new(format!("{shown} is a curly quote"))
                .help("put plain straight quotes `\"` around a string, and none inside it");
        }
        '&' => "write `&&` or `and`",
        '|' => "write `||` for \"or\", and `abs(x)` for a magnitude",
        '~' => "write `!` or `not`",
        '%' => "write a share as a fraction: `0.25` for 25 %. There is no remainder operator",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write a power with `^`, as in `x^2`",
        '√' => "write `sqrt(x)`",
        '°' => "angles are in radians: write `30 * pi/180`",
        '±' => {
            "write an uncertain parameter as `[low, high]` or `{ nominal = 5, tolerance = 0.25 }`"
        }
        '∞' => "every number must be finite",
        '[' | ']' | '{' | '}' => "group with `(` and `)`, and write an interval as `0 <= x <= 1`",
        '?' | ':' => "write a choice as two implications: `c -> x' = a` and `!c -> x' = b`",
        ';' => "join conditions with `&&`, or give each a string of its own",
        '#' => "a comment goes after the closing quote",
        '.' => "a number has one decimal point at most, and no separator of thousands but `_`",
        '`' | '´' => "write the next value with a plain apostrophe, as in `x'`",
        _ => "remove it: an expression holds numbers, names, operators and parentheses",
    };
    let code = match c {
        ' '..='~' => String::new(),
        _ => format!(" (U+{:04X})", u32::from(c)),
    };
    Diagnostic::new(format!("unexpected character {shown}{code}")).help(help)
}

/// Letters directly after a number: an SI prefix, a unit, or a product without its sign.
pub fn suffix(number: &str, letters: &str) -> Diagnostic {
    let exponent = match letters.chars().next() {
        Some('p') if letters != "pi" => "-12",
        Some('n') => "-9",
        Some('u' | 'µ' | 'μ') => "-6",
        Some('m') => "-3",
        Some('k' | 'K') => "3",
        Some('M') => "6",
        Some('G') => "9",
        _ => "",
    };
    let product = quote(&format!("{number}*{letters}"));
    let help = if exponent.is_empty() || number.contains(['e', 'E']) {
        format!("to multiply, write {product} in a string; leave a unit out")
    } else {
        let scaled = quote(&format!("{number}e{exponent}"));
        format!("for an SI prefix write {scaled}; to multiply, write {product} in a string")
    };
    Diagnostic::new(format!(
        "{} is ambiguous: a number takes no unit suffix, and multiplication needs a `*`",
        quote(&format!("{number}{letters}"))
    ))
    .help(help)
}

/// The first `0,5` in `text` whose comma is at or after `from`, as its range and its fault.
pub fn decimal_comma(text: &str, from: usize) -> Option<(std::ops::Range<usize>, Diagnostic)> {
    let is_digit = |c: char| c.is_ascii_digit();
    text[from..].match_indices(',').find_map(|(at, _)| {
        let comma = from + at;
        let before = text[..comma].trim_end_matches(is_digit);
        let end = text.len() - text[comma + 1..].trim_start_matches(is_digit).len();
        let is_whole = !before.ends_with(|c: char| c.is_alphabetic() || c == '_' || c == '.');
        (is_whole && before.len() < comma && end > comma + 1).then(|| {
            let written = &text[before.len()..end];
            let message = format!(
                "{} looks like a number with a decimal comma",
                quote(written)
            );
            let help = format!(
                "write {} with a decimal point and no separator of thousands; \
                 between two values, put a space after the comma",
                quote(&written.replace(',', "."))
            );
            (before.len()..end, Diagnostic::new(message).help(help))
        })
    })
}
