//! The truth values of a temporal formula's predicates.

/// A set of predicate indices. Clearing keeps the allocation, so one value serves many uses.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Labels {
    /// Never ends in a zero, so equal sets have equal words.
    words: Vec<u64>,
}

impl Labels {
    #[inline]
    pub fn set(&mut self, index: usize) {
        if self.words.len() <= index / 64 {
            self.words.resize(index / 64 + 1, 0);
        }
        self.words[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.words.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline]
    pub fn clear(&mut self) {
        self.words.clear();
    }

    /// The bits, lowest index first, without trailing zero words.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }
}
