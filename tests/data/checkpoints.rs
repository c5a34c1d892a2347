//! A checkpoint is resumed only with the data that it came of, and is never lost to another's.

use std::fs;

use super::{model, run_with};
use crate::sandbox::Sandbox;

const STOP: &str = "check M.tla --checkpoint saved --max-states 5";
const RESUME: &str = "check M.tla --resume saved";

/// Counts to 20 from `start`, which is evaluated only for the initial state.
fn counter(start: &str) -> Sandbox {
    let body = format!(
        "VARIABLE x\nInit == \\E n \\in {{1}} : x = {start}\nNext == x < 20 /\\ x' = x + 1"
    );
    model(&body, "INIT Init NEXT Next CHECK_DEADLOCK FALSE")
}

fn manifest(sandbox: &Sandbox) -> Vec<u8> {
    fs::read(sandbox.path("saved/tlars.checkpoint")).unwrap()
}

#[test]
fn a_resume_is_refused_after_a_file_has_changed() {
    for (start, flags) in [
        (r#"JsonDeserialize("in")"#, ""),
        (r#"JsonDeserialize("in")"#, "--allow-io"),
        (r#"JsonDeserialize("in")"#, "--processes 2"),
        (r#"CSVRecords("in")"#, ""),
        (r#"Len(Deserialize("in", [format |-> "TXT"]).stdout)"#, ""),
    ] {
        let sandbox = counter(start);
        sandbox.write("in", "1");
        sandbox.run(&format!("{STOP} {flags}")).exits(152);
        let resume = format!("{RESUME} {flags}");
        // A checkpoint that a resumed search writes still knows of the file.
        sandbox.run(&format!("{resume} --checkpoint saved --max-states 9")).exits(152);
        sandbox.write("in", "2");
        sandbox.run(&resume).exits(153).complains("the file in has changed");
        sandbox.write("in", "1");
        sandbox.run(&resume).exits(0).says("20 distinct states");
    }
}

#[test]
fn a_file_that_was_missing_must_still_be() {
    let sandbox = counter(r#"Deserialize("in", [format |-> "TXT"]).exitValue"#);
    sandbox.run(STOP).exits(152);
    sandbox.run(RESUME).exits(0).finishes(20, 20, 20);
    sandbox.write("in", "");
    sandbox.run(RESUME).exits(153).complains("the file in has changed");
}

#[test]
fn only_the_environment_variables_that_were_read_must_stay() {
    for start in [
        r#"IF "FIRST" \in DOMAIN IOEnv THEN Len(IOEnv.FIRST) ELSE 0"#,
        r#"Len((IOEnv @@ [FIRST |-> ""])["FIR" \o "ST"])"#,
    ] {
        let sandbox = counter(start);
        run_with(&sandbox, &[("FIRST", "hush-hush"), ("OTHER", "1")], STOP).exits(152);
        assert!(!String::from_utf8_lossy(&manifest(&sandbox)).contains("hush"));
        for variables in [&[("FIRST", "something")][..], &[]] {
            let run = run_with(&sandbox, variables, RESUME);
            run.exits(153).complains("the environment variable FIRST has changed");
        }
        run_with(&sandbox, &[("FIRST", "hush-hush")], RESUME).exits(0).finishes(12, 12, 12);
    }
}

#[test]
fn a_property_that_was_read_must_stay() {
    let sandbox = counter("1");
    sandbox.edit("M.tla", "VARIABLE", "ASSUME TLCGet(\"-Dsize\") # \"\"\nVARIABLE");
    sandbox.run(STOP).exits(152);
    sandbox.run("tlc -Dother=1 -recover saved M").exits(0);
    sandbox.run("tlc -Dsize=1 -recover saved M").exits(153).says("the property -Dsize has changed");
}

#[test]
fn a_file_that_the_model_only_writes_may_change() {
    let sandbox = counter("1");
    sandbox.edit("M.tla", "x < 20", r#"x < 20 /\ CSVWrite("%s", <<x>>, "out")"#);
    sandbox.run(&format!("{STOP} --allow-io")).exits(152);
    sandbox.run(&format!("{RESUME} --allow-io")).exits(0).finishes(20, 20, 20);
    sandbox.run(&format!("{RESUME} --allow-io")).exits(0);
}

#[test]
fn one_that_it_also_reads_cannot_be_compared() {
    let (read, write) = (r#"JsonDeserialize("in")"#, r#"JsonSerialize("in", n)"#);
    for start in [format!("{read} /\\ {write}"), format!("n /\\ {write} /\\ {read} = 1")] {
        let sandbox = counter(&start);
        sandbox.write("in", "1");
        sandbox.run(&format!("{STOP} --allow-io")).exits(152);
        sandbox.write("in", "2");
        sandbox.run(&format!("{RESUME} --allow-io")).exits(154).complains("--trust checkpoint");
    }
}

#[test]
fn a_table_that_is_never_written_is_still_missed_after_a_resume() {
    let sandbox = counter("1");
    sandbox.edit("M.tla", "x < 20", r#"x < 20 /\ (x = 2 => CSVRecords("in") = 0)"#);
    sandbox.run(&format!("{STOP} --allow-io")).exits(75);
    sandbox.run(&format!("{RESUME} --allow-io")).exits(75).complains("never written");
    let run = sandbox.run(r#"eval --spec M.tla --allow-io 'CSVRecords("other")'"#);
    run.exits(75).complains("other: it is missing").never_says("0");
}

#[test]
fn an_old_checkpoint_may_stem_from_a_native_operator_in_place_of_the_users() {
    let sandbox = Sandbox::empty();
    sandbox.copy_in("tests/fixtures/checkpoint-of-namesake", "");
    sandbox.run("check Model.tla --resume .").exits(154).complains("--trust checkpoint");
    sandbox.run("check Model.tla --checkpoint saved --max-states 5").exits(152);
    sandbox.run("check Model.tla --resume saved").exits(0).finishes(20, 20, 20);
}

#[cfg(unix)]
#[test]
fn what_a_program_gave_cannot_be_compared() {
    let sandbox = counter(r#"IOExec(<<"false">>).exitValue"#);
    sandbox.run(&format!("{STOP} --allow-io")).exits(152);
    sandbox.run(&format!("{RESUME} --allow-io")).exits(154).complains("--trust checkpoint");
}

#[test]
fn an_old_checkpoint_of_a_model_that_reads_data_proves_nothing_however_often_it_is_resumed() {
    let sandbox = Sandbox::empty();
    sandbox.copy_in("tests/fixtures/checkpoint-without-notes", "");
    sandbox.run("check Model.tla --checkpoint .").exits(153).complains("would destroy");
    let resume = "check Model.tla --resume . --checkpoint .";
    sandbox.run(&format!("{resume} --max-states 9")).exits(152).complains("other data");
    sandbox.run(resume).exits(154).says("20 distinct states").complains("--trust checkpoint");
    sandbox.run(&format!("{resume} --trust checkpoint")).exits(0).finishes(20, 20, 20);
}

#[test]
fn a_checkpoint_of_another_model_or_of_other_data_is_not_replaced() {
    let sandbox = counter(r#"JsonDeserialize("in")"#);
    sandbox.write("in", "1");
    sandbox.run(STOP).exits(152);
    sandbox.run("check M.tla --inv x>0 --checkpoint other --max-states 9").exits(152);
    let before = manifest(&sandbox);
    let is_refused = |flags: &str| {
        let run = sandbox.run(&format!("check M.tla --checkpoint saved --max-states 15 {flags}"));
        run.exits(153).complains("would destroy").complains("--resume saved");
        assert_eq!(manifest(&sandbox), before);
    };
    is_refused("--inv x>0");
    is_refused("--inv x>0 --resume other");
    sandbox.run(&format!("{STOP} --inv x>0 --resume saved")).exits(153).complains("cannot resume");
    sandbox.write("in", "2");
    is_refused("");
    sandbox.write("in", "1");
    sandbox.run(RESUME).exits(0).finishes(20, 20, 20);
}

#[test]
fn a_cluster_s_checkpoint_is_not_replaced() {
    let sandbox = counter("1");
    sandbox.run(&format!("{STOP} --processes 2")).exits(152);
    for processes in [2, 3] {
        let run = sandbox.run(&format!("{STOP} --inv x>0 --processes {processes}"));
        run.exits(153).complains("would destroy");
    }
    sandbox.run(&format!("{RESUME} --processes 2")).exits(0).says("20 distinct states");
}

#[test]
fn a_search_that_saved_no_state_leaves_its_folder_free() {
    let sandbox = counter("1");
    sandbox.run("check M.tla --checkpoint saved").exits(0);
    sandbox.run(&format!("{STOP} --inv x>0")).exits(152);
    sandbox.run(&format!("{RESUME} --inv x>0")).exits(0).finishes(20, 20, 20);
}
