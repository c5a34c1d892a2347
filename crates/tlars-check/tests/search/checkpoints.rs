use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::{TempDir, tempdir};
use tlars_check::{
    Checked, Checkpointing, Conclusion, Identity, Incomplete, Notes, Options, Progress, Refusal,
    SearchError, search,
};

use crate::liveness::{lasso, reaches_goal};
use crate::oracle::compare;
use crate::spilling::SMALL_MEMORY;
use crate::toy::{Move, Toy};

const MANIFEST: &str = "tlars.checkpoint";
const STATES: &str = "tlars.states-0";

pub(crate) fn identity(text: &str) -> Identity {
    let mut identity = Identity::default();
    identity.fields.add("the text", [text]);
    identity
}

pub(crate) fn saving(folder: &Path, every: Duration) -> Options<'static> {
    let checkpoint = Some(Checkpointing { folder: folder.to_owned(), every });
    Options { checkpoint, ..<_>::default() }
}

pub(crate) fn resuming(folder: &Path) -> Options<'static> {
    Options { resume: Some(folder.to_owned()), ..<_>::default() }
}

/// Searches up to `states`, and returns the folder with the checkpoint.
pub(crate) fn stopped_at(states: u64, toy: &Toy, options: Options) -> TempDir {
    let folder = tempdir().unwrap();
    let checkpoint = saving(folder.path(), Duration::MAX).checkpoint;
    assert!(search(toy, Options { max_states: Some(states), checkpoint, ..options }).resumable);
    folder
}

pub(crate) fn refusal(toy: &Toy, options: Options) -> Refusal {
    match search(toy, options).conclusion {
        Conclusion::Error(SearchError::Resume { reason, .. })
        | Conclusion::Error(SearchError::Checkpoint { reason, .. }) => reason,
        other => panic!("{other:?}"),
    }
}

