//! One search in several processes, on loopback. `cargo xtask check-cluster` has several hosts.

mod running;

use std::io::Write;
use std::net::{Ipv4Addr, TcpStream};
use std::process::Command;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use crate::sandbox::{Run, Sandbox, TLARS};
use running::{Running, signal, wait_until};

const ENDLESS: &str = "check Grid.tla --const N=1000000 --processes 3 --checkpoint saved";
const CONFIG: &str = "INIT Init NEXT Next";

/// A model in which the process with this rank, of three, gets stuck.
fn stuck_in(rank: usize) -> String {
    format!("check Stuck.tla --init Abreast --const At={rank}03 --inv x>=0 --scratch .")
}

fn three_with_one_stuck(rank: usize) -> String {
    format!("{} --processes 3", stuck_in(rank))
}

fn run(sandbox: &Sandbox, line: &str) -> Run {
    Running::start(sandbox.command(line)).end()
}

/// Returns once the search is under way.
fn searching(sandbox: &Sandbox, line: &str) -> Running {
    let mut running = Running::start(sandbox.command(line));
    wait_until(|| {
        running.has_ended() || sandbox.path("saved").exists() || running.stdout().contains("stuck")
    });
    assert!(!running.has_ended(), "{:?}", running.end());
    running
}

fn write_hosts(sandbox: &Sandbox, count: u16) {
    // Each pair has an address to itself. To try a port first would risk that another test's child
    // holds a copy of the socket, between its fork and its exec.
    static PAIRS: AtomicU8 = AtomicU8::new(1);
    let [.., high, low] = std::process::id().to_be_bytes();
    let address = Ipv4Addr::new(127, high | 1, low, PAIRS.fetch_add(1, Ordering::Relaxed));
    let lines = (0..count).map(|rank| format!("{address}:{}\n", 17850 + rank));
    sandbox.write("hosts", lines.collect::<String>());
    sandbox.write("secret", "the secret of these tests\n");
}

/// Runs two processes from a hosts file. `adjust` is given each one's rank and command.
fn pair(sandbox: &Sandbox, line: &str, adjust: impl Fn(usize, &mut Command)) -> [Run; 2] {
    write_hosts(sandbox, 2);
    let start = |rank: usize| {
        let mut command = sandbox.command(&format!("{line} --hosts hosts --secret-file secret"));
        command.env("SLURM_PROCID", rank.to_string()).env("SLURM_NTASKS", "2");
        adjust(rank, &mut command);
        Running::start(command)
    };
    [0, 1].map(start).map(Running::end)
}

