//! A run of packed states with their parents.

use std::sync::Arc;

use super::layout::Layout;
use super::scratch::{DiskError, Scratch};
use super::table::Table;
use crate::{Code, Shape};

/// A state's place in the order of discovery.
pub(crate) type Number = u32;

/// The parent of an initial state.
pub(crate) const NO_PARENT: Number = Number::MAX;

/// How a block is packed. Each block keeps its own, so the log is never rewritten.
#[derive(Debug, Clone)]
pub(crate) struct Encoding {
    states: Arc<Layout>,
    keys: Option<Arc<Layout>>,
}

impl Encoding {
    pub(crate) fn new(shape: Shape, table: &Table) -> Self {
        match shape.key_columns {
            None => Self { states: table.layout().clone(), keys: None },
            Some(_) => Self {
                states: Arc::new(Layout::fitting(&vec![0; shape.state_columns], 0)),
                keys: Some(table.layout().clone()),
            },
        }
    }

    /// Follows the table's layout, and makes room for states with the bits in `seen`, which
    /// matter only when keys differ from states.
    pub(crate) fn update(&mut self, table: &Table, seen: &[Code]) {
        if self.keys.is_some() && !self.states.fits(seen) {
            self.states = Arc::new(Layout::fitting(seen, 0));
        }
        let keys = self.keys.as_mut().unwrap_or(&mut self.states);
        if !Arc::ptr_eq(keys, table.layout()) {
            *keys = table.layout().clone();
        }
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.states, &other.states) && Arc::ptr_eq(self.keys(), other.keys())
    }

    /// The words in a row: the state, then its key if it has one.
    #[inline]
    fn stride(&self) -> usize {
        self.states.words() + self.keys.as_ref().map_or(0, |keys| keys.words())
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.stride() * size_of::<u64>() + size_of::<Number>()
    }

    fn keys(&self) -> &Arc<Layout> {
        self.keys.as_ref().unwrap_or(&self.states)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Block {
    encoding: Encoding,
    words: Vec<u64>,
    parents: Vec<Number>,
}

impl Block {
    pub(crate) fn new(encoding: &Encoding, capacity: usize) -> Self {
        Self {
            encoding: encoding.clone(),
            words: Vec::with_capacity(capacity * encoding.stride()),
            parents: Vec::with_capacity(capacity),
        }
    }

    pub(crate) fn reset(&mut self, encoding: &Encoding) {
        if !self.encoding.is(encoding) {
            self.encoding = encoding.clone();
        }
        self.truncate(0);
    }

    pub(super) fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<u64>() + self.parents.capacity() * size_of::<Number>()
    }

    /// Those of a state, and of its key.
    pub(super) fn columns(&self) -> (usize, usize) {
        (self.encoding.states.columns(), self.encoding.keys().columns())
    }

    pub(crate) fn parents(&self) -> &[Number] {
        &self.parents
    }

    #[inline]
    pub(crate) fn push(&mut self, parent: Number, state: &[Code], key: &[Code]) {
        self.parents.push(parent);
        if self.encoding.stride() == 1 {
            let mut word = [0];
            self.encoding.states.pack(state, &mut word);
            return self.words.push(word[0]);
        }
        let start = self.words.len();
        // For so few words, this is quicker than a call to clear them.
        (0..self.encoding.stride()).for_each(|_| self.words.push(0));
        let (states, keys) = self.words[start..].split_at_mut(self.encoding.states.words());
        self.encoding.states.pack(state, states);
        if let Some(layout) = &self.encoding.keys {
            layout.pack(key, keys);
        }
    }

    #[inline]
    pub(crate) fn state(&self, row: usize, out: &mut [Code]) {
        let layout = &self.encoding.states;
        layout.unpack(&self.words[row * self.encoding.stride()..][..layout.words()], out);
    }

    #[inline]
    pub(crate) fn key(&self, row: usize, out: &mut [Code]) {
        let layout = self.encoding.keys();
        let end = (row + 1) * self.encoding.stride();
        layout.unpack(&self.words[end - layout.words()..end], out);
    }

    /// Calls `visit` with the first row, the keys and the length of runs that fit in the cache.
    pub(crate) fn for_each_run_of_keys(&self, mut visit: impl FnMut(usize, &[Code], usize)) {
        let columns = self.encoding.keys().columns();
        let run = ((1 << 14) / columns.max(4)).clamp(1, self.len().max(1));
        let mut keys = vec![0; run * columns];
        for first in (0..self.len()).step_by(run) {
            let count = run.min(self.len() - first);
            for row in 0..count {
                self.key(first + row, &mut keys[row * columns..][..columns]);
            }
            visit(first, &keys[..count * columns], count);
        }
    }

    /// Appends rows of a block with the same encoding.
    pub(super) fn extend(&mut self, other: &Self, rows: std::ops::Range<usize>) {
        let stride = self.encoding.stride();
        self.words.extend_from_slice(&other.words[rows.start * stride..rows.end * stride]);
        self.parents.extend_from_slice(&other.parents[rows]);
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.words.truncate(len * self.encoding.stride());
        self.parents.truncate(len);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
        self.parents.shrink_to_fit();
    }

    /// Writes the block as it is in memory, for this process alone to read back.
    pub(super) fn write(&self, scratch: &Scratch) -> Result<u64, DiskError> {
        scratch.append(&[bytemuck::cast_slice(&self.words), bytemuck::cast_slice(&self.parents)])
    }

    pub(super) fn read(
        encoding: &Encoding,
        len: usize,
        scratch: &Scratch,
        offset: u64,
    ) -> Result<Self, DiskError> {
        let (mut words, mut parents) = (vec![0; len * encoding.stride()], vec![0; len]);
        scratch.read(offset, bytemuck::cast_slice_mut(&mut words))?;
        let offset = offset + size_of_val(&words[..]) as u64;
        scratch.read(offset, bytemuck::cast_slice_mut(&mut parents))?;
        Ok(Self { encoding: encoding.clone(), words, parents })
    }
}
