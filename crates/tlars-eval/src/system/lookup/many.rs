//! One lookup for many frames.

use smallvec::SmallVec;
use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::Value;

use super::{Answer, Lookup, LookupWorker, Memory, NO_CODE};
use crate::system::frames::{FrameId, FramesView, partition};

/// How many new values wait for their places in the store to be fetched.
const VALUES_IN_FLIGHT: usize = 8;

/// Each beside the index of its frame.
type Waiting = SmallVec<[(usize, Value); VALUES_IN_FLIGHT]>;

impl LookupWorker<'_> {
    /// Partitions the frames by a truth.
    #[inline]
    pub(in crate::system) fn test(
        &mut self,
        lookup: Lookup,
        frames: FramesView,
        ids: &mut [FrameId],
    ) -> Result<usize> {
        let answers = self.get_all(lookup, frames, ids)?;
        Ok(partition(ids, |index, _| answers[index] != 0))
    }

    /// The answer for each of the frames.
    #[inline(never)]
    pub(in crate::system) fn get_all(
        &mut self,
        lookup: Lookup,
        frames: FramesView,
        ids: &[FrameId],
    ) -> Result<&[Code]> {
        if self.answers.len() < ids.len() {
            self.answers.resize(ids.len(), NO_CODE);
        }
        if let [id] = *ids {
            self.answers[0] = self.get(lookup, frames.get(id))?;
            return Ok(&self.answers[..1]);
        }
        let frame = |index: usize| frames.get(ids[index]);
        match lookup.memory {
            Memory::Row { place, slot } => {
                let (rows, mut hits) = (self.rows.column(place as usize), 0);
                for (answer, &id) in self.answers.iter_mut().zip(ids) {
                    *answer =
                        rows.row(frames.code(id, place as usize)).get(slot).unwrap_or(NO_CODE);
                    hits += usize::from(*answer != NO_CODE);
                }
                if hits < ids.len() {
                    self.fill_gaps(lookup, frames, ids, |index| Some(frame(index)))?;
                }
            }
            Memory::Table(table) | Memory::Parts(table)
                if self.tables[table.0 as usize].cache.sleeps_through(ids.len()) =>
            {
                self.answers[..ids.len()].fill(NO_CODE);
                self.fill_gaps(lookup, frames, ids, |_| None)?;
            }
            Memory::Table(table) => {
                let (keys, answers) = (ids.iter().map(|&id| frames.get(id)), &mut self.answers);
                if self.tables[table.0 as usize].get_all(keys, answers) < ids.len() {
                    self.fill_gaps(lookup, frames, ids, |index| Some(frame(index)))?;
                }
            }
            Memory::Parts(table) => {
                let mut keys = std::mem::take(&mut self.part_keys);
                keys.resize(keys.len().max(ids.len()), Default::default());
                self.gather_keys(table, frames, ids, &mut keys);
                let own = keys[..ids.len()].iter().map(|key| &key[..]);
                if self.tables[table.0 as usize].get_all(own, &mut self.answers) < ids.len() {
                    self.fill_gaps(lookup, frames, ids, |index| Some(&keys[index]))?;
                }
                self.part_keys = keys;
            }
        }
        Ok(&self.answers[..ids.len()])
    }

    /// `key` gives none while the table sleeps.
    #[inline(never)]
    fn fill_gaps<'k>(
        &mut self,
        lookup: Lookup,
        frames: FramesView,
        ids: &[FrameId],
        key: impl Fn(usize) -> Option<&'k [Code]>,
    ) -> Result<()> {
        let definition = &self.definitions[lookup.index as usize];
        let mut waiting = Waiting::new();
        for (index, frame) in ids.iter().map(|&id| frames.get(id)).enumerate() {
            if self.answers[index] != NO_CODE {
                continue;
            }
            let Answer::Column(column) = definition.answer else {
                self.answers[index] = match key(index) {
                    Some(key) => self.get_by_key(lookup, key, frame)?,
                    None => self.evaluate(definition, frame)?,
                };
                self.take_tie(frame);
                continue;
            };
            let is_repeat = |&(other, _): &(usize, Value)| {
                let other = frames.get(ids[other]);
                definition.inputs.iter().all(|&at| other[at as usize] == frame[at as usize])
            };
            if waiting.len() == VALUES_IN_FLIGHT || waiting.last().is_some_and(is_repeat) {
                self.store_all(lookup, column, &mut waiting, &key);
            }
            if let Some(known) = key(index).and_then(|key| self.recall(lookup, key)) {
                self.answers[index] = known;
                continue;
            }
            if waiting.is_empty() {
                self.load(&definition.inputs, frame);
            } else {
                self.load_beside_results(&definition.inputs, frame);
            }
            let value = definition.value(&mut self.machine)?;
            if self.take_tie(frame) {
                self.answers[index] = self.code(column, value);
                continue;
            }
            self.machine.heap.anticipate(value);
            waiting.push((index, value));
        }
        if let Answer::Column(column) = definition.answer {
            self.store_all(lookup, column, &mut waiting, &key);
        }
        Ok(())
    }

    fn store_all<'k>(
        &mut self,
        lookup: Lookup,
        column: usize,
        waiting: &mut Waiting,
        key: impl Fn(usize) -> Option<&'k [Code]>,
    ) {
        waiting.iter_mut().for_each(|(_, value)| *value = self.machine.heap.intern_parts(*value));
        for (index, value) in waiting.drain(..) {
            self.answers[index] = self.code(column, value);
            if let Some(key) = key(index) {
                self.remember(lookup, key, self.answers[index]);
            }
        }
    }
}
