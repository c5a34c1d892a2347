//! What must be the same for two searches to be one, so that a refusal can say what is not.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// Names the specification and configuration. A checkpoint resumes only under the same.
#[derive(Debug, Clone, Default)]
pub struct Identity {
    pub fields: Digests,
    /// What checkpoints of formats 1 to 4 have in place of the fields.
    pub unnamed: Vec<u8>,
}

/// A digest of each of several things, by what a message calls it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digests(BTreeMap<String, [u8; 32]>);

impl Digests {
    /// A thing without parts is left out, so one that is new need not change earlier digests.
    pub fn add(&mut self, name: &str, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        let mut hasher = None;
        for part in parts {
            let hasher = hasher.get_or_insert_with(Sha256::new);
            hasher.update((part.as_ref().len() as u64).to_le_bytes());
            hasher.update(part);
        }
        self.0.extend(hasher.map(|it| (name.to_owned(), it.finalize().into())));
    }

    /// The names of those that differ, or that only one side has.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let names: BTreeSet<_> = self.0.keys().chain(other.0.keys()).collect();
        names.into_iter().filter(|&name| self.0.get(name) != other.0.get(name)).cloned().collect()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("a map knows its length")
    }
}