/// Refuses any other notes, and gives them as the reason.
pub(crate) struct Noted(pub(crate) &'static str);

impl Notes for Noted {
    fn write(&self) -> Vec<u8> {
        self.0.into()
    }

    fn resume(&self, saved: Option<&[u8]>) -> Result<(), String> {
        let saved = String::from_utf8_lossy(saved.unwrap_or(b"none"));
        if saved == self.0 { Ok(()) } else { Err(saved.into_owned()) }
    }

    fn compare(&self, saved: Option<&[u8]>) -> Result<(), String> {
        self.resume(saved)
    }
}

#[test]
fn a_search_resumed_again_and_again_ends_as_an_unbroken_one() {
    for seed in 0..6 {
        let toy = || Toy::random(seed, 2500, if seed < 4 { 0 } else { 1200 });
        let memory = |round| SMALL_MEMORY.filter(|_| (seed + round) % 2 == 0);
        let first = Options { keep_going: true, memory: memory(0), ..<_>::default() };
        let folder = stopped_at(10, &toy(), first);
        let again = |round: u64| Options {
            workers: round as usize,
            keep_going: true,
            memory: memory(round),
            resume: Some(folder.path().to_owned()),
            ..saving(folder.path(), Duration::MAX)
        };
        for round in 1..3 {
            let outcome = search(&toy(), Options { max_states: Some(700 * round), ..again(round) });
            assert!(outcome.counts.distinct <= 700 * round);
        }
        compare(&toy(), again(3));
    }
}

#[test]
fn every_periodic_checkpoint_resumes_whatever_a_killed_writer_left() {
    let toy = || Toy::random(5, 600, 0);
    let folder = tempdir().unwrap();
    let copies = Mutex::new(Vec::new());
    let listener = |progress| {
        if let Progress::Checkpointed(counts) = progress {
            let copy = tempdir().unwrap();
            let mut states = fs::read(folder.path().join(STATES)).unwrap();
            states.extend([0xff; 9]);
            fs::write(copy.path().join(STATES), states).unwrap();
            fs::write(copy.path().join("tlars.checkpoint.new"), "tla").unwrap();
            fs::copy(folder.path().join(MANIFEST), copy.path().join(MANIFEST)).unwrap();
            copies.lock().unwrap().push((copy, counts));
        }
    };
    compare(&toy(), Options { progress: Some(&listener), ..saving(folder.path(), Duration::ZERO) });
    let copies = copies.into_inner().unwrap();
    assert!(copies.len() > 5);
    for (copy, counts) in copies {
        let resumed = Mutex::new(None);
        let listener = |progress| {
            if let Progress::Resumed(counts) = progress {
                *resumed.lock().unwrap() = Some(counts);
            }
        };
        let checkpoint = saving(copy.path(), Duration::MAX).checkpoint;
        let options = Options { checkpoint, progress: Some(&listener), ..resuming(copy.path()) };
        search(&toy(), Options { max_states: Some(500), ..options });
        assert_eq!(resumed.into_inner().unwrap(), Some(counts));
        compare(&toy(), resuming(copy.path()));
    }
}

#[test]
fn violations_found_before_a_checkpoint_are_not_lost() {
    let toy = || {
        let mut toy = Toy::random(8, 300, 60);
        toy.initial.push(Move::Violation);
        toy
    };
    let folder = stopped_at(150, &toy(), Options { keep_going: true, ..<_>::default() });
    let report = compare(&toy(), Options { keep_going: true, ..resuming(folder.path()) });
    assert!(report.violations.len() > 3);
    assert!(matches!(search(&toy(), resuming(folder.path())).conclusion, Conclusion::Fault { .. }));
}

#[test]
fn a_resumed_liveness_check_finds_the_same_lasso() {
    let problem = reaches_goal(true);
    let temporal = Some(&problem);
    let run = |options: Options| {
        let toy = Toy::random(1, 1000, 0);
        let outcome = search(&toy, Options { temporal, ..options });
        (outcome.counts, toy.decode_trace(&lasso(&outcome).trace))
    };
    let folder = stopped_at(400, &Toy::random(1, 1000, 0), Options { temporal, ..<_>::default() });
    assert_eq!(run(resuming(folder.path())), run(Options::default()));
}

#[test]
fn any_truncation_or_changed_byte_is_refused() {
    let folder = stopped_at(6, &Toy::chain(20), Options::default());
    for name in [MANIFEST, STATES] {
        let path = folder.path().join(name);
        let whole = fs::read(&path).unwrap();
        for index in 0..whole.len() {
            let mut changed = whole.clone();
            changed[index] ^= 4;
            for bytes in [&whole[..index], &changed] {
                fs::write(&path, bytes).unwrap();
                let reason = refusal(&Toy::chain(20), resuming(folder.path()));
                assert!(matches!(reason, Refusal::Damaged(_) | Refusal::Foreign(_)), "{reason}");
            }
        }
        fs::write(&path, whole).unwrap();
    }
}

#[test]
fn a_checkpoint_of_another_model_or_none_at_all_is_refused() {
    let folder = stopped_at(6, &Toy::chain(20), Options::default());
    let other = Options { identity: identity("other"), ..resuming(folder.path()) };
    let laxer = Options { check_deadlock: false, ..resuming(folder.path()) };
    for options in [other, laxer] {
        assert!(matches!(refusal(&Toy::chain(20), options), Refusal::Mismatched(_)));
    }
    let absent = resuming(&folder.path().join("absent"));
    assert!(matches!(refusal(&Toy::chain(20), absent), Refusal::Missing));
}

#[test]
fn the_caller_gets_its_notes_back_and_may_refuse() {
    let noted = |notes, options| Options { notes: Some(notes), ..options };
    let folder = stopped_at(6, &Toy::chain(20), noted(&Noted("old"), Options::default()));
    for options in [resuming(folder.path()), saving(folder.path(), Duration::ZERO)] {
        let reason = refusal(&Toy::chain(20), noted(&Noted("new"), options));
        assert!(matches!(reason, Refusal::Notes(saved) if saved == "old"));
    }
    compare(&Toy::chain(20), noted(&Noted("old"), resuming(folder.path())));
}

#[test]
fn only_an_empty_checkpoint_of_another_model_is_replaced() {
    let other =
        |folder: &Path| Options { identity: identity("other"), ..saving(folder, Duration::ZERO) };
    let folder = stopped_at(6, &Toy::chain(20), Options::default());
    assert!(matches!(refusal(&Toy::chain(20), other(folder.path())), Refusal::Mismatched(_)));
    compare(&Toy::chain(20), resuming(folder.path()));

    let empty = tempdir().unwrap();
    compare(&Toy::chain(20), saving(empty.path(), Duration::MAX));
    compare(&Toy::chain(20), other(empty.path()));
}

#[test]
fn a_checkpoint_that_cannot_be_read_is_not_replaced() {
    let folder = stopped_at(6, &Toy::chain(20), Options::default());
    let refused = |name, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        let reason = refusal(&Toy::chain(20), saving(folder.path(), Duration::ZERO));
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), bytes);
        reason
    };
    assert!(matches!(refused(STATES, b"tlars\0ck"), Refusal::Damaged(_)));
    let mut later = b"tlars\0ck\x63\0\0\0".to_vec();
    assert!(matches!(refused(MANIFEST, &later), Refusal::Damaged(_)));
    later.extend(crc32fast::hash(&later).to_le_bytes());
    assert!(matches!(refused(MANIFEST, &later), Refusal::Version(99)));
}

