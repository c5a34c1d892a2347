//! One process whose values outgrow its budget.

use std::fs;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use tlars_check::{
    Checked, Conclusion, Incomplete, Obstacle, Options, Order, ScratchFolder, search,
};

use crate::checkpoints::{resuming, saving, stopped_at};
use crate::oracle::compare_fully;
use crate::spilling::SMALL_MEMORY;
use crate::toy::{Fault, HUGE_FROM, Move, Toy};

/// About a hundred of its values fill the [`SMALL_MEMORY`].
pub(crate) fn heavy(mut toy: Toy) -> Toy {
    toy.value_bytes = 100;
    toy
}

pub(crate) fn cramped() -> Options<'static> {
    Options { memory: SMALL_MEMORY, max_violations: usize::MAX, ..<_>::default() }
}

/// Holds the search to the oracle, and returns whether it went by fingerprints.
fn compare(toy: &Toy, options: Options) -> bool {
    compare_fully(toy, options).1
}

#[test]
fn letting_go_of_values_changes_no_result_and_leaves_nothing_behind() {
    for (seed, workers) in [(0, 1), (1, 2), (2, 8), (3, 2)] {
        let (toy, folder) = (heavy(Toy::random(seed, 3000, 0)), tempfile::tempdir().unwrap());
        let scratch = ScratchFolder::new(Some(folder.path().join("made/here")));
        assert!(compare(&toy, Options { workers, scratch, ..cramped() }));
        assert!(toy.times_forgotten.into_inner() > 20);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn later_violations_have_the_same_counts_faults_and_traces() {
    let late = (0..24).filter(|&seed| {
        let keep_going = seed % 2 == 0;
        let toy = heavy(Toy::random(seed, 2000, if keep_going { 150 } else { 900 }));
        compare(&toy, Options { workers: 1 + seed as usize % 3, keep_going, ..cramped() })
    });
    assert!(late.count() >= 12);
}

#[test]
fn initial_states_come_in_portions_with_their_violations_and_failure() {
    let toy = |ending: &[Move]| {
        let mut toy = heavy(Toy::new(|state| vec![Move::To(1, state / 2)]));
        toy.initial = (0..3000).map(|index| Move::To(0, index * 7 % 2500)).collect();
        toy.initial.extend(ending);
        toy.check = Box::new(|it| {
            if it == 9000 { Checked::Violated(Fault::Invariant(it)) } else { Checked::Fine }
        });
        toy
    };
    let violating = [Move::To(0, 5000), Move::Violation, Move::Discard(0), Move::To(0, 9000)];
    for ending in [&[][..], &violating, &violating[2..], &[Move::Fail]] {
        for keep_going in [false, true] {
            let mut toy = toy(ending);
            if keep_going {
                toy.initial.insert(700, Move::Violation);
            }
            assert!(compare(&toy, Options { keep_going, ..cramped() }));
        }
    }
}

#[test]
fn a_batch_that_is_suddenly_far_larger_is_taken_again_in_small_ones() {
    const MEMORY: usize = 64 << 20;
    for most_exact_states in [u32::MAX, 50] {
        // A tree whose leaves have successors outside it, each of which adds to the memory.
        let mut toy = Toy::new(|it| match it {
            ..4095 => vec![Move::To(0, 2 * it + 1), Move::To(1, 2 * it + 2)],
            4095..8191 => vec![Move::To(2, it + HUGE_FROM)],
            _ => vec![Move::To(3, 0)],
        });
        toy.value_bytes = 1;
        assert!(compare(
            &toy,
            Options { memory: Some(MEMORY), most_exact_states, workers: 2, ..<_>::default() }
        ));
        assert!(toy.peak_bytes.into_inner() < MEMORY);
    }
}

#[test]
fn the_limit_on_states_cuts_where_it_does_in_memory() {
    for most in [700, 701, 1500] {
        let counts = |memory| {
            let options = Options { max_states: Some(most), memory, ..<_>::default() };
            let outcome = search(&heavy(Toy::random(1, 3000, 0)), options);
            assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::MaxStates)));
            (outcome.counts, outcome.coverage)
        };
        assert_eq!(counts(SMALL_MEMORY), counts(None));
    }
}

