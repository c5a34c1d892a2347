//! What one thread does with a run of consecutive states.

use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use rustc_hash::FxHashSet;
use tlars_world::StopToken;

use super::findings::{Event, Findings, Origin, Severity, Violation};
use super::labelling::Labelling;
use super::setting::Setting;
use super::swelling::{Lookout, SOURCES_BETWEEN_LOOKS};
use crate::checkpoint::Site;
use crate::store::{Block, Encoding, NO_PARENT, Number, Probes, Table};
use crate::successors::{Generated, SuccessorKind};
use crate::{Checked, Code, Labels, Position, Shape, Successors, System, Worker};

/// What a worker may work on at once should stay in the processor's cache.
const UPCOMING_CODES: usize = 1 << 12;
const UPCOMING_STATES: RangeInclusive<usize> = 32..=256;

/// A worker and its thread's scratch space, on cache lines of their own.
#[repr(align(128))]
pub(super) struct ThreadState<W> {
    pub(super) worker: W,
    pub(super) state: Vec<Code>,
    /// The states that the worker was last told are coming, end to end.
    upcoming: Vec<Code>,
    pub(super) labels: Labels,
    pub(super) probes: Probes,
    /// Indexed by [`Generated`]. All zero between chunks.
    tally: Vec<u32>,
    /// For each recorded successor of a chunk, its index among all those generated.
    steps_of_rows: Vec<u32>,
    /// A bit for each recorded successor that is new.
    fresh: Vec<u64>,
}

impl<W> ThreadState<W> {
    pub(super) fn new(worker: W, shape: Shape) -> Self {
        Self {
            worker,
            state: vec![0; shape.state_columns],
            upcoming: Vec::new(),
            labels: Labels::default(),
            probes: Probes::default(),
            tally: vec![0; 4 * shape.actions],
            steps_of_rows: Vec::new(),
            fresh: Vec::new(),
        }
    }

