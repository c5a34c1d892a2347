//! The keys that one thread has lately asked about. Most successors repeat one of those, and then
//! need neither a fingerprint nor a message.

use tlars_memory::{Words, prefetch};

use crate::Code;

const LOOKAHEAD: usize = 64;

/// A key's slot holds the last key that had it. No column has the code that fills the empty ones.
pub(in crate::search) struct Repeats {
    slots: Words,
    columns: usize,
    slot_bits: u32,
    /// The slot of each key at hand.
    places: Vec<u32>,
}

impl Repeats {
    pub(in crate::search) fn new(columns: usize, bytes: usize) -> Self {
        let slot_bits = (bytes / size_of::<Code>() / columns.max(1)).max(2).ilog2();
        // These have huge pages, which most lookups would otherwise miss.
        let mut slots = Words::zeroed((columns << slot_bits).div_ceil(2));
        slots.get_mut().fill(u64::MAX);
        Self { slots, columns, slot_bits, places: Vec::new() }
    }

    pub(in crate::search) fn bytes(&self) -> usize {
        size_of_val(self.slots.get())
    }

    /// Replaces `rows` with those of the `count` keys that are not known to have come before.
    pub(in crate::search) fn sift(&mut self, keys: &[Code], count: usize, rows: &mut Vec<u32>) {
        self.places.resize(count, 0);
        rows.clear();
        // Constant sizes let the compiler drop the loops over columns.
        match self.columns {
            0 => rows.extend(0..count.min(1) as u32),
            1 => self.sift_columns(1, keys, rows),
            2 => self.sift_columns(2, keys, rows),
            3 => self.sift_columns(3, keys, rows),
            4 => self.sift_columns(4, keys, rows),
            5 => self.sift_columns(5, keys, rows),
            6 => self.sift_columns(6, keys, rows),
            columns => self.sift_columns(columns, keys, rows),
        }
    }

    /// Whether a key is a repeat cannot be predicted, so that only sets a bit, and no read waits
    /// for it.
    #[inline(always)]
    fn sift_columns(&mut self, columns: usize, keys: &[Code], rows: &mut Vec<u32>) {
        let slots: &mut [Code] = bytemuck::cast_slice_mut(self.slots.get_mut());
        let places = &mut self.places[..];
        let mix = |hash: u64, &code| (hash ^ u64::from(code)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for (place, key) in places.iter_mut().zip(keys.chunks_exact(columns)) {
            *place = (key.iter().fold(0, mix) >> (u64::BITS - self.slot_bits)) as u32;
        }
        for (first, run) in (0..).step_by(64).zip(keys.chunks(64 * columns)) {
            let mut differing = 0u64;
            for (bit, key) in run.chunks_exact(columns).enumerate() {
                if let Some(&ahead) = places.get(first + bit + LOOKAHEAD) {
                    prefetch(slots.as_ptr().wrapping_add(ahead as usize * columns));
                }
                let held = &mut slots[places[first + bit] as usize * columns..][..columns];
                let difference = held.iter().zip(key).fold(0, |bits, (old, new)| bits | old ^ new);
                differing |= u64::from(difference != 0) << bit;
                held.copy_from_slice(key);
            }
            while differing != 0 {
                rows.push(first as u32 + differing.trailing_zeros());
                differing &= differing - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn only_repeats_are_dropped_and_most_of_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for columns in 1..9 {
            let keys: Vec<_> = (0..4000 * columns).map(|_| random.u32(..2)).collect();
            let (mut rows, mut seen) = (Vec::new(), HashSet::new());
            Repeats::new(columns, 1 << 16).sift(&keys, 4000, &mut rows);
            for (row, key) in (0..).zip(keys.chunks(columns)) {
                assert!(!seen.insert(key) || rows.contains(&row));
            }
            assert!(rows.len() < 1000, "{columns} columns: {}", rows.len());
        }
    }
}
