//! What all the processes of a search must have in common.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    release: String,
    /// By what a message calls each.
    digests: BTreeMap<String, [u8; 32]>,
}

impl Terms {
    pub fn new(release: String) -> Self {
        Self { release, digests: BTreeMap::new() }
    }

    /// Only a digest of the parts is sent. A process that lacks the term differs in it.
    pub fn add(&mut self, what: &str, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update((part.as_ref().len() as u64).to_le_bytes());
            hasher.update(part);
        }
        self.digests.insert(what.to_owned(), hasher.finalize().into());
    }

    /// What completes "they differ in", if they do.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        if self.release != other.release {
            return Some(format!("the release of tlars: {} and {}", self.release, other.release));
        }
        let all: BTreeSet<&str> =
            self.digests.keys().chain(other.digests.keys()).map(|it| &**it).collect();
        let differing: Vec<&str> = all
            .into_iter()
            .filter(|&what| self.digests.get(what) != other.digests.get(what))
            .collect();
        (!differing.is_empty()).then(|| differing.join(", and in "))
    }
}
