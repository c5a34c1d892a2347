//! The keys that one thread has lately asked about. Most successors repeat one of those, and then
//! need neither a fingerprint nor a message.

use tlars_memory::prefetch;

use crate::Code;

const LOOKAHEAD: usize = 16;

/// A key's slot holds the last key that had it. No column has the code that fills the empty ones.
pub(super) struct Repeats {
    slots: Box<[Code]>,
    columns: usize,
    slot_bits: u32,
}

impl Repeats {
    pub(super) fn new(columns: usize, bytes: usize) -> Self {
        let slot_bits = (bytes / size_of::<Code>() / columns.max(1)).max(2).ilog2();
        Self { slots: vec![Code::MAX; columns << slot_bits].into(), columns, slot_bits }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// Replaces `rows` with those of the `count` keys that are not known to have come before.
    pub(super) fn sift(&mut self, keys: &[Code], count: usize, rows: &mut Vec<u32>) {
        rows.resize(count, 0);
        // Constant sizes let the compiler drop the loops over columns.
        let kept = match self.columns {
            0 => count.min(1),
            1 => self.sift_columns(1, keys, rows),
            2 => self.sift_columns(2, keys, rows),
            3 => self.sift_columns(3, keys, rows),
            4 => self.sift_columns(4, keys, rows),
            5 => self.sift_columns(5, keys, rows),
            6 => self.sift_columns(6, keys, rows),
            columns => self.sift_columns(columns, keys, rows),
        };
        rows.truncate(kept);
    }

    /// Whether a key is a repeat cannot be predicted, so nothing branches on it, and no read waits
    /// for it. `rows` holds first each key's slot, and then whether it differs from what was there.
    #[inline(always)]
    fn sift_columns(&mut self, columns: usize, keys: &[Code], rows: &mut [u32]) -> usize {
        let (slots, keys) = (&mut *self.slots, keys.chunks_exact(columns));
        let mix = |hash: u64, &code| (hash ^ u64::from(code)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for (slot, key) in rows.iter_mut().zip(keys.clone()) {
            *slot = (key.iter().fold(0, mix) >> (u64::BITS - self.slot_bits)) as u32;
        }
        for (row, key) in keys.enumerate() {
            if let Some(&ahead) = rows.get(row + LOOKAHEAD) {
                prefetch(slots.as_ptr().wrapping_add(ahead as usize * columns));
            }
            let held = &mut slots[rows[row] as usize * columns..][..columns];
            rows[row] = held.iter().zip(key).fold(0, |bits, (old, new)| bits | old ^ new);
            held.copy_from_slice(key);
        }
        let mut kept = 0;
        for (first, run) in (0..).step_by(64).zip(0..rows.len().div_ceil(64)) {
            let run = rows[run * 64..].iter().take(64).rev();
            let mut differing = run.fold(0u64, |bits, &it| bits << 1 | u64::from(it != 0));
            while differing != 0 {
                rows[kept] = first + differing.trailing_zeros();
                differing &= differing - 1;
                kept += 1;
            }
        }
        kept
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
