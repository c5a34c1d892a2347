//! The set of keys seen. It holds whole keys, so no state is ever lost to a hash collision.
//!
//! Shards take insertions in parallel and grow one at a time, which keeps peak memory low.

use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::layout::{Layout, note_codes};
use super::probes::{Probes, shard_of};
use super::shard::Shard;
use crate::Code;
use crate::store::Number;

#[derive(Debug)]
pub(crate) struct Table {
    shards: Vec<Shard>,
    numbered: bool,
    layout: Arc<Layout>,
    seen: Vec<Code>,
    /// The changes of layout since the table last doubled, and its size then.
    widenings: (u32, usize),
}

impl Table {
    /// A numbered table also holds each key's state number.
    pub(crate) fn new(columns: usize, workers: usize, numbered: bool) -> Self {
        let seen = vec![0; columns];
        let layout = Arc::new(Layout::fitting(&seen, 0));
        let count = (workers * 2).next_power_of_two().clamp(8, 256);
        let shards = (0..count).map(|_| Shard::new(layout.words(), numbered)).collect();
        Self { shards, numbered, layout, seen, widenings: (0, 0) }
    }

    pub(crate) fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub(crate) fn shards_mut(&mut self) -> (&Layout, &mut [Shard]) {
        (&self.layout, &mut self.shards)
    }

    pub(crate) fn shard_count(&self) -> usize {
        self.shards.len()
    }

    pub(crate) fn len(&self) -> usize {
        self.shards.iter().map(Shard::len).sum()
    }

    /// The size of the table once it holds `more` further keys.
    pub(crate) fn bytes_with(&self, more: usize) -> usize {
        let share = more.div_ceil(self.shards.len());
        self.shards.iter().map(|shard| shard.bytes_with(share)).sum()
    }

    /// Empties the table and frees its memory.
    pub(crate) fn clear(&mut self) {
        self.shards.fill_with(|| Shard::new(self.layout.words(), self.numbered));
    }

    /// Prepares `count` keys. Unless they are known to fit, [`admit`](Self::admit) them next.
    pub(crate) fn prepare(&self, keys: &[Code], count: usize, probes: &mut Probes) {
        probes.fill(&self.layout, self.shards.len(), keys, count);
    }

    /// Makes room for codes with these bits. If that changed the layout, which the result
    /// tells, all probes must be prepared again.
    pub(crate) fn admit<'a>(&mut self, seen: impl Iterator<Item = &'a [Code]>) -> bool {
        seen.for_each(|seen| note_codes(&mut self.seen, seen));
        if self.layout.fits(&self.seen) {
            return false;
        }
        // Many columns can outgrow their widths one after another. Once rewriting the table
        // costs more than its growth does, spend memory on spare bits.
        let len = self.len();
        if len < 1 << 16 || len > 2 * self.widenings.1 {
            self.widenings = (0, len);
        }
        self.widenings.0 += 1;
        let layout = Layout::fitting(&self.seen, self.widenings.0 / 4);
        let reencode = |shard: &mut Shard| shard.reencode(&self.layout, &layout);
        if rayon::current_thread_index().is_some() {
            self.shards.par_iter_mut().for_each(reencode);
        } else {
            self.shards.iter_mut().for_each(reencode);
        }
        self.layout = Arc::new(layout);
        true
    }

    /// Inserts the keys of consecutive states on this thread.
    pub(crate) fn load(&mut self, keys: &[Code], count: usize, first: Number) {
        let mut probes = Probes::default();
        self.prepare(keys, count, &mut probes);
        if self.admit([probes.seen()].into_iter()) {
            self.prepare(keys, count, &mut probes);
        }
        let mut fresh = Vec::new();
        for (index, shard) in self.shards.iter_mut().enumerate() {
            shard.insert_all(&*self.layout, probes.bucket(index), &mut fresh);
        }
        if self.numbered {
            let columns = self.layout.columns();
            for row in 0..count {
                self.set_number(&keys[row * columns..][..columns], first + row as Number);
            }
        }
    }

    pub(crate) fn number(&self, key: &[Code]) -> Option<Number> {
        let (shard, slot) = self.locate(key)?;
        Some(self.shards[shard].number(slot))
    }

    pub(crate) fn set_number(&mut self, key: &[Code], number: Number) {
        let (shard, slot) = self.locate(key).expect("a key is inserted before it is numbered");
        self.shards[shard].set_number(slot, number);
    }

    /// Stores the number of each key that is present at the key's row in `numbers`.
    pub(crate) fn numbers(&self, probes: &Probes, numbers: &mut [Number]) {
        for (index, shard) in self.shards.iter().enumerate() {
            shard.find_all(probes.bucket(index), |row, slot| numbers[row] = shard.number(slot));
        }
    }

    fn locate(&self, key: &[Code]) -> Option<(usize, usize)> {
        if key.len() != self.layout.columns() || !self.layout.fits(key) {
            return None;
        }
        let mut packed = SmallVec::<[u64; 16]>::from_elem(0, self.layout.words());
        let hash = self.layout.pack(key, &mut packed);
        let shard = shard_of(hash, self.shards.len());
        Some((shard, self.shards[shard].find(hash, &packed)?))
    }
}
