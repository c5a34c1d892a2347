//! States that are told apart by fingerprints, and so can let go of their values.
//!
//! Each fingerprint has an `owner` among the processes, which says whether it is new. A new state
//! stays where it was found, unless that spoils the `balance` of the next level.

mod balance;
mod owner;
mod repeats;

use std::ops::Range;

use super::Stop;
use super::batches::{Awaited, Batch};
use super::chunk::{Chunk, Sources, ThreadState};
use super::exact::Exact;
use super::seen::{Census, StateSet, Threads, Usage};
use super::setting::Setting;
use crate::checkpoint::Reader;
use crate::group::Group;
use crate::store::{Fingerprint, Frontier, StateId, Trail, TrailEntry};
use crate::{Owner, Refusal, Rest, System, Worker};
use owner::OwnedSet;
pub(super) use repeats::Repeats;

/// For each thread. More would spare few further questions.
const MOST_REPEATS_BYTES: usize = 4 << 20;

const STATES_FOR_EACH_QUEUED: u64 = 4;

/// With less, filling the caches again would be a good part of the work.
const DEAD_BYTES_FOR_EACH_WORKER: usize = 32 << 20;

pub(super) struct Fingerprinted<'a, S> {
    setting: &'a Setting<'a, S>,
    set: OwnedSet,
    pub(super) trail: Trail,
    /// That of the states in `current`.
    level: u64,
    pub(super) current: Frontier,
    pub(super) next: Frontier,
    initial: u64,
    /// The entries of the trail that their owners have yet to hear of.
    unrecalled: Range<u64>,
    /// The system's memory, and the length of the trail, when codes were last forgotten.
    at_forgetting: (usize, u64),
}

/// The successors of a chunk that may be new.
#[derive(Default)]
pub(super) struct Candidates {
    /// Their rows. Once the owners have answered, only the new ones remain.
    all: Vec<(u32, Fingerprint)>,
    /// For each owner, how many the earlier chunks of the batch have for it.
    before: Vec<usize>,
}

impl Candidates {
    /// Each is copied once more, into a question.
    pub(super) fn bytes(&self) -> usize {
        self.all.capacity() * (size_of::<(u32, Fingerprint)>() + Fingerprint::BYTES)
    }
}

impl<'a, S: System> Fingerprinted<'a, S> {
    pub(super) fn new(setting: &'a Setting<'a, S>) -> Self {
        let &Setting { shape, budget, place, scratch, .. } = setting;
        let current = Frontier::new(shape.state_columns, budget.parcel(), scratch);
        Self {
            setting,
            set: OwnedSet::new(setting),
            trail: Trail::new(place.state(0), budget.block(), scratch),
            level: 0,
            next: current.another(),
            current,
            initial: 0,
            unrecalled: 0..0,
            at_forgetting: (setting.system_bytes(), 0),
        }
    }

    pub(super) fn copy_of(
        setting: &'a Setting<'a, S>,
        exact: &Exact<'a, S>,
        threads: Threads<'_, 'a, S>,
    ) -> Result<Self, Stop> {
        let Census { level, initial, distinct, .. } = exact.census();
        let mut copy = Self { level, initial, unrecalled: 0..distinct, ..Self::new(setting) };
        let end_of_level = exact.log.levels().end_of(level);
        exact.log.for_each(|number, parent, state, key| {
            let fingerprint = Fingerprint::new(threads[0].worker.fingerprint(key));
            copy.trail.push(TrailEntry { parent: StateId::of_number(parent), fingerprint });
            copy.trail.spill()?;
            if number >= exact.expanded {
                let queue = if number < end_of_level { &mut copy.current } else { &mut copy.next };
                queue.push(StateId::of_number(number), state);
                queue.spill_past(setting.budget.filling_queue(), threads, setting.stop)?;
            }
            Ok::<_, Stop>(setting.stop.check()?)
        })?;
        Ok(copy)
    }

