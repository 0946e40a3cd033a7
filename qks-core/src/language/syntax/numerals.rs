//! Numbers as datasheets and other countries write them. A hint never has another value than the
//! writer can have meant.

use std::ops::Range;

use crate::error::{Diagnostic, quote};

/// Each prefix, and its power of ten. SPICE's `meg` comes before the `m` that starts it.
const PREFIXES: [(&[&str], i8); 7] = [
    (&["meg", "Meg", "MEG", "M"], 6),
    (&["p"], -12),
    (&["n"], -9),
    (&["u", "µ", "μ"], -6),
    (&["m"], -3),
    (&["k", "K"], 3),
    (&["G"], 9),
];

/// What may follow a prefix. In other words, such as `min` and `kg`, the letter scales nothing.
const UNITS: [&str; 20] = [
    "", "A", "C", "F", "H", "Hz", "J", "N", "Nm", "Ohm", "Pa", "S", "V", "W", "m", "ohm", "rad",
    "s", "\u{3a9}", "\u{2126}",
];

/// Letters directly after a number: an SI prefix, a unit, or a product without its sign.
pub fn suffix(number: &str, letters: &str) -> Diagnostic {
    let written = quote(&format!("{number}{letters}"));
    if let Some(value) = part_code(number, letters) {
        return Diagnostic::new(format!("{written} is a part's marking, and not a number"))
            .help(format!("write {}", quote(&value)));
    }
    let product = quote(&format!("{number}*{letters}"));
    let help = match prefix(letters) {
        Some((power, unit)) if UNITS.contains(&unit) && !number.contains(['e', 'E']) => {
            let scaled = quote(&format!("{number}e{power}"));
            format!("for an SI prefix write {scaled}; to multiply, write {product} in a string")
        }
        _ => format!(
            "to multiply, write {product} in a string; convert a unit yourself, and leave it out"
        ),
    };
    let message = format!(
        "{written} is ambiguous: a number takes no unit suffix, and multiplication needs a `*`"
    );
    Diagnostic::new(message).help(help)
}

/// The power of the prefix that `letters` start with, and the rest of them.
fn prefix(letters: &str) -> Option<(i8, &str)> {
    PREFIXES.iter().find_map(|&(spellings, power)| {
        let rest = spellings
            .iter()
            .find_map(|prefix| letters.strip_prefix(prefix))?;
        Some((power, rest))
    })
}

/// The value of `4k7`, `2R2` or `3V3`, where the letter stands for the point.
fn part_code(whole: &str, letters: &str) -> Option<String> {
    let (exponent, rest) = match letters.strip_prefix(['R', 'V']) {
        Some(rest) => (String::new(), rest),
        None => prefix(letters).map(|(power, rest)| (format!("e{power}"), rest))?,
    };
    let unit = rest.trim_start_matches(is_digit);
    let fraction = &rest[..rest.len() - unit.len()];
    let is_code =
        whole.trim_start_matches(['+', '-']).chars().all(is_digit) && !fraction.is_empty();
    (is_code && UNITS.contains(&unit)).then(|| format!("{whole}.{fraction}{exponent}"))
}

/// The first number such as `0,5` or `4,700` that has a comma in the range `commas` of `text`, as
/// its range and its fault.
pub fn decimal_comma(text: &str, commas: Range<usize>) -> Option<(Range<usize>, Diagnostic)> {
    text[commas.clone()].match_indices(',').find_map(|(at, _)| {
        let comma = commas.start + at;
        let before = text[..comma].trim_end_matches(is_digit);
        let is_whole = !before.ends_with(|c: char| c.is_alphabetic() || c == '_' || c == '.');
        if !is_whole || before.len() == comma || !text[comma + 1..].starts_with(is_digit) {
            return None;
        }
        let rest = text[comma..].trim_start_matches(|c| is_digit(c) || c == ',' || c == '.');
        let written = text[before.len()..text.len() - rest.len()].trim_end_matches([',', '.']);
        Some((
            before.len()..before.len() + written.len(),
            comma_fault(written),
        ))
    })
}

fn comma_fault(written: &str) -> Diagnostic {
    let (whole, _) = written.split_once('.').unwrap_or((written, ""));
    let groups: Vec<&str> = whole.split(',').collect();
    let is_grouped = groups[0].len() <= 3
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let is_decimal = groups.len() == 2 && whole == written;
    let [plain, pointed] = ["", "."].map(|comma| quote(&written.replace(',', comma)));
    let (kind, fix) = match (is_grouped, is_decimal) {
        (true, true) => (
            "a separator of thousands or a decimal comma",
            format!("write {plain} for the one, or {pointed} for the other"),
        ),
        (true, false) => ("a separator of thousands", format!("write {plain}")),
        (false, true) => ("a decimal comma", format!("write {pointed}")),
        (false, false) => ("a decimal comma", "write a decimal point".to_owned()),
    };
    Diagnostic::new(format!(
        "{} looks like a number with {kind}",
        quote(written)
    ))
    .help(format!(
        "{fix}; between two values, put a space after the comma"
    ))
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}
