//! One part of the table: open addressing with linear probing over packed keys.
//!
//! One thread at a time writes to a shard, so there are no atomics, and of equal keys the
//! first in its input wins.

use std::hint::select_unpredictable;

use tlars_memory::{Words, prefetch};

use super::layout::Layout;
use crate::store::Number;

/// How many lookups are in flight at once.
const LOOKAHEAD: usize = 24;
/// Where a slot is one word, probing starts at a multiple of this many slots, which are compared
/// without branching.
const GROUP: usize = 4;

#[derive(Debug)]
pub(crate) struct Shard {
    slots: Words,
    geometry: Geometry,
    len: usize,
}

/// Gives again the hash that a key was inserted with.
pub(crate) trait Rehash {
    fn hash_of(&self, key: &[u64]) -> u64;
}

#[derive(Debug, Clone, Copy)]
struct Geometry {
    /// In slots: zero, or a power of two.
    capacity: usize,
    key_words: usize,
    /// The words in a slot: the key, then the state's number if the table has numbers.
    stride: usize,
}

impl Shard {
    pub(super) fn new(key_words: usize, numbered: bool) -> Self {
        let stride = key_words + usize::from(numbered);
        let geometry = Geometry { capacity: 0, key_words, stride };
        Self { slots: Words::zeroed(0), geometry, len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The size of the shard once it holds `more` further keys.
    pub(super) fn bytes_with(&self, more: usize) -> usize {
        self.capacity_with(more) * self.geometry.stride * size_of::<u64>()
    }

    /// Inserts the keys of a bucket in order, and appends the rows of the new ones to `fresh`.
    pub(crate) fn insert_all(
        &mut self,
        hasher: &impl Rehash,
        bucket: &[u64],
        fresh: &mut Vec<u32>,
    ) {
        if bucket.is_empty() {
            return;
        }
        let most = bucket.len() / (self.geometry.key_words + 1);
        if self.capacity_with(most) > self.geometry.capacity {
            self.grow(hasher, most);
        }
        let before = fresh.len();
        let (slots, geometry) = (self.slots.get_mut(), self.geometry);
        // Constant sizes let the compiler drop the loops over words.
        match (geometry.key_words, geometry.stride) {
            (1, 1) => insert_single_words(slots, bucket, fresh),
            (1, 2) => Geometry { key_words: 1, stride: 2, ..geometry }.insert(slots, bucket, fresh),
            (2, 2) => Geometry { key_words: 2, stride: 2, ..geometry }.insert(slots, bucket, fresh),
            _ => geometry.insert(slots, bucket, fresh),
        }
        self.len += fresh.len() - before;
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &[u64]> {
        let slots = self.slots.get().chunks_exact(self.geometry.stride);
        slots.filter(|slot| slot[0] != 0).map(|slot| &slot[..self.geometry.key_words])
    }

    /// Calls `found` with the row and the slot of each key of the bucket that is present.
    #[inline]
    pub(super) fn find_all(&self, bucket: &[u64], mut found: impl FnMut(usize, usize)) {
        if self.len == 0 {
            return;
        }
        let slots = self.slots.get();
        let geometry = self.geometry;
        let mut ahead = geometry.start_prefetching(slots, bucket);
        for entry in bucket.chunks_exact(geometry.key_words + 1) {
            geometry.prefetch_next(slots, &mut ahead);
            let slot = match *entry {
                [header, key] if geometry.stride == 1 => {
                    Some(probe_groups(slots, header, key)).filter(|&slot| slots[slot] != 0)
                }
                _ => geometry.probe(slots, entry[0], &entry[1..]).ok(),
            };
            if let Some(slot) = slot {
                found(entry[0] as u32 as usize, slot);
            }
        }
    }

    pub(super) fn find(&self, hash: u64, key: &[u64]) -> Option<usize> {
        (self.len > 0).then(|| self.geometry.probe(self.slots.get(), hash, key).ok())?
    }

    #[inline]
    pub(super) fn number(&self, slot: usize) -> Number {
        self.slots.get()[slot * self.geometry.stride + self.geometry.key_words] as Number
    }

    pub(super) fn set_number(&mut self, slot: usize, number: Number) {
        let index = slot * self.geometry.stride + self.geometry.key_words;
        self.slots.get_mut()[index] = number.into();
    }

    /// Rewrites every key in a new layout. Each stays in its slot, unless probing changes
    /// between groups and single slots.
    pub(super) fn reencode(&mut self, old: &Layout, new: &Layout) {
        let before = self.geometry;
        let stride = before.stride - before.key_words + new.words();
        self.geometry = Geometry { key_words: new.words(), stride, ..before };
        let mut slots = Words::zeroed(before.capacity * stride);
        let mut row = vec![0; old.columns()];
        let targets = slots.get_mut().chunks_exact_mut(stride);
        for (from, to) in self.slots.get().chunks_exact(before.stride).zip(targets) {
            if from[0] != 0 {
                let (key, number) = to.split_at_mut(new.words());
                old.unpack(&from[..before.key_words], &mut row);
                new.pack(&row, key);
                number.copy_from_slice(&from[before.key_words..]);
            }
        }
        self.slots = slots;
        if (before.stride == 1) != (stride == 1) {
            self.rehash(new, before.capacity, Words::zeroed(before.capacity * stride));
        }
    }

    fn capacity_with(&self, more: usize) -> usize {
        let needed = self.len + more;
        if needed <= self.geometry.capacity / 4 * 3 {
            return self.geometry.capacity;
        }
        (needed * 4).div_ceil(3).next_power_of_two().max(4 * GROUP)
    }

    /// If memory is refused, the search ends with this batch, so a crowded shard will do.
    #[cold]
    fn grow(&mut self, hasher: &impl Rehash, more: usize) {
        let capacity = self.capacity_with(more);
        let words = capacity * self.geometry.stride;
        if self.len + more >= self.geometry.capacity / 16 * 15 {
            self.rehash(hasher, capacity, Words::zeroed(words));
        } else if let Some(grown) = Words::try_zeroed(words) {
            self.rehash(hasher, capacity, grown);
        }
    }

    /// Slots are in the order of their hashes, so this reads and writes memory in sequence.
    #[cold]
    fn rehash(&mut self, hasher: &impl Rehash, capacity: usize, mut grown: Words) {
        self.geometry.capacity = capacity;
        let Geometry { key_words, stride, .. } = self.geometry;
        let slots = grown.get_mut();
        // Which slots are full cannot be predicted, so they are first listed without a branch.
        let mut full = [0; 256];
        for run in self.slots.get().chunks(full.len() * stride) {
            let mut count = 0;
            for start in (0..run.len()).step_by(stride) {
                full[count] = start;
                count += usize::from(run[start] != 0);
            }
            for entry in full[..count].iter().map(|&start| &run[start..start + stride]) {
                let mut slot = self.geometry.home(hasher.hash_of(&entry[..key_words]));
                if stride == 1 {
                    slot += slots[slot..slot + GROUP - 1].iter().filter(|&&key| key != 0).count();
                }
                while slots[slot * stride] != 0 {
                    slot = (slot + 1) & (capacity - 1);
                }
                match entry {
                    [word] => slots[slot] = *word,
                    _ => slots[slot * stride..][..stride].copy_from_slice(entry),
                }
            }
        }
        self.slots = grown;
    }
}

type Lookahead<'a> = std::slice::ChunksExact<'a, u64>;

impl Geometry {
    #[inline(always)]
    fn of_single_words(slots: &[u64]) -> Self {
        Self { capacity: slots.len(), key_words: 1, stride: 1 }
    }

    #[inline(always)]
    fn insert(self, slots: &mut [u64], bucket: &[u64], fresh: &mut Vec<u32>) {
        let mut ahead = self.start_prefetching(slots, bucket);
        for entry in bucket.chunks_exact(self.key_words + 1) {
            self.prefetch_next(slots, &mut ahead);
            let key = &entry[1..];
            if let Err(slot) = self.probe(slots, entry[0], key) {
                slots[slot * self.stride..][..self.key_words].copy_from_slice(key);
                fresh.push(entry[0] as u32);
            }
        }
    }

    /// The slot that holds the key, or else the empty one where it belongs.
    #[inline(always)]
    fn probe(self, slots: &[u64], hash: u64, key: &[u64]) -> Result<usize, usize> {
        let mut slot = self.home(hash);
        loop {
            let held = &slots[slot * self.stride..][..self.key_words];
            if held[0] == key[0] && held.iter().zip(key).skip(1).all(|(a, b)| a == b) {
                return Ok(slot);
            }
            if held[0] == 0 {
                return Err(slot);
            }
            slot = (slot + 1) & (self.capacity - 1);
        }
    }

    #[inline(always)]
    fn home(self, hash: u64) -> usize {
        let slot = (((hash >> 32) * self.capacity as u64) >> 32) as usize;
        if self.stride == 1 { slot & !(GROUP - 1) } else { slot }
    }

    #[inline(always)]
    fn start_prefetching<'a>(self, slots: &[u64], bucket: &'a [u64]) -> Lookahead<'a> {
        let mut ahead = bucket.chunks_exact(self.key_words + 1);
        for entry in ahead.by_ref().take(LOOKAHEAD) {
            prefetch(&slots[self.home(entry[0]) * self.stride]);
        }
        ahead
    }

    #[inline(always)]
    fn prefetch_next(self, slots: &[u64], ahead: &mut Lookahead<'_>) {
        if let Some(entry) = ahead.next() {
            prefetch(&slots[self.home(entry[0]) * self.stride]);
        }
    }
}

/// [`Geometry::insert`] for one word in a slot. Whether a key is new cannot be predicted, so
/// nothing branches on it.
fn insert_single_words(slots: &mut [u64], bucket: &[u64], fresh: &mut Vec<u32>) {
    let geometry = Geometry::of_single_words(slots);
    let entries = bucket.as_chunks::<2>().0;
    let mut count = fresh.len();
    fresh.resize(count + entries.len(), 0);
    let (rows, mut unused) = (&mut fresh[..], 0);
    let mut ahead = geometry.start_prefetching(slots, bucket);
    for &[header, key] in entries {
        geometry.prefetch_next(slots, &mut ahead);
        let slot = &mut slots[probe_groups(slots, header, key)];
        let is_new = *slot == 0;
        // Writing a key over itself would have its cache line written back to memory.
        *select_unpredictable(is_new, slot, &mut unused) = key;
        rows[count] = header as u32;
        count += usize::from(is_new);
    }
    fresh.truncate(count);
}

/// The slot that holds the key, or else the empty one where it belongs, when a slot is one word.
#[inline(always)]
fn probe_groups(slots: &[u64], hash: u64, key: u64) -> usize {
    let mut start = Geometry::of_single_words(slots).home(hash);
    loop {
        let mut offset = GROUP;
        for (index, &held) in slots[start..start + GROUP].iter().enumerate().rev() {
            offset = select_unpredictable(held == 0, index, offset);
            offset = select_unpredictable(held == key, index, offset);
        }
        if offset < GROUP {
            return start + offset;
        }
        start = (start + GROUP) & (slots.len() - 1);
    }
}
