//! `tlars compare`, against a script that stands in for Java. `cargo xtask check-tlc` uses the
//! real TLC.

use std::path::Path;

use crate::sandbox::{Run, Sandbox};

const MODEL: &str = "VARIABLES x, y
Init == x = {} /\\ y = [a |-> 0, b |-> <<>>]
Next == x' = {1, 2} /\\ UNCHANGED y
Empty == x = {}";

/// Records its arguments, then answers with the files `states`, `output` and `code` beside it.
const JAVA: &str = r#"#!/bin/sh
PATH=/usr/bin:/bin:$REAL_PATH
here=$(dirname "$0")
printf '%s\n' "$@" > "$here/arguments"
while [ $# -gt 0 ]; do
  if [ "$1" = -dump ]; then cp "$here/states" "$2"; fi
  shift
done
cat "$here/output"
exit "$(cat "$here/code")"
"#;

fn sandbox(config: &str) -> Sandbox {
    let sandbox = Sandbox::with_model(MODEL, &format!("INIT Init NEXT Next {config}"));
    sandbox.write("tlc.jar", "");
    sandbox.write("bin/script", JAVA);
    // A file that this process has had open for writing could be too busy to be run.
    sandbox.shell("cp bin/script bin/java && chmod +x bin/java").exits(0);
    sandbox
}

fn answer(sandbox: &Sandbox, code: u8, output: &str) {
    sandbox.write("bin/code", code.to_string());
    sandbox.write("bin/output", format!("TLC2 Version 0\n{output}"));
}

fn summary(generated: u64, depth: u64) -> String {
    format!(
        "{generated} states generated, 2 distinct states found, 0 states left on queue.\n\
         The depth of the complete state graph search is {depth}.\n"
    )
}

fn compare(sandbox: &Sandbox, arguments: &str) -> Run {
    let mut command = sandbox.command(&format!("compare {arguments}"));
    command.env("REAL_PATH", std::env::var_os("PATH").unwrap_or_default());
    command.env("PATH", sandbox.path("bin")).env("TLC_JAR", "tlc.jar").output().unwrap().into()
}

#[test]
fn equal_answers_agree_and_leave_nothing_behind() {
    let sandbox = sandbox("");
    sandbox.write("a b; $(c).cfg", "INIT Init NEXT Next");
    answer(&sandbox, 0, &summary(3, 2));
    let before = sandbox.files();
    compare(&sandbox, "M.tla 'a b; $(c).cfg'").exits(0).says("tlars and TLC agree.");
    let arguments = sandbox.read("bin/arguments");
    let metadir = arguments.lines().skip_while(|line| *line != "-metadir").nth(1).unwrap();
    assert!(!Path::new(metadir).parent().unwrap().exists());
    assert_eq!(sandbox.files(), before);
}

#[test]
fn different_counts_or_verdicts_disagree() {
    let sandbox = sandbox("");
    answer(&sandbox, 0, &summary(4, 2));
    compare(&sandbox, "M.tla").exits(1).says("disagree on: states generated.");
    answer(&sandbox, 0, "");
    compare(&sandbox, "M.tla")
        .exits(1)
        .says("disagree on: states generated, distinct states, depth.");
    answer(&sandbox, 11, &summary(3, 2));
    compare(&sandbox, "M.tla").exits(1).says("disagree on: verdict.");
}

#[test]
fn depth_must_be_equal_only_with_one_worker() {
    let sandbox = sandbox("");
    answer(&sandbox, 0, &summary(3, 3));
    compare(&sandbox, "M.tla").exits(1).says("disagree on: depth.");
    compare(&sandbox, "M.tla --workers 2").exits(0).says("need not be equal");
}

#[test]
fn at_a_violation_the_length_of_the_trace_counts_and_the_counts_do_not() {
    let sandbox = sandbox("INVARIANT Empty");
    answer(&sandbox, 12, &format!("State 1: <>\nState 2: <>\n{}", summary(9, 9)));
    compare(&sandbox, "M.tla").exits(0);
    answer(&sandbox, 12, "State 1: <>\nState 2: <>\nState 3: <>\n");
    compare(&sandbox, "M.tla").exits(1).says("disagree on: trace length.");
}

#[test]
fn states_are_compared_by_value_and_those_of_only_one_checker_are_listed() {
    let sandbox = sandbox("");
    answer(&sandbox, 0, &summary(3, 2));
    let state = |x: &str| format!("State 1:\n/\\ y = [ b |-> <<>>,\n  a |-> 0 ]\n/\\ x = {x}\n\n");
    sandbox.write("bin/states", state("1..2") + &state("{}"));
    compare(&sandbox, "M.tla --states").exits(0).says("Both reached the same 2 states.");
    sandbox.write("bin/states", state("1..3") + &state("{}"));
    compare(&sandbox, "M.tla --states")
        .exits(1)
        .says("only tlars reached: 1\n\n/\\ x = {1, 2}\n")
        .says("only TLC reached: 1\n")
        .says("/\\ x = 1..3\n");
}

#[test]
fn a_model_that_neither_checker_accepts_is_no_agreement() {
    let sandbox = sandbox("INVARIANT Unknown");
    answer(&sandbox, 151, "");
    compare(&sandbox, "M.tla").exits(2).complains("neither checker accepts the model");
}

#[test]
fn whatever_is_missing_is_named() {
    let sandbox = sandbox("");
    let no_jar: Run =
        sandbox.command("compare M.tla").env_remove("TLC_JAR").output().unwrap().into();
    no_jar.exits(2).complains("no TLC jar was given");
    compare(&sandbox, "M.tla --tlc-jar gone.jar").exits(2).complains("no TLC jar at gone.jar");
    compare(&sandbox, "M.tla Gone.cfg").exits(2).complains("could not read Gone.cfg");
    sandbox.write("bin/code", "1");
    sandbox.write("bin/output", "no main class");
    compare(&sandbox, "M.tla").exits(2).complains("could not start TLC").complains("no main class");
    std::fs::remove_file(sandbox.path("bin/java")).unwrap();
    compare(&sandbox, "M.tla").exits(2).complains("there is no `java` on the PATH");
}
