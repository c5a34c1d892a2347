//! Keys made ready for the table: packed, hashed and sorted by shard.

use super::layout::{Field, Layout, OCCUPIED, finish_hash, note_codes};
use crate::Code;

/// For each shard, its keys in their original order. An entry is a [`header`] and the packed key.
#[derive(Debug, Default)]
pub(crate) struct Probes {
    buckets: Vec<Vec<u64>>,
    /// The bits that the keys use in each column.
    seen: Vec<Code>,
}

impl Probes {
    /// Takes `count` keys laid end to end. `shards` is a power of two.
    pub(super) fn fill(&mut self, layout: &Layout, shards: usize, keys: &[Code], count: usize) {
        self.buckets.resize_with(shards, Vec::new);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.seen.resize(layout.columns(), 0);
        match (layout.words(), layout.columns()) {
            (1, 1) => self.fill_narrow::<1>(layout, keys),
            (1, 2) => self.fill_narrow::<2>(layout, keys),
            (1, 3) => self.fill_narrow::<3>(layout, keys),
            (1, 4) => self.fill_narrow::<4>(layout, keys),
            (1, 5) => self.fill_narrow::<5>(layout, keys),
            (1, 6) => self.fill_narrow::<6>(layout, keys),
            (1, 7) => self.fill_narrow::<7>(layout, keys),
            (1, 8) => self.fill_narrow::<8>(layout, keys),
            _ => self.fill_wide(layout, keys, count),
        }
    }

    #[inline]
    pub(crate) fn bucket(&self, shard: usize) -> &[u64] {
        &self.buckets[shard]
    }

    pub(crate) fn seen(&self) -> &[Code] {
        &self.seen
    }

    pub(crate) fn bytes(&self) -> usize {
        self.buckets.iter().map(|bucket| bucket.capacity() * size_of::<u64>()).sum()
    }

    /// [`Layout::pack`], unrolled for the common case of a few columns in one word.
    fn fill_narrow<const COLUMNS: usize>(&mut self, layout: &Layout, keys: &[Code]) {
        let fields: [Field; COLUMNS] = std::array::from_fn(|column| layout.fields()[column]);
        let mut seen = [0; COLUMNS];
        let buckets = &mut self.buckets[..];
        for (row, key) in keys.as_chunks::<COLUMNS>().0.iter().enumerate() {
            let (mut word, mut sum) = (OCCUPIED, 0u64);
            for column in 0..COLUMNS {
                let code = u64::from(key[column]);
                seen[column] |= key[column];
                word |= code << fields[column].shift;
                sum = sum.wrapping_add(code.wrapping_mul(fields[column].multiplier));
            }
            let hash = finish_hash(sum);
            buckets[shard_of(hash, buckets.len())].extend_from_slice(&[header(hash, row), word]);
        }
        note_codes(&mut self.seen, &seen);
    }

    fn fill_wide(&mut self, layout: &Layout, keys: &[Code], count: usize) {
        let (columns, shards) = (layout.columns(), self.buckets.len());
        let mut packed = smallvec::SmallVec::<[u64; 16]>::from_elem(0, layout.words());
        let packed = &mut packed[..];
        for row in 0..count {
            let key = &keys[row * columns..][..columns];
            note_codes(&mut self.seen, key);
            let hash = layout.pack(key, packed);
            let bucket = &mut self.buckets[shard_of(hash, shards)];
            bucket.push(header(hash, row));
            for &word in &*packed {
                bucket.push(word);
            }
        }
    }
}

/// The high half of a hash picks the slot, and the bits below it the shard.
#[inline]
pub(super) fn shard_of(hash: u64, shards: usize) -> usize {
    (hash >> 20) as usize & (shards - 1)
}

/// The high half of the hash, and the key's index among those given.
#[inline]
fn header(hash: u64, row: usize) -> u64 {
    hash & !u64::from(u32::MAX) | row as u64
}
