//! Limits on address space, and running out of it.
//!
//! Tests that must fill what they are given use `ulimit -d`, which leaves the binary's code out of
//! the count, and so means the same for every build.

use crate::sandbox::{Run, Sandbox};

const REFUSED: &str = "the system refused more memory";
const TOO_DEEP: &str = "the recursion is too deep";
const STEPS: &str = "INIT Init NEXT Next";
const TIGHT: &str = "-d 50000";

fn limited(sandbox: &Sandbox, limit: &str, line: &str) -> Run {
    sandbox.shell(&format!("ulimit {limit}; tlars {line}"))
}

/// What is said on resuming from just where `run` ended.
fn resumption_of(run: &Run) -> String {
    let distinct = run.stdout.split(", ").find_map(|it| it.strip_suffix(" distinct states found"));
    format!("with {} distinct", distinct.unwrap())
}

/// A model that starts at zero and goes to `next`.
fn stepping(definitions: &str, next: &str) -> Sandbox {
    let body = format!("VARIABLE x\n{definitions}\nInit == x = 0\nNext == x' = {next}");
    Sandbox::with_model(&body, STEPS)
}

/// 2^18 states in few levels, which copies of the digits make wide.
fn wide_model() -> Sandbox {
    let names: Vec<_> = (0..48).map(|index| format!("v{index}")).collect();
    let all = |each: &dyn Fn(usize) -> String| (0..48).map(each).collect::<Vec<_>>().join(" /\\ ");
    let init = all(&|index| format!("v{index} = 0"));
    let shift = all(&|index| match index % 6 {
        0 => format!("v{index}' = digit"),
        _ => format!("v{index}' = v{}", index - 1),
    });
    let names = names.join(", ");
    let body = format!("VARIABLES {names}\nInit == {init}\nNext == \\E digit \\in 0..7 : {shift}");
    Sandbox::with_model(&body, STEPS)
}

#[test]
fn commands_give_the_same_output_under_a_limit() {
    let sandbox = Sandbox::new();
    for line in [
        "check TwoPhase.tla --audit 10",
        "check Grid.tla --workers 16",
        "check Grid.tla GridLoop.cfg --const N=8 --workers 200",
        "simulate TwoPhase.tla TwoPhaseHasty.cfg --seed 1 --workers 16",
        "parse TwoPhase.tla",
        "eval 1+1",
    ] {
        let free = sandbox.run(line);
        for limit in ["-v 150000", "-v 500000", "-v 4000000", "-d 100000"] {
            let run = limited(&sandbox, limit, line);
            assert_eq!((run.code, &run.stdout), (free.code, &free.stdout), "{limit}: {run:?}");
        }
    }
}

#[test]
fn the_default_budget_spills_before_a_limit_is_reached() {
    let run = limited(&wide_model(), TIGHT, "check M.tla --workers 16");
    run.exits(0).complains("Going on with the disk").finishes(2097153, 262144, 7);
}

#[test]
fn a_search_that_runs_out_saves_a_checkpoint_that_resumes() {
    let body = r"VARIABLE x
        Init == x = [i \in 1..2000 |-> 1]
        Next == x' = [x EXCEPT ![1] = (@ % 4000) + 1]";
    let sandbox = Sandbox::with_model(body, STEPS);
    let run = limited(&sandbox, TIGHT, "check M.tla --memory 8G --checkpoint saved");
    run.exits(152).complains("the memory budget is more than").says(REFUSED).says("--resume saved");
    let resumed = sandbox.run("check M.tla --resume saved");
    resumed.complains(&resumption_of(&run));
    resumed.exits(0).finishes(4001, 4000, 4000);
}

