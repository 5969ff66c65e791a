//! Comparing what cannot be compared, so that equal queries can share one result.

use std::hash::{Hash, Hasher};

/// A value, such as a compiled pattern, that is known by the key from which it was made.
#[derive(Clone)]
pub(super) struct Keyed<K, V> {
    pub key: K,
    pub value: V,
}

impl<K: PartialEq, V> PartialEq for Keyed<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<K: Eq, V> Eq for Keyed<K, V> {}

impl<K: Hash, V> Hash for Keyed<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}
