//! The phases of a batch: expand, insert, check and commit.

use std::time::Duration;

use super::Exact;
use crate::search::Stop;
use crate::search::chunk::{Chunk, Rows, Sources, deal_initial_states};
use crate::search::sizer::BatchSizes;
use crate::search::swelling::Swelling;
use crate::store::{Block, Number, Table, note_codes};
use crate::threads::share;
use crate::{Incomplete, Portion, Position, Rest, Shape, System};

/// A budget below this is less than the program takes, and no reason to give up at once.
const LEAST_BYTES_FOR_INITIAL_STATES: usize = 16 << 20;

/// The successors that one shard had not seen, as rows of each chunk in turn.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Fresh {
    rows: Vec<u32>,
    ends: Vec<usize>,
}

impl Fresh {
    #[inline]
    fn of_chunk(&self, chunk: usize) -> &[u32] {
        let start = if chunk == 0 { 0 } else { self.ends[chunk - 1] };
        &self.rows[start..self.ends[chunk]]
    }
}

impl<'a, S: System> Exact<'a, S> {
    /// Takes all the initial states as one batch, so that a checkpoint has all or none.
    pub(super) fn add_initial_states(&mut self) -> Result<(), Stop> {
        let budget = self.setting.budget;
        // The table, the log and the findings take more than the buffers do.
        let bytes = match self.setting.obstacle_to_forgetting() {
            None => budget / 4,
            Some(_) => (budget / 2).max(LEAST_BYTES_FOR_INITIAL_STATES),
        };
        let worker = &mut self.thread_states[0].worker;
        let (initial, result) = self.setting.initial_states(worker, Portion { skipped: 0, bytes });
        if matches!(result, Ok(Rest::MaybeMore)) {
            return Err(Incomplete::TooManyInitialStates { budget, obstacle: None }.into());
        }

        let sizes = self.sizer.initial_sizes(initial.len());
        self.prepare_for(sizes);
        let chunks = &mut self.chunks[..sizes.chunks];
        deal_initial_states(initial, result.map(drop), chunks.iter_mut());
        chunks.iter_mut().for_each(|chunk| prepare(chunk, &self.table, self.setting.shape));

        let record_successors =
            |search: &mut Self| search.record_successors(sizes, Position::default());
        if sizes.threads > 1 {
            self.in_pool(record_successors)?
        } else {
            record_successors(self)?
        }
        // These buffers can be far larger than a batch will need.
        self.chunks.clear();
        self.fresh.fill_with(Fresh::default);
        Ok(())
    }

    pub(super) fn expand_batch(&mut self, level: u64, mut sizes: BatchSizes) -> Result<(), Stop> {
        let start = self.cursor;
        let (block, row) = self.committed.log.locate(start)?;
        sizes.sources = sizes.sources.min(block.len() - row);
        sizes.chunks = sizes.chunks.min(sizes.sources);
        self.prepare_for(sizes);

        let swelling = Swelling::watch(self.setting, sizes);
        let sources = Sources {
            lookout: swelling.as_ref().map(|it| it as _),
            known: self.setting.shape.sequential.then_some(&self.table),
            ..self.sources(&block, start - row as Number, level)
        };
        let (table, shape, position) = (&self.table, self.setting.shape, sources.position);
        let boundary = |index: usize| start + sizes.sources_before(index) as Number;
        let chunks = self.chunks[..sizes.chunks].iter_mut().enumerate();
        share(&mut self.thread_states[..sizes.threads], chunks, |thread, (index, chunk)| {
            let started = sizes.start_clock();
            chunk.reset(boundary(index)..boundary(index + 1));
            chunk.expand(thread, &sources);
            prepare(chunk, table, shape);
            chunk.busy = started.map_or(Duration::ZERO, |time| time.elapsed());
        });
        // The log appends in place only to a block that nobody else holds.
        drop(block);
        if !self.sizer.record_swelling(sizes.sources, swelling.as_ref()) {
            return Ok(());
        }
        self.cursor += sizes.sources as Number;
        self.record_successors(sizes, position)?;
        self.sizer.record(sizes.sources, self.chunks[..sizes.chunks].iter());
        Ok(())
    }