#[test]
fn many_small_values_are_saved_in_what_is_left() {
    let body = r"VARIABLES x, y
        Init == x = <<>> /\ y = 0
        Next == \E c \in 1..4 : y' = 4 * y + c /\ x' = [i \in 1..100 |-> <<y', i>>]";
    let sandbox = Sandbox::with_model(body, STEPS);
    let run =
        limited(&sandbox, "-d 80000", "check M.tla --workers 1 --memory 8G --checkpoint saved");
    run.exits(152).says(REFUSED).says("A checkpoint is saved");
    sandbox.run("check M.tla --resume saved --max-states 1").complains(&resumption_of(&run));
}

#[test]
fn a_queue_of_large_states_is_saved_by_processes_that_run_out() {
    // The small states come first, so they say nothing of how many will fit in a parcel.
    let body = r"VARIABLES level, x, v
        Init == level = 0 /\ x \in 1..4096 /\ v = <<>>
        Next == /\ level' = (level + 1) % 4 /\ x' = x
                /\ v' = IF x % 2048 < 100 THEN <<>> ELSE [i \in 1..2000 |-> x * 9999 + i + level]";
    let sandbox = Sandbox::with_model(body, STEPS);
    let line = "check M.tla --processes 2 --workers 1";
    let run = limited(&sandbox, "-d 100000", &format!("{line} --memory 8G --checkpoint saved"));
    run.says(REFUSED).says("--resume saved");
    let resumed = sandbox.run(&format!("{line} --resume saved --max-states 1"));
    resumed.exits(152).complains(&resumption_of(&run));
}

#[test]
fn a_liveness_graph_that_cannot_grow_is_saved_whole() {
    let sandbox = Sandbox::new();
    let line = "check Grid.tla GridLoop.cfg --const N=1000 --workers 2";
    let run = limited(&sandbox, TIGHT, &format!("{line} --memory 8G --checkpoint saved"));
    run.exits(152).says(REFUSED);
    let resumed = sandbox.run(&format!("{line} --resume saved --max-states 1"));
    resumed.exits(152).complains(&resumption_of(&run));
}

#[test]
fn an_evaluation_that_runs_out_is_reported_with_the_last_checkpoint() {
    let sandbox = stepping("Huge == {[i \\in 1..100000 |-> j] : j \\in x..10000}", "Huge");
    let line = "check M.tla --checkpoint saved";
    limited(&sandbox, TIGHT, line).exits(152).says(REFUSED).says("--resume saved");
    for command in ["check", "simulate --workers 4"] {
        let run = limited(&sandbox, "-v 150000", &format!("{command} M.tla --json"));
        assert_eq!(run.exits(152).json()["stopped"]["reason"], "memory");
    }
}

#[test]
fn a_command_without_a_report_says_in_one_line_that_it_ran_out() {
    let line = r"eval '{[i \in 1..100000 |-> j] : j \in 1..10000}'";
    let run = limited(&Sandbox::empty(), TIGHT, line);
    assert_eq!(run.exits(152).complains(REFUSED).stderr.lines().count(), 1);
}

#[test]
fn a_limit_too_low_to_start_with_is_a_message() {
    let sandbox = Sandbox::new();
    for kilobytes in (4000..60000).step_by(4000) {
        let run = limited(&sandbox, &format!("-d {kilobytes}"), "check TwoPhase.tla --workers 4");
        let is_refused = run.stdout.contains(REFUSED) || run.stderr.contains(REFUSED);
        assert_eq!(run.code, Some(if is_refused { 152 } else { 0 }), "{kilobytes}: {run:?}");
    }
}

#[test]
fn a_smaller_stack_ends_deep_evaluations_with_an_error() {
    let endless = stepping("RECURSIVE F(_)\nF(n) == 1 + F(n + 1)", "F(x)");
    let line = "check M.tla --workers 16";
    limited(&endless, "-v 500000", line).exits(75).complains(TOO_DEEP).complains("ulimit");
    // Optimised code may have room for this.
    let run = limited(&stepping("", &format!("x{}", " + x".repeat(20000))), "-v 500000", line);
    run.exits(if run.stderr.contains(TOO_DEEP) { 75 } else { 0 });
}
