//! `--possible` and `_POSSIBLE` beside other findings, and in a reduced search.

use crate::sandbox::Sandbox;

fn counter(config: &str) -> Sandbox {
    let body = "VARIABLE x\nInit == x = 0\nNext == x < 3 /\\ x' = x + 1\nParity == x % 2\n\
                Fails == x' = x + 1 + 0 * (1 \\div (2 - x))";
    Sandbox::with_model(body, config)
}

#[test]
fn after_a_violation_witnesses_are_shown_and_the_rest_is_named() {
    let sandbox = counter("INIT Init NEXT Next");
    let run = sandbox.run("check M.tla --possible x=2 --possible x=9");
    run.exits(11).says("`x=2` is possible, in 2 steps.").complains("`x=9` has not been seen");
    let run = sandbox.run("check M.tla --continue --inv x#1 --possible x=3 --possible x=9");
    run.exits(12).says("`x=3` is possible, in 3 steps.").says("`x=9` is not possible.");
}

#[test]
fn after_an_error_nothing_is_called_impossible() {
    let run =
        counter("INIT Init NEXT Fails").run("check M.tla --continue --possible x=2 --possible x=3");
    run.exits(75).says("`x=2` is possible").complains("`x=3` has not been seen");
    run.never_says("not possible").never_says("incomplete");
}

#[test]
fn what_depends_on_the_course_of_the_search_is_not_called_impossible() {
    let sandbox = counter("INIT Init NEXT Next CHECK_DEADLOCK FALSE");
    sandbox.edit("M.tla", "x < 3", r#"TLCGet("distinct") < 3"#);
    let step = r#""$TLARS" check M.tla --possible "x' = 3" 2>&1"#;
    sandbox.shell(step).exits(255).says("cannot tell whether x' = 3 is possible");
    sandbox.run("check M.tla --possible x=2").exits(0);
    sandbox.run("check M.tla --possible x=3").exits(10).says("was not found");
    sandbox.edit("M.tla", r#"TLCGet("distinct") < 3"#, r#"TLCSet("exit", x = 2)"#);
    sandbox.run("check M.tla --possible x=9").exits(10).says("was not found");
}

#[test]
fn a_reduction_that_may_hide_a_witness_is_named() {
    let run = counter("INIT Init NEXT Next VIEW Parity").run("check M.tla --possible x=3");
    run.exits(10).says("reduced by the view Parity").never_says("not possible");
    let body = "CONSTANT P\nVARIABLE x\nInit == x \\in P\nNext == x' = x\nAll == Permutations(P)";
    let sandbox = Sandbox::with_model(body, "CONSTANT P = {a, b} INIT Init NEXT Next SYMMETRY All");
    let line = r"check M.tla --possible 'x # CHOOSE p \in P : TRUE'";
    sandbox.run(line).exits(10).says("the symmetry All").says("--no-symmetry");
    sandbox.run(&format!("{line} --no-symmetry")).exits(0);
}

#[test]
fn a_witness_is_written_as_the_trace() {
    let sandbox = counter("INIT Init NEXT Next");
    sandbox.run("check M.tla --no-deadlock --possible x=2 --trace-out t.json").exits(0);
    let trace: serde_json::Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
    assert_eq!(trace["states"].as_array().unwrap().len(), 3);
}
