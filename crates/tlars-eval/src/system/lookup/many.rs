//! One lookup for many frames.

use smallvec::SmallVec;
use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::Value;

use super::{Answer, Lookup, LookupWorker, Memory, NO_CODE};
use crate::system::frames::{FrameId, FramesView, partition};

/// How many new values wait for their places in the store to be fetched.
const VALUES_IN_FLIGHT: usize = 8;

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
        let answers = &mut self.answers[..ids.len()];
        let hits = match lookup.memory {
            Memory::Row { place, slot } => {
                let (rows, mut hits) = (self.rows.column(place as usize), 0);
                for (answer, &id) in answers.iter_mut().zip(ids) {
                    *answer =
                        rows.row(frames.code(id, place as usize)).get(slot).unwrap_or(NO_CODE);
                    hits += usize::from(*answer != NO_CODE);
                }
                hits
            }
            Memory::Table(table) => self.tables[table.0 as usize].get_all(frames, ids, answers),
        };
        if hits < ids.len() {
            self.fill_gaps(lookup, frames, ids)?;
        }
        Ok(&self.answers[..ids.len()])
    }

    #[inline(never)]
    fn fill_gaps(&mut self, lookup: Lookup, frames: FramesView, ids: &[FrameId]) -> Result<()> {
        let definition = &self.definitions[lookup.index as usize];
        let mut waiting = SmallVec::<[(usize, Value); VALUES_IN_FLIGHT]>::new();
        for (index, frame) in ids.iter().map(|&id| frames.get(id)).enumerate() {
            if self.answers[index] != NO_CODE {
                continue;
            }
            let Answer::Column(column) = definition.answer else {
                self.answers[index] = self.get(lookup, frame)?;
                continue;
            };
            let is_repeat = |&(other, _): &(usize, Value)| {
                let other = frames.get(ids[other]);
                definition.inputs.iter().all(|&at| other[at as usize] == frame[at as usize])
            };
            if waiting.len() == VALUES_IN_FLIGHT || waiting.last().is_some_and(is_repeat) {
                self.store_all(lookup, column, frames, ids, waiting.drain(..));
            }
            if let Some(known) = self.recall(lookup, frame) {
                self.answers[index] = known;
                continue;
            }
            if waiting.is_empty() {
                self.load(&definition.inputs, frame);
            } else {
                self.load_beside_results(&definition.inputs, frame);
            }
            let value = definition.value(&mut self.machine)?;
            self.machine.heap.anticipate(value);
            waiting.push((index, value));
        }
        if let Answer::Column(column) = definition.answer {
            self.store_all(lookup, column, frames, ids, waiting.drain(..));
        }
        Ok(())
    }

    fn store_all(
        &mut self,
        lookup: Lookup,
        column: usize,
        frames: FramesView,
        ids: &[FrameId],
        values: impl Iterator<Item = (usize, Value)>,
    ) {
        for (index, value) in values {
            self.answers[index] = self.code(column, value);
            self.remember(lookup, frames.get(ids[index]), self.answers[index]);
        }
    }
}
