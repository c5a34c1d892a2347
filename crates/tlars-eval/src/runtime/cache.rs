//! A direct-mapped table that grows while it pays and switches itself off when it does not.
//!
//! Keys are compared in full, so a cache can forget an answer but never give a wrong one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tlars_value::Value;

const FIRST_ENTRIES: usize = 16;
/// From this size on, a cache with almost no hits is given up without growing further.
const TRIAL_ENTRIES: usize = 1 << 10;
const FIRST_SLEEP: u64 = 1 << 15;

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

#[inline(always)]
fn hash<W: Word>(key: &[W]) -> usize {
    let step = |hash: u64, &word: &W| {
        (hash.rotate_left(29) ^ word.bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let hash = key.iter().fold(0, step);
    ((hash ^ hash >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 40) as usize
}

/// How much a hit saves, which decides how large a cache may get and how often it must hit.
/// A table that outgrows the processor's caches costs as much to ask as a cheap expression does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Savings {
    Low,
    High,
    Immense,
}

impl Savings {
    fn most_entries(self) -> usize {
        match self {
            Self::Low => 1 << 12,
            Self::High => 1 << 14,
            Self::Immense => 1 << 18,
        }
    }

    fn least_hit_percent(self) -> u64 {
        match self {
            Self::Low => 60,
            Self::High => 30,
            Self::Immense => 15,
        }
    }
}

/// The memory that all workers' caches may take together: a quarter of the limit for their tables,
/// a quarter for values that only they need, and the rest left for the shared rows.
#[derive(Clone)]
pub(crate) struct Budget {
    limit: usize,
    tables: Arc<AtomicUsize>,
    /// What this worker may still intern only in order to cache it, which is never freed.
    pub(crate) spare_value_bytes: usize,
}

impl Budget {
    pub(crate) fn new(limit: usize, workers: usize) -> Self {
        Self {
            limit: limit / 4,
            tables: Arc::default(),
            spare_value_bytes: limit / 4 / workers.max(1),
        }
    }

    pub(crate) fn used(&self) -> usize {
        self.tables.load(Relaxed)
    }

    pub(crate) fn take(&self, bytes: usize) -> bool {
        let add = |used: usize| Some(used + bytes).filter(|&total| total <= self.limit);
        self.tables.fetch_update(Relaxed, Relaxed, add).is_ok()
    }

    pub(crate) fn give_back(&self, bytes: usize) {
        self.tables.fetch_sub(bytes, Relaxed);
    }
}

pub(crate) struct Cache<W> {
    /// Each entry is a key and then a result. Empty before the first use and while asleep.
    words: Box<[W]>,
    mask: usize,
    lookups: u64,
    /// Uses to sit out before trying again.
    sleep: u64,
    misses: u64,
    next_sleep: u64,
    key_width: u32,
    result_width: u32,
    savings: Savings,
}

impl<W: Word> Cache<W> {
    pub(crate) fn new(key_width: usize, result_width: usize, savings: Savings) -> Self {
        assert!(key_width > 0, "an entry is known to be vacant by its key");
        Self {
            words: Box::default(),
            mask: FIRST_ENTRIES - 1,
            lookups: 0,
            sleep: 0,
            misses: 0,
            next_sleep: FIRST_SLEEP,
            key_width: key_width as u32,
            result_width: result_width as u32,
            savings,
        }
    }

    /// Whether to leave the cache out this time.
    #[inline(always)]
    pub(crate) fn is_asleep(&mut self) -> bool {
        if self.sleep == 0 {
            return false;
        }
        self.sleep -= 1;
        true
    }

    /// The result for `key`, where results are one word.
    #[inline(always)]
    pub(crate) fn get(&mut self, key: &[W]) -> Option<W> {
        self.get_wide(key, 1).map(|result| result[0])
    }

    #[inline(always)]
    pub(crate) fn get_wide(&mut self, key: &[W], result_width: usize) -> Option<&[W]> {
        debug_assert_eq!(
            (key.len(), result_width),
            (self.key_width as usize, self.result_width as usize)
        );
        self.lookups += 1;
        let stride = key.len() + result_width;
        let start = (hash(key) & self.mask) * stride;
        let (own, result) = self.words.get(start..start + stride)?.split_at(key.len());
        own.iter().zip(key).all(|(a, b)| a == b).then_some(result)
    }

    /// Records the result of a lookup that missed.
    #[inline]
    pub(crate) fn insert(&mut self, key: &[W], result: &[W], budget: &Budget) {
        if !self.note_miss(budget) {
            return;
        }
        let start = (hash(key) & self.mask) * (key.len() + result.len());
        for (place, &word) in self.words[start..].iter_mut().zip(key.iter().chain(result)) {
            *place = word;
        }
    }

    /// Counts a lookup that could not even be made.
    #[inline]
    pub(crate) fn decline(&mut self, budget: &Budget) {
        self.lookups += 1;
        self.note_miss(budget);
    }

    /// Whether there is a table to insert into.
    #[inline]
    pub(crate) fn note_miss(&mut self, budget: &Budget) -> bool {
        self.misses += 1;
        if self.words.is_empty() || self.misses > self.mask as u64 / 2 {
            self.review(budget);
        }
        !self.words.is_empty()
    }

    pub(crate) fn forget(&mut self) {
        self.words.fill(W::VACANT);
    }

    #[cold]
    fn review(&mut self, budget: &Budget) {
        let entries = self.mask + 1;
        if self.words.is_empty() {
            if self.sleep == 0 && !self.resize(entries, budget) {
                self.sleep = FIRST_SLEEP;
            }
            return;
        }
        let hit_percent = 100 - 100 * self.misses / self.lookups.max(self.misses);
        (self.lookups, self.misses) = (0, 0);
        let least = self.savings.least_hit_percent();
        let hopeless = entries >= TRIAL_ENTRIES && hit_percent < least / 3;
        let may_grow = entries < self.savings.most_entries();
        if !hopeless && (may_grow && self.resize(entries * 4, budget) || hit_percent >= least) {
            return;
        }
        budget.give_back(size_of_val(&*self.words));
        self.words = Box::default();
        self.sleep = self.next_sleep.max(8 * entries as u64);
        self.next_sleep = self.sleep.saturating_mul(4);
        if may_grow {
            // The keys may only repeat at a distance that the old table could not span.
            self.mask = entries * 4 - 1;
        }
    }

    fn resize(&mut self, entries: usize, budget: &Budget) -> bool {
        let key_width = self.key_width as usize;
        let stride = key_width + self.result_width as usize;
        if !budget.take(entries * stride * size_of::<W>()) {
            return false;
        }
        let old = std::mem::replace(&mut self.words, vec![W::VACANT; entries * stride].into());
        self.mask = entries - 1;
        for entry in old.chunks_exact(stride).filter(|entry| entry[0] != W::VACANT) {
            let start = (hash(&entry[..key_width]) & self.mask) * stride;
            self.words[start..start + stride].copy_from_slice(entry);
        }
        budget.give_back(size_of_val(&*old));
        true
    }
}