    /// Reads a checkpoint's queues and trail.
    pub(super) fn load(
        &mut self,
        reader: &mut Reader,
        (level, initial): (u64, u64),
        threads: Threads<'_, 'a, S>,
        refuse: impl Fn(Refusal) -> Stop,
    ) -> Result<(), Stop> {
        let Setting { budget, stop, .. } = *self.setting;
        for queue in [&mut self.current, &mut self.next] {
            while let Some(parcel) = reader.next_parcel().map_err(&refuse)? {
                queue.push_parcel(parcel);
                queue.spill_past(budget.filling_queue(), threads, stop)?;
            }
        }
        while let Some(entry) = reader.next_entry().map_err(&refuse)? {
            self.trail.push(entry);
            self.trail.spill()?;
            stop.check()?;
        }
        (self.level, self.initial, self.unrecalled) = (level, initial, 0..self.trail.len());
        Ok(())
    }

    pub(super) fn owner(&self) -> Owner {
        self.set.owner()
    }

    /// Past this many bytes, the set goes to disk by itself.
    pub(super) fn allow_set(&mut self, bytes: usize) {
        self.set.allow(bytes);
    }

    pub(super) fn spill_set(&mut self, group: &Group) -> Result<(), Stop> {
        self.set.spill(group)
    }

    /// Traces and checkpoints need only the trail and the queues.
    pub(super) fn drop_set(&mut self) {
        self.set.clear(self.setting);
    }

    /// Afterwards no state needs a code.
    pub(super) fn spill_queues(&mut self, threads: Threads<'_, 'a, S>) -> Result<(), Stop> {
        self.current.spill(threads, self.setting.stop)?;
        Ok(self.next.spill(threads, self.setting.stop)?)
    }

    pub(super) fn note_forgetting(&mut self) {
        self.at_forgetting = (self.setting.system_bytes(), self.trail.len());
    }

    /// Processes have many of the same values, so together they would hold far more than one.
    /// Most are of earlier levels, and letting go of them costs little once the queue is short
    /// beside what has been found since the last time. It gains little beside many fingerprints.
    pub(super) fn has_many_dead_values(&self) -> bool {
        let (bytes, states) = self.at_forgetting;
        let growth = self.setting.system_bytes().saturating_sub(bytes);
        self.trail.len() - states >= STATES_FOR_EACH_QUEUED * self.current.len()
            && growth >= DEAD_BYTES_FOR_EACH_WORKER * self.setting.workers
            && growth >= self.set.usage(0).set / 2
            && self.setting.system.can_forget_codes()
    }

    /// Asks each owner its question. Returns this process's own answer, and who has yet to answer.
    fn ask(
        &mut self,
        mut questions: Vec<Vec<u8>>,
        group: &mut Group,
    ) -> Result<(Vec<u8>, Vec<Awaited>), Stop> {
        let own = std::mem::take(&mut questions[self.setting.place.rank]);
        let mut awaited = Vec::new();
        if let Some(dataflow) = group.dataflow() {
            for (owner, question) in questions.into_iter().enumerate().filter(|it| !it.1.is_empty())
            {
                awaited.push(Awaited { owner, asked: question.len() / Fingerprint::BYTES });
                dataflow.ask(owner, question);
            }
        }
        Ok((self.set.insert(&own, group)?, awaited))
    }
}

