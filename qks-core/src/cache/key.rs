//! What names an entry.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::model::Model;
use crate::options::{Engine, Options};
use crate::synthesis::configurations;

/// The SHA-256 of all that an [`Outcome`](crate::outcome::Outcome) depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key(pub(super) [u8; 32]);

impl Key {
    /// `bits`, `proof_bits` and `set` are already part of the model. The options that are not named
    /// here shape only what is made of an outcome.
    pub fn new(model: &Model, options: &Options) -> Self {
        let engine = options.engine;
        let mut hasher = Sha256(hmac_sha256::Hash::new());
        env!("QKS_FINGERPRINT").hash(&mut hasher);
        engine.hash(&mut hasher);
        // A build that lacks an engine must say so, whatever another build has left in the cache.
        (engine == Engine::Milp && cfg!(feature = "milp")).hash(&mut hasher);
        options.shield.hash(&mut hasher);
        configurations(model, options.partial).hash(&mut hasher);
        model.meaning(&mut hasher);
        Self(hasher.0.finalize())
    }
}

/// Half of the digits, to keep paths short. An entry's checksum covers them all.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0[..16]
            .iter()
            .try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

struct Sha256(hmac_sha256::Hash);

impl Hasher for Sha256 {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        let [a, b, c, d, e, f, g, h, ..] = self.0.finalize();
        u64::from_le_bytes([a, b, c, d, e, f, g, h])
    }
}