    /// Makes the state at `row` the one at hand. Every so often, `tell` hears of the next of `rows`.
    #[inline]
    fn take_up(&mut self, states: Rows, rows: Range<usize>, row: usize, tell: fn(&mut W, &[Code])) {
        let columns = self.state.len();
        let most = (UPCOMING_CODES / columns.max(1))
            .clamp(*UPCOMING_STATES.start(), *UPCOMING_STATES.end());
        let offset = (row - rows.start) % most;
        if offset == 0 {
            let count = most.min(rows.end - row);
            self.upcoming.resize(count * columns, 0);
            match states {
                Rows::Packed(block) => (0..count).for_each(|index| {
                    block.state(row + index, &mut self.upcoming[index * columns..][..columns]);
                }),
                Rows::Plain(codes) => {
                    self.upcoming.copy_from_slice(&codes[row * columns..][..count * columns])
                }
            }
            tell(&mut self.worker, &self.upcoming);
        }
        self.state.copy_from_slice(&self.upcoming[offset * columns..][..columns]);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    Packed(&'a Block),
    /// End to end.
    Plain(&'a [Code]),
}

/// What all the chunks of a batch are expanded from.
pub(super) struct Sources<'a> {
    pub(super) states: Rows<'a>,
    /// The number of the first of those.
    pub(super) first: Number,
    pub(super) position: Position,
    /// Present if the position must be exact, and so a chunk has one source.
    pub(super) known: Option<&'a Table>,
    pub(super) lookout: Option<&'a dyn Lookout>,
    pub(super) check_deadlock: bool,
    pub(super) keep_going: bool,
    pub(super) halt: &'a StopToken,
}

impl<'a> Sources<'a> {
    pub(super) fn new(
        setting: &'a Setting<impl System>,
        states: Rows<'a>,
        first: Number,
        position: Position,
    ) -> Self {
        Self {
            states,
            first,
            position,
            known: None,
            lookout: None,
            check_deadlock: setting.options.check_deadlock,
            keep_going: setting.options.keep_going,
            halt: setting.halt,
        }
    }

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

/// Buffers that are reused from batch to batch.
#[repr(align(128))]
pub(super) struct Chunk<Fault> {
    pub(super) successors: Successors<Fault>,
    /// For each source, how many steps had been generated once it was expanded.
    pub(super) ends: Vec<u32>,
    pub(super) probes: Probes,
    /// The bits that states use in each column, when the probes hold only their keys.
    pub(super) seen: Vec<Code>,
    pub(super) labelling: Option<Labelling>,
    pub(super) findings: Findings<Fault>,
    pub(super) busy: Duration,
}

impl<Fault> Chunk<Fault> {
    pub(super) fn new(shape: Shape, encoding: &Encoding, labelled: bool) -> Self {
        Self {
            successors: Successors::new(shape),
            ends: Vec::new(),
            probes: Probes::default(),
            seen: vec![0; shape.state_columns],
            labelling: labelled.then(Labelling::default),
            findings: Findings::new(encoding),
            busy: Duration::ZERO,
        }
    }

    /// Starts afresh. A chunk of initial states has no sources.
    pub(super) fn reset(&mut self, sources: Range<Number>) {
        self.successors.clear();
        self.ends.clear();
        self.findings.sources = sources;
        self.findings.events.clear();
        self.busy = Duration::ZERO;
        if let Some(labelling) = &mut self.labelling {
            labelling.clear();
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.successors.bytes() + self.probes.bytes() + self.findings.bytes()
    }

    /// Generates the successors of the chunk's sources, up to one that ends the search.
    pub(super) fn expand(
        &mut self,
        thread: &mut ThreadState<impl Worker<Fault = Fault>>,
        from: &Sources,
    ) {
        let _evaluating = from.halt.call_out();
        let sources = self.findings.sources.clone();
        let row_of = |source: Number| (source - from.first) as usize;
        let all = row_of(sources.start)..row_of(sources.end);
        for source in sources.clone() {
            let is_time_to_look = (source as usize).is_multiple_of(SOURCES_BETWEEN_LOOKS);
            if from.halt.is_set()
                || is_time_to_look && from.lookout.is_some_and(Lookout::must_give_up)
            {
                return;
            }
            thread.take_up(from.states, all.clone(), row_of(source), Worker::anticipate_successors);
            let (steps, rows) = (self.successors.len(), self.successors.recorded);
            let mut result =
                thread.worker.successors(&thread.state, &from.position, &mut self.successors);
            self.ends.push(self.successors.len() as u32);
            let deadlock = from.check_deadlock && self.successors.len() == steps && result.is_ok();
            if let (Some(labelling), Ok(())) = (&mut self.labelling, &result) {
                let position = from.position_after(&self.successors);
                result = labelling.label(thread, &position, &self.successors, rows);
            }
            if deadlock || result.is_err() || !self.successors.violations.is_empty() {
                let fatal = result.is_err();
                let events = &mut self.findings.events;
                note_events(events, source, &mut self.successors, deadlock, result);
                if fatal || !from.keep_going {
                    return;
                }
            }
        }
    }

    /// Packs the successors at `rows`, which the table had not seen, and counts the steps.
    pub(super) fn gather<W>(
        &mut self,
        thread: &mut ThreadState<W>,
        encoding: &Encoding,
        rows: impl Iterator<Item = u32>,
    ) {
        self.count_steps(thread);
        thread.fresh.clear();
        thread.fresh.resize(self.successors.recorded.div_ceil(64), 0);
        rows.for_each(|row| thread.fresh[row as usize / 64] |= 1 << (row % 64));

        let Findings { sources, states, origins, .. } = &mut self.findings;
        states.reset(encoding);
        origins.clear();
        let mut finished = 0;
        for (index, mut bits) in thread.fresh.iter().copied().enumerate() {
            while bits != 0 {
                let row = index * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let step = thread.steps_of_rows[row];
                while self.ends.get(finished).is_some_and(|&end| end <= step) {
                    finished += 1;
                }
                let parent =
                    if self.ends.is_empty() { NO_PARENT } else { sources.start + finished as u32 };
                states.push(parent, self.successors.state(row), self.successors.key(row));
                origins
                    .push(Origin { step, action: self.successors.steps[step as usize].action() });
            }
        }
    }

    fn count_steps<W>(&mut self, thread: &mut ThreadState<W>) {
        let steps = &self.successors.steps;
        thread.steps_of_rows.resize(self.successors.recorded + 1, 0);
        let (steps_of_rows, mut row) = (&mut thread.steps_of_rows[..], 0);
        let mut note_row = |index: usize, step: Generated| {
            steps_of_rows[row] = index as u32;
            row += usize::from(step.successor_kind() == SuccessorKind::Recorded);
        };
        self.findings.generated = steps.len();
        let tally = &mut self.findings.tally;
        tally.clear();
        if self.ends.is_empty() || steps.len() < thread.tally.len() {
            steps.iter().enumerate().for_each(|(index, &step)| note_row(index, step));
            if !self.ends.is_empty() {
                tally.extend(steps.iter().map(|&step| (step, 1)));
            }
            return;
        }
        let counts = &mut thread.tally[..];
        for (index, &step) in steps.iter().enumerate() {
            note_row(index, step);
            counts[step.0 as usize] += 1;
        }
        for (step, count) in counts.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            tally.push((Generated(step as u32), std::mem::take(count)));
        }
    }
}

/// Shares initial states, and what went wrong in generating them, among chunks.
pub(super) fn deal_initial_states<'a, Fault: 'a>(
    mut initial: Successors<Fault>,
    result: Result<(), Fault>,
    chunks: impl ExactSizeIterator<Item = &'a mut Chunk<Fault>>,
) {
    let mut events = Vec::new();
    note_events(&mut events, NO_PARENT, &mut initial, false, result);
    let (mut steps, mut events, count) =
        (initial.iter(), events.into_iter().peekable(), chunks.len());
    for (index, chunk) in chunks.enumerate() {
        let [start, end] = [index, index + 1].map(|index| index * initial.len() / count);
        chunk.reset(0..0);
        steps.by_ref().take(end - start).for_each(|step| chunk.successors.add(step));
        while let Some(mut event) = events.next_if(|event| event.after <= end) {
            event.after -= start;
            chunk.findings.events.push(event);
        }
    }
}

/// Turns what went wrong in generating the successors of `source` into events.
#[cold]
fn note_events<Fault>(
    events: &mut Vec<Event<Fault>>,
    source: Number,
    successors: &mut Successors<Fault>,
    deadlock: bool,
    result: Result<(), Fault>,
) {
    let end = successors.len();
    let mut note = |after, severity, site, fault| {
        events.push(Event { source, after, severity, violation: Violation { site, fault } });
    };
    for (index, (after, fault)) in successors.take_violations().enumerate() {
        note(after, Severity::Violation, Site::Step { source, index }, Some(fault));
    }
    if deadlock {
        note(end, Severity::Violation, Site::Deadlock(source), None);
    }
    if let Err(fault) = result {
        note(end, Severity::Failure, Site::Step { source, index: 0 }, Some(fault));
    }
}

impl<Fault> Findings<Fault> {
    /// Checks the invariants of the new states. `before` is the position ahead of the chunk.
    pub(super) fn check(
        &mut self,
        thread: &mut ThreadState<impl Worker<Fault = Fault>>,
        before: Position,
        keep_going: bool,
        halt: &StopToken,
    ) {
        let _evaluating = halt.call_out();
        let ending = self.events.iter().find(|event| event.ends_search(keep_going));
        let steps = ending.map_or(usize::MAX, |event| event.after);
        let events = self.events.len();
        for (row, origin) in self.origins.iter().enumerate() {
            let after = origin.step as usize + 1;
            if after > steps || halt.is_set() {
                break;
            }
            thread.take_up(
                Rows::Packed(&self.states),
                0..self.origins.len(),
                row,
                Worker::anticipate_checks,
            );
            let position = Position {
                level: before.level + 1,
                generated: before.generated + after as u64,
                distinct: before.distinct + row as u64 + 1,
                queued: before.queued + row as u64,
                ..before
            };
            let (severity, fault) = match thread.worker.check_state(&thread.state, &position) {
                Checked::Fine => continue,
                Checked::Violated(fault) => (Severity::Violation, fault),
                Checked::Failed(fault) => (Severity::Failure, fault),
            };
            let violation = Violation { site: Site::State(row as Number), fault: Some(fault) };
            let event = Event { source: self.states.parents()[row], after, severity, violation };
            let ends_search = event.ends_search(keep_going);
            self.events.push(event);
            if ends_search {
                break;
            }
        }
        if self.events.len() > events {
            let is_state = |event: &Event<Fault>| matches!(event.violation.site, Site::State(_));
            self.events.sort_by_key(|event| (event.after, !is_state(event)));
        }
    }
}