#[test]
fn a_search_that_runs_out_of_exact_numbers_goes_on_by_fingerprints() {
    let near_the_end = || Options {
        most_exact_states: 300,
        keep_going: true,
        max_violations: usize::MAX,
        ..<_>::default()
    };
    let toy = || heavy(Toy::random(5, 2000, 400));
    assert!(compare(&toy(), near_the_end()));
    let folder = stopped_at(600, &toy(), near_the_end());
    assert!(compare(&toy(), Options { resume: Some(folder.path().into()), ..near_the_end() }));

    let options = Options { order: Order::DepthFirst, ..near_the_end() };
    let outcome = search(&heavy(Toy::random(5, 2000, 0)), options);
    let Conclusion::Incomplete(Incomplete::TooManyStates { most: 300, obstacle }) =
        outcome.conclusion
    else {
        panic!("{outcome:?}")
    };
    assert_eq!(obstacle, Obstacle::DepthFirst);
}

#[test]
fn a_search_that_needs_its_values_says_why() {
    let obstacle = |options| match search(&heavy(Toy::random(1, 3000, 0)), options).conclusion {
        Conclusion::Incomplete(Incomplete::OutOfMemory { obstacle, .. }) => obstacle,
        other => panic!("{other:?}"),
    };
    assert_eq!(
        obstacle(Options { order: Order::DepthFirst, ..cramped() }),
        Some(Obstacle::DepthFirst)
    );
}

#[test]
fn a_search_resumed_before_and_after_it_let_go_ends_as_an_unbroken_one() {
    for seed in 0..6 {
        let toy = || heavy(Toy::random(seed, 2500, if seed < 3 { 0 } else { 1200 }));
        // The first checkpoint is exact, and has more values than the next search can hold.
        let folder = stopped_at(400, &toy(), Options { keep_going: true, ..<_>::default() });
        let again = |max_states| Options {
            max_states,
            keep_going: true,
            resume: Some(folder.path().to_owned()),
            checkpoint: saving(folder.path(), Duration::MAX).checkpoint,
            ..cramped()
        };
        for most in [700, 1100] {
            search(&toy(), again(Some(most)));
        }
        compare(&toy(), again(None));
    }
}

#[test]
fn every_periodic_checkpoint_can_be_resumed() {
    let (folder, copies) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (toy, count) = (|| heavy(Toy::random(3, 400, 0)), AtomicU32::new(0));
    let copy = |progress| {
        if matches!(progress, tlars_check::Progress::Checkpointed(_)) {
            let target = copies.path().join(count.fetch_add(1, Ordering::Relaxed).to_string());
            fs::create_dir(&target).unwrap();
            for file in folder.path().read_dir().unwrap().map(Result::unwrap) {
                fs::copy(file.path(), target.join(file.file_name())).unwrap();
            }
        }
    };
    let checkpoint = saving(folder.path(), Duration::ZERO).checkpoint;
    assert!(compare(&toy(), Options { checkpoint, progress: Some(&copy), ..cramped() }));
    let resume = |index: u32| compare(&toy(), resuming(&copies.path().join(index.to_string())));
    assert!((0..count.into_inner()).step_by(3).filter(|&index| resume(index)).count() > 5);
}

#[test]
fn an_unusable_scratch_folder_leaves_an_exact_checkpoint() {
    let (file, folder) = (tempfile::NamedTempFile::new().unwrap(), tempfile::tempdir().unwrap());
    let checkpoint = saving(folder.path(), Duration::MAX).checkpoint;
    let options =
        Options { scratch: ScratchFolder::new(Some(file.path().into())), checkpoint, ..cramped() };
    let outcome = search(&heavy(Toy::random(1, 3000, 0)), options);
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::Disk(_))));
    assert!(!compare(&Toy::random(1, 3000, 0), resuming(folder.path())));
}
