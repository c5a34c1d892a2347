//! A search whose result is that of one thread taking one state at a time.
//!
//! A level is taken in *batches* small enough to stay in cache, and a batch in *chunks* of
//! consecutive states. Threads expand chunks, then insert into shards of the table, then check
//! the new states of chunks (`batch`). Nothing counts until the chunks' findings are committed
//! (`committed`) in order, which stops exactly where a single thread would have. So the
//! sizes of batches and chunks may follow the clock (`sizer`) without showing in any result.
//! In depth-first order, a batch is a single state.

mod batch;
mod chunk;
mod committed;
mod conclude;
mod replay;
mod resume;
mod sizer;
mod spill;
mod temporal;

use std::sync::Arc;
use std::time::Instant;

use rayon::ThreadPool;

use crate::checkpoint::Writer;
use crate::store::{Encoding, Log, Number, Table};
use crate::threads::{self, Halt, REPORT_INTERVAL};
use crate::{
    Code, Counterexample, DiskError, Incomplete, Options, Order, Outcome, Progress, SearchError,
    Shape, System, Verdict,
};
use batch::Fresh;
use chunk::{Chunk, ThreadState};
use committed::Committed;
use sizer::{BatchSizer, BatchSizes};
use spill::Spill;

/// Explores the system's reachable states, until they run out or something is wrong.
pub fn search<S: System>(system: &S, options: Options<'_>) -> Outcome<S::Fault> {
    let halt = Halt::new(options.interrupt.clone(), options.max_time);
    let outcome = halt.watch(|| {
        let mut search = Search::new(system, &options, &halt);
        let end = search.start().and_then(|()| search.explore());
        search.conclude(end)
    });
    outcome.unwrap_or_else(|error| {
        let shape = system.shape();
        Committed::new(shape, &options, Log::new(options.order, 0, Default::default()))
            .into_outcome(shape, Verdict::Error(error))
    })
}

/// Why a search ends before it is complete.
enum Stop {
    /// It is among the committed results.
    Violation,
    Liveness(Counterexample),
    Incomplete(Incomplete),
    Error(SearchError),
}

struct Search<'a, S: System> {
    system: &'a S,
    shape: Shape,
    options: &'a Options<'a>,
    halt: &'a Halt,

    committed: Committed<S::Fault>,
    /// The next state to expand. It runs ahead of what is committed while findings are pending.
    cursor: Number,
    table: Table,
    encoding: Encoding,
    /// The bits that states use in each column, when the table sees only their keys.
    seen: Vec<Code>,
    spill: Spill<S::Fault>,
    checkpoints: Option<Writer>,
    no_fair_behavior: bool,

    workers: usize,
    /// Started by the first batch that is worth it, like all workers but the first.
    pool: Option<Arc<ThreadPool>>,
    thread_states: Vec<ThreadState<S::Worker<'a>>>,
    chunks: Vec<Chunk<S::Fault>>,
    fresh: Vec<Fresh>,
    sizer: BatchSizer,
    reported: Instant,
    next_level_to_tell: u64,
}

impl<'a, S: System> Search<'a, S> {
    fn new(system: &'a S, options: &'a Options<'a>, halt: &'a Halt) -> Self {
        let shape = system.shape();
        let workers = threads::worker_count(options.workers, shape);
        let budget = options.memory.unwrap_or_else(crate::default_memory);
        let scratch = options.scratch.clone().unwrap_or_else(std::env::temp_dir);
        let table = Table::new(shape.columns_of_key(), workers, options.temporal.is_some());
        Self {
            system,
            shape,
            options,
            halt,
            committed: Committed::new(
                shape,
                options,
                Log::new(options.order, (budget / 64).min(1 << 20), scratch),
            ),
            cursor: 0,
            encoding: Encoding::new(shape, &table),
            seen: vec![0; shape.state_columns],
            spill: Spill::new(budget),
            checkpoints: None,
            no_fair_behavior: false,
            workers,
            pool: None,
            thread_states: Vec::new(),
            chunks: Vec::new(),
            fresh: (0..table.shard_count()).map(|_| Fresh::default()).collect(),
            sizer: BatchSizer::new(shape, workers, budget),
            reported: Instant::now(),
            next_level_to_tell: 0,
            table,
        }
    }

