//! States that are told apart by their whole keys, and so need all their values in memory.
//!
//! Threads insert a batch's successors into shards of a table. What counts is appended to a log,
//! which is also the queue. In depth-first order, a batch is one state.

mod lasso;
mod temporal;

use smallvec::SmallVec;

use super::Stop;
use super::batches::Batch;
use super::chunk::{Chunk, Sources, ThreadState};
use super::ledger::Cut;
use super::seen::{Census, StateSet, Threads, Usage};
use super::setting::Setting;
use crate::checkpoint::Reader;
use crate::group::Group;
use crate::liveness::Graph;
use crate::store::{Block, Encoding, Log, Number, Queue, Table, note_codes};
use crate::threads::share;
use crate::{Code, Order, Refusal, Rest, System};

/// What checking a liveness graph takes for each state, beside the graph itself.
const CHECKING_BYTES_PER_STATE: usize = 24;

pub(super) struct Exact<'a, S> {
    setting: &'a Setting<'a, S>,
    table: Table,
    /// For each shard, which successors of the last batch it had not seen.
    unseen: Vec<Unseen>,
    encoding: Encoding,
    /// The bits that states use in each column, when the table sees only their keys.
    bits_used: Vec<Code>,
    pub(super) log: Log,
    queue: Queue,
    pub(super) expanded: Number,
    level: u64,
    /// The log's blocks that the table lacks.
    unrecalled: std::ops::Range<usize>,
    /// Has a node for each expanded state, if there is a temporal problem and any such state.
    pub(super) graph: Option<Graph>,
}

/// Rows of each chunk in turn.
#[derive(Default)]
#[repr(align(128))]
struct Unseen {
    rows: Vec<u32>,
    ends: Vec<usize>,
}

impl<'a, S: System> Exact<'a, S> {
    pub(super) fn new(setting: &'a Setting<'a, S>) -> Self {
        let &Setting { shape, options, workers, budget, .. } = setting;
        let table = Table::new(shape.columns_of_key(), workers, options.temporal.is_some());
        Self {
            setting,
            unseen: (0..table.shard_count()).map(|_| Unseen::default()).collect(),
            encoding: Encoding::new(shape, &table),
            table,
            bits_used: vec![0; shape.state_columns],
            log: Log::new(options.order, budget.block(), setting.scratch),
            queue: Queue::new(options.order),
            expanded: 0,
            level: 0,
            unrecalled: 0..0,
            graph: None,
        }
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    /// Traces and checkpoints need only the log.
    pub(super) fn drop_table(&mut self) {
        self.table.clear();
    }

    /// Reads a checkpoint's values, graph and states, of which this many have been expanded.
    pub(super) fn load(
        &mut self,
        reader: &mut Reader,
        expanded: Number,
        refuse: impl Fn(Refusal) -> Stop,
    ) -> Result<(), Stop> {
        let Setting { system, shape, options, budget, stop, .. } = *self.setting;
        let has_graph = options.temporal.is_some() && expanded > 0;
        self.graph = reader.read_graph_and_values(has_graph, system).map_err(&refuse)?;
        let (mut codes, mut block) = (Vec::new(), Block::new(&self.encoding, 0));
        while let Some(parent) = reader.next_state(shape, expanded, &mut codes).map_err(&refuse)? {
            let state = &codes[..shape.state_columns];
            let key = &codes[codes.len() - shape.columns_of_key()..];
            if !system.knows_codes(state, key) {
                return Err(refuse(Refusal::Damaged("a state has a value that is missing")));
            }
            note_codes(&mut self.bits_used, state);
            self.table.admit([key].into_iter());
            self.encoding.update(&self.table, &self.bits_used);
            block.reset(&self.encoding);
            block.push(parent, state, key);
            self.log.append(&block);
            if self.log.spillable_bytes() > budget.loading_log() {
                self.log.spill(usize::MAX)?;
            }
            stop.check()?;
        }
        let (initial, len) = (self.log.initial_states(), self.log.len());
        if self.graph.as_ref().is_some_and(|it| it.states() != expanded || !it.fits(initial, len)) {
            return Err(refuse(Refusal::Damaged("its graph is not that of its states")));
        }
        self.queue.advance(0, expanded..len);
        (self.expanded, self.unrecalled) = (expanded, 0..self.log.blocks_before(len));
        self.level = len.checked_sub(1).map_or(0, |last| self.log.levels().of(expanded.min(last)));
        Ok(())
    }
}

impl<'a, S: System> StateSet<'a, S> for Exact<'a, S> {
    fn census(&self) -> Census {
        let (levels, queued) = (self.log.levels(), self.log.len() - self.expanded);
        let (level, current) = match (self.setting.options.order, self.queue.next()) {
            (_, None) => (self.level, 0),
            _ if self.level == 0 => (0, 0),
            (Order::BreadthFirst, Some(next)) => (self.level, levels.end_of(self.level) - next),
            (Order::DepthFirst, Some(next)) => (levels.of(next), 1),
        };
        Census {
            level,
            depth: levels.depth(),
            distinct: self.log.len().into(),
            initial: self.log.initial_states().into(),
            current: current.into(),
            queued: queued.into(),
        }
    }