    pub(super) fn sources<'b>(&self, block: &'b Block, first: Number, level: u64) -> Sources<'b>
    where
        'a: 'b,
    {
        Sources::new(self.setting, Rows::Packed(block), first, self.committed.position(level))
    }

    fn prepare_for(&mut self, sizes: BatchSizes) {
        self.add_workers(sizes.threads);
        while self.chunks.len() < sizes.chunks {
            let labelled = self.setting.options.temporal.is_some();
            self.chunks.push(Chunk::new(self.setting.shape, &self.encoding, labelled));
        }
    }

    /// Finds the new states among the chunks' successors, and accounts for them.
    fn record_successors(&mut self, sizes: BatchSizes, position: Position) -> Result<(), Stop> {
        self.setting.halt.check()?;
        self.insert(sizes);

        let deferred = self.spill.defers_findings();
        let (fresh, encoding, halt) = (&self.fresh, &self.encoding, self.setting.halt);
        let keep_going = self.setting.options.keep_going;
        let chunks = self.chunks[..sizes.chunks].iter_mut().enumerate();
        share(&mut self.thread_states[..sizes.threads], chunks, |thread, (index, chunk)| {
            let started = sizes.start_clock();
            let rows = fresh.iter().flat_map(|shard| shard.of_chunk(index)).copied();
            chunk.gather(thread, encoding, rows);
            if !deferred {
                chunk.findings.check(thread, position, keep_going, halt);
            }
            chunk.busy += started.map_or(Duration::ZERO, |time| time.elapsed());
        });
        self.setting.halt.check()?;
        if deferred {
            return self.defer(sizes.chunks);
        }

        if self.setting.options.temporal.is_some() {
            self.resolve_edges(sizes);
        }
        for chunk in &mut self.chunks[..sizes.chunks] {
            let cut = self.committed.find_cut(&chunk.findings);
            let cut = cut.map(|cut| (cut, &chunk.successors.steps[..], &chunk.ends[..]));
            self.committed.commit(&mut chunk.findings, cut, chunk.labelling.as_ref())?;
        }
        Ok(())
    }

    fn insert(&mut self, sizes: BatchSizes) {
        let (thread_states, chunks) =
            (&mut self.thread_states[..sizes.threads], &mut self.chunks[..sizes.chunks]);
        if self.table.admit(chunks.iter().map(|chunk| chunk.probes.seen())) {
            share(thread_states, chunks.iter_mut(), |_, chunk| {
                prepare(chunk, &self.table, self.setting.shape)
            });
        }
        if self.setting.shape.key_columns.is_some() {
            chunks.iter().for_each(|chunk| note_codes(&mut self.seen, &chunk.seen));
        }
        self.encoding.update(&self.table, &self.seen);

        let probes: smallvec::SmallVec<[_; 16]> = chunks.iter().map(|c| &c.probes).collect();
        let (layout, shards) = self.table.shards_mut();
        let shards = shards.iter_mut().zip(&mut self.fresh).enumerate();
        share(thread_states, shards, |_, (index, (shard, fresh))| {
            fresh.rows.clear();
            fresh.ends.clear();
            for probes in &probes {
                shard.insert_all(layout, probes.bucket(index), &mut fresh.rows);
                fresh.ends.push(fresh.rows.len());
            }
        });
    }
}

fn prepare<Fault>(chunk: &mut Chunk<Fault>, table: &Table, shape: Shape) {
    let successors = &chunk.successors;
    table.prepare(successors.keys(), successors.recorded, &mut chunk.probes);
    if shape.key_columns.is_some() {
        (0..successors.recorded).for_each(|row| note_codes(&mut chunk.seen, successors.state(row)));
    }
}
