//! Telling the program how much memory a worker holds.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tlars_check::Code;

use super::expand::Rounds;
use super::{Explorer, Out};

/// States that are taken alone may be too cheap to weigh the worker after each.
const STATES_BETWEEN_WEIGHINGS: u32 = 64;

/// One worker's share of a total, which counts until it is dropped.
pub(super) struct Weight {
    total: Arc<AtomicUsize>,
    bytes: usize,
    /// The most that the buffers of successors have held, as they do not shrink.
    staged_bytes: usize,
    states_since: u32,
}

impl Weight {
    pub(super) fn new(total: Arc<AtomicUsize>) -> Self {
        Self { total, bytes: 0, staged_bytes: 0, states_since: 0 }
    }
}

impl Drop for Weight {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Relaxed);
    }
}

impl Explorer<'_> {
    #[inline(always)]
    pub(super) fn weigh_now_and_then(&mut self) {
        self.weight.states_since += 1;
        if self.weight.states_since == STATES_BETWEEN_WEIGHINGS {
            self.weigh();
        }
    }

    #[inline(never)]
    pub(super) fn weigh(&mut self) {
        let staged = self.generated.iter().map(Out::bytes_in_search).sum();
        self.weight.staged_bytes = self.weight.staged_bytes.max(staged);
        self.weight.states_since = 0;
        // Each buffer has grown by doubling, and to its own largest size.
        let buffers = 2 * self.weight.staged_bytes
            + self.frames.bytes()
            + self.pending.capacity() * size_of::<Code>()
            + self.rounds.capacity() * size_of::<Rounds>();
        let caches = self.evaluator.private_bytes()
            + self.keys.as_ref().map_or(0, |keys| keys.bytes())
            + self.digester.bytes();
        let before = std::mem::replace(&mut self.weight.bytes, buffers + caches);
        if self.weight.bytes != before {
            self.weight.total.fetch_add(self.weight.bytes.wrapping_sub(before), Relaxed);
        }
    }
}
