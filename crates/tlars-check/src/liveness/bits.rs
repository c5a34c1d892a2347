//! Sets of marks, as rows of words. A row may be longer or shorter than another.

pub(super) fn contains(row: &[u64], index: usize) -> bool {
    row.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
}

pub(super) fn intersects(row: &[u64], other: &[u64]) -> bool {
    row.iter().zip(other).any(|(mine, theirs)| mine & theirs != 0)
}

pub(super) fn unite(row: &mut [u64], other: &[u64]) {
    for (mine, theirs) in row.iter_mut().zip(other) {
        *mine |= theirs;
    }
}