/// Moves the model into a folder for each rank of a pair, and adds these files.
fn give_each_a_copy(sandbox: &Sandbox, files: &[(&str, &str)]) {
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    for name in ["M.tla", "M.cfg"] {
        (0..2).for_each(|rank| sandbox.write(&format!("{rank}/{name}"), sandbox.read(name)));
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
}

fn pair_of_copies(sandbox: &Sandbox, flags: &str) -> [Run; 2] {
    pair(sandbox, &format!("check {flags}"), |rank, it| _ = it.arg(format!("{rank}/M.tla")))
}

#[test]
fn the_counts_are_those_of_one_process() {
    let sandbox = Sandbox::new();
    for model in [
        "TwoPhase.tla",
        "TwoPhase.tla TwoPhaseSymmetry.cfg",
        "TwoPhase.tla TwoPhaseRefinement.cfg",
        "Grid.tla --const N=9",
    ] {
        let alone = sandbox.run(&format!("check {model} --json")).json();
        let shared = run(&sandbox, &format!("check {model} --json --processes 3"));
        let shared = shared.exits(0).has_no_complaint().json();
        assert_eq!(shared["counts"], alone["counts"], "{model}");
        assert!(alone["cluster"].is_null());
        assert_eq!(shared["cluster"]["processes"], 3);
        assert!(shared["cluster"]["bytes_sent"].as_u64().unwrap() > 0);
    }
    let shared = run(&sandbox, "check TwoPhase.tla --processes 2");
    shared
        .says("2 processes took part and sent ")
        .says(" for each distinct state.")
        .finishes(1146, 288, 11);
}

#[test]
fn a_counterexample_is_a_shortest_one_and_only_the_first_reports_it() {
    let sandbox = Sandbox::new();
    let line = "check Grid.tla --const N=4 --inv NotInFarCorner";
    let [first, second] = pair(&sandbox, line, |rank, command| {
        command.args([format!("--html={rank}.html"), format!("--trace-out={rank}.json")]);
    });
    first.exits(12).has_trace_of(13).has_no_complaint();
    assert_eq!(second, Run { code: Some(12), stdout: String::new(), stderr: String::new() });
    assert!(sandbox.read("0.html").contains("no process has all the states"));
    assert!(sandbox.path("0.json").exists());
    assert!(!sandbox.path("1.html").exists() && !sandbox.path("1.json").exists());
}

#[test]
fn what_the_specification_prints_appears_once() {
    let model = "VARIABLE x\nASSUME PrintT(\"assumed\")\nInit == x \\in 0..9\n\
                 Next == PrintT(<<\"from\", x>>) /\\ x' = (x + 1) % 20";
    let sandbox = Sandbox::with_model(model, CONFIG);
    let text = run(&sandbox, "check M.tla --processes 3").stdout;
    let json = run(&sandbox, "check M.tla --processes 3 --json");
    assert_eq!(json.json()["counts"]["distinct"], 20);
    for printed in [text, json.stderr] {
        assert_eq!((printed.matches("assumed").count(), printed.matches("from").count()), (1, 20));
    }
}

#[test]
fn a_warning_reaches_the_first_from_whichever_process_meets_it() {
    let slip = |at| format!("(x = {at} => [<<x>> EXCEPT ![x] = 0] = <<x>>)");
    let slips: Vec<_> = (2..12).map(slip).collect();
    let model =
        format!("VARIABLE x\nInit == x = 0\nNext == x' \\in 2..11\nInv == {}", slips.join(" /\\ "));
    let sandbox = Sandbox::with_model(&model, &format!("{CONFIG} INVARIANT Inv"));
    let shared = run(&sandbox, "check M.tla --strict --processes 3");
    assert_eq!(shared.exits(1).stderr.matches("EXCEPT changes nothing").count(), 10);
    assert_eq!(shared.stderr, sandbox.run("check M.tla --strict").stderr);
}

#[test]
fn what_needs_one_process_is_refused_by_name() {
    let refuses = |sandbox: &Sandbox, line: &str, name: &str| {
        let run = run(sandbox, &format!("check {line} --processes 2"));
        run.exits(255).says("Nothing was checked").complains(name);
        assert_eq!(run.stderr.matches("error:").count(), 1, "{run:?}");
    };
    let sandbox = Sandbox::new();
    refuses(&sandbox, "TwoPhase.tla TwoPhaseFair.cfg", "the liveness property Termination");
    for flag in ["--depth-first", "--audit 5", "--possible x=1", "--dot g.dot", "--dump states"] {
        refuses(&sandbox, &format!("Grid.tla {flag}"), flag.split(' ').next().unwrap());
    }
    for (step, name) in [
        ("TLCSet(1, x)", "sets registers"),
        ("TLCGet(\"distinct\") < 9", "the statistics of the search"),
        ("RandomElement({x, 2}) < 9", "random values"),
        ("Len(Trace) < 9", "reads Trace"),
        ("IOExec(<<\"true\">>).exitValue = x", "--allow-io"),
    ] {
        let model = format!(
            "INSTANCE TLCExt\nINSTANCE IOUtils\nINSTANCE Sequences\nVARIABLE x\nInit == x = 0\n\
             Next == x' = x /\\ {step}"
        );
        refuses(&Sandbox::with_model(&model, CONFIG), "M.tla --allow-io", name);
    }
}

#[test]
fn faulty_flags_and_files_are_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("two", "127.0.0.1:1\n127.0.0.1:2\n");
    sandbox.write("bad", "127.0.0.1\n\n127.0.0.1:port\n");
    sandbox.write("long", "sixteen bytes or more\n");
    sandbox.write("short", "password\n");
    for (flags, complaint) in [
        ("--processes 0", "a number from 1 to"),
        ("--processes 2 --hosts two", "cannot be used with"),
        ("--processes 2 --max-silence 1ms", "at least 1s"),
        ("--hosts bad --rank 0", "line 3: the port"),
        ("--hosts missing --rank 0", "cannot read the file"),
        ("--hosts two --rank 0", "--hosts needs --secret-file"),
        ("--hosts two --rank 2 --secret-file long", "from 0 to 1"),
        ("--hosts two --rank 0 --secret-file short", "at least 16 bytes"),
        ("--hosts two", "SLURM_NTASKS is 3, but the hosts file lists 2"),
    ] {
        let mut command = sandbox.command(&format!("check Grid.tla {flags}"));
        command.env("SLURM_PROCID", "0").env("SLURM_NTASKS", "3");
        Running::start(command).end().exits(2).complains(complaint);
    }
}

