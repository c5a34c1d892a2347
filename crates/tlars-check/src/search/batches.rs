//! The phases of a batch: expand, insert, check and commit.
//!
//! Other processes own some of its successors. While their answers are on the way the batch is
//! *pending*, and later ones are expanded. To drop a pending batch loses nothing, since its sources
//! are still queued, but the set then has states that no queue has. So the search must end.

use std::time::Duration;

use super::Stop;
use super::chunk::{Chunk, Expansion, Sources, deal_initial_states};
use super::driver::Search;
use super::ledger::Cut;
use super::seen::{Census, Seen};
use super::sizer::{BatchSizes, GrowthWatch};
use crate::observer::Origin;
use crate::threads::share;
use crate::{Incomplete, Portion, Position, Progress, Rest, StepsEnd, Successors, System, Worker};

/// Enough to work on while an owner is busy with a batch of its own.
const MOST_PENDING: usize = 6;

pub(super) struct Batch<Fault> {
    pub(super) sizes: BatchSizes,
    sources: Sources,
    /// Those past `sizes.chunks` are only kept for their buffers.
    pub(super) chunks: Vec<Chunk<Fault>>,
    /// By owner, a bit for each fingerprint that was asked about.
    pub(super) answers: Vec<Vec<u8>>,
    pub(super) awaited: Vec<Awaited>,
    is_checked: bool,
    /// What is left of the initial states after it.
    rest: Rest,
}

/// An owner that has yet to answer, and how many fingerprints it was asked about.
#[derive(Clone, Copy)]
pub(super) struct Awaited {
    pub(super) owner: usize,
    pub(super) asked: usize,
}

/// Why the oldest pending batch does not count yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Backlog {
    None,
    Unanswered,
    /// It has more new states than the quota allows.
    Held,
}

impl<Fault> Batch<Fault> {
    pub(super) fn chunks(&mut self) -> &mut [Chunk<Fault>] {
        &mut self.chunks[..self.sizes.chunks]
    }
}

