//! A direct-mapped table that grows while it pays and switches itself off when it does not.
//!
//! Keys are compared in full, so a cache can forget an answer but never give a wrong one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tlars_value::Value;

use super::forecast::{Forecast, LARGE_ENTRIES, ONE_IN};

const FIRST_ENTRIES: usize = 16;
/// Up to the first size a table costs next to nothing, and up to the second it mostly stays in the
/// processor's cache.
const SMALL_ENTRIES: usize = 1 << 8;
const WARM_ENTRIES: usize = 1 << 10;
const PREFETCHED_BYTES: usize = 1 << 13;
/// In place of a key's width.
const NEVER_USED: u8 = 0;
/// Once a worker's tables take this much, they only push one another out of the processor's caches.
const LIGHT_BYTES: usize = 3 << 20;
const PROBE_BYTES: usize = 1 << 16;
const FIRST_SLEEP: u32 = 1 << 16;
/// Asking a table that is not in the processor's cache costs about this many steps of a loop.
const COLD_PROBE_STEPS: f32 = 40.0;
const IMMENSE_STEPS: f32 = 1000.0;

/// A word of a key or result. `VACANT` begins no key.
pub(crate) trait Word: Copy + Eq {
    const VACANT: Self;

    fn bits(self) -> u64;
}

impl Word for Value {
    const VACANT: Self = Value::placeholder(u32::MAX);

    fn bits(self) -> u64 {
        self.bits()
    }
}

impl Word for u32 {
    const VACANT: Self = u32::MAX;

    fn bits(self) -> u64 {
        self.into()
    }
}

