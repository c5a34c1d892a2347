//! Keeps a search within its memory budget.
//!
//! First the log's blocks go to disk. When the table alone grows too large it is emptied, and
//! from then on a state that is new to the table may be one that it has forgotten. Chunks'
//! findings then wait until one sequential scan of the forgotten states settles them all.

use std::sync::OnceLock;

use tlars_memory::{address_space_left, release_free_memory};

use super::Exact;
use crate::search::Stop;
use crate::search::chunk::Chunk;
use crate::search::findings::Findings;
use crate::store::{Marks, Number};
use crate::threads::share;
use crate::{DiskError, Incomplete, Order, System};

/// What checking a liveness graph takes for each state, beside the graph itself.
pub(super) const CHECKING_BYTES_PER_STATE: usize = 24;

pub(super) struct Spill<Fault> {
    /// The states numbered below this are in the log and may be missing from the table.
    forgotten: Number,
    /// The size of the table when it was last emptied. It is kept free for the table, since the
    /// allocator may not give back what was lent to anything else.
    table_reserve: usize,
    pending: Vec<Findings<Fault>>,
    pending_bytes: usize,
}

impl<Fault> Default for Spill<Fault> {
    fn default() -> Self {
        Self { forgotten: 0, table_reserve: 0, pending: Vec::new(), pending_bytes: 0 }
    }
}

impl<Fault> Spill<Fault> {
    pub(super) fn defers_findings(&self) -> bool {
        self.forgotten > 0
    }
}

