//! What an editor gets. It expands macros on its main loop and cannot cancel one, so nothing here
//! synthesizes or waits.

use super::{Job, guarded};
use crate::cache::Cache;
use crate::emit::interface;
use crate::error::{Error, ErrorKind, Source};
use crate::options::Options;
use crate::outcome::Outcome;
use crate::sets::{check_sets, initial_beyond_range};

/// The items of a module, as far as they are known.
pub struct Preview {
    /// The cached controller, or else its interface alone, which compiles in no real build.
    pub rust: String,
    /// Why a real build will fail, if that is known already.
    pub refusal: Option<Error>,
}

/// Fails if the model is too faulty to have an interface.
pub fn preview(source: Source, options: &Options, cache: &Cache) -> Result<Preview, Error> {
    guarded(|| {
        let job = Job::new(source, options)?;
        let refusal = match job.cached(cache).map(|outcome| job.finish(&outcome, None)) {
            Some(Ok(compiled)) => {
                return Ok(Preview {
                    rust: compiled.rust,
                    refusal: None,
                });
            }
            Some(Err(refusal)) => Some(refusal.error),
            None => fault_in_sets(&job),
        };
        let rust = interface(&job.model, options)?;
        Ok(Preview { rust, refusal })
    })
}

/// What a synthesis would find wrong with the specification, whatever its verdict.
fn fault_in_sets(job: &Job) -> Option<Error> {
    let faults = check_sets(&job.model);
    if !faults.is_empty() {
        return Some(Error::in_model(&job.model.source, &faults));
    }
    let outcome = Outcome {
        out_of_range: initial_beyond_range(&job.model),
        ..Outcome::EMPTY
    };
    job.accept(&outcome)
        .err()
        .filter(|error| error.kind() == ErrorKind::Input)
}
