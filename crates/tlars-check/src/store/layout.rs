//! Packs a row of codes into as few words as the codes seen so far allow.
//!
//! Columns follow each other in one stream of bits, after a first bit that is always set so
//! that zero can mean an empty slot. The hash is taken of the codes and not of the packed
//! words, so a key need not move when the layout changes.

use std::cmp::Reverse;

use super::shard::Rehash;
use crate::Code;

#[derive(Debug)]
pub(crate) struct Layout {
    fields: Box<[Field]>,
    /// The fields that have any bits, each with its column. Many variables never change.
    used: Box<[(u32, Field)]>,
    words: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Field {
    word: u32,
    pub(super) shift: u32,
    mask: Code,
    /// The field reaches the end of its word.
    fills_word: bool,
    pub(super) multiplier: u64,
}

pub(super) const OCCUPIED: u64 = 1;

impl Layout {
    /// A layout for codes with no bits outside `seen`, and at least `spare` more in each column.
    pub(crate) fn fitting(seen: &[Code], spare: u32) -> Self {
        let mut widths: Vec<u32> =
            seen.iter().map(|bits| (Code::BITS - bits.leading_zeros() + spare).min(32)).collect();
        let used = 1 + widths.iter().sum::<u32>();
        let words = used.div_ceil(64);
        share_out(words * 64 - used, &mut widths);

        // The multipliers need only be unrelated to each other.
        let mut random = fastrand::Rng::with_seed(0);
        let mut offset = 1;
        let fields = widths.iter().map(|&width| {
            let start = if width == 0 { 0 } else { offset };
            offset += width;
            Field {
                word: start / 64,
                shift: start % 64,
                mask: ((1u64 << width) - 1) as Code,
                fills_word: start % 64 + width >= 64,
                multiplier: random.u64(..) | 1,
            }
        });
        let fields: Box<[_]> = fields.collect();
        let used = (0..).zip(fields.iter().copied()).filter(|(_, field)| field.mask != 0).collect();
        Self { fields, used, words: words as usize }
    }

    #[inline]
    pub(crate) fn columns(&self) -> usize {
        self.fields.len()
    }

    #[inline]
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    pub(super) fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub(crate) fn fits(&self, row: &[Code]) -> bool {
        self.fields.iter().zip(row).all(|(field, code)| code & !field.mask == 0)
    }

    /// Fills `out`, which has [`words`](Self::words) words, and returns the hash of the row.
    /// A row that does not fit gives meaningless words.
    #[inline]
    pub(crate) fn pack(&self, row: &[Code], out: &mut [u64]) -> u64 {
        let (mut word, mut index, mut sum) = (OCCUPIED, 0, 0u64);
        for &(column, field) in &self.used {
            let code = u64::from(row[column as usize]);
            sum = sum.wrapping_add(code.wrapping_mul(field.multiplier));
            word |= code << field.shift;
            if field.fills_word {
                out[index] = word;
                index += 1;
                word = code >> (64 - field.shift);
            }
        }
        if let Some(last) = out.get_mut(index) {
            *last = word;
        }
        finish_hash(sum)
    }

    #[inline]
    pub(crate) fn unpack(&self, packed: &[u64], out: &mut [Code]) {
        for (field, code) in self.fields.iter().zip(out) {
            *code = field.read(packed);
        }
    }
}

impl Rehash for Layout {
    #[inline]
    fn hash_of(&self, packed: &[u64]) -> u64 {
        finish_hash(self.used.iter().fold(0, |sum, (_, field)| {
            sum.wrapping_add(u64::from(field.read(packed)).wrapping_mul(field.multiplier))
        }))
    }
}

impl Field {
    #[inline]
    fn read(&self, packed: &[u64]) -> Code {
        let word = self.word as usize;
        let mut bits = packed[word] >> self.shift;
        if self.fills_word
            && let Some(next) = packed.get(word + 1)
        {
            bits |= next << (64 - self.shift);
        }
        bits as Code & self.mask
    }
}

/// Adds the bits of `row` to those seen in each column.
#[inline]
pub(crate) fn note_codes(seen: &mut [Code], row: &[Code]) {
    for (seen, code) in seen.iter_mut().zip(row) {
        *seen |= code;
    }
}

/// Spreads the bits left in the last word, first to wide columns, which are likeliest to grow.
fn share_out(mut slack: u32, widths: &mut [u32]) {
    let mut order: Vec<usize> = (0..widths.len()).filter(|&column| widths[column] > 0).collect();
    order.sort_by_key(|&column| Reverse(widths[column]));
    for _ in 0..Code::BITS {
        for &column in &order {
            if slack == 0 {
                return;
            }
            if widths[column] < Code::BITS {
                widths[column] += 1;
                slack -= 1;
            }
        }
    }
}

/// Breaks up the lattice that a weighted sum of small codes forms.
#[inline]
pub(super) fn finish_hash(sum: u64) -> u64 {
    (sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_any_widths_survive_packing_and_keep_their_hash() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let row: Vec<Code> = (0..random.usize(..12))
                .map(|_| (u64::from(random.u32(..)) >> random.u32(..=32)) as Code)
                .collect();
            let hashes = [0, 3].map(|spare| {
                let layout = Layout::fitting(&row, spare);
                assert!(layout.fits(&row));
                let mut packed = vec![u64::MAX; layout.words()];
                let hash = layout.pack(&row, &mut packed);
                let mut unpacked = vec![7; row.len()];
                layout.unpack(&packed, &mut unpacked);
                assert_eq!(unpacked, row);
                assert_ne!(packed[0], 0);
                assert_eq!(layout.hash_of(&packed), hash);
                hash
            });
            assert_eq!(hashes[0], hashes[1]);
        }
    }
}
