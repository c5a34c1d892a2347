//! Sizes batches and chunks from what earlier ones cost.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::chunk::Chunk;
use super::setting::Setting;
use crate::System;

/// Less work than this is over before another thread would have woken.
const THREAD_NANOS: f64 = 40e3;
const INSERT_NANOS: f64 = 10.0;
const CHUNK_NANOS: f64 = 200e3;
const MOST_CHUNKS_FOR_EACH_THREAD: usize = 8;

/// The memory for one worker's share of a batch's successors.
const BATCH_BYTES_FOR_EACH_WORKER: usize = 2 << 20;

/// Bounds the work done past a violation, and the time between looks at the memory in use.
const BATCH_NANOS: f64 = 20e6;

/// A process answers the others only between its batches.
const SHARED_BATCH_NANOS: f64 = 4e6;

/// A chunk looks at the system's growth after each so many states, and a batch of no more is never
/// dropped.
pub(super) const SOURCES_BETWEEN_LOOKS: usize = 64;

pub(super) struct BatchSizer {
    workers: usize,
    sequential: bool,
    /// The time that a batch should take, its successors, and what it should add to the system.
    nanos: f64,
    steps: usize,
    growth: f64,
    nanos_per_source: f64,
    steps_per_source: f64,
    growth_per_source: f64,
    /// Estimates from a few states say little about many, so batches grow gradually.
    most_sources: usize,
    unreviewed_steps: usize,
    reviewed_bytes: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct BatchSizes {
    pub(super) sources: usize,
    pub(super) chunks: usize,
    pub(super) threads: usize,
}

impl BatchSizes {
    /// Chunks shrink towards the end, so that the threads finish together.
    pub(super) fn sources_before(self, chunk: usize) -> usize {
        let (spare, left) = (self.sources - self.chunks, self.chunks - chunk);
        chunk + spare - spare * left.pow(2) / self.chunks.pow(2)
    }

