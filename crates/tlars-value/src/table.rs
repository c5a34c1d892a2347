//! The set of all stored nodes. Finding one takes no lock, so workers that make the same values
//! do not slow each other down.
//!
//! A shard is open addressing over atomic words. It grows by publishing a larger copy; a reader
//! of the old one can only fail to find a node, and then asks again under the shard's lock.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use crate::Value;
use crate::store::lock;

const SHARD_BITS: u32 = 5;
const FIRST_SLOTS: usize = 16;
/// Enough for as many slots as a node's hash can tell apart.
const GENERATIONS: usize = 28;
/// A slot is a value, with some bits of its hash in the part that addresses leave unused.
const VALUE_BITS: u32 = 48;

#[derive(Default)]
pub(crate) struct Table {
    shards: [Shard; 1 << SHARD_BITS],
}

#[derive(Default)]
struct Shard {
    /// Each has twice the slots of the one before. The old ones stay, as readers may be in them.
    generations: [OnceLock<Box<[AtomicU64]>>; GENERATIONS],
    current: AtomicUsize,
    nodes: NodeCount,
}

/// On a cache line of its own, since readers need the rest of the shard.
#[derive(Default)]
#[repr(align(128))]
struct NodeCount(Mutex<usize>);

impl Table {
    /// The node with this hash that `is_match`, which `make` makes if there is none.
    #[inline]
    pub(crate) fn find_or_add(
        &self,
        hash: u32,
        is_match: impl Fn(Value) -> bool,
        make: impl FnOnce() -> Value,
    ) -> Value {
        let shard = &self.shards[(hash >> (32 - SHARD_BITS)) as usize];
        if let Ok(found) = probe(shard.slots(), hash, &is_match) {
            return found;
        }
        let mut nodes = lock(&shard.nodes.0);
        if *nodes * 3 >= shard.slots().len() * 2 {
            shard.grow();
        }
        probe(shard.slots(), hash, &is_match).unwrap_or_else(|vacant| {
            let node = make();
            assert!(node.bits() >> VALUE_BITS == 0, "addresses have at most {VALUE_BITS} bits");
            vacant.store(fingerprint(hash) << VALUE_BITS | node.bits(), Ordering::Release);
            *nodes += 1;
            node
        })
    }
}

impl Shard {
    #[inline]
    fn slots(&self) -> &[AtomicU64] {
        self.generations[self.current.load(Ordering::Acquire)]
            .get_or_init(|| vacant_slots(FIRST_SLOTS))
    }

    /// The caller holds the lock.
    #[cold]
    fn grow(&self) {
        let grown = vacant_slots(2 * self.slots().len());
        let words =
            self.slots().iter().map(|slot| slot.load(Ordering::Relaxed)).filter(|&word| word != 0);
        // Reading the hashes first lets their cache misses overlap.
        for (hash, word) in
            words.map(|word| (node_in(word).header().hash, word)).collect::<Vec<_>>()
        {
            if let Err(vacant) = probe(&grown, hash, |_| false) {
                vacant.store(word, Ordering::Relaxed);
            }
        }
        let next = self.current.load(Ordering::Relaxed) + 1;
        self.generations[next].get_or_init(|| grown);
        self.current.store(next, Ordering::Release);
    }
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

fn vacant_slots(count: usize) -> Box<[AtomicU64]> {
    (0..count).map(|_| AtomicU64::new(0)).collect()
}

#[inline(always)]
fn fingerprint(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(0x9e37_79b1) >> 16)
}

#[inline(always)]
fn node_in(word: u64) -> Value {
    Value::from_bits(word & ((1 << VALUE_BITS) - 1))
}
