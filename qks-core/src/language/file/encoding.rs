//! Bytes to text, in whichever encoding an editor saved them.

use toml_parser::lexer::TokenKind;

use crate::error::{Diagnostic, Error};
use crate::limits::ERRORS_KEPT;
use crate::model::Source;

/// Windows-1252 from 0x80 to 0x9F. Above that it is Latin-1.
const WINDOWS_1252: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
const SAVE_AS_UTF8: &str = "save the file as UTF-8";

pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Error> {
    let (source, faults) = match wide_text(bytes) {
        Some(Ok(text)) if !text.contains('\0') => (Source::new(name, text), Vec::new()),
        None if !bytes.contains(&0) => narrow(name, bytes),
        _ => {
            let fault =
                Diagnostic::new("the model is not text in UTF-8 or UTF-16, or is cut short").help(
                    format!("check that this is the right file, and {SAVE_AS_UTF8}"),
                );
            (Source::new(name, ""), vec![fault])
        }
    };
    if faults.is_empty() {
        Ok(source)
    } else {
        Err(Error::in_model(&source, &faults))
    }
}

/// Decodes UTF-16 and UTF-32. `None` if the bytes look like neither.
fn wide_text(bytes: &[u8]) -> Option<Result<String, ()>> {
    let zeros = |from| {
        bytes
            .iter()
            .skip(from)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] => (2, false),
        [0xfe, 0xff, ..] => (2, true),
        // Without a mark, the zero halves of the ASCII characters tell the order.
        _ if bytes.contains(&0) && zeros(0).max(zeros(1)) > bytes.len() / 16 => {
            (2, zeros(0) > zeros(1))
        }
        _ => return None,
    };
    let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks(width).map(|unit| match big_endian {
        true => unit.iter().fold(0, push),
        false => unit.iter().rev().fold(0, push),
    });
    let text = if !bytes.len().is_multiple_of(width) {
        None
    } else if width == 2 {
        String::from_utf16(&units.map(|unit| unit as u16).collect::<Vec<_>>()).ok()
    } else {
        units.map(char::from_u32).collect()
    };
    Some(text.ok_or(()))
}

/// Decodes UTF-8, and whatever is not UTF-8 as Windows-1252. That is a guess, so it is allowed
/// only where it cannot change the controller.
fn narrow(name: &str, bytes: &[u8]) -> (Source, Vec<Diagnostic>) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (Source::new(name, text), Vec::new());
    }
    // A zero, which the file does not hold, marks each guess while the line endings change.
    let mut marked = String::new();
    for chunk in bytes.utf8_chunks() {
        marked.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            let listed = WINDOWS_1252.chars().nth(usize::from(byte - 0x80));
            // The code pages of Windows and ISO all agree on the no-break space.
            marked.extend((byte != 0xa0).then_some('\0'));
            marked.push(listed.unwrap_or(char::from(byte)));
        }
    }
    let mut source = Source::new(name, marked);
    let marks = source.text.match_indices('\0').enumerate();
    let guesses: Vec<usize> = marks.map(|(earlier, (at, _))| at - earlier).collect();
    source.text = source.text.replace('\0', "");
    let faults = unsafe_guesses(&source.text, &guesses);
    (source, faults)
}

/// A fault for each token, other than a comment or a unit, that holds one of the `guesses`.
fn unsafe_guesses(text: &str, guesses: &[usize]) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut before = ["", ""];
    for token in toml_parser::Source::new(text).lex() {
        let range = token.span().start()..token.span().end();
        let key = before[0].trim_matches(['"', '\'']);
        let is_unit = key.eq_ignore_ascii_case("unit")
            && before[1] == "="
            && text[range.clone()].starts_with(['"', '\'']);
        if let Some(&at) = guesses.get(guesses.partition_point(|&at| at < range.start))
            && at < range.end
            && !is_unit
            && token.kind() != TokenKind::Comment
        {
            let message = "this character is not UTF-8, and its code page cannot be known";
            let fault = Diagnostic::new(message).at((at..text.ceil_char_boundary(at + 1)).into());
            faults.push(fault.help(format!(
                "{SAVE_AS_UTF8}; only comments and units may be in a legacy encoding"
            )));
        }
        if faults.len() == ERRORS_KEPT {
            break;
        }
        if token.kind() != TokenKind::Whitespace {
            before = [before[1], &text[range]];
        }
    }
    faults
}
