//! What one thread does with a run of consecutive states.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::fingerprinted::{Candidates, Repeats};
use super::labelling::Labelling;
use super::ledger::{Cut, Event, Severity};
use super::sizer::{GrowthWatch, SOURCES_BETWEEN_LOOKS};
use crate::checkpoint::Site;
use crate::store::{Block, NO_PARENT, Number, Probes, StateId, Table};
use crate::successors::{Generated, SuccessorKind};
use crate::{ActionId, Checked, Code, Labels, Options, Position, Shape, Successors, Worker};

/// What a worker may work on at once should stay in the processor's cache.
const UPCOMING_CODES: usize = 1 << 12;
const UPCOMING_STATES: RangeInclusive<usize> = 32..=256;

/// A worker and its thread's scratch space, on cache lines of their own.
#[repr(align(128))]
pub(super) struct ThreadState<W> {
    pub(super) worker: W,
    /// A thread takes chunks in order, so what it has asked about cannot be new again.
    pub(super) repeats: Option<Repeats>,
    /// How many states the worker is told of at once.
    window: usize,
    /// The states that it was last told are to be checked, end to end.
    upcoming: Vec<Code>,
    labels: Labels,
    /// Indexed by [`Generated`]. All zero between chunks.
    tally: Vec<u32>,
    /// For each recorded successor of a chunk, its index among all those generated.
    steps_of_rows: Vec<u32>,
    /// Some of the recorded successors of a chunk, in order.
    pub(super) rows: Vec<u32>,
}

impl<W> ThreadState<W> {
    pub(super) fn new(worker: W, shape: Shape) -> Self {
        let window = (UPCOMING_CODES / shape.state_columns.max(1))
            .clamp(*UPCOMING_STATES.start(), *UPCOMING_STATES.end());
        let (repeats, upcoming, labels, steps_of_rows, rows) = Default::default();
        let tally = vec![0; 4 * shape.actions];
        Self { worker, repeats, window, upcoming, labels, tally, steps_of_rows, rows }
    }
}

impl<W> AsMut<W> for ThreadState<W> {
    fn as_mut(&mut self) -> &mut W {
        &mut self.worker
    }
}

/// The states that a batch expands. Its chunks number them from `first`.
#[derive(Default)]
pub(super) struct Sources {
    pub(super) len: usize,
    pub(super) first: Number,
    /// Empty if those numbers are their ids.
    pub(super) ids: Vec<StateId>,
    /// A block that has them from this row on. Without one, they are `plain`, end to end.
    pub(super) packed: Option<(Arc<Block>, usize)>,
    pub(super) plain: Vec<Code>,
}

impl Sources {
    pub(super) fn id(&self, source: Number) -> StateId {
        self.ids.get(source as usize).copied().unwrap_or_else(|| StateId::of_number(source))
    }

    /// The log appends in place only to a block that nobody else holds.
    pub(super) fn release_states(&mut self) {
        (self.packed, self.plain) = Default::default();
    }

    fn copy(&self, rows: Range<usize>, columns: usize, out: &mut Vec<Code>) {
        out.resize(rows.len() * columns, 0);
        match &self.packed {
            Some((block, first)) => rows.enumerate().for_each(|(index, row)| {
                block.state(first + row, &mut out[index * columns..][..columns]);
            }),
            None => out.copy_from_slice(&self.plain[rows.start * columns..rows.end * columns]),
        }
    }
}

/// What all the chunks of a batch are expanded by.
pub(super) struct Expansion<'a> {
    pub(super) sources: &'a Sources,
    pub(super) position: Position,
    /// Present if the position must be exact, and so a chunk has one source.
    pub(super) known: Option<&'a Table>,
    pub(super) growth: Option<&'a GrowthWatch<'a>>,
    pub(super) options: &'a Options<'a>,
}

impl Expansion<'_> {
    /// The position once these successors are counted and queued.
    fn position_after<Fault>(&self, successors: &Successors<Fault>) -> Position {
        let Some(known) = self.known else { return self.position };
        let keys = (0..successors.recorded).map(|row| successors.key(row));
        let new = keys.filter(|key| known.number(key).is_none()).collect::<FxHashSet<_>>().len();
        Position {
            generated: self.position.generated + successors.len() as u64,
            distinct: self.position.distinct + new as u64,
            queued: self.position.queued + new as u64,
            ..self.position
        }
    }
}