#[test]
fn processes_that_differ_all_say_in_what() {
    let model = "INSTANCE IOUtils\nINSTANCE Json\nVARIABLE x\nData == JsonDeserialize(IOEnv.DATA)\n\
                 Init == x = Data\nNext == x' = 1 - x";
    let sandbox = Sandbox::with_model(model, &format!("{CONFIG} INVARIANT Init"));
    sandbox.write("0.json", "0");
    sandbox.write("1.json", "1");
    let differ = |what: &str, change: fn(&mut Command) -> &mut Command| {
        let adjust = |rank, command: &mut Command| {
            command.env("DATA", "0.json");
            if rank == 1 {
                change(command);
            }
        };
        for run in pair(&sandbox, "check M.tla", adjust) {
            run.exits(153).complains(&format!("differ in {what}"));
        }
    };
    differ("the model", |command| command.arg("--no-deadlock"));
    differ("--continue", |command| command.arg("--continue"));
    differ("the environment variable DATA, and in the file 0.json", |command| {
        command.env("DATA", "1.json")
    });
    sandbox.edit("M.tla", "Init ==", "Odd == IOEnv[\"my-name\"]\nInit ==");
    differ("the environment variable my-name", |command| command.env("my-name", "1"));
}

#[test]
fn a_file_that_differs_is_noticed_however_late_it_is_read() {
    let model = |data: &str| {
        format!(
            "INSTANCE CSV\nINSTANCE Json\nVARIABLE x\nData == {data}\nInit == x \\in 0..9\nNext == x' = (x + Data) % 10"
        )
    };
    for data in [
        "CSVRecords(\"a\")",
        "CSVRecords(\"only\")",
        "JsonDeserialize(\"a\") - JsonDeserialize(\"b\")",
    ] {
        let sandbox = Sandbox::with_model(&model(data), CONFIG);
        let files =
            [("0/a", "1"), ("0/b", "2\n\n"), ("0/only", "1"), ("1/a", "2\n\n"), ("1/b", "1")];
        give_each_a_copy(&sandbox, &files);
        let [first, second] = pair_of_copies(&sandbox, "");
        assert!(
            format!("{}{}", first.stdout, first.stderr).contains("differ in the file"),
            "{data}"
        );
        first.exits(153).never_says("No error");
        second.exits(153);
    }
}

#[test]
fn a_file_that_only_one_process_reads_is_compared_too() {
    let model = "INSTANCE Json\nVARIABLE x\nInit == x \\in 0..9\nNext == x' = x\n\
                 Inv == x = 9 => JsonDeserialize(ToString(x))";
    let sandbox = Sandbox::with_model(model, &format!("{CONFIG} INVARIANT Inv"));
    give_each_a_copy(&sandbox, &[("0/9", "true"), ("1/9", "true")]);
    pair_of_copies(&sandbox, "")[0].exits(0);
    for stale in ["0/9", "1/9"] {
        sandbox.write(stale, "true ");
        let [first, second] = pair_of_copies(&sandbox, "");
        first.exits(153).says("differ in the file 9");
        second.exits(153);
        sandbox.write(stale, "true");
    }
}