#[test]
fn starting_over_by_mistake_does_not_replace_a_later_checkpoint() {
    let folder = stopped_at(10, &Toy::chain(20), Options::default());
    let manifest = || fs::read(folder.path().join(MANIFEST)).unwrap();
    let before = manifest();
    for (states, replaced) in [(5, false), (15, true)] {
        let options = saving(folder.path(), Duration::ZERO);
        assert!(search(&Toy::chain(20), Options { max_states: Some(states), ..options }).resumable);
        assert_eq!(manifest() != before, replaced);
        compare(&Toy::chain(20), resuming(folder.path()));
    }
}

#[test]
fn other_people_s_files_are_left_alone() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(STATES), "my notes").unwrap();
    let reason = refusal(&Toy::chain(20), saving(folder.path(), Duration::ZERO));
    assert!(matches!(reason, Refusal::Foreign(name) if name == STATES));
    assert_eq!(fs::read(folder.path().join(STATES)).unwrap(), b"my notes");
}

#[test]
fn two_searches_cannot_share_a_folder() {
    let folder = tempdir().unwrap();
    let second = Mutex::new(None);
    let listener = |_| {
        let options = saving(folder.path(), Duration::MAX);
        *second.lock().unwrap() = Some(refusal(&Toy::chain(1), options));
    };
    let first = Options { progress: Some(&listener), ..saving(folder.path(), Duration::MAX) };
    search(&Toy::chain(1), first);
    assert!(matches!(second.into_inner().unwrap(), Some(Refusal::InUse)));
}

#[test]
fn a_full_disk_stops_the_search_and_spares_the_last_checkpoint() {
    // The second search finds the first one's checkpoint, and fails before replacing it.
    let folder = tempdir().unwrap();
    for successes in [4, 0] {
        let mut toy = Toy::chain(20);
        let writes = AtomicU32::new(0);
        toy.disk_is_full = Box::new(move || writes.fetch_add(1, Ordering::Relaxed) >= successes);
        let outcome = search(&toy, saving(folder.path(), Duration::ZERO));
        assert!(
            matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::Disk(e)) if e.is_full())
        );
        compare(&Toy::chain(20), resuming(folder.path()));
    }
}

/// Every release must read these bytes, which are a chain of five stopped after three states.
#[test]
fn format_version_1_is_read() {
    let folder = tempdir().unwrap();
    let states = b"tlars\0ck\0\0\x01\x01\x01\x02";
    let mut manifest = b"tlars\0ck\x01\0\0\0\0\x0e".to_vec();
    let checksum = crc32fast::hash(states);
    manifest.extend([0, 7, 14, 21].map(|shift| (checksum >> shift) as u8 | 0x80));
    manifest.push((checksum >> 28) as u8);
    manifest.extend([3, 2, b'i', b'd', 1, 0, 4, 1, 0, 0, 2, 3, 2, 2, 2]);
    manifest.extend([0; 3 * 3 + 2]);
    manifest.extend([0u64, 1, 2].iter().flat_map(|value| value.to_le_bytes()));
    manifest.extend(crc32fast::hash(&manifest).to_le_bytes());
    fs::write(folder.path().join(STATES), states).unwrap();
    fs::write(folder.path().join(MANIFEST), manifest).unwrap();
    let options = Options {
        identity: Identity { unnamed: b"id".into(), ..Identity::default() },
        notes: Some(&Noted("none")),
        ..resuming(folder.path())
    };
    assert_eq!(compare(&Toy::chain(4), options).counts.distinct, 5);
}

#[test]
fn a_search_with_checkpoints_is_worth_waiting_for_except_while_it_evaluates() {
    let folder = tempdir().unwrap();
    let options = Options { max_states: Some(9), ..saving(folder.path(), Duration::MAX) };
    let (stop, looks) = (options.stop.clone(), Arc::new(Mutex::new(BTreeSet::new())));
    let look = |during: &'static str| {
        let (stop, looks) = (stop.clone(), looks.clone());
        move || _ = looks.lock().unwrap().insert((during, stop.is_worth_waiting_for()))
    };
    let (stepping, checking, saving) = (look("step"), look("check"), look("save"));
    let mut toy = Toy::new(move |state| {
        stepping();
        vec![Move::To(0, state + 1)]
    });
    toy.check = Box::new(move |_| {
        checking();
        Checked::Fine
    });
    toy.disk_is_full = Box::new(move || {
        saving();
        false
    });
    search(&toy, options.clone());
    // Now there is a counterexample to replay.
    let moves = toy.moves;
    toy.moves = Box::new(move |state| if state < 5 { moves(state) } else { Vec::new() });
    assert!(matches!(search(&toy, options).conclusion, Conclusion::Deadlock { .. }));
    look("end")();
    let expected = [("check", false), ("end", false), ("save", true), ("step", false)];
    assert_eq!(*looks.lock().unwrap(), expected.into());
}