/// Its buffers are reused from batch to batch.
#[repr(align(128))]
pub(super) struct Chunk<Fault> {
    /// The numbers of its sources. A chunk of initial states has none.
    pub(super) sources: Range<Number>,
    /// Their codes, end to end.
    source_codes: Vec<Code>,
    pub(super) successors: Successors<Fault>,
    /// For each source, how many steps had been generated once it was expanded.
    pub(super) ends: Vec<u32>,
    pub(super) labelling: Option<Labelling>,
    /// In the order in which one thread would meet them.
    pub(super) events: Vec<Event<Fault>>,
    /// The new states, in order.
    pub(super) fresh: Vec<Fresh>,
    /// How many of the steps count, and how often each kind is among them.
    pub(super) generated: usize,
    pub(super) tally: Vec<(Generated, u32)>,
    /// Where the search ends within it.
    pub(super) cut: Option<Cut>,
    pub(super) busy: Duration,
    /// For an exact set: the successors' keys, the bits that their states use, and the new ones.
    pub(super) probes: Probes,
    pub(super) bits_used: Vec<Code>,
    pub(super) packed: Option<Block>,
    /// For a set of fingerprints.
    pub(super) candidates: Candidates,
}

/// A successor that is new.
#[derive(Clone, Copy)]
pub(super) struct Fresh {
    /// Its index among those recorded, and among all those generated.
    pub(super) row: u32,
    pub(super) step: u32,
    pub(super) source: Number,
    pub(super) action: ActionId,
}

impl<Fault> Chunk<Fault> {
    pub(super) fn new(shape: Shape, is_labelled: bool) -> Self {
        Self {
            sources: 0..0,
            source_codes: Vec::new(),
            successors: Successors::new(shape),
            ends: Vec::new(),
            labelling: is_labelled.then(Labelling::default),
            events: Vec::new(),
            fresh: Vec::new(),
            generated: 0,
            tally: Vec::new(),
            cut: None,
            busy: Duration::ZERO,
            probes: Probes::default(),
            bits_used: vec![0; shape.state_columns],
            packed: None,
            candidates: Candidates::default(),
        }
    }

    fn reset(&mut self, sources: Range<Number>) {
        self.sources = sources;
        self.successors.clear();
        self.ends.clear();
        self.events.clear();
        self.labelling.iter_mut().for_each(Labelling::clear);
    }

    pub(super) fn bytes(&self) -> usize {
        let own = size_of_val(&self.source_codes[..]) + self.fresh.capacity() * size_of::<Fresh>();
        let of_sets = self.probes.bytes() + self.packed.as_ref().map_or(0, Block::bytes);
        own + of_sets + self.successors.bytes() + self.candidates.bytes()
    }

    /// The source with this index in the chunk.
    pub(super) fn source(&self, index: usize) -> &[Code] {
        let columns = self.bits_used.len();
        &self.source_codes[index * columns..][..columns]
    }

    /// Generates the successors of these rows of the sources, up to one that ends the search.
    pub(super) fn expand(
        &mut self,
        thread: &mut ThreadState<impl Worker<Fault = Fault>>,
        by: &Expansion,
        rows: Range<usize>,
    ) {
        let Options { stop, check_deadlock, keep_going, .. } = by.options;
        let (_evaluating, columns) = (stop.call_out(), self.bits_used.len());
        self.reset(by.sources.first + rows.start as Number..by.sources.first + rows.end as Number);
        by.sources.copy(rows, columns, &mut self.source_codes);
        let ThreadState { worker, window, labels, .. } = thread;
        let mut anticipated = 0;
        for (index, source) in self.sources.clone().enumerate() {
            let is_time_to_look = (source as usize).is_multiple_of(SOURCES_BETWEEN_LOOKS);
            if stop.is_set() || is_time_to_look && by.growth.is_some_and(GrowthWatch::is_excessive)
            {
                return;
            }
            let rest = &self.source_codes[index * columns..];
            if index == anticipated {
                worker.anticipate_successors(&rest[..rest.len().min(*window * columns)]);
                anticipated += *window;
            }
            let (state, out) = (&rest[..columns], &mut self.successors);
            let (steps, rows) = (out.len(), out.recorded);
            let mut result = worker.successors(state, &by.position, out);
            self.ends.push(out.len() as u32);
            let deadlock = *check_deadlock && out.len() == steps && result.is_ok();
            if let (Some(labelling), Ok(())) = (&mut self.labelling, &result) {
                result = labelling.label(worker, labels, state, &by.position_after(out), out, rows);
            }
            if deadlock || result.is_err() || !out.violations.is_empty() {
                let is_fatal = result.is_err();
                note_events(&mut self.events, source, 0, out, deadlock, result);
                if is_fatal || !keep_going {
                    return;
                }
            }
        }
    }

    /// Takes the successors at the thread's `rows` for the new ones, and counts the steps.
    pub(super) fn take_new<W>(&mut self, thread: &mut ThreadState<W>) {
        self.count_steps(thread);
        self.fresh.clear();
        let mut finished = 0;
        self.fresh.extend(thread.rows.iter().map(|&row| {
            let step = thread.steps_of_rows[row as usize];
            while self.ends.get(finished).is_some_and(|&end| end <= step) {
                finished += 1;
            }
            let source =
                if self.ends.is_empty() { NO_PARENT } else { self.sources.start + finished as u32 };
            Fresh { row, step, source, action: self.successors.steps[step as usize].action() }
        }));
    }

