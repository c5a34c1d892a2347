//! The set of fingerprints seen: the recent ones in memory, and the rest on disk.

use std::sync::Arc;

use tlars_world::StopToken;

use super::fingerprint::Fingerprint;
use super::runs::Runs;
use super::scratch::{DiskError, ScratchFolder};
use super::shard::{Rehash, Shard};
use crate::Incomplete;
use crate::threads::{share, try_share};

/// How many fingerprints a thread sorts by shard at once.
const SLICE: usize = 1 << 13;

type Bytes = [u8; Fingerprint::BYTES];

pub(crate) struct FingerprintSet {
    /// In the order of their fingerprints.
    shards: Vec<Shard>,
    runs: Runs,
    /// For each slice and each shard, its entries. Kept only for the memory.
    buckets: Vec<Vec<Vec<u64>>>,
}

struct SlotHash;

impl Rehash for SlotHash {
    #[inline]
    fn hash_of(&self, key: &[u64]) -> u64 {
        u64::from(Fingerprint::from_words(key).slot_hash()) << 32
    }
}

impl FingerprintSet {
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

    /// Inserts them in order. Returns a bit for each, set if it was new.
    pub(crate) fn insert(&mut self, all: &[Bytes], threads: usize) -> Result<Vec<u8>, DiskError> {
        let (slices, threads) = (all.chunks(SLICE), &mut vec![(); threads][..]);
        let count = self.shards.len();
        self.buckets.resize(slices.len().max(self.buckets.len()), vec![Vec::new(); count]);
        share(threads, slices.clone().zip(&mut self.buckets), |_, (slice, buckets)| {
            buckets.iter_mut().for_each(Vec::clear);
            for (row, &bytes) in slice.iter().enumerate() {
                let fingerprint = Fingerprint::from_bytes(bytes);
                let key = fingerprint.words();
                let entry = [SlotHash.hash_of(&key) | row as u64, key[0], key[1]];
                buckets[fingerprint.place_among(count as u64) as usize].extend_from_slice(&entry);
            }
        });

        let mut fresh = vec![Vec::new(); count];
        let shards = self.shards.iter_mut().zip(&mut fresh).enumerate();
        try_share(threads, shards, |_, (index, (shard, fresh))| {
            let mut rows = Vec::new();
            for (first, buckets) in (0..all.len()).step_by(SLICE).zip(&self.buckets) {
                shard.insert_all(&SlotHash, &buckets[index], &mut rows);
                for row in rows.drain(..).map(|row| first + row as usize) {
                    if !self.runs.contains(Fingerprint::from_bytes(all[row]))? {
                        fresh.push(row);
                    }
                }
            }
            Ok(())
        })?;
        let mut bits = vec![0; all.len().div_ceil(8)];
        fresh.iter().flatten().for_each(|row| bits[row / 8] |= 1 << (row % 8));
        Ok(bits)
    }

    /// Moves all to disk. After a failure, the set is of no more use.
    pub(crate) fn spill(&mut self, stop: &StopToken) -> Result<(), Incomplete> {
        let count @ 1.. = self.shards.iter().map(Shard::len).sum::<usize>() else { return Ok(()) };
        let sorted = self.shards.iter_mut().flat_map(|shard| {
            let shard = std::mem::replace(shard, empty_shard());
            let mut fingerprints = Vec::with_capacity(shard.len());
            fingerprints.extend(shard.keys().map(Fingerprint::from_words));
            fingerprints.sort_unstable();
            fingerprints
        });
        self.runs.add(sorted, count as u64, stop)
    }
}

fn empty_shard() -> Shard {
    Shard::new(Fingerprint::BYTES / size_of::<u64>(), false)
}
