//! Fingerprints on disk, in a few sorted runs.
//!
//! Fingerprints are evenly spread, so a search by interpolation finds one in two or three reads
//! and needs no index. A Bloom filter of fixed size spares most reads for those that are absent.
//! As it fills, the search gets slower but takes no more memory.

use std::sync::Arc;

use itertools::Itertools;
use tlars_memory::Words;
use tlars_world::StopToken;

use super::fingerprint::Fingerprint;
use super::scratch::{DiskError, Scratch, ScratchFolder};
use crate::Incomplete;

/// How many fingerprints a search reads at once.
const PAGE: u64 = 256;
/// How many a merge does.
const STRETCH: usize = 1 << 12;
/// Each run is at least this many times as long as the next.
const GROWTH: u64 = 3;

pub(super) struct Runs {
    folder: Arc<ScratchFolder>,
    /// The oldest first.
    runs: Vec<Run>,
    filter_words: usize,
    /// Empty until there is a run.
    filter: Words,
}

struct Run {
    file: Scratch,
    len: u64,
}

impl Runs {
    pub(super) fn new(folder: &Arc<ScratchFolder>, filter_bytes: usize) -> Self {
        Self {
            folder: folder.clone(),
            runs: Vec::new(),
            filter_words: filter_bytes.div_ceil(size_of::<u64>()).max(1),
            filter: Words::zeroed(0),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.filter.get())
    }

    #[inline]
    pub(super) fn contains(&self, wanted: Fingerprint) -> Result<bool, DiskError> {
        let (filter, bits) = (self.filter.get(), wanted.filter_bits());
        let word = filter.get(wanted.place_among(filter.len() as u64) as usize);
        if word.is_none_or(|word| word & bits != bits) {
            return Ok(false);
        }
        self.runs
            .iter()
            .rev()
            .map(|run| run.contains(wanted))
            .process_results(|mut it| it.contains(&true))
    }

    /// Adds `count` fingerprints, which must ascend. After a failure, any may be missing.
    pub(super) fn add(
        &mut self,
        sorted: impl Iterator<Item = Fingerprint>,
        count: u64,
        stop: &StopToken,
    ) -> Result<(), Incomplete> {
        let (mut older, mut total) = (Vec::new(), count);
        while let Some(run) = self.runs.pop_if(|run| run.len < GROWTH * total) {
            total += run.len;
            older.push(run);
        }
        if self.filter.get().is_empty() {
            self.filter = Words::zeroed(self.filter_words);
        }
        let filter = self.filter.get_mut();
        let new = sorted
            .inspect(|it| filter[it.place_among(filter.len() as u64) as usize] |= it.filter_bits());
        // An error is less than any fingerprint, so it comes out of the merge at once.
        let is_before = |a: &Read, b: &Read| a.as_ref().ok() <= b.as_ref().ok();
        let old = older.iter().map(Run::iter).kmerge_by(is_before);
        let merged = new.map(Ok).merge_by(old, is_before);
        let run = merged.process_results(|all| Run::write(&self.folder, all.dedup(), stop))??;
        self.runs.push(run);
        Ok(())
    }
}

type Read = Result<Fingerprint, DiskError>;

impl Run {
    fn write(
        folder: &Arc<ScratchFolder>,
        mut sorted: impl Iterator<Item = Fingerprint>,
        stop: &StopToken,
    ) -> Result<Self, Incomplete> {
        let mut run = Self { file: Scratch::new(folder), len: 0 };
        loop {
            stop.check()?;
            let stretch: Vec<_> = sorted.by_ref().take(STRETCH).collect();
            if stretch.is_empty() {
                return Ok(run);
            }
            run.file.append(&[bytemuck::cast_slice(&stretch)])?;
            run.len += stretch.len() as u64;
        }
    }

    fn iter(&self) -> impl Iterator<Item = Read> {
        let stretch = |start| {
            let mut stretch = vec![Fingerprint::NONE; STRETCH.min((self.len - start) as usize)];
            self.read(start, &mut stretch).map(|()| stretch)
        };
        (0..self.len).step_by(STRETCH).map(stretch).flatten_ok()
    }

    fn contains(&self, wanted: Fingerprint) -> Result<bool, DiskError> {
        let mut buffer = [Fingerprint::NONE; PAGE as usize];
        let (mut range, ideal) = (0..self.len, wanted.place_among(self.len));
        let mut guess = ideal;
        while !range.is_empty() {
            let len = PAGE.min(range.end - range.start);
            let start = guess.saturating_sub(len / 2).clamp(range.start, range.end - len);
            let page = &mut buffer[..len as usize];
            self.read(start, page)?;
            match page.binary_search(&wanted) {
                Err(0) => range.end = start,
                Err(after) if after == page.len() => range.start = start + len,
                found => return Ok(found.is_ok()),
            }
            // The wanted one is about as far from its ideal place as this page is from its own.
            guess = (start + ideal).saturating_sub(page[0].place_among(self.len));
        }
        Ok(false)
    }

    fn read(&self, start: u64, out: &mut [Fingerprint]) -> Result<(), DiskError> {
        self.file.read(start * Fingerprint::BYTES as u64, bytemuck::cast_slice_mut(out))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn all_that_was_added_is_found_and_nothing_else_however_uneven() {
        let folder = ScratchFolder::new(None);
        let (mut runs, mut added) = (Runs::new(&folder, 8), BTreeSet::new());
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || Fingerprint::new(random.u128(..) >> (random.u8(..4) / 3 * 20));
        for count in [9000, 1, 300, 20, 700, 5000, 40] {
            let again = added.iter().copied().step_by(500);
            let new: BTreeSet<_> = (0..count).map(|_| draw()).chain(again).collect();
            runs.add(new.iter().copied(), new.len() as u64, &StopToken::default()).unwrap();
            added.extend(new);
            assert!(added.iter().all(|&it| runs.contains(it).unwrap()));
            assert!((0..1000).all(|_| !runs.contains(draw()).unwrap()));
        }
        assert_eq!(runs.runs.len(), 2);
    }
}
