//! The search that compares whole keys.
//!
//! Between expanding and checking, threads insert a `batch`'s successors into shards of the table.
//! What the ledger accepts is `committed` to the log. In depth-first order, a batch is one state.

mod batch;
mod committed;
mod conclude;
mod replay;
mod resume;
mod spill;
mod temporal;

use std::sync::Arc;
use std::time::Instant;

use rayon::ThreadPool;

use super::Stop;
use super::chunk::{Chunk, ThreadState};
use super::fingerprinted::Fingerprinted;
use super::setting::{Pace, Setting};
use super::sizer::{Aims, BatchSizer, BatchSizes};
use crate::checkpoint::Writer;
use crate::store::{Encoding, Log, Number, Table};
use crate::threads;
use crate::{Code, Incomplete, Order, Outcome, Progress, System, Vacuity};
use batch::Fresh;
use committed::Committed;
use spill::Spill;

pub(super) struct Exact<'a, S: System> {
    setting: &'a Setting<'a, S>,

    committed: Committed<S::Fault>,
    /// The next state to expand. It runs ahead of what is committed while findings are pending.
    cursor: Number,
    table: Table,
    encoding: Encoding,
    /// The bits that states use in each column, when the table sees only their keys.
    seen: Vec<Code>,
    spill: Spill<S::Fault>,
    checkpoints: Option<Writer>,
    vacuity: Option<Vacuity>,

    /// Started by the first batch that is worth it, like all workers but the first.
    pool: Option<Arc<ThreadPool>>,
    thread_states: Vec<ThreadState<S::Worker<'a>>>,
    chunks: Vec<Chunk<S::Fault>>,
    fresh: Vec<Fresh>,
    sizer: BatchSizer,
    pace: Pace,
}

pub(super) enum End<'a, S: System> {
    Outcome(Box<Outcome<S::Fault>>),
    /// Nothing of the exact search is left, neither a worker nor a fault.
    HandedOver(Box<Fingerprinted<'a, S>>),
}

impl<'a, S: System> Exact<'a, S> {
    pub(super) fn new(setting: &'a Setting<'a, S>) -> Self {
        let &Setting { shape, options, workers, budget, .. } = setting;
        let table = Table::new(shape.columns_of_key(), workers, options.temporal.is_some());
        let log = Log::new(options.order, setting.block_bytes(), &setting.scratch);
        Self {
            setting,
            committed: Committed::new(shape, options, log),
            cursor: 0,
            encoding: Encoding::new(shape, &table),
            seen: vec![0; shape.state_columns],
            spill: Spill::default(),
            checkpoints: None,
            vacuity: None,
            pool: None,
            thread_states: Vec::new(),
            chunks: Vec::new(),
            fresh: (0..table.shard_count()).map(|_| Fresh::default()).collect(),
            sizer: BatchSizer::new(Aims::ALONE, shape, workers, budget),
            pace: Pace::new(),
            table,
        }
    }

    pub(super) fn run(mut self) -> End<'a, S> {
        let mut end = self.start().and_then(|()| self.explore());
        if let Err(Stop::Incomplete(
            Incomplete::OutOfMemory { obstacle, .. }
            | Incomplete::TooManyInitialStates { obstacle, .. }
            | Incomplete::TooManyStates { obstacle },
        )) = &mut end
        {
            *obstacle = self.setting.obstacle_to_forgetting();
            if obstacle.is_none() {
                match self.hand_over() {
                    Ok(successor) => return End::HandedOver(Box::new(successor)),
                    Err(stop) => end = Err(stop),
                }
            }
        }
        End::Outcome(Box::new(self.conclude(end)))
    }

    /// If this fails, the search can still be concluded.
    fn hand_over(&mut self) -> Result<Fingerprinted<'a, S>, Stop> {
        self.setting.announce_spilling(self.committed.counts());
        self.table.clear();
        self.chunks.clear();
        self.thread_states.clear();
        let Committed { log, expanded, ledger, .. } = &mut self.committed;
        log.spill(usize::MAX)?;
        Fingerprinted::adopt(self.setting, log, *expanded, ledger, &mut self.checkpoints)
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
        match self.setting.options.order {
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
        if self.pace.take_level(level) {
            self.setting.report(Progress::Level(level));
        }
        self.committed.check_limit()?;
        self.check_liveness_if_due(level)?;
        self.expand_batch(level, sizes)
    }

    fn between_batches(&mut self) -> Result<(), Stop> {
        let now = Instant::now();
        let report_is_due = self.pace.take_report(now);
        if report_is_due {
            self.setting.report(Progress::Searching(self.committed.counts()));
        }
        // Nothing more will be stored, so neither memory nor a checkpoint can matter.
        if self.committed.expanded == self.committed.log.len() {
            return Ok(());
        }
        if self.sizer.is_review_due(self.setting.system_bytes()) || report_is_due {
            self.keep_within_budget()?;
            self.sizer.note_review(self.setting.system_bytes());
        }
        if self.checkpoints.as_ref().is_some_and(|writer| writer.is_due(now)) {
            self.settle()?;
            self.write_checkpoint()?;
        }
        Ok(())
    }

    fn add_workers(&mut self, count: usize) {
        while self.thread_states.len() < count {
            self.thread_states.push(self.setting.thread_state());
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
            None => self
                .pool
                .insert(Arc::new(threads::pool(
                    &*self.setting.options.world,
                    self.setting.workers,
                )?))
                .clone(),
        };
        pool.install(|| work(self))
    }
}
