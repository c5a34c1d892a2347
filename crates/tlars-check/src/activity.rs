//! Lets another thread tell a search that is slow to stop from one that may never.
//!
//! To close a large file, sort a table or write a checkpoint can take minutes, but it ends. Only
//! the code that the search *calls out* to, such as an evaluation, may not.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
pub struct Activity {
    has_checkpoints: AtomicBool,
    /// Counted only while there are checkpoints.
    calls_out: AtomicUsize,
}

/// The call lasts until this is dropped.
#[must_use]
pub(crate) struct CallOut<'a>(Option<&'a AtomicUsize>);

impl Activity {
    /// Whether a search that has been told to stop is sure to come to its last checkpoint.
    pub fn is_worth_waiting_for(&self) -> bool {
        self.has_checkpoints.load(Relaxed) && self.calls_out.load(Relaxed) == 0
    }

    pub(crate) fn set_has_checkpoints(&self, has_checkpoints: bool) {
        self.has_checkpoints.store(has_checkpoints, Relaxed);
    }

    #[inline]
    pub(crate) fn call_out(&self) -> CallOut<'_> {
        let calls = self.has_checkpoints.load(Relaxed).then_some(&self.calls_out);
        CallOut(calls.inspect(|calls| _ = calls.fetch_add(1, Relaxed)))
    }
}

impl Drop for CallOut<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(calls) = self.0 {
            calls.fetch_sub(1, Relaxed);
        }
    }
}
