//! Freestanding C99: a header that is also C++, and a source that needs nothing else.

mod control;
mod header;
mod lookup;
mod names;

use super::controller::Controller;
use crate::error::Error;

/// The text of `{stem}.c` and of `{stem}.h`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CFiles {
    pub source: String,
    pub header: String,
}

pub fn files(controller: &Controller, stem: &str) -> Result<CFiles, Error> {
    let prefix = names::prefix(stem, &controller.layout)?;
    Ok(CFiles {
        source: control::source(controller, stem, &prefix),
        header: header::header(controller, &prefix),
    })
}
