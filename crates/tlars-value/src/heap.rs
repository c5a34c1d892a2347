//! One worker's place to make values.

#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use crate::memory::{Arena, Mark};
use crate::store::{Era, is_node};
use crate::table::hash_node;
use crate::value::{Tag, code};
use crate::{Form, Store, Value, descend};

/// What the store's table spends on a node, at the worst time: it is two thirds full, and the
/// table of twice its size exists as well.
const TABLE_BYTES_PER_NODE: usize = 36;
const REPORT_EVERY_BYTES: usize = 1 << 16;
const RECENT_NODES: usize = 1 << 11;

pub struct Heap {
    store: Arc<Store>,
    era: Era,
    scratch: Arena,
    permanent: Arena,
    /// The items of the values being built, innermost last.
    pub(crate) stack: Vec<Value>,
    unreported_bytes: usize,
    /// Nodes by their hash. Most are made again and again, and the store's table is far away.
    recent: Box<[(u32, Value); RECENT_NODES]>,
}

/// Where the items of a value being built begin. See [`Heap::begin`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Start(pub(crate) usize);

impl Heap {
    pub fn new(store: Arc<Store>) -> Self {
        Self {
            era: store.add_heap(),
            store,
            scratch: Arena::default(),
            permanent: Arena::default(),
            stack: Vec::new(),
            unreported_bytes: 0,
            recent: Box::new([(0, Value::FALSE); RECENT_NODES]),
        }
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    #[inline]
    pub fn int(&mut self, number: i64) -> Value {
        Value::narrow_int(number).unwrap_or_else(|| self.wide_int(number))
    }

    #[cold]
    fn wide_int(&mut self, number: i64) -> Value {
        let halves = [Value::int((number >> 32) as i32), Value::int(number as i32)];
        let node = self.node(code::WIDE_INT, &halves);
        self.intern(node)
    }

    pub fn lazy(&mut self, form: Form, parts: &[Value]) -> Value {
        let address = self.scratch.allocate(code::FIRST_FORM + form as u8, parts, |_| {});
        Value::pointing_to(address, Tag::Lazy)
    }

    /// Starts a value whose items are then [pushed](Self::push), and which one of the `finish`
    /// methods makes. Other values may be built in between. The caller keeps to
    /// [`MAX_ITEMS`](crate::MAX_ITEMS).
    #[inline]
    pub fn begin(&mut self) -> Start {
        // A function keeps its domain in front of its values.
        self.stack.push(Value::SEQUENCE_DOMAIN);
        Start(self.stack.len())
    }

    #[inline]
    pub fn push(&mut self, item: Value) {
        self.stack.push(item);
    }

    #[inline]
    pub fn extend(&mut self, items: &[Value]) {
        self.stack.extend_from_slice(items);
    }

    #[inline]
    pub fn pushed(&self, start: Start) -> &[Value] {
        &self.stack[start.0..]
    }

    /// Gives up the value begun at `start`, and any begun since.
    #[inline]
    pub fn abandon(&mut self, start: Start) {
        self.stack.truncate(start.0 - 1);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        self.scratch.mark(self.stack.len())
    }

    #[inline]
    pub fn bytes_since(&self, mark: Mark) -> usize {
        self.scratch.bytes_since(mark)
    }

    /// Whether releasing to `mark` would end the life of `value`. It does not read the value.
    pub fn is_after(&self, mark: Mark, value: Value) -> bool {
        !value.is_canonical() && self.scratch.is_after(mark, value.address())
    }

    /// Whether releasing to `mark` would end the life of an item pushed since.
    pub fn has_pushed_after(&self, mark: Mark) -> bool {
        self.stack.iter().skip(mark.pushed).rev().any(|&item| self.is_after(mark, item))
    }

    /// Frees the scratch values made since `mark`.
    ///
    /// # Safety
    ///
    /// `mark` is of this heap, which has not been released to an earlier one since. None of those
    /// values is used again, nor is anything borrowed from one.
    #[inline]
    pub unsafe fn release(&mut self, mark: Mark) {
        // SAFETY: this is the caller's promise.
        unsafe { self.scratch.release(mark) }
    }

    /// Frees all scratch values, and gives up any value being built.
    ///
    /// # Safety
    ///
    /// None of them is used again, nor is anything borrowed from one.
    #[inline]
    pub unsafe fn reset(&mut self) {
        self.stack.clear();
        // SAFETY: this is the caller's promise, and no mark is earlier.
        unsafe { self.release(Mark::default()) }
    }

    /// Has a permanent lazy value remember what it comes to, which is interned for that.
    pub fn remember_contents(&mut self, lazy: Value, contents: Value) -> Value {
        assert!(lazy.is_lazy());
        let contents = self.intern(contents);
        lazy.header().note.store(contents.bits(), Ordering::Release);
        contents
    }

    /// The permanent copy of a value, which is canonical unless the value is lazy.
    #[inline]
    pub fn intern(&mut self, value: Value) -> Value {
        if value.is_permanent() { value } else { self.intern_node(value) }
    }

    /// A hint that the value is about to be interned.
    #[inline]
    pub fn anticipate(&self, value: Value) {
        let mut node = value;
        while node.tag() == Tag::Scratch {
            match node.items().iter().find(|item| !item.is_canonical()) {
                Some(&part) => node = part,
                None => return self.store.anticipate(node.what(), node.items()),
            }
        }
    }

    /// The same value, made of permanent parts, so that only one node is left to intern.
    #[inline]
    pub fn intern_parts(&mut self, value: Value) -> Value {
        if value.tag() != Tag::Scratch || value.items().iter().all(|item| item.is_canonical()) {
            return value;
        }
        let parts = self.interned_items(value);
        self.store.anticipate(value.what(), &parts);
        self.node(value.what(), &parts)
    }

    /// Gives an interned value a rank, for it is about to be sought in sets.
    #[inline]
    pub fn rank(&self, value: Value) {
        self.store.ranking.family_of(value);
    }

    /// The bytes of the nodes that this heap has added to the store.
    #[inline]
    pub fn interned_bytes(&self) -> usize {
        self.permanent.bytes_since(Mark::default())
    }

    /// The memory that it holds beyond what [`Store::bytes`] has been told of.
    pub fn private_bytes(&self) -> usize {
        self.unreported_arena_bytes()
            + self.stack.capacity() * size_of::<Value>()
            + size_of_val(&*self.recent)
    }

    fn unreported_arena_bytes(&self) -> usize {
        let unfilled = self.permanent.capacity_bytes() - self.interned_bytes();
        self.unreported_bytes + unfilled + self.scratch.capacity_bytes()
    }

    fn intern_node(&mut self, node: Value) -> Value {
        let items = node.items();
        if items.iter().all(|item| item.is_canonical()) {
            return self.stored(node.what(), items);
        }
        let items = self.interned_items(node);
        self.stored(node.what(), &items)
    }

    #[inline(always)]
    fn interned_items(&mut self, node: Value) -> SmallVec<[Value; 32]> {
        let mut items = SmallVec::from_slice(node.items());
        descend(|| items.iter_mut().for_each(|item| *item = self.intern(*item)));
        items
    }

    #[inline]
    fn stored(&mut self, what: u8, items: &[Value]) -> Value {
        let hash = hash_node(what, items);
        let recent = &mut self.recent[hash as usize % RECENT_NODES];
        if recent.0 == hash && recent.1.is_node() && is_node(recent.1, what, items) {
            return recent.1;
        }
        let before = self.permanent.mark(0);
        let value = self.store.node(&mut self.permanent, what, hash, items);
        *recent = (hash, value);
        if let bytes @ 1.. = self.permanent.bytes_since(before) {
            self.count_bytes(bytes + TABLE_BYTES_PER_NODE);
        }
        value
    }

    fn count_bytes(&mut self, bytes: usize) {
        self.unreported_bytes += bytes;
        if self.unreported_bytes >= REPORT_EVERY_BYTES {
            self.store.count_bytes(std::mem::take(&mut self.unreported_bytes));
        }
    }

    #[inline]
    pub(crate) fn node(&mut self, what: u8, items: &[Value]) -> Value {
        Value::pointing_to(self.scratch.allocate(what, items, |_| {}), scratch_tag(items))
    }

    /// A node of the stack's items from `first` on. The stack is cut back to before `start`.
    #[inline]
    pub(crate) fn finish(&mut self, what: u8, start: Start, first: usize) -> Value {
        let items = &self.stack[first..];
        let node =
            Value::pointing_to(self.scratch.allocate(what, items, |_| {}), scratch_tag(items));
        self.abandon(start);
        node
    }

    /// A copy of a node with one item changed.
    #[inline]
    pub(crate) fn edited(&mut self, node: Value, index: usize, item: Value) -> Value {
        let mut tag = Tag::Scratch;
        let address = self.scratch.allocate(node.what(), node.items(), |items| {
            items[index] = item;
            if node.is_lazy() || item.is_lazy() {
                tag = scratch_tag(items);
            }
        });
        Value::pointing_to(address, tag)
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.scratch.shrink();
        self.store.count_bytes(self.unreported_arena_bytes());
        let arenas = [&mut self.permanent, &mut self.scratch].map(std::mem::take);
        self.store.retire_heap(self.era, arenas);
    }
}

#[inline]
fn scratch_tag(items: &[Value]) -> Tag {
    let lazy = items.iter().fold(false, |lazy, item| lazy | item.is_lazy());
    if lazy { Tag::Lazy } else { Tag::Scratch }
}