    fn count_steps<W>(&mut self, thread: &mut ThreadState<W>) {
        let steps = &self.successors.steps;
        thread.steps_of_rows.resize(self.successors.recorded + 1, 0);
        let (steps_of_rows, mut row) = (&mut thread.steps_of_rows[..], 0);
        let mut note_row = |index: usize, step: Generated| {
            steps_of_rows[row] = index as u32;
            row += usize::from(step.successor_kind() == SuccessorKind::Recorded);
        };
        self.generated = steps.len();
        self.tally.clear();
        if self.ends.is_empty() || steps.len() < thread.tally.len() {
            steps.iter().enumerate().for_each(|(index, &step)| note_row(index, step));
            if !self.ends.is_empty() {
                self.tally.extend(steps.iter().map(|&step| (step, 1)));
            }
            return;
        }
        let counts = &mut thread.tally[..];
        for (index, &step) in steps.iter().enumerate() {
            note_row(index, step);
            counts[step.0 as usize] += 1;
        }
        for (step, count) in counts.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            self.tally.push((Generated(step as u32), std::mem::take(count)));
        }
    }

    /// Checks the invariants of the new states. `before` is the position ahead of the chunk.
    pub(super) fn check(
        &mut self,
        thread: &mut ThreadState<impl Worker<Fault = Fault>>,
        before: Position,
        Options { stop, keep_going, .. }: &Options,
    ) {
        let _evaluating = stop.call_out();
        let ending = self.events.iter().find(|event| event.severity.ends_search(*keep_going));
        let (steps, events) = (ending.map_or(usize::MAX, |event| event.after), self.events.len());
        let ThreadState { worker, window, upcoming, .. } = thread;
        let (columns, mut offset) = (self.bits_used.len(), *window);
        for (index, &Fresh { step, source, .. }) in self.fresh.iter().enumerate() {
            let after = step as usize + 1;
            if after > steps || stop.is_set() {
                break;
            }
            if offset == *window {
                upcoming.clear();
                let rows = self.fresh[index..].iter().take(*window).map(|it| it.row as usize);
                rows.for_each(|row| upcoming.extend_from_slice(self.successors.state(row)));
                worker.anticipate_checks(upcoming);
                offset = 0;
            }
            let state = &upcoming[offset * columns..][..columns];
            offset += 1;
            let position = Position {
                level: before.level + 1,
                generated: before.generated + after as u64,
                distinct: before.distinct + index as u64 + 1,
                queued: before.queued + index as u64,
                ..before
            };
            let (severity, fault) = match worker.check_state(state, &position) {
                Checked::Fine => continue,
                Checked::Violated(fault) => (Severity::Violation, Some(fault)),
                Checked::Failed(fault) => (Severity::Failure, Some(fault)),
            };
            let site = Site::State(index as Number);
            self.events.push(Event { source, after, severity, site, fault });
            if severity.ends_search(*keep_going) {
                break;
            }
        }
        if self.events.len() > events {
            self.events.sort_by_key(|event| (event.after, !matches!(event.site, Site::State(_))));
        }
    }
}

/// Shares initial states, and what went wrong in generating them, among chunks. Earlier portions
/// have raised this many faults.
pub(super) fn deal_initial_states<Fault>(
    mut initial: Successors<Fault>,
    result: Result<(), Fault>,
    chunks: &mut [Chunk<Fault>],
    earlier_faults: usize,
) {
    let mut events = Vec::new();
    note_events(&mut events, NO_PARENT, earlier_faults, &mut initial, false, result);
    let (mut steps, mut events, count) =
        (initial.iter(), events.into_iter().peekable(), chunks.len());
    for (index, chunk) in chunks.iter_mut().enumerate() {
        let [start, end] = [index, index + 1].map(|index| index * initial.len() / count);
        chunk.reset(0..0);
        steps.by_ref().take(end - start).for_each(|step| chunk.successors.add(step));
        while let Some(mut event) = events.next_if(|event| event.after <= end) {
            event.after -= start;
            chunk.events.push(event);
        }
    }
}

/// Turns what went wrong in generating the successors of `source` into events.
#[cold]
fn note_events<Fault>(
    events: &mut Vec<Event<Fault>>,
    source: Number,
    first_index: usize,
    successors: &mut Successors<Fault>,
    deadlock: bool,
    result: Result<(), Fault>,
) {
    let end = successors.len();
    let mut note =
        |after, severity, site, fault| events.push(Event { source, after, severity, site, fault });
    for (index, (after, fault)) in (first_index..).zip(successors.take_violations()) {
        note(after, Severity::Violation, Site::Step { source, index }, Some(fault));
    }
    if deadlock {
        note(end, Severity::Violation, Site::Deadlock(source), None);
    }
    if let Err(fault) = result {
        note(end, Severity::Failure, Site::Step { source, index: 0 }, Some(fault));
    }
}
