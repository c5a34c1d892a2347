//! What all the processes of a search must have in common.

use serde::{Deserialize, Serialize};
use tlars_check::Digests;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub release: String,
    pub digests: Digests,
}

impl Terms {
    /// What completes "they differ in", if they do.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        if self.release != other.release {
            return Some(format!("the release of tlars: {} and {}", self.release, other.release));
        }
        Some(self.digests.differences(&other.digests).join(", and in ")).filter(|it| !it.is_empty())
    }
}
