//! The fingerprint of a key: a sum with one term for each part, which is remembered by its code.
//!
//! All workers share the terms. Any worker would write the same two words, and a word that is not
//! written yet is zero, so there is no lock and no flag. A term with a half that really is zero is
//! just worked out each time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tlars_check::Code;
use tlars_memory::Pages;
use tlars_value::Digester;

use super::columns::Columns;
use super::keys::Keys;

const FIRST_TERMS: u64 = 1 << 8;
const BUCKETS: usize = (Code::BITS + 1 - FIRST_TERMS.ilog2()) as usize;

/// For each part of a key.
pub(super) struct Fingerprints(Box<[Terms]>);

struct Terms {
    column: usize,
    /// Each has room for twice the codes of the one before, and is made when one of them is met.
    buckets: [OnceLock<Pages>; BUCKETS],
}

impl Fingerprints {
    pub(super) fn new(keys: &Keys) -> Self {
        let terms = |column| Terms { column, buckets: Default::default() };
        Self(keys.columns().map(terms).collect())
    }

    #[inline]
    pub(super) fn of(&self, key: &[Code], columns: &Columns, digester: &mut Digester) -> u128 {
        debug_assert_eq!(key.len(), self.0.len());
        let terms = self.0.iter().zip(key).enumerate().map(|(index, (terms, &code))| {
            terms.known(code).unwrap_or_else(|| terms.learn(index, code, columns, digester))
        });
        terms.fold(0, u128::wrapping_add)
    }

    /// Only the pages of the codes in use are ever touched.
    pub(super) fn bytes(&self, columns: &Columns) -> usize {
        let is_used = |terms: &&Terms| terms.buckets.iter().any(|bucket| bucket.get().is_some());
        let codes = self.0.iter().filter(is_used).map(|terms| columns.count(terms.column));
        codes.sum::<usize>() * size_of::<u128>()
    }
}

impl Terms {
    #[inline(always)]
    fn known(&self, code: Code) -> Option<u128> {
        let (bucket, index) = locate(code);
        let [low, high] = halves(self.buckets[bucket].get()?, index);
        let (low, high) = (low.load(Relaxed), high.load(Relaxed));
        (low != 0 && high != 0).then_some(u128::from(high) << 64 | u128::from(low))
    }

    #[inline(never)]
    fn learn(&self, part: usize, code: Code, columns: &Columns, digester: &mut Digester) -> u128 {
        let term = digester.of_part(part, columns.value(self.column, code));
        let (bucket, index) = locate(code);
        let make = || Pages::zeroed((2 * FIRST_TERMS as usize) << bucket);
        let [low, high] = halves(self.buckets[bucket].get_or_init(make), index);
        low.store(term as u64, Relaxed);
        high.store((term >> 64) as u64, Relaxed);
        term
    }
}

/// A code's bucket, and its index there.
#[inline(always)]
fn locate(code: Code) -> (usize, usize) {
    let shifted = u64::from(code) + FIRST_TERMS;
    let top = shifted.ilog2();
    ((top - FIRST_TERMS.ilog2()) as usize, (shifted ^ 1 << top) as usize)
}

#[inline(always)]
fn halves(bucket: &Pages, index: usize) -> &[AtomicU64; 2] {
    &bucket.words().as_chunks().0[index]
}
