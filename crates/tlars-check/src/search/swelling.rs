//! Watches what one batch adds to the system's memory.
//!
//! A batch is sized by what earlier ones cost, so one whose states are suddenly far larger could
//! take many times the budget. Such a batch is dropped, and its states are taken a few at a time.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::setting::Setting;
use super::sizer::BatchSizes;
use crate::System;

/// A chunk looks after each so many states, and a batch of no more is never dropped.
pub(super) const SOURCES_BETWEEN_LOOKS: usize = 64;
const LEAST_ALLOWANCE: usize = 4 << 20;

pub(super) struct Swelling<'a, S> {
    setting: &'a Setting<'a, S>,
    before: usize,
    allowance: usize,
    is_excessive: AtomicBool,
}

impl<'a, S: System> Swelling<'a, S> {
    /// Absent for a lone state, which is not worth the look.
    pub(super) fn watch(setting: &'a Setting<'a, S>, sizes: BatchSizes) -> Option<Self> {
        let before = (sizes.sources > 1).then(|| setting.system_bytes())?;
        // Work that may not be repeated cannot be dropped.
        let can_drop = sizes.sources > SOURCES_BETWEEN_LOOKS.max(setting.workers)
            && setting.system.can_forget_codes()
            && !setting.system.prints();
        let allowance =
            if can_drop { (setting.budget / 16).max(LEAST_ALLOWANCE) } else { usize::MAX };
        Some(Self { setting, before, allowance, is_excessive: AtomicBool::new(false) })
    }

    pub(super) fn bytes(&self) -> usize {
        self.setting.system_bytes().saturating_sub(self.before)
    }

    /// Whether any thread has been told to give up.
    pub(super) fn has_spoilt_batch(&self) -> bool {
        self.is_excessive.load(Relaxed)
    }
}

pub(super) trait Lookout: Sync {
    fn must_give_up(&self) -> bool;
}

impl<S: System> Lookout for Swelling<'_, S> {
    fn must_give_up(&self) -> bool {
        if self.bytes() > self.allowance {
            self.is_excessive.store(true, Relaxed);
        }
        self.has_spoilt_batch()
    }
}
