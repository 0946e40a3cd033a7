//! What a build script tells cargo. Cargo obeys each line, so no text may start one of its own.

use std::path::Path;

/// `kind` is `warning` or `error`. Cargo puts that label on every line itself.
pub fn message(kind: &str, text: &str) -> String {
    let label = format!("{kind}: ");
    let lines = text
        .lines()
        .map(|line| line.strip_prefix(&label).unwrap_or(line));
    lines
        .map(|line| format!("cargo::{kind}={}\n", printable(line)))
        .collect()
}

/// A path that cannot be written on a line turns into one that does not exist, which makes cargo
/// run the script every time.
pub fn rerun_if_changed(path: &Path) -> String {
    let path = printable(&path.to_string_lossy());
    format!("cargo::rerun-if-changed={path}\n")
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_directive() {
        let text = "a\ncargo::rustc-cfg=b\r\nc\rcargo::rustc-cfg=d";
        assert_eq!(
            message("error", text),
            "cargo::error=a\ncargo::error=cargo::rustc-cfg=b\n\
             cargo::error=c\u{fffd}cargo::rustc-cfg=d\n"
        );
        assert_eq!(rerun_if_changed(Path::new(text)).lines().count(), 1);
    }
}
