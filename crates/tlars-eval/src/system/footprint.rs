//! The memory that workers hold beside their values and their budgeted caches.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub(super) struct Footprints {
    workers: AtomicUsize,
    bytes: AtomicUsize,
}

/// One worker's share, which counts until it is dropped.
pub(super) struct Footprint<'a> {
    all: &'a Footprints,
    bytes: usize,
}

impl Footprints {
    pub(super) fn add(&self) -> Footprint<'_> {
        self.workers.fetch_add(1, Relaxed);
        Footprint { all: self, bytes: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.workers.load(Relaxed) == 0
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }
}

impl Footprint<'_> {
    pub(super) fn set(&mut self, bytes: usize) {
        let before = std::mem::replace(&mut self.bytes, bytes);
        if bytes != before {
            self.all.bytes.fetch_add(bytes.wrapping_sub(before), Relaxed);
        }
    }
}

impl Drop for Footprint<'_> {
    fn drop(&mut self) {
        self.set(0);
        self.all.workers.fetch_sub(1, Relaxed);
    }
}
