//! Results that many settings ask for, computed once whichever thread asks first.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Past this many keys, a result is computed each time. That bounds the memory and changes nothing.
const KEYS: usize = 1 << 12;

/// A table of values that depend on nothing but their keys.
pub struct Memo<K, V>(Mutex<BTreeMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Ord + Clone, V: Clone> Memo<K, V> {
    pub fn get(&self, key: &K, compute: impl FnOnce() -> V) -> V {
        let mut table = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = match table.get(key) {
            Some(slot) => slot.clone(),
            None if table.len() < KEYS => table.entry(key.clone()).or_default().clone(),
            None => Arc::default(),
        };
        drop(table);
        slot.get_or_init(compute).clone()
    }
}