    fn sources(&mut self, _: Threads<'_, 'a, S>, _: usize, wanted: usize) -> Result<Sources, Stop> {
        let first = self.queue.next().expect("the census has told of one");
        let (block, row) = self.log.locate(first)?;
        let len = wanted.min(block.len() - row);
        Ok(Sources { len, first, packed: Some((block, row)), ..Sources::default() })
    }

    fn prepare(&self, _: &mut ThreadState<S::Worker<'a>>, chunk: &mut Chunk<S::Fault>) {
        let Chunk { successors, probes, bits_used, .. } = chunk;
        self.table.prepare(successors.keys(), successors.recorded, probes);
        if self.setting.shape.key_columns.is_some() {
            (0..successors.recorded).for_each(|row| note_codes(bits_used, successors.state(row)));
        }
    }

    fn insert(
        &mut self,
        threads: Threads<'_, 'a, S>,
        batch: &mut Batch<S::Fault>,
        _: &mut Group,
    ) -> Result<(), Stop> {
        let chunks = batch.chunks();
        if self.table.admit(chunks.iter().map(|chunk| chunk.probes.seen())) {
            share(threads, chunks.iter_mut(), |thread, chunk| self.prepare(thread, chunk));
        }
        if self.setting.shape.key_columns.is_some() {
            chunks.iter().for_each(|chunk| note_codes(&mut self.bits_used, &chunk.bits_used));
        }
        self.encoding.update(&self.table, &self.bits_used);
        let probes: SmallVec<[_; 16]> = chunks.iter().map(|chunk| &chunk.probes).collect();
        let (layout, shards) = self.table.shards_mut();
        let shards = shards.iter_mut().zip(&mut self.unseen).enumerate();
        share(threads, shards, |_, (index, (shard, unseen))| {
            unseen.rows.clear();
            unseen.ends.clear();
            for probes in &probes {
                shard.insert_all(layout, probes.bucket(index), &mut unseen.rows);
                unseen.ends.push(unseen.rows.len());
            }
        });
        Ok(())
    }

    fn sift(
        &self,
        thread: &mut ThreadState<S::Worker<'a>>,
        chunk: &mut Chunk<S::Fault>,
        index: usize,
        _: &[Vec<u8>],
    ) {
        // Bits put the shards' rows in order faster than a sort would.
        let mut words = SmallVec::<[u64; 8]>::from_elem(0, chunk.successors.recorded.div_ceil(64));
        let bits = &mut words[..];
        for Unseen { rows, ends } in &self.unseen {
            let start = index.checked_sub(1).map_or(0, |before| ends[before]);
            rows[start..ends[index]]
                .iter()
                .for_each(|row| bits[*row as usize / 64] |= 1 << (row % 64));
        }
        thread.rows.clear();
        for (first, mut word) in (0..).step_by(64).zip(bits.iter().copied()) {
            while word != 0 {
                thread.rows.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        chunk.take_new(thread);
        let Chunk { successors, fresh, packed, .. } = chunk;
        let block = packed.get_or_insert_with(|| Block::new(&self.encoding, 0));
        block.reset(&self.encoding);
        for (source, row) in fresh.iter().map(|it| (it.source, it.row as usize)) {
            block.push(source, successors.state(row), successors.key(row));
        }
    }

    fn append(&mut self, chunk: &Chunk<S::Fault>, _: &Sources) {
        let (first, expanded) = (self.log.len(), chunk.sources.len() as Number);
        self.log.append(chunk.packed.as_ref().expect("the chunk has been sifted"));
        self.queue.advance(expanded, first..self.log.len());
        self.expanded += expanded;
        let has_nodes = expanded > 0 && !matches!(chunk.cut, Some(Cut::Event(_)));
        if let Some(labelling) = chunk.labelling.as_ref().filter(|_| has_nodes) {
            let graph = self.graph.get_or_insert_with(|| Graph::new(self.log.initial_states()));
            labelling.add_to(graph, chunk.sources.clone());
        }
    }

    fn begin_level(&mut self) {
        self.level += 1;
    }

    fn recall(&mut self, _: usize, _: &mut Group) -> Result<Rest, Stop> {
        let Some(index) = self.unrecalled.next() else { return Ok(Rest::None) };
        let (block, first) = (self.log.block(index)?, self.log.first_of_block(index));
        block.for_each_run_of_keys(|row, keys, count| {
            self.table.load(keys, count, first + row as Number)
        });
        if self.table.len() < first as usize + block.len() {
            let reason = Refusal::Damaged("a state appears twice");
            return Err(self.setting.refuse_to_resume(reason));
        }
        Ok(Rest::MaybeMore)
    }

    fn usage(&self, more: usize) -> Usage {
        let graph = self.graph.as_ref().map_or(0, |graph| {
            let copies = if self.setting.options.order == Order::DepthFirst { 2 } else { 1 };
            copies * graph.size_in_bytes() + graph.states() as usize * CHECKING_BYTES_PER_STATE
        });
        let (set, grown) = (self.table.bytes_with(0), self.table.bytes_with(more));
        Usage {
            set,
            // A shard that doubles or changes its layout briefly exists twice.
            set_growth: grown - set + grown / self.table.shard_count(),
            states: self.log.spillable_bytes(),
            rest: graph + self.log.fixed_bytes() + self.queue.bytes(),
        }
    }
}
