//! Freeing all the values that were made after a certain time.
//!
//! Nothing in a node depends on a later one, but for its rank and its note. So these are all that
//! must be put back, and the work is proportional to the values that stay.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use super::{Store, lock};
use crate::Value;
use crate::ranking::Ranking;
use crate::table::InternTable;

/// What a store held at one time.
pub(super) struct Baseline {
    nodes: Vec<KeptNode>,
    ranking: Ranking,
    bytes: usize,
}

struct KeptNode {
    value: Value,
    rank: u32,
    note: u64,
}

impl Store {
    /// Makes [`roll_back`](Self::roll_back) spare the values made so far. No heap that was made
    /// since the last call may exist.
    pub fn keep_present_values(&self) {
        let mut baseline = lock(&self.baseline);
        let mut heaps = lock(&self.heaps);
        assert_eq!(heaps.later_alive, 0, "a heap could still add to the values that are kept");
        let later = std::mem::take(&mut heaps.later_arenas);
        heaps.kept_arenas.extend(later);
        heaps.has_baseline = true;
        let mut atoms = lock(&self.atoms);
        let later = std::mem::take(&mut atoms.later);
        atoms.kept.extend(later);

        let kept = |value: Value| KeptNode {
            value,
            rank: value.header().rank.load(Relaxed),
            // Only a lazy value keeps its note.
            note: value.known_contents().map_or(0, Value::bits),
        };
        let nodes: Vec<_> = self.nodes.all().map(kept).collect();
        let before = baseline.as_ref().map_or(0, |baseline| baseline.nodes.len());
        self.count_bytes((nodes.len() - before) * size_of::<KeptNode>());
        let ranking = Ranking::default();
        ranking.copy_from(&self.ranking);
        *baseline = Some(Baseline { nodes, ranking, bytes: self.bytes() });
    }

    /// Frees the values made since [`keep_present_values`](Self::keep_present_values), and clears
    /// the [notes](Value::note) of the others. No heap that was made since may exist.
    ///
    /// # Safety
    ///
    /// None of those values is used again, nor is anything borrowed from one. No older heap has
    /// been used since, and no other thread uses the store or its values during the call.
    pub unsafe fn roll_back(&self) {
        let baseline = lock(&self.baseline);
        let baseline = baseline.as_ref().expect("the store has been told what to keep");
        let mut heaps = lock(&self.heaps);
        assert_eq!(heaps.later_alive, 0, "a heap still holds values that are to be freed");
        // SAFETY: only heaps borrow from the table, and none is at work.
        unsafe { self.nodes.replace(InternTable::default()) };
        for mut arena in std::mem::take(&mut heaps.later_arenas) {
            // SAFETY: this is the caller's promise. Debug builds overwrite what is released.
            unsafe { arena.release(Default::default()) };
        }
        for (_, atom) in std::mem::take(&mut lock(&self.atoms).later) {
            atom.poison();
        }
        for &KeptNode { value, rank, note } in &baseline.nodes {
            value.header().rank.store(rank, Relaxed);
            value.header().note.store(note, Relaxed);
            self.nodes.add(value);
        }
        self.ranking.copy_from(&baseline.ranking);
        self.bytes.store(baseline.bytes, Relaxed);
    }
}
