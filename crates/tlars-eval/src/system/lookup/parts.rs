//! Keys made of the parts that a lookup reads, such as `pc[p]` and `m.term`.
//!
//! A variable may be new in every state while each of its parts takes a handful of values. Parts
//! have codes of their own, which the variable's rows hold.

use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::Value;

use super::{Lookup, LookupWorker, Lookups, TableId};
use crate::ir::{Parts, Path};
use crate::system::frames::{FrameId, FramesView};

pub(super) const MOST_PARTS: usize = 7;

/// Whatever reads a part that is not there fails, so nothing else about the value matters. No
/// operator makes different values of two such failures, not even `AssertError`.
const ABSENT: Value = Value::placeholder(0);

pub(super) enum KeyPart {
    Whole { place: usize },
    Part { place: usize, slot: u32, path: Path },
}

impl Lookups {
    /// Absent if whole variables would do as well, or there are too many.
    pub(super) fn key_of_parts(
        &mut self,
        places: &[u32],
        read: &[Parts],
    ) -> Option<Box<[KeyPart]>> {
        let mut read = read.to_vec();
        if places.len() != read.len() || places.len() > MOST_PARTS {
            return None;
        }
        while read.iter().map(|parts| parts.paths().len()).sum::<usize>() > MOST_PARTS {
            read.iter_mut().max_by_key(|parts| parts.paths().len())?.merge();
        }
        let paths = places.iter().zip(&read).flat_map(|(&place, parts)| {
            parts.paths().iter().map(move |path| (place as usize, path))
        });
        let key: Box<[_]> = paths.map(|(place, path)| self.key_part(place, path)).collect();
        key.iter().any(|part| matches!(part, KeyPart::Part { .. })).then_some(key)
    }

    fn key_part(&mut self, place: usize, path: &Path) -> KeyPart {
        if path.is_empty() {
            return KeyPart::Whole { place };
        }
        let part = (self.column_at(place), path.clone());
        let slot = self.part_slots.get(&part).copied().unwrap_or_else(|| self.add_slots(place, 1));
        self.part_slots.insert(part, slot);
        KeyPart::Part { place, slot, path: path.clone() }
    }
}

impl LookupWorker<'_> {
    #[inline(never)]
    pub(super) fn get_by_parts(
        &mut self,
        lookup: Lookup,
        table: TableId,
        frame: &[Code],
    ) -> Result<Code> {
        // Parts that keep being new must not keep getting codes.
        if self.tables[table.0 as usize].cache.sleeps_through(1) {
            return self.evaluate(&self.definitions[lookup.index as usize], frame);
        }
        let parts = &self.keys[table.0 as usize];
        let mut key = [0; MOST_PARTS];
        for (code, part) in key.iter_mut().zip(parts) {
            *code = match *part {
                KeyPart::Whole { place } => frame[place],
                KeyPart::Part { place, slot, ref path } => {
                    let known = self.rows.column(place).row(frame[place]).get(slot);
                    known.unwrap_or_else(|| self.learn_part(place, frame[place], slot, path))
                }
            };
        }
        self.get_by_key(lookup, &key, frame)
    }

    /// Writes the key for each of the frames.
    pub(super) fn gather_keys(
        &mut self,
        table: TableId,
        frames: FramesView,
        ids: &[FrameId],
        keys: &mut [[Code; MOST_PARTS]],
    ) {
        let parts = &self.keys[table.0 as usize];
        for (index, part) in (0..MOST_PARTS).zip(parts) {
            let pairs = keys.iter_mut().zip(ids);
            match *part {
                KeyPart::Whole { place } => {
                    pairs.for_each(|(key, &id)| key[index] = frames.code(id, place));
                }
                KeyPart::Part { place, slot, ref path } => {
                    let rows = self.rows.column(place);
                    for (key, &id) in pairs {
                        let whole = frames.code(id, place);
                        key[index] = (rows.row(whole).get(slot))
                            .unwrap_or_else(|| self.learn_part(place, whole, slot, path));
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn learn_part(&mut self, place: usize, whole: Code, slot: u32, path: &[Value]) -> Code {
        let value = self.columns.value(self.places[place].column, whole);
        let part = path.iter().try_fold(value, |value, &key| value.as_function()?.find(key));
        let code = self.code(self.columns.of_parts(), part.unwrap_or(ABSENT));
        self.rows.column(place).row(whole).set(slot, code);
        code
    }
}