    /// Lone sources are not timed: along a chain, the clock would cost more than the states.
    pub(super) fn start_clock(self, setting: &Setting<impl System>) -> Option<Duration> {
        (self.sources > 1).then(|| setting.now())
    }
}

impl BatchSizer {
    pub(super) fn new(
        &Setting { shape, workers, budget, place, .. }: &Setting<impl System>,
    ) -> Self {
        let bytes = (BATCH_BYTES_FOR_EACH_WORKER * workers).min(budget.batch());
        Self {
            workers,
            sequential: shape.sequential,
            nanos: if place.processes > 1 { SHARED_BATCH_NANOS } else { BATCH_NANOS },
            steps: (bytes / shape.bytes_of_step()).max(1),
            growth: budget.batch_growth() as f64,
            nanos_per_source: 0.0,
            steps_per_source: 1.0,
            growth_per_source: 0.0,
            most_sources: 4,
            unreviewed_steps: 0,
            reviewed_bytes: 0,
        }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// What all workers would take to expand this many states.
    pub(super) fn time_for(&self, sources: u64) -> Duration {
        Duration::from_nanos((sources as f64 * self.nanos_per_source / self.workers as f64) as u64)
    }

    pub(super) fn sizes(&self, available: usize) -> BatchSizes {
        if self.sequential || available == 1 {
            return BatchSizes { sources: 1, chunks: 1, threads: 1 };
        }
        let by_time = self.nanos * self.workers as f64 / self.nanos_per_source.max(1.0);
        let by_steps = self.steps as f64 / self.steps_per_source.max(1.0);
        let by_growth = self.growth / self.growth_per_source.max(1.0);
        let wanted = by_time.min(by_steps).min(by_growth) as usize;
        let wanted = wanted.min(self.most_sources).max(self.workers.max(2));
        // Equal batches leave no sliver at the end of a level.
        let sources = available.div_ceil(available.div_ceil(wanted));
        let nanos = sources as f64 * self.nanos_per_source;
        let threads = ((nanos / THREAD_NANOS) as usize).clamp(1, self.workers.min(sources));
        let most_rounds = if threads == 1 { 1 } else { MOST_CHUNKS_FOR_EACH_THREAD };
        let rounds = ((nanos / CHUNK_NANOS) as usize / threads).clamp(1, most_rounds);
        BatchSizes { sources, chunks: (rounds * threads).min(sources), threads }
    }

    pub(super) fn initial_sizes(&self, states: usize) -> BatchSizes {
        let chunks = if self.sequential { 1 } else { (states / 256).clamp(1, 16 * self.workers) };
        BatchSizes { sources: 0, chunks, threads: self.workers.min(chunks) }
    }

    pub(super) fn record<Fault>(&mut self, sources: usize, chunks: &[Chunk<Fault>]) {
        let steps: usize = chunks.iter().map(|chunk| chunk.successors.len()).sum();
        let blend = |old: f64, total: f64| (old + total / sources as f64) / 2.0;
        if sources > 1 {
            let busy: Duration = chunks.iter().map(|chunk| chunk.busy).sum();
            self.nanos_per_source = blend(self.nanos_per_source, busy.as_secs_f64() * 1e9);
        }
        self.steps_per_source = blend(self.steps_per_source, steps as f64);
        self.most_sources = self.most_sources.max(4 * sources);
        self.unreviewed_steps += steps + sources;
    }

    /// Returns whether the batch that was watched can be used.
    pub(super) fn record_growth(&mut self, sources: usize, watch: Option<&GrowthWatch>) -> bool {
        let Some(watch) = watch else { return true };
        let is_spoilt = watch.has_stopped_a_thread.load(Relaxed);
        self.growth_per_source = match is_spoilt {
            true => self.growth,
            false => (self.growth_per_source + watch.growth() as f64 / sources as f64) / 2.0,
        };
        !is_spoilt
    }

    /// Whether the steps and the system's growth since the memory was last reviewed come to a fair
    /// part of a full batch.
    pub(super) fn is_review_due(&self, system_bytes: usize) -> bool {
        self.unreviewed_steps >= self.steps / 8
            || system_bytes.saturating_sub(self.reviewed_bytes) as f64 >= self.growth / 2.0
    }

    /// Returns how much the system has grown since the last review.
    pub(super) fn note_review(&mut self, system_bytes: usize) -> usize {
        self.unreviewed_steps = 0;
        system_bytes.saturating_sub(std::mem::replace(&mut self.reviewed_bytes, system_bytes))
    }
}

pub(super) fn threads_to_insert(fingerprints: usize, workers: usize) -> usize {
    ((fingerprints as f64 * INSERT_NANOS / THREAD_NANOS) as usize).clamp(1, workers)
}

/// Watches what one batch adds to the system's memory.
///
/// A batch whose states are suddenly far larger than earlier ones could take many times the budget.
/// It is dropped, and its states are taken a few at a time.
pub(super) struct GrowthWatch<'a> {
    system_bytes: &'a (dyn Fn() -> usize + Sync),
    before: usize,
    allowance: usize,
    has_stopped_a_thread: AtomicBool,
}

impl<'a> GrowthWatch<'a> {
    /// Absent for a lone state, which is not worth the look.
    pub(super) fn new(
        setting: &Setting<impl System>,
        sizes: BatchSizes,
        system_bytes: &'a (dyn Fn() -> usize + Sync),
    ) -> Option<Self> {
        let before = (sizes.sources > 1).then(system_bytes)?;
        // Work that may not be repeated cannot be dropped.
        let can_drop = sizes.sources > SOURCES_BETWEEN_LOOKS.max(setting.workers)
            && setting.system.can_forget_codes()
            && !setting.system.prints();
        let allowance = if can_drop { setting.budget.excessive_growth() } else { usize::MAX };
        Some(Self { system_bytes, before, allowance, has_stopped_a_thread: false.into() })
    }

    /// If so, the thread must give up its chunk.
    pub(super) fn is_excessive(&self) -> bool {
        if self.growth() > self.allowance {
            self.has_stopped_a_thread.store(true, Relaxed);
        }
        self.has_stopped_a_thread.load(Relaxed)
    }

    fn growth(&self) -> usize {
        (self.system_bytes)().saturating_sub(self.before)
    }
}
