//! The values that all workers share. Each exists once, and none changes.

mod roll_back;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use tlars_memory::Replaceable;

use self::roll_back::Baseline;
use crate::Value;
use crate::memory::{Arena, InternedText};
use crate::ranking::{LARGEST_RANKED_SET, Ranking};
use crate::table::{InternTable, hash_node};
use crate::value::{Tag, code};

/// The rank of atoms that order by their text, after all others.
pub(crate) const UNRANKED: u32 = u32::MAX;
/// Three allocations and a place in a map, beside two copies of the text.
const BYTES_PER_ATOM: usize = 184;

pub struct Store {
    nodes: Replaceable<InternTable>,
    pub(crate) ranking: Ranking,
    atoms: Mutex<Atoms>,
    heaps: Mutex<Heaps>,
    baseline: Mutex<Option<Baseline>>,
    ranks_closed: AtomicBool,
    bytes: AtomicUsize,
}

#[derive(Default)]
struct Atoms {
    kept: FxHashMap<Box<str>, Arc<InternedText>>,
    later: FxHashMap<Box<str>, Arc<InternedText>>,
}

#[derive(Default)]
struct Heaps {
    has_baseline: bool,
    later_alive: usize,
    /// The nodes of heaps that are gone.
    kept_arenas: Vec<Arena>,
    later_arenas: Vec<Arena>,
}

/// Whether a heap's values outlast [`Store::roll_back`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Era {
    Kept,
    Later,
}

impl Store {
    /// A store that is never freed.
    pub fn new() -> Arc<Self> {
        let store = Self::empty();
        std::mem::forget(store.clone());
        store
    }

    /// A store that is freed with its last handle.
    ///
    /// # Safety
    ///
    /// After that, no value of the store or of its heaps is used, nor anything borrowed from one.
    #[allow(unsafe_code)]
    pub unsafe fn temporary() -> Arc<Self> {
        Self::empty()
    }

    fn empty() -> Arc<Self> {
        Arc::new(Self {
            nodes: Replaceable::default(),
            ranking: Ranking::default(),
            atoms: Mutex::default(),
            heaps: Mutex::default(),
            baseline: Mutex::default(),
            ranks_closed: AtomicBool::new(false),
            bytes: AtomicUsize::new(0),
        })
    }

    /// Strings and model values order by when their text was first seen, as in TLC.
    pub fn string(&self, text: &str) -> Value {
        self.atom(text, Tag::String, false)
    }

    /// The same string, for text that the specification has neither written nor worked out. It
    /// [says so](Value::is_unasked) until the specification does.
    pub fn unasked_string(&self, text: &str) -> Value {
        self.atom(text, Tag::String, true)
    }

    pub fn model_value(&self, name: &str) -> Value {
        let mut rest = name.chars().skip(1);
        let is_typed = rest.next() == Some('_') && rest.next().is_some();
        if is_typed {
            self.ranking.close();
        }
        self.atom(name, if is_typed { Tag::TypedModelValue } else { Tag::ModelValue }, false)
    }

    /// Makes text first seen from now on order alphabetically. Call it before workers run side
    /// by side, when which of them sees a text first is a matter of timing.
    pub fn close_ranks(&self) {
        self.ranks_closed.store(true, Relaxed);
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    fn atom(&self, text: &str, tag: Tag, is_unasked: bool) -> Value {
        let value = |atom: &Arc<InternedText>| {
            Value::pointing_to(Arc::as_ptr(atom).expose_provenance(), tag)
        };
        let Atoms { kept, later } = &mut *lock(&self.atoms);
        if let Some(atom) = kept.get(text).or_else(|| later.get(text)) {
            // Workers read the atom's cache line all the time, so it is written only if need be.
            if !is_unasked && atom.is_unasked.load(Relaxed) {
                atom.is_unasked.store(false, Relaxed);
            }
            return value(atom);
        }
        let closed = self.ranks_closed.load(Relaxed);
        let rank = if closed { UNRANKED } else { (kept.len() + later.len()) as u32 };
        self.count_bytes(BYTES_PER_ATOM + 2 * text.len());
        let atom = InternedText {
            rank,
            is_unasked: is_unasked.into(),
            text: text.into(),
            place: OnceLock::new(),
        };
        value(later.entry(text.into()).or_insert(Arc::new(atom)))
    }

    /// The stored node with these permanent items, made in `arena` if it is new.
    #[inline]
    pub(crate) fn node(&self, arena: &mut Arena, what: u8, hash: u32, items: &[Value]) -> Value {
        let make = || {
            let named = items.iter().any(|item| item.has_model_value());
            let mut code = what | code::STORED | if named { code::HAS_MODEL_VALUE } else { 0 };
            if what == code::SET && self.rank_members(items) {
                code |= code::RANKED;
            }
            let lazy = what >= code::FIRST_FORM || items.iter().any(|item| item.is_lazy());
            let address = arena.allocate(code, items, |_| {});
            Value::pointing_to(address, if lazy { Tag::Lazy } else { Tag::Interned })
        };
        self.nodes.find_or_add(hash, |node| is_node(node, what, items), make)
    }

    #[inline]
    pub(crate) fn anticipate(&self, what: u8, items: &[Value]) {
        self.nodes.anticipate(hash_node(what, items));
    }

    /// Returns whether they are all of one family.
    fn rank_members(&self, members: &[Value]) -> bool {
        let mut families = members.iter().map(|&member| self.ranking.family_of(member));
        members.len() <= LARGEST_RANKED_SET
            && families.next().flatten().is_some_and(|first| families.all(|it| it == Some(first)))
    }

    pub(crate) fn count_bytes(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Relaxed);
    }

    pub(crate) fn add_heap(&self) -> Era {
        let mut heaps = lock(&self.heaps);
        heaps.later_alive += usize::from(heaps.has_baseline);
        if heaps.has_baseline { Era::Later } else { Era::Kept }
    }

    pub(crate) fn retire_heap(&self, era: Era, arenas: [Arena; 2]) {
        let mut heaps = lock(&self.heaps);
        match era {
            Era::Kept => heaps.kept_arenas.extend(arenas),
            Era::Later => {
                heaps.later_arenas.extend(arenas);
                heaps.later_alive -= 1;
            }
        }
    }
}

#[inline]
pub(crate) fn is_node(node: Value, what: u8, items: &[Value]) -> bool {
    let own = node.items();
    node.what() == what && own.len() == items.len() && own.iter().zip(items).all(|(a, b)| a == b)
}

/// The tables are whole between any two steps, so a panic elsewhere leaves them usable.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
