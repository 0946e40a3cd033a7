//! Messages for notation that is common elsewhere, but unclear or wrong here.

use crate::error::{Diagnostic, quote};

const UNCERTAIN: &str =
    "write an uncertain parameter as `[low, high]` or `{ nominal = 5, tolerance = 0.25 }`";
const COMMENT: &str = "a comment starts with `#`, after the closing quote";
pub const XOR: &str = "for exclusive or, write `a != b`, as in `c' = (a != b)`";
pub const NO_MATRICES: &str = "give each entry a name, and write one equation for each state";
pub const NO_TIME_INDEX: &str = "there is no index of time: a variable is plain `x` at this sample, \
    and a state is `x'` at the next. For an earlier value, add a state with `old' = x`";

/// The length of another language's operator at the start of `rest`, and what to write instead.
pub fn foreign_operator(rest: &str) -> Option<(usize, &'static str)> {
    Some(match rest.as_bytes() {
        [b'<', b'-' | b'=', b'>', ..] => (3, "write an equivalence as `(a) = (b)`"),
        [b'*', b'*', ..] => (2, "write a power with `^`"),
        [b'+', b'/', b'-', ..] => (3, UNCERTAIN),
        [b'.', b'*' | b'/' | b'^', ..] => (2, "leave out the dot: every value is a scalar"),
        [b'/', b'/' | b'*', ..] => (2, COMMENT),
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
        '%' => {
            "write a share as a fraction: `0.25` for 25 %. There is no remainder operator, and a comment starts with `#`"
        }
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write a power with `^`, as in `x^2`",
        '√' => "write `sqrt(x)`",
        '°' => "angles are in radians: write `30 * pi/180`",
        '±' => UNCERTAIN,
        '⊕' | '⊻' => XOR,
        '∈' => "write an interval as `0 <= x <= 1`",
        '˙' | '∂' => "write the rate of change of a state as `der(x)`",
        '∞' => "every number must be finite",
        '[' | ']' | '{' | '}' => "group with `(` and `)`, and write an interval as `0 <= x <= 1`",
        '?' | ':' => "write a choice as two implications: `c -> x' = a` and `!c -> x' = b`",
        ';' => "join conditions with `&&`, or give each a string of its own",
        '#' => COMMENT,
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

/// What to write for a bracket between the texts `before` and `after`.
fn bracket_help(before: &str, after: &str) -> String {
    let inside = after.split([']', '}']).next().unwrap_or_default().trim();
    let is_index = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
    if is_index && inside.starts_with(char::is_alphabetic) {
        NO_TIME_INDEX.to_owned()
    } else if is_index || inside.contains([';', '[']) {
        format!("a model has no vectors or matrices: {NO_MATRICES}")
    } else {
        "group with `(` and `)`. An interval is `0 <= x <= 1` in a condition, and `[0, 1]` \
         without quotes as a parameter"
            .to_owned()
    }
}

/// The character at `at`, which starts no token.
pub fn stray_in(text: &str, at: usize, c: char) -> Diagnostic {
    match c {
        '[' | '{' => stray_character(c).help(bracket_help(&text[..at], &text[at + 1..])),
        _ => stray_character(c),
    }
}

/// `subject in [a, b]`, where `rest` follows the `in`.
pub fn membership(subject: &str, rest: &str) -> Diagnostic {
    let chain = || {
        let rest = rest.trim_start();
        let inside = rest.strip_prefix(['[', '('])?;
        let close = inside
            .find([']', ')'])
            .filter(|&close| !inside[..close].contains('('))?;
        let (lo, hi) = inside[..close]
            .split_once(',')
            .filter(|(_, hi)| !hi.contains(','))?;
        let [above, below] = [rest.starts_with('['), inside[close..].starts_with(']')]
            .map(|closed| if closed { "<=" } else { "<" });
        Some(format!(
            "{} {above} {subject} {below} {}",
            lo.trim(),
            hi.trim()
        ))
    };
    let chain = chain().unwrap_or_else(|| format!("low <= {subject} <= high"));
    Diagnostic::new("there is no `in`").help(format!("write an interval as {}", quote(&chain)))
}
