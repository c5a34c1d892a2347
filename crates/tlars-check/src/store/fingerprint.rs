//! What stands for a state once its values may have left memory.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// 127 bits of a hash of a key's content. The lowest bit of the first word is set, so that zero
/// can mean an empty slot. Each use takes other bits, and is so independent of the rest.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub(crate) struct Fingerprint([u64; 2]);

/// A bound on the chance that any two of this many states have one fingerprint.
pub fn collision_chance(states: u64) -> f64 {
    (states as f64).powi(2) / 2f64.powi(128)
}

impl Fingerprint {
    pub(crate) const BYTES: usize = size_of::<Self>();
    /// Equal to no real one.
    pub(crate) const NONE: Self = Self([0; 2]);

    #[inline]
    pub(crate) fn new(hash: u128) -> Self {
        Self([(hash >> 64) as u64 | 1, hash as u64])
    }

    #[inline]
    pub(crate) fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        Self::new(u128::from_le_bytes(bytes))
    }

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        (u128::from(self.0[0]) << 64 | u128::from(self.0[1])).to_le_bytes()
    }

    #[inline]
    pub(super) fn from_words(words: &[u64]) -> Self {
        Self([words[0], words[1]])
    }

    #[inline]
    pub(super) fn words(self) -> [u64; 2] {
        self.0
    }

    /// The process that knows whether it has been seen.
    #[inline]
    pub(crate) fn owner(self, processes: usize) -> usize {
        ((u64::from(self.0[1] as u32) * processes as u64) >> 32) as usize
    }

    /// Where it would be among this many that are sorted and evenly spread.
    #[inline]
    pub(super) fn place_among(self, count: u64) -> u64 {
        ((u128::from(self.0[0]) * u128::from(count)) >> 64) as u64
    }

    /// Picks a slot of a hash table.
    #[inline]
    pub(super) fn slot_hash(self) -> u32 {
        (self.0[1] >> 32) as u32
    }

    /// Up to three bits of a word, for a Bloom filter.
    #[inline]
    pub(super) fn filter_bits(self) -> u64 {
        [0, 6, 12].iter().fold(0, |bits, shift| bits | 1 << (self.0[1] >> shift & 63))
    }
}
