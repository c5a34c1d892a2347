//! Dense codes for the values of each variable.
//!
//! A compound value carries its code in its note, for the first column that it appears in, so
//! the usual case needs no table.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_value::{Decoder, Encoder, Heap, Store, Value};

use super::lock;

const RECENT_CODES: usize = 1 << 10;
/// What an entry of a hash map takes, at its average load.
const MAP_ENTRY_BYTES: usize = 26;

pub(super) struct Columns {
    columns: Box<[Column]>,
    mapped: AtomicUsize,
}

#[derive(Default)]
#[repr(align(64))]
struct Column {
    values: boxcar::Vec<Value>,
    /// The codes that are in no note. Holding the lock also gives the right to add a value.
    codes: Mutex<FxHashMap<Value, Code>>,
}

/// One worker's copy of recently used codes that are in no note.
pub(super) struct RecentCodes(Box<[(Value, u32, Code)]>);

impl Default for RecentCodes {
    fn default() -> Self {
        Self(vec![(Value::FALSE, u32::MAX, 0); RECENT_CODES].into())
    }
}

impl Columns {
    pub(super) fn new(count: usize) -> Self {
        Self {
            columns: (0..count).map(|_| Column::default()).collect(),
            mapped: AtomicUsize::new(0),
        }
    }

    #[inline]
    pub(super) fn value(&self, column: usize, code: Code) -> Value {
        self.columns[column].values[code as usize]
    }

    pub(super) fn has(&self, column: usize, code: Code) -> bool {
        (code as usize) < self.columns[column].values.count()
    }

    /// The value must be canonical.
    #[inline]
    pub(super) fn code(&self, column: usize, value: Value, recent: &mut RecentCodes) -> Code {
        debug_assert!(value.is_canonical());
        if let Some(code) = noted_code(column, value) {
            return code;
        }
        let hash = (value.bits() ^ (column as u64) << 48).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let entry = &mut recent.0[(hash >> 50) as usize % RECENT_CODES];
        if (entry.0, entry.1) != (value, column as u32) {
            *entry = (value, column as u32, self.find_or_add(column, value));
        }
        entry.2
    }

    #[inline(never)]
    fn find_or_add(&self, index: usize, value: Value) -> Code {
        let column = &self.columns[index];
        let mut codes = lock(&column.codes);
        let is_claimed = value.note().is_none_or(|note| note.load(Ordering::Acquire) != 0);
        if is_claimed
            && let Some(code) = noted_code(index, value).or_else(|| codes.get(&value).copied())
        {
            return code;
        }
        let code = Code::try_from(column.values.push(value)).expect("memory ends before codes do");
        let claim = (index as u64 + 1) << 32 | u64::from(code);
        let claims = |note: &std::sync::atomic::AtomicU64| {
            note.compare_exchange(0, claim, Ordering::Release, Ordering::Relaxed).is_ok()
        };
        if !value.note().is_some_and(claims) {
            codes.insert(value, code);
            self.mapped.fetch_add(1, Ordering::Relaxed);
        }
        code
    }

    /// How many codes each column has.
    pub(super) fn counts(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.values.count())
    }

    pub(super) fn bytes(&self) -> usize {
        let values: usize = self.counts().sum();
        values * 2 * size_of::<Value>() + self.mapped.load(Ordering::Relaxed) * MAP_ENTRY_BYTES
    }

    pub(super) fn save(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut encoder = Encoder::new(out);
        encoder.number(self.columns.len() as u64)?;
        for column in &self.columns {
            let _adding = lock(&column.codes);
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
        if decoder.number()? != self.columns.len() as u64 {
            return Err(mismatch());
        }
        for column in 0..self.columns.len() {
            for code in 0..decoder.number()? {
                if u64::from(self.find_or_add(column, decoder.value()?)) != code {
                    return Err(mismatch());
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn noted_code(column: usize, value: Value) -> Option<Code> {
    let note = value.note()?.load(Ordering::Acquire);
    (note >> 32 == column as u64 + 1).then_some(note as Code)
}
