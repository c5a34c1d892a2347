//! Dense codes for the values of each variable.
//!
//! A compound value carries its code in its note, for the first column that it appears in, so
//! the usual case needs no table and no lock. One more column serves all bound names, and
//! another the parts of values.

use std::io;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_value::{Decoder, Encoder, Heap, Store, Value};

use super::lock;

const RECENT_CODES: usize = 1 << 11;
/// In a note, while one worker is giving the value its code.
const CLAIMED: u64 = 1;
/// What an entry of a hash map takes, in the mean between two doublings.
const MAP_ENTRY_BYTES: usize = 28;
/// A map exists twice while it grows, so none may be a large part of the memory.
const SHARDS: usize = 16;
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) struct Columns {
    columns: Box<[Column]>,
    mapped: AtomicUsize,
}

#[derive(Default)]
#[repr(align(64))]
struct Column {
    values: boxcar::Vec<Value>,
    /// The codes that are in no note.
    codes: [Mutex<FxHashMap<Value, Code>>; SHARDS],
}

/// One worker's copy of recently used codes that are in no note.
pub(super) struct RecentCodes(Box<[(Value, u32, Code)]>);

impl Default for RecentCodes {
    fn default() -> Self {
        Self(vec![(Value::FALSE, u32::MAX, 0); RECENT_CODES].into())
    }
}

pub(super) const RECENT_BYTES: usize = RECENT_CODES * size_of::<(Value, u32, Code)>();

impl Columns {
    pub(super) fn new(count: usize) -> Self {
        Self {
            columns: (0..count + 2).map(|_| Column::default()).collect(),
            mapped: AtomicUsize::new(0),
        }
    }

    /// How many codes the column has.
    pub(super) fn count(&self, column: usize) -> usize {
        self.columns[column].values.count()
    }

    #[inline]
    pub(super) fn value(&self, column: usize, code: Code) -> Value {
        self.columns[column].values[code as usize]
    }

    /// The column of bound names. No state has its codes, so it is not saved.
    pub(super) fn of_members(&self) -> usize {
        self.columns.len() - 2
    }

    /// The column of parts, which is not saved either.
    pub(super) fn of_parts(&self) -> usize {
        self.columns.len() - 1
    }

    /// [`code`](Self::code) for a bound name, counting the values that get one.
    #[inline]
    pub(super) fn member_code(
        &self,
        value: Value,
        recent: &mut RecentCodes,
        new: &mut usize,
    ) -> Code {
        let column = self.of_members();
        noted_code(column, value).unwrap_or_else(|| {
            let known = self.columns[column].values.count();
            let code = self.code(column, value, recent);
            *new += usize::from(code as usize >= known);
            code
        })
    }

    /// The value must be canonical.
    #[inline]
    pub(super) fn code(&self, column: usize, value: Value, recent: &mut RecentCodes) -> Code {
        debug_assert!(value.is_canonical());
        if let Some(code) = noted_code(column, value) {
            return code;
        }
        let hash = (value.bits() ^ (column as u64) << 48).wrapping_mul(SPREAD);
        let entry = &mut recent.0[(hash >> 50) as usize % RECENT_CODES];
        if (entry.0, entry.1) != (value, column as u32) {
            *entry = (value, column as u32, self.find_or_add(column, value));
        }
        entry.2
    }

    #[inline(never)]
    fn find_or_add(&self, index: usize, value: Value) -> Code {
        let column = &self.columns[index];
        let add =
            || Code::try_from(column.values.push(value)).expect("memory ends before codes do");
        if let Some(note) = value.note() {
            match claim(note) {
                None => {
                    let code = add();
                    note.store((index as u64 + 1) << 32 | u64::from(code), Ordering::Release);
                    return code;
                }
                Some(noted) if noted >> 32 == index as u64 + 1 => return noted as Code,
                Some(_) => {}
            }
        }
        *lock(&column.codes[shard_of(value)]).entry(value).or_insert_with(|| {
            self.mapped.fetch_add(1, Ordering::Relaxed);
            add()
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let values: usize = self.columns.iter().map(|column| column.values.count()).sum();
        values * 2 * size_of::<Value>() + self.mapped.load(Ordering::Relaxed) * MAP_ENTRY_BYTES
    }

    /// No worker may be running.
    pub(super) fn save(&self, out: &mut dyn io::Write, memory: usize) -> io::Result<()> {
        let mut encoder = Encoder::within(memory, out);
        encoder.number(self.of_members() as u64)?;
        for column in &self.columns[..self.of_members()] {
            encoder.number(column.values.count() as u64)?;
            column.values.iter().try_for_each(|(_, &value)| encoder.value(value))?;
        }
        Ok(())
    }

    pub(super) fn restore(&self, store: &Arc<Store>, input: &mut dyn io::Read) -> io::Result<()> {
        let mismatch =
            || io::Error::new(io::ErrorKind::InvalidData, "the values do not fit the model");
        let mut heap = Heap::new(store.clone());
        let mut decoder = Decoder::new(input, &mut heap);
        if decoder.number()? != self.of_members() as u64 {
            return Err(mismatch());
        }
        for column in 0..self.of_members() {
            for code in 0..decoder.number()? {
                if u64::from(self.find_or_add(column, decoder.value()?)) != code {
                    return Err(mismatch());
                }
            }
        }
        Ok(())
    }
}

/// The last shard gets twice the values of the first. So they double at different times, and their
/// memory grows evenly.
fn shard_of(value: Value) -> usize {
    let hash = (value.bits().wrapping_mul(SPREAD) >> 48) as usize;
    (SHARDS.pow(2) + ((hash * 3 * SHARDS.pow(2)) >> 16)).isqrt() - SHARDS
}

/// What the note says. If it says nothing yet, it is the caller's to fill.
fn claim(note: &AtomicU64) -> Option<u64> {
    loop {
        match note.compare_exchange(0, CLAIMED, Ordering::Acquire, Ordering::Acquire) {
            Err(CLAIMED) => std::thread::yield_now(),
            claimed => return claimed.err(),
        }
    }
}

#[inline(always)]
fn noted_code(column: usize, value: Value) -> Option<Code> {
    let note = value.note()?.load(Ordering::Acquire);
    (note >> 32 == column as u64 + 1).then_some(note as Code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sizes_of_shards_span_one_doubling() {
        let mut sizes = [0.0; SHARDS];
        (0..100_000).for_each(|number| sizes[shard_of(Value::int(number))] += 1.0);
        assert!(sizes.is_sorted() && (1.8..2.0).contains(&(sizes[SHARDS - 1] / sizes[0])));
    }
}
