//! The states that a search found.

use crate::{Code, DiskError};

/// The distinct states, numbered from zero in the order of their discovery.
#[derive(Debug)]
pub struct States {}

impl States {
    pub fn len(&self) -> usize { unimplemented!() }
    pub fn is_empty(&self) -> bool { unimplemented!() }
    pub fn get(&self, _number: usize) -> Result<Vec<Code>, DiskError> { unimplemented!() }
    /// Initial states have level 1.
    pub fn level(&self, _number: usize) -> u64 { unimplemented!() }
    /// Builds an index, in memory, from keys to numbers.
    pub fn index(&self) -> Result<StateIndex, DiskError> { unimplemented!() }
}

pub struct StateIndex {}

impl StateIndex {
    /// Takes the `key` of a `Successor::State`.
    pub fn number(&self, _key: &[Code]) -> Option<usize> { unimplemented!() }
}
