//! `tlars repl`, fed from a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::sandbox::Sandbox;

#[test]
fn definitions_last_and_can_be_replaced() {
    let input = "Twice(n) == 2 * n\nk == 3\nTwice(k)\n\nk == 4\nLET a == k IN Twice(a)\n:quit\n1";
    let run = Sandbox::empty().run_with_input("repl", input);
    assert_eq!(run.exits(0).has_no_complaint().stdout, "6\n8\n");
}

#[test]
fn a_failure_does_not_end_the_session_but_decides_the_exit_code() {
    let run =
        Sandbox::empty().run_with_input("repl", "1 \\div 0\nk == nope\n:actoins\n:a\n1 + 1\n");
    run.exits(75).says("2\n").complains("`nope`").complains("did you mean `:actions`?");
    run.complains("no behavior to step through");
}

#[test]
fn steps_are_listed_taken_and_taken_back() {
    let input = ":actions\n:take 2\n:t Up\n<<x, y, z>>\n:back\n<<x, y, z>>\n:reset\nx + y + z\n";
    let run = Sandbox::new().run_with_input("repl Grid.tla", input);
    run.exits(0).says("  1. East: x' = 1\n  2. North: y' = 1\n  3. Up: z' = 1\n");
    run.says("State 3: <Up line 11").says("* /\\ z = 1\n<<0, 1, 1>>\n").says("<<0, 1, 0>>\n");
    assert!(run.stdout.ends_with("\n0\n"));
}

#[test]
fn a_step_that_is_disabled_ambiguous_or_before_the_start_is_refused() {
    let input = ":take TMCommit\n:take RMPrepare\n:back\n:take RMPrepare(r2)\n:trace\n";
    let run = Sandbox::new().run_with_input("repl TwoPhase.tla TwoPhaseSymmetry.cfg", input);
    run.exits(1).complains("no step `TMCommit`").complains("any of 3 steps");
    run.complains("before the start").says("State 2: <RMPrepare(r2)").never_says("State 3");
}

#[test]
fn one_of_several_initial_states_is_chosen_and_invariants_are_watched() {
    let model = "VARIABLE x\nInit == x \\in 1..2\nNext == x < 3 /\\ x' = x + 1\nInv == x < 3";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next INVARIANT Inv");
    let run = sandbox.run_with_input("repl M.tla", ":a\n:t 2\n:t\n:a\n");
    run.exits(12).says("The initial states:\n  1. x = 1\n  2. x = 2\n");
    run.says("Invariant Inv is violated.").says("No action is enabled.");
}

#[test]
fn an_entry_goes_on_until_it_is_finished() {
    let input = "Small(n) ==\n  /\\ n > 0\n  /\\ n < 3\nSmall(5)\n{1,\n2} \\cup\n{3}\nIF TRUE\nTHEN 1\nELSE 2\n\
                 RECURSIVE F(_)\nF(n) == IF n = 0 THEN 0 ELSE n + F(n - 1)\nF(3)\nexit\n4";
    let run = Sandbox::empty().run_with_input("repl", input);
    assert_eq!(run.exits(0).stdout, "FALSE\n{1, 2, 3}\n1\n6\n");
}

#[test]
fn an_error_is_shown_in_what_was_typed_and_nothing_else() {
    let run = Sandbox::empty()
        .run_with_input("repl", "k == 3\nHalf(n) == k \\div n\n1 + nope\nHalf(0)\nhelp");
    run.complains("<expression>:1:5\n").complains("<definition>:1:12\n").says(":why ACTION");
    assert!(!run.stderr.contains("LET") && !run.stderr.contains("k == 3"));
}

#[test]
fn why_names_the_guard_of_an_action_and_the_witness_of_a_formula() {
    let input = ":take RMPrepare(r2)\n:why RMPrepare\n:why RMPrepare(r2)\n:why \\A r \\in RM : rmState[r] = rmState[r1]\n";
    let run = Sandbox::new().run_with_input("repl TwoPhase.tla", input);
    run.exits(0).says("RMPrepare(r1), RMPrepare(r3) can be taken").says("FALSE\n  for r = r2\n");
    assert_eq!(run.stdout.matches(r#"is FALSE: rmState[r2] = "prepared""#).count(), 3);
}

#[test]
fn a_piped_line_that_is_an_entry_by_itself_is_never_joined_to_another() {
    let input = "/\\ TRUE\n/\\ FALSE\nA == /\\ TRUE /\\ FALSE\n  A\n[IF |-> 1]\nB == 1\n  -1\nB\n\
                 CASE TRUE -> 2\n  3\n";
    let run = Sandbox::empty().run_with_input("repl", input);
    let answers = "TRUE\nFALSE\nFALSE\n[IF |-> 1]\n-1\n1\n2\n3\n";
    assert_eq!(run.exits(0).has_no_complaint().stdout, answers);
    let run = Sandbox::empty().run_with_input("repl", "A == /\\ TRUE\n     /\\ FALSE\nA\n");
    run.exits(0).says("FALSE\nTRUE\n").complains("is an entry of its own");
}

#[test]
fn a_finished_line_is_answered_while_the_pipe_stays_open() {
    let sandbox = Sandbox::empty();
    let mut child = sandbox.command("repl").stdin(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "CASE TRUE -> 7").unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(answer.unwrap().unwrap(), "7");
    assert!(child.wait().unwrap().success());
}

#[test]
fn further_operands_arms_and_recursive_definitions_belong_to_the_entry() {
    let input = "Foo(x) ==\n  x + 1\n  + 2\n  - 1\nFoo(1)\nCASE FALSE -> 1\n  [] TRUE -> 2\n\
                 Sign(n) == CASE n < 0 -> -1\n[] n = 0 -> 0\n[] OTHER -> 1\nSign(4)\n\
                 RECURSIVE F(_), G(_)\nF(n) == IF n = 0 THEN 5 ELSE G(n - 1)\nG(n) == F(n)\nF(3)\n\
                 \\A n \\in 1..2\n  : n > 0\n";
    let run = Sandbox::empty().run_with_input("repl", input);
    assert_eq!(run.exits(0).stdout, "3\n2\n1\n5\nTRUE\n");
}

#[test]
fn a_faulty_definition_is_not_blamed_on_a_let() {
    let run = Sandbox::empty().run_with_input("repl", "A == 1 2\nB == (1\n\nC == 1 +\n\nD == 1 e");
    run.complains("found `2`").complains("found the end of the text");
    assert!(!run.stderr.contains("LET") && !run.stderr.contains("IN"), "{}", run.stderr);
}

#[test]
fn why_takes_several_lines_and_names_an_error_or_a_variable_left_open() {
    let model = "VARIABLES a, b\nInit == a = 0 /\\ b = <<0>>\n\
                 Inc(i) == a' = b[i] /\\ b' = b\nNext == Inc(1)";
    let input = ":why /\\ a = 1\n     /\\ a = 2 \\/ TRUE\n:why UNCHANGED a\n:why Inc(7)\n";
    let run = Sandbox::with_model(model, "INIT Init NEXT Next").run_with_input("repl M.tla", input);
    run.exits(0).says("FALSE\n").says("gives no value to b'").says("Inc(7) has an error: ");
    assert!(!run.stdout.lines().any(|line| line == "TRUE"));
}
