//! Text as a comment of either language.

const COLUMNS: usize = 88;
/// A space at which no line ends. The user's text cannot hold this character.
const TIE: char = '\u{1}';

/// The kind of comment that text is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comment {
    Rustdoc,
    C,
}

impl Comment {
    /// `text`, whose lines are paragraphs, as a comment that ends with a line break.
    pub fn of(self, text: &str, indent: &str) -> String {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            lines.extend(wrap(paragraph));
            lines.push(String::new());
        }
        lines.pop();
        let led_by = |lead: &str| -> String {
            let line = |text| format!("{indent}{lead} {text}").trim_end().to_owned() + "\n";
            lines.iter().map(line).collect()
        };
        match (self, &lines[..]) {
            (Self::Rustdoc, _) => led_by("///"),
            (Self::C, [line]) => format!("{indent}/* {line} */\n"),
            (Self::C, _) => format!("{indent}/*\n{}{indent} */\n", led_by(" *")),
        }
    }

    /// The user's text, on one line, such that it means nothing to a compiler or to Markdown.
    pub fn inert(self, text: &str) -> String {
        let mut inert = String::new();
        let mut previous = ' ';
        for letter in text.chars() {
            if is_invisible(letter) {
                inert += &format!("(U+{:04X})", u32::from(letter));
            } else {
                let markup = letter.is_ascii_punctuation() && !"/%(,'".contains(letter);
                match (self, previous, letter) {
                    (Self::Rustdoc, ..) if markup => inert.push('\\'),
                    (Self::C, '*', '/') | (Self::C, '/', '*') | (Self::C, '?', '?') => {
                        inert.push(' ')
                    }
                    _ => {}
                }
                inert.push(letter);
            }
            previous = letter;
        }
        inert
    }

    /// A number with the unit of its variable.
    pub fn amount(self, number: &str, unit: &str) -> String {
        let text = format!("{number}{TIE}{}", self.inert(unit.trim()));
        text.trim_end_matches(TIE).to_owned()
    }
}

/// Control characters, and the marks that change how the text around them is shown.
fn is_invisible(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{e0000}'..='\u{e007f}')
}

fn wrap(paragraph: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < COLUMNS => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| line.replace(TIE, " ")).collect()
}
