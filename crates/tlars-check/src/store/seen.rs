//! The set of fingerprints seen: the recent ones in memory, and the rest on disk.

use std::sync::{Arc, OnceLock};

use tlars_world::StopToken;

use super::fingerprint::Fingerprint;
use super::runs::Runs;
use super::scratch::{DiskError, ScratchFolder};
use super::shard::{Rehash, Shard};
use crate::Incomplete;
use crate::threads::share;

/// How many fingerprints a thread sorts by shard at once.
const SLICE: usize = 1 << 13;

type Bytes = [u8; Fingerprint::BYTES];

pub(crate) struct Seen {
    /// In the order of their fingerprints.
    shards: Vec<Shard>,
    runs: Runs,
    /// For each slice and each shard, its entries. Kept only for the memory.
    buckets: Vec<Vec<Vec<u64>>>,
}

/// Some of the fingerprints of one list.
struct Slice<'a> {
    list: usize,
    first: usize,
    fingerprints: &'a [Bytes],
}

struct SlotHash;

impl Rehash for SlotHash {
    #[inline]
    fn hash_of(&self, key: &[u64]) -> u64 {
        u64::from(Fingerprint::from_words(key).slot_hash()) << 32
    }
}

impl Seen {
    pub(crate) fn new(workers: usize, folder: &Arc<ScratchFolder>, filter_bytes: usize) -> Self {
        let shards = (0..(workers * 2).clamp(16, 256)).map(|_| empty_shard()).collect();
        Self { shards, runs: Runs::new(folder, filter_bytes), buckets: Vec::new() }
    }

    /// The memory that [`spill`](Self::spill) would free once there are `more` fingerprints.
    pub(crate) fn spillable_bytes(&self, more: usize) -> usize {
        let share = more.div_ceil(self.shards.len());
        self.shards.iter().map(|shard| shard.bytes_with(share)).sum()
    }

    /// The memory that it would not.
    pub(crate) fn fixed_bytes(&self) -> usize {
        let words: usize = self.buckets.iter().flatten().map(Vec::capacity).sum();
        self.runs.bytes() + words * size_of::<u64>()
    }

    /// Inserts the lists in order. Returns for each a bit for each item, set if that was new.
    pub(crate) fn insert<T: Send>(
        &mut self,
        threads: &mut [T],
        lists: &[&[Bytes]],
    ) -> Result<Vec<Vec<u8>>, DiskError> {
        let mut slices = Vec::new();
        for (list, items) in lists.iter().enumerate() {
            let slice = |(index, fingerprints)| Slice { list, first: index * SLICE, fingerprints };
            slices.extend(items.chunks(SLICE).enumerate().map(slice));
        }
        let count = self.shards.len();
        self.buckets.resize(slices.len().max(self.buckets.len()), vec![Vec::new(); count]);
        share(threads, slices.iter().zip(&mut self.buckets), |_, (slice, buckets)| {
            buckets.iter_mut().for_each(Vec::clear);
            for (row, &bytes) in slice.fingerprints.iter().enumerate() {
                let fingerprint = Fingerprint::from_bytes(bytes);
                let key = fingerprint.words();
                let entry = [SlotHash.hash_of(&key) | row as u64, key[0], key[1]];
                buckets[fingerprint.place_among(count as u64) as usize].extend_from_slice(&entry);
            }
        });

        let (mut fresh, failure) = (vec![Vec::new(); count], OnceLock::new());
        let shards = self.shards.iter_mut().zip(&mut fresh).enumerate();
        share(threads, shards, |_, (index, (shard, fresh))| {
            let mut rows = Vec::new();
            for (slice, buckets) in slices.iter().zip(&self.buckets) {
                shard.insert_all(&SlotHash, &buckets[index], &mut rows);
                for row in rows.drain(..).map(|row| row as usize) {
                    match self.runs.contains(Fingerprint::from_bytes(slice.fingerprints[row])) {
                        Ok(true) => {}
                        Ok(false) => fresh.push((slice.list, slice.first + row)),
                        Err(error) => return drop(failure.set(error)),
                    }
                }
            }
        });
        let mut bits: Vec<_> = lists.iter().map(|list| vec![0; list.len().div_ceil(8)]).collect();
        fresh.iter().flatten().for_each(|&(list, item)| bits[list][item / 8] |= 1 << (item % 8));
        failure.into_inner().map_or(Ok(bits), Err)
    }

    /// Moves all to disk. After a failure, the set is of no more use.
    pub(crate) fn spill(&mut self, halt: &StopToken) -> Result<(), Incomplete> {
        let count = self.shards.iter().map(Shard::len).sum::<usize>();
        let sorted = self.shards.iter_mut().flat_map(|shard| {
            let shard = std::mem::replace(shard, empty_shard());
            let mut fingerprints = Vec::with_capacity(shard.len());
            fingerprints.extend(shard.keys().map(Fingerprint::from_words));
            fingerprints.sort_unstable();
            fingerprints
        });
        self.runs.add(sorted, count as u64, halt)
    }
}

fn empty_shard() -> Shard {
    Shard::new(Fingerprint::BYTES / size_of::<u64>(), false)
}
