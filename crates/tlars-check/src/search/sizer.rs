//! Sizes batches and chunks from what earlier ones cost.

use std::time::{Duration, Instant};

use super::chunk::Chunk;
use super::swelling::Swelling;
use crate::{Shape, System};

/// Less work than this is over before another thread would have woken.
const THREAD_NANOS: f64 = 40e3;
const LEAST_GROWTH: usize = 1 << 20;
const INSERT_NANOS: f64 = 10.0;
const CHUNK_NANOS: f64 = 200e3;

/// What batches are to be like.
#[derive(Clone, Copy)]
pub(super) struct Aims {
    /// The memory for one worker's share of a batch's successors.
    bytes_per_worker: usize,
    /// Bounds the work done past a violation, and the time between looks at the memory in use.
    batch_nanos: f64,
    /// The order of a level is that of one process as long as each takes its part in one batch. So
    /// this many are taken together, however long that takes.
    least_sources: usize,
    most_chunks_of_lone_thread: usize,
    most_chunks_per_thread: usize,
    /// How much of the time that a full batch is expected to take makes a round.
    round_share: Option<f64>,
}

impl Aims {
    pub(super) const ALONE: Self = Self {
        bytes_per_worker: 2 << 20,
        batch_nanos: 20e6,
        least_sources: 0,
        most_chunks_of_lone_thread: 1,
        most_chunks_per_thread: 8,
        round_share: None,
    };

    /// Among processes, batches are larger because each ends in a wait.
    pub(super) const SHARED: Self = Self {
        bytes_per_worker: 8 << 20,
        batch_nanos: 40e6,
        least_sources: 512,
        most_chunks_of_lone_thread: 16,
        most_chunks_per_thread: 16,
        round_share: Some(0.7),
    };
}

pub(super) struct BatchSizer {
    aims: Aims,
    workers: usize,
    sequential: bool,
    /// The successors that a batch should have.
    steps: usize,
    nanos_per_source: f64,
    steps_per_source: f64,
    /// What a batch should add to the system's memory.
    growth: f64,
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
    pub(super) const ONE_STATE: Self = Self { sources: 1, chunks: 1, threads: 1 };

    /// Chunks shrink towards the end, so that the threads finish together.
    pub(super) fn sources_before(self, chunk: usize) -> usize {
        let (spare, left) = (self.sources - self.chunks, self.chunks - chunk);
        chunk + spare - spare * left.pow(2) / self.chunks.pow(2)
    }

    /// Lone sources are not timed: along a chain, the clock would cost more than the states.
    pub(super) fn start_clock(self) -> Option<Instant> {
        (self.sources > 1).then(Instant::now)
    }
}

impl BatchSizer {
    pub(super) fn new(aims: Aims, shape: Shape, workers: usize, budget: usize) -> Self {
        let bytes = (aims.bytes_per_worker * workers).min(budget / 64);
        Self {
            aims,
            workers,
            sequential: shape.sequential,
            steps: (bytes / shape.bytes_of_step()).max(1),
            nanos_per_source: 0.0,
            steps_per_source: 1.0,
            growth: (budget / 64).max(LEAST_GROWTH) as f64,
            growth_per_source: 0.0,
            most_sources: 4,
            unreviewed_steps: 0,
            reviewed_bytes: 0,
        }
    }

    pub(super) fn least_sources(&self) -> usize {
        self.aims.least_sources
    }

    /// A time that a full batch will seldom end before, if the search is shared.
    pub(super) fn round_time(&self) -> Option<Duration> {
        let by_memory = self.sources_by_memory() * self.nanos_per_source / self.workers as f64;
        let nanos = by_memory.min(self.aims.batch_nanos) * self.aims.round_share?;
        (nanos > 0.0).then(|| Duration::from_nanos(nanos as u64))
    }

    fn sources_by_memory(&self) -> f64 {
        let by_steps = self.steps as f64 / self.steps_per_source.max(1.0);
        by_steps.min(self.growth / self.growth_per_source.max(1.0))
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn sizes(&self, available: usize) -> BatchSizes {
        if self.sequential || available == 1 {
            return BatchSizes::ONE_STATE;
        }
        let by_time = self.aims.batch_nanos * self.workers as f64 / self.nanos_per_source.max(1.0);
        let by_time = (by_time as usize).min(self.most_sources).max(self.least_sources());
        let wanted = by_time.min(self.sources_by_memory() as usize).max(self.workers.max(2));
        // Equal batches leave no sliver at the end of a level.
        let sources = available.div_ceil(available.div_ceil(wanted));
        let nanos = sources as f64 * self.nanos_per_source;
        let threads = ((nanos / THREAD_NANOS) as usize).clamp(1, self.workers.min(sources));
        let rounds = (nanos / CHUNK_NANOS) as usize / threads;
        let most_rounds = match threads {
            1 => self.aims.most_chunks_of_lone_thread,
            _ => self.aims.most_chunks_per_thread,
        };
        BatchSizes {
            sources,
            chunks: (rounds.clamp(1, most_rounds) * threads).min(sources),
            threads,
        }
    }

    pub(super) fn initial_sizes(&self, states: usize) -> BatchSizes {
        let chunks = if self.sequential { 1 } else { (states / 256).clamp(1, 16 * self.workers) };
        BatchSizes { sources: 0, chunks, threads: self.workers.min(chunks) }
    }

    pub(super) fn threads_to_insert(&self, fingerprints: usize) -> usize {
        ((fingerprints as f64 * INSERT_NANOS / THREAD_NANOS) as usize).clamp(1, self.workers)
    }

    /// Counts steps that another process took, towards the next review of the memory.
    pub(super) fn record_other_work(&mut self, steps: usize) {
        self.unreviewed_steps += steps;
    }

    pub(super) fn record<'a, Fault: 'a>(
        &mut self,
        sources: usize,
        chunks: impl Iterator<Item = &'a Chunk<Fault>>,
    ) {
        let add =
            |(steps, busy), chunk: &Chunk<_>| (steps + chunk.successors.len(), busy + chunk.busy);
        let (steps, busy) = chunks.fold((0, Duration::ZERO), add);
        let blend = |old: f64, total: f64| (old + total / sources as f64) / 2.0;
        if sources > 1 {
            self.nanos_per_source = blend(self.nanos_per_source, busy.as_secs_f64() * 1e9);
        }
        self.steps_per_source = blend(self.steps_per_source, steps as f64);
        self.most_sources = self.most_sources.max(4 * sources);
        self.unreviewed_steps += steps + sources;
    }

    /// Returns whether the batch that was watched can be used.
    pub(super) fn record_swelling(
        &mut self,
        sources: usize,
        swelling: Option<&Swelling<impl System>>,
    ) -> bool {
        let Some(swelling) = swelling else { return true };
        let bytes = swelling.bytes() as f64;
        self.growth_per_source = match swelling.has_spoilt_batch() {
            true => self.growth,
            false => (self.growth_per_source + bytes / sources as f64) / 2.0,
        };
        !swelling.has_spoilt_batch()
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
