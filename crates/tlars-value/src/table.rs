//! The set of all stored nodes. Finding one takes no lock, so workers that make the same values
//! do not slow each other down.
//!
//! A shard is open addressing over atomic words. It grows by publishing a larger copy; a reader
//! of the old one, which may since have been emptied, can only fail to find a node, and then asks again under the shard's lock.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use tlars_memory::{
    HUGE_PAGE, Pages, give_back, has_room_for, prefer_huge_pages, prefetch, was_refused,
};

use crate::Value;
use crate::store::lock;

const SHARDS: usize = 32;
const NODES_IN_FLIGHT: usize = 8;
const FIRST_SLOTS: usize = 16;
/// Enough for as many slots as a node's hash can tell apart.
const GENERATIONS: usize = 28;
/// A slot is a value, with some bits of its hash in the part that addresses leave unused.
const VALUE_BITS: u32 = 48;

#[derive(Default)]
pub(crate) struct InternTable {
    shards: [InternShard; SHARDS],
    /// Each has twice the slots of the one before.
    generations: [OnceLock<Generation>; GENERATIONS],
}

#[derive(Default)]
struct InternShard {
    generation: AtomicUsize,
    nodes: NodeCount,
}

/// On a cache line of its own, since readers need the rest of the shard.
#[derive(Default)]
#[repr(align(128))]
struct NodeCount(Mutex<usize>);

/// The slots of all shards at one size, in one piece so that huge pages can cover them.
struct Generation {
    slots: Pages,
    shards_left: AtomicUsize,
}

impl InternTable {
    #[inline]
    pub(crate) fn anticipate(&self, hash: u32) {
        let slots = self.slots(shard_of(hash));
        prefetch(&slots[hash as usize & (slots.len() - 1)]);
    }

    /// The node with this hash that `is_match`, which `make` makes if there is none.
    #[inline]
    pub(crate) fn find_or_add(
        &self,
        hash: u32,
        is_match: impl Fn(Value) -> bool,
        make: impl FnOnce() -> Value,
    ) -> Value {
        let shard = shard_of(hash);
        if let Ok(found) = probe(self.slots(shard), hash, &is_match) {
            return found;
        }
        let mut nodes = lock(&self.shards[shard].nodes.0);
        if *nodes * 3 >= self.slots(shard).len() * 2 && !self.postpones_growth(shard, *nodes) {
            self.grow(shard);
        }
        probe(self.slots(shard), hash, &is_match).unwrap_or_else(|vacant| {
            let node = make();
            assert!(node.bits() >> VALUE_BITS == 0, "addresses have at most {VALUE_BITS} bits");
            vacant.store(fingerprint(hash) << VALUE_BITS | node.bits(), Ordering::Release);
            *nodes += 1;
            node
        })
    }

    /// Adds a node that is not here yet.
    pub(crate) fn add(&self, node: Value) {
        self.find_or_add(hash_node(node.what(), node.items()), |_| false, || node);
    }

    /// None may be added meanwhile.
    pub(crate) fn all(&self) -> impl Iterator<Item = Value> {
        let slots = (0..SHARDS).flat_map(|shard| self.slots(shard));
        slots.map(|slot| slot.load(Ordering::Acquire)).filter(|&word| word != 0).map(node_in)
    }

    #[inline]
    fn slots(&self, shard: usize) -> &[AtomicU64] {
        self.slots_in(self.shards[shard].generation.load(Ordering::Acquire), shard)
    }

    #[inline]
    fn slots_in(&self, generation: usize, shard: usize) -> &[AtomicU64] {
        let count = FIRST_SLOTS << generation;
        &self.generation(generation).slots.words()[shard * count..][..count]
    }

    #[inline]
    fn generation(&self, index: usize) -> &Generation {
        self.generations[index].get_or_init(|| {
            let slots = Pages::zeroed((SHARDS * FIRST_SLOTS) << index);
            prefer_huge_pages(slots.words());
            Generation { slots, shards_left: AtomicUsize::new(SHARDS) }
        })
    }

    /// A generation can be larger than the reserve on which a search stops when it is refused
    /// memory. Until then the shard can do with being fuller.
    #[cold]
    fn postpones_growth(&self, shard: usize, nodes: usize) -> bool {
        let (next, slots) =
            (self.shards[shard].generation.load(Ordering::Relaxed) + 1, self.slots(shard));
        nodes * 16 < slots.len() * 15
            && self.generations[next].get().is_none()
            && (was_refused() || !has_room_for(2 * SHARDS * size_of_val(slots) + HUGE_PAGE))
    }

    /// The caller holds the shard's lock.
    #[cold]
    fn grow(&self, shard: usize) {
        let old = self.shards[shard].generation.load(Ordering::Relaxed);
        let grown = self.slots_in(old + 1, shard);
        let words = self.slots(shard).iter().map(|slot| slot.load(Ordering::Relaxed));
        let words: Vec<_> = words.filter(|&word| word != 0).collect();
        for (index, &word) in words.iter().enumerate() {
            if let Some(&later) = words.get(index + NODES_IN_FLIGHT) {
                node_in(later).prefetch();
            }
            let hash = hash_node(node_in(word).what(), node_in(word).items());
            if let Err(vacant) = probe(grown, hash, |_| false) {
                vacant.store(word, Ordering::Relaxed);
            }
        }
        self.shards[shard].generation.store(old + 1, Ordering::Release);
        let old = self.generation(old);
        if old.shards_left.fetch_sub(1, Ordering::AcqRel) == 1 {
            give_back(old.slots.words());
        }
    }
}

#[inline(always)]
fn shard_of(hash: u32) -> usize {
    (hash >> (u32::BITS - SHARDS.ilog2())) as usize
}

#[inline(always)]
fn probe(
    slots: &[AtomicU64],
    hash: u32,
    is_match: impl Fn(Value) -> bool,
) -> Result<Value, &AtomicU64> {
    let mut place = hash as usize;
    loop {
        let slot = &slots[place & (slots.len() - 1)];
        match slot.load(Ordering::Acquire) {
            0 => return Err(slot),
            word if word >> VALUE_BITS == fingerprint(hash) && is_match(node_in(word)) => {
                return Ok(node_in(word));
            }
            _ => place += 1,
        }
    }
}

#[inline(always)]
fn fingerprint(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(0x9e37_79b1) >> 16)
}

#[inline(always)]
fn node_in(word: u64) -> Value {
    Value::from_bits(word & ((1 << VALUE_BITS) - 1))
}

#[inline]
pub(crate) fn hash_node(what: u8, items: &[Value]) -> u32 {
    let mix = |a: u64, b: u64| {
        let product = u128::from(a ^ 0x243f_6a88_85a3_08d3) * u128::from(b ^ 0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    };
    let seed = (items.len() as u64) << 8 | u64::from(what);
    let hash = items.chunks(2).fold(seed, |hash, pair| {
        mix(hash ^ pair[0].bits(), pair.get(1).map_or(0, |item| item.bits()))
    });
    (mix(hash, 0) >> 32) as u32
}
