use std::sync::atomic::{AtomicU64, Ordering};

use tlars_check::{Conclusion, Incomplete, Options, Progress, ScratchFolder, search};

use crate::oracle::{Report, compare, compare_fully};
use crate::toy::Toy;

/// Holds a few hundred states.
pub(crate) const SMALL_MEMORY: Option<usize> = Some(24 << 10);

/// Returns what was found, and how many states there were when the search first spilled.
fn compare_spilled(toy: &Toy, workers: usize, keep_going: bool) -> (Report, u64) {
    let folder = tempfile::tempdir().unwrap();
    let spilled_at = AtomicU64::new(u64::MAX);
    let listener = |progress| {
        if let Progress::Spilling(counts) = progress {
            spilled_at.store(counts.distinct, Ordering::Relaxed);
        }
    };
    let options = Options {
        workers,
        keep_going,
        memory: SMALL_MEMORY,
        scratch: ScratchFolder::new(Some(folder.path().join("made/here"))),
        progress: Some(&listener),
        ..<_>::default()
    };
    let report = compare(toy, options);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    (report, spilled_at.into_inner())
}

#[test]
fn spilling_changes_no_result_and_leaves_nothing_behind() {
    for (seed, workers) in [(0, 1), (1, 2), (2, 8), (3, 2)] {
        let (report, spilled_at) = compare_spilled(&Toy::random(seed, 3000, 0), workers, false);
        assert!(spilled_at < report.counts.distinct / 2);
    }
}

#[test]
fn violations_after_spilling_have_the_same_counts_and_traces() {
    let late = (0..16).filter(|&seed| {
        let toy = Toy::random(seed, 3000, 1500);
        let (report, spilled_at) = compare_spilled(&toy, 1 + seed as usize % 3, seed % 5 == 0);
        !report.violations.is_empty() && spilled_at < report.counts.distinct / 2
    });
    assert!(late.count() >= 4);
}

#[test]
fn an_unusable_scratch_folder_leaves_the_search_incomplete() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let scratch = ScratchFolder::new(Some(file.path().to_owned()));
    let options = Options { memory: SMALL_MEMORY, scratch, ..<_>::default() };
    let outcome = search(&Toy::random(1, 5000, 0), options);
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::Disk(_))));
    assert!(outcome.counts.queued > 0);
}

#[test]
fn a_system_that_fills_the_budget_leaves_the_search_incomplete() {
    let mut toy = Toy::random(1, 5000, 0);
    toy.value_bytes = 1 << 20;
    toy.is_pinned = true;
    let outcome = search(&toy, Options { memory: Some(1 << 20), ..<_>::default() });
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::OutOfMemory { .. })));
}

#[test]
fn a_system_that_cannot_forget_goes_on_by_fingerprints_when_only_the_table_is_too_large() {
    let mut toy = Toy::random(1, 5000, 0);
    toy.is_pinned = true;
    assert!(compare_fully(&toy, Options { memory: SMALL_MEMORY, ..<_>::default() }).1);
}
