//! The memory behind values. Every read through a raw pointer of this crate is here.
//!
//! A node is a header followed by its items, in a chunk that never moves. Reaching the items
//! straight from the word, with no table and no bounds check, is what the evaluator does most.
//! Every access relies on the rule in the crate's documentation.

#![allow(unsafe_code)]

use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, OnceLock};

use tlars_memory::{HUGE_PAGE, Pages, prefer_huge_pages};

use crate::Value;

const WORD: usize = size_of::<u64>();
const HEADER_WORDS: usize = size_of::<Header>() / WORD;
const FIRST_CHUNK_WORDS: usize = 1 << 10;
const LARGEST_CHUNK_WORDS: usize = HUGE_PAGE / WORD;

/// Whether scratch values should be freed as early as possible, for a memory checker.
pub const IS_POISONING: bool = cfg!(feature = "poison");

#[repr(C, align(8))]
pub(crate) struct Header {
    /// The number of items above a byte that says what the node is.
    length_and_code: u32,
    pub(crate) rank: AtomicU32,
    pub(crate) note: AtomicU64,
}

impl Header {
    #[inline]
    pub(crate) fn code(&self) -> u8 {
        self.length_and_code as u8
    }
}

/// A string or model value. Atoms are boxed, and kept until their store frees them.
#[repr(align(8))]
pub(crate) struct InternedText {
    pub(crate) rank: u32,
    pub(crate) is_unasked: AtomicBool,
    pub(crate) text: Box<str>,
    /// Of the [`Decimal`](crate::Decimal) with these digits. It is no part of what that is.
    pub(crate) place: OnceLock<Box<str>>,
}

impl InternedText {
    /// Frees it, so that in a debug build a later use is likely to show.
    pub(crate) fn poison(mut self: Arc<Self>) {
        if let Some(atom) = Arc::get_mut(&mut self).filter(|_| cfg!(debug_assertions)) {
            // SAFETY: this is ASCII.
            unsafe { atom.text.as_bytes_mut().fill(b'?') };
        }
    }
}

#[inline]
pub(crate) fn header<'a>(address: usize) -> &'a Header {
    // SAFETY: callers take the address from a word tagged as a node, which only
    // `Arena::allocate` makes, and the node lives as long as the value may be used.
    unsafe { &*ptr::with_exposed_provenance(address) }
}

#[inline]
pub(crate) fn items<'a>(address: usize) -> &'a [Value] {
    let length = (header(address).length_and_code >> 8) as usize;
    let first = ptr::with_exposed_provenance(address + size_of::<Header>());
    // SAFETY: `Arena::allocate` wrote this many items after the header, and none changes.
    unsafe { std::slice::from_raw_parts(first, length) }
}

#[inline]
pub(crate) fn atom<'a>(address: usize) -> &'a InternedText {
    // SAFETY: callers take the address from a word tagged as an atom, which points into an
    // allocation that the store keeps.
    unsafe { &*ptr::with_exposed_provenance(address) }
}

/// A bump allocator for nodes.
#[derive(Default)]
pub(crate) struct Arena {
    chunks: Vec<Pages>,
    /// How many chunks are in use. The last of those is being filled.
    used_chunks: usize,
    next: usize,
    end: usize,
    /// Words handed out and not released.
    words: usize,
    /// The size of all chunks.
    capacity: usize,
}

/// A point in a heap's scratch space to go back to.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark {
    used_chunks: usize,
    next: usize,
    words: usize,
    /// The items of unfinished values at that time.
    pub(crate) pushed: usize,
}

impl Arena {
    /// Makes a node whose items are `items`, with `edit` applied, and returns its address.
    #[inline]
    pub(crate) fn allocate(
        &mut self,
        code: u8,
        items: &[Value],
        edit: impl FnOnce(&mut [Value]),
    ) -> usize {
        assert!(items.len() < 1 << 24, "callers keep to MAX_ITEMS");
        let words = HEADER_WORDS + items.len();
        if self.end - self.next < words * WORD {
            self.open_chunk(words);
        }
        let address = self.next;
        self.next += words * WORD;
        self.words += words;
        let length_and_code = (items.len() as u32) << 8 | u32::from(code);
        let header = ptr::with_exposed_provenance_mut::<Header>(address);
        // SAFETY: the chunk has `words` aligned words free at `address`, which nothing else
        // refers to, so `items` cannot overlap them.
        unsafe {
            header.write(Header {
                length_and_code,
                rank: AtomicU32::new(0),
                note: AtomicU64::new(0),
            });
            let first = header.add(1).cast::<Value>();
            first.copy_from_nonoverlapping(items.as_ptr(), items.len());
            edit(std::slice::from_raw_parts_mut(first, items.len()));
        }
        address
    }

    #[cold]
    fn open_chunk(&mut self, words: usize) {
        if self.chunks.get(self.used_chunks).is_none_or(|chunk| chunk.as_ptr().len() < words) {
            let usual = (FIRST_CHUNK_WORDS << self.used_chunks.min(16)).min(LARGEST_CHUNK_WORDS);
            self.shrink();
            let words = if IS_POISONING { words } else { usual.max(words) };
            let chunk = Pages::zeroed(words);
            prefer_huge_pages(chunk.as_ptr());
            self.chunks.push(chunk);
            self.capacity += words;
        }
        let range = addresses(&self.chunks[self.used_chunks]);
        (self.next, self.end) = (range.start, range.end);
        self.used_chunks += 1;
    }

    #[inline]
    pub(crate) fn mark(&self, pushed: usize) -> Mark {
        Mark { used_chunks: self.used_chunks, next: self.next, words: self.words, pushed }
    }

    #[inline]
    pub(crate) fn bytes_since(&self, mark: Mark) -> usize {
        (self.words - mark.words) * WORD
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        self.capacity * WORD
    }

    pub(crate) fn is_after(&self, mark: Mark, address: usize) -> bool {
        self.ranges_after(mark).any(|range| range.contains(&address))
    }

    /// Frees the chunks that hold no node.
    pub(crate) fn shrink(&mut self) {
        let unused = self.chunks.drain(self.used_chunks..);
        self.capacity -= unused.map(|chunk| chunk.as_ptr().len()).sum::<usize>();
    }

    /// # Safety
    ///
    /// As for [`Heap::release`](crate::Heap::release).
    #[inline]
    pub(crate) unsafe fn release(&mut self, mark: Mark) {
        if cfg!(debug_assertions) {
            for range in self.ranges_after(mark) {
                let start = ptr::with_exposed_provenance_mut::<u8>(range.start);
                // SAFETY: the range lies within one of this arena's chunks.
                unsafe { start.write_bytes(0xff, range.len()) };
            }
        }
        if self.used_chunks != mark.used_chunks {
            self.used_chunks = mark.used_chunks;
            self.end = self.chunks[..mark.used_chunks].last().map_or(0, |c| addresses(c).end);
        }
        (self.next, self.words) = (mark.next, mark.words);
        if IS_POISONING {
            self.shrink();
        }
    }

    fn ranges_after(&self, mark: Mark) -> impl Iterator<Item = std::ops::Range<usize>> {
        (mark.used_chunks.saturating_sub(1)..self.used_chunks).map(move |index| {
            let whole = addresses(&self.chunks[index]);
            let start = if index + 1 == mark.used_chunks { mark.next } else { whole.start };
            start..if index + 1 == self.used_chunks { self.next } else { whole.end }
        })
    }
}

fn addresses(chunk: &Pages) -> std::ops::Range<usize> {
    let start = chunk.as_ptr().expose_provenance();
    start..start + chunk.as_ptr().len() * WORD
}