impl<'a, S: System> StateSet<'a, S> for Fingerprinted<'a, S> {
    fn census(&self) -> Census {
        Census {
            level: self.level,
            depth: self.level + u64::from(self.next.len() > 0),
            distinct: self.trail.len(),
            initial: self.initial,
            current: self.current.len(),
            queued: self.current.len() + self.next.len(),
        }
    }

    fn sources(
        &mut self,
        threads: Threads<'_, 'a, S>,
        skipped: usize,
        wanted: usize,
    ) -> Result<Sources, Stop> {
        let loaded = self.current.load(threads, skipped + wanted)?;
        let (ids, plain) = self.current.states(skipped..loaded);
        Ok(Sources { len: ids.len(), ids, plain, ..Sources::default() })
    }

    /// Leaves out the repeats that the thread can tell by itself.
    fn prepare(&self, thread: &mut ThreadState<S::Worker<'a>>, chunk: &mut Chunk<S::Fault>) {
        let Setting { shape, budget, workers, .. } = *self.setting;
        let ThreadState { worker, repeats, rows, .. } = thread;
        let bytes = (budget.repeats() / workers).min(MOST_REPEATS_BYTES);
        let repeats = repeats.get_or_insert_with(|| Repeats::new(shape.columns_of_key(), bytes));
        let Chunk { successors, candidates, .. } = chunk;
        repeats.sift(successors.keys(), successors.recorded, rows);
        let mut fingerprint =
            |row| Fingerprint::new(worker.fingerprint(successors.key(row as usize)));
        candidates.all.clear();
        candidates.all.extend(rows.iter().map(|&row| (row, fingerprint(row))));
    }

    fn insert(
        &mut self,
        _: Threads<'_, 'a, S>,
        batch: &mut Batch<S::Fault>,
        group: &mut Group,
    ) -> Result<(), Stop> {
        let place = self.setting.place;
        let count: usize = batch.chunks().iter().map(|chunk| chunk.candidates.all.len()).sum();
        let room = (count / place.processes * 9 / 8).min(count);
        let mut lists: Vec<_> = (0..place.processes).map(|_| Vec::with_capacity(room)).collect();
        for Chunk { candidates: Candidates { all, before }, .. } in batch.chunks() {
            before.clear();
            before.extend(lists.iter().map(Vec::len));
            all.iter().for_each(|(_, it)| lists[it.owner(place.processes)].push(it.to_bytes()));
        }
        batch.answers.resize(place.processes, Vec::new());
        let questions = lists.into_iter().map(Vec::into_flattened).collect();
        (batch.answers[place.rank], batch.awaited) = self.ask(questions, group)?;
        Ok(())
    }

    fn sift(
        &self,
        thread: &mut ThreadState<S::Worker<'a>>,
        chunk: &mut Chunk<S::Fault>,
        _: usize,
        answers: &[Vec<u8>],
    ) {
        let (Candidates { all, before }, mut kept) = (&mut chunk.candidates, 0);
        // Whether one is new cannot be predicted, so that only moves an index.
        for index in 0..all.len() {
            let owner = all[index].1.owner(answers.len());
            let bit = before[owner];
            (before[owner], all[kept]) = (bit + 1, all[index]);
            kept += usize::from(answers[owner][bit / 8] >> (bit % 8) & 1);
        }
        all.truncate(kept);
        thread.rows.clear();
        thread.rows.extend(all.iter().map(|it| it.0));
        chunk.take_new(thread);
    }

    fn append(&mut self, chunk: &Chunk<S::Fault>, sources: &Sources) {
        for (fresh, &(_, fingerprint)) in chunk.fresh.iter().zip(&chunk.candidates.all) {
            let id = self.setting.place.state(self.trail.len());
            self.next.push(id, chunk.successors.state(fresh.row as usize));
            self.trail.push(TrailEntry { parent: sources.id(fresh.source), fingerprint });
        }
        self.current.advance(chunk.sources.len());
        self.initial += if self.level == 0 { chunk.fresh.len() as u64 } else { 0 };
    }

    fn begin_level(&mut self) {
        self.level += 1;
        let next = self.next.another();
        self.current = std::mem::replace(&mut self.next, next);
    }

    fn recall(&mut self, most: usize, group: &mut Group) -> Result<Rest, Stop> {
        let Range { start, end } = self.unrecalled;
        if start == end {
            return Ok(Rest::None);
        }
        self.unrecalled.start = end.min(start + most as u64);
        let mut questions = vec![Vec::new(); self.setting.place.processes];
        for TrailEntry { fingerprint, .. } in self.trail.read(start..self.unrecalled.start)? {
            let owner = fingerprint.owner(questions.len());
            questions[owner].extend(fingerprint.to_bytes());
        }
        for Awaited { owner, asked } in self.ask(questions, group)?.1 {
            while group.answer(owner, asked)?.is_none() {
                group.dataflow().map_or(Ok(()), |dataflow| dataflow.wait())?;
            }
        }
        Ok(Rest::MaybeMore)
    }

    fn usage(&self, more: usize) -> Usage {
        let (queues, of_set) = ([&self.current, &self.next], self.set.usage(more));
        let fixed: usize = queues.iter().map(|it| it.fixed_bytes()).sum();
        let states = queues.iter().map(|it| it.spillable_bytes()).sum();
        Usage { states, rest: of_set.rest + fixed + self.trail.bytes(), ..of_set }
    }
}
