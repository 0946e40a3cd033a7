//! Standard output and standard error. `println!` would panic once `head` has closed the pipe.

use std::fmt::Display;
use std::io::{self, Write};

use qks_core::Error;
use qks_core::internals::ErrorKind;

/// Prints a result and a line break. A reader that has gone is no error, so the command still
/// writes its files and exits with the code of its verdict.
pub fn print(text: impl Display) -> Result<(), Error> {
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(bad_input(format!(
            "cannot write to standard output: {cause}"
        ))),
        _ => Ok(()),
    }
}

/// Writes to standard error.
pub fn tell(text: impl Display) {
    _ = writeln!(io::stderr(), "{}", text.to_string().trim_end());
}

/// Writes each warning to standard error. A refusal ends with its own.
pub fn warn(warnings: &[String]) {
    for warning in warnings {
        tell(format!("warning: {warning}"));
    }
}

/// An error that exits with 2.
pub fn bad_input(message: impl Display) -> Error {
    Error::new(ErrorKind::Input, message.to_string())
}

/// An error that exits with 1.
pub fn failure(message: impl Display) -> Error {
    Error::new(ErrorKind::Refused, message.to_string())
}