#[test]
fn a_pipe_is_not_read_however_late_it_is_named() {
    for (data, code) in [
        (r#"JsonDeserialize("/dev/stdin")"#, 255),
        (r#"JsonDeserialize("/dev/fd/0")"#, 255),
        ("JsonDeserialize(ToString(x))", 75),
        (r#"AssertError("", JsonDeserialize(ToString(x)))"#, 75),
        (r#"Deserialize(ToString(x), [format |-> "TXT", charset |-> "UTF-8"]).stdout = """#, 75),
    ] {
        let model = format!(
            "INSTANCE Json\nINSTANCE IOUtils\nINSTANCE TLCExt\nVARIABLE x\nData == {data}\n\
             Init == x = 0\nNext == x' \\in 0..9 /\\ (x = 9 => Data)"
        );
        let sandbox = Sandbox::with_model(&model, CONFIG);
        sandbox.shell("mkfifo 9").exits(0);
        run(&sandbox, "check M.tla --processes 2").exits(code).complains("no ordinary file");
    }
}

#[test]
fn no_checkpoint_holds_what_came_of_a_file_that_differs() {
    // A chain stays with the first process, so the second never has cause to read its copy.
    let model = "INSTANCE Json\nVARIABLE x\nInit == x = 0\nNext == x' = (x + 1) % 20\n\
                 Inv == x = 3 => JsonDeserialize(ToString(x))";
    let sandbox = Sandbox::with_model(model, &format!("{CONFIG} INVARIANT Inv"));
    give_each_a_copy(&sandbox, &[("0/3", "true"), ("1/3", "false")]);
    let [first, second] = pair_of_copies(&sandbox, "--checkpoint saved --max-states 9");
    first.exits(153).says("differ in the file 3");
    second.exits(153);

    sandbox.write("0/3", "false");
    let [first, _] = pair_of_copies(&sandbox, "--resume saved");
    first.exits(12).has_trace_of(4);
}

#[test]
fn all_exit_alike_at_the_time_limit_of_one() {
    for limited in 0..2 {
        let run_for = |seconds: u32| {
            let line = format!("{} --max-wait {seconds}s", stuck_in(0));
            pair(&Sandbox::new(), &line, |rank, command| {
                command.args((rank == limited).then(|| format!("--max-time={seconds}s")));
            })
        };
        // On a busy machine a short limit passes before the search has begun.
        let mut attempts = [1, 4, 16, 64].into_iter().map(run_for);
        let [first, second] = attempts.find(|runs| runs[0].stdout.contains("stuck")).unwrap();
        first.exits(152).says("time limit");
        second.exits(152).has_no_complaint();
    }
}

#[test]
fn the_time_limit_ends_the_wait_for_other_processes() {
    let sandbox = Sandbox::new();
    write_hosts(&sandbox, 3);
    run(&sandbox, "check Grid.tla --hosts hosts --secret-file secret --rank 1 --max-time 100ms")
        .exits(152);

    let line = "check Grid.tla --hosts hosts --secret-file secret --rank";
    let first_after = |seconds: u32| {
        let first = sandbox.command(&format!("{line} 0 --max-wait {}s", 2 * seconds));
        let first = Running::start(first);
        run(&sandbox, &format!("{line} 1 --max-time {seconds}s"));
        first.end()
    };
    // On a busy machine a short limit passes before the second has reached the first.
    let mut attempts = [1, 4, 16].into_iter().map(first_after);
    attempts.find(|first| first.code != Some(153)).unwrap().exits(152).says("time limit");
}

#[test]
fn a_child_that_is_killed_or_stopped_is_named_whatever_the_others_are_doing() {
    for line in [ENDLESS.to_owned(), three_with_one_stuck(0), three_with_one_stuck(1)] {
        for (name, reason) in [("KILL", "has died"), ("STOP", "has been silent for 3s")] {
            let sandbox = Sandbox::new();
            let running = searching(&sandbox, &format!("{line} --max-silence 3s"));
            signal(running.child(2).0, name);
            let verdict = format!("The check is incomplete: process 2 (localhost) {reason}");
            running.end().exits(153).says(&verdict).has_no_complaint();
        }
    }
}

#[test]
fn a_process_that_waits_for_another_leaves_its_core_free() {
    let sandbox = Sandbox::new();
    let running = searching(&sandbox, &three_with_one_stuck(2));
    let before = running.processor_times();
    std::thread::sleep(Duration::from_secs(2));
    let spent: Vec<_> =
        running.processor_times().iter().zip(before).map(|(now, then)| now - then).collect();
    assert!(spent.iter().filter(|&&ticks| ticks > 20).count() <= 1, "{spent:?}");
}

#[test]
fn too_few_file_descriptors_are_an_error_and_no_wait() {
    let sandbox = Sandbox::new();
    // Which call finds none left depends on the limit, and on what the test has inherited.
    for limit in 9..=13 {
        let line = format!("ulimit -n {limit} && exec \"$0\" check Grid.tla --processes 6");
        let mut command = sandbox.program("sh");
        command.args(["-c", &line, TLARS]);
        Running::start(command).end().exits(153);
    }
}

#[test]
fn no_child_outlives_a_first_process_that_is_killed() {
    let sandbox = Sandbox::new();
    let running = searching(&sandbox, &three_with_one_stuck(2));
    signal(running.child(1).0, "STOP");
    signal(running.id(), "KILL");
    assert_eq!(running.end().code, None);
}

#[test]
fn ctrl_c_or_a_signal_to_any_process_stops_all_with_a_checkpoint() {
    let targets: [fn(&Running) -> i64; 3] = [|it| -it.id(), Running::id, |it| it.child(1).0];
    for target in targets {
        let sandbox = Sandbox::new();
        let running = searching(&sandbox, ENDLESS);
        signal(target(&running), "INT");
        running.end().exits(130).says("A checkpoint is saved").has_no_complaint();

        for stuck in [0, 2] {
            let sandbox = Sandbox::new();
            let running = searching(&sandbox, &three_with_one_stuck(stuck));
            signal(target(&running), "INT");
            running.end().exits(130).has_no_complaint();
        }
    }
}

#[test]
fn the_time_limit_ends_an_endless_evaluation_in_any_process() {
    for rank in [0, 2] {
        let line = format!("{} --max-time 2s", three_with_one_stuck(rank));
        run(&Sandbox::new(), &line).exits(152).has_no_complaint();
    }
}

#[test]
fn a_stranger_changes_nothing() {
    let sandbox = Sandbox::new();
    let running = Running::start(sandbox.command(ENDLESS));
    let (_, port) = running.child(1);
    let strangers = || {
        [&b""[..], b"tlars", b"GET / HTTP/1.0\r\n\r\n", &[0xff; 9999]].map(|bytes| {
            let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
            _ = stream.write_all(bytes);
            stream
        })
    };
    let _early = strangers();
    wait_until(|| sandbox.path("saved").exists());
    let _late = strangers();
    signal(running.id(), "INT");
    running.end().exits(130).says("A checkpoint is saved").has_no_complaint();
}

#[test]
fn a_checkpoint_resumes_with_as_many_processes() {
    let (sandbox, line) = (Sandbox::new(), "check Grid.tla --const N=12");
    let stopped =
        run(&sandbox, &format!("{line} --processes 3 --checkpoint saved --max-states 900"));
    stopped.exits(152).says("A checkpoint is saved");
    run(&sandbox, &format!("{line} --processes 2 --resume saved")).exits(153);
    let resumed = run(&sandbox, &format!("{line} --processes 3 --resume saved"));
    resumed.exits(0).complains("Resuming from depth").finishes(6086, 2197, 37);
}
