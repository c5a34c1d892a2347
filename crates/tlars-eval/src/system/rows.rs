//! The answers that depend on one variable alone, which are most of them.
//!
//! Each code of a column has a row with a slot for every such question, so a state's answers lie
//! in a few cache lines, and those can be fetched ahead of time. All workers share the rows, so
//! no answer is worked out twice however many workers there are. A slot holds its code beside its
//! answer in one atomic word, which needs no lock and lets later codes take over old rows.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tlars_check::{Code, prefer_huge_pages, prefetch};

const MOST_ROWS: usize = 1 << 20;
/// Codes below this are so few that their rows stay in the processor's cache.
const HOT_ROWS: Code = 128;
/// A small model should not pay for clearing a huge page for each variable.
const SMALL_MODEL_SLOTS: usize = 1 << 15;
const SLOTS_PER_LINE: usize = 8;
const MOST_PREFETCHED_SLOTS: usize = 8 * SLOTS_PER_LINE;

#[derive(Default)]
pub(super) struct Rows {
    /// Zeroed pages, of which only those of the codes in use are ever touched.
    slots: Box<[AtomicU64]>,
    /// Indexed by place in a frame.
    tables: Box<[Table]>,
}

#[derive(Clone, Copy)]
struct Table {
    start: usize,
    mask: Code,
    width: u32,
}

/// One code's slots.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    slots: &'a [AtomicU64],
    start: usize,
    tag: u64,
}

impl Rows {
    /// `widths` are the slots that each column needs.
    pub(super) fn new(widths: &[u32], bytes: usize) -> Self {
        let row_bytes = widths.iter().sum::<u32>().max(1) as usize * size_of::<AtomicU64>();
        let rows = 1 << (bytes / row_bytes).clamp(1, MOST_ROWS).ilog2();
        let mut length = 0;
        let tables = widths.iter().map(|&width| {
            length += rows * width as usize;
            Table { start: length - rows * width as usize, mask: rows as Code - 1, width }
        });
        let tables: Vec<_> = tables.collect();
        let slots: Box<[AtomicU64]> = bytemuck::zeroed_slice_box(length);
        for table in &tables {
            let own = &slots[table.start..][..rows * table.width as usize];
            prefer_huge_pages(own.get(SMALL_MODEL_SLOTS..).unwrap_or_default());
        }
        Self { slots, tables: tables.repeat(2).into() }
    }

    #[inline(always)]
    pub(super) fn row(&self, place: usize, code: Code) -> Row<'_> {
        let table = self.tables[place];
        let start = table.start + (code & table.mask) as usize * table.width as usize;
        Row { slots: &self.slots, start, tag: u64::from(code) + 1 }
    }

    #[inline]
    pub(super) fn prefetch(&self, state: &[Code]) {
        for (column, &code) in state.iter().enumerate().filter(|&(_, &code)| code >= HOT_ROWS) {
            let (row, width) = (self.row(column, code), self.tables[column].width as usize);
            let slots = &self.slots[row.start..][..width.min(MOST_PREFETCHED_SLOTS)];
            slots.iter().step_by(SLOTS_PER_LINE).chain(slots.last()).for_each(prefetch);
        }
    }

    /// The memory in use, given how many codes each column has.
    pub(super) fn bytes(&self, codes: impl Iterator<Item = usize>) -> usize {
        let slots = |(codes, table): (usize, &Table)| {
            codes.min(table.mask as usize + 1) * table.width as usize
        };
        codes.zip(&self.tables[..self.tables.len() / 2]).map(slots).sum::<usize>()
            * size_of::<AtomicU64>()
    }
}

impl Row<'_> {
    #[inline(always)]
    pub(super) fn get(self, slot: u32) -> Option<u32> {
        let word = self.slots[self.start + slot as usize].load(Relaxed);
        (word >> 32 == self.tag).then_some(word as u32)
    }

    #[inline]
    pub(super) fn set(self, slot: u32, answer: u32) {
        self.slots[self.start + slot as usize].store(self.tag << 32 | u64::from(answer), Relaxed);
    }
}