impl<S: System> Exact<'_, S> {
    /// Leaves room for another batch.
    pub(super) fn keep_within_budget(&mut self) -> Result<(), Stop> {
        let (budget, mut needed) = (self.setting.budget, self.needed_bytes());
        let least_room = match self.setting.obstacle_to_forgetting() {
            // Handing over takes a digest for each value, and room for the queue.
            None => budget / 10 * 3,
            // With next to no room, nearly every batch would scan the disk.
            Some(_) if self.can_empty_table() => budget / 8,
            Some(_) => 1,
        };
        if budget.saturating_sub(needed) < least_room {
            release_free_memory();
            needed = self.needed_bytes();
        }
        if budget.saturating_sub(needed) < least_room {
            self.settle()?;
            return Err(Incomplete::OutOfMemory { needed, budget, obstacle: None }.into());
        }
        self.fit_in(budget - needed)
    }

    /// A checkpoint is loaded whole, even if its values then have to leave memory.
    pub(super) fn make_room_to_load(&mut self) -> Result<(), Stop> {
        if self.setting.obstacle_to_forgetting().is_some() {
            return self.keep_within_budget();
        }
        let budget = self.setting.budget;
        self.fit_in(budget.saturating_sub(self.needed_bytes()).max(budget / 8))
    }

    /// What may be taken for a moment, to write the values to a checkpoint.
    pub(super) fn spare_bytes(&self) -> usize {
        let budget = self.setting.budget;
        let table = if self.can_empty_table() { self.table.bytes_with(0) } else { 0 };
        let held = self.needed_bytes() + table + self.committed.log.spillable_bytes();
        let spare = budget.saturating_sub(held) + budget / 16;
        address_space_left().map_or(spare, |left| spare.min(left / 2))
    }

    /// Edges need every state's number at once, and so do an exact position and a stack.
    fn can_empty_table(&self) -> bool {
        self.setting.options.temporal.is_none()
            && !self.setting.shape.sequential
            && self.setting.options.order == Order::BreadthFirst
    }

    /// What cannot go to disk.
    fn needed_bytes(&self) -> usize {
        let (fixed, log) = (self.fixed_bytes(), self.committed.log.spillable_bytes());
        let movable = self.table.bytes_with(0) + log + self.spill.pending_bytes;
        let table =
            if self.can_empty_table() { 0 } else { self.table.bytes_with(self.sizer.steps()) };
        // A shard that doubles or changes its layout briefly exists twice.
        let transient = table / self.table.shard_count();
        fixed + self.setting.unaccounted_bytes(fixed + movable) + table + transient
    }

    fn fit_in(&mut self, room: usize) -> Result<(), Stop> {
        let mut table =
            if self.can_empty_table() { self.table.bytes_with(self.sizer.steps()) } else { 0 };
        if table > room / 3 * 2 {
            self.setting.announce_spilling(self.committed.counts());
            self.settle()?;
            self.spill.table_reserve = self.table.bytes_with(0);
            self.table.clear();
            self.spill.forgotten = self.committed.log.len();
            table = self.table.bytes_with(self.sizer.steps());
        }
        let table = table.max(self.spill.table_reserve.min(room / 3 * 2));
        let room = room.saturating_sub(table + table / self.table.shard_count());
        self.spill_log_to_fit(room)?;
        // Settling copies the new states to the log before the pending ones are all freed.
        if self.spill.pending_bytes > room / 3 * 2 {
            self.settle()?;
            self.spill_log_to_fit(room)?;
        }
        Ok(())
    }

    /// Sets the findings of a batch aside until they can be settled.
    pub(super) fn defer(&mut self, chunks: usize) -> Result<(), Stop> {
        let mut may_end = false;
        for chunk in &mut self.chunks[..chunks] {
            let findings = chunk.findings.take();
            may_end |= findings.may_end_search(self.setting.options.keep_going);
            self.spill.pending_bytes += findings.bytes();
            self.spill.pending.push(findings);
        }
        if may_end { self.settle() } else { Ok(()) }
    }

    /// Drops the pending states that had been found before, then checks and commits the rest.
    pub(super) fn settle(&mut self) -> Result<(), Stop> {
        if self.spill.pending.is_empty() {
            return Ok(());
        }
        let mut pending = std::mem::take(&mut self.spill.pending);
        self.spill.pending_bytes = 0;
        let level = self.committed.log.levels().of(self.committed.expanded);
        if pending.iter().any(|findings| findings.states.len() > 0) {
            self.in_pool(|search| search.sift(&mut pending, level))?;
        }
        for mut findings in pending {
            match self.committed.find_cut(&findings) {
                None => self.committed.commit(&mut findings, None, None)?,
                Some(cut) => {
                    let chunk = self.expand_again(&findings, level)?;
                    let ending = (cut, &chunk.successors.steps[..], &chunk.ends[..]);
                    self.committed.commit(&mut findings, Some(ending), None)?;
                }
            }
        }
        Ok(())
    }

    fn sift(&mut self, pending: &mut [Findings<S::Fault>], level: u64) -> Result<(), Stop> {
        self.add_workers(self.setting.workers);
        let marks = self.mark_forgotten()?;
        let position = self.committed.position(level);
        let (table, halt, keep_going) =
            (&self.table, self.setting.halt, self.setting.options.keep_going);
        share(&mut self.thread_states, pending.iter_mut(), |thread, findings| {
            let mut known = vec![false; findings.states.len()];
            findings.states.for_each_run_of_keys(|row, keys, count| {
                table.prepare(keys, count, &mut thread.probes);
                table.read_marks(&thread.probes, &marks, &mut known[row..]);
            });
            findings.states.remove(&known);
            let mut known = known.into_iter();
            findings.origins.retain(|_| known.next() == Some(false));
            findings.check(thread, position, keep_going, halt);
        });
        Ok(self.setting.halt.check()?)
    }

    /// Marks the keys in the table that belong to forgotten states.
    fn mark_forgotten(&mut self) -> Result<Marks, DiskError> {
        let (table, log, halt) = (&self.table, &self.committed.log, self.setting.halt);
        let marks = table.no_marks();
        let failure = OnceLock::new();
        let blocks = 0..log.blocks_before(self.spill.forgotten);
        let blocks = blocks.take_while(|_| !halt.is_set() && failure.get().is_none());
        share(&mut self.thread_states, blocks, |thread, index| match log.block(index) {
            Ok(block) => block.for_each_run_of_keys(|_, keys, count| {
                table.prepare(keys, count, &mut thread.probes);
                table.mark(&thread.probes, &marks);
            }),
            Err(error) => drop(failure.set(error)),
        });
        failure.into_inner().map_or(Ok(marks), Err)
    }

    /// Pending findings do not keep their steps, which exact counts at a cut need.
    fn expand_again(
        &mut self,
        findings: &Findings<S::Fault>,
        level: u64,
    ) -> Result<Chunk<S::Fault>, Stop> {
        let start = findings.sources.start;
        let (block, row) = self.committed.log.locate(start)?;
        let sources = self.sources(&block, start - row as Number, level);
        let mut chunk = Chunk::new(self.setting.shape, &self.encoding, false);
        chunk.reset(findings.sources.clone());
        chunk.expand(&mut self.thread_states[0], &sources);
        self.setting.halt.check()?;
        Ok(chunk)
    }

    fn fixed_bytes(&self) -> usize {
        let graph = self.committed.graph.as_ref().map_or(0, |graph| {
            let copies = if self.setting.options.order == Order::DepthFirst { 2 } else { 1 };
            copies * graph.size_in_bytes() + graph.states() as usize * CHECKING_BYTES_PER_STATE
        });
        let buffers = self.setting.counted_buffers(self.chunks.iter().map(Chunk::bytes).sum());
        let states = self.committed.log.fixed_bytes() + self.committed.queue.bytes();
        self.setting.system_bytes() + graph + buffers + states
    }

    fn spill_log_to_fit(&mut self, room: usize) -> Result<(), DiskError> {
        let movable = self.committed.log.spillable_bytes();
        let excess = (movable + self.spill.pending_bytes / 2 * 3).saturating_sub(room);
        if excess.min(movable) > 0 {
            self.setting.announce_spilling(self.committed.counts());
            self.committed.log.spill(excess)?;
        }
        Ok(())
    }
}
