//! Spilling, and what a checkpoint accepts and refuses.

use std::fs;

use crate::fingerprints::results;
use crate::sandbox::{Sandbox, repository};

/// With a checkpoint of TwoPhase under symmetry in `saved`.
fn with_checkpoint() -> Sandbox {
    let sandbox = Sandbox::new();
    let run =
        sandbox.run("check TwoPhase.tla TwoPhaseSymmetry.cfg --max-states 40 --checkpoint saved");
    run.exits(152).says("--resume saved");
    sandbox
}

const RESUME: &str = "check TwoPhase.tla TwoPhaseSymmetry.cfg --resume saved";

#[test]
fn a_violation_found_after_spilling_is_the_one_found_in_memory() {
    let sandbox = Sandbox::new();
    let line = "check Grid.tla --const N=22 --inv NotInFarCorner --coverage";
    let spilled = sandbox.run(&format!("{line} --memory 256K --scratch spill"));
    spilled.exits(12).has_trace_of(67).complains("Going on with the disk");
    assert_eq!(results(&spilled), results(&sandbox.run(line)));
    assert!(!sandbox.path("spill").exists());
}

#[test]
fn what_cannot_fit_in_memory_ends_incomplete() {
    let run = Sandbox::new().run("check Grid.tla GridLoop.cfg --const N=100 --memory 256K");
    run.exits(152).says("must stay in memory").says("states generated");
}

#[test]
fn a_checkpoint_outlasts_a_move_other_line_ends_and_other_workers() {
    let sandbox = with_checkpoint();
    for name in ["TwoPhase.tla", "TCommit.tla", "TwoPhaseSymmetry.cfg"] {
        sandbox.write(&format!("moved/{name}"), sandbox.read(name).replace('\n', "\r\n"));
    }
    let run = sandbox.run(&format!("{} --workers 3", RESUME.replace(" Two", " moved/Two")));
    run.exits(0).complains("Resuming from depth").finishes(318, 80, 11);
}

#[test]
fn a_checkpoint_is_refused_for_any_other_model() {
    let sandbox = with_checkpoint();
    for option in ["--const RM={a,b,c}", "--inv tmPrepared#RM", "--no-deadlock", "--no-symmetry"] {
        let run = sandbox.run(&format!("{RESUME} {option}"));
        run.exits(153).complains("a different specification").never_says("states generated");
    }
    for (name, old, new) in [
        ("TCommit.tla", "TCConsistent ==", "TCConsistent == TRUE \\/"),
        ("TwoPhaseSymmetry.cfg", "TPTypeOK", ""),
    ] {
        let sandbox = with_checkpoint();
        sandbox.edit(name, old, new);
        sandbox.run(RESUME).exits(153).complains("a different specification");
    }
}

#[test]
fn a_truncated_altered_or_missing_checkpoint_is_refused() {
    let sandbox = with_checkpoint();
    for name in ["saved/tlars.checkpoint", "saved/tlars.states-0"] {
        let whole = fs::read(sandbox.path(name)).unwrap();
        let mut altered = whole.clone();
        altered[whole.len() / 2] ^= 1;
        for damaged in [&whole[..whole.len() - 1], &whole[..whole.len() / 2], &whole[..9], &altered]
        {
            sandbox.write(name, damaged);
            sandbox.run(RESUME).exits(153).complains("damaged");
        }
        sandbox.write(name, whole);
    }
    sandbox.run(RESUME).exits(0);
    sandbox.run("check TwoPhase.tla --resume absent").exits(153).complains("no checkpoint");
}

/// See tests/fixtures/checkpoints/README.md before touching these.
#[test]
fn the_checkpoints_of_earlier_releases_still_resume() {
    let mut resumed = 0;
    for entry in fs::read_dir(repository("tests/fixtures/checkpoints")).unwrap() {
        let entry = entry.unwrap();
        if !entry.path().is_dir() {
            continue;
        }
        let name = entry.file_name().into_string().unwrap();
        let sandbox = Sandbox::empty();
        let folder = format!("tests/fixtures/checkpoints/{name}");
        sandbox.copy_in(&folder, "");
        let (mut flags, mut processes) = ("", "");
        if entry.path().join("process-0").is_dir() {
            (flags, processes) = ("--continue", "--processes 2");
            for part in ["process-0", "process-1"] {
                sandbox.copy_in(&format!("{folder}/{part}"), part);
            }
        }
        let run = sandbox.run(&format!("check Model.tla --resume . {flags} {processes}"));
        run.complains("Resuming from depth");
        let fresh = sandbox.run(&format!("check Model.tla {flags}"));
        let [mut found, mut expected] = [&run, &fresh].map(results);
        // Processes that share a level may find other traces of the same lengths, in another order.
        for (_, lines) in [&mut found, &mut expected].into_iter().filter(|_| !processes.is_empty())
        {
            lines.retain(|line| !line.contains("/\\"));
            lines.iter_mut().for_each(|line| *line = line.split('<').next().unwrap());
            lines.sort_unstable();
        }
        assert_eq!(found, expected, "{name}");
        assert!(matches!(fresh.code, Some(0 | 12 | 13)), "{name}");
        resumed += 1;
    }
    assert!(resumed >= 11);
}

#[test]
fn a_checkpoint_of_a_faulty_translation_is_refused() {
    let sandbox = Sandbox::empty();
    sandbox.copy_in("tests/fixtures/faulty-checkpoint", "");
    sandbox.run("check Model.tla --resume .").exits(153).complains("a different specification");
}

#[test]
fn a_refusal_names_what_differs() {
    let sandbox = with_checkpoint();
    let run = sandbox.run(&format!("{RESUME} --inv TRUE --no-symmetry"));
    run.exits(153).complains("they differ in --inv, and in whether a symmetry is used\n");
    sandbox.write("TCommit.tla", sandbox.read("TCommit.tla") + "\n");
    sandbox.run(RESUME).exits(153).complains("they differ in the module TCommit\n");
}
