//! Outcomes kept on disk between runs.
//!
//! What comes out is what a synthesis would give: an entry is used only if its checksum ties its
//! bytes to the key. No failure of the disk is an error; it costs a synthesis.

mod entry;
mod key;
mod location;
#[cfg(test)]
mod tests;

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;
use std::time::Duration;

pub use key::Key;

use crate::error::Error;
use crate::outcome::Outcome;
use crate::progress::{Progress, Stage};

/// How often a waiting process tries the lock. It polls so that it can show that it is waiting.
const POLL: Duration = Duration::from_millis(20);

/// A folder of entries, or nowhere.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: Option<PathBuf>,
}

impl Cache {
    /// Reads and writes nothing.
    pub const OFF: Self = Self { folder: None };

    /// The folder is made when it is first needed.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: Some(folder.into()),
        }
    }

    fn slot<'a>(&self, key: &'a Key) -> Option<Slot<'a>> {
        let stem = self.folder.as_ref()?.join(key.to_string());
        Some(Slot { key, stem })
    }

    /// The outcome kept under `key`, with `summary.cached` set.
    pub fn get(&self, key: &Key) -> Option<Outcome> {
        self.slot(key)?.load()
    }

    /// The same, or else the outcome of `compute`.
    pub fn get_or_compute(
        &self,
        key: &Key,
        progress: Progress,
        compute: impl FnOnce() -> Result<Outcome, Error>,
    ) -> Result<Outcome, Error> {
        let Some((folder, slot)) = self.folder.as_ref().zip(self.slot(key)) else {
            return compute();
        };
        if let Some(outcome) = slot.load() {
            return Ok(outcome);
        }
        _ = fs::create_dir_all(folder);
        let _lock = Lock::take(slot.file("lock"), progress);
        // Whoever held the lock has probably done the work.
        match slot.load() {
            Some(outcome) => Ok(outcome),
            None => compute().inspect(|outcome| slot.store(outcome)),
        }
    }
}

/// The files of one key.
struct Slot<'a> {
    key: &'a Key,
    stem: PathBuf,
}

impl Slot<'_> {
    fn file(&self, extension: &str) -> PathBuf {
        self.stem.with_extension(extension)
    }

    fn load(&self) -> Option<Outcome> {
        let path = self.file("entry");
        let bytes = path.is_file().then(|| fs::read(path).ok())??;
        let mut outcome = entry::decode(self.key, &bytes)?;
        outcome.summary.cached = true;
        Some(outcome)
    }

    /// The draft has a fixed name, so the next writer replaces one that a killed process left.
    /// Nothing is flushed: the checksum catches what a power cut leaves.
    fn store(&self, outcome: &Outcome) {
        let draft = self.file("draft");
        let stored = fs::write(&draft, entry::encode(self.key, outcome))
            .and_then(|()| fs::rename(&draft, self.file("entry")));
        if stored.is_err() {
            _ = fs::remove_file(draft);
        }
    }
}

/// The right to synthesize one key. The system releases it if the process dies.
struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Waits for the lock. `None` where the folder is read-only or its file system has no locks.
    fn take(path: PathBuf, progress: Progress) -> Option<Self> {
        let file = File::create(&path).ok()?;
        loop {
            match file.try_lock() {
                Ok(()) => return Some(Self { path, _file: file }),
                Err(TryLockError::Error(_)) => return None,
                Err(TryLockError::WouldBlock) => {
                    progress(Stage::Waiting, 0.0);
                    std::thread::sleep(POLL);
                }
            }
        }
    }
}

impl Drop for Lock {
    /// A newcomer may now lock a new file while a waiter locks this one. Both then find the entry,
    /// or, if none could be stored, both have to synthesize anyway.
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
