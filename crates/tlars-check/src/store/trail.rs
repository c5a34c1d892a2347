//! The fingerprint and the parent of each state that a process has found, in order.
//!
//! That is enough to find a counterexample again, and to rebuild the set of fingerprints.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::block::{NO_PARENT, Number};
use super::fingerprint::Fingerprint;
use super::scratch::{DiskError, Scratch, ScratchFolder};

const NUMBER_BITS: u32 = 48;

/// The process that found a state, above the state's number there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StateId(pub(crate) u64);

impl StateId {
    /// The parent of an initial state.
    pub(crate) const NONE: Self = Self(u64::MAX);

    pub(crate) fn new(process: usize, number: u64) -> Self {
        Self((process as u64) << NUMBER_BITS | number)
    }

    /// That of a state in a lone process's log, or of none.
    #[inline]
    pub(crate) fn of_number(number: Number) -> Self {
        if number == NO_PARENT { Self::NONE } else { Self(number.into()) }
    }

    pub(crate) fn process(self) -> usize {
        (self.0 >> NUMBER_BITS) as usize
    }

    /// The state that the same process found this much later.
    pub(crate) fn plus(self, count: usize) -> Self {
        Self(self.0.wrapping_add(count as u64))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TrailEntry {
    pub(crate) parent: StateId,
    pub(crate) fingerprint: Fingerprint,
}

impl TrailEntry {
    pub(crate) const BYTES: usize = size_of::<u64>() + Fingerprint::BYTES;

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        let [low, high]: [[u8; 8]; 2] = bytemuck::cast(self.fingerprint.to_bytes());
        bytemuck::cast([self.parent.0.to_le_bytes(), low, high])
    }

    pub(crate) fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        let [parent, low, high]: [[u8; 8]; 3] = bytemuck::cast(bytes);
        let fingerprint = Fingerprint::from_bytes(bytemuck::cast([low, high]));
        Self { parent: StateId(u64::from_le_bytes(parent)), fingerprint }
    }
}

#[derive(Debug)]
pub(crate) struct Trail {
    first: StateId,
    file: Scratch,
    /// How many entries are in the file. The rest are `recent`.
    spilled: u64,
    recent: Vec<[u8; TrailEntry::BYTES]>,
    buffer_bytes: usize,
}

impl Trail {
    pub(crate) fn new(first: StateId, buffer_bytes: usize, folder: &Arc<ScratchFolder>) -> Self {
        Self { first, file: Scratch::new(folder), spilled: 0, recent: Vec::new(), buffer_bytes }
    }

    pub(crate) fn len(&self) -> u64 {
        self.spilled + self.recent.len() as u64
    }

    pub(crate) fn bytes(&self) -> usize {
        self.recent.capacity() * TrailEntry::BYTES
    }

    #[inline]
    pub(crate) fn push(&mut self, entry: TrailEntry) {
        self.recent.push(entry.to_bytes());
    }

    /// Empties the buffer if it is full. A failure loses nothing.
    pub(crate) fn spill(&mut self) -> Result<(), DiskError> {
        if size_of_val(&self.recent[..]) > self.buffer_bytes {
            self.file.append(&[self.recent.as_flattened()])?;
            self.spilled = self.len();
            self.recent.clear();
        }
        Ok(())
    }

    /// Absent if the state is not one of this trail.
    pub(crate) fn get(&self, id: StateId) -> Result<Option<TrailEntry>, DiskError> {
        match id.0.checked_sub(self.first.0).filter(|&index| index < self.len()) {
            Some(index) => Ok(self.read(index..index + 1)?.next()),
            None => Ok(None),
        }
    }

    /// The entries with these indices, as far as there are any.
    pub(crate) fn read(
        &self,
        indices: Range<u64>,
    ) -> Result<impl ExactSizeIterator<Item = TrailEntry> + use<>, DiskError> {
        let [start, end] = [indices.start, indices.end].map(|index| index.min(self.len()));
        let mut entries =
            vec![[0; TrailEntry::BYTES]; end.min(self.spilled).saturating_sub(start) as usize];
        if !entries.is_empty() {
            self.file.read(start * TrailEntry::BYTES as u64, entries.as_flattened_mut())?;
        }
        let [start, end] = [start, end].map(|index| index.saturating_sub(self.spilled) as usize);
        entries.extend(&self.recent[start..end]);
        Ok(entries.into_iter().map(TrailEntry::from_bytes))
    }
}