impl<S: System> Search<'_, S> {
    /// Whether this level has states that no batch has taken.
    pub(super) fn has_sources(&self) -> bool {
        match self.seen.census() {
            census if census.level == 0 => self.initial_states == Rest::MaybeMore,
            census => census.current > self.pending_sources() as u64,
        }
    }

    pub(super) fn has_room_for_batch(&self) -> bool {
        // A portion of the initial states starts where the counts say that the last one ended.
        self.pending
            .back()
            .is_none_or(|it| it.sizes.sources > 0 && self.pending.len() < MOST_PENDING)
    }

    fn position(&self) -> Position {
        let census = self.seen.census();
        self.ledger.totals(census).position(census.level)
    }

    fn pending_sources(&self) -> usize {
        self.pending.iter().map(|batch| batch.sizes.sources).sum()
    }

    pub(super) fn begin_batch(&mut self) -> Result<(), Stop> {
        let batch = match self.seen.census().level {
            0 => Some(self.generate_initial()?),
            level => self.expand(level)?,
        };
        let Some(mut batch) = batch else { return Ok(()) };
        self.setting.stop.check()?;
        self.seen.insert(&mut self.threads[..batch.sizes.threads], &mut batch, &mut self.group)?;
        self.pending.push_back(batch);
        Ok(())
    }

    fn generate_initial(&mut self) -> Result<Box<Batch<S::Fault>>, Stop> {
        let setting = self.setting;
        let portion = Portion { skipped: self.ledger.generated, bytes: setting.portion_bytes() };
        let (mut initial, evaluating) = (Successors::new(setting.shape), setting.stop.call_out());
        let result = self.threads[0].worker.some_initial_states(portion, &mut initial);
        drop(evaluating);
        let rest = *result.as_ref().unwrap_or(&Rest::None);
        if let (Rest::MaybeMore, Some(obstacle)) = (rest, setting.obstacle_to_forgetting()) {
            return Err(
                Incomplete::TooManyInitialStates { budget: setting.budget.0, obstacle }.into()
            );
        }
        self.observers.show_steps(Origin::Initial(rest), &initial, StepsEnd::of(&result));
        let mut batch = self.new_batch(self.sizer.initial_sizes(initial.len()));
        batch.rest = rest;
        deal_initial_states(
            initial,
            result.map(drop),
            batch.chunks(),
            self.ledger.initial_faults(),
        );
        let (threads, seen) = (&mut self.threads[..batch.sizes.threads], &*self.seen);
        share(threads, batch.chunks().iter_mut(), |thread, chunk| seen.prepare(thread, chunk));
        Ok(batch)
    }

    /// There is no batch if it has made the system grow too much.
    fn expand(&mut self, level: u64) -> Result<Option<Box<Batch<S::Fault>>>, Stop> {
        if self.pace.take_level(level) {
            self.setting.report(Progress::Level(level));
        }
        if let Seen::Exact(exact) = &self.seen {
            exact.check_liveness_if_due(&self.ledger)?;
        }
        let (setting, skipped) = (self.setting, self.pending_sources());
        let mut sizes = self.sizer.sizes(self.seen.census().current as usize - skipped);
        self.add_threads(sizes.threads);
        let mut sources = self.seen.sources(&mut self.threads, skipped, sizes.sources)?;
        (sizes.sources, sizes.chunks) = (sources.len, sizes.chunks.min(sources.len));
        let mut batch = self.new_batch(sizes);

        let system_bytes = || setting.system_bytes();
        let growth = GrowthWatch::new(setting, sizes, &system_bytes);
        let expansion = Expansion {
            sources: &sources,
            position: self.position(),
            known: match &self.seen {
                Seen::Exact(exact) if setting.shape.sequential => Some(exact.table()),
                _ => None,
            },
            growth: growth.as_ref(),
            options: setting.options,
        };
        let (threads, seen) = (&mut self.threads[..sizes.threads], &*self.seen);
        share(threads, batch.chunks().iter_mut().enumerate(), |thread, (index, chunk)| {
            let started = sizes.start_clock(setting);
            let rows = sizes.sources_before(index)..sizes.sources_before(index + 1);
            chunk.expand(thread, &expansion, rows);
            seen.prepare(thread, chunk);
            chunk.busy = started.map_or(Duration::ZERO, |time| setting.now() - time);
        });
        if !self.sizer.record_growth(sizes.sources, growth.as_ref()) {
            self.threads.iter_mut().for_each(|thread| thread.repeats = None);
            return Ok(None);
        }
        sources.release_states();
        batch.sources = sources;
        Ok(Some(batch))
    }

    fn new_batch(&mut self, sizes: BatchSizes) -> Box<Batch<S::Fault>> {
        self.add_threads(sizes.threads);
        let mut batch = self.spare.pop().unwrap_or_else(|| {
            let (sources, chunks, answers, awaited) = Default::default();
            Box::new(Batch {
                sizes,
                sources,
                chunks,
                answers,
                awaited,
                is_checked: false,
                rest: Rest::None,
            })
        });
        (batch.sizes, batch.is_checked) = (sizes, false);
        let new = || Chunk::new(self.setting.shape, self.setting.options.temporal.is_some());
        batch.chunks.resize_with(sizes.chunks.max(batch.chunks.len()), new);
        batch
    }

    /// Checks and commits the pending batches, as far as that can be done without waiting.
    pub(super) fn finish_batches(&mut self) -> Result<Backlog, Stop> {
        self.group.dataflow().map_or(Ok(()), |dataflow| dataflow.step())?;
        while let Some(batch) = self.pending.front_mut() {
            while let Some(&Awaited { owner, asked }) = batch.awaited.last() {
                let Some(bits) = self.group.answer(owner, asked)? else {
                    return Ok(Backlog::Unanswered);
                };
                batch.answers[owner] = bits;
                batch.awaited.pop();
            }
            let mut batch = self.pending.pop_front().expect("it was just looked at");
            if !batch.is_checked {
                self.check(&mut batch)?;
            }
            let found = batch.chunks().iter().map(|chunk| chunk.fresh.len() as u64).sum::<u64>();
            let census = self.seen.census();
            if !self.ledger.quota.allows(census.distinct + found) {
                self.pending.push_front(batch);
                return Ok(Backlog::Held);
            }
            self.commit(&mut batch, census)?;
            self.initial_states = batch.rest;
            // The buffers for initial states can be far larger than a batch will need.
            if batch.sizes.sources > 0 {
                self.sizer.record(batch.sizes.sources, batch.chunks());
                self.spare.push(batch);
            }
        }
        Ok(Backlog::None)
    }

    /// Waits until no batch is pending, and returns whether that could be done.
    pub(super) fn drain_batches(&mut self) -> Result<bool, Stop> {
        loop {
            match (self.finish_batches()?, self.group.dataflow()) {
                (Backlog::Unanswered, Some(dataflow)) => dataflow.wait()?,
                (backlog, _) => return Ok(backlog == Backlog::None),
            }
        }
    }

    fn check(&mut self, batch: &mut Batch<S::Fault>) -> Result<(), Stop> {
        let (setting, sizes) = (self.setting, batch.sizes);
        let position = self.position();
        let (threads, seen) = (&mut self.threads[..sizes.threads], &*self.seen);
        let chunks = batch.chunks[..sizes.chunks].iter_mut().enumerate();
        share(threads, chunks, |thread, (index, chunk)| {
            let started = sizes.start_clock(setting);
            seen.sift(thread, chunk, index, &batch.answers);
            chunk.check(thread, position, setting.options);
            chunk.busy += started.map_or(Duration::ZERO, |time| setting.now() - time);
        });
        setting.stop.check()?;
        if let Seen::Exact(exact) = &mut self.seen {
            exact.resolve_edges(threads, batch);
        }
        batch.is_checked = true;
        Ok(())
    }

    fn commit(&mut self, batch: &mut Batch<S::Fault>, before: Census) -> Result<(), Stop> {
        let Census { level, mut distinct, .. } = before;
        for chunk in &mut batch.chunks[..batch.sizes.chunks] {
            self.ledger.cut(chunk, distinct);
            let (sources, stop) = (&batch.sources, self.setting.stop);
            let shown = self.observers.show_chunk(chunk, sources, (distinct, level), stop);
            if let Err(source) = shown {
                self.ledger.cut_at(chunk, Some(Cut::Limit(source)));
            }
            self.seen.append(chunk, sources);
            let end = self.ledger.count(chunk, sources, self.setting.place.state(distinct), level);
            shown.map_err(|_| stop.cause())?;
            end?;
            distinct += chunk.fresh.len() as u64;
        }
        Ok(())
    }
}
