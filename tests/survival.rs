//! Signals, full disks and closed pipes.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::{Run, Sandbox, TLARS};

const ENDLESS: &str = "check Grid.tla --const N=1000000";
const FOREVER: &str = r#"PrintT("stuck") /\ \A a, b, c, d \in x..9999 : a + b + c + d >= 0"#;
const UNSHOWN: &str = "a violation or an error was found";

/// Returns false if the process ends first.
fn wait_until(child: &mut Child, mut condition: impl FnMut() -> bool) -> bool {
    while !condition() {
        if child.try_wait().unwrap().is_some() {
            return false;
        }
        sleep(Duration::from_micros(50));
    }
    true
}

/// Starts a run, and returns once its specification has printed that it is stuck.
fn stuck(sandbox: &Sandbox, line: &str) -> Child {
    let (mut child, mut first) = (sandbox.command(line).spawn().unwrap(), String::new());
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
    assert!(first.contains("stuck"));
    child
}

fn send(child: &Child, name: &str) {
    let script = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

fn signal(child: Child, name: &str) -> Run {
    send(&child, name);
    child.wait_with_output().unwrap().into()
}

/// The size of the file that states are appended to, which is how a checkpoint begins.
fn saved_bytes(sandbox: &Sandbox) -> u64 {
    let size = |name| sandbox.path(name).metadata().map_or(0, |file| file.len());
    size("saved/tlars.states-0") + size("saved/tlars.states-1")
}

#[test]
fn a_run_killed_at_any_moment_resumes_to_the_same_counts_and_trace() {
    for model in
        ["Grid.tla --const N=32 --inv NotInFarCorner", "Grid.tla GridLoop.cfg --const N=16"]
    {
        let sandbox = Sandbox::new();
        let unbroken = sandbox.run(&format!("check {model} --coverage"));
        let line = format!("check {model} --coverage --checkpoint saved");
        sandbox.run(&format!("{line} --max-states 1")).exits(152);

        let mut kills = 0;
        for round in 0..12 {
            let options =
                format!("--resume saved --checkpoint-every 1ms --workers {}", round % 2 + 1);
            let mut child = sandbox.command(&format!("{line} {options}")).spawn().unwrap();
            let before = saved_bytes(&sandbox);
            wait_until(&mut child, || saved_bytes(&sandbox) > before);
            match round % 3 {
                // While the states are being saved, while the manifest is, and some time after.
                0 => {}
                1 => drop(wait_until(&mut child, || {
                    sandbox.path("saved/tlars.checkpoint.new").exists()
                })),
                _ => sleep(Duration::from_millis(round)),
            }
            child.kill().unwrap();
            let run = Run::from(child.wait_with_output().unwrap());
            assert!(run.code.is_none() || run.stdout == unbroken.stdout, "{run:?}");
            kills += usize::from(run.code.is_none());
        }
        assert!(kills > 0);
        let resumed = sandbox.run(&format!("{line} --resume saved"));
        resumed.complains("Resuming from depth");
        assert_eq!((resumed.code, resumed.stdout), (unbroken.code, unbroken.stdout));
    }
}

#[test]
fn a_signal_prints_the_counts_and_saves_a_checkpoint() {
    for name in ["INT", "TERM", "HUP"] {
        let sandbox = Sandbox::new();
        let line = format!("{ENDLESS} --checkpoint saved");
        let mut child = sandbox.command(&format!("{line} --checkpoint-every 1ms")).spawn().unwrap();
        assert!(wait_until(&mut child, || saved_bytes(&sandbox) > 100));
        let run = signal(child, name);
        run.exits(130).says("interrupted").says("--resume saved");
        let distinct =
            run.stdout.split(", ").find_map(|it| it.strip_suffix(" distinct states found"));
        let resumed = sandbox.run(&format!("{line} --resume saved --max-states 1"));
        resumed.exits(152).complains(&format!("with {} distinct", distinct.unwrap()));
    }
}

#[test]
fn a_hangup_saves_a_checkpoint_though_nothing_can_be_printed() {
    let sandbox = Sandbox::new();
    let line = format!("{ENDLESS} --checkpoint saved");
    let mut child = sandbox.command(&line).spawn().unwrap();
    assert!(wait_until(&mut child, || sandbox.path("saved/tlars.checkpoint").exists()));
    drop((child.stdout.take(), child.stderr.take()));
    sleep(Duration::from_millis(300));
    let before = saved_bytes(&sandbox);
    signal(child, "HUP").exits(130);
    assert!(saved_bytes(&sandbox) > before);
    let resumed = sandbox.run(&format!("{line} --resume saved --max-states 1"));
    resumed.exits(152).complains("Resuming from depth");
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let sandbox = Sandbox::new();
    let script = format!("trap '' HUP INT; exec \"$0\" {ENDLESS} --checkpoint saved --max-time 2s");
    let mut child = sandbox.program("sh").args(["-c", &script, TLARS]).spawn().unwrap();
    assert!(wait_until(&mut child, || sandbox.path("saved/tlars.checkpoint").exists()));
    send(&child, "HUP");
    signal(child, "INT").exits(152).never_says("interrupted");
}

#[test]
fn a_signal_ends_an_evaluation_that_would_never_end() {
    let sandbox = Sandbox::new();
    for place in [0, 3] {
        let child = stuck(&sandbox, &format!("check Stuck.tla --const At={place}"));
        signal(child, "INT").exits(130).says("interrupted").says("states generated");
    }
}

#[test]
fn an_endless_evaluation_is_not_waited_for_like_a_checkpoint() {
    let body = format!(
        r"VARIABLE x
        Forever == {FOREVER}
        Init == x = 0
        Next == x' = x + 1
        StuckInit == Init /\ Forever
        StuckNext == (x = 3 => Forever) /\ Next
        StuckInv == x = 3 => Forever"
    );
    let sandbox = Sandbox::with_model(&body, "INIT Init NEXT Next");
    for flag in ["Init", "Next", "Inv"] {
        let line = format!("check M.tla --{} Stuck{flag} --checkpoint {flag}", flag.to_lowercase());
        signal(stuck(&sandbox, &line), "INT").exits(130).says("checkpoint is saved");
    }
}

#[test]
fn the_time_limit_ends_an_evaluation_that_would_never_end() {
    let json = Sandbox::new().run("check Stuck.tla --max-time 200ms --json").exits(152).json();
    assert_eq!(json["stopped"]["reason"], "time");
}

/// A model with a violation after `steps`, each of which evaluates `again` when it is replayed.
fn with_costly_replay(steps: u32, again: &str) -> Sandbox {
    let body = format!(
        r#"INSTANCE IOUtils
        VARIABLE x
        IsReplayed == IOExec(<<"mkdir", ToString(x)>>).exitValue # 0
        Init == x = 0
        Next == (IsReplayed => {again}) /\ x' = x + 1
        Inv == x < {steps}"#
    );
    Sandbox::with_model(&body, "INIT Init NEXT Next INVARIANT Inv")
}

#[test]
fn a_trace_that_comes_closer_is_waited_for_past_the_time_limit() {
    let run_for = |seconds: u32| {
        let sandbox = with_costly_replay(seconds + 3, r#"IOExec(<<"sleep", "1">>).exitValue = 0"#);
        let run = sandbox.run(&format!("check M.tla --allow-io --max-time {seconds}s"));
        sandbox.path(&(seconds + 2).to_string()).exists().then_some((run, seconds))
    };
    // On a busy machine a short limit passes before the violation is found.
    let (run, seconds) = [3, 12, 48].into_iter().find_map(run_for).unwrap();
    run.exits(12).has_trace_of(seconds as usize + 4);
}

#[test]
fn a_second_signal_ends_the_wait_for_a_trace() {
    let sandbox = with_costly_replay(300, r#"PrintT(<<"stuck", IOExec(<<"sleep", "0.2">>)>>)"#);
    let child = stuck(&sandbox, "check M.tla --allow-io");
    send(&child, "INT");
    sleep(Duration::from_secs(3));
    signal(child, "INT").exits(130).complains(UNSHOWN);
}

#[test]
fn a_stuck_replay_is_given_up_with_a_warning() {
    let interrupted = |sandbox: Sandbox| signal(stuck(&sandbox, "check M.tla --allow-io"), "INT");
    interrupted(with_costly_replay(3, FOREVER)).exits(130).complains(UNSHOWN);

    let quitting = with_costly_replay(3, FOREVER);
    quitting.edit("M.tla", "x < 3", r#"x = 3 => TLCSet("exit", TRUE)"#);
    interrupted(quitting).exits(130).has_no_complaint();

    let mut attempts = [1, 4, 16, 64].into_iter().map(|seconds| {
        with_costly_replay(3, FOREVER).run(&format!("check M.tla --allow-io --max-time {seconds}s"))
    });
    attempts.find(|run| run.stdout.contains("stuck")).unwrap().exits(152).complains(UNSHOWN);
}

#[test]
fn a_full_scratch_disk_ends_incomplete_with_the_counts() {
    let sandbox = Sandbox::new();
    let run = sandbox.shell(&format!("ulimit -f 8; tlars {ENDLESS} --memory 256K --scratch spill"));
    run.exits(153).says("the disk is full").says("states generated").never_says("No error");
    assert!(!sandbox.path("spill").exists());
}

#[test]
fn a_disk_that_fills_in_mid_checkpoint_leaves_the_one_before() {
    let sandbox = Sandbox::new();
    let line = "check Grid.tla --checkpoint saved";
    sandbox.run(&format!("{line} --max-states 100")).exits(152);
    let run =
        sandbox.shell(&format!("ulimit -f 8; tlars {line} --resume saved --max-states 20000"));
    run.exits(153).says("the disk is full");
    sandbox.run(&format!("{line} --resume saved")).exits(0).finishes(86492, 29791, 91);
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let sandbox = Sandbox::new();
    for (line, code) in [
        ("check TwoPhase.tla TwoPhaseHasty.cfg", 12),
        ("check TwoPhase.tla --json", 0),
        ("check Absent.tla", 255),
        ("eval PrintT(1)", 0),
        ("completions bash", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(line);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(code), "{line}");
    }
}

#[test]
fn a_result_that_cannot_be_written_is_no_success() {
    let run = Sandbox::new().shell("ulimit -f 0; tlars check TwoPhase.tla --json > result.json");
    run.exits(153).complains("cannot write to standard output");
}