    fn start(&mut self) -> Result<(), Stop> {
        self.open_checkpoints()?;
        self.add_workers(1);
        if self.committed.log.len() == 0 {
            self.add_initial_states()?;
        }
        Ok(())
    }

    fn explore(&mut self) -> Result<(), Stop> {
        match self.options.order {
            Order::BreadthFirst => self.explore_by_levels()?,
            Order::DepthFirst => self.explore_newest_first()?,
        }
        self.check_liveness_finally()
    }

    fn explore_by_levels(&mut self) -> Result<(), Stop> {
        while self.cursor < self.committed.log.len() {
            let level = self.committed.log.levels().of(self.cursor);
            let end = self.committed.log.levels().end_of(level);
            let sizes = self.sizer.sizes((end - self.cursor) as usize);
            if sizes.threads > 1 && !self.is_in_pool() {
                return self.in_pool(Self::explore_by_levels);
            }
            self.expand_next(level, sizes)?;
            if self.cursor == end {
                self.settle()?;
            }
            self.between_batches()?;
        }
        Ok(())
    }

    fn explore_newest_first(&mut self) -> Result<(), Stop> {
        while let Some(newest) = self.committed.queue.next() {
            self.cursor = newest;
            self.expand_next(self.committed.log.levels().of(newest), BatchSizes::ONE_STATE)?;
            self.between_batches()?;
        }
        Ok(())
    }

    fn expand_next(&mut self, level: u64, sizes: BatchSizes) -> Result<(), Stop> {
        if level >= self.next_level_to_tell {
            self.next_level_to_tell = level + 1 + level / 16;
            self.report(Progress::Level(level));
        }
        self.committed.check_limit()?;
        self.check_liveness_if_due(level)?;
        self.expand_batch(level, sizes)
    }

    fn between_batches(&mut self) -> Result<(), Stop> {
        let now = Instant::now();
        let report_is_due = now - self.reported >= REPORT_INTERVAL;
        if report_is_due {
            self.reported = now;
            self.report(Progress::Searching(self.committed.counts()));
        }
        // Nothing more will be stored, so neither memory nor a checkpoint can matter.
        if self.committed.expanded == self.committed.log.len() {
            return Ok(());
        }
        if self.sizer.has_filled_a_batch() || report_is_due {
            self.keep_within_budget()?;
        }
        if self.checkpoints.as_ref().is_some_and(|writer| writer.is_due(now)) {
            self.settle()?;
            self.write_checkpoint()?;
        }
        Ok(())
    }

    fn report(&self, progress: Progress) {
        if let Some(listener) = self.options.progress {
            listener(progress);
        }
    }

    fn add_workers(&mut self, count: usize) {
        while self.thread_states.len() < count {
            self.thread_states.push(ThreadState::new(self.system.worker(), self.shape));
        }
    }

    fn is_in_pool(&self) -> bool {
        self.pool.as_ref().is_some_and(|pool| pool.current_thread_index().is_some())
    }

    fn in_pool<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Stop> + Send,
    ) -> Result<T, Stop> {
        let pool = match &self.pool {
            Some(pool) => pool.clone(),
            None => self.pool.insert(Arc::new(threads::pool(self.workers)?)).clone(),
        };
        pool.install(|| work(self))
    }
}

impl From<Incomplete> for Stop {
    fn from(reason: Incomplete) -> Self {
        Self::Incomplete(reason)
    }
}

impl From<DiskError> for Stop {
    fn from(error: DiskError) -> Self {
        Self::Incomplete(error.into())
    }
}

impl From<SearchError> for Stop {
    fn from(error: SearchError) -> Self {
        Self::Error(error)
    }
}
