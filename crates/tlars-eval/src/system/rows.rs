//! The answers that depend on one variable alone, which are most of them.
//!
//! Each code of a column has a row with a slot for every such question, so a state's answers lie
//! in a few cache lines. All workers share the rows, so
//! no answer is worked out twice however many workers there are. A slot holds its code beside its
//! answer in one atomic word, which needs no lock and lets later codes take over old rows.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tlars_check::Code;
use tlars_memory::{HUGE_PAGE, Pages, prefer_huge_pages, prefetch};

use super::columns::Columns;

/// For one column. Where codes are more, each is in use only for a short while.
const MOST_SLOTS: usize = 1 << 21;
/// A small model should not pay for clearing a huge page for each variable.
const SMALL_MODEL_SLOTS: usize = 1 << 15;
const SLOTS_PER_LINE: usize = 8;
const MOST_PREFETCHED_SLOTS: usize = 8 * SLOTS_PER_LINE;

pub(super) struct Rows {
    /// Zeroed pages, of which only those of the codes in use are ever touched.
    slots: Pages,
    /// Indexed by place in a frame.
    tables: Box<[Table]>,
    variables: usize,
}

#[derive(Clone, Copy)]
struct Table {
    start: usize,
    mask: Code,
    width: u32,
}

#[derive(Clone, Copy)]
pub(super) struct ColumnRows<'a> {
    slots: &'a [AtomicU64],
    table: Table,
}

/// One code's slots.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    slots: &'a [AtomicU64],
    start: usize,
    width: u32,
    tag: u64,
}

impl Rows {
    /// `widths` are the slots that each variable needs, and then all of `names` bound names.
    pub(super) fn new(widths: &[u32], names: usize, bytes: usize) -> Self {
        let slots_in_a_row = widths.iter().sum::<u32>().max(1) as usize;
        let affordable = bytes / size_of::<AtomicU64>() / slots_in_a_row;
        let mut length = 0;
        let tables = widths.iter().map(|&width| {
            let rows = 1 << affordable.min(MOST_SLOTS / width.max(1) as usize).max(1).ilog2();
            length += rows * width as usize;
            Table { start: length - rows * width as usize, mask: rows as Code - 1, width }
        });
        let tables: Vec<_> = tables.collect();
        let (&of_names, of_variables) = tables.split_last().expect("bound names have rows");
        let mut tables = of_variables.repeat(2);
        tables.resize(tables.len() + names.max(1), of_names);
        Self::with_tables(tables.into(), of_variables.len(), length)
    }

    /// The same rows, without answers.
    pub(super) fn emptied(&self) -> Self {
        Self::with_tables(self.tables.clone(), self.variables, self.slots.words().len())
    }

    fn with_tables(tables: Box<[Table]>, variables: usize, length: usize) -> Self {
        let slots = Pages::zeroed(length);
        for table in &tables[variables..=2 * variables] {
            let own = &slots.words()[table.start..][..table.slots()];
            prefer_huge_pages(own.get(SMALL_MODEL_SLOTS..).unwrap_or_default());
        }
        Self { slots, tables, variables }
    }

    #[inline(always)]
    pub(super) fn column(&self, place: usize) -> ColumnRows<'_> {
        ColumnRows { slots: self.slots.words(), table: self.tables[place] }
    }

    /// The memory in use for the codes so far.
    pub(super) fn bytes(&self, columns: &Columns) -> usize {
        let codes = (0..self.variables).chain([columns.of_members()]).map(|it| columns.count(it));
        let slots = |(codes, table): (usize, &Table)| {
            let used = codes * table.width as usize;
            // Further on, a whole huge page is taken at a time.
            let page = HUGE_PAGE / size_of::<AtomicU64>();
            let first_huge = (table.start + SMALL_MODEL_SLOTS).next_multiple_of(page);
            let end = table.start + used;
            let end = if end > first_huge { end.next_multiple_of(page) } else { end };
            (end - table.start).min(table.slots())
        };
        codes.zip(&self.tables[self.variables..]).map(slots).sum::<usize>() * size_of::<AtomicU64>()
    }
}

impl Table {
    fn slots(self) -> usize {
        (self.mask as usize + 1) * self.width as usize
    }
}

impl<'a> ColumnRows<'a> {
    #[inline(always)]
    pub(super) fn row(self, code: Code) -> Row<'a> {
        let Table { start, mask, width } = self.table;
        let start = start + (code & mask) as usize * width as usize;
        Row { slots: self.slots, start, width, tag: u64::from(code) + 1 }
    }
}

impl Row<'_> {
    #[inline]
    pub(super) fn prefetch(self) {
        let slots = &self.slots[self.start..][..MOST_PREFETCHED_SLOTS.min(self.width as usize)];
        slots.iter().step_by(SLOTS_PER_LINE).chain(slots.last()).for_each(|slot| prefetch(slot));
    }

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
