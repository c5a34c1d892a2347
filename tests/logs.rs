//! Validating a program's log, in each of the ways that models say that it is rejected.

use crate::sandbox::{Run, Sandbox};

/// A counter that a log tells what to become. `lost` is a choice that the log does not show.
const BODY: &str = r#"VARIABLES l, n, lost
Log == ndJsonDeserialize(IOEnv.LOG)
Is(event) == l <= Len(Log) /\ Log[l].event = event /\ l' = l + 1
Start == Is("start") /\ lost' \in BOOLEAN /\ UNCHANGED n
Add == Is("add") /\ lost /\ n' = n + 1 /\ n' = Log[l].n /\ UNCHANGED lost
Done == l > Len(Log) /\ UNCHANGED <<l, n, lost>>
Spec == l = 1 /\ n = 0 /\ lost = FALSE /\ [][Start \/ Add \/ Done]_<<l, n, lost>>
Long == TLCGet("stats").diameter = Len(Log) + 1
Queued == [](l <= Len(Log) => [](TLCGet("queue") > 0 \/ l > Len(Log)))
ASSUME TLCGet("config").worker = 1"#;

fn sandbox(config: &str, last_line: &str) -> Sandbox {
    let sandbox = Sandbox::with_model(BODY, &format!("SPECIFICATION Spec {config}"));
    sandbox.edit("M.tla", "Integers", "Integers, Sequences, Json, IOUtils");
    sandbox.write(
        "log",
        [r#"{"event": "start"}"#, r#"{"event": "add", "n": 1}"#, last_line].join("\n"),
    );
    sandbox
}

fn check(config: &str, last_line: &str, flags: &str) -> Run {
    sandbox(config, last_line).shell(&format!("LOG=log \"$TLARS\" check M.tla {flags}"))
}

const GOOD: &str = r#"{"event": "add", "n": 2}"#;
const BAD: &str = r#"{"event": "add", "n": 7}"#;
const LONG: &str = "POSTCONDITION Long CHECK_DEADLOCK FALSE";
const QUEUED: &str = "PROPERTY Queued CHECK_DEADLOCK FALSE";

#[test]
fn a_log_that_matches_is_accepted_without_warnings_and_can_be_audited() {
    check(LONG, GOOD, "--audit 9").exits(0).has_no_complaint().says("Audited 5 states; 0 more");
    check(QUEUED, GOOD, "").exits(0);
}

#[test]
fn a_false_postcondition_shows_the_longest_behavior_and_the_entry_after_it() {
    let run = check(LONG, BAD, "");
    run.exits(10).has_trace_of(3).says("no action matches entry 3 of the log's 3");
    run.says(r#"`Log[l]` is Log[3]: n = 7, event = "add""#);
    run.says("Add: `n' = Log[l].n` is FALSE").never_says("Start:");
}

#[test]
fn the_furthest_entry_is_explained_though_the_last_state_explored_is_not_there() {
    check(QUEUED, BAD, "")
        .exits(13)
        .has_trace_of(3)
        .says("in the last state, no action matches entry 3");
    let run = check(QUEUED, BAD, "--depth-first");
    run.exits(13).has_trace_of(2).says("gets further than the one shown").says("matches entry 3");
    run.never_says("fairness");
}

#[test]
fn a_deadlock_within_a_log_names_its_entry() {
    check("", GOOD, "")
        .exits(11)
        .says("matches entry 2")
        .says("Add: `lost` is FALSE")
        .says("another behavior may match more");
}

#[test]
fn an_unknown_event_is_meant_for_no_action() {
    check(LONG, r#"{"event": "undo"}"#, "")
        .exits(10)
        .says("meets no action's conditions on the log");
}

#[test]
fn a_postcondition_that_is_false_of_a_whole_log_blames_no_entry() {
    let sandbox = sandbox(LONG, GOOD);
    sandbox.edit("M.tla", "Len(Log) + 1", "99");
    sandbox.edit("M.tla", r" \/ Done", "");
    sandbox.shell("LOG=log \"$TLARS\" check M.tla").exits(10).never_says("entry");
}

#[test]
fn the_next_entry_is_told_from_one_that_an_action_looks_back_at() {
    let sandbox = sandbox(LONG, BAD);
    sandbox.edit("M.tla", r"n' = n + 1", r"Log[l - 1].event # 0 /\ n' = n + 1");
    sandbox.edit("M.tla", "# 0", r#"# "stop""#);
    sandbox.shell("LOG=log \"$TLARS\" check M.tla").exits(10).says("matches entry 3");
}

#[test]
fn the_behavior_that_gets_furthest_need_not_be_the_longest() {
    let sandbox = sandbox(LONG, BAD);
    sandbox.edit(
        "M.tla",
        r"\/ Done",
        r"\/ (l = 1 /\ n < 9 /\ n' = n + 1 /\ UNCHANGED <<l, lost>>)",
    );
    sandbox.edit("M.tla", r#"Is("start")"#, r#"Is("start") /\ n = 0"#);
    sandbox.shell("LOG=log \"$TLARS\" check M.tla").has_trace_of(3).says("matches entry 3");
}

#[test]
fn the_place_in_a_log_is_not_suspected_of_growing_for_ever() {
    let sandbox = sandbox(LONG, &vec![r#"{"event": "start"}"#; 200].join("\n"));
    let run = sandbox.shell("LOG=log \"$TLARS\" check M.tla --max-states 200");
    run.exits(152).has_no_complaint();
}

#[test]
fn scripts_for_tlc_get_the_reasons_too() {
    let run = sandbox(LONG, BAD).shell("LOG=log \"$TLARS\" tlc M");
    run.exits(10).says("Error: The log is rejected:").says("Add: `n' = Log[l].n` is FALSE");
}

#[test]
fn a_table_in_a_file_is_no_log() {
    let body = "VARIABLE n\nTable == JsonDeserialize(\"table\")\nInit == n = 1
                Never == Table[n] = 9 /\\ n' = 2";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Never");
    sandbox.edit("M.tla", "Integers", "Integers, Json");
    sandbox.write("table", "[4, 5]");
    sandbox.run("check M.tla").exits(11).never_says("entry");
    sandbox.run("check M.tla --no-deadlock").complains("Never is never enabled");
}

#[test]
fn a_log_from_a_pipe_is_explained_too() {
    let run = sandbox(LONG, BAD).shell("cat log | LOG=/dev/stdin \"$TLARS\" check M.tla");
    run.exits(10).says("matches entry 3");
}

#[test]
fn depth_first_reaches_the_end_of_a_log_with_many_choices() {
    let body = "VARIABLES l, x\nInit == l = 0 /\\ x = 0
                Next == l' = l + 1 /\\ \\E bit \\in 0..1 : x' = 2 * x + bit";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    let run = sandbox.run("check M.tla --inv l<40 --depth-first --max-states 100");
    run.exits(12).has_trace_of(41).says("80 distinct states");
    sandbox.run("check M.tla --depth-first --checkpoint saved").complains("--depth-first");
}
