//! Whether a larger cache would have had the keys that a cache misses.
//!
//! A sample of the missed keys is followed through a table that stands for a large cache. Where
//! keys are drawn from a fixed stock, they turn up in it again. Where one part of them is new in
//! nearly every state, they do not, and no size would help.

/// The size of the cache that is stood for.
pub(super) const LARGE_ENTRIES: usize = 1 << 16;
pub(super) const ONE_IN: usize = 64;
/// Older samples count half once there are this many.
const RECENT_SAMPLES: u32 = 256;
const FEW_SAMPLES: u32 = 48;

#[derive(Clone, Default)]
pub(super) struct Forecast {
    /// Empty before the first sample.
    fingerprints: Box<[u16]>,
    samples: u32,
    repeats: u32,
    /// All samples so far.
    seen: u32,
}

impl Forecast {
    #[inline(always)]
    pub(super) fn note_miss(&mut self, hash: u64) {
        if ((hash >> 24) as usize).is_multiple_of(ONE_IN) {
            self.sample(hash);
        }
    }

    #[cold]
    fn sample(&mut self, hash: u64) {
        if self.fingerprints.is_empty() {
            self.fingerprints = vec![0; LARGE_ENTRIES / ONE_IN].into();
        }
        let (place, fingerprint) = ((hash >> 46) as usize, (hash >> 30) as u16);
        let known = &mut self.fingerprints[place % (LARGE_ENTRIES / ONE_IN)];
        let is_repeat = std::mem::replace(known, fingerprint) == fingerprint;
        self.count(is_repeat);
    }

    pub(super) fn count(&mut self, is_repeat: bool) {
        self.repeats += u32::from(is_repeat);
        (self.samples, self.seen) = (self.samples + 1, self.seen.saturating_add(1));
        if self.samples == RECENT_SAMPLES {
            (self.samples, self.repeats) = (self.samples / 2, self.repeats / 2);
        }
    }

    /// The share of the misses that the large cache would have avoided.
    pub(super) fn avoidable(&self) -> f32 {
        self.repeats as f32 / self.samples.max(8) as f32
    }

    /// Whether it has seen enough for keys to have come round again.
    pub(super) fn is_settled(&self) -> bool {
        self.seen >= if self.repeats == 0 { FEW_SAMPLES } else { 2 * RECENT_SAMPLES }
    }
}