/// The high bits are the good ones.
#[inline(always)]
fn hash<W: Word>(key: &[W]) -> u64 {
    let mut multiplier = 1u64;
    let sum = key.iter().fold(0u64, |sum, word| {
        multiplier = multiplier.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        sum.wrapping_add(word.bits().wrapping_mul(multiplier))
    });
    (sum ^ sum >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// How much a hit is thought to save.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Savings {
    Low,
    High,
    /// A whole tree of calls, perhaps, so that each entry that is lost multiplies the work.
    Immense,
}

impl Savings {
    fn most_entries(self) -> usize {
        match self {
            Self::Low => WARM_ENTRIES,
            Self::High => LARGE_ENTRIES,
            Self::Immense => 4 * LARGE_ENTRIES,
        }
    }

    /// The share of lookups that may miss.
    fn most_misses(self) -> f32 {
        match self {
            Self::Low => 0.4,
            Self::High => 0.75,
            Self::Immense => 0.95,
        }
    }
}

/// The memory that all workers' caches may take together: a quarter of the limit for their tables,
/// a quarter for values that only they need, and the rest left for the shared rows.
#[derive(Default)]
pub(crate) struct Budget {
    limit: usize,
    light: usize,
    tables: Arc<AtomicUsize>,
    /// How much of that is this worker's, and goes back when it is dropped.
    own_tables: AtomicUsize,
    /// What this worker may still intern only in order to cache it, which outlives the cache.
    pub(crate) spare_value_bytes: usize,
    /// The same for values that are only sought in sets.
    pub(crate) spare_probe_bytes: usize,
}

impl Budget {
    pub(crate) fn new(limit: usize, workers: usize) -> Self {
        Self {
            limit: limit / 4,
            light: LIGHT_BYTES * workers.max(1),
            tables: Arc::default(),
            own_tables: AtomicUsize::new(0),
            spare_value_bytes: limit / 4 / workers.max(1),
            spare_probe_bytes: PROBE_BYTES,
        }
    }

    /// The same budget, for another worker.
    pub(crate) fn share(&self) -> Self {
        Self { tables: self.tables.clone(), own_tables: AtomicUsize::new(0), ..*self }
    }

    pub(crate) fn used(&self) -> usize {
        self.tables.load(Relaxed)
    }

    fn is_light(&self) -> bool {
        self.used() < self.light
    }

    pub(crate) fn take(&self, bytes: usize) -> bool {
        let add = |used: usize| Some(used + bytes).filter(|&total| total <= self.limit);
        let is_taken = self.tables.fetch_update(Relaxed, Relaxed, add).is_ok();
        self.own_tables.fetch_add(if is_taken { bytes } else { 0 }, Relaxed);
        is_taken
    }

    pub(crate) fn give_back(&self, bytes: usize) {
        self.tables.fetch_sub(bytes, Relaxed);
        self.own_tables.fetch_sub(bytes, Relaxed);
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.give_back(self.own_tables.load(Relaxed));
    }
}

#[derive(Clone)]
pub(crate) struct Cache<W> {
    /// Each entry is a key and then a result. Empty before the first use and while asleep.
    words: Box<[W]>,
    /// Since the last review.
    lookups: u64,
    misses: u32,
    /// Of loops and calls, that the misses took.
    steps: u64,
    /// Uses to sit out before trying again.
    sleep: u32,
    next_sleep: u32,
    /// What turns a hash into the number of an entry.
    shift: u8,
    key_width: u8,
    savings: Savings,
    forecast: Forecast,
}

impl<W: Word> Cache<W> {
    pub(crate) fn new(key_width: usize, savings: Savings) -> Self {
        assert!(key_width > 0, "an entry is known to be vacant by its key");
        Self {
            words: Box::default(),
            lookups: 0,
            misses: 0,
            steps: 0,
            sleep: 0,
            next_sleep: FIRST_SLEEP,
            shift: shift_for(FIRST_ENTRIES),
            key_width: key_width as u8,
            savings,
            forecast: Forecast::default(),
        }
    }

    /// One that never keeps anything.
    pub(crate) fn unused() -> Self {
        Self { key_width: NEVER_USED, sleep: u32::MAX, ..Self::new(1, Savings::Low) }
    }

    /// Whether to leave the cache out this time. Ask before each [`get`](Self::get).
    #[inline(always)]
    pub(crate) fn is_asleep(&mut self) -> bool {
        if self.sleep == 0 {
            return false;
        }
        self.sleep -= 1;
        true
    }

    /// The same for many uses at once.
    pub(crate) fn sleeps_through(&mut self, uses: usize) -> bool {
        let is_asleep = self.sleep > 0;
        self.sleep = self.sleep.saturating_sub(uses as u32);
        is_asleep
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, key: &[W]) -> Option<W> {
        self.lookups += 1;
        let start = self.start(key);
        let entry = self.words.get(start..start + key.len() + 1)?;
        is_same(entry, key).then_some(entry[key.len()])
    }

    /// Writes the result for each key, or `VACANT`. Only the hits count, and are returned.
    #[inline(always)]
    pub(crate) fn get_all<const WIDTH: usize>(
        &mut self,
        keys: impl Iterator<Item = [W; WIDTH]> + Clone,
        results: &mut [W],
    ) -> usize {
        if self.words.is_empty() {
            results.fill(W::VACANT);
            return 0;
        }
        if size_of_val(&*self.words) > PREFETCHED_BYTES {
            keys.clone().for_each(|key| tlars_memory::prefetch(&self.words[self.start(&key)]));
        }
        let mut hits = 0;
        for (result, key) in results.iter_mut().zip(keys) {
            let entry = &self.words[self.start(&key)..][..=WIDTH];
            let is_hit = is_same(entry, &key);
            *result = std::hint::select_unpredictable(is_hit, entry[WIDTH], W::VACANT);
            hits += usize::from(is_hit);
        }
        self.lookups += hits as u64;
        hits
    }

    /// Records the result of a lookup that missed.
    #[inline]
    pub(crate) fn record(&mut self, key: &[W], result: W, budget: &Budget) {
        if self.note_miss(budget) {
            self.insert(key, result);
        }
    }

    /// Notes what a miss has cost.
    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Counts a lookup that could not even be made.
    #[inline]
    pub(crate) fn decline(&mut self, budget: &Budget) {
        self.lookups += 1;
        self.note_unfit(budget);
    }

    /// Counts a miss whose result cannot be kept.
    #[inline]
    pub(crate) fn note_unfit(&mut self, budget: &Budget) {
        if self.misses.is_multiple_of(ONE_IN as u32) {
            self.forecast.count(false);
        }
        self.note_miss(budget);
    }

    /// Whether there is a table to [`insert`](Self::insert) into.
    #[inline]
    pub(crate) fn note_miss(&mut self, budget: &Budget) -> bool {
        if self.sleep > 0 {
            return false;
        }
        self.misses += 1;
        if self.words.is_empty() || self.misses as usize > self.entries() {
            self.review(budget);
        }
        !self.words.is_empty()
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, key: &[W], result: W) {
        debug_assert_eq!(key.len(), usize::from(self.key_width));
        self.forecast.note_miss(hash(key));
        let start = self.start(key);
        self.words[start..start + key.len()].copy_from_slice(key);
        self.words[start + key.len()] = result;
    }

    pub(crate) fn forget(&mut self) {
        self.words.fill(W::VACANT);
    }

    #[inline(always)]
    fn start(&self, key: &[W]) -> usize {
        (hash(key) >> self.shift) as usize * (key.len() + 1)
    }

    fn entries(&self) -> usize {
        1 << (u64::BITS - u32::from(self.shift))
    }

    #[cold]
    fn review(&mut self, budget: &Budget) {
        let entries = self.entries();
        let misses = self.misses as f32 / self.lookups.max(self.misses.into()) as f32;
        let steps = self.steps as f32 / self.misses as f32;
        (self.lookups, self.misses, self.steps) = (0, 0, 0);
        if self.words.is_empty() {
            if self.key_width == NEVER_USED || !self.resize(entries, budget) {
                self.sleep = FIRST_SLEEP;
            }
            return;
        }
        let savings = if steps >= IMMENSE_STEPS { Savings::Immense } else { self.savings };
        let gain = misses * self.forecast.avoidable();
        let would_pay = match entries {
            ..SMALL_ENTRIES => true,
            _ if savings == Savings::Immense => gain > 0.0 || misses <= savings.most_misses(),
            SMALL_ENTRIES..WARM_ENTRIES => gain >= 0.02,
            _ if gain * steps >= COLD_PROBE_STEPS => true,
            // Leaving the processor's cache pays only for a fixed stock of keys.
            _ => gain >= 0.1 && self.forecast.avoidable() >= 0.8 && budget.is_light(),
        };
        let has_grown =
            would_pay && entries < savings.most_entries() && self.resize(4 * entries, budget);
        if !has_grown && misses > savings.most_misses() && self.forecast.is_settled() {
            budget.give_back(size_of_val(&*std::mem::take(&mut self.words)));
            (self.sleep, self.next_sleep) = (self.next_sleep, self.next_sleep.saturating_mul(2));
            self.shift = shift_for(WARM_ENTRIES);
        }
    }

    fn resize(&mut self, entries: usize, budget: &Budget) -> bool {
        let stride = usize::from(self.key_width) + 1;
        if !budget.take(entries * stride * size_of::<W>()) {
            return false;
        }
        let old = std::mem::replace(&mut self.words, vec![W::VACANT; entries * stride].into());
        self.shift = shift_for(entries);
        for entry in old.chunks_exact(stride).filter(|entry| entry[0] != W::VACANT) {
            let start = self.start(&entry[..stride - 1]);
            self.words[start..start + stride].copy_from_slice(entry);
        }
        budget.give_back(size_of_val(&*old));
        true
    }
}

#[inline(always)]
fn is_same<W: Word>(entry: &[W], key: &[W]) -> bool {
    (0..key.len()).fold(0, |bits, index| bits | entry[index].bits() ^ key[index].bits()) == 0
}

fn shift_for(entries: usize) -> u8 {
    (u64::BITS - entries.ilog2()) as u8
}
